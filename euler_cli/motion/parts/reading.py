"""Read one table for --merge: it is one part, or a part for each of its groups."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import Column
from euler_cli.cells.facts import Facts
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.parts.timeline import PartTimeline, SharedStore
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, printable
from euler_cli.rotation.types import Floats, Ints
from euler_cli.threads import Stages, unchanged
from euler_cli.timing.clock import Clock
from euler_cli.timing.finding import NO_COLUMN, frame_counter
from euler_cli.timing.interpolation import longest_step
from euler_cli.timing.intervals import usual_interval
from euler_cli.tracks.track import Track

BY_ROW = "If they started together and lost no row, pair them by row with --time none."
_MOST_GROUPS = 1000
# A clock that repeats its times this often cannot tell which rows belong together.
_MOST_REPEATS = 1 / 4


@dataclass
class Part:
    """One body's rows, on one clock."""

    title: str
    """What messages call it."""
    section: str
    group: str
    tracks: list[Track]
    has_position: list[bool]
    timeline: PartTimeline
    clock: Clock
    """Empty where rows pair by their numbers."""
    format: str
    facts: Facts
    columns: dict[int, Column]
    """Those that pass through if its rows are the recording's, by their places in its table."""
    is_unsynced: bool = False
    """Its file says that its clock is shared with no other sensor."""

    @property
    def origin_s(self) -> Fraction:
        """The time that its timeline counts from."""
        return self.clock.origin * self.clock.unit_s


class PartReader:
    """With `keeps_cells`, the columns that hold no rotation are stored as well."""

    def __init__(
        self, recording: Recording, title: str, store: SharedStore, keeps_cells: bool
    ) -> None:
        self._recording = recording
        self._title = title
        self._store = store
        self._by_row = recording.options.time == NO_COLUMN
        self._clock = Clock() if self._by_row else self._shared_clock()
        self._columns = self._passing_columns() if keeps_cells else {}
        self._timelines: dict[int, PartTimeline] = {}
        self._unplaced = 0

    def read(self) -> list[Part]:
        """The parts, in the order of their first rows."""
        recording = self._recording
        stages: Stages[Batch, Batch, Batch, Batch] = Stages(unchanged, unchanged, unchanged)
        with recording.workers() as workers:
            for batch in recording.stream(
                workers,
                stages,
                kept=self._columns,
                timed=not self._by_row,
                follows_rows=True,
            ):
                self._add(batch)
        if not any(timeline.rows for timeline in self._timelines.values()):
            raise EulerError(f"{self._title} has no rows to merge.", "Leave it out.")
        return [self._part(group, each) for group, each in self._timelines.items() if each.rows]

    def notes(self) -> list[Note]:
        notes = self._recording.notes()
        if self._unplaced:
            rows = counted(self._unplaced, "row")
            notes.append(warning(f"Left out {rows} with no time, or out of order. Sort by time."))
        if any(each.repeats > _MOST_REPEATS * each.rows for each in self._timelines.values()):
            notes.append(
                warning(
                    f"Many rows share their {printable(self._clock.name)}, so they may be joined "
                    "to the wrong rows. Give --time a finer clock, or --group-by for bodies."
                )
            )
        return notes

    def _shared_clock(self) -> Clock:
        """A clock whose times mean something beside another part's: stamps, or a counter."""
        recording = self._recording
        clock, is_grouped = recording.clock, recording.groups is not None
        if clock.rate and (not clock.columns or (clock.stalls and not is_grouped)):
            counter = frame_counter(recording.table, clock.rate, is_grouped=is_grouped)
            clock = recording.context.clock = counter or clock
        if not clock.columns:
            counter = frame_counter(recording.table, 1, is_grouped=is_grouped)
            remedy = "Name a column of times with --time."
            if counter:
                remedy = f"If they share the count of {printable(counter.name)}, give --rate HZ."
            raise EulerError(
                f"{self._title} has no clock, and --merge joins the parts by their clocks.",
                f"{remedy} {BY_ROW}",
            )
        return clock

    def _passing_columns(self) -> dict[int, Column]:
        recording = self._recording
        table = recording.table
        replaced = {recording.groups.index} if recording.groups else set()
        for track, position in zip(recording.tracks, recording.context.positions, strict=True):
            used = {*track.refs, *track.border, *position}
            # A cell that packs more than these, such as a pose's translation, must not be lost.
            replaced |= {ref.column for ref in used if ref.size <= len(used)}
        return {
            index: column
            for index, column in enumerate(table.columns)
            if index in table.facts.index_columns or not (column.hidden or index in replaced)
        }

    def _add(self, batch: Batch) -> None:
        poses = batch.rotations.quat()
        if batch.positions is not None:
            poses = np.concatenate([poses, batch.positions])
        for group, all_rows in sorted(batch.rows_by_group(), key=lambda pair: pair[1][0]):
            timeline = self._timeline_of(group)
            if batch.times is None:
                rows, times = all_rows, timeline.rows + np.arange(len(all_rows), dtype=np.float64)
            else:
                rows = self._in_order(batch, batch.times, all_rows, timeline)
                times = batch.times[rows]
            if len(rows) == batch.rows:
                timeline.add(times, poses, self._cells(batch))
            elif len(rows):
                cells = self._cells(batch)
                taken = None if cells is None else cells.take(arrays.from_numpy(rows))
                timeline.add(times, poses.take(rows, axis=-1), taken)

    def _timeline_of(self, group: int) -> PartTimeline:
        if group not in self._timelines:
            if len(self._timelines) == _MOST_GROUPS:
                raise EulerError(
                    f"{self._title} has over {_MOST_GROUPS:,} groups, too many to merge.",
                    "Give --group-by the column that names the body.",
                )
            self._timelines[group] = PartTimeline(self._store)
        return self._timelines[group]

    def _in_order(
        self, batch: Batch, all_times: Floats, rows: Ints, timeline: PartTimeline
    ) -> Ints:
        """The rows, less those that have no time or came late. A clock must not start again."""
        times = all_times[rows]
        latest = np.fmax.accumulate(np.concatenate([[timeline.last_s], times]))[:-1]
        is_placed = times >= latest
        if is_placed.all():
            return rows
        step_s = timeline.usual_step_s or usual_interval(np.diff(times)) or 0
        if (is_reset := latest - times > longest_step(step_s)).any():
            at = int(np.argmax(is_reset))
            raise EulerError(
                f"{self._title} {batch.cells.place(int(rows[at]))}: {printable(self._clock.name)} "
                f"goes back by {latest[at] - times[at]:.4g} s, so --merge cannot place its rows.",
                "Sort it by time, give --group-by if it has several bodies, or pair the parts "
                "by row with --time none.",
            )
        self._unplaced += int(np.count_nonzero(~is_placed))
        placed: Ints = rows[is_placed]
        return placed

    def _cells(self, batch: Batch) -> pa.RecordBatch | None:
        cells = {str(index): batch.cells.arrays[index] for index in self._columns}
        return pa.RecordBatch.from_arrays([*cells.values()], [*cells]) if cells else None

    def _part(self, group: int, timeline: PartTimeline) -> Part:
        recording = self._recording
        name = recording.groups.name_of(group) if recording.groups else ""
        return Part(
            f"{printable(name)} of {self._title}" if name else self._title,
            recording.table.section or "",
            name,
            recording.tracks,
            [bool(refs) for refs in recording.context.positions],
            timeline,
            self._clock,
            recording.table.format,
            recording.table.facts,
            self._columns,
        )
