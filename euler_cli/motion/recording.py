"""An opened input with its tracks found: the one way that every command reads."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from euler_cli.cells.cells import PendingCells, Request
from euler_cli.cells.column import CellKind
from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import EulerError, NoTrackError
from euler_cli.formats.opening import open_table
from euler_cli.motion.batch import Batch, GroupNumbers
from euler_cli.motion.selection import select
from euler_cli.motion.steps import held_steps
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import listed
from euler_cli.streams.source import Source
from euler_cli.threads import Stage, Workers, unchanged, usable_cores
from euler_cli.tracks import clock
from euler_cli.tracks.decoding import decode, explain
from euler_cli.tracks.detection import find_tracks
from euler_cli.tracks.track import Track, TrackOptions

_MOST_SECTIONS_TRIED = 30


class Recording:
    """With `lenient`, doubts and invalid rows are left for the caller to report."""

    def __init__(self, table: Table, options: Options, lenient: bool = False) -> None:
        self.table = table
        self.options = options
        self.name = table.source.name
        self.tracks: list[Track] = find_tracks(table, _track_options(options))
        self.selection = select(self.tracks, options, self.name)
        self._strict = not lenient and options.on_invalid == "error"
        for track in self.selection.read:
            if track.doubt and not lenient:
                raise track.doubt
        self.group_column = self._group_column()
        self.groups = None
        if self.group_column is not None:
            self.groups = GroupNumbers(table.columns[self.group_column])
        self.time_column = clock.time_column(table.columns)
        self.remarks: list[Note] = []
        """What the steps have to say, once the stream has ended."""

    def workers(self, threads: int | None = None) -> Workers:
        count = 1 if self.table.is_small() else threads or usable_cores()
        return Workers(count, self.table.source.live)

    def stream(
        self,
        workers: Workers,
        first: Callable[[Batch], Any],
        in_order: Stage = unchanged,
        last: Stage = unchanged,
        *,
        kept: Iterable[int] = (),
        timed: bool = False,
    ) -> Iterator[Any]:
        """Each batch that has rows, through the stages of `Workers.map`.

        The `kept` columns come along as they are.
        """
        options = self.options
        timed = self.time_column is not None and bool(timed or options.fill_gaps or options.lowpass)
        request = self._request({*kept, self.group_column, self.time_column if timed else None})
        items: Iterator[Any] = self.table.pending()
        read: Stage = partial(self._read, request=request, timed=timed)
        if steps := held_steps(options, self.table, self.time_column, self.remarks):
            items, read = filter(None, workers.map(items, read)), unchanged
            for step in steps:
                items = step(items)
        results = workers.map(
            items,
            lambda item: _if_any(first, read(item)),
            partial(_if_any, in_order),
            partial(_if_any, last),
        )
        return (result for result in results if result is not None)

    def read_as(self) -> str:
        return listed(dict.fromkeys(track.read_as for track in self.selection.read), 3, "; ")

    def notes(self) -> list[Note]:
        """Everything that was assumed or noticed in reading, each said once."""
        table, read = self.table, self.selection.read
        notes = [
            *table.source.notes,
            *table.notes,
            *(note for track in read for note in track.notes),
            *self.remarks,
        ]
        others = [name for name in table.sections if name != table.section and name[:1] != "("]
        if others and self.options.section is None:
            notes.insert(
                0, Note(f"Read section {table.section}; --section picks from {listed(others, 6)}.")
            )
        if self.options.changes_axes:
            notes.append(
                Note("Only rotations have the new axes; position columns are not changed.")
            )
        return list(dict.fromkeys(filter(None, notes)))

    def first_fault(self, motion: Batch) -> EulerError:
        invalid = motion.decoded.invalid
        row = int(np.argmax(invalid.any(axis=0)))
        track = self.selection.read[int(np.argmax(invalid[:, row]))]
        return explain(motion.cells, self.table, track, row, self.options.normalize)

    def _group_column(self) -> int | None:
        wanted = self.options.group_by
        if wanted is None:
            return None
        visible = {
            n: column.name for n, column in enumerate(self.table.columns) if not column.hidden
        }
        found = [index for index, name in visible.items() if name == wanted]
        found += [index for index, name in visible.items() if name.casefold() == wanted.casefold()]
        found += [index for number, index in enumerate(visible, 1) if str(number) == wanted]
        if not found:
            raise EulerError(
                f"{self.name} has no column {wanted!r}.",
                f"Give --group-by one of: {listed(visible.values(), 30)}.",
            )
        return found[0]

    def _request(self, as_they_are: set[int | None]) -> Request:
        kept = frozenset(index for index in as_they_are if index is not None)
        refs = [ref for track in self.selection.read for ref in (*track.refs, *track.border)]
        numeric = frozenset(ref.column for ref in refs if ref.size == 1) - kept
        # With no time or frame to fill it, a row of empty cells is a frame that was lost.
        columns = self.table.columns
        has_key = any(
            column.kind is CellKind.TEXT and clock.is_time_or_frame(column) for column in columns
        )
        return Request(kept | {ref.column for ref in refs}, numeric, keep_empty_rows=not has_key)

    def _read(self, parse: PendingCells, request: Request, timed: bool) -> Batch | None:
        options, cells = self.options, parse(request)
        if not cells.rows:
            return None
        decoded = decode(cells, self.selection.read, options.normalize)
        motion = Batch(cells, decoded, decoded.rotations, None, None)
        if self._strict and decoded.invalid.any():
            raise self.first_fault(motion)
        if options.invert:
            motion.rotations = motion.rotations.inverse()
        if options.changes_axes:
            motion.rotations = motion.rotations.reframed(*options.frames)
        motion.rotations = self.selection.apply(motion.rotations)
        if self.groups and self.group_column is not None:
            motion.groups = self.groups(cells.arrays[self.group_column])
        if timed and self.time_column is not None:
            motion.times = clock.read_times(
                cells.arrays[self.time_column], self.table.columns[self.time_column]
            )
        return motion


def _if_any(stage: Stage, value: Any) -> Any:
    return None if value is None else stage(value)


@contextmanager
def open_recording(path: str, options: Options) -> Iterator[Recording]:
    with Source.open(path) as source:
        yield recording_of(table_of(source, options), options)


def table_of(source: Source, options: Options) -> Table:
    table = open_table(source, read_options(options))
    if options.section is not None and table.section is None:
        raise EulerError(
            f"{source.name} holds one table, so there is no section {options.section!r}.",
            "Leave out --section.",
        )
    return table


def recording_of(table: Table, options: Options, lenient: bool = False) -> Recording:
    """Of a file with several tables, and no --section, take the first that has rotations."""
    try:
        return Recording(table, options, lenient)
    except NoTrackError:
        for section in table.sections[1:_MOST_SECTIONS_TRIED] if options.section is None else ():
            with suppress(NoTrackError):
                return Recording(table.open_section(section), options, lenient)
        raise


def read_options(options: Options) -> ReadOptions:
    return ReadOptions(
        **{field.name: getattr(options, field.name) for field in fields(ReadOptions)}
    )


def _track_options(options: Options) -> TrackOptions:
    return TrackOptions(
        options.from_ or ("euler" if options.from_order else None),
        options.columns,
        options.quat_order,
        options.matrix_layout,
        options.from_order,
        options.from_units,
        options.normalize,
    )
