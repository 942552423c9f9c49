"""Mike Day, "Extracting Euler Angles from a Rotation Matrix", Insomniac Games.

The paper has row vectors, so its indices are the transpose of these.
"""

import numpy as np

from euler_cli.rotation.types import Entries, Floats


def extract(m: Entries) -> tuple[Floats, Floats, Floats]:
    """No threshold: the third angle absorbs the error of the first, so the pose is always right."""
    # Two entries stand in for sin a and cos a, as atan2 ignores their common scale.
    sin_a, cos_a = m[2][1], m[2][2]
    if (cos_a == 0).any():
        cos_a = np.where((sin_a == 0) & (cos_a == 0), 1.0, cos_a)
    a = np.arctan2(sin_a, cos_a)
    b = np.arctan2(-m[2][0], np.sqrt(m[0][0] * m[0][0] + m[1][0] * m[1][0]))
    c = np.arctan2(sin_a * m[0][2] - cos_a * m[0][1], cos_a * m[1][1] - sin_a * m[1][2])
    return a, b, c
