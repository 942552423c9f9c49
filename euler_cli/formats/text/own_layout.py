"""Write delimited text as it was read: the lines above the rows, the delimiter and the commas."""

import re
from collections.abc import Sequence
from typing import cast

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import Column
from euler_cli.cells.compute import pc
from euler_cli.cells.numbers import DECIMAL
from euler_cli.cells.table import Table
from euler_cli.formats.text.reader import DelimitedTable
from euler_cli.formats.text.writer import DelimitedWriter, with_nan

_BLANK_LINE = r"(?m)^[,;\t ]*\n"


class OwnLayoutWriter(DelimitedWriter):
    """Needs all the columns of the input, in their places."""

    @classmethod
    def restores(cls, table: Table, same_rows: bool) -> bool:
        if not isinstance(table, DelimitedTable):
            return False
        layout = table.layout
        # A producer's header gives the rate and the count of rows, which must stay true.
        is_still_true = same_rows or not (layout.producer or table.facts.rate)
        return is_still_true and (not layout.shape or layout.line_width is not None)

    def begin(self) -> None:
        table = cast(DelimitedTable, self.plan.table)
        self._layout = table.layout
        self._delimiter = " " if table.layout.line_width else table.layout.dialect.character
        others = tuple(name for name in table.section_names() if name != table.section)
        preamble = table.preamble()
        if others:
            # Other sections are tables that end in a blank line, or lines that start with a tag.
            lines = re.split(_BLANK_LINE, preamble)[-1].splitlines(keepends=True)
            preamble = "".join(line for line in lines if not line.startswith(others))
        self._line_end = table.line_end
        self._header = preamble.replace("\n", self._line_end).encode()

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> pa.Buffer:
        width = self._layout.line_width
        lines = self._matrix_lines(cells, width) if width else super().encode(cells, late)
        if self._line_end == "\n":
            return lines
        return pa.py_buffer(bytes(lines).replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))

    def _matrix_lines(self, cells: Sequence[pa.Array], width: int) -> pa.Buffer:
        # Each matrix has its label on a line above it, or else a blank line below.
        labels, numbers = cells[: len(cells) % width], self._fields(cells)[len(cells) % width :]
        lines = [
            pc.binary_join_element_wise(*numbers[start : start + width], arrays.text(" "))
            for start in range(0, len(numbers), width)
        ]
        parts = (part for line in (*labels, *lines) for part in (line, "\n"))
        return pa.py_buffer(arrays.characters(arrays.joined(*parts, "" if labels else "\n")))

    def _fields(self, cells: Sequence[pa.Array]) -> list[pa.Array]:
        filled, blank = iter(cells), pa.repeat(arrays.text(""), len(cells[0]))
        return [
            blank if label is None else self._spelled(next(filled), field)
            for field, label in enumerate(self._layout.labels)
        ]

    def _spelled(self, cells: pa.Array, field: int) -> pa.Array:
        dialect = self._layout.dialect
        if dialect.decimal == "," and field not in dialect.verbatim:
            is_number = arrays.matches(cells, f"^{DECIMAL}$")
            cells = pc.if_else(is_number, pc.replace_substring(cells, ".", ","), cells)
        # Between blanks, an empty cell would not be seen.
        return with_nan(cells) if self._delimiter == " " else cells
