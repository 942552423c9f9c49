"""A record with each cell judged as a number, a gap or text, for finding a table's layout."""

import re
from collections.abc import Sequence
from functools import cached_property

from euler_cli.cells.numbers import LETTERED, MINUS, NAN, WRAPPERS, is_missing
from euler_cli.formats.text.parsing.records import Record

TEXT = -1
"""The kind of a cell that holds neither numbers nor a gap."""
_NUMBER = rf"[+\-{MINUS}]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:[eE][+\-{MINUS}]?\d++)?"
_ONE_NUMBER = re.compile(rf"{_NUMBER}|\({_NUMBER}|{_NUMBER}\)|[+-]?(?i:inf(?:inity)?)")
_PACKED = rf"[+\-{MINUS}]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?|{NAN}"
_PACKING = re.compile(rf"{WRAPPERS}|[\s,;|\[\](){{}}]")


class Row:
    def __init__(self, record: Record) -> None:
        self.line = record.line
        self.next_line = record.line + record.lines
        self.comment = record.comment
        self.quoted = record.quoted
        self.has_backslashes = record.has_backslashes
        self.raw = record.cells
        self.cells = list(map(str.strip, record.cells))
        self.width = len(self.cells)
        """How many cells it has, without the empty ones at its end."""
        while self.width and not self.cells[self.width - 1]:
            self.width -= 1
        if self.comment and len(self.cells) > 1 and is_missing(self.cells[0]):
            # It starts with a spreadsheet's error, unless it goes on like a sentence.
            self.comment = 2 * self.words >= len(self.cells)

    @cached_property
    def kinds(self) -> list[int]:
        """For each cell: 0 if it is a gap, TEXT, or how many numbers it holds."""
        return [1 if _ONE_NUMBER.fullmatch(cell) else _other_kind(cell) for cell in self.cells]

    @cached_property
    def words(self) -> int:
        """How many cells hold text."""
        return self.kinds.count(TEXT)

    @cached_property
    def numbers(self) -> int:
        """How many numbers its cells hold together."""
        return sum(self.kinds) - TEXT * self.words

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def number(cell: str) -> float | None:
    """A positive, finite number from a header, or None."""
    value = float(cell.replace(",", ".")) if re.fullmatch(r"[0-9]+(?:[.,][0-9]*)?", cell) else 0
    return value if 0 < value < float("inf") else None


def spread(names: Sequence[str], width: int) -> list[str]:
    """Repeat each name that stands over its group's first column over the group's others."""
    result = [*names[:width], *[""] * (width - len(names))]
    for index in range(1, width):
        result[index] = result[index] or result[index - 1]
    return result


def _other_kind(cell: str) -> int:
    if is_missing(cell):
        return 0
    if ("=" in cell or ":" in cell) and re.match(LETTERED, cell):
        return 4
    parts = [part for part in _PACKING.split(cell) if part]
    is_packed = len(parts) >= 3 and all(re.fullmatch(_PACKED, part) for part in parts)
    return len(parts) if is_packed else TEXT
