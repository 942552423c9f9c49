"""Numbers that carry their names on every line, as a serial monitor shows them.

    qW: 0.80 qX: 0.60 qY: 0.00 qZ: 0.00
    12:00:01.250 -> Quaternion: 0.80, 0.60, 0.00, 0.00

Lines with the same names are of one kind, and each kind is a section.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import ClassVar

from euler_cli.cells.column import positional_names, unique_names
from euler_cli.cells.facts import Facts
from euler_cli.cells.numbers import DECIMAL, NAN
from euler_cli.cells.table import Section
from euler_cli.formats.text.layout import header as headers
from euler_cli.formats.text.layout.head import LINES_PAST_SETTINGS, Head, NeedMore
from euler_cli.formats.text.layout.layout import Found, Layout
from euler_cli.formats.text.parsing.dialect import DELIMITERS, RUNS, Dialect
from euler_cli.formats.text.parsing.records import COMMENT_MARKS, split_line
from euler_cli.formats.text.parsing.rows import Row
from euler_cli.formats.text.rewrites.unquoted import sniff_rewritten
from euler_cli.formats.text.rewriting import SKIPPED, chained, has_quaternion, line_by_line
from euler_cli.meaning.names import mention_quaternion, mention_rotation, names_logged_quantity
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed

_CLOCK = r"(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:\.\d+)?Z?"
_NUMBER = rf"{NAN}(?!\w)|[+-]?(?i:inf|ovf)\b|{DECIMAL}"
_WORD = r"(?<==)[A-Za-z]\w*+(?!\s*[=:(])"
FREE_WORD = r"(?<![\w.])[^\W\d][\w./-]*+"
"""A word that differs from line to line, and so is a value."""
# A digit that is part of a name or a unit, as in q0, q[0] or m/s^2, is no value.
_VALUE = rf"({_CLOCK}|(?<![\w.^/])(?<!\w\[)(?:{_NUMBER})|{_WORD})"
# A label ends in a colon, or goes on after it up to a bracket, as "Rotation: in Quaternion [" does.
# A word with its numbers in brackets, as in "Bone 0: Position(1, 2, 3)", is a label too.
_CALL = r"[^\W\d]{3,}+\("
_LABEL_END = rf"""[\w)\]]['"]?[ \t]*(?:[:=][\s(\[{{<]*|: [\w ()]+ \[\s*)$|[:,;)] {_CALL}$"""
_HAS_LABEL = rf"""(?<!\w)[^\W\d][\w)\]'"]*+[ \t]*+[:=]|: {_CALL}"""
# Spaces are gone from the text between values, so the next label may follow at once.
_ANGLE_UNIT = r"(?>°|deg(?:rees)?|rad(?:ians)?)(?![/:=]|i[ou])"
_LONGEST_LINE = 10_000
_MOST_IN_STAMP = 6
_ROTATION_SIZES = (3, 4, 7, 9, 12, 16)
_TOKEN = re.compile(rf"({FREE_WORD})")
# A number that stands in for a word, so that the word's place becomes that of a value.
_STAND_IN = "918273645"
_LONGEST_MATRIX_ROW = 2
_MOST_KINDS = 50
# Words before a bracket, as in "in RPY (degree) [0, 0, 30]", are no row of a table.
_SENTENCE = r"[a-z]+ [A-Za-z ()]+ \["
_DECIMAL_COMMA = r"(?<![\d.])(?<!\d[,:])(\d+),(\d++)(?![.,]\d)"


@dataclass(frozen=True)
class LineKind:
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
        if mention_quaternion(self.names):
            return self.QUATERNION
        if mention_rotation(self.names):
            return 1
        return -1 if names_logged_quantity(self.title) else 0

    @property
    def units(self) -> list[str]:
        """For each value, the unit of an angle if one follows it."""
        found = (re.match(_ANGLE_UNIT, text) for text in self.between[1:])
        return [unit[0] if unit else "" for unit in found]

    def values(self, line: str) -> tuple[str, ...] | None:
        """The values of a line, if it is of this kind."""
        found = self._pattern.fullmatch(line)
        return found and found.groups()

    def is_piece_of(self, other: "LineKind") -> bool:
        """Whether this is what remains of a line of the `other` kind that broke off."""
        count = len(self.names)
        ends = other.names[:count], other.names[-count:]
        return count < len(other.names) and (self.names in ends or self.names[1:] == ends[1][1:])

    def is_spoiled(self, line: str) -> bool:
        """Whether a line that does not fit was meant to be of this kind."""
        if line.lstrip().startswith(COMMENT_MARKS):
            return False
        labels = (text for text in self.between if re.search("[:=(]", text))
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


_Line = tuple[int, str, LineKind | None]
"""A line's number, its text and its kind."""


def count_values(line: str) -> int:
    return len(re.findall(_VALUE, line[:_LONGEST_LINE]))


def kind_of(line: str) -> LineKind | None:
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
    kind = LineKind(
        tuple(names), tuple("".join(text.split()) for text in between), title, names_each
    )
    # Many numbers before the first label are a table's row, or else the stamp of a log.
    is_logged = bool(re.search(_CLOCK, line[:40])) and kind.rotation_rank == LineKind.QUATERNION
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


def lookalikes(kind: LineKind, samples: Mapping[LineKind, str]) -> list[LineKind]:
    """The other kinds with as many values, and as good a claim to hold a rotation."""
    claim = len(kind.names), kind.rotation_rank
    return [k for k in samples if k != kind and (len(k.names), k.rotation_rank) == claim]


def merged(kind: LineKind, samples: Mapping[LineKind, str]) -> LineKind | None:
    """One kind for the lines that letter a quaternion as `kind` does, with their words as values.

    Angles are never merged, as no value would tell them from the rates of another sensor.
    """
    parts = _TOKEN.split(samples[kind])
    marked = list(parts)
    for other in lookalikes(kind, samples):
        others = _TOKEN.split(samples[other])
        if len(others) != len(parts):
            continue
        for index in range(1, len(parts), 2):
            if parts[index] != others[index] and not re.match(r"(?i)nan$|inf$", parts[index]):
                marked[index] = _STAND_IN
    line = "".join(marked)
    found = kind_of(line) if marked != parts else None
    if found is None or not found.names_each or found.rotation_rank != LineKind.QUATERNION:
        return None
    words = (index for index, value in enumerate(found.values(line) or ()) if value == _STAND_IN)
    return replace(found, words=frozenset(words))


def are_named_rows(kind: LineKind, samples: Mapping[LineKind, str]) -> bool:
    """Whether the lines are a plain table whose rows open with a name, as `a.png: 1 0 0 0` does."""
    if not 0 < len(lookalikes(kind, samples)) == len(samples) - 1:
        return False
    for each, line in samples.items():
        name, *cells = line.replace(",", " ").split()
        is_row = name.endswith(":") and tuple(cells) == each.values(line)
        is_other = names_logged_quantity(name) and not has_quaternion([cells])
        if not is_row or is_other or _is_other_matrix(cells):
            return False
    return True


def _is_other_matrix(cells: list[str]) -> bool:
    """Whether these are a matrix that is no rotation, as the projections in a calibration are."""
    first_row = [float(cell) for cell in cells[:3] if re.fullmatch(DECIMAL, cell)]
    return len(cells) >= 9 and math.hypot(*first_row) > _LONGEST_MATRIX_ROW


def recognise(head: Head) -> Found | None:
    if ":" not in head.text and "=" not in head.text:
        return None
    last_lines = [text for _, text in head.content[-8:] if kind_of(text)]
    if not last_lines:
        return None
    if head.options.decimal == "." or not any(map(_has_decimal_commas, last_lines)):
        return _recognise(head)
    with_points = line_by_line(partial(re.sub, _DECIMAL_COMMA, r"\1.\2"))

    def with_commas(layout_of: Callable[[], Layout]) -> Layout:
        layout = layout_of()
        return replace(layout, rewrite=chained(with_points, layout.rewrite))

    found = _recognise(head.rewritten(with_points))
    if isinstance(found, Layout):
        return with_commas(lambda: found)
    return found and [each._replace(open=partial(with_commas, each.open)) for each in found]


def _has_decimal_commas(line: str) -> bool:
    """Whether commas join digits in pairs, as in x=0,6 y=0,8, and no number has a point."""
    has_points = re.search(r"(?<![\d:.])\d+\.\d+(?![\d.])", line)
    return not has_points and len(re.findall(_DECIMAL_COMMA, line)) > 1


def _recognise(head: Head) -> Found | None:
    lines = [(line, text, kind_of(text)) for line, text in head.content]
    if head.options.section is None:
        lines = _with_lookalikes_merged(lines)
    counts = Counter(kind for _, _, kind in lines if kind)
    unlabelled = (text for _, text, kind in lines if not (kind or re.match(_SENTENCE, text)))
    plain_rows = sum(count_values(text) >= 3 for text in unlabelled)
    if plain_rows >= max(counts.values(), default=0):
        return None
    kinds = _ranked(counts)
    if _has_header(head, *next((line, text) for line, text, kind in lines if kind == kinds[0])):
        return None
    head.wait_for_lines(LINES_PAST_SETTINGS)
    wanted, samples = head.options.section, _samples(lines, kinds)
    if wanted is None and are_named_rows(kinds[0], samples):
        if "," not in samples[kinds[0]]:
            return None
        name_apart = line_by_line(partial(re.sub, r"^(\S+): +", r"\1,"))
        return sniff_rewritten(head, name_apart, ",")

    titles = unique_names(kind.title for kind in kinds)
    if head.hurried and not _has_seen_enough(counts, kinds[0], wanted, titles):
        raise NeedMore

    def layout_of(kind: LineKind) -> Layout:
        first_line = next(line for line, _, other in lines if other == kind)
        others = [other for other in kinds if other != kind]
        layout = _layout(head, kind, others, first_line, samples[kind])
        alike = lookalikes(kind, samples)
        left = [k for k in others if k in alike or k.rotation_rank == LineKind.QUATERNION]
        if wanted is None and left:
            choice = listed((titles[kinds.index(each)] for each in (kind, *left)), 6, " or ")
            layout.notes.append(
                warning(
                    f"Only lines like line {first_line} were converted. --section picks {choice}."
                )
            )
        if titled := sum(line < first_line and other not in kinds for line, _, other in lines):
            layout.notes.append(Note(f"Skipped {counted(titled, 'line')} above line {first_line}."))
        return layout

    if len(kinds) == 1 and wanted is None:
        return layout_of(kinds[0])
    pairs = zip(titles, kinds, strict=True)
    return [Section(title, (), partial(layout_of, kind)) for title, kind in pairs]


def _samples(lines: list[_Line], kinds: list[LineKind]) -> dict[LineKind, str]:
    """The first line of each of these kinds."""
    return {kind: next(text for _, text, other in lines if other == kind) for kind in kinds}


def _with_lookalikes_merged(lines: list[_Line]) -> list[_Line]:
    kinds = _ranked(Counter(kind for _, _, kind in lines if kind))
    general = merged(kinds[0], _samples(lines, kinds)) if kinds else None
    if general is None:
        return lines
    return [(line, text, general if general.values(text) else kind) for line, text, kind in lines]


def _ranked(counts: Counter[LineKind]) -> list[LineKind]:
    """The kinds of line, the likeliest to hold a rotation first, without lines that broke off."""
    ranked = sorted(
        counts, key=lambda kind: (-kind.rotation_rank, -counts[kind], -len(kind.names))
    )[:_MOST_KINDS]
    return [
        kind
        for kind in ranked
        if not any(kind.is_piece_of(other) and counts[kind] <= counts[other] for other in ranked)
    ] or ranked


def _has_seen_enough(
    counts: Counter[LineKind], best: LineKind, wanted: str | None, titles: list[str]
) -> bool:
    """Whether a live pipe has shown the kind to read, or has come round to one kind again."""
    if wanted is not None and wanted.casefold() in map(str.casefold, titles):
        return True
    is_plain = wanted is None and best.rotation_rank == LineKind.QUATERNION
    return is_plain or max(counts.values()) > (1 if wanted is None else 2)


def _has_header(head: Head, line: int, text: str) -> bool:
    """Whether a header above this line has a name for each of its cells."""
    for delimiter in [*(mark for mark in DELIMITERS if mark in text), RUNS]:
        fields = len(split_line(text, delimiter).cells)
        for above in head.lines[: line - 1]:
            row = Row(split_line(above, delimiter))
            is_names = len(row.cells) == fields and 2 * row.words > fields and not row.numbers
            if (
                is_names
                and not kind_of(above)
                and (delimiter != RUNS or headers.names_components(row.cells))
            ):
                return True
    return False


def _layout(
    head: Head, kind: LineKind, others: list[LineKind], first_line: int, sample: str
) -> Layout:
    # Where spaces set every number apart, the lines are a table too, with the labels among its
    # cells. They are left so if --columns counts those cells, or if the labels name no component.
    words = sample.split()
    is_table = set(kind.values(sample) or ()) <= set(words) and (
        head.takes_positions or (not kind.names_each and len(words) <= len(kind.names) + 2)
    )
    return Layout(
        Dialect(RUNS if is_table else ","),
        list(positional_names(len(words)) if is_table else kind.names),
        first_line,
        rewrite=line_by_line(partial(_as_row, kind, others, is_table)),
        units=[] if is_table else kind.units,
        facts=Facts(has_header=not is_table),
        misfit="the line does not have the same labels and numbers as the others",
        shape="labelled numbers",
    )


def _as_row(kind: LineKind, others: list[LineKind], is_table: bool, line: str) -> str:
    if values := kind.values(line):
        return line if is_table else ",".join(values)
    if not line.strip() or any(other.values(line) for other in others):
        return ""
    if kind.is_spoiled(line):
        # A row of the wrong length, which the parser reports or blanks.
        return "nan"
    return SKIPPED
