"""Ken Shoemake, "Euler Angle Conversion", Graphics Gems IV."""

import numpy as np

from euler_cli.rotation.types import Entries, Floats

_THRESHOLD = 16 * float(np.finfo(np.float32).eps)


def extract(m: Entries) -> tuple[Floats, Floats, Floats]:
    """As published: noise just above its lock threshold can give a wrong pose."""
    cos_b = np.sqrt(m[0][0] * m[0][0] + m[1][0] * m[1][0])
    locked = cos_b <= _THRESHOLD
    a = np.where(locked, np.arctan2(-m[1][2], m[1][1]), np.arctan2(m[2][1], m[2][2]))
    b = np.arctan2(-m[2][0], cos_b)
    c = np.where(locked, 0.0, np.arctan2(m[1][0], m[0][0]))
    return a, b, c
