"""The errors of some rows, on their way to be summed, written or drawn."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from euler_cli.report.compare.pairing import PairedTrack
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.swing_twist import swing_twist
from euler_cli.rotation.types import Floats, Ints

ERROR_NAMES = ("total", "heading", "inclination")


class RowErrors(NamedTuple):
    pairs: Sequence[tuple[PairedTrack, PairedTrack]]
    a: Floats
    b: Floats
    """Both are (4, pairs, rows) quaternions. A is as it was compared: interpolated and turned."""
    degrees: Floats
    """(3, pairs, rows), in the order of ERROR_NAMES; NaN where either has a gap."""
    numbers: Ints
    """The rows' own in B, from 1."""
    times: Floats | None
    """Seconds on B's clock, where the comparison is by time."""


Listener = Callable[[RowErrors], None]


def error_angles(a: Floats, b: Floats, up: int) -> Floats:
    """The total, heading and inclination of the error B·A⁻¹, in degrees.

    The heading is its twist about the signed axis `up`, and the inclination is its swing.
    """
    _, swing, twist = swing_twist(quaternions.multiply(b, quaternions.inverse(a)), abs(up) - 1)
    return np.degrees([quaternions.distance(a, b), np.sign(up) * twist, swing])
