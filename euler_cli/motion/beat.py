"""Whether a clock ticks evenly enough to filter by, and at what rate."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.types import Floats, Ints

# Rounded timestamps and the odd dropped frame pass; jitter and holes do not.
_OFF_BEAT = 0.35
_MOST_OFF_BEAT = 0.02
_LONGEST_STEP = 2.5


class Ticks(NamedTuple):
    """Some of a clock's steps."""

    rows: Ints
    """The row that each step leads to."""
    steps_s: Floats


class Unevenness(NamedTuple):
    """The first step that is too far off the beat."""

    row: int
    step_s: float
    usual_s: float
    irregular: int
    """How many steps are off the beat."""


def measured_rate(read: Callable[[], Iterable[Ticks]]) -> float | Unevenness:
    """The rate in Hz of the steps that are on the beat. `read` gives all the steps, in parts."""
    beat = float(np.median([np.median(ticks.steps_s) for ticks in read() if len(ticks.rows)]))
    count = irregular = 0
    regular_s = 0.0
    first_broken = first_off_beat = None
    for rows, steps in read():
        is_off_beat = ~(np.abs(steps - beat) < _OFF_BEAT * beat)
        is_broken = (steps <= 0) | (steps > _LONGEST_STEP * beat)
        if first_broken is None and is_broken.any():
            first_broken = int(rows[is_broken][0]), float(steps[is_broken][0])
        if first_off_beat is None and is_off_beat.any():
            first_off_beat = int(rows[is_off_beat][0]), float(steps[is_off_beat][0])
        count += len(steps)
        irregular += int(np.count_nonzero(is_off_beat))
        regular_s += float(steps[~is_off_beat].sum())
    is_jittery = irregular > max(_MOST_OFF_BEAT * count, 1)
    if fault := first_broken or (first_off_beat if is_jittery else None):
        return Unevenness(*fault, beat, irregular)
    return 1 / (regular_s / (count - irregular))
