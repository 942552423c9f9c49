"""Check rows that were counted at a rate against the columns that number or stamp them."""

import numpy as np

from euler_cli.cells.table import Table
from euler_cli.checks.as_read import AsRead
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, printable
from euler_cli.timing.clock import Clock
from euler_cli.timing.finding import frame_counter
from euler_cli.timing.following import ClockFollower
from euler_cli.timing.intervals import usual_interval

# Times of arrival jitter, so they must differ by this share of the take, and by a few intervals.
_MOST_SHARE = 0.05
_MOST_INTERVALS = 3


class ClockCheck:
    """Adds up the time that a frame counter shows, or else the time column that was passed over.

    With `is_rate_given`, a time column is not heard: --rate is how users overrule a bad one.
    """

    def __init__(self, table: Table, clock: Clock, is_rate_given: bool) -> None:
        self._rate = clock.rate or 1.0
        is_heard = bool(clock.columns) and not is_rate_given
        self._witness = frame_counter(table, self._rate) or (clock if is_heard else Clock())
        self._follower = ClockFollower(self._witness)
        self.columns = set(self._witness.indices)
        """Those that the rows it sees must have."""
        self._last_time = np.nan
        self._steps = 0
        self._elapsed_s = self._usual_s = 0.0

    def see(self, as_read: AsRead) -> None:
        if not self.columns:
            return
        times = self._witness.read(as_read.cells)
        self._follower.follow(times, None)
        steps = np.diff(times, prepend=self._last_time)
        # A clock that starts again, or a row without a time, tells nothing of that step.
        steps = steps[steps >= 0]
        self._last_time = times[-1]
        self._steps += len(steps)
        self._elapsed_s += float(steps.sum())
        self._usual_s = self._usual_s or usual_interval(steps) or 0.0

    def notes(self) -> list[Note]:
        name, counted_s = printable(self._witness.name), self._steps / self._rate
        if self._witness.counts_ticks:
            lost = round((self._elapsed_s - counted_s) * self._rate)
            finding = f"{name} skips {counted(lost, 'number')}" if lost > 0 else ""
        else:
            most_s = max(_MOST_SHARE * counted_s, _MOST_INTERVALS * self._usual_s)
            differs = self._elapsed_s > 0 and abs(self._elapsed_s - counted_s) > most_s
            finding = f"By {name} the take lasts {self._elapsed_s:.4g} s" if differs else ""
        if not finding:
            return []
        return [
            warning(
                f"{finding}, but the rows were counted as evenly spaced, over {counted_s:.4g} s. "
                f"--time {name} follows that column, and --time none confirms the counting."
            )
        ]
