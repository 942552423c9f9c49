"""Filter each stretch of some rows apart. A stretch ends at a gap, a hole in time or a new group.

Even stretches of one length are filtered together, as a call costs more than a short stretch. An
uneven one is interpolated on a fine even grid, filtered there, and read off at its own times.
"""

from collections.abc import Iterable, Iterator
from math import ceil, floor

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.gaps import straight_between, tracked_stretches
from euler_cli.rotation.continuity.lowpass import SHORTEST, Lowpass, reach_rows, run_up_rows
from euler_cli.rotation.types import Floats, Ints
from euler_cli.timing.interpolation import neighbours
from euler_cli.timing.intervals import Spacing

_GRID_POINTS_PER_ROW = 4
_ROWS_AT_A_TIME = 1 << 15
_Place = tuple[Ints, Ints]
"""The tracks, as (stretches, 1), and the rows, as (stretches, rows), of some stretches."""


class StretchFilter:
    """For rows that stand group by group. `members` says which group of `spacing` each is of."""

    def __init__(self, cutoff_hz: float, times: Floats, members: Ints, spacing: Spacing) -> None:
        self._cutoff_hz, self._times = cutoff_hz, times
        self._rates, self._is_even = spacing.rate_hz[members], spacing.is_even[members]
        goes_on = (np.diff(members, prepend=-1) == 0) & ~np.isnan(self._rates)
        self.follows_hole = goes_on & (np.diff(times, prepend=np.nan) > spacing.longest_s[members])
        self._joins = (goes_on & ~self.follows_hole)[1:]

    def filter_rotations(self, quat: Floats) -> Floats:
        """Filter (4, tracks, rows) in place. Gives the lengths before renormalising, or NaN."""
        lengths = np.full(quat.shape[1:], np.nan)
        for place, smooth in self._filtered(quat):
            lengths[place] = length = quaternions.length(smooth)
            quat[:, *place] = smooth / np.maximum(length, np.finfo(np.float64).tiny)
        return lengths

    def filter_positions(self, positions: Floats) -> None:
        """Filter (3, tracks, rows) in place."""
        for place, smooth in self._filtered(positions):
            positions[:, *place] = smooth

    def _filtered(self, values: Floats) -> Iterator[tuple[_Place, Floats]]:
        """The stretches that are long enough, some at a time, and their filtered values."""
        tracks, starts, lengths = tracked_stretches(~np.isnan(values.sum(axis=0)), self._joins)
        periods = self._rates[starts] / self._cutoff_hz
        is_long, is_even = lengths >= SHORTEST, self._is_even[starts]

        def place_of(stretches: Ints) -> _Place:
            rows = starts[stretches, None] + np.arange(lengths[stretches[0]])
            return tracks[stretches, None], rows

        even = np.flatnonzero(is_long & is_even)
        for alike in _alike(lengths[even], run_up_rows(periods[even])):
            place = place_of(even[alike])
            stretches = np.ascontiguousarray(values[:, *place])
            yield place, _smoothed(stretches, periods[even[alike]])
        for uneven in np.flatnonzero(is_long & ~is_even)[:, None]:
            place = place_of(uneven)
            if (smooth := self._smoothed_by_times(values[:, *place], place[1][0])) is not None:
                yield place, smooth

    def _smoothed_by_times(self, values: Floats, rows: Ints) -> Floats | None:
        """One uneven stretch; None if it is too brief."""
        times, rate = self._times[rows], _GRID_POINTS_PER_ROW * self._rates[rows[0]]
        # The grid is counted from time 0, so that it is the same in every window.
        grid = np.arange(ceil(times[0] * rate), floor(times[-1] * rate) + 1) / rate
        if len(grid) < SHORTEST:
            return None
        around = neighbours(times, np.inf, grid)
        on_grid = around.poses(values) if len(values) == 4 else around.positions(values)
        smooth = _smoothed(on_grid, np.array([rate / self._cutoff_hz]))
        # The first and the last row lie just outside the grid, where its end steps are continued.
        after = np.searchsorted(grid, times).clip(1, len(grid) - 1)
        fractions = (times - grid[after - 1]) * rate
        return straight_between(smooth[..., after - 1], smooth[..., after], fractions)


def margin_rows(cutoff_hz: float, spacing: Spacing, times: Iterable[Floats]) -> int:
    """Across how many rows the filter can reach in a lone group, whose `times` come in parts."""
    rate = float(spacing.rate_hz[0])
    if np.isnan(rate):
        return 1
    if spacing.is_even[0]:
        return reach_rows(rate / cutoff_hz)
    grid_rate = _GRID_POINTS_PER_ROW * rate
    reach_s = reach_rows(grid_rate / cutoff_hz) / grid_rate
    most, recent = 0, np.empty(0)
    for part in times:
        recent = np.concatenate([recent, part])
        earliest = np.searchsorted(recent, recent - reach_s)
        most = max(most, int((np.arange(len(recent)) - earliest).max()))
        recent = recent[earliest[-1] :]
    return most + 2


def _smoothed(values: Floats, period_rows: Floats) -> Floats:
    lowpass = Lowpass(period_rows)
    return lowpass.rotations(values) if len(values) == 4 else lowpass.positions(values)


def _alike(lengths: Ints, run_ups: Floats) -> Iterator[Ints]:
    """The stretches that agree in both, in sets that are small even with their run-ups."""
    if not len(lengths):
        return
    order = np.lexsort((lengths, run_ups))
    differs = (np.diff(lengths[order]) != 0) | (np.diff(run_ups[order]) != 0)
    for alike in np.split(order, np.flatnonzero(differs) + 1):
        most = max(int(_ROWS_AT_A_TIME // (lengths[alike[0]] + 2 * run_ups[alike[0]])), 1)
        yield from (alike[start : start + most] for start in range(0, len(alike), most))
