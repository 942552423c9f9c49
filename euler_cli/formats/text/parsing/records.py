"""Split text into records one at a time: slowly, but whatever its quotes are like.

A quote opens a quoted cell only at the cell's start; elsewhere it is an inch mark. A quoted cell
may span lines, but only if it closes at the end of a cell, and has no full row of numbers inside.
Otherwise its quote is a stray one, which spoils its own line and no other.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from euler_cli.formats.text.parsing.dialect import RUNS

COMMENT_MARKS = ("#", "//", "%")
# While a table's width is unknown, a row is anything wide enough for a quaternion.
_USUAL_WIDTH = 4


class Record(NamedTuple):
    line: int
    cells: list[str]
    lines: int = 1
    """How many lines it takes up."""
    comment: bool = False
    """It starts with a comment's mark, though it may still be a row."""
    quoted: frozenset[int] = frozenset()
    """Which cells stood in quotes."""
    unclosed: bool = False
    """A quote opens in it and is never closed."""
    has_backslashes: bool = False
    """It makes sense only if a backslash escapes its quotes."""


class _OpenRecord(NamedTuple):
    """One attempt at splitting a record that has quotes."""

    cells: list[str]
    quoted: frozenset[int]
    stop: int
    unclosed: bool
    is_tidy: bool
    """Every quote is round a whole cell, or escaped inside one."""


class Splitter:
    """Splits the records of a table that has `width` fields. Its input is whole lines of UTF-8."""

    def __init__(self, delimiter: str, width: int = _USUAL_WIDTH, backslashes: bool = False):
        self._delimiter = delimiter
        self._width = width
        self._prefers_backslashes = backslashes

    def records(self, data: bytes, line: int = 1) -> Iterator[Record]:
        """All records, blank ones too."""
        start = 0
        while start < len(data):
            record, start = self.record_at(data, start, line)
            line += record.lines
            yield record

    def record_at(self, data: bytes, start: int, line: int) -> tuple[Record, int]:
        """The record that starts at this byte, and where the next one starts."""
        stop = data.index(b"\n", start) + 1
        text = data[start:stop].decode().rstrip("\r\n")
        is_marked = text.lstrip().startswith(COMMENT_MARKS)
        if '"' not in text:
            cells = text.split() if self._delimiter == RUNS else text.split(self._delimiter)
            return Record(line, cells, 1, is_marked), stop
        if is_marked and self._delimiter == RUNS:
            # Any word of a comment may open a quote, which must not reach into the next line.
            found, escaped = self._quoted_cells(data[start:stop], 0)
        else:
            found, escaped = self._quoted_cells(data, start)
            stop = found.stop
        lines = data.count(b"\n", start, stop)
        record = Record(line, found.cells, lines, is_marked, found.quoted, found.unclosed, escaped)
        return record, stop

    def whole_end(self, data: bytes) -> int:
        """Where the last whole record ends. A quoted cell after it may close in lines to come."""
        if b'"' not in data or not self._may_end_inside_quotes(data):
            return len(data)
        plain_records = _plain_records(self._delimiter, self._width)
        start = 0
        while (start := _end_of(plain_records.match(data, start))) < len(data):
            if any(self._is_open(data, start, backslashes) for backslashes in (False, True)):
                return start
            start = self.record_at(data, start, 0)[1]
        return len(data)

    def is_full_row(self, data: bytes, start: int) -> bool:
        """Whether the line at this byte is a row of numbers, which no quoted cell may swallow."""
        return bool(_compiled(_full_row(self._delimiter, self._width)).match(data, start))

    def _may_end_inside_quotes(self, data: bytes) -> bool:
        """A quick test: an open cell has only escaped quotes after the one that opened it."""
        if b"\\" in data and b'\\"' in data:
            return True
        last = data.rfind(b'"')
        if data[last - 1 : last] == b'"':
            # Only a run of an odd number of quotes can open a cell, with the first of them.
            unpaired = data.replace(b'""', b"..").rfind(b'"')
            last = len(data[:unpaired].rstrip(b'"')) if unpaired >= 0 else -1
        open_cell = _open_cell(self._delimiter, self._width, False)
        return last >= 0 and bool(open_cell.match(data, last))

    def _is_open(self, data: bytes, start: int, backslashes: bool) -> bool:
        """Whether the record at `start` has a quoted cell that runs to the end of the data."""
        if backslashes and self._split(data, start, False).is_tidy:
            return False
        if not backslashes and b"\\" in data and self._split(data, start, True).is_tidy:
            return False
        open_cell = _open_cell(self._delimiter, self._width, backslashes)
        return any(
            found["closed"] is None and open_cell.match(data, found.start("cell"))
            for found in self._matches(data, start, backslashes)
        )

    def _quoted_cells(self, data: bytes, start: int) -> tuple[_OpenRecord, bool]:
        """The cells by the usual way of escaping, or by the other if only that makes sense."""
        usual = self._split(data, start, self._prefers_backslashes)
        if not usual.is_tidy:
            other = self._split(data, start, not self._prefers_backslashes)
            if other.is_tidy:
                return other, not self._prefers_backslashes
        return usual, self._prefers_backslashes

    def _split(self, data: bytes, start: int, backslashes: bool) -> _OpenRecord:
        cells: list[str] = []
        quoted, unclosed, is_tidy, stop = set(), False, True, start
        for found in self._matches(data, start, backslashes):
            stop = found.end()
            bare = found["bare"].decode()
            if found["end"].endswith(b"\n"):
                bare = bare.rstrip("\r")
            inner = found["closed"] if found["closed"] is not None else found["loose"]
            if inner is None:
                unclosed |= bare.startswith('"')
                is_tidy &= '"' not in bare
                cells.append(found["padding"].decode() + bare)
            else:
                is_tidy &= found["closed"] is not None
                quoted.add(len(cells))
                cells.append(_unescaped(inner.decode(), backslashes) + bare.strip())
        if self._delimiter == RUNS:
            cells = [cell if n in quoted else cell.strip() for n, cell in enumerate(cells)]
        return _OpenRecord(cells, frozenset(quoted), stop, unclosed, is_tidy)

    def _matches(self, data: bytes, start: int, backslashes: bool) -> Iterator[re.Match[bytes]]:
        """A match for each cell of the record at `start`."""
        cell = _cell(self._delimiter, self._width, backslashes)
        while found := cell.match(data, start):
            yield found
            if found["end"].endswith(b"\n"):
                return
            start = found.end()


def split_line(text: str, delimiter: str, line: int = 1) -> Record:
    return Splitter(delimiter).record_at(f"{text}\n".encode(), 0, line)[0]


def _end_of(found: re.Match[bytes] | None) -> int:
    return found.end() if found else 0


def _unescaped(text: str, backslashes: bool) -> str:
    return re.sub(r'\\(["\\])', r"\1", text) if backslashes else text.replace('""', '"')


@cache
def _compiled(pattern: str) -> re.Pattern[bytes]:
    return re.compile(pattern.encode())


def _marks(delimiter: str) -> str:
    """The characters that separate cells, as the inside of a regular expression's set."""
    return r" \t" if delimiter == RUNS else re.escape(delimiter)


def _full_row(delimiter: str, width: int) -> str:
    marks = _marks(delimiter)
    three_numbers = rf"(?>[^\n]*?\d *+[{marks}]?(?<=[{marks}]) *+(?=[-+.]{{0,2}}\d)){{2}}"
    all_fields = rf'(?:[^"\[{marks}\n]*+[{marks}]){{{max(width - 1, 0)}}}[^"\[\n]*+\n'
    return f"(?={all_fields})(?={three_numbers})"


def _inside_quotes(delimiter: str, width: int, backslashes: bool) -> str:
    text = r'[^"\\\n]++|\\.?' if backslashes else r'[^"\n]++|""'
    return rf"(?>(?:{text}|\n(?!{_full_row(delimiter, width)}))*)"


@cache
def _cell(delimiter: str, width: int, backslashes: bool) -> re.Pattern[bytes]:
    """One cell and what ends it. It is `closed` in quotes, `loose`ly quoted, or only `bare`."""
    marks = _marks(delimiter)
    padding = {RUNS: r"[ \t]*+", " ": ""}.get(delimiter, " *+")
    end = r"[ \t\r]*\n|[ \t]" if delimiter == RUNS else rf"[{marks}\n]"
    closed = rf'"(?P<closed>{_inside_quotes(delimiter, width, backslashes)})"'
    loose = r'"(?P<loose>(?>(?:[^"\n]++|"")*))"'
    return _compiled(
        rf"(?P<padding>{padding})(?P<cell>{closed}(?=[ \r]*[{marks}\n])|{loose}|)"
        rf"(?P<bare>[^{marks}\n]*+)(?P<end>{end})"
    )


@cache
def _open_cell(delimiter: str, width: int, backslashes: bool) -> re.Pattern[bytes]:
    """A quote where a cell may start, and a cell that is still open at the end of the data."""
    inside = _inside_quotes(delimiter, width, backslashes)
    return _compiled(rf'(?<![^{_marks(delimiter)} \n])"{inside}\Z')


@cache
def _plain_records(delimiter: str, width: int) -> re.Pattern[bytes]:
    """Any number of records whose quotes all stand round whole cells."""
    marks = _marks(delimiter)
    inside = _inside_quotes(delimiter, width, False)
    quoted = rf'(?<![^{marks}\n])"{inside}"(?=\r*[{marks}\n])'
    return _compiled(rf'(?>(?:(?>(?:[^"\n]++|{quoted})*)\n)*)')
