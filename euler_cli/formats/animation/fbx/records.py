"""The records of a binary FBX file. Each is parsed only when asked for, so meshes never are."""

import struct
import zlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from euler_cli.errors import EulerError
from euler_cli.formats.animation import limits
from euler_cli.formats.damage import DamageError

MAGIC = b"Kaydara FBX Binary  \x00\x1a"
_VERSION = struct.Struct("<I")
_VERSION_AT = 23
_FIRST_RECORD_AT = 27
_FIRST_WIDE_VERSION = 7500
_LENGTH = struct.Struct("<I")
_ARRAY_HEADER = struct.Struct("<III")
_SCALARS = {
    code: struct.Struct(f"<{letter}") for code, letter in zip("BCZYILFD", "BBbhiqfd", strict=True)
}
_ARRAY_TYPES = {"b": "u1", "c": "u1", "i": "<i4", "l": "<i8", "f": "<f4", "d": "<f8"}
# No record that is read has more of use: a property's name, three labels and three numbers.
_MOST_VALUES = 7
_EXPORT_BINARY = (
    "Export it again as binary FBX 2011 or later, or convert it to that with Autodesk's FBX "
    "Converter."
)


class PackedArray(NamedTuple):
    """An array as it lies in the file."""

    dtype: np.dtype[Any]
    length: int
    is_compressed: bool
    packed: memoryview
    position: int

    def unpack(self, allowance: limits.KeyAllowance) -> NDArray[Any]:
        name = f"the array at byte {self.position:,}"
        size = self.length * self.dtype.itemsize
        allowance.spend(max(size, len(self.packed)), name)
        data = _inflate(self.packed, size, name) if self.is_compressed else self.packed
        if len(data) != size:
            raise DamageError(f"{name} does not hold the {self.length:,} numbers it declares")
        return np.frombuffer(data, self.dtype)


Value = int | float | str | PackedArray


class _FbxBytes(NamedTuple):
    data: memoryview
    header: struct.Struct
    tally: limits.Tally


class FbxRecord:
    """A name, some values, and the records inside it."""

    def __init__(
        self, file: _FbxBytes, name: str, values_at: int, children_at: int, end: int
    ) -> None:
        self.name = name
        self._file = file
        self._values_at, self._children_at, self._end = values_at, children_at, end

    def __str__(self) -> str:
        return f"the {self.name} record at byte {self._values_at:,}"

    @cached_property
    def children(self) -> list["FbxRecord"]:
        return list(_read_records(self._file, self._children_at, self._end))

    @cached_property
    def values(self) -> list[Value]:
        data = self._file.data[: self._children_at]
        position = self._values_at
        values: list[Value] = []
        while position < len(data) and len(values) < _MOST_VALUES:
            value, position = _read_value(data, position)
            values.append(value)
        return values

    def all(self, name: str) -> list["FbxRecord"]:
        return [child for child in self.children if child.name == name]

    def child(self, name: str) -> "FbxRecord":
        """The first child of that name, or an empty record."""
        return self._by_name.get(name) or FbxRecord(
            self._file, name, self._end, self._end, self._end
        )

    def integer(self, index: int) -> int:
        value = self._value(index)
        if not isinstance(value, int):
            raise DamageError(f"{self} lacks an integer")
        return value

    def number(self, index: int) -> float:
        value = self._value(index)
        if not isinstance(value, int | float):
            raise DamageError(f"{self} lacks a number")
        return float(value)

    def text(self, index: int) -> str:
        """The text at that place, or "" if there is none."""
        value = self._value(index)
        return value if isinstance(value, str) else ""

    def array(self) -> PackedArray:
        value = self._value(0)
        if not isinstance(value, PackedArray):
            raise DamageError(f"{self} lacks an array")
        return value

    def _value(self, index: int) -> Value | None:
        return self.values[index] if index < len(self.values) else None

    @cached_property
    def _by_name(self) -> dict[str, "FbxRecord"]:
        return {child.name: child for child in reversed(self.children)}


def read_root(data: bytes, file: str) -> FbxRecord:
    """A record whose children are those at the top of the file. Refuses other kinds of FBX."""
    version = _read_version(data, file)
    header = struct.Struct("<QQQB" if version >= _FIRST_WIDE_VERSION else "<IIIB")
    tally = limits.Tally(limits.FBX_RECORDS, file, "records")
    root = FbxRecord(_FbxBytes(memoryview(data), header, tally), "", 0, _FIRST_RECORD_AT, len(data))
    # Only the closing header tells a whole file from one that was cut between two records.
    if not root.children or root.children[-1]._end == len(data):
        raise DamageError(f"it ends at byte {len(data):,}, before its records do")
    return root


def _read_version(data: bytes, file: str) -> int:
    if not data.startswith(MAGIC):
        head = data[:4096]
        if b"FBXHeaderExtension:" in head or b"; FBX " in head:
            raise EulerError(f"{file} is an ASCII FBX file, which cannot be read.", _EXPORT_BINARY)
        raise DamageError("it does not begin as one")
    version: int = _unpack(_VERSION, memoryview(data), _VERSION_AT)[0]
    if not 7000 <= version < 8000:
        raise EulerError(
            f"{file} is an FBX file of version {version / 1000:g}, and only 7.x can be read.",
            _EXPORT_BINARY,
        )
    return version


def _read_records(file: _FbxBytes, position: int, stop: int) -> Iterator[FbxRecord]:
    """The records from `position` up to `stop`, or up to a header of zeros."""
    data = file.data[:stop]
    while position < stop:
        end, _, value_bytes, name_bytes = _unpack(file.header, data, position)
        if end == value_bytes == name_bytes == 0:
            return
        name_at = position + file.header.size
        values_at = name_at + name_bytes
        if not values_at + value_bytes <= end <= stop:
            raise DamageError(f"the record at byte {position:,} does not end by byte {stop:,}")
        file.tally.add()
        name = str(data[name_at:values_at], "latin-1")
        yield FbxRecord(file, name, values_at, values_at + value_bytes, end)
        position = end


def _read_value(data: memoryview, position: int) -> tuple[Value, int]:
    """The value at `position`, and where the next begins."""
    code, start = chr(data[position]), position + 1
    if scalar := _SCALARS.get(code):
        return _unpack(scalar, data, start)[0], start + scalar.size
    if code in "SR":
        (size,) = _unpack(_LENGTH, data, start)
        text = _slice(data, start + _LENGTH.size, size)
        return str(text, "utf-8", "replace"), start + _LENGTH.size + size
    if code in _ARRAY_TYPES:
        length, encoding, size = _unpack(_ARRAY_HEADER, data, start)
        packed = _slice(data, start + _ARRAY_HEADER.size, size)
        array = PackedArray(np.dtype(_ARRAY_TYPES[code]), length, encoding != 0, packed, position)
        return array, start + _ARRAY_HEADER.size + size
    raise DamageError(f"the value at byte {position:,} is of no known type")


def _unpack(layout: struct.Struct, data: memoryview, position: int) -> tuple[Any, ...]:
    return layout.unpack(_slice(data, position, layout.size))


def _slice(data: memoryview, position: int, size: int) -> memoryview:
    if position + size > len(data):
        raise DamageError(f"what begins at byte {position:,} does not end by byte {len(data):,}")
    return data[position : position + size]


def _inflate(packed: memoryview, size: int, name: str) -> bytes:
    """At most one byte more than `size`, however much the stream holds."""
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(packed, size + 1)
    except zlib.error as error:
        raise DamageError(f"{name} cannot be unpacked") from error
    if len(data) <= size and not stream.eof:
        raise DamageError(f"{name} is cut short")
    return data
