"""Find the tables that follow one another in a text, each after a blank line and with a header."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from euler_cli.formats.text.layout import header as headers
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.dialect import RUNS
from euler_cli.formats.text.parsing.records import Splitter
from euler_cli.formats.text.parsing.rows import TEXT, Row
from euler_cli.meaning.names import mention_rotation
from euler_cli.streams.lines import Block, count_lines

FIRST_TABLE = "table1"
# How many lines of titles, names and units may stand above a further table's first row.
_MOST_HEADER_LINES = 12


class Opening(NamedTuple):
    """The start of a further table."""

    line: int
    title: str
    """Its first cell, or nothing where that is merely the name of a column, such as time."""
    may_hold_rotations: bool


class _Header(NamedTuple):
    rows: list[Row]
    """Its titles, names and units."""
    first_row: Row
    stop: int
    """The byte at which the first row starts."""


class _Undecided(Exception):
    """The lines that would tell have not come yet."""


def section_names(openings: Iterable[Opening]) -> list[str]:
    """A name for the first table and for each further one."""
    names = {FIRST_TABLE: None}
    for number, opening in enumerate(openings, 2):
        name = opening.title if opening.title and opening.title not in names else f"table{number}"
        names[name if name not in names else f"{name}_{number}"] = None
    return list(names)


class TableFinder:
    """Watches the rows of the table that `layout` describes for the start of another."""

    def __init__(self, layout: Layout, splitter: Splitter) -> None:
        self._layout = layout
        self._splitter = splitter
        self._delimiter = (
            b"" if layout.dialect.delimiter == RUNS else layout.dialect.delimiter.encode()
        )
        # A spreadsheet saves a blank line as a row of empty cells.
        self._blank = rb"[\r" + re.escape(self._delimiter) + rb"]*+\n"

    def split(self, blocks: Iterable[Block]) -> Iterator[Block | Opening]:
        """The same lines, with an `Opening` before the first line of each further table.

        Words after a blank line are held back until the lines below them tell what they are.
        """
        held, follows_blank = Block(0, b""), False
        for block in blocks:
            line, data = (held.line, held.data + block.data) if held.data else block
            headers_by_start, decided = self._headers_in(data, follows_blank)
            done = 0
            for start, header in headers_by_start.items():
                if start > done:
                    yield Block(line, data[done:start])
                line, done = line + count_lines(data[done:start]), start
                yield self._opening(line, header)
            if decided > done:
                yield Block(line, data[done:decided])
            if decided < len(data):
                held, follows_blank = (
                    Block(line + count_lines(data[done:decided]), data[decided:]),
                    True,
                )
            else:
                last_line = data[data.rfind(b"\n", 0, -1) + 1 :]
                held, follows_blank = Block(0, b""), bool(re.fullmatch(self._blank, last_line))
        if held.data:
            yield held

    def _headers_in(self, data: bytes, follows_blank: bool) -> tuple[dict[int, _Header], int]:
        """The headers by the bytes at which they start, and how much of `data` is decided."""
        found: dict[int, _Header] = {}
        searched = 0
        for start in self._starts(data, follows_blank):
            try:
                header = self._header_at(data, start) if start >= searched else None
            except _Undecided:
                return found, start
            if header:
                found[start], searched = header, header.stop
        return found, len(data)

    def _starts(self, data: bytes, follows_blank: bool) -> Iterator[int]:
        """The starts of the lines that follow a blank one, and do not open with a number."""
        opens = rb"(?![-+.\d]|" + self._blank + rb"|\Z)"
        first = re.match((b"" if follows_blank else self._blank) + opens, data)
        if first:
            yield first.end()
        if self._may_have_blank_line(data):
            if follows_blank and (second := re.match(self._blank + opens, data)):
                yield second.end()
            for found in re.finditer(rb"\n(?=(" + self._blank + rb")" + opens + rb")", data):
                yield found.end(1)

    def _may_have_blank_line(self, data: bytes) -> bool:
        """A quick test, as a search for two bytes in a row is many times slower."""
        codes = np.frombuffer(data, np.uint8)
        before, after = codes[:-1], codes[1:]
        # Quickest of all: most text has no two neighbours that both sort before the digits.
        if np.maximum(before, after).min(initial=255) > max(b"\r" + self._delimiter):
            return False
        may_be_blank = after <= ord("\r")
        for delimiter in self._delimiter:
            may_be_blank |= after == delimiter
        return bool((may_be_blank & (before == ord("\n"))).any())

    def _header_at(self, data: bytes, start: int) -> _Header | None:
        above: list[Row] = []
        position = start
        for _ in range(_MOST_HEADER_LINES):
            if position == len(data):
                if self._starts_record(data, start):
                    raise _Undecided
                return None
            record, following = self._splitter.record_at(data, position, 0)
            row = Row(record)
            if row.width and not row.comment:
                is_data = row.numbers > 1 and not headers.is_units(row)
                if is_data or (not above and self._is_gap(row)):
                    header = _Header(above, row, position)
                    is_table = self._is_sound(header) and self._starts_record(data, start)
                    return header if is_table else None
                above.append(row)
            position = following
        return None

    def _starts_record(self, data: bytes, start: int) -> bool:
        """A blank line may as well be inside a quoted cell."""
        return self._splitter.whole_end(data[:start]) == start

    def _is_gap(self, row: Row) -> bool:
        """Whether it is a row of this table whose only words stand where text belongs."""
        if not self._is_alike(row) or (row.width == 1 and row.words):
            return False
        return all(row.kinds[n] != TEXT for n in self._layout.numeric or () if n < row.width)

    def _is_sound(self, header: _Header) -> bool:
        """Whether it is a header indeed, rather than a message or a row that went bad."""
        named = [row for row in header.rows if row.words > 1 and not self._is_gap(row)]
        if not self._is_alike(header.first_row):
            return bool(named)
        # Rows like those before need a name for most columns, and more evidence than that.
        width = header.first_row.width
        named = [row for row in named if row.width >= width and 2 * row.words > width]
        return any(
            len(header.rows) > 1
            or headers.names_components(row.cells)
            or mention_rotation(row.cells)
            for row in named
        )

    def _is_alike(self, row: Row) -> bool:
        """Whether a row would fit into this table."""
        return row.width <= len(self._layout.labels) <= len(row.cells)

    def _opening(self, line: int, header: _Header) -> Opening:
        first = header.rows[0].cells[0]
        is_column = first in self._layout.labels or re.match(r"(?i)time|frame|t$|q_?\w$", first)
        names = [cell for row in header.rows for cell in row.cells]
        may_hold_rotations = mention_rotation(names) or self._is_alike(header.first_row)
        return Opening(line, "" if is_column else first, may_hold_rotations)
