"""Give each body in a list of structs a column of its own, following it by its name or id."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.compute import pc
from euler_cli.cells.printing import printed
from euler_cli.formats.columnar.contents import Contents
from euler_cli.meaning.names import rotation_sizes, spell_rotation
from euler_cli.notes import warning
from euler_cli.phrases import printable

# The fields that may tell bodies apart, from the surest to the least sure.
_KEYS = [
    r"(?:track|tracking|instance)_?id",
    r"(?:\w+_)?name|body|bone|joint|segment|sensor|link",
    r"(?:\w+_)?(?:id|uid|uuid)|(?:body|bone|joint|sensor|object|tracker)id",
    r"label|key|side",
]


@dataclass(frozen=True)
class _BodyNames:
    key: str | None
    """The field that tells the bodies apart. Without one, their places in the list must do."""
    names: list[str]


def with_bodies_spread(contents: Contents, file: str) -> Contents:
    """Each list of structs with rotations becomes a struct that has a field for each body."""
    changes = {}
    for index, field in enumerate(contents.schema):
        if arrays.is_list(field.type) and _may_hold_rotation(field.type.value_type):
            numbers = _numbers(contents, index, file)
            changes[index] = partial(_spread, numbers=numbers)
    return contents.changed(dict(changes))


def _may_hold_rotation(kind: pa.DataType) -> bool:
    """Whether a struct, at any depth, has the names of a rotation."""
    if not pa.types.is_struct(kind):
        return False
    nested = (field for field in kind if pa.types.is_nested(field.type))
    return spell_rotation(tuple(field.name for field in kind)) or any(
        rotation_sizes(field.name) or _may_hold_rotation(field.type) for field in nested
    )


def _numbers(contents: Contents, index: int, file: str) -> _BodyNames:
    field = contents.schema.field(index)
    lengths = {int(n) for lists in contents.column(index) for n in np.unique(_lengths(lists))}
    longest = max(lengths | {1})
    limits.check_columns(longest * field.type.value_type.num_fields, file)
    keys = [
        child.name
        for pattern in _KEYS
        for child in field.type.value_type
        if re.fullmatch(pattern, child.name.lower()) and not pa.types.is_nested(child.type)
    ]
    for key in keys:
        if names := _distinct_names(contents.column(index), key, longest + limits.ABSENT_BODIES):
            return _BodyNames(key, names)
    if longest > 1 and len(lengths - {0}) > 1:
        contents.notes.append(
            warning(
                f"The lists in {printable(field.name)} differ in length, and no name or id tells "
                "their bodies apart. Each place in the list was taken for one body."
            )
        )
    return _BodyNames(None, [str(place) for place in range(longest)])


def _distinct_names(column: Iterable[pa.Array], key: str, most: int) -> list[str] | None:
    """The values of a field as they first appear; None if they do not tell the bodies apart."""
    names: dict[str, None] = {}
    for lists in column:
        rows, _, bodies = _bodies(lists)
        coded = _names(bodies, key).dictionary_encode()
        names.update(dict.fromkeys(coded.dictionary.to_pylist()))
        if coded.null_count or len(names) > most:
            return None
        pairs = rows * most + arrays.values_of(coded.indices, np.int32)
        if len(np.unique(pairs)) < len(pairs):
            return None
    return list(names)


def _spread(lists: pa.Array, numbers: _BodyNames) -> pa.Array:
    rows, number_of_body, bodies = _bodies(lists)
    if numbers.key is not None:
        found = pc.index_in(
            _names(bodies, numbers.key), value_set=arrays.from_strings(numbers.names)
        )
        number_of_body = arrays.values_of(found, np.int32)
    body_in_number = np.full((len(numbers.names), len(lists)), -1)
    body_in_number[number_of_body, rows] = np.arange(len(bodies))
    children = [bodies.take(arrays.from_numpy(body, body < 0)) for body in body_in_number]
    return pa.StructArray.from_arrays(children, numbers.names, mask=lists.is_null())


def _bodies(lists: pa.Array) -> tuple[NDArray[np.int64], NDArray[np.int64], pa.Array]:
    """The row of each body that is not null, its place in its list, and the bodies themselves."""
    lengths, bodies = _lengths(lists), lists.flatten()
    rows = np.repeat(np.arange(len(lists)), lengths)
    places = np.arange(len(rows)) - (np.cumsum(lengths) - lengths)[rows]
    present = ~arrays.nulls(bodies)
    return rows[present], places[present], bodies.drop_null()


def _lengths(lists: pa.Array) -> NDArray[np.int64]:
    return np.nan_to_num(arrays.to_floats(pc.list_value_length(lists))).astype(np.int64)


def _names(bodies: pa.Array, key: str) -> pa.Array:
    return printed(arrays.plain(bodies.field(key)))
