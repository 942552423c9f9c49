import datetime
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import Font

from tests.support import ANGLES, POSES, close, wxyz

QUAT = ["qw", "qx", "qy", "qz"]
W = wxyz(POSES).tolist()


def book_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.fixture
def run(euler):
    def convert(book, *options):
        book.save("take.xlsx")
        return euler("convert", "take.xlsx", *options)

    return convert


def test_errors_are_kept_as_text_and_are_gaps_in_rotations(run):
    book = book_of([*QUAT, "note"], [*W[0], "#REF!"], [*["#N/A"] * 4, "a"], [*W[2], "#DIV/0!"])
    book.create_sheet("first", 0).append(["#NUM!"])
    done = run(book)
    assert done.column("note") == ["#REF!", "a", "#DIV/0!"] and "Warning" not in done.err
    assert close(done.angles, [ANGLES[0], [np.nan] * 3, ANGLES[2]])


def test_formulas_that_were_never_worked_out_are_warned_of(run, euler):
    done = run(book_of(["t", *QUAT], [0, *W[0]], [1, "=COS(0)", 0, 0, 0]))
    assert "Warning: Read 1 formula with no saved result as empty (B3)" in done.err
    # A spreadsheet saves each result, and marks an empty one as text.
    for kind, value, angle in [(b"n", b"1", "0.000000"), (b"str", b"", "")]:
        with zipfile.ZipFile("take.xlsx") as old, zipfile.ZipFile("saved.xlsx", "w") as new:
            for name in old.namelist():
                before, cell, after = old.read(name).partition(b'<c r="B3"')
                saved = b' t="%s"><f>COS(0)</f><v>%s</v>' % (kind, value)
                after = after and saved + after[after.index(b"</c>") :]
                new.writestr(name, before + cell + after)
        done = euler("convert", "saved.xlsx")
        assert done.column("rx_deg")[1] == angle and "formula" not in done.err


def test_midnight_keeps_its_time_among_timestamps(run):
    day, late = datetime.date(2024, 1, 2), datetime.datetime(2024, 1, 1, 23, 59, 59)
    rows = [[late, day, *W[0]], [late + datetime.timedelta(seconds=1), day, *W[1]]]
    done = run(book_of(["when", "day", *QUAT], *rows))
    assert done.column("when") == ["2024-01-01 23:59:59", "2024-01-02 00:00:00"]
    assert done.column("day") == ["2024-01-02"] * 2


def test_blank_cells_with_a_format_take_no_room(run):
    book = book_of(QUAT, *W)
    book.active["A1048576"].font = book.active["AO1"].font = Font(bold=True)
    assert close(run(book).angles, ANGLES)


def test_a_visible_sheet_comes_before_a_hidden_one(run):
    book = book_of(QUAT, *W)
    old = book.create_sheet("old", 0)
    old.append(QUAT)
    old.append([1, 0, 0, 0])
    old.sheet_state, book.active = "hidden", 1
    assert close(run(book).angles, ANGLES)
    assert close(run(book, "--section", "old").angles, [[0, 0, 0]])


@pytest.mark.parametrize("place", [0, 1])
def test_a_far_cell_refuses_only_its_own_sheet(run, place):
    book = book_of(QUAT, *W)
    book.create_sheet("notes", place)["XFD1000000"] = "stray"
    unasked = run(book)
    assert close(unasked.angles, ANGLES) and ("Warning" in unasked.err) == (place == 0)
    assert close(run(book, "--section", "Sheet", "--strict").angles, ANGLES)
    assert run(book, "--section", "notes").refused("notes", "limit", "stray cell")


def test_a_zip_archive_is_named_with_its_files(euler):
    with zipfile.ZipFile("log.zip", "w") as archive:
        archive.writestr("Orientation.csv", "qw,qx,qy,qz\n1,0,0,0\n")
    assert euler("convert", "log.zip").refused("zip archive", "Orientation.csv", "Unpack")


def test_dates_that_disagree_in_the_zip_archive_do_no_harm(convert):
    book_of(QUAT, *W).save("take.xlsx")
    content = bytearray(Path("take.xlsx").read_bytes())
    with zipfile.ZipFile("take.xlsx") as archive:
        for member in archive.infolist():
            content[member.header_offset + 10] ^= 1
    assert close(convert(bytes(content), name="touched.xlsx").angles, ANGLES)
