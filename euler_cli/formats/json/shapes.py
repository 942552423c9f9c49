"""Find the records in a JSON document, and remember what stands around them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from euler_cli.cells.column import dotted
from euler_cli.cells.numbers import JSON_NUMBER
from euler_cli.formats.json.values import ROTATION_KEY, Raw, dumps

WHOLE = "(whole document)"
_FRAME_KEY = re.compile(r"(?i)(?:frame|step|f|t)?[ _-]?\d+(?:\.\d+)?|.+\.(?:png|jpe?g|tiff?|exr)")
_SERIES_KEY = re.compile(r"(?i)quat|rotations|orientations|frames|data|samples")
_WRAPPER_DEPTH = 4
# An object with more members than any skeleton has bones is keyed by frame, whatever the keys.
_MOST_BODIES = 1_000
# What stands beside columns is repeated in every row, so it must be short.
_MOST_REPEATED = 2_000
# No JSON text holds a bare NUL, so it can mark where records stood.
_SLOT = Raw("\0")


@dataclass
class Records:
    records: list[Any]
    envelope: list[str] | None = None
    """The document's text before, between and after the records."""
    keys: list[str] | None = None
    """As JSON text, the key under which each record stood."""


def sections_of(document: Any) -> dict[str, tuple[str, ...] | None]:
    """Where records might be, by name, the likeliest first. None is the document as one record."""
    found = sorted(_collections(document, ()), key=lambda item: _promise(*item), reverse=True)
    sections: dict[str, tuple[str, ...] | None] = {dotted(path): path for path, _ in found}
    return sections if isinstance(document, list) and sections else {**sections, WHOLE: None}


def take_records(document: Any, path: tuple[str, ...] | None) -> Records:
    if path is None:
        return Records([document], ["", "\n"])
    value = document
    for key in path:
        value = value[key]
    if (rows := _transposed(value)) is not None:
        return Records(rows)
    if isinstance(value, list):
        return Records(value, _envelope(document, path, [_SLOT] * len(value)))
    groups = {key: item if _is_objects(item) else None for key, item in value.items()}
    pairs = [
        (k, item)
        for k, group in groups.items()
        for item in ([value[k]] if group is None else group)
    ]
    slots = {key: _SLOT if group is None else [_SLOT] * len(group) for key, group in groups.items()}
    keys = [key if re.fullmatch(JSON_NUMBER, key) else dumps(key) for key, _ in pairs]
    return Records([item for _, item in pairs], _envelope(document, path, slots), keys)


def _collections(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, list):
        is_rows = all(item is None or isinstance(item, list | dict) for item in value)
        is_series = bool(path and _SERIES_KEY.search(path[-1]))
        if is_rows and (is_series or not _is_one_matrix(value, named=bool(path))):
            yield path, value
    elif isinstance(value, dict) and value:
        if _is_keyed(value) or _transposed(value) is not None:
            yield path, value
        elif len(path) < _WRAPPER_DEPTH:
            for key, item in value.items():
                yield from _collections(item, (*path, key))


def _promise(path: tuple[str, ...], value: Any) -> tuple[bool, bool, int]:
    first = next(iter(value.values() if isinstance(value, dict) else value), None)
    keys = [*path[-1:], *(first if isinstance(first, dict) else ())]
    return bool(value), any(map(ROTATION_KEY.search, keys)), len(value)


def _is_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _is_keyed(value: dict[str, Any]) -> bool:
    nested = all(item is None or isinstance(item, list | dict) for item in value.values())
    return nested and (len(value) > _MOST_BODIES or all(map(_FRAME_KEY.fullmatch, value)))


def _is_one_matrix(rows: list[Any], named: bool) -> bool:
    """Bare rows of four may as well be quaternions, unless a translation gives them away."""
    numeric = all(isinstance(row, list) and all(type(c) is Raw for c in row) for row in rows)
    if not numeric or len(rows) not in (3, 4) or {len(row) for row in rows} not in ({3}, {4}):
        return False
    if named:
        return True
    lengths = [sum(float(cell) * float(cell) for cell in row) for row in rows]
    is_unit = all(abs(length - 1) < 0.07 for length in lengths)
    if len(rows[0]) == 3:
        return len(rows) == 3 and is_unit
    return len(rows) == 4 and not is_unit and list(map(float, rows[3])) == [0, 0, 0, 1]


def _transposed(value: Any) -> list[dict[str, Any]] | None:
    """The rows of a table stored by columns, as data frames and hand-made files store it."""
    if not isinstance(value, dict) or not value or _is_keyed(value):
        return None
    return _of_split_frame(value) or _of_indexed_columns(value) or _of_listed_columns(value)


def _of_split_frame(value: dict[str, Any]) -> list[dict[str, Any]] | None:
    names, data = value.get("columns"), value.get("data")
    if not (isinstance(names, list) and isinstance(data, list)):
        return None
    if not all(isinstance(row, list) and len(row) == len(names) for row in data):
        return None
    return [dict(zip(map(str, names), row, strict=True)) for row in data]


def _of_indexed_columns(value: dict[str, Any]) -> list[dict[str, Any]] | None:
    first, *others = value.values()
    if not (others and isinstance(first, dict) and all(map(str.isdigit, first))):
        return None
    if not all(isinstance(column, dict) and column.keys() == first.keys() for column in others):
        return None
    return [{name: column[key] for name, column in value.items()} for key in first]


def _of_listed_columns(value: dict[str, Any]) -> list[dict[str, Any]] | None:
    """Not a lone record, whose position and scale are equally long lists too."""
    lists = {key: item for key, item in value.items() if isinstance(item, list)}
    lengths = set(map(len, lists.values()))
    if len(lists) < 2 or len(lengths) > 1 or any(map(_is_objects, lists.values())):
        return None
    grids = {key: item for key, item in lists.items() if isinstance(item[0], list)}
    has_series = any(
        _SERIES_KEY.search(k) or not _is_one_matrix(grid, named=True) for k, grid in grids.items()
    )
    rest = [item for key, item in value.items() if key not in lists]
    if not (has_series or (len(lists) >= 4 and not grids)) or len(dumps(rest)) > _MOST_REPEATED:
        return None
    return [
        {key: item[row] if key in lists else item for key, item in value.items()}
        for row in range(lengths.pop())
    ]


def _envelope(document: Any, path: tuple[str, ...], slots: Any) -> list[str]:
    def replaced(value: Any, rest: tuple[str, ...]) -> Any:
        return {**value, rest[0]: replaced(value[rest[0]], rest[1:])} if rest else slots

    *leading, last = dumps(replaced(document, path)).split(_SLOT)
    return [piece + "\n" for piece in leading] + ["\n" * bool(leading) + last + "\n"]
