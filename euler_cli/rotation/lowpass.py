"""A zero-phase Butterworth filter for rotations."""

from math import atan, ceil, pi, sqrt, tan

import numpy as np

from euler_cli.errors import require
from euler_cli.rotation import quaternions
from euler_cli.rotation.types import Bools, Floats

_POLES = 2
SHORTEST = 3
# After this many periods of the cutoff, the filter has forgotten how it started.
_RUN_UP_PERIODS = 3


def stretches(gaps: Bools) -> list[slice]:
    """The runs of tracked rows."""
    edges = np.flatnonzero(np.diff(gaps, prepend=True, append=True)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


class Lowpass:
    """Filters the components of sign-continuous quaternions, and renormalises.

    That is linear in the quaternion, so the result is the same in any frame and for any order.
    """

    def __init__(self, cutoff_hz: float, rate_hz: float) -> None:
        self._signal = require("scipy.signal", "filter", "--lowpass")
        # The filter runs twice, so each pass is widened to lose 1.5 dB at the cutoff.
        widened = tan(pi * cutoff_hz / rate_hz) / (sqrt(2) - 1) ** (0.5 / _POLES)
        self._sections = self._signal.butter(_POLES, 2 * atan(widened) / pi, output="sos")
        self._run_up = min(ceil(_RUN_UP_PERIODS * rate_hz / cutoff_hz) + 8, 1_000_000)

    def __call__(self, q: Floats) -> Floats:
        """Filter one stretch, (4, rows), of at least SHORTEST rows."""
        q = quaternions.positive(q)
        turned = quaternions.dot(q[:, 1:], q[:, :-1]) < 0
        q[:, 1:] *= 1 - 2 * (np.cumsum(turned) & 1)
        padded = _extended(_extended(q, self._run_up)[:, ::-1], self._run_up)[:, ::-1]
        smooth = self._signal.sosfiltfilt(self._sections, padded, padtype=None)
        return quaternions.normalized(smooth[:, self._run_up : -self._run_up])


def _extended(q: Floats, rows: int) -> Floats:
    """Continued past its end by point reflection, which carries a steady spin straight on."""
    target = q.shape[1] + rows
    while (missing := target - q.shape[1]) > 0:
        last, earlier = q[:, -1:], q[:, -2::-1][:, :missing]
        mirrored = 2 * quaternions.dot(earlier, last) * last - earlier
        q = np.concatenate([q, quaternions.normalized(mirrored)], axis=1)
    return q
