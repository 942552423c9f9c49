"""The columns of the output: which pass through, and where the new ones stand."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from euler_cli.cells.column import CellKind, Column, Path, Ref, dotted, packed_refs
from euler_cli.cells.table import Stated
from euler_cli.convert.quantities import Quantity
from euler_cli.errors import EulerError, UsageError
from euler_cli.motion.recording import Recording
from euler_cli.phrases import printable
from euler_cli.tracks.clock_columns import is_time_or_frame
from euler_cli.tracks.track import Track


class Value(NamedTuple):
    """One computed column."""

    component: int
    track: int


Origin = int | Value | Ref
"""A column of the input, a computed one, or a number that shared a cell with a rotation."""


@dataclass(frozen=True)
class Arrangement:
    columns: list[Column]
    origins: list[Origin]
    stated: list[Stated]

    @property
    def kept(self) -> list[int]:
        return [origin for origin in self.origins if isinstance(origin, int)]

    @property
    def needed(self) -> set[int]:
        """The columns of the input that must come along with each batch."""
        return {*self.kept, *(origin.column for origin in self.origins if isinstance(origin, Ref))}


def arrange(
    recording: Recording, quantity: Quantity, output_format: str, nested: bool
) -> Arrangement:
    return _Arranger(recording, quantity, output_format, nested).arrangement()


class _Arranger:
    def __init__(
        self, recording: Recording, quantity: Quantity, output_format: str, nested: bool
    ) -> None:
        self._recording = recording
        self._quantity = quantity
        self._format = output_format
        self._nested = nested
        self._keep = recording.options.keep
        self._columns = recording.table.columns
        selection = recording.selection
        self._names = selection.names
        self._sources = [selection.source_of(index) for index in range(len(self._names))]
        self._parents = [self._parent(source) for source in self._sources]
        self._siblings = Counter(self._parents)

    def arrangement(self) -> Arrangement:
        new: dict[int, list[tuple[Column, Origin]]] = defaultdict(list)
        for track, source in enumerate(self._sources):
            for place, pair in zip(self._places(track, source), self._computed(track), strict=True):
                new[place].append(pair)
        for place, leftover in self._leftovers():
            new[place].append(leftover)
        kept = self._kept()
        pairs: list[tuple[Column, Origin]] = []
        for index, column in enumerate(self._columns):
            if index in kept:
                pairs.append(
                    (column if self._nested else replace(column, path=(column.name,)), index)
                )
            pairs += new[index]
        pairs += new[len(self._columns)]
        self._refuse_clashes([column for column, _ in pairs])
        columns, origins = zip(*pairs, strict=True)
        return Arrangement(list(columns), list(origins), self._stated(origins))

    def _kept(self) -> set[int]:
        visible = {n for n, column in enumerate(self._columns) if self._nested or not column.hidden}
        if self._keep == "all":
            return visible
        if self._keep == "none":
            return set()
        others = visible - {index for source in self._sources if source for index in source.columns}
        if self._keep == "others":
            return others
        # A column before unnamed rotations can hardly be anything but their time or frame.
        groups = self._recording.groups
        keys = (groups.index if groups else None, None if self._recording.table.has_header else 0)
        return {n for n in others if n in keys or is_time_or_frame(self._columns[n])}

    def _places(self, track: int, source: Track | None) -> list[int]:
        """For each of a track's new columns, the input column that it follows or replaces."""
        count = len(self._quantity.labels(track))
        if source is None or self._keep in ("time", "none"):
            return [len(self._columns)] * count
        if self._format == "bvh":
            return source.columns
        return [source.columns[-1 if self._keep == "all" else 0]] * count

    def _parent(self, source: Track | None) -> Path:
        """In JSON, a track's angles stand in the object that held its components."""
        in_place = self._format in ("json", "jsonl") and self._recording.options.keeps_others
        return self._columns[source.columns[0]].path[:-1] if source and in_place else ()

    def _column(self, track: int, label: str) -> Column:
        name, parent = "_".join(filter(None, [self._names[track], label])), self._parents[track]
        if parent and self._siblings[parent] == 1:
            return Column(name, CellKind.COMPUTED, (*parent, label))
        return Column(name, CellKind.COMPUTED, (*parent, name.removeprefix(dotted(parent) + ".")))

    def _computed(self, track: int) -> list[tuple[Column, Origin]]:
        labels, options = self._quantity.labels(track), self._recording.options
        if options.names:
            count = len(labels) - 2 * options.diagnostics
            names = list(options.names)
            if options.solution == "both" and len(names) == 3:
                names += [f"{name}_alt" for name in names]
            if len(names) != count:
                raise UsageError(
                    f"--names gives {len(options.names)} names for {count} columns.",
                    f"Give one for each of {','.join(labels[:count])}.",
                )
            labels[:count] = names
            if len(self._names) == 1 and not self._parents[track]:
                return [
                    (Column(n, CellKind.COMPUTED, (n,)), Value(c, 0)) for c, n in enumerate(labels)
                ]
        return [(self._column(track, label), Value(n, track)) for n, label in enumerate(labels)]

    def _leftovers(self) -> Iterator[tuple[int, tuple[Column, Origin]]]:
        """A translation packed in one cell with its rotation must not be lost with that cell."""
        packed = [(n, s) for n, s in enumerate(self._sources) if s and s.refs[0].size > 1]
        used = {ref for _, source in packed for ref in (*source.refs, *source.border)}
        taken = [column.name for column in self._columns] if packed else []
        for track, source in packed if self._keep == "others" else ():
            cell = self._columns[source.refs[0].column]
            for ref in packed_refs(source.refs[0].column, source.refs[0].size):
                if ref in used:
                    continue
                used.add(ref)
                label = f"{cell.path[-1]}[{ref.element}]"
                column = Column(
                    f"{cell.name}[{ref.element}]", CellKind.COMPUTED, (*self._parents[track], label)
                )
                if ref in source.translation:
                    moved = self._column(track, "t" + "xyz"[source.translation.index(ref)])
                    column = column if moved.name in taken else moved
                yield ref.column, (column, ref)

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
        values: dict[int, list[int]] = defaultdict(list)
        for place, origin in enumerate(origins):
            if isinstance(origin, Value):
                values[origin.track].append(place)
        stated = [self._quantity.stated(name, n, values[n]) for n, name in enumerate(self._names)]
        # Tracks that the input declared, and that pass through, stay declared.
        places = {origin: place for place, origin in enumerate(origins) if isinstance(origin, int)}
        for old in self._recording.table.stated or ():
            if (
                old.name not in self._names
                and len(old.columns) > 1
                and places.keys() >= set(old.columns)
            ):
                stated.append(replace(old, columns=tuple(places[index] for index in old.columns)))
        return sorted(stated, key=lambda track: min(track.columns))
