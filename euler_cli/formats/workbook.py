"""Read a sheet of a workbook. Its cells become CSV, so every rule for text applies to them."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, BinaryIO

from euler_cli import limits
from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import EulerError, reason, require
from euler_cli.formats.sections import choose_section
from euler_cli.formats.text.reader import open_delimited
from euler_cli.streams.source import Source

_PREFERRED = "Segment Orientation - Quat"
_CELL_ADDRESS = re.compile(rb"""\br=["']([A-Z]{1,3})([0-9]{1,8})["']""")


def open_workbook(source: Source, options: ReadOptions) -> Table:
    calamine = require("python_calamine", "excel", "Reading a workbook")
    file = source.spool()
    with _in_our_words(source.name):
        _check_size(file, source.name)
        file.seek(0)
        workbook = calamine.CalamineWorkbook.from_filelike(file)
    sheets = sorted(workbook.sheet_names, key=lambda name: name != _PREFERRED)
    as_text = replace(options, delimiter=",", encoding=None, section=None)

    def open_sheet(sheet: str) -> Table:
        with _in_our_words(source.name):
            text = _as_csv(workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False))
        table = open_delimited(Source.of_bytes(source.name, text), as_text)
        table.format, table.dialect = "xlsx", ""
        table.section, table.sections, table.open_section = sheet, sheets, open_sheet
        return table

    return open_sheet(choose_section(options.section, sheets or [""], source.name))


@contextmanager
def _in_our_words(name: str) -> Iterator[None]:
    try:
        yield
    except EulerError:
        raise
    except Exception as error:  # zipfile, zlib and calamine each raise kinds of their own.
        raise EulerError(
            f"{name} is no readable workbook: {reason(error)}.",
            "Save it again as .xlsx or CSV; unpack a zip archive first.",
        ) from error


def _check_size(file: BinaryIO, name: str) -> None:
    """A sheet is held whole, as a grid: a small file can unpack, or reach, very far."""
    if not zipfile.is_zipfile(file):
        return
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > limits.WORKBOOK_BYTES:
            raise _too_large(name, f"{limits.WORKBOOK_BYTES // limits.MIB:,} MiB unpacked")
        sheets = (member for member in members if "worksheets/" in member.filename)
        if any(_grid_size(archive, sheet) > limits.SHEET_CELLS for sheet in sheets):
            raise _too_large(name, f"{limits.SHEET_CELLS:,} cells to a sheet")


def _grid_size(archive: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> int:
    rows, columns, tail = 0, 0, b""
    with archive.open(sheet) as xml:
        while piece := xml.read(limits.MIB):
            addresses = _CELL_ADDRESS.findall(tail + piece)
            rows = max(rows, 0, *map(int, {row for _, row in addresses}))
            columns = max(columns, 0, *map(_column_number, {column for column, _ in addresses}))
            tail = piece[-20:]
    return rows * columns


def _column_number(letters: bytes) -> int:
    return sum(
        (letter - ord("A") + 1) * int(26**place) for place, letter in enumerate(letters[::-1])
    )


def _too_large(name: str, limit: str) -> EulerError:
    return EulerError(
        f"{name}: the workbook is larger than the limit of {limit}.",
        "Export the sheet as CSV, which may have any size.",
    )


def _as_csv(rows: list[list[Any]]) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    columns = enumerate(zip(*rows, strict=True))
    margin = next((n for n, column in columns if any(cell != "" for cell in column)), 0)
    for row in rows:
        # A workbook has only floats, and frame 7 is not frame 7.0.
        writer.writerow(int(c) if type(c) is float and c.is_integer() else c for c in row[margin:])
    return out.getvalue().encode()
