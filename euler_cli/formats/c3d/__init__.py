"""C3D: its parameters, and the block of rotations that follows its markers."""
