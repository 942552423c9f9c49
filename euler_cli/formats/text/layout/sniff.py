"""Find the table in delimited text by general rules, whoever wrote it."""

import re
from collections import Counter

from euler_cli import limits
from euler_cli.cells.column import positional_names
from euler_cli.cells.facts import Facts
from euler_cli.errors import EulerError
from euler_cli.formats.text.layout import header as headers
from euler_cli.formats.text.layout.columns import layout_under_header, numeric_fields
from euler_cli.formats.text.layout.head import Head, NeedMore
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.layout.repeats_and_footer import without_repeats_and_footer
from euler_cli.formats.text.parsing.dialect import DELIMITERS, RUNS
from euler_cli.formats.text.parsing.rows import TEXT, Row
from euler_cli.meaning import statements
from euler_cli.notes import Note
from euler_cli.phrases import counted

# The fewest numbers that can be a rotation.
_ROTATION = 3
_ENOUGH_ROWS = 8
_COMPONENT_WORDS = (("(?i)q_?[wxyz]", 4), ("(?i)[wxyz]", 4), ("(?i)roll|pitch|yaw", 3))


class Split:
    """The head as one delimiter splits it."""

    def __init__(self, delimiter: str, rows: list[Row], body: list[Row], by_position: bool) -> None:
        """With `by_position`, the user counts the columns, and needs no names for them."""
        self.delimiter = delimiter
        self.rows = rows
        self.body = body
        """The rows of numbers that have the commonest length."""
        self.fields = len(body[0].cells)
        self.width = max(row.width for row in body)
        self.numeric = numeric_fields(body)
        self.start = rows.index(next(filter(self._is_clean, body), body[0]))
        self.header = self._find_header()
        if self.header is None and not by_position and self._has_narrow_angle_names():
            self.header = self.start - 1

    @property
    def fits_header(self) -> bool:
        """Whether there is a header, with a place for each filled cell and no name to spare."""
        if self.header is None:
            return False
        header = self.rows[self.header]
        return 1 < self.width <= len(header.cells) and header.width <= self.fields

    @property
    def leaves_no_doubt(self) -> bool:
        """Whether no name has a space and no row is short, so that spaces would split no better."""
        if self.header is None or not self.fits_header:
            return False
        header, *below = self.rows[self.header :]
        # The last row may be cut short, by the end of the head if not by that of the file.
        is_full = all(len(row.cells) >= header.width or row.comment for row in below[:-1])
        return is_full and all(len(name.split()) < 2 for name in header.cells)

    def score(self) -> tuple[bool, bool, bool, float, int]:
        """The split's rank: the best fits the header, makes rows alike, and leaves least text."""
        share_of_text = sum(row.words for row in self.body) / (len(self.body) * self.fields)
        numbers = len(self.body) * len(self.numeric)
        is_plain = self.fits_header and headers.is_plain(self.rows[self.header or 0])
        return self.fits_header, is_plain, len(self.body) > 1, -round(share_of_text, 1), numbers

    def _is_clean(self, row: Row) -> bool:
        """Whether it is data, unlike the settings above a header, which hold numbers too."""
        lacks_key = not row.cells[0] and sum(not other.cells[0] for other in self.body) == 1
        is_names = headers.is_header(row, self.numeric, range(self.fields, self.fields + 1))
        return not (lacks_key or is_names) and all(row.kinds[n] != TEXT for n in self.numeric)

    def _has_narrow_angle_names(self) -> bool:
        """Whether roll, pitch and yaw stand just above rows that are wider than those names."""
        if not self.start or self.rows[self.start - 1].comment:
            return False
        names = {cell.lower() for cell in self.rows[self.start - 1].cells}
        return len(names) < self.width and names >= {"roll", "pitch", "yaw"}

    def _is_setting(self, index: int) -> bool:
        """Whether a line of a preamble has a word for each column only by chance.

        It then reads `key = value`, or further lines of the preamble part it from the rows.
        """
        row = self.rows[index]
        if self.delimiter not in (RUNS, " ") or headers.is_plain(row):
            return False
        if "=" in row.cells:
            return True
        between = (other for other in self.rows[index + 1 : self.start] if not other.comment)
        settings = sum(
            other.kinds[0] == TEXT
            and len(other.cells) != self.fields
            and not headers.is_units(other)
            for other in between
        )
        return settings > (0 if row.numbers else 1) and not headers.names_components(row.cells)

    def _find_header(self) -> int | None:
        widths = range(self.width, self.fields + 2)
        found = [
            index
            for index, row in enumerate(self.rows[: self.start])
            if headers.is_header(row, self.numeric, widths)
            and not _is_comment(row)
            and not self._is_setting(index)
        ]
        # Once plain names have data under them, a later row of words is a fault, not the header.
        for index in found:
            if headers.is_plain(self.rows[index]) and self.rows[index + 1] in self.body:
                return index
        while len(found) > 1 and found[-2] == found[-1] - 1:
            if not headers.stands_below_header(self.rows[found[-2]], self.rows[found[-1]]):
                break
            found.pop()
        return found[-1] if found else None


def sniff(head: Head) -> Layout:
    best = best_split(head)
    return _without_numbers(head) if best is None else layout_of_split(head, best)


def layout_of_split(head: Head, best: Split) -> Layout:
    if len(best.body) < _ENOUGH_ROWS and not (head.final or head.hurried):
        raise NeedMore
    if best.header is None or head.options.no_header:
        return _without_header(head, best)
    return layout_under_header(head, best.delimiter, best.header, best.body)


def best_split(head: Head) -> Split | None:
    """The split by the likeliest delimiter; None if no delimiter gives rows of numbers."""
    splits: dict[str, Split] = {}
    for delimiter in _delimiters(head):
        if delimiter == RUNS and any(split.leaves_no_doubt for split in splits.values()):
            break
        rows = head.rows(delimiter)
        if body := _body(rows):
            split = Split(delimiter, rows, body, head.takes_positions)
            if delimiter != " " or _has_empty_cells(split, splits.get(RUNS)):
                splits[delimiter] = split
    return max(splits.values(), key=Split.score, default=None)


def _has_empty_cells(by_single_spaces: Split, by_runs: Split | None) -> bool:
    """Whether two spaces in a row mean an empty cell, rather than padding to align the columns."""
    split = by_single_spaces
    if by_runs is None:
        return True
    if split.header is not None:
        header = split.rows[split.header]
        return all(header.cells[1 : header.width])
    return len(split.body) > len(by_runs.body)


def _delimiters(head: Head) -> list[str]:
    if head.options.delimiter:
        return [head.options.delimiter]
    text = head.text
    for line in head.lines[:3]:
        hint = line.strip('"')
        mark = hint[4:5] if hint[:4].lower() == "sep=" else ""
        # Other programs keep this line when they save the file with another delimiter.
        if mark and all(mark in later for later in head.lines[-2:]):
            return [mark]
    spaces = [RUNS, " "] if " " in text else [RUNS] if "\t" in text else []
    return [",", *(mark for mark in DELIMITERS[1:] if mark in text), *spaces]


def _body(rows: list[Row]) -> list[Row]:
    data = [row for row in rows if row.numbers >= _ROTATION and not _is_comment(row)]
    lengths = Counter(len(row.cells) for row in data)
    common = max(lengths, key=lambda length: (lengths[length], length), default=0)
    return [row for row in data if len(row.cells) == common]


def _is_comment(row: Row) -> bool:
    """Whether it is a comment. Its mark may instead start a cell, as in #timestamp or #7."""
    return row.comment and not (row.cells[0][1:2].isalnum() and len(row.cells) > _ROTATION)


def _without_header(head: Head, split: Split) -> Layout:
    rows, start = split.rows, split.start
    for index in range(start - 1, -1, -1):
        row = rows[index]
        # Among labels in the first column, #7 is one more.
        if _is_comment(row) or (row.comment and 0 in split.numeric):
            continue
        if _may_be_data(row, split, head.options.no_header):
            start = index
        elif not row.comment:
            break
    line = rows[start].line
    names = None
    if not head.options.no_header:
        comments = [head.lines[row.line - 1] for row in reversed(rows[:start]) if row.comment]
        found = (headers.comment_names(c, split.delimiter, split.width) for c in comments[:2])
        names = next(filter(None, found), None)
    order = statements.quat_order_in_text(
        " | ".join(text[:1000] for text in head.lines[: line - 1])
    )
    titles = sum(bool(row.width) and not row.comment for row in rows[:start])
    return Layout(
        head.dialect(split.delimiter, split.body),
        list(names or _inline_names(head, split)),
        line,
        rewrite=without_repeats_and_footer(split.delimiter, [], split.body),
        numeric=frozenset(split.numeric),
        leading_text=0 not in split.numeric,
        may_have_more_tables=True,
        facts=Facts(
            quat_orders=dict.fromkeys(split.numeric, order) if order and not names else {},
            rate=head.rate_above(line, split.delimiter),
            has_header=names is not None,
        ),
        notes=[Note(f"Skipped {counted(titles, 'line')} above line {line}.")] if titles else [],
    )


def _inline_names(head: Head, split: Split) -> list[str]:
    """Names by position, but a rotation's own where each row spells them: roll,10,pitch,20,..."""
    names = list(positional_names(split.width))
    before = {
        field: {row.cells[field - 1] for row in split.body} for field in split.numeric if field
    }
    words = {field: min(cells) for field, cells in before.items() if len(cells) == 1}
    for pattern, count in _COMPONENT_WORDS:
        found = {field: word for field, word in words.items() if re.fullmatch(pattern, word)}
        if len(found) == len(set(found.values())) == count and not head.options.columns:
            return [found.get(field, name) for field, name in enumerate(names)]
    return names


def _may_be_data(row: Row, split: Split, no_header: bool) -> bool:
    """Whether a row above the first clean one is a gap or a bad row, rather than a title."""
    numbers, words = row.numbers, row.words
    if len(row.cells) != split.fields:
        return numbers > 1 and not words
    is_gap = all(row.kinds[index] != TEXT for index in split.numeric)
    return no_header or is_gap or numbers > words


def _without_numbers(head: Head) -> Layout:
    """The layout of a header with only gaps below it so far. It is the row with most names."""
    splits = [(delimiter, head.rows(delimiter)) for delimiter in _delimiters(head)]
    # Spaces split any title into words, so they count only where nothing else splits.
    marked = [s for s in splits if s[0] in DELIMITERS and any(len(row.cells) > 1 for row in s[1])]
    options = [
        (row.words, delimiter, rows, index)
        for delimiter, rows in marked or splits
        for index, row in enumerate(rows)
        if not _is_comment(row)
    ]
    names, delimiter, rows, at = max(options, key=lambda o: o[0], default=(0, ",", [], 0))
    width = len(rows[at].cells) if rows else 0
    followed = any(len(row.cells) == width and not headers.is_units(row) for row in rows[at + 1 :])
    if not (head.final or (followed and names > _ROTATION and head.hurried)):
        raise NeedMore
    has_gaps_below = followed and names >= _ROTATION and 2 * rows[-1].words < names
    if len(head.lines) - head.options.skip_rows >= limits.HEADER_LINES and not has_gaps_below:
        raise EulerError(
            f"{head.source.name}: no table starts within the limit of "
            f"{limits.HEADER_LINES:,} lines.",
            "If one starts further down, give --skip-rows the number of lines above its header.",
        )
    if names and not head.options.no_header:
        return layout_under_header(head, delimiter, at, [])
    line = rows[at].line if rows else len(head.lines) + 1
    return Layout(
        head.dialect(delimiter, []),
        list(positional_names(width)),
        line,
        facts=Facts(has_header=False),
    )
