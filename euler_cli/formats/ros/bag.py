"""The container of ROS 1, version 2.0: chunks of messages, each with its index after it."""

import struct
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from euler_cli.errors import EulerError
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

REMEDY = "Copy it again, or repair a copy with `rosbag reindex`."
_SIGNATURE = b"#ROSBAG V2.0\n"
_BAG_HEADER, _INDEX, _CHUNK, _CHUNK_INFO, _CONNECTION = range(3, 8)
_MARK_OF_A_MESSAGE = b"\x04\0\0\0op=\x02"
_LENGTH = struct.Struct("<I")


class _Record(NamedTuple):
    fields: dict[str, bytes]
    start: int
    stop: int
    """Where its data start and stop."""

    def integer(self, name: str) -> int:
        return int.from_bytes(self.fields[name], "little")


class Bag:
    def __init__(self, source: Source) -> None:
        self._name = source.name
        self._file = source.spool()
        if read_at(self._file, 0, len(_SIGNATURE)) != _SIGNATURE:
            raise DamageError("it does not start as a bag of version 2.0 does")
        header = self._record(len(_SIGNATURE), _BAG_HEADER)
        if header.fields.get("encryptor", b"").removeprefix(b"rosbag/NoEncryptor"):
            raise EulerError(f"{self._name} is encrypted.", "Run `rosbag decrypt` on a copy.")
        position = header.integer("index_pos")
        if not position:
            raise DamageError("it has no index, as its recording was never closed")
        connections = []
        for _ in range(header.integer("conn_count")):
            connections.append(self._record(position, _CONNECTION))
            position = connections[-1].stop
        self._chunks = []
        totals: Counter[int] = Counter()
        for _ in range(header.integer("chunk_count")):
            record = self._record(position, _CHUNK_INFO)
            counts = dict(struct.iter_unpack("<II", self._data(record)))
            start_time = _nanoseconds(*struct.unpack("<II", record.fields["start_time"]))
            self._chunks.append(Chunk(record.integer("chunk_pos"), start_time, counts))
            totals.update(counts)
            position = record.stop
        self.channels = [self._channel(record, totals) for record in connections]
        if totals.keys() - {channel.id for channel in self.channels}:
            raise DamageError("its index counts messages of no topic")
        if spare_bytes := self._file.seek(0, 2) - position:
            source.notes.append(
                warning(
                    f"{spare_bytes:,} bytes follow the bag's index, and were not read. "
                    "If messages are missing, run `rosbag reindex` on a copy."
                )
            )

    def messages(self, ids: set[int]) -> Iterator[Message]:
        return in_time_order(self._chunks, ids, self._messages_in)

    def _channel(self, record: _Record, totals: Counter[int]) -> Channel:
        about = {key: text.decode(errors="replace") for key, text in _fields(self._data(record))}
        package, _, name = about["type"].rpartition("/")
        number, topic = record.integer("conn"), record.fields["topic"].decode(errors="replace")
        definition, digest = about["message_definition"], about.get("md5sum", "").strip("*")
        # rosbags knows every type by the spelling of ROS 2.
        kind = f"{package.removesuffix('/msg')}/msg/{name}"
        return Channel(number, topic, kind, "ros1", definition, totals[number], digest)

    def _messages_in(self, chunk: Chunk, ids: set[int]) -> list[Message]:
        record = self._record(chunk.position, _CHUNK)
        data = unpacked(self._data(record), record.fields["compression"].decode(), self._name)
        if len(data) != record.integer("size"):
            raise DamageError(f"the chunk at byte {chunk.position:,} has the wrong size")
        entries: list[tuple[int, int, int]] = []
        for _ in chunk.counts:
            record = self._record(record.stop, _INDEX)
            if record.integer("conn") in ids:
                entries += struct.iter_unpack("<III", self._data(record))
        entries.sort()
        return [(_nanoseconds(sec, nsec), _message_at(data, at)) for sec, nsec, at in entries]

    def _record(self, position: int, operation: int) -> _Record:
        (size,) = _LENGTH.unpack(read_at(self._file, position, 4))
        check_chunk_size(size, self._name)
        header = read_at(self._file, position + 4, size + 4)
        fields, start = dict(_fields(header[:size])), position + size + 8
        if fields.get("op") != bytes([operation]):
            raise DamageError(f"the record at byte {position:,} is of the wrong kind")
        return _Record(fields, start, start + _LENGTH.unpack_from(header, size)[0])

    def _data(self, record: _Record) -> bytes:
        check_chunk_size(record.stop - record.start, self._name)
        return read_at(self._file, record.start, record.stop - record.start)


def _fields(header: bytes) -> Iterator[tuple[str, bytes]]:
    position = 0
    while position < len(header):
        stop = position + 4 + _LENGTH.unpack_from(header, position)[0]
        name, _, value = header[position + 4 : stop].partition(b"=")
        yield name.decode(errors="replace"), value
        position = stop


def _message_at(data: bytes, position: int) -> bytes:
    """The first message from a position on. An index may point at its connection's record."""
    while True:
        header_stop = position + 4 + _LENGTH.unpack_from(data, position)[0]
        stop = header_stop + 4 + _LENGTH.unpack_from(data, header_stop)[0]
        if data.find(_MARK_OF_A_MESSAGE, position, header_stop) >= 0:
            return data[header_stop + 4 : stop]
        position = stop


def _nanoseconds(seconds: int, nanoseconds: int) -> int:
    return seconds * 1_000_000_000 + nanoseconds
