"""The first lines of a text, as sniffing and the vendors' rules see them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from euler_cli.cells.numbers import MINUS, MISSING, WRAPPERS
from euler_cli.cells.table import ReadOptions, Stated
from euler_cli.formats.text.dialect import Dialect, Record, split_records
from euler_cli.notes import Note
from euler_cli.streams.source import Source

DELIMITERS = (",", "\t", ";", "|")
TEXT = -1
_NUMBER = rf"[+\-{MINUS}]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:[eE][+\-{MINUS}]?\d++)?"
_ONE_NUMBER = re.compile(rf"{_NUMBER}|\({_NUMBER}|{_NUMBER}\)|[+-]?(?i:inf(?:inity)?)")
_PACKED = re.compile(rf"[+\-{MINUS}]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?|(?i:nan)")
_PACKING = re.compile(rf"[\s,;|\[\](){{}}]++|{WRAPPERS}")
_SURE_COMMA = re.compile(r"(?![+-]?[1-9]\d{0,2},\d{3}$)\W?\d*,\d+(?:[eE]\W?\d+)?")
_RATE = re.compile(
    r"(?i)(?:(?:sampl[a-z]*|update|output|data|frame)[ _]?(?:rate|freq[a-z]*)"
    r"|^\W*(?:frequency|fps|rate))"
    r"[\W_]{0,6}?(?:hz\W{0,4}?)?(\d+(?:[.,]\d+)?)(?![\d.]|\s*khz)"
)


class NeedMore(Exception):
    """The lines seen so far do not settle the layout."""


@dataclass
class Layout:
    """Where a table stands in its text, and what its header says."""

    dialect: Dialect
    labels: list[str | None]
    """One for each field of a row; None for a field that only separates."""
    first_line: int
    stop_line: int | None = None
    units: list[str] = field(default_factory=list)
    has_header: bool = True
    leading_text: bool = False
    """The first column holds text, so a row that starts with # may be data."""
    any_text: bool = False
    """Some column holds text, so a row of empty cells is no lost frame."""
    may_end_at: frozenset[int] = frozenset()
    """Lengths at which the producer ends a row when the rest of it is gaps."""
    producer: str = ""
    rate: float | None = None
    stated: list[Stated] | None = None
    section: str | None = None
    sections: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


class Row:
    """A record, with each cell judged: 0 if missing, TEXT, or how many numbers it holds."""

    def __init__(self, record: Record) -> None:
        self.line = record.line
        self.comment = record.comment
        self.raw = record.cells
        self.cells = [cell.strip() for cell in record.cells]
        self.width = next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)
        """Without the empty cells at its end."""

    @cached_property
    def kinds(self) -> list[int]:
        return list(map(_kind, self.cells))

    @property
    def numbers(self) -> int:
        return sum(self.kinds) - TEXT * self.kinds.count(TEXT)

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass
class Head:
    source: Source
    options: ReadOptions
    lines: list[str]
    """Whole lines; those that --skip-rows covers are blank."""
    final: bool
    """No more lines will be offered."""
    hurried: bool
    """More would mean waiting on a live pipe."""

    def rows(self, delimiter: str) -> list[Row]:
        """The records that hold anything but white space."""
        records = split_records("\n".join(self.lines) + "\n", delimiter)
        return [row for row in map(Row, records) if row.width or len(row.cells) > 1]

    def delimiter_after(self, opening: str) -> str | None:
        """If a line starts with this pattern and a delimiter: the delimiter."""
        pattern = re.compile(rf'(?i)\s*"?{opening}"? *([{"".join(DELIMITERS)}])')
        found = next(filter(None, map(pattern.match, self.lines)), None)
        return found and (self.options.delimiter or found[1])

    def dialect(self, delimiter: str, data: Sequence[Row]) -> Dialect:
        padded = any(_is_padded(row) for row in data)
        # Splitting drops the spaces before a quote, so only the line itself shows those.
        spaced = re.compile(rf'\d"{re.escape(delimiter)} +"-?\d')
        padded |= any(
            spaced.search(self.lines[row.line - 1]) for row in data if row.line <= len(self.lines)
        )
        return Dialect(delimiter, self.options.decimal or _decimal_mark(delimiter, data), padded)

    def rate_above(self, line: int, delimiter: str) -> float | None:
        """A frame rate stated in the lines above this one."""
        for text in self.lines[: line - 1]:
            found = _RATE.search(text.replace(",", ";") if delimiter == "," else text)
            if found and (rate := number(found[1])):
                return rate
        return None


def number(cell: str) -> float | None:
    """A positive, finite number from a header, or None."""
    value = float(cell.replace(",", ".")) if re.fullmatch(r"[0-9]+(?:[.,][0-9]*)?", cell) else 0
    return value if 0 < value < float("inf") else None


def spread(names: Sequence[str], width: int) -> list[str]:
    """Names that stand over their group's first column only, over all its columns."""
    result = [*names[:width], *[""] * (width - len(names))]
    for index in range(1, width):
        result[index] = result[index] or result[index - 1]
    return result


def _kind(cell: str) -> int:
    if _ONE_NUMBER.fullmatch(cell):
        return 1
    if cell.lower() in MISSING:
        return 0
    parts = [part for part in _PACKING.split(cell) if part]
    return len(parts) if len(parts) >= 3 and all(map(_PACKED.fullmatch, parts)) else TEXT


def _is_padded(row: Row) -> bool:
    """Spaces round a number mean nothing; round text they might."""
    cells = zip(row.raw, row.cells, row.kinds, strict=True)
    return row.raw != row.cells and any(kind == 1 and raw != cell for raw, cell, kind in cells)


def _decimal_mark(delimiter: str, data: Sequence[Row]) -> str | None:
    numbers = [c for row in data for c, kind in zip(row.cells, row.kinds, strict=True) if kind == 1]
    points = sum("." in cell for cell in numbers)
    if sum("," in cell and bool(_SURE_COMMA.fullmatch(cell)) for cell in numbers) > points:
        return ","
    return "." if points or delimiter == "," else None
