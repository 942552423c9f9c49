"""Find the table in delimited text by general rules, whoever wrote it."""

from collections import Counter
from dataclasses import dataclass

from euler_cli.cells.column import positional_names
from euler_cli.formats.text import header as headers
from euler_cli.formats.text.dialect import RUNS
from euler_cli.formats.text.head import DELIMITERS, TEXT, Head, Layout, NeedMore, Row
from euler_cli.notes import Note
from euler_cli.phrases import counted

# The fewest numbers that can be a rotation.
_ROTATION = 3
_ENOUGH_ROWS = 8


@dataclass
class _Split:
    """The head as one delimiter splits it."""

    delimiter: str
    rows: list[Row]
    body: list[Row]
    """The rows of numbers that have the commonest length."""

    def __post_init__(self) -> None:
        self.fields = len(self.body[0].cells)
        self.width = max(row.width for row in self.body)
        columns = list(zip(*(row.kinds for row in self.body), strict=True))
        self.numeric = [n for n, kinds in enumerate(columns) if _mostly_numbers(kinds)]
        self.start = self.rows.index(next(filter(self._is_clean, self.body), self.body[0]))
        self.header = self._find_header()

    def score(self) -> tuple[bool, bool, float, int]:
        header = None if self.header is None else self.rows[self.header]
        fits = header is not None and 1 < self.width <= len(header.cells)
        fits = fits and header is not None and header.width <= self.fields
        cells = sum(row.kinds.count(TEXT) for row in self.body) / (len(self.body) * self.fields)
        return fits, len(self.body) > 1, -round(cells, 1), len(self.body) * len(self.numeric)

    def _is_clean(self, row: Row) -> bool:
        """Unlike a row of settings or identifiers above the header, which holds numbers too."""
        lacks_key = not row.cells[0] and sum(not other.cells[0] for other in self.body) == 1
        is_names = headers.is_header(row, self.numeric, range(self.fields, self.fields + 1))
        return not (lacks_key or is_names) and all(row.kinds[n] != TEXT for n in self.numeric)

    def _find_header(self) -> int | None:
        widths = range(self.width, self.fields + 2)
        found = [
            index
            for index, row in enumerate(self.rows[: self.start])
            if headers.is_header(row, self.numeric, widths) and not _is_comment(row)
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
    delimiters = _delimiters(head)
    splits = [(delimiter, head.rows(delimiter)) for delimiter in delimiters]
    candidates = [_Split(d, rows, body) for d, rows in splits if (body := _body(rows))]
    if not candidates:
        return _without_numbers(head, splits)
    best = max(candidates, key=_Split.score)
    if len(best.body) < _ENOUGH_ROWS and not (head.final or head.hurried):
        raise NeedMore
    if best.header is None or head.options.no_header:
        return _without_header(head, best)
    return _under_header(head, best.delimiter, best.rows, best.header, best.body)


def _delimiters(head: Head) -> list[str]:
    if head.options.delimiter:
        return [head.options.delimiter]
    text = "\n".join(head.lines)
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


def _mostly_numbers(kinds: tuple[int, ...]) -> bool:
    numbers = sum(kind > 0 for kind in kinds)
    return numbers > 0 and numbers >= kinds.count(TEXT)


def _is_comment(row: Row) -> bool:
    """A comment, unless its mark is part of the first cell, as in #timestamp, %time or #7."""
    return row.comment and not (row.cells[0][1:2].isalnum() and len(row.cells) > _ROTATION)


def _under_header(head: Head, delimiter: str, rows: list[Row], at: int, body: list[Row]) -> Layout:
    header, below = rows[at], [row for row in rows[at + 1 :] if row.width and not row.comment]
    filled = max((row.width for row in body), default=0)
    width = max(header.width, min(len(header.cells), filled))
    names = headers.stacked_names(header, rows[:at], width)
    if body and all(_has_row_name(head, row, header) for row in body):
        names.insert(0, "")
    defaults = positional_names(len(names))
    # An unnamed first column is a data frame's index, and keeps its lack of a name.
    labels = [
        name or (default if n else "")
        for n, (name, default) in enumerate(zip(names, defaults, strict=True))
    ]
    last = header
    units: list[str] = []
    if below and headers.is_units(below[0]):
        last, units = below[0], below[0].cells
    return Layout(
        head.dialect(delimiter, body),
        list(labels),
        first_line=last.line + 1 + sum(cell.count("\n") for cell in last.raw),
        units=units,
        leading_text=bool(body) and all(row.kinds[0] == TEXT for row in body),
        any_text=any(TEXT in row.kinds for row in body),
        rate=head.rate_above(header.line, delimiter),
    )


def _has_row_name(head: Head, row: Row, header: Row) -> bool:
    """R writes a quoted name before each row, and nothing over it."""
    quoted = head.lines[row.line - 1].startswith('"') and row.cells[0].isalnum()
    return quoted and row.width == len(header.cells) + 1 and bool(header.cells[0])


def _without_header(head: Head, split: _Split) -> Layout:
    rows, start = split.rows, split.start
    for index in range(start - 1, -1, -1):
        if not (rows[index].comment or _may_be_data(rows[index], split, head.options.no_header)):
            break
        start = start if rows[index].comment else index
    line = rows[start].line
    names = None
    if not head.options.no_header:
        comments = [head.lines[row.line - 1] for row in reversed(rows[:start]) if row.comment]
        found = (headers.comment_names(c, split.delimiter, split.width) for c in comments[:2])
        names = next(filter(None, found), None)
    titles = sum(bool(row.width) and not row.comment for row in rows[:start])
    return Layout(
        head.dialect(split.delimiter, split.body),
        list(names or positional_names(split.width)),
        line,
        has_header=names is not None,
        leading_text=0 not in split.numeric,
        rate=head.rate_above(line, split.delimiter),
        notes=[Note(f"Skipped {counted(titles, 'line')} above line {line}.")] if titles else [],
    )


def _may_be_data(row: Row, split: _Split, no_header: bool) -> bool:
    """A gap or a bad row before the first clean one, which must not pass for a title."""
    numbers, words = row.numbers, row.kinds.count(TEXT)
    if len(row.cells) != split.fields:
        return numbers > 1 and not words
    is_gap = all(row.kinds[index] != TEXT for index in split.numeric)
    return no_header or is_gap or numbers > words


def _without_numbers(head: Head, splits: list[tuple[str, list[Row]]]) -> Layout:
    """A header alone, or one over nothing but gaps so far: it is the row with most names."""
    # Spaces split any title into words, so they count only where nothing else splits.
    marked = [s for s in splits if s[0] in DELIMITERS and any(len(row.cells) > 1 for row in s[1])]
    options = [
        (row.kinds.count(TEXT), delimiter, rows, index)
        for delimiter, rows in marked or splits
        for index, row in enumerate(rows)
        if not _is_comment(row)
    ]
    names, delimiter, rows, at = max(options, key=lambda o: o[0], default=(0, ",", [], 0))
    width = len(rows[at].cells) if rows else 0
    followed = any(len(row.cells) == width and not headers.is_units(row) for row in rows[at + 1 :])
    if not (head.final or (followed and names > _ROTATION and head.hurried)):
        raise NeedMore
    if names and not head.options.no_header:
        return _under_header(head, delimiter, rows, at, [])
    line = rows[at].line if rows else len(head.lines) + 1
    return Layout(
        head.dialect(delimiter, []), list(positional_names(width)), line, has_header=False
    )
