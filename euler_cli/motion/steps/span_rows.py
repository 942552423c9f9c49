"""Which rows lie in a span of --still or --between."""

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.groups import earlier_alike
from euler_cli.notes import Note
from euler_cli.options.values import Span
from euler_cli.phrases import counted
from euler_cli.rotation.continuity.chains import Carry
from euler_cli.rotation.types import Bools, Floats, Ints

# Times in files are rounded, and the ends of the window belong to it.
_SLACK_S = 1e-6


class SpanRows:
    """Rows or times, counted for each group on its own. Its `str` is the option as given."""

    def __init__(self, context: Context, option: str, span: Span) -> None:
        self._span = span
        self._given = f"{option} {span}"
        clock = context.required_clock(self._given) if span.in_seconds else None
        self._origin_s = float(clock.origin_s) if clock else 0.0
        self._counts_from_start = False
        """The times lie before the clock's first, so they can only mean "after the start"."""
        self._rows_seen = Carry(1)
        self._first_and_last_time = Carry(2)

    def __str__(self) -> str:
        return self._given

    def locate(self, batch: Batch) -> tuple[Bools, Bools]:
        """The rows that are inside, and those that are past the end. Batches must come in order."""
        groups, span = batch.group_numbers(), self._span
        if batch.times is not None and span.in_seconds:
            places, slack = self._times(batch.times, groups), _SLACK_S
        else:
            places, slack = self._row_numbers(groups), 0.0
        is_inside = (places >= span.first - slack) & (places <= span.last + slack)
        return is_inside, places > span.last + slack

    def extent(self, group: int) -> str:
        """A sentence on how far the group's rows reach, if they end before the window."""
        groups = np.array([group])
        if not self._span.in_seconds:
            rows = int(np.nan_to_num(self._rows_seen.recall(groups)[0, 0]))
            return f" It has {counted(rows, 'row')}." if rows < self._span.first else ""
        first, last = self._first_and_last_time.recall(groups)[:, 0] + self._origin_s
        ends_before = last < self._span.first
        return f" Its times run from {first:.10g} s to {last:.10g} s." if ends_before else ""

    def notes(self) -> list[Note]:
        counted_from_start = Note(f"{self} was counted from the first row's time.")
        return [counted_from_start] if self._counts_from_start else []

    def _row_numbers(self, groups: Ints) -> Floats:
        numbers: Floats = (
            np.nan_to_num(self._rows_seen.recall(groups)[0]) + earlier_alike(groups) + 1
        )
        # Of several values for one group, the last is the one that stays.
        self._rows_seen.store(groups, numbers[None])
        return numbers

    def _note_extent(self, times: Floats, groups: Ints) -> None:
        """Keep each group's first and latest time. All these rows have one."""
        _, first_rows, which = np.unique(groups, return_index=True, return_inverse=True)
        firsts = self._first_and_last_time.recall(groups)[0]
        firsts = np.where(np.isnan(firsts), times[first_rows[which]], firsts)
        self._first_and_last_time.store(groups, np.stack([firsts, times]))

    def _times(self, times: Floats, groups: Ints) -> Floats:
        """The clock's own times, or those since a group's first if it starts after the window."""
        if (is_known := np.isfinite(times)).any():
            self._note_extent(times[is_known], groups[is_known])
        start = self._first_and_last_time.recall(groups)[0]
        is_relative = start + self._origin_s > self._span.last
        self._counts_from_start |= bool(is_relative.any())
        return np.where(is_relative, times - start, times + self._origin_s)
