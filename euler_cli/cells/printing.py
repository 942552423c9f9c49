"""Cells of any origin as plain text, or as JSON text."""

import json
import math
from typing import Any

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind
from euler_cli.cells.compute import pc
from euler_cli.cells.decimals import without_exponents
from euler_cli.cells.numbers import JSON_NUMBER


def as_text(cells: pa.Array, origin: CellKind) -> pa.Array:
    """Strings, empty where a value is missing."""
    if origin is CellKind.JSON:
        return arrays.filled(unquoted(cells), "")
    return arrays.filled(_printed(arrays.plain(cells)), "") if origin is CellKind.TYPED else cells


def as_json(cells: pa.Array, origin: CellKind) -> pa.Array:
    """JSON text; null only where a JSON record lacked the key."""
    if origin is CellKind.JSON:
        return cells
    if origin is CellKind.TYPED:
        return arrays.filled(_typed_json(arrays.plain(cells)), "null")
    if origin is CellKind.TEXT:
        is_number = arrays.matches(cells, f"^(?:{JSON_NUMBER})?$")
        if is_number.false_count:
            cells = pc.if_else(is_number, cells, _quoted(cells))
    is_empty = pc.equal(cells, arrays.text(""))
    return pc.if_else(is_empty, arrays.text("null"), cells) if is_empty.true_count else cells


def unquoted(cells: pa.Array) -> pa.Array:
    """JSON text with its strings decoded, and its nulls null."""
    characters = arrays.characters(cells)
    if b"null" in characters:
        cells = arrays.nulled(cells, pc.equal(cells, arrays.text("null")))
    if b'"' not in characters:
        return cells
    is_string = pc.starts_with(cells, '"')
    inner = pc.if_else(is_string, pc.utf8_slice_codeunits(cells, 1, -1), cells)
    escaped = pc.and_(is_string, pc.match_substring(cells, "\\"))
    return arrays.rewritten(inner, escaped, lambda cell: json.loads(f'"{cell}"'))


def _printed(cells: pa.Array) -> pa.Array:
    kind = cells.type
    if pa.types.is_floating(kind):
        wide = cells.cast(pa.float32()) if kind == pa.float16() else cells
        return without_exponents(wide.cast(pa.string()), "e+")
    if pa.types.is_nested(kind):
        values = cells.to_pylist()
        return arrays.from_strings([None if v is None else _dumped(_jsonable(v)) for v in values])
    try:
        return cells.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return arrays.from_strings(
            [v if v is None else str(_jsonable(v)) for v in cells.to_pylist()]
        )


def _typed_json(cells: pa.Array) -> pa.Array:
    printed, types = _printed(cells), pa.types
    if types.is_floating(cells.type):
        return arrays.nulled(printed, arrays.matches(printed, "nan|inf"))
    bare = (types.is_integer, types.is_decimal, types.is_boolean, types.is_nested)
    return printed if any(is_a(cells.type) for is_a in bare) else _quoted(printed)


def _quoted(strings: pa.Array) -> pa.Array:
    special = arrays.matches(strings, r'["\\\x00-\x1f]')
    return arrays.joined('"', arrays.rewritten(strings, special, lambda s: _dumped(s)[1:-1]), '"')


def _dumped(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=str)


def _jsonable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.hex() if isinstance(value, bytes) else value
