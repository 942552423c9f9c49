"""Read a topic of a PX4 log (ULog) with pyulog."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import cache, partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells.facts import Facts, Stated
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import NoTrackError, require
from euler_cli.formats.binary_table import BinaryTable, Heading, Piece, arrow_type
from euler_cli.formats.damage import DamageError, in_our_words
from euler_cli.meaning.fit import Support, promise, support_of
from euler_cli.meaning.names import names_attitude
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed
from euler_cli.streams.source import Source

_KIND = "PX4 log"
_MESSAGE_HEADER_BYTES = 3
_KINDS_OF_MESSAGE = b"ABCDFILMOPQRS"
_POSITIONS = (("position[0]", "position[1]", "position[2]"), ("x", "y", "z"))
_MAIN_TOPIC = "vehicle_attitude"
_INSTANCE = re.compile(r"_\d+$")


def open_ulog(source: Source, options: ReadOptions) -> list[Section[Table]]:
    log = _Log(source)
    wanted = options.section
    likely = [name for name in log.formats if log.has_quaternion(name)]
    asked = {wanted.casefold(), _INSTANCE.sub("", wanted.casefold())} if wanted else set()
    topics = log.topics([*likely, *(name for name in log.formats if name.casefold() in asked)])

    def open_topic(topic: Any) -> Table:
        table = _UlogTable(source, topic)
        table.notes += log.notes
        return table

    sections = [
        Section(name, _rank(topic) if topic.name in likely else None, partial(open_topic, topic))
        for name, topic in topics.items()
    ]
    if not topics or (wanted is None and not any(section.rank for section in sections)):
        raise log.no_rotations()
    # PX4's own tools call a topic's first instance name_0.
    if wanted and wanted not in topics and (first := topics.get(wanted.removesuffix("_0"))):
        sections.append(Section(wanted, None, partial(open_topic, first)))
    return sections


class _Log:
    def __init__(self, source: Source) -> None:
        self._pyulog = require("pyulog", "ulog", "Reading a PX4 log")
        self._source = source
        self._file = source.spool()
        self.notes: list[Note] = []
        self._is_damaged = False
        if self._file.seek(0, os.SEEK_END) > limits.ULOG_BYTES:
            most = f"{limits.ULOG_BYTES // limits.MIB:,} MiB"
            raise limits.exceeded(source.name, "the size of the log", most)
        self.formats = self._load([], parse_header_only=True)[0].message_formats
        # pyulog spreads out every nested type, however far a few definitions multiply.
        self._width = cache(self._count_fields)
        with in_our_words(source.name, _KIND):
            limits.check_columns(max(map(self._width, self.formats), default=0), source.name)

    def has_quaternion(self, topic: str) -> bool:
        fields = self.formats[topic].fields
        return any(length == 4 and names_attitude(name) for _, length, name in fields)

    def topics(self, names: list[str]) -> dict[str, Any]:
        """The logged instances of these topics. The second of `name` is `name_1`."""
        log, file = self._load(names)
        is_garbled = log.file_corruption or file.saw_unknown_message
        if not file.ended_cleanly:
            self.notes.append(
                warning(
                    "The log breaks off within a message, as after a loss of power or a cut "
                    "download. Its rows are read up to there."
                )
            )
        if is_garbled:
            self.notes.append(
                warning(
                    "Parts of the log are damaged and were passed over, so rows may be missing."
                )
            )
        if log.dropouts:
            lost_s = sum(dropout.duration for dropout in log.dropouts) / 1000
            times = counted(len(log.dropouts), "time")
            self.notes.append(Note(f"The logger fell behind {times}, and lost {lost_s:g} s."))
        self._is_damaged = is_garbled or not file.ended_cleanly
        return {
            f"{topic.name}_{topic.multi_id}" if topic.multi_id else topic.name: topic
            for topic in log.data_list
        }

    def no_rotations(self) -> NoTrackError:
        file = self._source.name
        if self._is_damaged:
            return NoTrackError(
                f"{file} is truncated or damaged, and no rotations were found in what is left.",
                "Download the log again.",
            )
        return NoTrackError(
            f"{file}: no rotations found. It defines {listed(self.formats, 30) or 'no topics'}, "
            "but has logged no quaternion.",
            "Log vehicle_attitude, or choose a topic with --section and its fields with --columns.",
        )

    def _load(self, topics: list[str], **settings: bool) -> tuple[Any, "_WatchedFile"]:
        """The log, and the file as pyulog read it. What pyulog prints is dropped."""
        file = _WatchedFile(self._file)
        with in_our_words(self._source.name, _KIND), redirect_stdout(io.StringIO()):
            return self._pyulog.ULog(file, topics, **settings), file

    def _count_fields(self, kind: str) -> int:
        if kind not in self.formats:
            return 1
        try:
            return sum(
                max(length, 1) * self._width(own) for own, length, _ in self.formats[kind].fields
            )
        except RecursionError as error:
            raise DamageError("a type of message holds itself") from error


class _WatchedFile:
    """Notices what pyulog passes over in silence: a cut message, or one of an unknown kind."""

    def __init__(self, file: BinaryIO) -> None:
        # pyulog reads a few bytes at a time, and closes what it is given.
        self._file = open(file.fileno(), "rb", closefd=False)  # noqa: SIM115
        self._file.seek(0)
        self.tell = self._file.tell
        self._is_cut = False
        self._saw_end = False
        self.saw_unknown_message = False

    @property
    def ended_cleanly(self) -> bool:
        return self._saw_end and not self._is_cut

    def read(self, size: int) -> bytes:
        data = self._file.read(size)
        if len(data) < size:
            self._saw_end = True
            self._is_cut |= bool(data) or size != _MESSAGE_HEADER_BYTES
        elif size == _MESSAGE_HEADER_BYTES and data[-1] not in _KINDS_OF_MESSAGE:
            self.saw_unknown_message = True
        return data

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        # After a short read, pyulog would step back too far, and could go round for ever.
        if self._is_cut and whence == os.SEEK_CUR:
            return self.tell()
        return self._file.seek(offset, whence)

    def close(self) -> None:
        self._file.close()


class _UlogTable(BinaryTable):
    def __init__(self, source: Source, topic: Any) -> None:
        fields = {name: values for name, values in topic.data.items() if "_padding" not in name}
        names = list(fields)
        headings = [
            Heading(name, arrow_type(values.dtype), "us" if name.startswith("timestamp") else "")
            for name, values in fields.items()
        ]
        self._values = list(fields.values())
        self._count = len(next(iter(topic.data.values())))
        quaternions = _quaternions(topic)
        position = next((axes for axes in _POSITIONS if fields.keys() >= set(axes)), ())
        stated = [
            Stated(
                name if len(quaternions) > 1 else "",
                "quat",
                tuple(map(names.index, parts)),
                position=tuple(map(names.index, position if name == "q" else ())),
            )
            for name, parts in quaternions.items()
        ]
        clock_column = names.index("timestamp") if "timestamp" in fields else None
        facts = Facts(stated, clock_column=clock_column)
        super().__init__(source, "ulog", headings, self._count, facts)

    def _pieces(self, rows: int) -> Iterator[Piece]:
        for start in range(0, self._count, rows):
            stop = min(start + rows, self._count)
            yield Piece(stop - start, partial(self._column, slice(start, stop)))

    def _column(self, rows: slice, index: int) -> NDArray[Any]:
        values: NDArray[Any] = self._values[index][rows]
        return values


def _quaternions(topic: Any) -> dict[str, list[str]]:
    """The names of the four fields of each quaternion. PX4 puts the scalar first in all."""
    stems = [name.removesuffix("[3]") for name in topic.data if name.endswith("[3]")]
    return {
        stem: [f"{stem}[{part}]" for part in range(4)]
        for stem in stems
        if names_attitude(stem) and f"{stem}[4]" not in topic.data
    }


def _rank(topic: Any) -> tuple[int, ...]:
    """A topic's rank: the attitude first, then motion before constants and setpoints, then rows."""
    with np.errstate(invalid="ignore"):
        samples = [
            np.array([topic.data[part] for part in parts], float)
            for parts in _quaternions(topic).values()
        ]
    support = max((support_of(values[:, None]) for values in samples), default=Support.REFUTED)
    is_attitude = support >= Support.CONSTANT and topic.name == _MAIN_TOPIC and not topic.multi_id
    return is_attitude, *promise(topic.name, support), samples[0].shape[-1] if samples else 0
