"""Read a sheet of a workbook. Its cells become CSV, so every rule for text applies to them."""

import csv
import io
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from functools import partial
from typing import Any

from euler_cli import limits
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import EulerError, reason, require
from euler_cli.formats.sections import ranked
from euler_cli.formats.text.reader import open_delimited
from euler_cli.formats.workbook.sheet_xml import (
    BlankedCells,
    blanked_cells,
    check_size,
    reaches_too_far,
)
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed
from euler_cli.streams.source import Source
from euler_cli.streams.temporary import TemporaryStore

_PREFERRED = "Segment Orientation - Quat"
_SHRINK = "Clear any stray cell far from its table, or export it as CSV, which may have any size."
_MAIN_MEMBERS = ("workbook.xml", "workbook.bin", "content.xml")
"""One of these is in every .xlsx, .xlsb or .ods file."""


def open_workbook(source: Source, options: ReadOptions) -> list[Section[Table]]:
    file = source.spool()
    with _in_our_words(source.name):
        # The older .xls is no zip archive.
        archive = source.keep(zipfile.ZipFile(file)) if zipfile.is_zipfile(file) else None
        if archive:
            _refuse_other_zip(archive, source.name)
            check_size(archive, source.name)
        calamine = require("python_calamine", "excel", "Reading a workbook")
        file.seek(0)
        try:
            workbook = calamine.CalamineWorkbook.from_filelike(file)
        except calamine.CalamineError:
            if not archive:
                raise
            workbook = _open_repacked(calamine, archive)
        sheets = workbook.sheet_names or [""]
        too_large = [sheet for sheet in sheets if archive and reaches_too_far(archive, sheet)]
    visible = calamine.SheetVisibleEnum.Visible
    hidden = {sheet.name for sheet in workbook.sheets_metadata if sheet.visible != visible}
    as_text = options._replace(delimiter=",", encoding=None, section=None)

    ranks = {sheet: (sheet not in hidden, sheet == _PREFERRED) for sheet in sheets}
    likeliest = max(ranks, key=ranks.__getitem__)

    def open_sheet(sheet: str) -> Table:
        if sheet in too_large:
            raise EulerError(f"{source.name}: {_too_large(sheet)}.", _SHRINK)
        with _in_our_words(source.name):
            rows = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            blanked = blanked_cells(archive, sheet) if archive else BlankedCells({}, [])
            text = _as_csv(_with_errors(rows, blanked.errors))
        found = open_delimited(Source.of_bytes(source.name, text), as_text)
        table = found if isinstance(found, Table) else ranked(found)[0].open()
        table.format, table.facts = "xlsx", table.facts._replace(dialect="")
        if blanked.unsaved_formulas:
            table.notes.append(_unsaved(blanked.unsaved_formulas))
        if likeliest in too_large and options.section is None:
            passed_over = f"Not all was read: {_too_large(likeliest)}."
            table.notes.append(warning(f"{passed_over} Name the sheet to read with --section."))
        return table

    return [
        Section(sheet, (sheet not in too_large, *rank), partial(open_sheet, sheet))
        for sheet, rank in ranks.items()
    ]


def _too_large(sheet: str) -> str:
    return f"the sheet {listed([sheet])} is larger than the limit of {limits.SHEET_CELLS:,} cells"


def _refuse_other_zip(archive: zipfile.ZipFile, name: str) -> None:
    """Name a zip archive that is no workbook, and the files in it."""
    members = [member.filename for member in archive.infolist() if not member.is_dir()]
    if not any(member.lower().endswith(_MAIN_MEMBERS) for member in members):
        raise EulerError(
            f"{name} is a zip archive, which euler does not read. It holds {listed(members, 4)}.",
            "Unpack it, and convert the file with the rotations.",
        )


@contextmanager
def _in_our_words(name: str) -> Iterator[None]:
    try:
        yield
    except (EulerError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib and calamine each raise kinds of their own.
        raise EulerError(
            f"{name} is no readable workbook: {reason(error)}.",
            "Save it again as .xlsx or CSV.",
        ) from error


def _open_repacked(calamine: Any, archive: zipfile.ZipFile) -> Any:
    """Open a fresh copy of the archive. calamine refuses Xsens MVN's, whose dates disagree."""
    with TemporaryStore("the workbook") as store:
        copy = store.file
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as repacked:
            for name in dict.fromkeys(archive.namelist()):
                with archive.open(name) as old, repacked.open(name, "w") as new:
                    shutil.copyfileobj(old, new)
        copy.seek(0)
        return calamine.CalamineWorkbook.from_filelike(copy)


def _unsaved(addresses: Sequence[str]) -> Note:
    return warning(
        f"Read {counted(len(addresses), 'formula')} with no saved result as empty "
        f"({listed(addresses, 3)}). Open the workbook in a spreadsheet, and save it again."
    )


def _with_errors(rows: list[list[Any]], errors: dict[tuple[int, int], str]) -> list[list[Any]]:
    for (row, column), error in errors.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = error
    return rows


def _as_csv(rows: list[list[Any]]) -> bytes:
    columns = list(zip(*rows, strict=True))
    margin = next((n for n, column in enumerate(columns) if any(cell != "" for cell in column)), 0)
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows(zip(*map(_as_typed_in, columns[margin:]), strict=True))
    return out.getvalue().encode()


def _as_typed_in(column: Sequence[Any]) -> Sequence[Any]:
    if datetime in map(type, column):
        # calamine takes any moment at midnight for a bare date.
        column = [datetime.combine(cell, time()) if type(cell) is date else cell for cell in column]
    # A workbook has only floats, and frame 7 is not frame 7.0.
    return [int(cell) if type(cell) is float and cell.is_integer() else cell for cell in column]
