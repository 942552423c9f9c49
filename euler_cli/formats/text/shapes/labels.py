"""Name the values of a labelled line, and read other lines of its kind."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from euler_cli.cells.numbers import DECIMAL, NAN
from euler_cli.formats.text import header as headers
from euler_cli.formats.text.records import COMMENT_MARKS

_CLOCK = r"(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:\.\d+)?Z?"
_NUMBER = rf"{NAN}(?!\w)|[+-]?(?i:inf|ovf)\b|{DECIMAL}"
_WORD = r"(?<==)[A-Za-z]\w*+(?!\s*[=:(])"
FREE_WORD = r"(?<![\w.])[^\W\d][\w./-]*+"
"""A word that differs from line to line, and so is a value."""
# A digit that is part of a name or a unit, as in q0, q[0] or m/s^2, is no value.
_VALUE = rf"({_CLOCK}|(?<![\w.^/])(?<!\w\[)(?:{_NUMBER})|{_WORD})"
# A label ends in a colon, or goes on after it up to a bracket, as "Rotation: in Quaternion [" does.
_LABEL_END = r"""[\w)\]]['"]?[ \t]*(?:[:=][\s(\[{<]*|: [\w ()]+ \[\s*)$"""
_HAS_LABEL = r"""(?<!\w)[^\W\d][\w)\]'"]*+[ \t]*+[:=]"""
# Spaces are gone from the text between values, so the next label may follow at once.
_ANGLE_UNIT = r"(?>°|deg(?:rees)?|rad(?:ians)?)(?![/:=]|i[ou])"
_LONGEST_LINE = 10_000
_MOST_IN_STAMP = 6
_ROTATION_SIZES = (3, 4, 7, 9, 12, 16)


@dataclass(frozen=True)
class Kind:
    """Lines that have the same text round their values."""

    QUATERNION: ClassVar[int] = 2

    names: tuple[str, ...]
    between: tuple[str, ...]
    """The text before each value and after the last, without its spaces."""
    title: str = field(compare=False)
    names_each: bool = field(compare=False)
    """Whether every value after the first label has a name of its own."""
    words: frozenset[int] = frozenset()
    """Which of the values may be any word."""

    @cached_property
    def rotation_rank(self) -> int:
        """`QUATERNION`, 1 for another rotation's names, -1 for another quantity's, and else 0."""
        letters = {name[-1:].lower() for name in self.names}
        if letters >= set("wxyz") or re.search(r"(?i)quat|\bq_?[0-4]\b", " ".join(self.names)):
            return self.QUATERNION
        if headers.names_rotation(self.names):
            return 1
        return -1 if headers.names_other_quantity(self.title) else 0

    @property
    def units(self) -> list[str]:
        """For each value, the unit of an angle if one follows it."""
        found = (re.match(_ANGLE_UNIT, text) for text in self.between[1:])
        return [unit[0] if unit else "" for unit in found]

    def values(self, line: str) -> tuple[str, ...] | None:
        """The values of a line, if it is of this kind."""
        found = self._pattern.fullmatch(line)
        return found and found.groups()

    def is_piece_of(self, other: "Kind") -> bool:
        """Whether this is what remains of a line of the `other` kind that broke off."""
        count = len(self.names)
        ends = other.names[:count], other.names[-count:]
        return count < len(other.names) and (self.names in ends or self.names[1:] == ends[1][1:])

    def is_spoiled(self, line: str) -> bool:
        """Whether a line that does not fit was meant to be of this kind."""
        if line.lstrip().startswith(COMMENT_MARKS):
            return False
        labels = (text for text in self.between if ":" in text or "=" in text)
        label = next(text for text in labels if re.search(r"[^\W\d]", text))
        other = kind_of(line)
        is_other = other is not None and len(set(other.names) - set(self.names)) > 1
        return label in "".join(line.split()) and not is_other

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        value = rf"({_CLOCK}|(?>{_NUMBER})|{_WORD})"
        texts = [r"\s*+".join(["", *map(re.escape, text), ""]) for text in self.between]
        # With nothing else between them, two values need a space.
        texts[1:-1] = [r"\s++" if text == r"\s*+" else text for text in texts[1:-1]]
        values = [f"({FREE_WORD})" if n in self.words else value for n in range(len(self.names))]
        return re.compile("".join(map(str.__add__, texts, [*values, ""])))


def count_values(line: str) -> int:
    return len(re.findall(_VALUE, line[:_LONGEST_LINE]))


def kind_of(line: str) -> Kind | None:
    """The kind of a line that has at least three values, of which the first few have a label."""
    if len(line) > _LONGEST_LINE or not re.search(_HAS_LABEL, line):
        return None
    parts = re.split(_VALUE, line)
    between, values = parts[::2], parts[1::2]
    labelled = [n for n, text in enumerate(between[:-1]) if _is_label(text)]
    if len(values) < 3 or not labelled:
        return None
    counts = [
        stop - start for start, stop in zip(labelled, [*labelled[1:], len(values)], strict=True)
    ]
    # In sensor:1,0.8,0.6,0,0 and in t=0 10 20 30, the label is that of the first cell alone.
    is_time = bool(re.fullmatch(r"(?i)\s*(?:t|time\w*|frame)[:=]", between[labelled[0]]))
    if len(counts) == 1 and (is_time or counts[0] not in _ROTATION_SIZES):
        return None

    leading = values[: labelled[0]]
    names = ["time" if ":" in value else f"col{n}" for n, value in enumerate(leading, 1)]
    group, title, names_each = "", "", True
    for start, count in zip(labelled, counts, strict=True):
        words = _words(between[start], follows_value=start > 0)
        if len(words) >= count and (count == 1 or _lists_names(between[start], count)):
            # In "Accel X: 1 Y: 2 Z: 3", the first word goes with the short names after it too.
            own = words[-count:]
            if len(words) > count or len(own[0]) > 2:
                group = "_".join(words[:-count])
            names += [f"{group}_{name}" if group else name for name in own]
        else:
            group, names_each = "", False
            names += [f"{'_'.join(words)}_{n}" for n in range(1, count + 1)]
        title = title or words[0]
    kind = Kind(tuple(names), tuple("".join(text.split()) for text in between), title, names_each)
    # Many numbers before the first label are a table's row, or else the stamp of a log.
    is_logged = bool(re.search(_CLOCK, line[:40])) and kind.rotation_rank == Kind.QUATERNION
    return kind if len(leading) <= 2 or (is_logged and len(leading) <= _MOST_IN_STAMP) else None


def _is_label(text: str) -> bool:
    return bool(re.search(_LABEL_END, text[-40:]) and re.search(r"[^\W\d]", text))


def _words(label: str, follows_value: bool) -> list[str]:
    """The words of a label, without the unit of the value before it, or its own."""
    first, *rest = label.split(None, 1)
    if follows_value and rest and _is_label(rest[0]) and headers.is_unit(first.rstrip(",;")):
        label = rest[0]
    words: list[str] = re.findall(r"\w+(?:\[\d+\])?", label)
    if (
        len(words) > 1
        and re.search(rf"[(\[]{re.escape(words[-1])}[)\]]", label)
        and headers.is_unit(words[-1])
    ):
        return [*words[:-2], f"{words[-2]} ({words[-1]})"]
    return words


def _lists_names(label: str, count: int) -> bool:
    """Whether a label ends in a name for each of its values, as "Yaw, Pitch, Roll:" does."""
    names = rf"\w+(?: ?[,/] ?\w+){{{count - 1}}}"
    letters = rf"[wxyz](?: [wxyz]){{{count - 1}}}"
    return bool(re.search(rf"\b(?:{names}|{letters})\W*$", label[-200:]))
