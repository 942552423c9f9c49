"""Tables that are stored by columns, as data frames and hand-made files store them."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from euler_cli.cells.column import unique_names
from euler_cli.cells.numbers import JSON_NUMBER
from euler_cli.formats.json.values import Raw, dumps
from euler_cli.meaning.names import mentions_series, spell_rotation

INSTANT = re.compile(r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?|\d{4}-\d\d-\d\d(?:[T ]\d.*)?|-?P\d+DT.*")
"""A key of a pandas index: a number, or a date or duration as ISO 8601 writes it."""
# What stands beside columns is repeated in every row, so it must be short.
_MOST_REPEATED = 2_000

Members = dict[str, Any]


def rows_of_columns(value: Members) -> Callable[[], list[Members]] | None:
    """If this object is a table stored by columns, a function that gives its rows."""
    if _is_split_frame(value):
        return partial(_of_split_frame, value)
    if _is_indexed_columns(value):
        return partial(_of_indexed_columns, value)
    return partial(_of_listed_columns, value) if _is_listed_columns(value) else None


def beside_split_frame(value: Members) -> Members:
    """The members of a table stored by columns that are in none of its rows."""
    if not _is_split_frame(value):
        return {}
    used = ("columns", "data", "index") if _index_of_split(value) else ("columns", "data")
    return {key: item for key, item in value.items() if key not in used and item != []}


def is_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def is_numeric_grid(rows: list[Any]) -> bool:
    """Whether it has the shape of one matrix: three or four rows, of three or four numbers."""
    if len(rows) not in (3, 4) or not all(isinstance(row, list) for row in rows):
        return False
    is_numeric = all(type(cell) is Raw for row in rows for cell in row)
    return is_numeric and {len(row) for row in rows} in ({3}, {4})


def _is_split_frame(value: Members) -> bool:
    """{"columns": [names], "index": [labels], "data": [rows]}"""
    names, data = value.get("columns"), value.get("data")
    if not (isinstance(names, list) and isinstance(data, list)):
        return False
    return all(isinstance(row, list) and len(row) == len(names) for row in data)


def _index_of_split(value: Members) -> list[Any]:
    index = value.get("index")
    return index if isinstance(index, list) and len(index) == len(value["data"]) else []


def _of_split_frame(value: Members) -> list[Members]:
    # The levels of a MultiIndex come as a list.
    levels = (name if isinstance(name, list) else [name] for name in value["columns"])
    names = unique_names(".".join(filter(None, map(str, each))) for each in levels)
    rows = [dict(zip(names, row, strict=True)) for row in value["data"]]
    return _with_index(rows, _index_of_split(value))


def _is_indexed_columns(value: Members) -> bool:
    """{name: {label: cell}}. Labels that are words count only if the names spell a rotation."""
    first, *others = value.values()
    if not (others and isinstance(first, dict)):
        return False
    if not all(isinstance(column, dict) and column.keys() == first.keys() for column in others):
        return False
    is_scalar = not any(isinstance(cell, (list, dict)) for cell in first.values())
    return all(map(INSTANT.fullmatch, first)) or (is_scalar and spell_rotation(tuple(value)))


def _of_indexed_columns(value: Members) -> list[Members]:
    labels = list(next(iter(value.values())))
    rows = [{name: column[label] for name, column in value.items()} for label in labels]
    is_number = re.compile(JSON_NUMBER).fullmatch
    return _with_index(rows, [Raw(label) if is_number(label) else label for label in labels])


def _with_index(rows: list[Members], index: list[Any]) -> list[Members]:
    """The rows, each with its label, unless the index only counts them from 0."""
    if all(label == str(row) for row, label in enumerate(index)):
        return rows
    name = unique_names([*rows[0], "index"])[-1]
    return [{name: label, **row} for label, row in zip(index, rows, strict=True)]


def _is_listed_columns(value: Members) -> bool:
    """{name: [cells]}, but not a lone record, whose position and scale are equally long too."""
    lists = {key: item for key, item in value.items() if isinstance(item, list)}
    lengths = set(map(len, lists.values()))
    if len(lists) < 2 or len(lengths) > 1 or any(map(is_objects, lists.values())):
        return False
    grids = {key: item for key, item in lists.items() if isinstance(item[0], list)}
    has_series = any(mentions_series(k) or not is_numeric_grid(grid) for k, grid in grids.items())
    if not (has_series or (len(lists) >= 4 and not grids)):
        return False
    return len(dumps([item for key, item in value.items() if key not in lists])) <= _MOST_REPEATED


def _of_listed_columns(value: Members) -> list[Members]:
    length = next(len(item) for item in value.values() if isinstance(item, list))
    return [
        {key: item[row] if isinstance(item, list) else item for key, item in value.items()}
        for row in range(length)
    ]
