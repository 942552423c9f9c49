"""Write CSV and TSV: UTF-8, line feeds, and quotes only where a cell needs them."""

import codecs
import re
from collections.abc import Sequence

import pyarrow as pa
from pyarrow import csv

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind, Column
from euler_cli.cells.compute import pc
from euler_cli.cells.numbers import DECIMAL
from euler_cli.cells.printing import as_text
from euler_cli.formats.writer import TextWriter


class DelimitedWriter(TextWriter):
    def begin(self) -> None:
        self._delimiter = "\t" if self.plan.format == "tsv" else ","
        names = arrays.from_strings([column.name for column in self.columns])
        names = self._quoted(_defused(names) if self.plan.excel else names)
        header = self._delimiter.join(names.to_pylist()).encode() + b"\n"
        self._header = codecs.BOM_UTF8 + header if self.plan.excel else header

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> pa.Buffer:
        texts = self._fields(cells)
        try:
            return unquoted_lines(texts, self._delimiter)
        except pa.ArrowInvalid:
            quoted = map(self._quoted, texts)
            rows = pc.binary_join_element_wise(*quoted, arrays.text(self._delimiter))
            return pa.py_buffer(arrays.characters(arrays.joined(rows, "\n")))

    def _fields(self, cells: Sequence[pa.Array]) -> list[pa.Array]:
        return [self._text(*pair) for pair in zip(self.columns, cells, strict=True)]

    def _text(self, column: Column, cells: pa.Array) -> pa.Array:
        text = as_text(cells, column.kind)
        return _defused(text) if self.plan.excel and column.kind is not CellKind.COMPUTED else text

    def _quoted(self, cells: pa.Array) -> pa.Array:
        special = f'{self._delimiter}"\r\n'
        characters = arrays.characters(cells)
        if not any(byte in characters for byte in special.encode()):
            return cells
        quoted = arrays.joined('"', pc.replace_substring(cells, '"', '""'), '"')
        return pc.if_else(arrays.matches(cells, f"[{re.escape(special)}]"), quoted, cells)


def unquoted_lines(columns: Sequence[pa.Array], delimiter: str) -> pa.Buffer:
    """Raises ArrowInvalid if a cell would need quotes."""
    spans = (arrays.bounds_of(column) for column in columns)
    lines = pa.allocate_buffer(sum(int(span[-1] - span[0]) + len(span) - 1 for span in spans))
    options = csv.WriteOptions(include_header=False, delimiter=delimiter, quoting_style="none")
    batch = pa.RecordBatch.from_arrays(columns, [""] * len(columns))
    csv.write_csv(batch, pa.FixedSizeBufferWriter(lines), options)
    return lines


def with_nan(cells: pa.Array) -> pa.Array:
    """For readers that know no empty cell."""
    return pc.if_else(pc.equal(cells, arrays.text("")), arrays.text("nan"), cells)


def _defused(cells: pa.Array) -> pa.Array:
    """An apostrophe makes a spreadsheet show, not run, what looks like a formula."""
    runs = pc.and_not(
        arrays.matches(cells, r"^(?:\s*[=+\-@]|[\t\r])"), arrays.matches(cells, f"^{DECIMAL}$")
    )
    return pc.if_else(runs, arrays.joined("'", cells), cells)
