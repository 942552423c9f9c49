"""Whether what is left after aligning grows with time, as a heading or a clock that drifts.

A small error, as a rotation vector in the world, is linear in its causes. A turn w of the world
gives w, a turn b of the body gives R·b, and a clock that is ahead by d gives -ω·d. A drift is a
heading or a d that grows in a straight line. Aligning has taken up some of it, so each drift is
fitted by least squares together with the turns and the lag.
"""

from typing import NamedTuple

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats

# A drift is named if it explains this part of the mean square error. Over fewer rows, noise might.
_LEAST_SHARE, _FEWEST_ROWS = 0.4, 30
# The two velocities must agree by this many standard errors, or they are only noise.
_LEAST_AGREEMENT = 5
_ROWS_AT_A_TIME = 16_384
# The terms of the fit. The six before these are the turns.
_LAG, _CLOCK, _HEADING, _ERROR = range(6, 10)


class Drift(NamedTuple):
    """What B gains on A from the first row compared to the last; None if that explains little."""

    heading_deg: float | None = None
    clock: float | None = None
    """In seconds, or in rows where rows are compared."""


class DriftFit:
    """Takes the rows of one pair of tracks, in order and in any number of pieces."""

    def __init__(self, up: int) -> None:
        self._up = np.sign(up) * np.eye(3)[:, abs(up) - 1, None]
        self._products = np.zeros((_ERROR + 1, _ERROR + 1))
        self._agreement_squares = 0.0
        self._rows = 0
        self._first = self._last = 0.0

    def add(self, a: Floats, b: Floats, times: Floats) -> None:
        """(4, rows) quaternions. A row counts if it and both its neighbours are tracked."""
        for start in range(0, len(times) - 2, _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME + 2)
            self._add(a[:, rows], b[:, rows], times[rows])

    def drift(self) -> Drift:
        if self._rows < _FEWEST_ROWS:
            return Drift()
        moves = self._products[_LAG, _LAG] > _LEAST_AGREEMENT * np.sqrt(self._agreement_squares)
        fixed = list(range(_LAG + 1 if moves else _LAG))
        heading = self._growth(_HEADING, fixed)
        clock = self._growth(_CLOCK, fixed) if moves else None
        return Drift(heading and float(np.degrees(heading)), clock)

    def _add(self, a: Floats, b: Floats, times: Floats) -> None:
        spins = [_turn(q[:, :-2], q[:, 2:]) / (times[2:] - times[:-2]) for q in (a, b)]
        errors = _turn(a, b)[:, 1:-1]
        is_known = ~np.isnan(spins[0][0] + spins[1][0] + errors[0])
        if not is_known.any():
            return
        times = times[1:-1][is_known]
        self._first, self._last = self._first if self._rows else times[0], times[-1]
        self._rows += len(times)
        elapsed = times - self._first
        world = np.broadcast_to(np.eye(3)[..., None], (3, 3, len(times)))
        body = quaternions.to_matrix(b[:, 1:-1][:, is_known]).swapaxes(0, 1)
        of_a, of_b = (
            np.array(
                [*world, *body, -spin, -spin * elapsed, self._up * elapsed, errors[:, is_known]]
            )
            for spin in (each[:, is_known] for each in spins)
        )
        # Noise would swell the square of either file's velocity, but not the product of the two.
        products = of_a.reshape(len(of_a), -1) @ of_b.reshape(len(of_b), -1).T
        self._products += (products + products.T) / 2
        self._agreement_squares += float((quaternions.dot(of_a[_LAG], of_b[_LAG]) ** 2).sum())

    def _growth(self, term: int, fixed: list[int]) -> float | None:
        """What a term adds up to over all the rows, if it explains much that `fixed` do not."""
        sums, both = self._products, [term, _ERROR]
        shared = sums[np.ix_(fixed, both)]
        taken_up = shared.T @ np.linalg.lstsq(sums[np.ix_(fixed, fixed)], shared, rcond=1e-12)[0]
        spread, with_error = (sums[np.ix_(both, both)] - taken_up)[0]
        if spread <= 0 or with_error**2 / spread <= _LEAST_SHARE * sums[_ERROR, _ERROR]:
            return None
        return float(with_error / spread * (self._last - self._first))


def _turn(start: Floats, end: Floats) -> Floats:
    """The rotation vector from one pose to another, in the world."""
    turn = quaternions.multiply(end, quaternions.inverse(start))
    return quaternions.to_rotvec(quaternions.positive(turn))
