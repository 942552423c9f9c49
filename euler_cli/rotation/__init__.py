"""Rotation mathematics: NumPy in, NumPy out.

Rotations are active, of column vectors, in radians and float64. Components come first, so that
each is contiguous: quaternions are (4, ...) as wxyz, matrices (3, 3, ...), angles (3, ...). In a
stream the rest of the shape is (tracks, rows). A gap is NaN in every component.
"""
