"""A rotation as a twist about an axis, and a swing of that axis."""

import numpy as np

from euler_cli.rotation.types import Floats


def swing_twist(q: Floats, axis: int) -> Floats:
    """The total angle, the swing and the twist of (4, ...) quaternions, as (3, ...) radians.

    `axis` is 0, 1 or 2 for x, y or z. The swing is the angle by which the rotation moves that
    axis, and the twist is the turn about it that remains, whichever of the two is made first.
    The total and the swing lie in [0, π], and the twist in (-π, π]. At a swing of π any twist
    would do, and it is 0. Neither the sign of a quaternion nor its length matters.
    """
    # Of q and -q, take the one with w ≥ 0. At w = 0, take the one that twists by +π.
    w = np.abs(q[0])
    along = np.where(w == 0, np.abs(q[1 + axis]), np.sign(q[0]) * q[1 + axis])
    across_squared = q[1 + (axis + 1) % 3] ** 2 + q[1 + (axis + 2) % 3] ** 2
    total = np.arctan2(np.sqrt(along**2 + across_squared), w)
    swing = np.arctan2(np.sqrt(across_squared), np.sqrt(w**2 + along**2))
    twist = np.arctan2(along, w)
    return np.stack([2 * total, 2 * swing, 2 * twist])
