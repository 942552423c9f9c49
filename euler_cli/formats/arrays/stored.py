"""An array in a file, which is read only in the slices that are asked for."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells.column import Path
from euler_cli.formats.binary_table import as_string
from euler_cli.formats.damage import DamageError, read_at
from euler_cli.streams.source import Source
from euler_cli.streams.temporary import TemporaryStore

Slicer = Callable[[int, int, int], NDArray[Any]]
"""From an axis, a start and a stop, that part of an array, with all of its axes in place."""

_MOST_STRINGS = 10_000


@dataclass(frozen=True, eq=False)
class Stored:
    path: Path
    """The names of what holds it, then its own. Elements of MATLAB's cells are numbers."""
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    slice: Slicer

    @cached_property
    def leaf(self) -> str:
        """Its own name, or else that of the cell array that holds it."""
        return next((key for key in reversed(self.path) if isinstance(key, str)), "")

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "fiu"

    @property
    def is_text(self) -> bool:
        return self.dtype.kind in "SUO"

    @property
    def is_vector(self) -> bool:
        """Whether at most one axis is longer than 1. MATLAB has no arrays of one dimension."""
        return self.size == max(self.shape, default=1)

    def whole(self) -> NDArray[Any]:
        return self.slice(0, 0, self.shape[0] if self.shape else 1)

    def rows(self, axis: int | None, start: int, stop: int) -> NDArray[Any]:
        """(rows, all the rest) along `axis`. With no axis, the whole array is the only row."""
        if axis is None:
            return self.whole().reshape(1, -1)
        return np.moveaxis(self.slice(axis, start, stop), axis, 0).reshape(stop - start, -1)

    def strings(self) -> list[str]:
        """The names that it holds, if it is a short list of them."""
        if not (self.is_text and self.is_vector and 0 < self.size <= _MOST_STRINGS):
            return []
        return [as_string(value).strip() for value in self.whole().ravel()]


def in_memory(path: Path, values: NDArray[Any]) -> Stored:
    def slice_of(axis: int, start: int, stop: int) -> NDArray[Any]:
        return values[along(axis, start, stop)] if values.ndim else values

    return Stored(path, values.shape, values.dtype, slice_of)


def along(axis: int, start: int, stop: int) -> tuple[slice, ...]:
    return (*[slice(None)] * axis, slice(start, stop))


def on_disk(
    locate: Callable[[], tuple[BinaryIO, int]],
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    is_fortran: bool,
) -> Slicer:
    """Slices of plain values that start where `locate` says.

    They are read, not mapped: mapped pages would stay in memory, and a file cut meanwhile
    would kill the process.
    """

    def slice_of(axis: int, start: int, stop: int) -> NDArray[Any]:
        file, first_byte = locate()
        # Fortran order is C order with the axes reversed.
        sizes = list(shape[::-1] if is_fortran else shape) or [1]
        axis = len(sizes) - 1 - axis if is_fortran else axis
        step = math.prod(sizes[axis + 1 :]) * dtype.itemsize
        # The slice is one run of bytes for each index of the axes before it.
        runs, run_bytes = math.prod(sizes[:axis]), (stop - start) * step
        if stop - start == sizes[axis]:
            runs, run_bytes = 1, runs * run_bytes
        starts = (first_byte + (run * sizes[axis] + start) * step for run in range(runs))
        data = b"".join([read_at(file, at, run_bytes) for at in starts])
        sizes[axis] = stop - start
        values = np.frombuffer(data, dtype).reshape(sizes if shape else ())
        if dtype.kind == "U" and np.frombuffer(data, f"{dtype.str[0]}u4").max(initial=0) > 0x10FFFF:
            raise DamageError("its text holds codes that are no characters")
        return values.T if is_fortran else values

    return slice_of


def with_fields_apart(array: Stored, depth: int = 0) -> Iterator[Stored]:
    """A structured array or compound dataset as one array for each field. Others as they are."""
    if not array.dtype.names:
        if array.dtype.kind in "fiubSUOMm":
            yield array
        return
    if depth >= limits.NESTING_DEPTH:
        return
    # Every field is asked for the same rows in turn, so the records are read only once.
    records = _remembering_last(array.slice)
    for name in array.dtype.names:
        kind = array.dtype[name]
        field = Stored(
            (*array.path, name),
            array.shape + kind.shape,
            kind.base,
            partial(_field, array, records, name),
        )
        yield from with_fields_apart(field, depth + 1)


def _field(
    array: Stored, records: Slicer, name: str, axis: int, start: int, stop: int
) -> NDArray[Any]:
    if axis < len(array.shape):
        return records(axis, start, stop)[name]
    return array.whole()[name][along(axis, start, stop)]


def _remembering_last(slicer: Slicer) -> Slicer:
    last: dict[tuple[int, int, int], NDArray[Any]] = {}

    def slice_of(axis: int, start: int, stop: int) -> NDArray[Any]:
        if (axis, start, stop) not in last:
            last.clear()
            last[axis, start, stop] = slicer(axis, start, stop)
        return last[axis, start, stop]

    return slice_of


class Unpacked(TemporaryStore):
    """All that is unpacked from one source, so that it can be sliced in any order."""

    def __init__(self, source: Source) -> None:
        super().__init__(f"the arrays of {source.name}")
        self._file_name = source.name
        source.keep(self)

    def add(self, pieces: Iterable[bytes]) -> tuple[int, int]:
        """Keep these bytes, and give where in `file` they start and stop."""
        start = self.size
        for piece in pieces:
            if self.size + len(piece) > limits.UNPACKED_BYTES:
                most = f"{limits.UNPACKED_BYTES // limits.MIB:,} MiB"
                raise limits.exceeded(self._file_name, "the size of its unpacked arrays", most)
            self.append(piece)
        return start, self.size
