"""Cells of any origin as plain text, or as JSON text."""

import json
import math
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind
from euler_cli.cells.compute import as_strings, pc
from euler_cli.cells.decimals import without_exponents
from euler_cli.cells.numbers import JSON_NUMBER

_DECIMALS_OF_UNIT = {"s": 0, "ms": 3, "us": 6, "ns": 9}
_INFINITIES = {2**63 - 1: "infinity", 1 - 2**63: "-infinity"}


def as_text(cells: pa.Array, origin: CellKind) -> pa.Array:
    """Strings, empty where a value is missing."""
    if origin is CellKind.JSON:
        return arrays.filled(unquoted(cells), "")
    return arrays.filled(printed(arrays.plain(cells)), "") if origin is CellKind.TYPED else cells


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


def printed(cells: pa.Array) -> pa.Array:
    """Typed values as strings, with their nulls. Bytes become hexadecimal."""
    kind = cells.type
    if pa.types.is_duration(kind):
        return _hours_minutes_seconds(cells)
    if arrays.is_bytes(kind):
        return arrays.from_strings([_jsonable(cell) for cell in cells.to_pylist()])
    if pa.types.is_floating(kind):
        wide = cells.cast(pa.float32()) if kind == pa.float16() else cells
        return without_exponents(wide.cast(pa.string()), "e+")
    if pa.types.is_nested(kind):
        values = cells.to_pylist()
        return arrays.from_strings([None if v is None else _dumped(_jsonable(v)) for v in values])
    try:
        return _dates_and_times(cells) if pa.types.is_timestamp(kind) else as_strings(cells)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return arrays.from_strings(
            [v if v is None else str(_jsonable(v)) for v in cells.to_pylist()]
        )


def _dates_and_times(stamps: pa.Array) -> pa.Array:
    """DuckDB stores infinity as the largest count there is, which Arrow cannot print."""
    text, ticks = stamps.cast(pa.string()), arrays.values_of(stamps, np.int64)
    for count, word in _INFINITIES.items():
        if (found := (ticks == count) & ~arrays.nulls(stamps)).any():
            text = pc.if_else(arrays.from_numpy(found), arrays.text(word), text)
    return text


def _hours_minutes_seconds(durations: pa.Array) -> pa.Array:
    """As 00:00:01.500, which pandas, DuckDB and spreadsheets read. A bare count has no unit."""
    decimals = _DECIMALS_OF_UNIT[durations.type.unit]
    ticks, missing = arrays.values_of(durations, np.int64), arrays.nulls(durations)
    seconds, fraction = np.divmod(np.abs(ticks), 10**decimals)

    def digits(values: NDArray[np.int64], width: int) -> pa.Array:
        return pc.ascii_lpad(arrays.from_numpy(values, missing).cast(pa.string()), width, "0")

    sign = pc.if_else(arrays.from_numpy(ticks < 0), arrays.text("-"), arrays.text(""))
    hours, minutes = digits(seconds // 3600, 2), digits(seconds // 60 % 60, 2)
    whole = arrays.joined(sign, hours, ":", minutes, ":", digits(seconds % 60, 2))
    return arrays.joined(whole, ".", digits(fraction, decimals)) if decimals else whole


def _typed_json(cells: pa.Array) -> pa.Array:
    text, types = printed(cells), pa.types
    if types.is_floating(cells.type):
        return arrays.nulled(text, arrays.matches(text, "nan|inf"))
    bare = (types.is_integer, types.is_decimal, types.is_boolean, types.is_nested)
    return text if any(is_a(cells.type) for is_a in bare) else _quoted(text)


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
