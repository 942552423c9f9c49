"""Read the segments of an MVNX file, with its props and fingers, or else its sensors."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.column import unique_names
from euler_cli.cells.facts import Facts, Stated
from euler_cli.cells.numbers import Numbers, read_numbers, read_packed
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import NoTrackError
from euler_cli.formats.binary_table import BinaryTable, Heading, Piece, Values
from euler_cli.formats.mvnx.parser import MvnxFrame, MvnxParser
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted
from euler_cli.rotation.types import Floats
from euler_cli.streams.source import Source


class _Group(NamedTuple):
    """The elements that list some bodies, and that hold their poses in each frame."""

    labels: str
    orientation: str
    position: str = ""


_SECTIONS = {
    "segments": (
        _Group("segments", "orientation", "position"),
        _Group("fingerTrackingSegmentsLeft", "orientationFingersLeft", "positionFingersLeft"),
        _Group("fingerTrackingSegmentsRight", "orientationFingersRight", "positionFingersRight"),
    ),
    "sensors": (_Group("sensors", "sensorOrientation"),),
}
# A frame's attributes, and the columns that they become.
_STAMPS = {"tc": Heading("timecode", pa.string()), "ms": Heading("utc_ms", pa.int64(), "ms")}


def open_mvnx(source: Source, options: ReadOptions) -> list[Section[Table]]:
    parser = _at_first_frame(source, options.encoding)
    first = parser.frames[0].texts if parser.frames else {}
    sections = [
        name
        for name, groups in _SECTIONS.items()
        if any(first.get(group.orientation, "").strip() for group in groups)
    ]
    if not sections:
        raise NoTrackError(
            f"{source.name}: no rotations found, as it has no frame with an orientation.",
            "Export it from MVN again, with Orientation ticked among the segments' data.",
        )

    unused = [parser]

    def open_table(name: str) -> Table:
        if not unused:
            source.rewind()
        fresh = unused.pop() if unused else _at_first_frame(source, options.encoding)
        return MvnxTable(source, fresh, _SECTIONS[name])

    return [Section(name, (), partial(open_table, name)) for name in sections]


def _at_first_frame(source: Source, encoding: str | None) -> MvnxParser:
    parser = MvnxParser(source, encoding)
    while not (parser.frames or parser.ended):
        parser.read_on()
    return parser


class MvnxTable(BinaryTable):
    def __init__(self, source: Source, parser: MvnxParser, groups: tuple[_Group, ...]) -> None:
        self._parser = parser
        first = parser.frames[0]
        self._stamps = [name for name in _STAMPS if name in first.attributes]
        headings = [Heading("frame", pa.int64()), Heading("time", pa.float64(), "s")]
        headings += [_STAMPS[name] for name in self._stamps]
        self._leading = len(headings)
        self._sizes: dict[str, int] = {}
        """How many numbers each element of a frame holds."""
        self._origins: list[tuple[str, int]] = []
        """For each column of a pose: its element, and its place among that element's numbers."""
        stated = []
        for group in groups:
            names = self._names(group, source.name)
            has_positions = len(first.texts.get(group.position, "").split()) == 3 * len(names)
            parts = {group.position: ["tx", "ty", "tz"]} if has_positions else {}
            parts[group.orientation] = ["qw", "qx", "qy", "qz"]
            for body, name in enumerate(names):
                start = len(headings)
                for element, labels in parts.items():
                    self._sizes[element] = len(labels) * len(names)
                    self._origins += [(element, len(labels) * body + n) for n in range(len(labels))]
                    headings += [Heading(f"{name}_{label}", pa.float64()) for label in labels]
                own = tuple(range(start, len(headings)))
                stated.append(Stated(name, "quat", own[-4:], position=own[:-4]))
        rate = _numbers([(parser.subject or {}).get("frameRate", "")])[0]
        facts = Facts(stated, rate=float(rate) if 0 < rate < np.inf else None, clock_column=1)
        super().__init__(source, "mvnx", headings, None, facts)
        self.notes = parser.notes

    def _names(self, group: _Group, file: str) -> list[str]:
        """A name for each quaternion of the first frame. Props follow the body's own segments."""
        labels = self._parser.labels.get(group.labels, [])
        count, spare = divmod(
            len(self._parser.frames[0].texts.get(group.orientation, "").split()), 4
        )
        limits.check_columns(count, file)
        if not count:
            return []
        if spare or count < len(labels):  # The first frame is broken, and is reported as such.
            count = len(labels) or count
        if labels and count > len(labels):
            self._parser.notes.append(
                warning(
                    f"The frames hold {count} orientations for {len(labels)} names, which were "
                    "given to the first ones. --track picks among them."
                )
            )
        labels = [*labels, *[""] * (count - len(labels))]
        return unique_names(label or f"{group.orientation}{n}" for n, label in enumerate(labels, 1))

    def _pieces(self, rows: int) -> Iterator[Piece]:
        parser, done = self._parser, 0
        while parser.frames or not parser.ended:
            frames, parser.frames = parser.frames, []
            for start in range(0, len(frames), rows):
                yield self._piece(frames[start : start + rows], done + start)
            done += len(frames)
            if not parser.ended:
                parser.read_on()
        if parser.calibration_frames:
            count = counted(parser.calibration_frames, "calibration frame")
            self.notes.append(Note(f"Passed over {count}."))

    def _piece(self, frames: list[MvnxFrame], rows_before: int) -> Piece:
        numbers: dict[str, Numbers] = {}
        broken = {}
        for element, size in self._sizes.items():
            texts = arrays.from_strings([frame.texts.get(element, "") for frame in frames])
            numbers[element] = read_packed(texts, size)
            if (unreadable := numbers[element].unreadable) is not None:
                fault = f"its {element} is not {size} numbers"
                broken.update(dict.fromkeys(np.flatnonzero(unreadable).tolist(), fault))
        column = partial(self._column, frames, numbers, rows_before)
        return Piece(len(frames), column, lambda row: f"line {frames[row].line}", broken)

    def _column(
        self, frames: list[MvnxFrame], numbers: dict[str, Numbers], rows_before: int, index: int
    ) -> Values:
        if index >= self._leading:
            element, place = self._origins[index - self._leading]
            return numbers[element].values[place]
        name = ("index", "time", *self._stamps)[index]
        texts = [frame.attributes.get(name, "") for frame in frames]
        if name == "tc":
            return arrays.from_strings(texts)
        values = _numbers(texts)
        if name == "time":
            return self._seconds(values, rows_before)
        is_missing = ~(np.abs(values) < 2**53)
        return arrays.from_numpy(np.where(is_missing, 0, values).astype(np.int64), is_missing)

    def _seconds(self, milliseconds: Floats, rows_before: int) -> Floats:
        """Times in seconds, made even by the rate: MVN's milliseconds step by 4 or 5 at 240 Hz."""
        seconds = milliseconds / 1000
        if not (rate := self.facts.rate):
            return seconds
        with np.errstate(all="ignore"):
            counted_frames = rows_before + np.arange(len(seconds))
            nearest = np.where(np.isnan(seconds), counted_frames, np.round(seconds * rate))
            exact = nearest / rate
            return np.where(np.abs(exact - seconds) > 0.001, seconds, exact)


def _numbers(texts: list[str]) -> Floats:
    return read_numbers(arrays.from_strings(texts)).values
