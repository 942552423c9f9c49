"""The MCAP container, with or without chunks, indexes and a summary, whole or cut short."""

import struct
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from euler_cli import limits
from euler_cli.formats.damage import DamageError, read_at
from euler_cli.formats.ros.storage import (
    Channel,
    Chunk,
    Message,
    check_chunk_size,
    in_time_order,
    unpacked,
)
from euler_cli.notes import warning
from euler_cli.streams.source import Source

REMEDY = "Copy it again, or rescue its messages with `mcap recover`."
_SIGNATURE = b"\x89MCAP0\r\n"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _MESSAGE_INDEX = range(2, 8)
_STATISTICS = 11
_RECORD = struct.Struct("<BQ")
_MESSAGE_HEAD = struct.Struct("<HIQQ")
"""Channel, sequence number, time of recording and time of publishing."""
_CHUNK_HEAD = struct.Struct("<QQQI")
"""First time, last time, size and checksum when unpacked."""
_CUT_CHUNK_HEAD_BYTES = _RECORD.size + _CHUNK_HEAD.size + 4 + len("zstd") + 8
_INDEX_ENTRY_BYTES = 16
_BREAKS_OFF = warning(
    "The recording breaks off, as after a loss of power or a cut download. "
    "Its messages are read up to there."
)


class Mcap:
    def __init__(self, source: Source) -> None:
        self._name = source.name
        self._file = source.spool()
        self._schemas: dict[int, tuple[str, str]] = {0: ("", "")}
        self._topics: dict[int, tuple[int, str, str]] = {}
        self._chunks: list[Chunk] = []
        self._loose: dict[int, int] = {}
        """Messages outside chunks are taken in runs, as if they were chunks: their ends."""
        self._stated_total: int | None = None
        self._cut_chunk: int | None = None
        """The position of the chunk within which the file ends, if it does."""
        if read_at(self._file, 0, len(_SIGNATURE)) != _SIGNATURE:
            raise DamageError("it does not start with the mark of MCAP")
        self._size = self._file.seek(0, 2)
        end = self._size - len(_SIGNATURE)
        is_cut = read_at(self._file, end, len(_SIGNATURE)) != _SIGNATURE
        if is_cut:
            self._walk_to_cut()
            source.notes.append(_BREAKS_OFF)
        elif self._walk(end) != (end, _FOOTER):
            raise DamageError("its records do not end in a footer")
        totals: Counter[int] = Counter()
        # Without an index or a summary, only the chunks themselves say what they hold.
        has_summary = all(self._is_known(key) for chunk in self._chunks for key in chunk.counts)
        for chunk in self._chunks:
            if not (has_summary and chunk.counts):
                self._survey(chunk)
            totals.update(chunk.counts)
        if is_cut and not totals:
            raise DamageError("it breaks off before its first whole message")
        if self._stated_total not in (None, totals.total()) or not all(map(self._is_known, totals)):
            raise DamageError("its messages do not agree with its summary")
        self.channels = [
            Channel(
                number,
                topic,
                self._schemas[schema][0],
                encoding,
                self._schemas[schema][1],
                totals[number],
            )
            for number, (schema, topic, encoding) in self._topics.items()
            if totals[number]
        ]

    def messages(self, ids: set[int]) -> Iterator[Message]:
        return in_time_order(self._chunks, ids, self._messages_in)

    def _is_known(self, channel: int) -> bool:
        return channel in self._topics and self._topics[channel][0] in self._schemas

    def _walk_to_cut(self) -> None:
        """Find the whole records of a file that lacks its end, and the chunk that it ends in."""
        position, _ = self._walk(self._size)
        # The last whole chunk may have lost some of its indexes, so it must be counted.
        if self._chunks:
            self._chunks[-1].counts = {}
        head = self._read(position, min(_CUT_CHUNK_HEAD_BYTES, self._size - position))
        if len(head) == _CUT_CHUNK_HEAD_BYTES and head[0] == _CHUNK:
            self._cut_chunk = position
            self._chunks.append(Chunk(position, _CHUNK_HEAD.unpack_from(head, _RECORD.size)[0]))

    def _walk(self, end: int) -> tuple[int, int]:
        """Note each whole record outside the chunks. Give where the last ends, and its kind."""
        position, operation = len(_SIGNATURE), 0
        while position + _RECORD.size <= end:
            head = read_at(
                self._file, position, min(_RECORD.size + _MESSAGE_HEAD.size, end - position)
            )
            start = position + _RECORD.size
            following, size = _RECORD.unpack_from(head)
            # No record is of kind 0, but a disk that lost power may hold zeros.
            if not following or start + size > end:
                break
            operation = following
            if operation == _CHUNK:
                self._chunks.append(
                    Chunk(position, struct.unpack_from("<Q", head, _RECORD.size)[0])
                )
            elif operation == _MESSAGE_INDEX:
                channel, index_bytes = struct.unpack_from("<HI", head, _RECORD.size)
                if index_bytes:
                    self._chunks[-1].counts[channel] = index_bytes // _INDEX_ENTRY_BYTES
            elif operation == _MESSAGE:
                channel, _, time, _ = _MESSAGE_HEAD.unpack_from(head, _RECORD.size)
                self._add_loose(position, start + size, channel, time)
            elif operation in (_SCHEMA, _CHANNEL):
                self._learn(operation, self._read(start, size))
            elif operation == _STATISTICS:
                (self._stated_total,) = struct.unpack_from("<Q", head, _RECORD.size)
            position = start + size
        return position, operation

    def _add_loose(self, position: int, stop: int, channel: int, time: int) -> None:
        run = self._chunks[-1] if self._chunks else None
        if not (run and run.position in self._loose and stop - run.position <= limits.MIB):
            self._chunks.append(run := Chunk(position, time))
        self._loose[run.position] = stop
        run.start_time = min(run.start_time, time)
        run.counts[channel] = run.counts.get(channel, 0) + 1

    def _learn(self, operation: int, record: bytes) -> None:
        number, schema = struct.unpack_from("<HH", record)
        if operation == _SCHEMA:
            name, _, definition = _strings(record, 2, 3)
            package, slash, kind = name.rpartition("/")
            # rosbags knows every type by the spelling of ROS 2.
            name = f"{package}/msg/{kind}" if slash and "/" not in package else name
            self._schemas[number] = name.replace("::", "/"), definition
        else:
            topic, encoding = _strings(record, 4, 2)
            self._topics[number] = schema, topic, encoding

    def _survey(self, chunk: Chunk) -> None:
        data = self._contents(chunk)
        chunk.counts = Counter()
        for operation, start, stop in _records(data):
            if operation == _MESSAGE:
                chunk.counts[_MESSAGE_HEAD.unpack_from(data, start)[0]] += 1
            elif operation in (_SCHEMA, _CHANNEL):
                self._learn(operation, data[start:stop])

    def _messages_in(self, chunk: Chunk, ids: set[int]) -> list[Message]:
        data, found = self._contents(chunk), []
        for operation, start, stop in _records(data):
            if operation == _MESSAGE:
                channel, _, time, _ = _MESSAGE_HEAD.unpack_from(data, start)
                if channel in ids:
                    found.append((time, data[start + _MESSAGE_HEAD.size : stop]))
        return found

    def _contents(self, chunk: Chunk) -> bytes:
        position = chunk.position
        if position in self._loose:
            return self._read(position, self._loose[position] - position)
        is_cut = position == self._cut_chunk
        _, size = _RECORD.unpack(self._read(position, _RECORD.size))
        body = position + _RECORD.size
        record = self._read(body, self._size - body if is_cut else size)
        (compression,) = _strings(record, _CHUNK_HEAD.size, 1)
        start = _CHUNK_HEAD.size + 4 + len(compression) + 8
        if is_cut:
            return _whole_records(unpacked(record[start:], compression, self._name, is_cut=True))
        _, _, unpacked_size, checksum = _CHUNK_HEAD.unpack_from(record)
        check_chunk_size(unpacked_size, self._name)
        (packed_size,) = struct.unpack_from("<Q", record, start - 8)
        data = unpacked(record[start : start + packed_size], compression, self._name)
        if len(data) != unpacked_size or (checksum and checksum != zlib.crc32(data)):
            raise DamageError(f"the chunk at byte {position:,} has the wrong size or checksum")
        return data

    def _read(self, position: int, size: int) -> bytes:
        check_chunk_size(size, self._name)
        return read_at(self._file, position, size)


def _records(data: bytes) -> Iterator[tuple[int, int, int]]:
    """The kind of each record, and where its content starts and stops."""
    stop = 0
    while stop < len(data):
        operation, size = _RECORD.unpack_from(data, stop)
        start = stop + _RECORD.size
        stop = start + size
        if stop > len(data):
            raise DamageError("a record runs past the end of its chunk")
        yield operation, start, stop


def _whole_records(data: bytes) -> bytes:
    """The contents of a chunk that was cut, without the record that the cut went through."""
    end = 0
    with suppress(DamageError, struct.error):
        for _, _, stop in _records(data):
            end = stop
    return data[:end]


def _strings(record: bytes, position: int, count: int) -> list[str]:
    strings = []
    for _ in range(count):
        start = position + 4
        position = start + struct.unpack_from("<I", record, position)[0]
        strings.append(record[start:position].decode(errors="replace"))
    return strings
