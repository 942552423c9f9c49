"""Put numbers back into the cells of a column, spelled and nested as its own cells are."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind, Column
from euler_cli.cells.compute import pc
from euler_cli.cells.decimals import print_numbers
from euler_cli.cells.numbers import DECIMAL, MINUS, NAN, WRAPPERS, read_packed
from euler_cli.rotation.types import Bools, Floats

_NUMBER = re.compile(f"{WRAPPERS}|({MINUS}?{DECIMAL}|{NAN})")
_ROWS_SEARCHED = 100


class Packer:
    """Makes the cells of one column, with `size` numbers in each, after a cell of `samples`."""

    def __init__(self, column: Column, size: int, samples: Iterable[pa.Array]) -> None:
        self._size = size
        self._is_json = column.kind is CellKind.JSON
        is_typed = column.kind is CellKind.TYPED
        self._old_type = column.arrow_field.type if is_typed else pa.string()
        self._type = _for_fractions(self._old_type)
        self.column = column
        """The column as it is written. Whole numbers give way to floats."""
        if is_typed:
            self.column = column._replace(arrow_field=column.arrow_field.with_type(self._type))
        self._example = next(filter(None, map(self._example_among, samples)), None)

    def rewritten(
        self, old: pa.Array, values: Floats, decimals: Sequence[int | None], changed: Bools
    ) -> pa.Array:
        """The cells with `values`, shaped (size, rows), in the rows that are `changed`."""
        if self._type != self._old_type:
            changed = np.ones_like(changed)
        if not changed.any():
            return old
        example = self._example or self._example_among(old)
        if _is_text(self._type):
            new = self._as_text(values[:, changed], decimals, example).cast(self._type)
        else:
            new = self._as_typed(values[:, changed], decimals, example)
        if changed.all():
            return new
        places = np.where(changed, len(old) + np.cumsum(changed) - 1, np.arange(len(old)))
        return pa.concat_arrays([old, new]).take(arrays.from_numpy(places))

    def _example_among(self, cells: pa.Array) -> Sequence[object] | None:
        """The first cell that has all its numbers: a list, or the texts round the numbers."""
        if self._size == 1:
            return None
        cells = arrays.plain(cells)
        is_whole = ~np.isnan(read_packed(cells, self._size).values).any(axis=0)
        for row in np.flatnonzero(is_whole)[:_ROWS_SEARCHED].tolist():
            cell = cells[row].as_py()
            if not isinstance(cell, str):
                return list(cell)
            if len(pieces := _round_numbers(cell)) == self._size + 1:
                return pieces
        return None

    def _as_text(
        self, values: Floats, decimals: Sequence[int | None], example: Sequence[object] | None
    ) -> pa.Array:
        opening, closing = "[]" if self._is_json else ("", "")
        plain = ["", ""] if self._size == 1 else [opening, *[","] * (self._size - 1), closing]
        pieces = list(map(str, example or plain))
        missing = "null" if self._is_json else "" if self._size == 1 else "nan"
        numbers = [
            _with_word(print_numbers(row, places), np.isnan(row), missing)
            for row, places in zip(values, decimals, strict=True)
        ]
        cells = arrays.joined(*chain(*zip(pieces, numbers, strict=False)), pieces[-1])
        return _with_word(cells, _is_blank(values) & self._is_json, "null")

    def _as_typed(
        self, values: Floats, decimals: Sequence[int | None], example: Sequence[object] | None
    ) -> pa.Array:
        rounded = [
            row if places is None else row.round(places)
            for row, places in zip(values, decimals, strict=True)
        ]
        flat = np.stack(rounded, axis=1).ravel() + 0.0
        if self._size == 1:
            return arrays.from_numpy(flat, np.isnan(flat)).cast(self._type)
        is_tensor = isinstance(self._type, pa.FixedShapeTensorType)
        kind = self._type.storage_type if is_tensor else self._type
        cells = arrays.from_numpy(flat)
        for length in reversed(_shape(kind, self._size, example)):
            bounds = np.arange(0, len(cells) + 1, length, dtype=np.int32)
            cells = pa.ListArray.from_arrays(arrays.from_numpy(bounds), cells)
        # Taking a null gives a null, whatever the type.
        rows = arrays.from_numpy(np.arange(len(cells)), _is_blank(values))
        cells = cells.cast(kind).take(rows)
        return pa.ExtensionArray.from_storage(self._type, cells) if is_tensor else cells


def _round_numbers(cell: str) -> list[str]:
    """What stands before, between and after the numbers of a cell."""
    spans = [found.span() for found in _NUMBER.finditer(cell) if found[1]]
    edges = [0, *chain(*spans), len(cell)]
    return [cell[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _with_word(cells: pa.Array, where: Bools, word: str) -> pa.Array:
    return pc.if_else(arrays.from_numpy(where), arrays.text(word), cells) if where.any() else cells


def _is_blank(values: Floats) -> Bools:
    return np.asarray(np.isnan(values).all(axis=0))


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string())


def _for_fractions(kind: pa.DataType) -> pa.DataType:
    """The type itself if it can hold any number, and otherwise the nearest that can."""
    if _is_text(kind) or kind in (pa.float32(), pa.float64()):
        return kind
    if isinstance(kind, pa.BaseExtensionType):
        storage = _for_fractions(kind.storage_type)
        is_plain_tensor = isinstance(kind, pa.FixedShapeTensorType) and not kind.permutation
        return kind if is_plain_tensor and storage == kind.storage_type else storage
    if pa.types.is_dictionary(kind):
        return _for_fractions(kind.value_type)
    if not arrays.is_list(kind):
        return pa.float64()
    inner = pa.float64() if _is_text(kind.value_type) else _for_fractions(kind.value_type)
    field = kind.value_field.with_type(inner)
    if pa.types.is_fixed_size_list(kind):
        return pa.list_(field, kind.list_size)
    return pa.large_list(field) if pa.types.is_large_list(kind) else pa.list_(field)


def _shape(kind: pa.DataType, size: int, example: Sequence[object] | None) -> tuple[int, ...]:
    """The lengths of a cell's lists, from the outside in."""
    if not arrays.is_list(kind.value_type):
        return (size,)
    if example:
        return np.shape(example)  # type: ignore[arg-type]
    return math.isqrt(size), size // math.isqrt(size)
