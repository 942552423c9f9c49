"""JSON values whose numbers keep their characters, and records flattened into leaves."""

import json
import re
from json.encoder import encode_basestring
from typing import Any

from euler_cli import limits
from euler_cli.cells.column import Path, positional_names
from euler_cli.errors import EulerError

ROTATION_KEY = re.compile(r"(?i)rot|quat|orient|matrix|transform|pose|^q?_?w$|^[qr]$|_r_")


class Raw(str):
    """Text that is JSON already."""

    __slots__ = ()


DECODER = json.JSONDecoder(parse_float=Raw, parse_int=Raw, parse_constant=Raw)
_WORDS = {None: "null", True: "true", False: "false"}


def too_deep(place: str) -> EulerError:
    return EulerError(
        f"{place}: the JSON is nested deeper than the limit of {limits.JSON_DEPTH} levels.",
        "Extract the records into a flatter file.",
    )


def dumps(value: Any, depth: int = 0) -> str:
    """Compact JSON. Raises RecursionError past the limit on nesting."""
    kind = type(value)
    if kind is Raw:
        return str(value)
    if kind is str:
        return str(encode_basestring(value))
    if kind not in (list, dict):
        return _WORDS[value]
    if depth >= limits.JSON_DEPTH:
        raise RecursionError
    if kind is list:
        return f"[{','.join([v if type(v) is Raw else dumps(v, depth + 1) for v in value])}]"
    pairs = [f"{encode_basestring(key)}:{dumps(item, depth + 1)}" for key, item in value.items()]
    return f"{{{','.join(pairs)}}}"


def flatten(record: Any) -> dict[Path, str]:
    """The JSON text of each leaf, in the order of the file. A bare array is a row of cells."""
    if type(record) is list:
        is_grid = all(type(row) is list and len(row) == len(record[0]) for row in record)
        cells = [cell for row in record for cell in row] if is_grid else record
        record = dict(zip(positional_names(len(cells)), cells, strict=True))
    elif type(record) is not dict:
        record = {} if record is None else {"value": record}
    leaves: dict[Path, str] = {}
    _add_leaves(record.items(), (), leaves)
    return leaves


def _add_leaves(items: Any, path: Path, leaves: dict[Path, str]) -> None:
    if len(path) >= limits.JSON_DEPTH:
        raise RecursionError
    for key, value in items:
        kind = type(value)
        if kind is Raw:
            leaves[*path, key] = value
        elif kind is dict and value:
            _add_leaves(value.items(), (*path, key), leaves)
        elif kind is list and _holds_bodies(value):
            _add_leaves(enumerate(value), (*path, key), leaves)
        else:
            leaves[*path, key] = dumps(value, len(path) + 1)


def _holds_bodies(items: list[Any]) -> bool:
    """A list of objects with rotations, such as bones. Any other list stays one cell."""
    if not items or any(type(item) is not dict for item in items):
        return False
    return any(map(ROTATION_KEY.search, items[0]))
