"""The intervals between a clock's times: the usual one, and whether they are even."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.types import Floats, Ints

# Rounded timestamps and the odd dropped frame pass; jitter and holes do not.
_MOST_JITTER = 0.35
_MOST_UNEVEN = 0.02
_LONGEST_STEP = 2.5


class Ticks(NamedTuple):
    """Some of a clock's steps."""

    rows: Ints
    """The row that each step leads to."""
    steps_s: Floats


class Unevenness(NamedTuple):
    """The first step that is too far from the usual one."""

    row: int
    step_s: float
    usual_s: float
    irregular: int
    """How many steps are uneven."""


def usual_interval(intervals: Floats) -> float | None:
    """The median of the intervals in which time moves on; None if it never does."""
    rising = intervals[intervals > 0]
    return float(np.median(rising)) if len(rising) else None


def is_plausible(interval_s: float) -> bool:
    """Whether rows may well come at this interval. Under 20 µs or from 1 s, the unit is suspect."""
    return 2e-5 <= interval_s < 1


def measured_rate(read: Callable[[], Iterable[Ticks]]) -> float | Unevenness:
    """The rate in Hz of the even steps. `read` gives all the steps, in parts."""
    usual = float(np.median([np.median(ticks.steps_s) for ticks in read() if len(ticks.rows)]))
    count = irregular = 0
    regular_s = 0.0
    first_broken = first_uneven = None
    for rows, steps in read():
        is_uneven = ~(np.abs(steps - usual) < _MOST_JITTER * usual)
        is_broken = (steps <= 0) | (steps > _LONGEST_STEP * usual)
        if first_broken is None and is_broken.any():
            first_broken = int(rows[is_broken][0]), float(steps[is_broken][0])
        if first_uneven is None and is_uneven.any():
            first_uneven = int(rows[is_uneven][0]), float(steps[is_uneven][0])
        count += len(steps)
        irregular += int(np.count_nonzero(is_uneven))
        regular_s += float(steps[~is_uneven].sum())
    is_jittery = irregular > max(_MOST_UNEVEN * count, 1)
    if fault := first_broken or (first_uneven if is_jittery else None):
        return Unevenness(*fault, usual, irregular)
    return 1 / (regular_s / (count - irregular))
