"""Parse one block of records: all at once where it is regular, else record by record."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, Request
from euler_cli.cells.compute import pc
from euler_cli.cells.numbers import MINUS
from euler_cli.formats.text.dialect import RUNS, Record, split_records
from euler_cli.formats.text.grid import Grid
from euler_cli.formats.text.head import Layout
from euler_cli.phrases import counted
from euler_cli.streams.lines import Block

_LOCAL_NUMBER = rf"^ *[+\-{MINUS}]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+\-{MINUS}]?\d+)? *$"
_BLANK_LINE = re.compile(rb"\n\r*(?=\n)")
_BLANK_LINE_OR_COMMENT = re.compile(rb"\n(?:\r*|(?:#|//|%).*)(?=\n)")
_SUSPECT_STARTS = np.isin(np.arange(256), list(b"#/% \t"))


class Parser:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._dialect = layout.dialect
        self._width = len(layout.labels)
        self._fields = [n for n, label in enumerate(layout.labels) if label is not None]
        mark = re.escape(self._dialect.character)
        self._no_record = re.compile(rf'\n(?:[ \t]*(?:#|//|%)|[{mark} \t"]*\r*\n)'.encode())

    def parse(self, block: Block, request: Request) -> Cells:
        grid = self._grid(block.data)
        if grid and self._holds_only_records(grid):
            batch = self._parse_regular(grid, block, request)
        else:
            batch = self._parse_irregular(block, request)
        may_have_minus = not (grid and grid.is_bare) and MINUS.encode()[:1] in block.data
        if may_have_minus or self._dialect.padded or self._dialect.decimal != ".":
            batch.arrays = {index: self._tidied(cells) for index, cells in batch.arrays.items()}
        return batch

    def _parse_regular(self, grid: Grid, block: Block, request: Request) -> Cells:
        numeric = sorted(request.numeric)
        commas = self._dialect.decimal != "."
        values = grid.numbers([self._fields[n] for n in numeric], commas) if numeric else None
        numbers = {} if values is None else dict(zip(numeric, values, strict=True))
        wanted = range(len(self._fields)) if request.wanted is None else sorted(request.wanted)
        texts = [index for index in wanted if index not in numbers]
        cells = dict(zip(texts, grid.strings([self._fields[n] for n in texts]), strict=True))
        return Cells(grid.rows, cells, partial(self._place, block, request), floats=numbers)

    def _grid(self, data: bytes) -> Grid | None:
        dialect = self._dialect
        if dialect.delimiter == RUNS:
            if b'"' in data:
                return None
            data = _single_spaced(data)
        grid = Grid.of(data, dialect.character, dialect.padded)
        if not (grid or b'"' in data):
            ignored = _BLANK_LINE if self._layout.leading_text else _BLANK_LINE_OR_COMMENT
            grid = Grid.of(ignored.sub(b"", b"\n" + data)[1:], dialect.character, dialect.padded)
        return grid

    def _holds_only_records(self, grid: Grid) -> bool:
        """As opposed to rows of the wrong length, comments, or rows of empty cells."""
        beyond = slice(self._width, None)
        if grid.fields < self._width or (grid.starts[:, beyond] < grid.stops[:, beyond]).any():
            return False
        starts = grid.starts[:, 0]
        is_suspect = (starts == grid.stops[:, 0]).any()
        if not grid.is_bare or b"/" in grid.data:
            is_suspect |= _SUSPECT_STARTS.take(grid.codes.take(starts)).any()
        return not (is_suspect and self._no_record.search(b"\n" + grid.data))

    def _parse_irregular(self, block: Block, request: Request) -> Cells:
        records = list(self._records(block, request))
        broken = {row: why for row, record in enumerate(records) if (why := self._fault(record))}
        rows = [record.cells + [""] * (self._width - len(record.cells)) for record in records]
        found = {
            index: arrays.from_strings([cells[field] for cells in rows])
            for index, field in enumerate(self._fields)
            if request.wanted is None or index in request.wanted
        }
        return Cells(len(rows), found, lambda row: f"line {records[row].line}", broken)

    def _records(self, block: Block, request: Request) -> Iterator[Record]:
        for record in split_records(block.data.decode(), self._dialect.delimiter, block.line):
            is_whole = len(record.cells) >= self._width
            if record.comment and not (self._layout.leading_text and is_whole):
                continue
            may_be_gap = request.keep_empty_rows and not self._layout.any_text
            is_gap = may_be_gap and is_whole and len(record.cells) > 1
            if is_gap or any(cell.strip() for cell in record.cells):
                yield record

    def _fault(self, record: Record) -> str | None:
        count = len(record.cells)
        expected = (
            f"{'the header has' if self._layout.has_header else 'other rows have'} {self._width}"
        )
        if record.unclosed:
            return "a quote opens and never closes"
        if count < self._width and count not in self._layout.may_end_at:
            return f"the row is cut short: {counted(count, 'field')} where {expected}"
        if any(cell.strip() for cell in record.cells[self._width :]):
            return f"the row has {count} fields where {expected}"
        return None

    def _place(self, block: Block, request: Request, row: int) -> str:
        """A line number is worked out only when one is needed."""
        line = block.line
        for _, record in zip(range(row + 1), self._records(block, request), strict=False):
            line = record.line
        return f"line {line}"

    def _tidied(self, cells: pa.Array) -> pa.Array:
        """Without padding, and numbers with a decimal point and an ASCII minus."""
        if self._dialect.padded:
            cells = pc.utf8_trim(cells, " \t\N{NO-BREAK SPACE}")
        characters = arrays.characters(cells)
        commas = self._dialect.decimal != "." and b"," in characters
        if not commas and MINUS.encode() not in characters:
            return cells
        plain = arrays.translated(cells, b",", b".") if commas else cells
        plain = pc.replace_substring(plain, MINUS, "-")
        return pc.if_else(arrays.matches(cells, _LOCAL_NUMBER), plain, cells)


def _single_spaced(data: bytes) -> bytes:
    data = data.replace(b"\t", b" ").replace(b"\r", b"")
    while b"  " in data:
        data = data.replace(b"  ", b" ")
    return data.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")
