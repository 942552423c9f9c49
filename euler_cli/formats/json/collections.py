"""Find the records in a document."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from euler_cli.cells.column import dotted
from euler_cli.cells.numbers import JSON_NUMBER
from euler_cli.formats.json.records import columnwise
from euler_cli.formats.json.records.hints import holds_rotation
from euler_cli.formats.json.streaming.long_list import LongList
from euler_cli.formats.json.values import Raw
from euler_cli.meaning import fit, row_keys, statements
from euler_cli.meaning.names import mentions_pose, mentions_series

Keys = tuple[str | int, ...]
"""The way to a value. A number is the place of the only object in a list."""

WHOLE = "(whole document)"
_WRAPPER_DEPTH = 4
_RECORDS_SAMPLED = 100
_MOST_NUMBERS_IN_POSE = 16


@dataclass
class Records:
    """The records of one section, and the document that they came from."""

    records: list[Any]
    document: Any
    path: Keys | None
    """Where they stand in the document. None if the whole document is the one record."""
    keys: list[str] | None = None
    """If they stand in an object and not in a list, the key of each."""

    def stated_rate(self) -> float | None:
        """The frame rate that the nearest setting in the objects round the records gives."""
        path = self.path or ()
        wrappers = (value_at(self.document, path[:depth]) for depth in range(len(path), -1, -1))
        rates = (
            statements.rate_of_setting(key, float(value))
            for wrapper in wrappers
            if isinstance(wrapper, dict)
            for key, value in wrapper.items()
            if type(value) is Raw and re.fullmatch(JSON_NUMBER, value)
        )
        return next(filter(None, rates), None)


def sections_of(document: Any) -> dict[str, Keys | None]:
    """Where records might be, by name, the likeliest first. None is the document as one record."""
    if has_table_schema(document):
        return {"data": ("data",)}
    found = sorted(_collections(document, ()), key=lambda item: _promise(*item), reverse=True)
    outermost = "(whole list)" if isinstance(document, list) and len(found) > 1 else ""
    sections: dict[str, Keys | None] = {dotted(path) or outermost: path for path, _ in found}
    return sections if isinstance(document, list) and sections else {**sections, WHOLE: None}


def has_table_schema(document: Any) -> bool:
    """Whether a schema lists the keys of the records, as pandas writes with orient="table"."""
    if not (isinstance(document, dict) and columnwise.is_objects(document.get("data"))):
        return False
    schema = document.get("schema")
    fields = schema.get("fields") if isinstance(schema, dict) else None
    return columnwise.is_objects(fields) and all(
        isinstance(f.get("name"), str) for f in fields or ()
    )


def value_at(document: Any, path: Keys) -> Any:
    for key in path:
        document = document[key]
    return document


def take_records(document: Any, path: Keys | None) -> Records:
    if path is None:
        return Records([document], document, None)
    value = value_at(document, path)
    if isinstance(value, list):
        return Records(value, document, path)
    if not _is_keyed(value, path) and (rows := columnwise.rows_of_columns(value)):
        return Records(rows(), document, path)
    # Under each key stands one record, or a list of them.
    records: list[Any] = []
    keys: list[str] = []
    for key, item in value.items():
        group = item if columnwise.is_objects(item) else [item]
        records += group
        keys += [key] * len(group)
    return Records(records, document, path, keys)


def _collections(value: Any, path: Keys) -> Iterator[tuple[Keys, Any]]:
    if isinstance(value, list):
        is_rows = all(item is None or isinstance(item, (list, dict)) for item in value)
        is_series = mentions_series(_last_key(path))
        if is_rows and (is_series or not _is_one_matrix(value, named=bool(path))):
            yield path, value
            yield from _keyed_in_lone_record(value, path)
    elif isinstance(value, dict) and value:
        if _is_keyed(value, path) or columnwise.rows_of_columns(value):
            yield path, value
        elif len(path) < _WRAPPER_DEPTH:
            for key, item in value.items():
                yield from _collections(item, (*path, key))


def _keyed_in_lone_record(items: list[Any], path: Keys) -> Iterator[tuple[Keys, Any]]:
    """The keyed rows that a list of one object wraps. Lists in it are the bodies of one frame."""
    if isinstance(items, LongList) or len(items) != 1 or not isinstance(items[0], dict):
        return
    for inner, value in _collections(items[0], (*path, 0)):
        is_several = isinstance(value, dict) and len(value) > 1
        is_rows = is_several and _is_keyed(value, inner) and holds_rotation(_sample(value))
        if is_rows and not row_keys.names_bodies(_last_key(inner)):
            yield inner, value


def _promise(path: Keys, value: Any) -> tuple[bool, bool, bool, bool, int]:
    """The rank of a collection.

    A take with rotations comes first, so that no lone or constant record beats it. Then comes a
    rotation in plain sight, then one deeper down, and then length.
    """
    sample = _sample(value)
    keys = [_last_key(path), *(sample[0] if sample and isinstance(sample[0], dict) else ())]
    is_named = any(map(mentions_pose, keys))
    is_deeper = not is_named and any(isinstance(r, dict) and holds_rotation(r) for r in sample)
    length = value.extent.counts[-1] if isinstance(value, LongList) else len(value)
    varies = isinstance(value, LongList) or any(record != sample[0] for record in sample[1:])
    is_take = varies and (is_named or is_deeper)
    return bool(value), is_take, is_named, is_deeper, length


def _sample(value: Any) -> list[Any]:
    """The first records of a list or of an object."""
    return list(islice(value.values() if isinstance(value, dict) else value, _RECORDS_SAMPLED))


def _last_key(path: Keys) -> str:
    return next((key for key in reversed(path) if isinstance(key, str)), "")


def _is_keyed(value: dict[str, Any], path: Keys) -> bool:
    """Whether each member of an object is a row, or the rows of one frame."""
    if not all(item is None or isinstance(item, (list, dict)) for item in value.values()):
        return False
    is_frames = all(row_keys.is_frame_key(k) or columnwise.INSTANT.fullmatch(k) for k in value)
    return is_frames or len(value) > row_keys.MOST_BODIES or _is_numbered_rows(value, path)


def _is_numbered_rows(value: dict[str, Any], path: Keys) -> bool:
    """Whether names such as view_000 each hold one pose, and no body, column or whole take."""
    if not row_keys.may_count_rows(value) or len(path) > _WRAPPER_DEPTH:
        return False
    key, first = next(((key, item) for key, item in value.items() if item), ("", None))
    is_pose = isinstance(first, list) and row_keys.count_poses(value, len(first))
    is_sure = is_pose or row_keys.surely_count_rows(value)
    if not is_sure and (
        row_keys.names_bodies(_last_key(path)) or columnwise.rows_of_columns(value)
    ):
        return False
    inner = list(_collections(first, (*path, key)))
    if isinstance(first, list):
        return is_sure and not inner and len(first) <= _MOST_NUMBERS_IN_POSE
    has_take = any(
        any(_promise(place, records)[1:4]) and not row_keys.names_bodies(_last_key(place))
        for place, records in inner
    )
    return not has_take and (is_sure or holds_rotation(_sample(value)))


def _is_one_matrix(rows: list[Any], named: bool) -> bool:
    """Whether the rows are one matrix. Bare rows of four may as well be quaternions."""
    if not columnwise.is_numeric_grid(rows):
        return False
    grid = np.array([list(map(float, row)) for row in rows]).clip(-2, 2)
    has_unit_rows = bool(fit.are_unit(grid.T).all())
    may_be_quaternions = grid.shape[1] == 4 and has_unit_rows and not fit.is_trivial(grid)
    if named and not may_be_quaternions:
        return True
    if grid.shape[1] == 3:
        return len(grid) == 3 and has_unit_rows
    if has_unit_rows and fit.is_trivial(grid):
        # These are as likely half turns about the axes.
        return False
    is_rotation = bool(fit.are_orthonormal(grid[None])[0])
    if len(grid) == 3:
        return is_rotation
    has_border = bool(fit.are_borders(np.array([grid[3], grid[:, 3]])).any())
    return has_border and (is_rotation or not has_unit_rows)
