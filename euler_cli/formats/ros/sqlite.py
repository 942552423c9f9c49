"""The SQLite container of ROS 2: tables of topics, of messages, and lately of definitions."""

import os
import shutil
import sqlite3
import struct
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

from euler_cli import limits
from euler_cli.formats.damage import DamageError
from euler_cli.formats.ros.storage import Channel, Message
from euler_cli.notes import Note, warning
from euler_cli.streams.source import Source
from euler_cli.streams.temporary import room_for

REMEDY = "Copy it again. Of SQLite databases, only ROS 2 bags are read; export others as CSV."
_HEADER = struct.Struct(">16xH6xII60xI")
"""The size of a page, a count of changes, the number of pages, and the count when that was true."""


class Database:
    def __init__(self, source: Source) -> None:
        header, path = source.head, Path(source.real_path())
        if source.path and _has_bytes(log := f"{source.path}-wal"):
            path = _joined_copy(source, path, log)
        else:
            _check_size(header, path.stat().st_size)
        # Opened as immutable, it takes no lock and leaves no files beside the bag.
        # The host is left empty, so that a Windows share is part of the path.
        address = f"file://{quote(os.fsencode(_rooted(path)), safe='/:')}?mode=ro&immutable=1"
        database = sqlite3.connect(address, uri=True, check_same_thread=False)
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.CHUNK_BYTES)
        self._query = source.keep(closing(database)).execute
        self.channels = self._channels()

    def messages(self, ids: set[int]) -> Iterator[Message]:
        marks = ",".join("?" for _ in ids)
        return self._query(
            "SELECT CAST(timestamp AS INTEGER), data FROM messages "
            f"WHERE topic_id IN ({marks}) ORDER BY timestamp, id",
            list(ids),
        )

    def _channels(self) -> list[Channel]:
        query = self._query
        tables = {name for (name,) in query("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if not tables >= {"topics", "messages"}:
            raise DamageError("it has no tables of topics and messages")
        definitions = {}
        if "message_definitions" in tables:
            wanted = "topic_type, encoded_message_definition"
            definitions = dict(query(f"SELECT {wanted} FROM message_definitions"))
        counts = dict(query("SELECT topic_id, count(*) FROM messages GROUP BY topic_id"))
        topics = query("SELECT id, name, type, serialization_format FROM topics")
        channels = [
            Channel(
                key,
                str(name),
                str(kind),
                str(encoding),
                str(definitions.get(kind) or ""),
                counts[key],
            )
            for key, name, kind, encoding in topics
            if key in counts
        ]
        # This count comes from the index, and the others from the table itself.
        (total,) = query("SELECT count(*) FROM messages").fetchone()
        if sum(channel.messages for channel in channels) != total:
            raise DamageError("its messages do not agree with its topics and its index")
        return channels


def _joined_copy(source: Source, path: Path, log: str) -> Path:
    """A temporary copy of a database that was never closed, with its write-ahead log taken in.

    SQLite writes to both files as it joins them, so it is not given the user's own.
    """
    with room_for(source.name):
        folder = tempfile.TemporaryDirectory(prefix="euler-", ignore_cleanup_errors=True)
        copy = Path(source.keep(folder), "bag.db3")
        shutil.copyfile(path, copy)
        shutil.copyfile(log, f"{copy}-wal")
    with closing(sqlite3.connect(copy)) as database:
        _, _, pages_joined = database.execute("PRAGMA wal_checkpoint").fetchone()
    if pages_joined > 0:
        source.notes.append(Note("The recording was not closed, so its -wal file was read too."))
    else:
        source.notes.append(
            warning(
                "The recording was not closed, and its -wal file holds nothing that can be read, "
                "so its last messages may be missing."
            )
        )
    with copy.open("rb") as file:
        _check_size(file.read(_HEADER.size), copy.stat().st_size)
    return copy


def _rooted(path: Path) -> str:
    """The absolute path with forward slashes, and one before a drive's letter."""
    text = path.absolute().as_posix()
    return text if text.startswith("/") else f"/{text}"


def _check_size(header: bytes, size: int) -> None:
    """Refuse a database that is cut short, whose missing end SQLite would read as zeros."""
    page_bytes, changes, pages, changes_when_counted = _HEADER.unpack_from(header)
    page_bytes = 1 << 16 if page_bytes == 1 else page_bytes
    if size % page_bytes or (changes == changes_when_counted and size < pages * page_bytes):
        raise DamageError(f"it ends at byte {size:,}, but should reach {pages * page_bytes:,}")


def _has_bytes(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0
