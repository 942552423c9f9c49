"""The motion of a recording at times other than its own, never across a gap or a dropout."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.gaps import straight_between
from euler_cli.rotation.types import Bools, Floats, Ints

# Rows more than this many usual steps and this many seconds apart have a dropout between them.
_DROPOUT_STEPS, _DROPOUT_S = 10, 0.1
# A time within this part of a step from a row is that row's time, but for rounding.
_ROUNDING_STEPS = 1e-3


class Neighbours(NamedTuple):
    """For each of some times, the two rows that surround it."""

    before: Ints
    after: Ints
    fractions: Floats
    """How far it is from the one to the other; NaN outside the rows, and in a dropout."""
    nearest: Ints
    is_on_row: Bools
    """Whether it is the time of the nearest row, but for rounding."""

    def poses(self, quat: Floats) -> Floats:
        """(4, ..., rows) quaternions at the times, by slerp; NaN also next to a gap."""
        return self._interpolated(quat, quaternions.slerp)

    def positions(self, values: Floats) -> Floats:
        """The same for (3, ..., rows) positions, in a straight line."""
        return self._interpolated(values, straight_between)

    def _interpolated(
        self, values: Floats, between: Callable[[Floats, Floats, Floats], Floats]
    ) -> Floats:
        # Sensors that share their clock need nothing worked out.
        if ((self.fractions == 0) | (self.fractions == 1)).all():
            return values.take(self.nearest, axis=-1)
        before, after = values.take(self.before, axis=-1), values.take(self.after, axis=-1)
        found = between(before, after, self.fractions)
        if not self.is_on_row.any():
            return found
        # A row stands for its own time, whatever its neighbours are.
        return np.where(self.is_on_row & np.isnan(found), values[..., self.nearest], found)


def neighbours(row_times: Floats, usual_step_s: float, times: Floats) -> Neighbours:
    """Where `times` fall among one or more rows, whose own times must not go back."""
    last = len(row_times) - 1
    after = np.searchsorted(row_times, times).clip(min(1, last), last)
    before = np.maximum(after - 1, 0)
    since, until = times - row_times[before], row_times[after] - times
    span = since + until
    is_between = (since >= 0) & (until >= 0) & (span > 0) & (span <= longest_step(usual_step_s))
    fractions = np.divide(since, span, out=np.full(len(times), np.nan), where=is_between)
    nearest = np.where(np.abs(since) < np.abs(until), before, after)
    is_on_row = np.abs(times - row_times[nearest]) <= _ROUNDING_STEPS * usual_step_s
    return Neighbours(before, after, fractions, nearest, is_on_row)


def longest_step(usual_step_s: Floats | float) -> Floats:
    """The longest step that is no dropout, in seconds."""
    longest: Floats = np.maximum(_DROPOUT_STEPS * usual_step_s, _DROPOUT_S)
    return longest


def lie_within(start: float, end: float, usual_step_s: float, times: Floats) -> Bools:
    """Which `times` lie from a first row's time to a last row's, but for rounding."""
    rounding = _ROUNDING_STEPS * usual_step_s
    return (times >= start - rounding) & (times <= end + rounding)
