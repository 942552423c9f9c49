"""Files of named arrays: NumPy, MATLAB and HDF5, with one set of shape rules for all."""
