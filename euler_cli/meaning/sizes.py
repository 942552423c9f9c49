"""The sizes and shapes that one rotation may have."""

MATRIX_SIZES = (9, 12, 16)
MATRIX_SHAPES = ((3, 3), (3, 4), (4, 4))
SIZES = {"quat": (4,), "matrix": MATRIX_SIZES, "rotvec": (3,), "euler": (3,), "axis-angle": (4,)}
"""How many numbers each kind of rotation may have."""
