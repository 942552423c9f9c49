"""Check HDF5's heaps of strings on their way to the library, which a damaged one makes hang."""

import io
import struct
from typing import Any, BinaryIO

from euler_cli import limits
from euler_cli.formats.damage import DamageError, read_at

_SIGNATURE = b"GCOL\x01\0\0\0"
# The heap and each object in it start with 16 bytes that end in a size.
_HEAD = struct.Struct("<H6xQ")


class CheckedFile(io.RawIOBase):
    """The file as h5py reads it. It keeps its own place, as others may move the file's."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._size = file.seek(0, io.SEEK_END)
        self._position = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        start, view = self._position, memoryview(buffer)
        data = read_at(self._file, start, max(min(len(view), self._size - start), 0))
        if data.startswith(_SIGNATURE):
            self._check_heap(start)
        view[: len(data)] = data
        self._position += len(data)
        return len(data)

    def _check_heap(self, start: int) -> None:
        _, size = _HEAD.unpack(read_at(self._file, start, _HEAD.size))
        if size > limits.CHUNK_BYTES:
            raise DamageError(f"the heap at byte {start:,} claims {size:,} bytes")
        heap, position = read_at(self._file, start, size), _HEAD.size
        while position + _HEAD.size <= size:
            number, length = _HEAD.unpack_from(heap, position)
            # Object 0 is the free space, whose length counts its head. Others are padded to 8.
            step = _HEAD.size + length + -length % 8 if number else length
            if not _HEAD.size <= step <= size - position:
                raise DamageError(f"the objects of the heap at byte {start:,} do not fit it")
            position += step
