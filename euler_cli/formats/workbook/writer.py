"""Write a table as the one sheet of an .xlsx workbook, through XlsxWriter."""

import math
import re
import tempfile
from typing import Any

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind
from euler_cli.cells.printing import as_text
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, require
from euler_cli.formats.columnar.writer import TypedWriter
from euler_cli.formats.writer import OneWayFile
from euler_cli.phrases import printable

_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_CELL_CHARACTERS = 32_767
_TITLE = r"[^][:*?/\\']{1,31}"
# A spreadsheet keeps 15 digits, so a longer id or time stamp is safe only as text.
_LONG_WHOLE = 10**15


class WorkbookWriter(TypedWriter):
    """A column holds numbers if all its cells do, as in Parquet. Text is never a formula."""

    @classmethod
    def nests(cls, table: Table) -> bool:
        return False

    def begin(self) -> None:
        self._library = require("xlsxwriter", "excel", "Writing .xlsx")
        self._rows = 0
        if len(self.columns) > _SHEET_COLUMNS:
            raise self._too_large(f"{_SHEET_COLUMNS:,} columns", "--track or --keep time")
        super().begin()

    def write(self, encoded: pa.RecordBatch) -> None:
        self._rows += encoded.num_rows
        if self._rows >= _SHEET_ROWS:
            most = f"{_SHEET_ROWS - 1:,} rows below its header"
            raise self._too_large(most, "--between or --resample")
        super().write(encoded)

    def _open(self, schema: pa.Schema) -> "_Sheet":
        folder = self._resources.enter_context(tempfile.TemporaryDirectory())
        settings = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        file = OneWayFile(self.out)
        sheet = _Sheet(self._library, file, settings, self.plan.table)
        self._resources.callback(sheet.release)
        sheet.write_names(schema.names)
        return sheet

    def end(self) -> None:
        super().end()
        self._file.save()

    def _too_large(self, most: str, options: str) -> EulerError:
        return EulerError(
            f"{self.plan.table.source.name} is too large for a sheet, which holds {most}.",
            f"Write CSV or Parquet, or write less with {options}.",
        )


class _Sheet:
    """Its rows wait in XlsxWriter's temporary file, until `save` packs them."""

    def __init__(
        self, library: Any, file: OneWayFile, settings: dict[str, Any], table: Table
    ) -> None:
        self._library = library
        self._workbook = library.Workbook(file, settings)
        self._sheet = self._workbook.add_worksheet(_title(table))
        self._source_name = table.source.name
        self._row = 0

    def write_names(self, names: list[str]) -> None:
        self._names = names
        self._sheet.freeze_panes(1, 0)
        self._write_row(names)

    def write_table(self, table: pa.Table) -> None:
        for row in zip(*(_values(cells.combine_chunks()) for cells in table.columns), strict=True):
            self._write_row(row)

    def close(self) -> None:
        """Only `save` writes the workbook, so that a failure leaves none."""

    def release(self) -> None:
        """Close the temporary file, as Windows cannot remove one that is open."""
        self._sheet.row_data_fh.close()

    def save(self) -> None:
        try:
            self._workbook.close()
        except self._library.exceptions.FileCreateError as error:
            raise error.args[0] from None

    def _write_row(self, values: Any) -> None:
        sheet, row = self._sheet, self._row
        for column, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif _is_number(value):
                sheet.write_number(row, column, value)
            elif value and value == value:  # Neither empty nor NaN.
                self._write_text(column, str(value))
        self._row += 1

    def _write_text(self, column: int, text: str) -> None:
        if len(text) > _CELL_CHARACTERS:
            raise EulerError(
                f"{self._source_name}: a cell of {printable(self._names[column][:60])} is longer "
                f"than the {_CELL_CHARACTERS:,} characters that a sheet allows.",
                "Write CSV or Parquet, or leave it out with --keep time.",
            )
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for markup of its own. In pieces, it is escaped.
            self._sheet.write_rich_string(self._row, column, text[0], text[1], text[2:])
        else:
            self._sheet.write_string(self._row, column, text)


def _title(table: Table) -> str | None:
    """The name of the sheet that was read, if XlsxWriter allows it."""
    name = table.section if table.format == "xlsx" else None
    return name if re.fullmatch(_TITLE, name or "") else None


def _is_number(value: object) -> bool:
    if isinstance(value, int):
        return abs(value) < _LONG_WHOLE
    return isinstance(value, float) and math.isfinite(value)


def _values(cells: pa.Array) -> list[Any]:
    """Numbers and truth values as they are, and all else as it would stand in a CSV."""
    cells, types = arrays.plain(cells), pa.types
    if cells.type == pa.float32():
        # By way of its shortest text, 0.1 stays 0.1.
        cells = cells.cast(pa.string()).cast(pa.float64())
    is_bare = any(
        is_a(cells.type) for is_a in (types.is_floating, types.is_integer, types.is_boolean)
    )
    return list((cells if is_bare else as_text(cells, CellKind.TYPED)).to_pylist())
