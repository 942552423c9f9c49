"""Write .npy and .npz as they were read: each array under its own name, shape and type."""

import math
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from euler_cli.cells.table import Table
from euler_cli.formats.arrays.table import ArrayTable, ColumnSource
from euler_cli.formats.arrays.writer import ArrayWriter, Growing, Members, npy_file, small_npy_file
from euler_cli.limits import MIB
from euler_cli.meaning import statements
from euler_cli.notes import Note
from euler_cli.phrases import listed


class OwnArraysWriter(ArrayWriter):
    """Needs all the columns of the input, in their places. Arrays that gave none are copied."""

    @classmethod
    def restores(cls, table: Table, same_rows: bool) -> bool:
        if not isinstance(table, ArrayTable):
            return False
        arrays = [source.array for source in table.sources]
        # The fields of a structured array have a path of their own, but are no member.
        whole = {""} if table.format == "npy" else _member_names(table).keys()
        has_frames = all(source.time_axis is not None for source in table.sources)
        is_plain = all(table.archive.name(array.path) in whole for array in arrays)
        return is_plain and (same_rows or has_frames)

    def notes(self) -> list[Note]:
        if not (names := listed(self._other_series(), 6)):
            return []
        if self.plan.same_rows:
            return [Note(f"Copied the arrays {names} as they were.")]
        return [Note(f"Left out the arrays {names}, whose rows are the old ones.")]

    def _layouts(self) -> Iterator[tuple[str, NDArray[np.intp], DTypeLike]]:
        table = self._table = cast(ArrayTable, self.plan.table)
        self._sources: dict[str, ColumnSource] = {}
        for source in table.sources:
            columns = np.array(table.columns_of(source.array, np.arange(len(source.labels))))
            is_rewritten = not self.plan.rewritten.isdisjoint(columns.tolist())
            if source.array.is_numeric and (is_rewritten or not self.plan.same_rows):
                name, dtype = table.archive.name(source.array.path), source.array.dtype
                self._sources[name] = source
                # New numbers need floats, and new times may.
                yield name, columns, dtype if dtype.kind == "f" else np.float64

    def _members(self) -> Members:
        if self.plan.format == "npy":
            yield "", self._grown("")
            return
        stale, rates = [] if self.plan.same_rows else self._other_series(), self._new_rates()
        archive = zipfile.ZipFile(self._table.source.spool())
        for name, member in _member_names(self._table).items():
            if name in self.growing:
                yield name, self._grown(name)
            elif name in rates:
                yield name, small_npy_file(rates[name])
            elif name not in stale:
                with archive.open(member) as file:
                    yield name, iter(partial(file.read, MIB), b"")

    def _grown(self, name: str) -> Iterator[bytes]:
        array, (stored, axis, _) = self.growing[name], self._sources[name]
        if axis is None:
            return npy_file(stored.shape, array.dtype, array.store.pieces())
        shape = (*stored.shape[:axis], self.rows, *stored.shape[axis + 1 :])
        return npy_file(shape, array.dtype, _by_leading_axes(array, math.prod(shape[:axis])))

    def _other_series(self) -> list[str]:
        """The arrays that have a value for each row of the input, and get no new ones."""
        table = self._table
        names = (table.archive.name(a.path) for a in table.archive.arrays if table.rows in a.shape)
        return [name for name in names if name not in self.growing]

    def _new_rates(self) -> dict[str, NDArray[np.float64]]:
        archive, rate = self._table.archive, self.plan.rate
        if self.plan.same_rows or not rate:
            return {}
        return {
            archive.name(array.path): np.full(
                array.shape, rate if statements.names_rate(array.leaf) else 1 / rate
            )
            for array in archive.arrays
            if array.size == 1
            if statements.names_rate(array.leaf) or statements.names_interval(array.leaf)
        }


def _member_names(table: ArrayTable) -> dict[str, zipfile.ZipInfo]:
    members = zipfile.ZipFile(table.source.spool()).infolist()
    return {m.filename.removesuffix(".npy"): m for m in members if m.filename.endswith(".npy")}


def _by_leading_axes(array: Growing, leading: int) -> Iterator[bytes]:
    """The bytes of an array whose frames come after axes with so many places between them."""
    row_bytes = array.columns.size * np.dtype(array.dtype).itemsize
    step = max(MIB // row_bytes, 1) * row_bytes
    for place in range(leading):
        for offset in range(0, array.store.size, step):
            rows = np.frombuffer(array.store.read(offset, step), np.uint8)
            yield rows.reshape(-1, leading, row_bytes // leading)[:, place].tobytes()
