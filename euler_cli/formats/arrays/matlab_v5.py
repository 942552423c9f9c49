"""List the arrays of a MAT-file of version 5, which MATLAB's -v6 and -v7 both write.

SciPy loads such a file whole and without limits, and a damaged one can crash it. Here only the
tags are read, and each array's numbers stay on disk until a slice of them is needed.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells.column import Path
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.matlab_tables import unread_object
from euler_cli.formats.arrays.stored import Stored, Unpacked, in_memory, on_disk
from euler_cli.formats.damage import DamageError, read_at

# The types of elements.
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_CHARACTERS = {1: "u1", 2: "u1", 4: "u2", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
# The classes of arrays.
_CELL, _STRUCT, _OLD_OBJECT, _CHAR, _OBJECT = 1, 2, 3, 4, 17
_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), 6))
_COMPLEX = 0x800
_MOST_AXES = 32


class _Element(NamedTuple):
    type: int
    file: BinaryIO
    start: int
    size: int

    def data(self) -> bytes:
        if self.size > limits.LINE_BYTES:
            raise DamageError(f"a name or a shape claims {self.size:,} bytes")
        return read_at(self.file, self.start, self.size)


def list_v5(archive: Archive, byte_order: str, start: int) -> None:
    file, store = archive.source.spool(), Unpacked(archive.source)
    lister = _Lister(archive, byte_order)
    for element in lister.elements(file, start, file.seek(0, 2)):
        variables = [element]
        if element.type == _COMPRESSED:
            variables = list(lister.elements(store.file, *store.add(_inflated(element))))
        for variable in variables:
            lister.add(None, variable)


def text_array(path: Path, codes: NDArray[Any]) -> Stored:
    """A MATLAB character array: each row is one string."""
    rows = ["".join(map(chr, row)).rstrip() for row in codes.reshape(len(codes), -1).tolist()]
    return in_memory(path, np.array(rows[0] if len(rows) == 1 else rows, object))


class _Lister:
    def __init__(self, archive: Archive, byte_order: str) -> None:
        self._archive = archive
        self._order = byte_order

    def elements(self, file: BinaryIO, position: int, stop: int) -> Iterator[_Element]:
        while position < stop:
            kind, size = struct.unpack(f"{self._order}II", read_at(file, position, 8))
            if kind >> 16:  # Up to four bytes of data share these eight with their type and size.
                yield _Element(kind & 0xFFFF, file, position + 4, min(kind >> 16, 4))
                position += 8
                continue
            if position + 8 + size > stop:
                raise DamageError(f"an array lacks its last {position + 8 + size - stop:,} bytes")
            yield _Element(kind, file, position + 8, size)
            position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def add(self, path: Path | None, matrix: _Element, depth: int = 0) -> None:
        """List one array with all that it holds. A variable has no path yet, but its own name."""
        archive = self._archive
        if matrix.type != _MATRIX:
            raise DamageError(f"an element of type {matrix.type} stands where an array should")
        archive.check_limits(depth)
        if not matrix.size:
            archive.arrays.append(in_memory(path or (), np.empty((0, 0))))
            return
        parts = self.elements(matrix.file, matrix.start, matrix.start + matrix.size)
        flags = self._integers(_next(parts))[0]
        kind = flags & 0xFF
        shape = () if kind == _OBJECT else tuple(self._integers(_next(parts)))
        if min(shape, default=0) < 0 or len(shape) > _MOST_AXES:
            raise DamageError("an array has an impossible shape")
        name = _next(parts)
        path = path or (name.data().decode(errors="replace"),)
        if path == ("",):  # MATLAB's own data about the file's objects.
            return
        if kind in (_OBJECT, _OLD_OBJECT):
            if kind == _OBJECT:
                _next(parts)  # The name of its system of classes.
            archive.unread[path] = unread_object(_next(parts).data().decode(errors="replace"))
        elif not math.prod(shape):
            archive.arrays.append(in_memory(path, np.empty((0, 0))))
        elif kind in (_CELL, _STRUCT):
            fields: list[Path] = [()] if kind == _CELL else self._fields(parts)
            archive.grids[path] = shape
            self._add_members(path, math.prod(shape), fields, parts, depth)
        elif kind == _CHAR:
            self._add_text(path, shape, _next(parts))
        elif kind in _CLASSES and not flags & _COMPLEX:
            archive.arrays.append(
                self._numbers(path, shape, np.dtype(_CLASSES[kind]), _next(parts))
            )

    def _add_members(
        self, path: Path, count: int, fields: list[Path], parts: Iterator[_Element], depth: int
    ) -> None:
        for index in range(1, count + 1) if fields else ():
            element = (*path, index) if count > 1 else path
            for field in fields:
                self.add((*element, *field), _next(parts), depth + 1)

    def _fields(self, parts: Iterator[_Element]) -> list[Path]:
        width = self._integers(_next(parts))[0]
        names = _next(parts).data()
        return [
            (names[start : start + width].partition(b"\0")[0].decode(errors="replace"),)
            for start in range(0, len(names), max(width, 1))
        ]

    def _add_text(self, path: Path, shape: tuple[int, ...], element: _Element) -> None:
        if (
            element.size > limits.MIB
        ):  # Far too long for names, which are all that text is used for.
            return
        if element.type == _UTF8:
            codes = np.array([ord(letter) for letter in element.data().decode(errors="replace")])
        else:
            codes = np.frombuffer(element.data(), self._order + _CHARACTERS[element.type])
        rows = shape[0] if len(codes) == math.prod(shape) else 1
        self._archive.arrays.append(text_array(path, codes.reshape(-1, rows).T))

    def _numbers(
        self, path: Path, shape: tuple[int, ...], dtype: np.dtype[Any], element: _Element
    ) -> Stored:
        # Whole numbers may be stored in a smaller type than the array has.
        stored = np.dtype(self._order + _NUMBERS.get(element.type, "V1"))
        if stored.kind == "V" or element.size != math.prod(shape) * stored.itemsize:
            raise DamageError("the numbers of an array do not fit its shape")
        slicer = on_disk(lambda: (element.file, element.start), shape, stored, is_fortran=True)

        def slice_of(axis: int, start: int, stop: int) -> NDArray[Any]:
            with np.errstate(all="ignore"):
                return slicer(axis, start, stop).astype(dtype, copy=False)

        return Stored(path, shape, dtype, slice_of)

    def _integers(self, element: _Element) -> list[int]:
        return list(struct.unpack(f"{self._order}{element.size // 4}i", element.data()))


def _next(parts: Iterator[_Element]) -> _Element:
    part = next(parts, None)
    if part is None:
        raise DamageError("an array ends before all its parts")
    return part


def _inflated(element: _Element) -> Iterator[bytes]:
    """A piece at a time, however far it unpacks."""
    inflater = zlib.decompressobj()
    for offset in range(0, element.size, limits.MIB):
        data = read_at(element.file, element.start + offset, min(limits.MIB, element.size - offset))
        while piece := inflater.decompress(data, limits.MIB):
            yield piece
            data = inflater.unconsumed_tail
    if not inflater.eof:
        raise DamageError("a compressed variable breaks off")
