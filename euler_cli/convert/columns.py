"""The columns of the output: which pass through, and where the new ones stand."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from euler_cli.cells.column import CellKind, Column, Path, Ref, dotted, packed_refs
from euler_cli.cells.facts import Stated
from euler_cli.cells.table import Table
from euler_cli.convert.quantities import Quantity
from euler_cli.errors import EulerError
from euler_cli.formats.catalog import FORMATS
from euler_cli.formats.writer import TrackColumns
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.phrases import printable
from euler_cli.timing.columns import is_time_or_frame
from euler_cli.tracks.track import Track


class ValueKind(Enum):
    ROTATION = auto()
    VELOCITY = auto()
    POSITION = auto()
    TIME = auto()


class Value(NamedTuple):
    """One computed column."""

    kind: ValueKind
    component: int
    track: int


class Rewritten(NamedTuple):
    """A column of the input, with new numbers in its cells."""

    column: int


Origin = int | Value | Ref | Rewritten
"""A column of the input, a computed one, or a number that shared a cell with others."""
SECONDS = Value(ValueKind.TIME, 0, 0)
_Output = tuple[Column, Origin]


class Arrangement(NamedTuple):
    columns: list[Column]
    origins: list[Origin]
    stated: list[Stated]
    notes: list[Note]

    @property
    def kept(self) -> list[int]:
        return [origin for origin in self.origins if isinstance(origin, int)]

    @property
    def needed(self) -> set[int]:
        """The columns of the input that must come along with each batch."""
        parts = (origin.column for origin in self.origins if isinstance(origin, Ref | Rewritten))
        return {*self.kept, *parts}

    def tracks(self, names: Sequence[str]) -> list[TrackColumns]:
        """Where each track's computed numbers stand, in the sequence of their components."""
        values = [(o, n) for n, o in enumerate(self.origins) if isinstance(o, Value)]
        places: dict[tuple[ValueKind, int], list[int]] = defaultdict(list)
        for value, place in sorted(values, key=lambda pair: pair[0].component):
            places[value.kind, value.track].append(place)
        kinds = (ValueKind.ROTATION, ValueKind.VELOCITY, ValueKind.POSITION)
        return [
            TrackColumns(name, *(places[kind, track] for kind in kinds))
            for track, name in enumerate(names)
        ]


def arrange(
    recording: Recording, quantity: Quantity, output_format: str, nested: bool, timed: bool = False
) -> Arrangement:
    """With `timed`, a column of seconds comes first."""
    return _Arranger(recording, quantity, output_format, nested).arrangement(timed)


class _Arranger:
    def __init__(
        self, recording: Recording, quantity: Quantity, output_format: str, nested: bool
    ) -> None:
        self._recording = recording
        self._options = recording.options
        self._quantity = quantity
        self._has_others = FORMATS[output_format].holds.other_columns
        self._nested = nested
        self._keep = recording.options.keep
        self._columns = recording.table.columns
        self._is_json_in_place = output_format in ("json", "jsonl") and self._options.keeps_others
        selection = recording.selection
        self._names = selection.names
        self._sources = [selection.source_of(index) for index in range(len(self._names))]
        self._parents = [self._parent(source) for source in self._sources]
        self._siblings = Counter(self._parents)
        self._positions = recording.context.written_positions()
        self._moved = {
            ref: Value(ValueKind.POSITION, axis, track)
            for track, refs in enumerate(self._positions)
            for axis, ref in enumerate(refs or ())
        }
        rotations = {index for source in self._sources if source for index in source.columns}
        self._position_cell_sizes = {
            ref.column: ref.size for ref in self._moved if ref.column not in rotations
        }

    def arrangement(self, timed: bool) -> Arrangement:
        kept = kept_columns(self._recording, self._nested) if self._has_others else set()
        in_place = {index: self._in_place_of(index) for index in kept}
        packed_rest = list(self._packed_rest())
        placed = {origin for pairs in in_place.values() for _, origin in pairs}
        placed |= {origin for _, (_, origin) in packed_rest}

        after: dict[int, list[_Output]] = defaultdict(list)
        for track, source in enumerate(self._sources):
            computed = [*self._rotation(track), *self._velocity(track)]
            computed += [pair for pair in self._position(track) if pair[1] not in placed]
            for place, pair in zip(self._places(source, len(computed)), computed, strict=True):
                after[place].append(pair)
        for place, pair in packed_rest:
            after[place].append(pair)

        outputs: list[_Output] = []
        if timed:
            outputs.append((Column("time", CellKind.COMPUTED, ("time",)), SECONDS))
        for index in range(len(self._columns) + 1):
            outputs += [*in_place.get(index, ()), *after[index]]
        # What labels the rows, such as the `file` of --stack, leads.
        outputs.sort(key=lambda pair: pair[1] not in self._recording.table.facts.index_columns)
        columns, origins = zip(*outputs, strict=True)
        self._refuse_clashes(columns)
        notes = self._quantity.naming_notes(self._names)
        return Arrangement(list(columns), list(origins), self._stated(origins), notes)

    def _in_place_of(self, index: int) -> list[_Output]:
        """A kept column as it is, unless it holds a position, which is then written anew."""
        column = self._columns[index]
        path = column.path if self._nested else (column.name,)
        if Ref(index) in self._moved:
            return [(Column(column.name, CellKind.COMPUTED, path), self._moved[Ref(index)])]
        size = self._position_cell_sizes.get(index)
        if not size:
            return [(column._replace(path=path), index)]
        # JSON has the numbers as a list again. Elsewhere each needs a column of its own.
        is_list = self._is_json_in_place and column.kind is not CellKind.TEXT
        return [
            (
                Column(
                    f"{column.name}[{ref.element}]",
                    CellKind.COMPUTED,
                    (*path, ref.element) if is_list else (*path[:-1], f"{path[-1]}[{ref.element}]"),
                ),
                self._moved.get(ref, ref),
            )
            for ref in packed_refs(index, size)
        ]

    def _places(self, source: Track | None, count: int) -> list[int]:
        """For each of a track's new columns, the input column that it follows or replaces."""
        if source is None or not self._options.keeps_others:
            return [len(self._columns)] * count
        return [source.columns[-1 if self._keep == "all" else 0]] * count

    def _parent(self, source: Track | None) -> Path:
        """In JSON, a track's angles stand in the object that held its components."""
        if source and self._is_json_in_place:
            return self._columns[source.columns[0]].path[:-1]
        return ()

    def _column(self, track: int, label: str) -> Column:
        name, parent = "_".join(filter(None, [self._names[track], label])), self._parents[track]
        if parent and self._siblings[parent] == 1:
            return Column(name, CellKind.COMPUTED, (*parent, label))
        return Column(name, CellKind.COMPUTED, (*parent, name.removeprefix(dotted(parent) + ".")))

    def _named_column(self, track: int, label: str) -> Column:
        """With --names and a single track, the track's name is left out."""
        if self._options.names and len(self._names) == 1 and not self._parents[track]:
            return Column(label, CellKind.COMPUTED, (label,))
        return self._column(track, label)

    def _rotation(self, track: int) -> list[_Output]:
        named = self._quantity.named(track).columns
        further = enumerate(self._quantity.further_labels(), len(named))
        return [
            (self._named_column(track, label), Value(ValueKind.ROTATION, component, track))
            for label, component in [*named, *((label, n) for n, label in further)]
        ]

    def _velocity(self, track: int) -> list[_Output]:
        labels = [f"w{axis}_{self._options.units}_s" for axis in "xyz" if self._options.velocity]
        return [
            (self._named_column(track, label), Value(ValueKind.VELOCITY, axis, track))
            for axis, label in enumerate(labels)
        ]

    def _position(self, track: int) -> list[_Output]:
        """The columns of a position that has no place among the kept ones."""
        refs = self._positions[track]
        if refs is None:
            return []
        if refs and refs[0].size == 1:
            names = [self._columns[ref.column].name for ref in refs]
            columns = [Column(name, CellKind.COMPUTED, (name,)) for name in names]
        elif self._recording.context.figure:
            columns = [self._column(track, f"{axis}position") for axis in "XYZ"]
        else:
            columns = [self._column(track, f"t{axis}") for axis in "xyz"]
        return [
            (column, Value(ValueKind.POSITION, axis, track)) for axis, column in enumerate(columns)
        ]

    def _packed_rest(self) -> Iterator[tuple[int, _Output]]:
        """A translation packed in one cell with its rotation must not be lost with that cell."""
        packed = [(n, s) for n, s in enumerate(self._sources) if s and s.refs[0].size > 1]
        used = {ref for _, source in packed for ref in (*source.refs, *source.border)}
        taken = {column.name for column in self._columns} if packed else set()
        for track, source in packed if self._keep == "others" else ():
            cell = self._columns[source.refs[0].column]
            for ref in packed_refs(source.refs[0].column, source.refs[0].size):
                if ref in used:
                    continue
                used.add(ref)
                path = (*self._parents[track], f"{cell.path[-1]}[{ref.element}]")
                column = Column(f"{cell.name}[{ref.element}]", CellKind.COMPUTED, path)
                if ref in source.translation:
                    moved = self._column(track, "t" + "xyz"[source.translation.index(ref)])
                    column = column if moved.name in taken else moved
                yield ref.column, (column, self._moved.get(ref, ref))

    def _refuse_clashes(self, columns: Sequence[Column]) -> None:
        keys = [column.path if self._nested else column.name for column in columns]
        inner = {column.path[:depth] for column in columns for depth in range(1, len(column.path))}
        counts = Counter(keys)
        for key, column in zip(keys, columns, strict=True):
            if column.kind is CellKind.COMPUTED and (counts[key] > 1 or key in inner):
                raise EulerError(
                    f"{self._recording.name}: the new column {printable(column.name)} "
                    "would clash with another of that name.",
                    "Choose other names with --names, or drop the old columns with --keep time.",
                )

    def _stated(self, origins: Sequence[Origin]) -> list[Stated]:
        places = {
            origin: place for place, origin in enumerate(origins) if not isinstance(origin, Ref)
        }
        stated = []
        for track, name in enumerate(self._names):
            components = range(len(self._quantity.labels(track)))
            columns = [places[Value(ValueKind.ROTATION, n, track)] for n in components]
            if readable := self._quantity.stated(name, track, columns):
                stated.append(readable)
        kept = {origin: place for origin, place in places.items() if isinstance(origin, int)}
        old = still_stated(self._recording.table, kept)
        stated += [track for track in old if track.name not in self._names]
        return sorted(stated, key=lambda track: min(track.columns))


def kept_columns(recording: Recording, nested: bool) -> set[int]:
    """The columns of the input that --keep lets through."""
    table, options, selection = recording.table, recording.options, recording.selection
    sources = [selection.source_of(index) for index in range(len(selection.names))]
    visible = {n for n, column in enumerate(table.columns) if nested or not column.hidden}
    others = visible - {index for source in sources if source for index in source.columns}
    if options.isb:
        # The joints stand in for the segments, so those that are not written leave nothing.
        for track in recording.tracks:
            if track not in sources:
                others -= {*track.columns, *(ref.column for ref in track.translation)}
    if options.keep == "time":
        keys = _keys(recording)
        chosen = {n for n in others if n in keys or is_time_or_frame(table.columns[n])}
    else:
        chosen = {"all": visible, "others": others, "none": set()}[options.keep]
    return chosen | set(table.facts.index_columns)


def _keys(recording: Recording) -> set[int]:
    """What --keep time keeps beside the columns that are named like a time or a frame."""
    keys = set()
    if recording.groups:
        keys.add(recording.groups.index)
    if recording.options.time or recording.options.resample:
        keys.update(recording.clock.indices)
    if not recording.table.facts.has_header:
        # A column before unnamed rotations can hardly be anything but their time or frame.
        keys.add(0)
    return keys


def still_stated(table: Table, places: dict[int, int]) -> list[Stated]:
    """The tracks that the input declared, and whose columns have `places` in the output."""
    return [
        old._replace(columns=tuple(places[index] for index in old.columns), position=())
        for old in table.facts.tracks
        if old.is_labelled and len(old.columns) > 1 and all(n in places for n in old.columns)
    ]
