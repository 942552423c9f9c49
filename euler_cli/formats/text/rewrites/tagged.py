"""Lines of several kinds, told apart by the word that starts them. Each kind is a section."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

from euler_cli.cells.column import positional_names
from euler_cli.cells.facts import Facts
from euler_cli.cells.table import Section
from euler_cli.formats.text.layout import header as headers
from euler_cli.formats.text.layout.head import LINES_PAST_SETTINGS, Head, NeedMore
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.dialect import DELIMITERS, RUNS
from euler_cli.formats.text.parsing.records import split_line
from euler_cli.formats.text.parsing.rows import Row
from euler_cli.formats.text.rewriting import SKIPPED, has_quaternion, line_by_line, lines_of
from euler_cli.formats.text.vendors import tags as known
from euler_cli.meaning.names import mention_rotation, names_logged_quantity

_TAG = r'[ \t]*"?([$@]?[A-Za-z][\w:.-]{0,39})"?'
_SAMPLE_ROWS = 12
_MOST_TAGS = 1000


@dataclass
class _TaggedLines:
    """The lines that start with one tag."""

    tag: str
    count: int = 0
    samples: list[Row] = field(default_factory=list)
    names: list[str] | None = None
    """Those of its columns, where the file or its format gives them."""

    def body(self) -> list[Row]:
        """The samples that have the commonest length."""
        lengths = Counter(len(row.cells) for row in self.samples)
        common = max(lengths, key=lambda length: (lengths[length], length))
        return [row for row in self.samples if len(row.cells) == common]

    def width(self) -> int:
        return max(row.width for row in self.body())

    def has_numbers(self) -> bool:
        return any(row.numbers >= 3 for row in self.samples)

    def is_other_quantity(self) -> bool:
        """Whether its tag names an acceleration or the like. Its values overrule the word."""
        return names_logged_quantity(self.tag) and not has_quaternion(
            [row.cells for row in self.body()]
        )

    def rank(self) -> tuple[int, ...]:
        """Higher for a kind that is likelier to hold rotations."""
        is_named = mention_rotation(self.names or [self.tag])
        body = self.body()
        is_uniform = len(body) == len(self.samples)
        is_other = self.is_other_quantity()
        is_attitude = self.tag in known.ATTITUDES
        return (
            is_attitude,
            has_quaternion([row.cells for row in body]),
            is_named,
            not is_other,
            is_uniform,
            self.count,
        )


def recognise(head: Head) -> list[Section[Layout]] | None:
    wanted = head.options.section
    delimiter = known.delimiter_of(head)
    is_known = delimiter is not None
    if delimiter is None:
        delimiter = _delimiter_of_tags(head)
    if delimiter is None:
        return None
    if head.source.live and not is_known:
        # A pipe is answered as it comes, so its first lines must have shown the kinds.
        kinds = _kinds(head.content, delimiter)
    else:
        lines = (
            each for block in head.whole_text() for each in enumerate(lines_of(block), block.line)
        )
        kinds = _kinds(lines, delimiter)
    numeric = [kind for kind in kinds.values() if kind.has_numbers()]
    is_seen = wanted is None or any(kind.tag.casefold() == wanted.casefold() for kind in numeric)
    if head.source.live and not (is_seen or head.final):
        raise NeedMore

    def layout_of(kind: _TaggedLines) -> Layout:
        layout = _layout(head, delimiter, kind, frozenset(kinds))
        known.describe(layout, kind.tag, len(numeric) == 1, head.options)
        return layout

    return [Section(kind.tag, kind.rank(), partial(layout_of, kind)) for kind in numeric] or None


def _delimiter_of_tags(head: Head) -> str | None:
    """The delimiter, if the head has no header, and kinds of line that differ in width.

    Where they are all as wide, the tags are the names of bodies, unless some name another
    quantity, as ACC does beside RPY, or --section asks for one.
    """
    last = head.content[-1][1] if head.content else ""
    if not re.match(_TAG, last):
        return None
    delimiter = head.options.delimiter or max(DELIMITERS, key=last.count)
    if not head.options.delimiter and (
        delimiter not in last or re.match(_TAG + " +[-+.0-9]", last)
    ):
        delimiter = RUNS
    kinds = _kinds(head.content, delimiter)
    numeric = [kind for kind in kinds.values() if kind.has_numbers()]
    if head.options.section is None:
        bodies = [body for kind in numeric if len(body := kind.body()) > 1]
        lengths = {len(body[0].cells) for body in bodies}
        widths = {max(row.width for row in body) for body in bodies}
        are_quantities = len({kind.is_other_quantity() for kind in numeric}) > 1
        if not are_quantities and (len(lengths) < 2 or len(widths) < 2):
            return None
    for row in head.rows(delimiter):
        kind = kinds.get(row.cells[0])
        is_untagged_row = kind is None and row.numbers >= 3 and not row.comment
        is_lone = kind is None or kind.count == 1
        if is_untagged_row or (is_lone and not row.numbers and _is_header(row.cells)):
            return None
    if not numeric:
        return None
    head.wait_for_lines(LINES_PAST_SETTINGS)
    return delimiter


def _is_header(cells: list[str]) -> bool:
    return len(cells) > 3 and (headers.names_components(cells) or mention_rotation(cells))


def _tag_pattern(delimiter: str) -> re.Pattern[str]:
    mark = r"[ \t]" if delimiter == RUNS else f" *{re.escape(delimiter)}"
    return re.compile(rf"{_TAG}(?:{mark}|$)")


def _kinds(lines: Iterable[tuple[int, str]], delimiter: str) -> dict[str, _TaggedLines]:
    kinds: dict[str, _TaggedLines] = {}
    declared: dict[str, list[str]] = {}
    pattern = _tag_pattern(delimiter)
    for line, text in lines:
        found = pattern.match(text)
        if not found or (found[1] not in kinds and len(kinds) >= _MOST_TAGS):
            continue
        tag = found[1]
        kind = kinds.get(tag) or kinds.setdefault(tag, _TaggedLines(tag))
        kind.count += 1
        if kind.count <= _SAMPLE_ROWS:
            kind.samples.append(Row(split_line(text, delimiter, line)))
        if tag == known.DECLARATION and len(declared) < _MOST_TAGS:
            declared |= known.declared_names(split_line(text, delimiter).cells)
    for tag, kind in kinds.items():
        names = declared.get(tag) or known.NAMES.get(tag)
        if names and kind.width() <= len(names) <= len(kind.body()[0].cells):
            kind.names = names
    return kinds


def _layout(head: Head, delimiter: str, kind: _TaggedLines, tags: frozenset[str]) -> Layout:
    return Layout(
        head.dialect(delimiter, kind.body()),
        list(kind.names or positional_names(kind.width())),
        kind.samples[0].line,
        rewrite=line_by_line(partial(_if_tagged, _tag_pattern(delimiter), kind.tag, tags)),
        facts=Facts(has_header=kind.names is not None),
    )


def _if_tagged(pattern: re.Pattern[str], wanted: str, tags: frozenset[str], line: str) -> str:
    found = pattern.match(line)
    if found and found[1] == wanted:
        return line
    is_of_other_section = found and found[1] in tags
    return "" if is_of_other_section or not line.strip() else SKIPPED
