"""What the XML inside a workbook shows and calamine does not: its size, errors and formulas."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from euler_cli import limits
from euler_cli.errors import EulerError

_ADDRESS = rb"""\br=["']([A-Z]{1,3})([0-9]{1,8})["']"""
# A blank cell that only has a format closes at once, and takes no room in the grid.
_FILLED_CELL = re.compile(_ADDRESS + rb"[^<>]*+(?<!/)>(?!</)")
_CELL_START = re.compile(rb"<(?:\w+:)?c\s([^<>]*+)(?<!/)>")
_CELL_TAG = re.compile(rb"</?(?:\w+:)?c[\s>]")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_ERROR_TYPE = re.compile(rb"""t=["']e["']""")
_TEXT_TYPE = re.compile(rb"""t=["'](?:str|inlineStr)["']""")
_CELL_END = re.compile(rb"(?s).*</(?:\w+:)?c>")


class BlankedCells(NamedTuple):
    """The cells of a sheet that calamine gives as blank, although they are not."""

    errors: dict[tuple[int, int], str]
    """Such as #REF!, by row and column from 0."""
    unsaved_formulas: list[str]
    """The addresses of formulas that no spreadsheet has yet worked out."""


def check_size(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse a workbook that unpacks to more than the limit."""
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
        most = f"{limits.WORKBOOK_BYTES // limits.MIB:,} MiB"
        raise EulerError(
            f"{name}: the workbook is larger than the limit of {most} unpacked.",
            "Export the sheet as CSV, which may have any size.",
        )


def reaches_too_far(archive: zipfile.ZipFile, sheet: str) -> bool:
    """Whether a sheet has too many cells to hold, counting all up to its farthest."""
    own = _member_of(archive, sheet)
    # If it is not known which of them holds the sheet, all must fit.
    members = [own] if own else [name for name in archive.namelist() if "worksheets/" in name]
    return any(_grid_size(archive, member) > limits.SHEET_CELLS for member in members)


def blanked_cells(archive: zipfile.ZipFile, sheet: str) -> BlankedCells:
    found = BlankedCells({}, [])
    member = _member_of(archive, sheet)
    for piece in _pieces(archive, member) if member else ():
        if not (_ERROR_TYPE.search(piece) or _FORMULA.search(piece)):
            continue
        for attributes, content in _cells(piece):
            address, value = re.search(_ADDRESS, attributes), _VALUE.search(content)
            if not address:
                continue
            letters, number = address.groups()
            if value and _ERROR_TYPE.search(attributes):
                place = int(number) - 1, _column_number(letters) - 1
                found.errors[place] = value[1].decode(errors="replace")
            # A formula whose saved result is empty text has no value either, but says so.
            elif not value and _FORMULA.search(content) and not _TEXT_TYPE.search(attributes):
                found.unsaved_formulas.append((letters + number).decode())
    return found


def _cells(piece: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The attributes and the content of each cell that has any content."""
    for start in _CELL_START.finditer(piece):
        end = _CELL_TAG.search(piece, start.end())
        yield start[1], piece[start.end() : end.start() if end else None]


def _member_of(archive: zipfile.ZipFile, sheet: str) -> str | None:
    """The file in the archive that holds a sheet; None in workbooks of other kinds than .xlsx."""
    try:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    except (KeyError, ElementTree.ParseError):
        return None
    ids = [
        value
        for entry in book.iterfind("{*}sheets/{*}sheet")
        for key, value in entry.items()
        if entry.get("name") == sheet and key.endswith("}id")
    ]
    targets = (link.get("Target", "") for link in links if link.get("Id") in ids)
    members = (posixpath.join("/xl", target).lstrip("/") for target in targets)
    return next((member for member in members if member in archive.namelist()), None)


def _pieces(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """The XML of a sheet, cut between cells."""
    rest = b""
    with archive.open(member) as xml:
        while more := xml.read(limits.MIB):
            piece = rest + more
            last_cell = _CELL_END.match(piece)
            # No cell is a megabyte long, so with no end in sight the older bytes can go.
            end = last_cell.end() if last_cell else len(rest)
            yield piece[:end]
            rest = piece[end:]
    yield rest


def _grid_size(archive: zipfile.ZipFile, member: str) -> int:
    rows = columns = 0
    for piece in _pieces(archive, member):
        addresses = _FILLED_CELL.findall(piece)
        rows = max(rows, 0, *map(int, {row for _, row in addresses}))
        columns = max(columns, 0, *map(_column_number, {column for column, _ in addresses}))
    return rows * columns


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
