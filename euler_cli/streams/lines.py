"""Turn text of any encoding and line ending into numbered blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from euler_cli import limits
from euler_cli.errors import EulerError
from euler_cli.notes import Note, warning
from euler_cli.streams.source import Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LONE_CR = re.compile(rb"\r(?!\r?\n)")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_BLOCK_ROWS = 65_536
_END_OF_FILE_MARK = b"\x1a"
_LEGACY_NOTE = warning(
    "Text that is not UTF-8 was read as Windows-1252; --encoding names another code page."
)


class Block(NamedTuple):
    line: int
    """The number of its first line, from 1."""
    data: bytes


def without_comments(text: str) -> str:
    """The text, with the lines that start with # or // left blank."""
    return re.sub(r"(?m)^[ \t]*(?:#|//).*", "", text)


def detect_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes show. None is UTF-8, with Windows-1252 for the rest."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:200:2], head[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) <= len(letters) / 10:
            return encoding
    return None


def head_text(source: Source, encoding: str | None) -> str:
    """What has been peeked at so far, with line feeds alone between the lines."""
    encoding = encoding or detect_encoding(source.head)
    try:
        data = source.head.decode(encoding, "replace").encode() if encoding else source.head
    except UnicodeError as error:
        raise _undecodable(source, 1, encoding) from error
    data = _LONE_CR.sub(b"\n", data.removeprefix(codecs.BOM_UTF8)).replace(b"\r", b"")
    return as_utf8(data.removesuffix(_END_OF_FILE_MARK), []).decode()


def line_blocks(source: Source, encoding: str | None) -> Iterator[Block]:
    """Blocks that end in a line feed, and whose lines end in LF or CRLF."""
    line, rest, full_size = 1, b"", source.block_bytes

    def fit_blocks_to(data: bytes, lines: int) -> None:
        # Memory goes by rows, so a block of very short ones must be smaller.
        source.block_bytes = max(min(full_size, len(data) * _BLOCK_ROWS // max(lines, 1)), 1)

    fit_blocks_to(source.head, count_lines(source.head))
    for piece in utf8_pieces(source, encoding or detect_encoding(source.head)):
        if line == 1:
            piece, rest = (rest + piece).removeprefix(codecs.BOM_UTF8), b""
        if b"\r" in rest or _has_lone_return(piece):
            piece, rest = _without_lone_returns(rest + piece), b""
        end = piece.rfind(b"\n") + 1
        if end:
            data, rest = b"".join([rest, memoryview(piece)[:end]]), b""
            yield Block(line, as_utf8(data, source.notes))
            fit_blocks_to(data, lines := count_lines(data))
            line += lines
        rest += piece[end:]
        if len(rest) > limits.LINE_BYTES:
            raise limits.line_too_long(f"{source.name} line {line}")
    if rest := rest.removesuffix(_END_OF_FILE_MARK):
        yield Block(line, as_utf8(rest, source.notes) + b"\n")


def between(blocks: Iterable[Block], first: int, stop: int | None = None) -> Iterator[Block]:
    """Only the lines from `first` up to, but without, `stop`."""
    for line, data in blocks:
        if line < first:
            data = data.split(b"\n", first - line)[-1]
            line = first
        if stop is not None and line + count_lines(data) >= stop:
            beyond = data.split(b"\n", stop - line)[-1]
            if len(beyond) < len(data):
                yield Block(line, data[: len(data) - len(beyond)])
            return
        if data:
            yield Block(line, data)


def count_lines(data: bytes) -> int:
    # Many times faster than bytes.count, and lets other threads run.
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def utf8_pieces(source: Source, encoding: str | None) -> Iterator[bytes]:
    """The input recoded as it comes, or as it is if `encoding` is None."""
    if encoding is None:
        yield from iter(source.read, b"")
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    line, data = 1, b"start"
    while data:
        data = source.read()
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeError as error:
            before = data[: getattr(error, "start", 0)].count(b"\n")
            raise _undecodable(source, line + before, encoding) from error
        line += text.count("\n")
        yield text.encode(errors="replace")


def _undecodable(source: Source, line: int, encoding: str | None) -> EulerError:
    return EulerError(
        f"{source.name} line {line}: the text is not valid {encoding}.",
        "Name the right encoding with --encoding.",
    )


def _has_lone_return(data: bytes) -> bool:
    """Whether any CR but the last byte is followed by something other than LF."""
    if b"\r" not in data:
        return False
    codes = np.frombuffer(data, np.uint8)
    return bool(((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any())


def _without_lone_returns(data: bytes) -> bytes:
    """The bytes with LF for each lone CR, except inside quotes among lines that end otherwise."""
    if not _has_lone_return(data):
        return data
    # The last bytes may be the start of a CRLF, so they wait for the next piece.
    body = data.rstrip(b"\r")
    parts = body.split(b'"') if b"\n" in body else [body]
    parts[::2] = [_LONE_CR.sub(b"\n", part) for part in parts[::2]]
    return b'"'.join(parts) + data[len(body) :]


def as_utf8(data: bytes, notes: list[Note]) -> bytes:
    """Whole lines, with any bytes that are not UTF-8 read as Windows-1252."""
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError:
        notes[:] = [_LEGACY_NOTE]
        return decoded(data).encode()
    return data


def decoded(data: bytes) -> str:
    """Bytes as text, with any that are not UTF-8 read as Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
