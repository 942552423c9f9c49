"""How a delimited file separates its cells, and a forgiving splitter for it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

RUNS = "spaces"
"""The delimiter that stands for any run of spaces and tabs."""
COMMENT_MARKS = ("#", "//", "%")
_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "single spaces", RUNS: "spaces"}


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal: str | None = "."
    """None while no fraction has been seen; both marks are then understood."""
    padded: bool = False
    """Whether spaces round a cell are decoration."""

    @property
    def character(self) -> str:
        return " " if self.delimiter == RUNS else self.delimiter

    def __str__(self) -> str:
        name = f"separated by {_NAMES.get(self.delimiter, repr(self.delimiter))}"
        return f"{name}, decimal commas" if self.decimal == "," else name


class Record(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False
    unclosed: bool = False
    """A quote opens in it and never closes."""


def split_records(text: str, delimiter: str, line: int = 1) -> Iterator[Record]:
    """The records of whole lines of text, blank ones too; quoted cells may span lines."""
    start = 0
    while start < len(text):
        stop = text.index("\n", start)
        row = text[start:stop].rstrip("\r")
        comment = row.lstrip().startswith(COMMENT_MARKS)
        if '"' not in row:
            yield Record(line, row.split() if delimiter == RUNS else row.split(delimiter), comment)
        elif comment:
            yield Record(line, _split_quoted(row + "\n", 0, delimiter)[0], comment)
        else:
            cells, stop, unclosed = _split_quoted(text, start, delimiter)
            yield Record(line, cells, comment, unclosed)
            line += text.count("\n", start, stop)
        start, line = stop + 1, line + 1


def last_record_end(data: bytes, delimiter: str) -> int:
    """Where the last whole record ends, given whole lines that start with a record."""
    if b'"' not in data or data.count(b'"') % 2 == 0:
        return len(data)
    found = _whole_records(delimiter).match(data)
    return found.end() if found else 0


def _split_quoted(text: str, position: int, delimiter: str) -> tuple[list[str], int, bool]:
    cells, unclosed = [], False
    while found := _cell(delimiter).match(text, position):
        quoted, bare, ending = found.groups()
        last = ending.endswith("\n")
        bare = bare.rstrip("\r") if last else bare
        cells.append(bare if quoted is None else quoted.replace('""', '"') + bare.strip())
        unclosed |= quoted is None and bare.startswith('"')
        position = found.end()
        if last:
            break
    return cells, position - 1, unclosed


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    quoted = r'"((?:[^"]++|"")*+)"'
    if delimiter == RUNS:
        return re.compile(rf"[ \t]*+(?:{quoted})?([^ \t\n]*+)([ \t\r]*\n|[ \t])")
    mark, padding = re.escape(delimiter), "" if delimiter == " " else " *+"
    return re.compile(rf"(?:{padding}{quoted})?([^{mark}\n]*+)([{mark}\n])")


@cache
def _whole_records(delimiter: str) -> re.Pattern[bytes]:
    # A quote opens a quoted cell only at a cell's start; elsewhere it is an inch mark.
    starts = re.escape(" \t" if delimiter == RUNS else delimiter) + r"\n"
    piece = rf'[^"\n]++|(?<=[^{starts}])"|"(?:[^"]++|"")*+"'
    return re.compile(rf"(?:(?:#|//)[^\n]*+\n|(?:{piece})*+\n)*+".encode())
