"""Parse one block of records: by Arrow where it is regular, else record by record."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np
import pyarrow as pa
from pyarrow import csv

from euler_cli.formats import arrays
from euler_cli.formats.compute import pc
from euler_cli.formats.lines import Block
from euler_cli.formats.numbers import MINUS
from euler_cli.formats.table import Batch, Request
from euler_cli.formats.text.dialect import RUNS, Record, split_records
from euler_cli.formats.text.head import Layout
from euler_cli.phrases import counted

_LOCAL_NUMBER = rf"^ *[+\-{MINUS}]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+\-{MINUS}]?\d+)? *$"
_SUSPECT_STARTS = np.isin(np.arange(256), list(b"#/% \t"))


class Parser:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._dialect = layout.dialect
        self._width = len(layout.labels)
        self._fields = [n for n, label in enumerate(layout.labels) if label is not None]
        mark = re.escape(self._dialect.character)
        self._no_record = re.compile(rf'\n(?:[ \t]*(?:#|//|%)|[{mark} \t"]+\r*\n)'.encode())
        self._conversion = cache(self._make_conversion)

    def parse(self, block: Block, request: Request) -> Batch:
        batch = self._parse_regular(block, request) or self._parse_irregular(block, request)
        tidy_all = self._dialect.padded or MINUS.encode()[:1] in block.data
        if tidy_all or self._dialect.decimal != ".":
            batch.arrays = {
                index: self._tidied(array) if array.type == pa.string() else array
                for index, array in batch.arrays.items()
            }
        return batch

    def _parse_regular(self, block: Block, request: Request) -> Batch | None:
        data, dialect = block.data, self._dialect
        quoted = b'"' in data
        if quoted and (dialect.padded or dialect.delimiter == RUNS or data.count(b'"') % 2):
            return None
        if dialect.delimiter == RUNS:
            data = _single_spaced(data)
        first = next(split_records(data[: data.index(b"\n") + 1].decode(), dialect.delimiter))
        fields = max(len(first.cells), self._width)
        table = self._read(data, fields, request, quoted)
        if table is None and request.numeric:
            table = self._read(data, fields, Request(request.wanted), quoted)
        if table is None or not table.num_rows:
            return None
        columns = {
            int(name): column.chunk(0)
            for name, column in zip(table.column_names, table.columns, strict=True)
        }
        if any(arrays.characters(columns[n]).strip() for n in range(self._width, fields)):
            return None
        if _may_hide_non_records(columns[0]) and self._no_record.search(b"\n" + data):
            return None
        found = {index: columns[n] for index, n in enumerate(self._fields) if n in columns}
        return Batch(table.num_rows, found, lambda row: self._place(block, request, row))

    def _read(self, data: bytes, fields: int, request: Request, quoted: bool) -> pa.Table | None:
        names, conversion = self._conversion(fields, request)
        try:
            return csv.read_csv(
                pa.py_buffer(data),
                csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
                csv.ParseOptions(
                    delimiter=self._dialect.character,
                    quote_char=quoted and '"',
                    newlines_in_values=quoted,
                ),
                conversion,
            ).combine_chunks()
        except pa.ArrowInvalid:
            return None

    def _make_conversion(
        self, fields: int, request: Request
    ) -> tuple[list[str], csv.ConvertOptions]:
        wanted = range(len(self._fields)) if request.wanted is None else request.wanted
        # The first field shows comments and empty rows; those past the header must be empty.
        included = {0, *(self._fields[index] for index in wanted), *range(self._width, fields)}
        numeric = {self._fields[index] for index in request.numeric}
        return list(map(str, range(fields))), csv.ConvertOptions(
            check_utf8=False,
            column_types={str(n): pa.float64() if n in numeric else pa.string() for n in included},
            null_values=["", "NA", "null"],
            include_columns=list(map(str, sorted(included))),
            decimal_point=self._dialect.decimal or ".",
        )

    def _parse_irregular(self, block: Block, request: Request) -> Batch:
        records = list(self._records(block, request))
        broken = {row: why for row, record in enumerate(records) if (why := self._fault(record))}
        rows = [record.cells + [""] * (self._width - len(record.cells)) for record in records]
        found = {
            index: arrays.from_strings([cells[field] for cells in rows])
            for index, field in enumerate(self._fields)
            if request.wanted is None or index in request.wanted
        }
        return Batch(len(rows), found, lambda row: f"line {records[row].line}", broken)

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
        if count < self._width:
            return f"the row is cut short: {counted(count, 'field')} where {expected}"
        if any(cell.strip() for cell in record.cells[self._width :]):
            return f"the row has {count} fields where {expected}"
        return None

    def _place(self, block: Block, request: Request, row: int) -> str:
        """Arrow keeps no line numbers, so they are worked out only when one is needed."""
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


def _may_hide_non_records(first: pa.Array) -> bool:
    """Whether a cell of the first column is empty, or starts as a comment might."""
    if first.type != pa.string():
        return bool(first.null_count)
    bounds = arrays.bounds_of(first)
    if (bounds[1:] == bounds[:-1]).any():
        return True
    leading = np.frombuffer(first.buffers()[2], np.uint8).take(bounds[:-1])
    return bool(leading.min() <= ord("/") and _SUSPECT_STARTS[leading].any())
