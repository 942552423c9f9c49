"""--stack: files with the same columns, one after another, as one table."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column, unique_names
from euler_cli.cells.facts import Facts
from euler_cli.cells.printing import as_text
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, UsageError
from euler_cli.motion.context import StillTrial
from euler_cli.motion.parts.files import PartFile, is_folder, natural_key
from euler_cli.motion.parts.source import FileSetSource, PartNotes
from euler_cli.motion.recording import Recording, section_note
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import counted, listed, printable
from euler_cli.streams.source import Source
from euler_cli.timing.columns import is_time_or_frame
from euler_cli.timing.finding import find_clock

OpenTable = Callable[[Source, Options], Table]
_FILE = "file"
_JOINER = ": "
_FILES_TO_JUDGE = 3
_POSES_IN_A_BATCH = 256
# ScanNet writes a pose that was lost as a matrix full of these.
_NOT_FINITE = re.compile(rb"(?i)[-+]?(?:inf|nan|1\.#inf0*)")


class StackedTable(Table):
    """The files' own columns, the column `file`, and a hidden one that groups the rows.

    Files of one row are the poses of one motion. Longer ones are takes, and each is a group.
    """

    def __init__(self, source: FileSetSource, options: Options, open_table: OpenTable) -> None:
        self._set = source
        self._options = options
        self._open_table = open_table
        self.files = sorted(source.files, key=lambda file: natural_key(file.path))
        if len({file.label for file in self.files}) < len(self.files):
            # Several folders may hold files of the same names.
            self.files = [file._replace(folder="") for file in self.files]
        if len({file.label for file in self.files}) < len(self.files):
            raise UsageError(f"{source.name}: a file or a name is given twice.", "Give each once.")
        with closing(self._first_tables()) as tables:
            judged = list(islice(tables, _FILES_TO_JUDGE))
        if not judged:
            raise EulerError(f"{source.name}: every pose is lost.", "Check the files.")
        self.model = model = judged[0][0]
        """The first file's table, which the others must be like. It is no longer open."""
        is_by_file = options.group_by == _FILE and all(c.name != _FILE for c in model.columns)
        self.has_takes = is_by_file or any(rows > 1 for _, rows in judged)
        self._body = model.facts.body_column
        if options.group_by is not None and not is_by_file:
            self._body = model.find_column(options.group_by, "--group-by")
        *_, name, key = unique_names([*(c.name for c in model.columns), _FILE, f"{_FILE} group"])
        own = Column(name, CellKind.TYPED, (name,), name, arrow_field=pa.field(name, pa.string()))
        columns = [
            *model.columns,
            own,
            own._replace(path=(key,), hidden=True),
        ]
        # The takes have no hierarchy in common, so they are no BVH any more.
        format_name = "csv" if model.format == "bvh" else model.format
        super().__init__(source, format_name, columns, self._facts())
        self._files_done = self._lost = 0
        self._part_notes = PartNotes()

    @property
    def has_bodies(self) -> bool:
        """Whether a file has the rows of several bodies."""
        return self._body is not None

    def fraction_done(self, rows: int) -> float:
        return self._files_done / len(self.files)

    def is_small(self) -> bool:
        return not self.has_takes

    def part_notes(self) -> list[Note]:
        """What the files that were read so far give reason to say."""
        ends = [file.label for file in (self.files[0], self.files[-1])]
        how = "takes, each with its own history" if self.has_takes else "the poses of one motion"
        text = f"Stacked {counted(len(self.files), 'file')}, {listed(ends, 2, ' to ')}, as {how}."
        if self._lost:
            text += f" Took {counted(self._lost, 'file')} with no finite number for a gap."
        return [Note(text), *self._part_notes.notes()]

    def for_each_take(self, trial: StillTrial) -> StillTrial:
        """The poses of a trial that is one file, under the name of each group that they serve."""
        groups = [
            _JOINER.join(filter(None, [file.label, body]))
            for file in self.files
            for body in trial.groups
        ]
        return trial._replace(
            groups=groups,
            quat=np.tile(trial.quat, (1, len(self.files), 1)),
            spread_rad=np.tile(trial.spread_rad, (len(self.files), 1)),
        )

    def _first_tables(self) -> Generator[tuple[Table, int], None, None]:
        """Each file's table, and its rows as far as they tell a pose from a take."""
        for file in self.files:
            with self._set.opened(file.path) as source:
                if not _is_lost_pose(source):
                    table = self._open_table(source, self._options)
                    yield table, sum(parse(Request()).rows for parse in islice(table.pending(), 2))

    def _facts(self) -> Facts:
        file_column = len(self.model.columns)
        labels = (file_column,) if self._body is None else (file_column, self._body)
        return self.model.facts._replace(
            body_column=file_column + 1 if self.has_takes else self._body,
            index_columns=() if self._options.keep == "none" else labels,
        )

    def _cut(self) -> Iterator[PendingCells]:
        """Rows are parsed here, as their file is closed by the time that a thread takes them."""
        pieces = (cells for file in self.files for cells in self._cells_of(file))
        while batch := list(islice(pieces, 1 if self.has_takes else _POSES_IN_A_BATCH)):
            yield partial(_as_asked, batch[0] if len(batch) == 1 else _joined(batch))

    def _cells_of(self, file: PartFile) -> Iterator[Cells]:
        with self._set.opened(file.path) as source:
            if _is_lost_pose(source):
                self._lost += 1
                blanks = {n: _blank(column) for n, column in enumerate(self.model.columns)}
                yield self._labelled(Cells(1, blanks, lambda _: "line 1"), file)
            else:
                yield from self._rows_of(self._open_table(source, self._options), file)
        self._files_done += 1

    def _rows_of(self, table: Table, file: PartFile) -> Iterator[Cells]:
        places, rows = _places_in(self.model, table, self._options), 0
        has_key = any(c.kind is CellKind.TEXT and is_time_or_frame(c) for c in table.columns)
        for parse in table.pending():
            cells = parse(Request(keep_empty_rows=not has_key))
            rows += cells.rows
            cells.arrays = {places[index]: array for index, array in cells.arrays.items()}
            yield self._labelled(cells, file)
        notes = [*table.source.notes, *table.notes]
        if self._options.section is None and (note := section_note(table)):
            notes.append(note)
        if rows > 1 and not self.has_takes:
            notes.append(
                warning(
                    "Unlike the first files it has several rows, which were taken to go on with "
                    "the same motion. For takes, add --group-by file."
                )
            )
        self._part_notes.add(file.label, notes)

    def _labelled(self, cells: Cells, file: PartFile) -> Cells:
        """A file's cells with the two columns that say whose they are."""
        key = names = pa.repeat(arrays.text(file.label), cells.rows)
        if self._body is not None:
            bodies = as_text(cells.arrays[self._body], self.model.columns[self._body].kind)
            key = arrays.joined(file.label + _JOINER, bodies)
        file_column = len(self.model.columns)
        return Cells(
            cells.rows,
            {**cells.arrays, file_column: names, file_column + 1: key},
            lambda row: f"{cells.place(row)} of {printable(file.label)}",
            cells.broken,
            skipped=cells.skipped,
        )


class StackedRecording(Recording):
    """Its tracks are found as in any one of its files."""

    def __init__(self, table: StackedTable, options: Options, lenient: bool = False) -> None:
        # Unnamed rotations are known by filling their row, which `file` would prevent.
        file_column = table.columns[-2]
        table.columns[-2] = file_column._replace(hidden=True)
        try:
            super().__init__(table, replace(options, group_by=None), lenient)
        finally:
            table.columns[-2] = file_column
        self.options = options
        self._stacked = table
        if table.has_takes and (options.needs_seconds or options.lowpass):
            # Takes do not share frames as bodies do, so the clock is that of a file by itself.
            clock = find_clock(
                table, options.time, options.time_unit, options.rate, table.has_bodies
            )
            self.context.clock = clock._replace(counts_each_group_from_0=clock.is_packet_counter)

    def use_still_trial(self, trial: StillTrial) -> None:
        is_for_all = self._stacked.has_takes and not is_folder(self.options.still_from or "")
        super().use_still_trial(self._stacked.for_each_take(trial) if is_for_all else trial)

    def notes(self, leading: Iterable[Note] = ()) -> list[Note]:
        return super().notes([*leading, *self._stacked.part_notes()])


def _is_lost_pose(source: Source) -> bool:
    source.unpack()
    words = source.head.replace(b",", b" ").split()
    if not (words and _NOT_FINITE.fullmatch(words[0])):
        return False
    source.peek_more()
    words = source.head.replace(b",", b" ").split()
    return source.ended and all(map(_NOT_FINITE.fullmatch, words))


def _blank(column: Column) -> pa.Array:
    if column.kind is CellKind.TEXT:
        return arrays.from_strings([""])
    return pa.nulls(1, pa.string() if column.arrow_field is None else column.arrow_field.type)


def _places_in(model: Table, table: Table, options: Options) -> dict[int, int]:
    """For each column of a table, its place in the model, whose meaning it must share."""
    own, wanted = ({column.name: n for n, column in enumerate(t.columns)} for t in (table, model))

    def unlike(finding: str) -> EulerError:
        return EulerError(
            f"{table.source.name} cannot be stacked under {model.source.name}: {finding}.",
            "Name only files that are alike, or convert them apart with --out-dir.",
        )

    if differing := [name for name in {**wanted, **own} if (name in own) != (name in wanted)]:
        raise unlike(f"only one of them has {listed(differing, 4)}")
    places = {index: wanted[name] for name, index in own.items()}
    for index, column in enumerate(table.columns):
        if _contents(column) != _contents(model.columns[places[index]]):
            raise unlike(f"the column {printable(column.name)} has another type or unit")
    facts, first = _renumbered(table.facts, places), model.facts
    if any(
        ours != theirs
        for ours, theirs in [
            (facts.tracks, list(first.tracks)),
            (facts.quat_orders, dict(first.quat_orders)),
            (facts.has_local_rotations, first.has_local_rotations),
            (options.changes_motion and facts.skeleton, options.changes_motion and first.skeleton),
        ]
    ):
        raise unlike("they state different conventions or skeletons")
    needs_rate = (options.needs_seconds or options.lowpass) and not options.rate
    if needs_rate and facts.rate != first.rate:
        raise unlike("they state different frame rates")
    return places


def _contents(column: Column) -> tuple[object, ...]:
    return column.kind, column.unit, None if column.arrow_field is None else column.arrow_field.type


def _renumbered(facts: Facts, places: Mapping[int, int]) -> Facts:
    """The same facts, of a table whose columns have moved to these places."""

    def moved(columns: Sequence[int]) -> tuple[int, ...]:
        return tuple(places[index] for index in columns)

    return facts._replace(
        tracks=[
            t._replace(columns=moved(t.columns), position=moved(t.position)) for t in facts.tracks
        ],
        quat_orders={places[index]: order for index, order in facts.quat_orders.items()},
        clock_column=None if facts.clock_column is None else places[facts.clock_column],
    )


def _joined(pieces: Sequence[Cells]) -> Cells:
    starts = np.cumsum([0, *(piece.rows for piece in pieces)])

    def place(row: int) -> str:
        at = int(np.searchsorted(starts, row, "right")) - 1
        return pieces[at].place(row - int(starts[at]))

    return Cells(
        int(starts[-1]),
        {n: pa.concat_arrays([piece.arrays[n] for piece in pieces]) for n in pieces[0].arrays},
        place,
        {
            int(start) + row: fault
            for piece, start in zip(pieces, starts, strict=False)
            for row, fault in piece.broken.items()
        },
        skipped=sum(piece.skipped for piece in pieces),
    )


def _as_asked(cells: Cells, _request: Request) -> Cells:
    return cells
