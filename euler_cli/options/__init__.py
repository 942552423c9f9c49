"""Every option, checked once. Free of NumPy, so that --help stays quick."""
