"""The extraction of "The Matrix and Quaternion FAQ", recast for R = Rz(c)·Ry(b)·Rx(a)."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LOCK_COSINE = 0.005


def extract(m: Floats) -> tuple[Floats, Floats, Floats]:
    """The Matrix and Quaternion FAQ: an arcsine, and a lock branch within 0.29° of the pole."""
    b = np.arcsin(np.clip(-m[2][0], -1, 1))
    locked = np.cos(b) <= LOCK_COSINE
    a = np.where(locked, np.arctan2(-m[1][2], m[1][1]), np.arctan2(m[2][1], m[2][2]))
    c = np.where(locked, 0.0, np.arctan2(m[1][0], m[0][0]))
    return a, b, c
