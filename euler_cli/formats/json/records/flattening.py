"""Flatten one record into its leaves: the values that become cells."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from euler_cli import limits
from euler_cli.cells.column import Path, positional_names
from euler_cli.formats.json.records.hints import holds_rotation
from euler_cli.formats.json.values import Raw, dumps, too_deep
from euler_cli.meaning.bodies import Lineup, Numbering, lineup_of
from euler_cli.meaning.names import mentions_pose


@dataclass(slots=True)
class FlatRecord:
    """One record, flattened."""

    leaves: dict[Path, str] = field(default_factory=dict)
    """The JSON text of each leaf, in the order of the file."""
    orders: dict[Path, str] = field(default_factory=dict)
    """For each list that was opened, the indices of its items in order, as in "1,0"."""
    lineups: dict[Path, Lineup] = field(default_factory=dict)
    """Who is in each list of bodies that has no numbering yet."""
    ids: list[Path] = field(default_factory=list)
    """The leaves whose values decide where other leaves go."""
    doubts: list[Path] = field(default_factory=list)
    """The lists in which an index may hold another body than before."""


def without_indices(path: Path) -> Path:
    """The same for the `bones` of every person in a list of people."""
    return tuple(0 if isinstance(key, int) else key for key in path)


def titled(path: Path) -> Path:
    """The bodies of a record that is a bare list are named as the cells of a bare array are."""
    return (f"col{path[0] + 1}", *path[1:]) if isinstance(path[0], int) else path


@dataclass(frozen=True)
class Flattener:
    """A list is one leaf, unless it holds bodies. Then each body has leaves of its own."""

    body_lists: frozenset[Path] = frozenset()
    """The lists that hold a rotation in any record, by their paths without indices."""
    numberings: dict[Path, Numbering] = field(default_factory=dict)

    def flatten(self, record: Any, place: str) -> FlatRecord:
        flat = FlatRecord()
        try:
            self._add_record(record, flat)
        except RecursionError:
            raise too_deep(place) from None
        limits.check_columns(len(flat.leaves), place)
        return flat

    def _add_record(self, record: Any, flat: FlatRecord) -> None:
        if type(record) is dict:
            self._add_members(record.items(), (), flat)
        elif type(record) is not list:
            self._add_members([] if record is None else [("value", record)], (), flat)
        elif all(item is None or type(item) is dict for item in record) and self._holds(record, ()):
            self._add_bodies(record, (), flat)
        else:
            # A bare array is a row of cells, and so is a bare matrix.
            is_grid = all(type(row) is list and len(row) == len(record[0]) for row in record)
            cells = [cell for row in record for cell in row] if is_grid else record
            self._add_members(zip(positional_names(len(cells)), cells, strict=True), (), flat)

    def _add_members(
        self, members: Iterable[tuple[Any, Any]], path: Path, flat: FlatRecord
    ) -> None:
        if len(path) >= limits.JSON_DEPTH:
            raise RecursionError
        leaves = flat.leaves
        for key, value in members:
            kind = type(value)
            if kind is Raw:
                leaves[*path, key] = value
            elif kind is dict and value:
                self._add_members(value.items(), (*path, key), flat)
            elif kind is list and value:
                self._add_list(value, (*path, key), flat)
            else:
                leaves[*path, key] = dumps(value, len(path) + 1)

    def _add_list(self, items: list[Any], path: Path, flat: FlatRecord) -> None:
        is_numbers = type(items[0]) is Raw and type(items[-1]) is Raw
        if not is_numbers and self._holds(items, path):
            self._add_bodies(items, path, flat)
        elif all(type(item) is dict for item in items) and any(map(mentions_pose, items[0])):
            # Its keys may yet name a rotation, so it gets columns, but no body is followed in it.
            self._add_items(items, range(len(items)), path, flat)
        else:
            flat.leaves[path] = dumps(items, len(path))

    def _holds(self, items: list[Any], path: Path) -> bool:
        return without_indices(path) in self.body_lists or holds_rotation(items, len(path))

    def _add_bodies(self, items: list[Any], path: Path, flat: FlatRecord) -> None:
        numbering = self.numberings.get(path)
        indices = list(range(len(items)))
        if numbering and numbering.is_doubtful:
            flat.doubts.append(path)
        else:
            lineup = lineup_of(items)
            if numbering:
                indices, is_sure = numbering.indices_of(lineup)
                if not is_sure:
                    flat.doubts.append(path)
            else:
                flat.lineups[path] = lineup
            keys = [numbering.key] if numbering and numbering.key else lineup.ids
            flat.ids += [(*path, index, *key) for key in keys for index in indices]
        self._add_items(items, indices, path, flat)

    def _add_items(
        self, items: list[Any], indices: Iterable[int], path: Path, flat: FlatRecord
    ) -> None:
        if path:
            flat.orders[path] = ",".join(map(str, indices))
        self._add_members(zip(indices, items, strict=True), path, flat)
