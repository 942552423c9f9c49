"""Recognise compressed bytes, unpack them, and pack output."""

import io
import re
import zlib
from typing import Any, Protocol

_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](?:1AY|\x17rE)",
    # pzstd opens with a frame that decoders skip.
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
_GZIP_LEVEL = 4
_GZIP_BITS = 16 + zlib.MAX_WBITS
_PACKED_BYTES = 1 << 18
ZSTD_WINDOW_BYTES = 1 << 27
"""The most memory that a zstd decoder agrees to keep, unless it is told otherwise."""


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def compression_of(head: bytes) -> str | None:
    return next((name for name, magic in _MAGIC.items() if re.match(magic, head)), None)


def unpacked(compression: str, head: bytes, rest: Readable) -> Readable:
    """The contents of a compressed stream, from which `head` has already been taken."""
    if compression == "gzip":
        return _Gunzip(head, rest)
    import pyarrow as pa

    packed = pa.PythonFile(io.BufferedReader(_Replay(head, rest)), "r")
    stream: Readable = pa.CompressedInputStream(packed, compression)
    return stream


def zstd_window(head: bytes) -> int:
    """The bytes of memory that a zstd frame asks of its decoder (RFC 8878, section 3.1.1.1)."""
    if len(head) < 6 or not head.startswith(b"\x28"):
        return 0
    flags = head[4]
    is_one_segment = flags & 0x20
    if not is_one_segment:
        return 1 << (10 + (head[5] >> 3))
    # The window is then the whole content, whose size follows the id of any dictionary.
    start = 5 + (0, 1, 2, 4)[flags & 3]
    return int.from_bytes(head[start : start + (1 << (flags >> 6))], "little")


def packer(compression: str) -> Any:
    """An object with `compress` and `flush`, which both return packed bytes."""
    if compression == "gzip":
        return zlib.compressobj(_GZIP_LEVEL, wbits=_GZIP_BITS)
    return _ArrowPacker(compression)


class _Gunzip:
    """Reads gzip members one after another. Like gzip, and unlike Arrow, it allows padding."""

    def __init__(self, head: bytes, rest: Readable) -> None:
        self._packed = head
        self._rest = rest
        self._member = zlib.decompressobj(_GZIP_BITS)

    def read(self, size: int) -> bytes:
        while True:
            if self._member.eof:
                self._packed = self._packed.lstrip(b"\0")
                if self._packed:
                    self._member = zlib.decompressobj(_GZIP_BITS)
            if not self._member.eof and (data := self._inflate(size)):
                return data
            if not self._packed:
                self._packed = self._rest.read(_PACKED_BYTES)
                if not self._packed and self._member.eof:
                    return b""
                if not self._packed:
                    raise OSError("it ends too soon")

    def _inflate(self, size: int) -> bytes:
        member = self._member
        try:
            data = member.decompress(self._packed, size)
        except zlib.error as error:
            raise OSError(str(error)) from error
        self._packed = member.unused_data if member.eof else member.unconsumed_tail
        return data


class _Replay(io.RawIOBase):
    """A stream with bytes already taken from it put back in front."""

    def __init__(self, taken: bytes, rest: Readable) -> None:
        self._taken = io.BytesIO(taken)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._taken.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class _ArrowPacker:
    """Compresses through Arrow, by posing as the file that Arrow needs to write into."""

    closed = False

    def __init__(self, compression: str) -> None:
        import pyarrow as pa

        self._pieces: list[bytes] = []
        self._stream = pa.CompressedOutputStream(pa.PythonFile(self, "w"), compression)

    def compress(self, data: Any) -> bytes:
        self._stream.write(data)
        return self._taken()

    def flush(self) -> bytes:
        self._stream.close()
        return self._taken()

    def write(self, packed: Any) -> None:
        self._pieces.append(bytes(packed))

    def close(self) -> None:
        self.closed = True

    def _taken(self) -> bytes:
        packed, self._pieces = b"".join(self._pieces), []
        return packed
