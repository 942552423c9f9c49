"""The SQLite container of ROS 2, through rosbags."""

import os
import re
import struct
from collections.abc import Iterator
from pathlib import Path

from rosbags.rosbag2 import Reader

from euler_cli.formats.damage import DamageError
from euler_cli.formats.ros.storage import Channel, Message
from euler_cli.notes import warning
from euler_cli.streams.source import Source

REMEDY = "Copy it again. Of SQLite databases, only ROS 2 bags are read; export others as CSV."
_HEADER = struct.Struct(">16xH6xII60xI")
"""The size of a page, a count of changes, the number of pages, and the count when that was true."""


class Database:
    def __init__(self, source: Source) -> None:
        header = source.head
        # rosbags puts the path in a URI as it is, so a path with these signs needs a link.
        is_awkward = re.search("[?#%]", source.path or "")
        path = source.real_path("-link.db3" if is_awkward else ".db3")
        _check_size(header, os.path.getsize(path))
        if source.path and _has_bytes(f"{source.path}-wal"):
            source.notes.append(
                warning(
                    "The recording was not closed, and its last messages, in the -wal file, were "
                    "not read. Run `PRAGMA wal_checkpoint` on a copy, in sqlite3, to join them."
                )
            )
        self._reader = source.keep(Reader(Path(path)))
        self.channels = [
            Channel(
                each.id,
                each.topic,
                each.msgtype,
                each.ext.serialization_format,
                each.msgdef.data,
                each.msgcount,
            )
            for each in self._reader.connections
        ]
        if sum(channel.messages for channel in self.channels) != self._reader.message_count:
            raise DamageError("some of its messages belong to no topic")

    def messages(self, ids: set[int]) -> Iterator[Message]:
        connections = [each for each in self._reader.connections if each.id in ids]
        return ((time, data) for _, time, data in self._reader.messages(connections))


def _check_size(header: bytes, size: int) -> None:
    """SQLite reads the missing end of a last page as zeros."""
    page_bytes, changes, pages, changes_when_counted = _HEADER.unpack_from(header)
    page_bytes = 1 << 16 if page_bytes == 1 else page_bytes
    if size % page_bytes or (changes == changes_when_counted and size < pages * page_bytes):
        raise DamageError(f"it ends at byte {size:,}, but should reach {pages * page_bytes:,}")


def _has_bytes(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0
