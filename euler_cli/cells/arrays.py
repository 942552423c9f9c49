"""Move values between NumPy, Python and Arrow, by way of their buffers.

`pa.array`, `pa.scalar` and `to_numpy` import pandas, which takes longer than most conversions.
So does a compute function given a plain Python value: pass `text(...)` instead.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells.compute import as_float64, dictionary_encoded, pc, take
from euler_cli.rotation.types import Bools

_LISTS = (
    pa.ListType,
    pa.LargeListType,
    pa.FixedSizeListType,
    pa.ListViewType,
    pa.LargeListViewType,
)


def from_numpy(values: NDArray[Any], missing: Bools | None = None) -> pa.Array:
    data = _bitmap(values) if values.dtype == bool else pa.py_buffer(np.ascontiguousarray(values))
    validity = _bitmap(~missing) if missing is not None and missing.any() else None
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [validity, data])


def from_strings(cells: Sequence[str | None]) -> pa.Array:
    encoded = [cell.encode(errors="backslashreplace") if cell else b"" for cell in cells]
    bounds = np.cumsum([0, *map(len, encoded)])
    valid = np.array([cell is not None for cell in cells], bool) if None in cells else None
    return from_bounds(b"".join(encoded), bounds, valid)


def from_bounds(data: Any, bounds: NDArray[Any], valid: Bools | None = None) -> pa.Array:
    """The strings that lie between neighbouring `bounds` of a buffer, without a copy."""
    offsets = pa.py_buffer(bounds.astype(np.int32, copy=False))
    buffers = [None if valid is None else _bitmap(valid), offsets, pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(bounds) - 1, buffers)


def from_spans(data: Any, starts: NDArray[Any], stops: NDArray[Any]) -> pa.Array:
    """The strings data[start:stop], for spans that are in order and do not overlap."""
    # The buffer is cut at every start and stop, and every second piece is taken.
    bounds = np.empty(2 * len(starts) + 1, np.int32)
    bounds[0], bounds[1::2], bounds[2::2] = 0, starts, stops
    wanted = from_numpy(np.arange(1, len(bounds) - 1, 2, dtype=np.int32))
    return take(from_bounds(data, bounds), wanted)


@lru_cache(maxsize=4096)
def text(value: str) -> pa.Scalar:
    return from_strings([value])[0]


def values_of(array: pa.Array, dtype: type[np.generic]) -> NDArray[Any]:
    """A view of a fixed-width array; what stands under its nulls is arbitrary."""
    if not len(array):
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def to_floats(array: pa.Array) -> NDArray[np.float64]:
    """The values of a numeric array, with NaN for its nulls."""
    if array.type != pa.float64():
        array = as_float64(array)
    values = values_of(array, np.float64)
    return np.where(nulls(array), np.nan, values) if array.null_count else values


def to_bools(array: pa.Array) -> Bools:
    """The values of a boolean array, with False for its nulls."""
    return _bits(array, 1) & ~nulls(array)


def nulls(array: pa.Array) -> Bools:
    if array.null_count in (0, len(array)):
        return np.full(len(array), bool(array.null_count))
    return ~_bits(array, 0)


def bounds_of(strings: pa.Array) -> NDArray[np.int32]:
    """Where each string starts in the array's buffer, and where the last ends."""
    if not len(strings):
        return np.zeros(1, np.int32)
    count = strings.offset + len(strings) + 1
    return np.frombuffer(strings.buffers()[1], np.int32, count)[strings.offset :]


def characters(strings: pa.Array) -> bytes:
    """All the strings, run together."""
    bounds = bounds_of(strings)
    return bytes(strings.buffers()[2][bounds[0] : bounds[-1]]) if bounds[-1] > bounds[0] else b""


def translated(strings: pa.Array, old: bytes, new: bytes) -> pa.Array:
    """Replace byte for byte, far quicker than a regular expression does. Nulls become empty."""
    strings = filled(strings, "")
    bounds = bounds_of(strings)
    return from_bounds(characters(strings).translate(bytes.maketrans(old, new)), bounds - bounds[0])


def filled(strings: pa.Array, value: str) -> pa.Array:
    return pc.coalesce(strings, text(value)) if strings.null_count else strings


def nulled(strings: pa.Array, where: pa.Array) -> pa.Array:
    # Given a null scalar instead, older releases of Arrow garble a sliced array.
    return pc.if_else(where, pa.nulls(len(strings), pa.string()), strings)


def matches(strings: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(strings, pattern)


def joined(*parts: pa.Array | str) -> pa.Array:
    """The parts joined row by row. A row is null if any of its parts is."""
    pieces = [text(part) if isinstance(part, str) else part for part in parts]
    return pc.binary_join_element_wise(*pieces, text(""))


def rewritten(strings: pa.Array, where: pa.Array, rewrite: Callable[[str], str]) -> pa.Array:
    """Apply a Python function to the few cells that need one."""
    where = from_numpy(to_bools(where))
    cells = strings.filter(where).to_pylist()
    if not cells:
        return strings
    return pc.replace_with_mask(strings, where, from_strings([rewrite(cell) for cell in cells]))


def plain(array: pa.Array) -> pa.Array:
    """The same values without dictionary, extension, or other kinds of string."""
    if isinstance(array.type, pa.FixedShapeTensorType) and array.type.permutation:
        return _in_logical_order(array)
    if isinstance(array.type, pa.BaseExtensionType):
        return plain(array.storage)
    if pa.types.is_dictionary(array.type):
        return plain(array.dictionary).take(array.indices)
    if array.type in (pa.large_string(), pa.string_view(), pa.null()):
        return array.cast(pa.string())
    return array


def is_list(kind: pa.DataType) -> bool:
    return isinstance(kind, _LISTS)


def is_bytes(kind: pa.DataType) -> bool:
    is_fixed = pa.types.is_fixed_size_binary(kind)
    return is_fixed or kind in (pa.binary(), pa.large_binary(), pa.binary_view())


def _in_logical_order(tensors: pa.Array) -> pa.Array:
    """Each tensor's elements, row by row. A transposed NumPy array is stored column by column."""
    kind, stored = tensors.type, tensors.storage
    size = stored.type.list_size
    within_one = np.arange(size).reshape(kind.shape).transpose(kind.permutation).ravel()
    starts = size * (stored.offset + np.arange(len(stored)))
    elements = stored.values.take(from_numpy((starts[:, None] + within_one).ravel()))
    validity = _bitmap(~nulls(stored))
    return pa.Array.from_buffers(stored.type, len(stored), [validity], children=[elements])


def _bitmap(flags: Bools) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _bits(array: pa.Array, buffer: int) -> Bools:
    if array.null_count == len(array):
        return np.zeros(len(array), bool)
    bits = np.unpackbits(np.frombuffer(array.buffers()[buffer], np.uint8), bitorder="little")
    return bits[array.offset : array.offset + len(array)].view(bool)


def encoded(text: pa.Array) -> tuple[NDArray[np.int64], pa.Array]:
    """A code for each cell, and the distinct values that the codes stand for."""
    found = dictionary_encoded(text)
    return values_of(found.indices, np.int32).astype(np.int64), found.dictionary
