"""Load a JSON document: whole, or with its long lists left in the file."""

import codecs
import os
from bisect import bisect_right
from itertools import accumulate
from typing import Any

from euler_cli import limits
from euler_cli.formats.json.streaming.long_list import DocumentFile, LongList, too_large
from euler_cli.formats.json.streaming.outline import ListExtent, find_extents
from euler_cli.formats.json.values import decode_all
from euler_cli.streams.lines import as_utf8, utf8_pieces, without_comments
from euler_cli.streams.source import Source


def load_whole(source: Source, encoding: str | None) -> Any:
    data = bytearray()
    for piece in utf8_pieces(source, encoding):
        data += piece
        if len(data) > limits.JSON_DOCUMENT_BYTES:
            raise too_large(source.name)
    text = without_comments(as_utf8(bytes(data), source.notes).decode("utf-8-sig"))
    values = decode_all(text, source.name)
    return values[0] if len(values) == 1 else values


def load_outline(source: Source, encoding: str | None) -> Any | None:
    """The document with a `LongList` for each long list; None if it has to be loaded whole."""
    while len(source.head) <= source.block_bytes and not source.ended:
        source.peek_more()
    is_utf8 = encoding is None or codecs.lookup(encoding).name in ("utf-8", "utf-8-sig")
    if len(source.head) <= source.block_bytes or not is_utf8:
        return None
    start = len(codecs.BOM_UTF8) if source.head.startswith(codecs.BOM_UTF8) else 0
    if source.head[start:].lstrip()[:1] not in (b"[", b"{"):
        return None
    file = DocumentFile(source)
    size = source.spool().seek(0, os.SEEK_END)
    extents = find_extents(file.read, start, source.block_bytes)
    source.restart()
    if not extents:
        return None
    return _around(file, extents, start, size) if extents[0].is_list else LongList(file, extents[0])


def _around(file: DocumentFile, extents: list[ListExtent], start: int, size: int) -> Any:
    """Parse what stands around the lists, each of which holds a unique mark for the time being."""
    if size - sum(extent.stop - extent.start for extent in extents) > limits.JSON_DOCUMENT_BYTES:
        raise too_large(file.source.name)
    marked = {os.urandom(16).hex(): extent for extent in extents}
    starts = [start, *(extent.stop for extent in extents)]
    parts = [
        f'{file.text(offset, extent.start).decode()}"{mark}"'
        for offset, (mark, extent) in zip(starts, marked.items(), strict=False)
    ]
    parts.append(file.text(starts[-1], size).decode())
    positions = [0, *accumulate(map(len, parts[:-1]))]

    def locate(position: int) -> tuple[int, int]:
        part = bisect_right(positions, position) - 1
        return file.locate(starts[part] + len(parts[part][: position - positions[part]].encode()))

    def restored(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: restored(item) for key, item in value.items()}
        if isinstance(value, list) and value and isinstance(value[0], str) and value[0] in marked:
            return LongList(file, marked[value[0]])
        return value

    values = decode_all("".join(parts), file.source.name, locate)
    return restored(values[0]) if len(values) == 1 else None
