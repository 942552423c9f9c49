"""Mike Day, "Extracting Euler Angles from a Rotation Matrix", Insomniac Games.

The paper has row vectors, so its indices are the transpose of these.
"""

import numpy as np

from euler_cli.rotation.types import Entries, Floats


def extract(m: Entries) -> tuple[Floats, Floats, Floats]:
    """No threshold: the third angle absorbs the error of the first, so the pose is always right."""
    # Two entries stand in for sin a and cos a, as a tangent ignores their common scale.
    sin_a, cos_a = m[2][1], m[2][2]
    if (cos_a == 0).any():
        cos_a = np.where((sin_a == 0) & (cos_a == 0), 1.0, cos_a)
    sin_c = sin_a * m[0][2]
    sin_c -= cos_a * m[0][1]
    cos_c = cos_a * m[1][1]
    cos_c -= sin_a * m[1][2]
    cos_b = m[0][0] * m[0][0]
    cos_b += m[1][0] * m[1][0]
    np.sqrt(cos_b, out=cos_b)

    # This is atan2 in its parts. Most processors have vector code for neither it nor atan, and
    # there atan takes half as long.
    a, b, c = angles = np.empty((3, *cos_b.shape))
    with np.errstate(divide="ignore", over="ignore"):
        np.divide(sin_a, cos_a, out=a)
        np.divide(m[2][0], np.negative(cos_b, out=cos_b), out=b)
        np.divide(sin_c, cos_c, out=c)
    np.arctan(angles, out=angles)
    for angle, sine, cosine in ((a, sin_a, cos_a), (c, sin_c, cos_c)):
        half_turn = np.copysign(np.pi, sine, out=cos_b)
        half_turn *= np.signbit(cosine)
        angle += half_turn
    return a, b, c
