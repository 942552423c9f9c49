"""The intervals between a clock's times: the usual one, and whether they are even."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.types import Bools, Floats, Ints
from euler_cli.timing.interpolation import longest_step

# Rounded timestamps and the odd dropped frame pass; jitter does not. A longer step is a hole.
_MOST_JITTER = 0.35
_MOST_UNEVEN = 0.02
_LONGEST_STEP = 2.5
# Messages that overtake each other arrive within this many rows of their place.
_MOST_DISPLACED = 5


class Ticks(NamedTuple):
    """Some of a clock's steps."""

    rows: Ints
    """The row that each step leads to."""
    groups: Ints
    """The group of that row, from 0."""
    steps_s: Floats


class Spacing(NamedTuple):
    """How the rows of some groups are spaced in time. Each field has a value for each group."""

    usual_s: Floats
    """The median of the steps in which time moves on."""
    irregular: Ints
    """How many steps are far from the usual one."""
    is_even: Bools
    """Whether time always moves on, and few steps are irregular."""
    goes_back: Bools
    """Whether time ever goes back, or is missing."""
    longest_s: Floats
    """A longer step is a hole in the recording."""
    rate_hz: Floats
    """Of the regular steps where the rows are even, and else of all but the holes."""

    @classmethod
    def counted(cls, rate_hz: float, groups: int) -> "Spacing":
        """That of rows which are counted at a rate, whatever their times are."""
        rates, never = np.full(groups, rate_hz, np.float64), np.zeros(groups, bool)
        return cls(1 / rates, never.astype(np.int64), ~never, never, rates * np.inf, rates)


def usual_interval(intervals: Floats) -> float | None:
    """The median of the intervals in which time moves on; None if it never does."""
    rising = intervals[intervals > 0]
    return float(np.median(rising)) if len(rising) else None


def is_plausible(interval_s: float) -> bool:
    """Whether rows may well come at this interval. Under 20 µs or from 1 s, the unit is suspect."""
    return 2e-5 <= interval_s < 1


def is_nearly_sorted(times: Floats) -> bool:
    """Whether these are distinct times, each within a few rows of its place in their order."""
    displaced = np.abs(np.argsort(times) - np.arange(len(times)))
    are_distinct = bool((np.diff(np.sort(times)) > 0).all())
    return are_distinct and bool((displaced <= min(_MOST_DISPLACED, len(times) // 4)).all())


def measured_spacing(read: Callable[[], Iterable[Ticks]], groups: int) -> Spacing:
    """The spacing of this many groups. `read` gives all their steps, in parts."""
    of_parts = [_rising_medians(ticks.steps_s, ticks.groups, groups) for ticks in read()]
    numbers = np.tile(np.arange(groups), len(of_parts))
    usual = _rising_medians(np.concatenate(of_parts), numbers, groups)
    dropout_s = longest_step(usual)
    sums = np.zeros((7, groups))
    for _, members, steps in read():
        is_regular = _is_regular(steps, usual[members])
        is_bridged = steps <= dropout_s[members]
        terms = (
            *(is_regular, np.where(is_regular, steps, 0), ~is_regular),
            *(is_bridged, np.where(is_bridged, steps, 0), steps == 0, ~(steps >= 0)),
        )
        sums += [np.bincount(members, term, groups) for term in terms]
    regular, regular_s, irregular, bridged, bridged_s, stalls, backward = sums
    is_jittery = irregular > np.maximum(_MOST_UNEVEN * (regular + irregular), 1)
    is_even = ~is_jittery & (stalls + backward == 0) & (regular > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        rate_hz = 1 / np.where(is_even, regular_s / regular, bridged_s / bridged)
    longest_s = np.where(is_even, _LONGEST_STEP * usual, dropout_s)
    return Spacing(usual, irregular.astype(np.int64), is_even, backward > 0, longest_s, rate_hz)


def first_fault(parts: Iterable[Ticks], group: int, usual_s: float) -> tuple[int, float]:
    """The row and the step where an uneven group goes back, else stalls, else is irregular."""
    found: dict[int, tuple[int, float]] = {}
    for rows, members, steps in parts:
        for rank, is_faulty in enumerate([~(steps >= 0), steps == 0, ~_is_regular(steps, usual_s)]):
            if len(faults := np.flatnonzero(is_faulty & (members == group))):
                found.setdefault(rank, (int(rows[faults[0]]), float(steps[faults[0]])))
    return found[min(found)]


def _is_regular(steps: Floats, usual: Floats | float) -> Bools:
    return np.abs(steps - usual) < _MOST_JITTER * usual


def _rising_medians(steps: Floats, members: Ints, groups: int) -> Floats:
    """`usual_interval` for the steps of each group, with NaN for None."""
    if groups == 1:
        return np.array([usual_interval(steps) or np.nan])
    steps, members = steps[steps > 0], members[steps > 0]
    in_order = np.append(steps[np.lexsort((steps, members))], np.nan)
    counts = np.bincount(members, minlength=groups)
    starts = np.cumsum(counts) - counts
    middle = (in_order[starts + (counts - 1) // 2] + in_order[starts + counts // 2]) / 2
    return np.where(counts > 0, middle, np.nan)
