"""Turn decoded messages into rows: one for each message, or for each element of a list in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import dotted
from euler_cli.cells.facts import Stated
from euler_cli.formats.binary_table import Heading, Values, arrow_type
from euler_cli.formats.ros.fields import TIME, Flat, Leaf, Names, attribute

Row = tuple[Any, ...]
FieldValues = Sequence[Sequence[Any]]
"""Rows turned round: for each place in a row, its values."""

RECORDED, MESSAGE_NUMBER = 0, 1
"""The two fields that every row starts with."""
_NUMPY_TYPES = {"byte": "int16", "char": "int16", "octet": "uint8", "wchar": "uint16"}


@dataclass(frozen=True)
class _Level:
    """A message, or an element of a list on the way to the quaternions."""

    values: Callable[[Any], Row]
    elements: Callable[[Any], list[Any]] | None
    element_names: Callable[[Any], list[str]] | None


class RowMaker:
    """The columns of one chain of lists through a type of message."""

    def __init__(self, flat: Flat, chain: tuple[Names, ...]) -> None:
        self.headings: list[Heading] = []
        self.stated: list[Stated] = []
        self.left_out: list[str] = []
        self.own: dict[str, int] = {}
        """The columns of the innermost level, by their names within it."""
        self.stamps: list[int] = []
        """The columns of stamps, and of a trajectory's times, from the outermost."""
        self.index_columns: list[int] = []
        self.name_column: int | None = None
        self._makers: list[Callable[[FieldValues], Values]] = []
        self._levels: list[_Level] = []
        self._field_count = 2
        self._add(Heading("bag_time_ns", pa.int64(), "ns"), partial(_numbers, RECORDED, "int64"))
        if chain:
            self._add(Heading("message", pa.int64()), partial(_numbers, MESSAGE_NUMBER, "int64"))
        prefix: Names = ()
        for step in chain:
            self._add_level(flat, prefix, step)
            # Where the message is nothing but its list, as on /tf, the list's name tells nothing.
            prefix = (*prefix, *step) if flat.leaves or prefix else ()
            self._add_place_in_list(prefix, flat.element_names.get(step))
            flat = flat.lists[step]
        self._add_level(flat, prefix, None)
        self._state_poses(flat)

    def add_rows(self, message: Any, row: Row, rows: list[Row], depth: int = 0) -> None:
        """Add the rows of a message, each starting with `row`."""
        level = self._levels[depth]
        row += level.values(message)
        if level.elements is None:
            rows.append(row)
            return
        names = level.element_names(message) if level.element_names else None
        for index, element in enumerate(level.elements(message)):
            place = (
                (index,) if names is None else (index, names[index] if index < len(names) else "")
            )
            self.add_rows(element, row + place, rows, depth + 1)

    def column(self, fields: FieldValues, index: int) -> Values:
        return self._makers[index](fields)

    def _add(self, heading: Heading, maker: Callable[[FieldValues], Values]) -> int:
        self.headings.append(heading)
        self._makers.append(maker)
        return len(self.headings) - 1

    def _add_level(self, flat: Flat, prefix: Names, step: Names | None) -> None:
        self.own = {}
        for leaf in flat.leaves:
            self._add_leaf(leaf, prefix)
            self._field_count += len(leaf.attributes)
        unused = [*flat.left_out, *(path for path in flat.lists if path != step)]
        self.left_out += [dotted((*prefix, *path)) for path in unused]
        values = _getter([name for leaf in flat.leaves for name in leaf.attributes])
        names = flat.element_names.get(step or ())
        self._levels.append(
            _Level(
                values,
                attrgetter(attribute(step)) if step else None,
                attrgetter(attribute(names)) if names else None,
            )
        )

    def _add_place_in_list(self, prefix: Names, names: Names | None) -> None:
        heading = _heading((*prefix, "element"), pa.int64())
        self.index_columns.append(self._add(heading, partial(_numbers, self._field_count, "int64")))
        self._field_count += 1
        if names:
            heading = _heading((*prefix, names[-1]), pa.string())
            self.name_column = self._add(heading, partial(_strings, self._field_count))
            self._field_count += 1

    def _add_leaf(self, leaf: Leaf, prefix: Names) -> None:
        *outer, name = (*prefix, *leaf.path)
        field, dtype = self._field_count, _NUMPY_TYPES.get(leaf.type, leaf.type)
        self.own[dotted(leaf.path)] = len(self.headings)
        if leaf.type == TIME:
            heading = _heading((*outer, f"{name}_ns"), pa.int64(), "ns")
            column = self._add(heading, partial(_nanoseconds, field, leaf.time_parts))
            if name in ("stamp", "timestamp", "time_from_start"):
                self.stamps.append(column)
        elif "string" in leaf.type:
            self._add(_heading((*outer, name), pa.string()), partial(_strings, field))
        elif leaf.length is None:
            self._add(_heading((*outer, name), arrow_type(dtype)), partial(_numbers, field, dtype))
        elif leaf.length == 0:
            heading = _heading((*outer, name), pa.list_(arrow_type(dtype)))
            self._add(heading, partial(_lists, field, dtype))
        for element in range(leaf.length or 0):
            heading = _heading((*outer, f"{name}[{element}]"), arrow_type(dtype))
            self._add(heading, partial(_elements, field, dtype, element))

    def _state_poses(self, flat: Flat) -> None:
        for quaternion, position in flat.poses:
            # A lone quaternion needs no name, and `hand.orientation` needs only `hand`.
            is_wrapped = quaternion[-1:] in (("orientation",), ("rotation",)) and quaternion[:-1]
            name = dotted(quaternion[:-1] if is_wrapped else quaternion)
            self.stated.append(
                Stated(
                    name if len(flat.poses) > 1 else "",
                    "quat",
                    tuple(self.own[dotted((*quaternion, axis))] for axis in "wxyz"),
                    position=tuple(self.own[dotted((*position, a))] for a in "xyz")
                    if position
                    else (),
                )
            )


def _heading(path: Names, kind: pa.DataType, unit: str = "") -> Heading:
    return Heading(dotted(path), kind, unit, path)


def _getter(names: list[str]) -> Callable[[Any], Row]:
    """A function that gives these attributes as a tuple, even if there are fewer than two."""
    if len(names) > 1:
        return attrgetter(*names)
    getters = [attrgetter(name) for name in names]
    return lambda message: tuple(get(message) for get in getters)


def _numbers(field: int, dtype: str, fields: FieldValues) -> Values:
    return np.fromiter(fields[field], dtype, len(fields[field]))


def _nanoseconds(field: int, part_types: tuple[str, str], fields: FieldValues) -> Values:
    """Whole times, from seconds and nanoseconds whose 32 bits are read as these types."""
    seconds, nanoseconds = (
        np.array(fields[place], np.int64).astype(dtype).astype(np.int64)
        for place, dtype in enumerate(part_types, field)
    )
    return seconds * 1_000_000_000 + nanoseconds


def _strings(field: int, fields: FieldValues) -> Values:
    return arrays.from_strings(fields[field])


def _elements(field: int, dtype: str, element: int, fields: FieldValues) -> Values:
    return np.array(fields[field], dtype)[:, element]


def _lists(field: int, dtype: str, fields: FieldValues) -> Values:
    bounds = np.cumsum([0, *map(len, fields[field])], dtype=np.int32)
    values = np.concatenate(fields[field], dtype=dtype)
    return pa.ListArray.from_arrays(arrays.from_numpy(bounds), arrays.from_numpy(values))
