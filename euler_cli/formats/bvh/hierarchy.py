"""Parse the hierarchy of a BVH file, keeping its lines so that it can be written again."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from euler_cli import limits
from euler_cli.cells.numbers import DECIMAL
from euler_cli.errors import EulerError
from euler_cli.formats.text.layout.head import NeedMore
from euler_cli.formats.text.parsing.rows import number
from euler_cli.phrases import shortened

_CHANNEL = re.compile(r"(?i)[xyz](?:position|rotation|scale)")
_WORD = re.compile(r"[{}]|[^\s{}]+")
_JOINT = re.compile(r"(?i)(?:ROOT|JOINT)\s*(.*?)\s*(?=\{|$)")
_FRAMES = re.compile(r"(?i)\s*Frames\s*:\s*([0-9]{1,15})\s*")
_FRAME_TIME = re.compile(r"(?i)\s*Frame\s*Time\s*:\s*([0-9.,]+(?:e[+-]?[0-9]{1,2})?)\s*")


class Word(NamedTuple):
    """A word of the hierarchy, and where it stands: its line's index, and its start in that."""

    text: str
    line: int
    start: int


@dataclass
class Offset:
    words: list[Word] = field(default_factory=list)

    @property
    def vector(self) -> tuple[float, ...]:
        """NaN for what is no number, as only a few options need the offsets."""
        texts = [*(word.text.replace(",", ".") for word in self.words), "", "", ""][:3]
        return tuple(float(text) if re.fullmatch(DECIMAL, text) else math.nan for text in texts)


@dataclass(eq=False)
class Joint:
    name: str
    parent: "Joint | None"
    offset: Offset | None = None
    ends: list[Offset] = field(default_factory=list)
    """The offsets of its End Sites."""
    channels: list[str] = field(default_factory=list)
    places: list[tuple[int, int]] = field(default_factory=list)
    """Where each channel's name stands: the index of its line, and its place in that."""

    @property
    def rotations(self) -> list[int]:
        return [n for n, channel in enumerate(self.channels) if channel.endswith("rotation")]

    @property
    def position(self) -> list[int]:
        """Its channels for x, y and z; none unless it has all three."""
        wanted = [f"{axis}position" for axis in "XYZ"]
        has_all = set(wanted) <= set(self.channels)
        return [self.channels.index(channel) for channel in wanted] if has_all else []

    @property
    def order(self) -> str | None:
        """Intrinsic, as the channels are listed; None unless it turns about all three axes."""
        axes = "".join(self.channels[n][0] for n in self.rotations)
        return axes if sorted(axes) == list("XYZ") else None


@dataclass
class Hierarchy:
    lines: list[str]
    """Everything before the first frame."""
    joints: list[Joint]
    frames: int
    frame_time: float


def parse_hierarchy(lines: list[str], final: bool, file: str) -> Hierarchy:
    """Raises NeedMore if `lines` end before the frames begin, unless they are `final`."""
    motion = next((n for n, line in enumerate(lines) if line.strip().upper() == "MOTION"), None)
    hierarchy = _Hierarchy(file)
    joints = hierarchy.read(lines[:motion], complete=motion is not None)
    counts = [
        n
        for n in range(len(lines) if motion is None else motion + 1, len(lines))
        if lines[n].strip()
    ]
    if len(counts) < 2:
        if not final:
            raise NeedMore
        raise _error(
            file, len(lines), "the file ends before its MOTION, Frames and Frame Time lines"
        )
    frames, time = _FRAMES.fullmatch(lines[counts[0]]), _FRAME_TIME.fullmatch(lines[counts[1]])
    if not frames:
        raise _error(file, counts[0] + 1, "expected `Frames:` and a count")
    digits, _, exponent = (time[1].lower() if time else "x").partition("e")
    if not re.fullmatch(r"[0-9]{0,9}[.,]?[0-9]*", digits):
        raise _error(file, counts[1] + 1, "expected `Frame Time:` and a number of seconds")
    seconds = (number("0" + digits) or 0.0) * 10.0 ** int(exponent or 0)
    return Hierarchy(lines[: counts[1] + 1], joints, int(frames[1]), seconds)


class _Hierarchy:
    """A loop over words, not a recursion, so that depth is limited by us alone."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._joints: list[Joint] = []
        self._open: list[Joint | None] = []
        self._next: Joint | None = None
        self._counting = False
        self._channels_due = 0
        self._offset = Offset()
        self._offset_due = False

    def read(self, lines: list[str], complete: bool) -> list[Joint]:
        for index, line in enumerate(lines):
            position = 0
            while word := _WORD.search(line, position):
                position = self._take(word, index)
        if complete and (self._open or self._channels_due):
            raise _error(self._file, len(lines) + 1, "MOTION begins inside an unclosed joint")
        if complete and not any(joint.channels for joint in self._joints):
            raise _error(self._file, len(lines) + 1, "the hierarchy has no channels")
        return self._joints

    def _take(self, word: re.Match[str], index: int) -> int:
        """Act on a word, and return where to read on."""
        text = word[0].upper()
        if self._counting or self._channels_due:
            self._take_channel(word, index)
        elif self._offset_due and re.match(r"[-+.,0-9]", text):
            words = self._offset.words
            words.append(Word(word[0], index, word.start()))
            self._offset_due = len(words) < 3
        elif text == "OFFSET":
            self._offset, self._offset_due = Offset(), True
            if self._open and (joint := self._open[-1]):
                joint.offset = self._offset
            elif len(self._open) > 1 and (joint := self._open[-2]):
                joint.ends.append(self._offset)
        elif text in ("ROOT", "JOINT") and (named := _JOINT.match(word.string, word.start())):
            self._next = Joint(named[1], self._open[-1] if self._open else None)
            self._joints.append(self._next)
            limits.check_columns(len(self._joints), f"{self._file} line {index + 1}")
            return named.end()
        elif text == "{":
            self._open.append(self._next)
            self._next = None
            if len(self._open) > limits.BVH_DEPTH:
                finding = f"joints are nested deeper than the limit of {limits.BVH_DEPTH:,}"
                raise _error(self._file, index + 1, finding)
        elif text == "}":
            if not self._open:
                raise _error(self._file, index + 1, "a brace closes that never opened")
            self._open.pop()
        elif text == "CHANNELS":
            self._counting = True
        return word.end()

    def _take_channel(self, word: re.Match[str], index: int) -> None:
        joint = self._open[-1] if self._open else None
        if joint is None or joint is not self._joints[-1]:
            raise _error(
                self._file, index + 1, "CHANNELS stands outside a joint, or after its children"
            )
        if self._counting and re.fullmatch("[0-9]", word[0]):
            self._counting, self._channels_due = False, int(word[0])
        elif not self._counting and _CHANNEL.fullmatch(word[0]):
            joint.channels.append(word[0].capitalize())
            joint.places.append((index, word.start()))
            self._channels_due -= 1
        else:
            expected = "a count of channels" if self._counting else "a channel such as Xrotation"
            raise _error(self._file, index + 1, f"expected {expected}, not {shortened(word[0])!r}")


def _error(file: str, line: int, finding: str) -> EulerError:
    return EulerError(
        f"{file} line {line}: {finding}.", "Repair it there, or export the BVH again."
    )
