"""Gregory Slabaugh, "Computing Euler angles from a rotation matrix".

This is the paper's first solution; its second is derived from it, as for every method.
"""

import numpy as np

from euler_cli.rotation.types import Entries, Floats


def extract(m: Entries) -> tuple[Floats, Floats, Floats]:
    """As published: the arcsine loses digits near lock, where the pose can be wrong."""
    # Rounded data can exceed 1.
    sin_b = np.clip(-m[2][0], -1, 1)
    locked = np.abs(sin_b) == 1
    b = np.arcsin(sin_b)
    cos_b = np.cos(b)
    a = np.where(
        locked,
        np.arctan2(sin_b * m[0][1], sin_b * m[0][2]),
        np.arctan2(m[2][1] / cos_b, m[2][2] / cos_b),
    )
    c = np.where(locked, 0.0, np.arctan2(m[1][0] / cos_b, m[0][0] / cos_b))
    return a, b, c
