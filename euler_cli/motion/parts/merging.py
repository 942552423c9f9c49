"""--merge: the parts side by side as one table, with a row for each of the first part's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column, unique_names
from euler_cli.cells.facts import Facts, Stated
from euler_cli.cells.table import Table
from euler_cli.motion.parts.gathering import Gathered
from euler_cli.motion.parts.overlap import CommonTime
from euler_cli.motion.parts.reading import Part
from euler_cli.motion.parts.timeline import StoredRows
from euler_cli.motion.recording import Recording
from euler_cli.motion.selection import select
from euler_cli.notes import warning
from euler_cli.options.options import Options
from euler_cli.phrases import listed
from euler_cli.streams.source import Source

_COMPONENTS = ("qw", "qx", "qy", "qz", "tx", "ty", "tz")
# Rows times tracks in one batch, so that memory does not grow with the number of parts.
_BATCH_ROTATIONS = 150_000
_NOTHING_TO_MERGE = warning(
    "--merge did nothing: there is one part. Give it several files, a folder, --group-by, or "
    "--section with a glob."
)


class MergedTable(Table):
    """The first part's other columns, and then a quaternion, and any position, for each track."""

    def __init__(self, source: Source, gathered: Gathered, options: Options) -> None:
        self.invalid = gathered.invalid
        self.parts = parts = _wanted(gathered.parts, options, source.name)
        self._common = CommonTime(parts)
        first = parts[0]
        columns = list(first.columns.values())
        stated = []
        self._computed: list[tuple[int, int, int]] = []
        """For each further column, its part, its track in that part, and its component."""
        for number, part in enumerate(parts):
            for index, track in enumerate(part.tracks):
                count = 7 if part.has_position[index] else 4
                places = tuple(range(len(columns), len(columns) + count))
                stated.append(Stated(track.name, "quat", places[:4], position=places[4:]))
                columns += (_number_column(track.name, each) for each in _COMPONENTS[:count])
                self._computed += ((number, index, component) for component in range(count))
        names = unique_names(column.name for column in columns)
        columns = [c._replace(name=n, path=(n,)) for c, n in zip(columns, names, strict=True)]
        # The parts have no hierarchy in common, so they are no BVH any more.
        format_name = "csv" if first.format == "bvh" else first.format
        super().__init__(source, format_name, columns, _facts(parts, stated))
        self.notes += [*gathered.notes, *self._common.notes()]
        if len(gathered.parts) == 1:
            self.notes.append(_NOTHING_TO_MERGE)
        self._rows = sum(len(rows) for _, rows in self._common.chunks)

    def fraction_done(self, rows: int) -> float:
        return rows / self._rows

    def is_small(self) -> bool:
        return self._rows * len(self.facts.tracks) <= _BATCH_ROTATIONS

    def _cut(self) -> Iterator[PendingCells]:
        most, done = max(_BATCH_ROTATIONS // len(self.facts.tracks), 1), 0
        for chunk, rows in self._common.chunks:
            batches = -(-len(rows) // most)
            size = -(-len(rows) // batches)
            for start in range(0, len(rows), size):
                yield partial(self._cells, chunk, rows[start : start + size], done + start)
            done += len(rows)

    def _cells(self, chunk: StoredRows, rows: range, rows_before: int, request: Request) -> Cells:
        times, own_poses, passing = self.parts[0].timeline.rows_of(chunk)
        times = times[rows.start : rows.stop]
        cells = Cells(
            len(rows),
            {index: array.slice(rows.start, len(rows)) for index, array in enumerate(passing)},
            lambda row: f"row {rows_before + row + 1}",
        )
        poses = {0: own_poses[..., rows.start : rows.stop]}
        for index, (part, track, component) in enumerate(self._computed, len(passing)):
            if request.wanted is not None and index not in request.wanted:
                continue
            if part not in poses:
                poses[part] = self.parts[part].timeline.at(times - self._common.shifts_s[part])
            values = poses[part][component, track]
            if index in request.numeric:
                cells.floats[index] = values
            else:
                cells.arrays[index] = arrays.from_numpy(values, np.isnan(values))
        return cells


class MergedRecording(Recording):
    """The options that say how to read were spent on the parts, so its table is read without."""

    def __init__(self, table: MergedTable, options: Options, lenient: bool = False) -> None:
        clock = table.parts[0].clock
        remaining = replace(
            options,
            from_=None,
            columns=(),
            quat_order=None,
            matrix_layout=None,
            from_order=None,
            from_units=None,
            group_by=None,
            positions=options.wants_positions,
            position_columns=(),
            # A column may have been given by its position, which is now another.
            time=clock.columns[-1].name
            if options.time and len(clock.columns) == 1
            else options.time,
        )
        super().__init__(table, remaining, lenient)
        self.options = options
        self._merged = table

    @property
    def keeps_rows(self) -> bool:
        return False

    @property
    def invalid(self) -> int:
        return self._merged.invalid

    def read_as(self) -> str:
        tracks = (track for part in self._merged.parts for track in part.tracks)
        return listed(dict.fromkeys(track.read_as for track in tracks), 3, "; ")


def _wanted(parts: list[Part], options: Options, name: str) -> list[Part]:
    """Without the groups that --track leaves out, as a brief one would cut the others short."""
    if not options.track or not all(
        part.group and part.columns == parts[0].columns for part in parts
    ):
        return parts
    tracks = [track for part in parts for track in part.tracks]
    read = {track.name for track in select(tracks, options, name, None).read}
    return [part for part in parts if any(track.name in read for track in part.tracks)]


def _number_column(track: str, component: str) -> Column:
    name = f"{track}_{component}" if track else component
    # The label leaves out the track's name, which may have a word such as "time" or "frame".
    return Column(
        name, CellKind.TYPED, (name,), component, arrow_field=pa.field(name, pa.float64())
    )


def _facts(parts: Sequence[Part], tracks: list[Stated]) -> Facts:
    first = parts[0].facts
    places = {old: new for new, old in enumerate(parts[0].columns)}
    return Facts(
        tracks,
        rate=first.rate,
        clock_column=None if first.clock_column is None else places.get(first.clock_column),
        index_columns=tuple(places[index] for index in first.index_columns),
        has_local_rotations=any(part.facts.has_local_rotations for part in parts),
        is_animation=first.is_animation,
        has_header=first.has_header or 0 not in places,
        dialect=first.dialect,
        delimiter=first.delimiter,
    )
