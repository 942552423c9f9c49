"""Every line of delimited text is accounted for, and kept cells come out as they went in."""

import csv
import io
import random
import re

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest

from euler_cli import limits
from euler_cli.formats.text.parsing.records import Splitter
from tests.support import ANGLES, POSES, close, lines, quat_csv, wander, wxyz

LEVEL, FLIPPED = "0.000000", "180.000000"
ERRORS = ["#N/A", "#REF!", "#NAME?", "#DIV/0!", "#SPILL!", "#WERT!", "#¿NOMBRE?", "#ЗНАЧ!", "#N/D"]
LABELS = [
    *("#7", "%5", "#N/A", "#1 heel strike", "//a", "S01", "M", "N", "deg", "[hip]", "007", "1.50"),
    *(
        "",
        " a ",
        "a,b",
        "3,4",
        "3,4,5",
        "1,234",
        '5" nail',
        '"',
        "two\nlines",
        "a\n\nb,c",
        "C:\\d\\",
    ),
]


def skipped_lines(run):
    found = re.search(r"(\d+) lines?[^.]* skipped|Skipped (\d+) lines? (?!above)", run.err)
    return int(found[1] or found[2]) if found else 0


def random_table(rng):
    """A table's text, the kept cells and angles of its rows, and its number of comments."""
    delimiter, ending = rng.choice(",;\t"), rng.choice(["\n", "\r\n"])
    rotations = wander(rng.choice([12, 40]), rng.randrange(100))
    angles = rotations.as_euler("xyz", degrees=True)
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator=ending)
    writer.writerow(["label", "frame", "qw", "qx", "qy", "qz", "note"])
    kept, comments = [], 0
    for frame, quat in enumerate(wxyz(rotations).tolist()):
        if rng.random() < 0.15:
            quat, angles[frame] = [rng.choice(["", "NaN", *ERRORS])] * 4, np.nan
        kept.append([rng.choice(LABELS), str(frame), rng.choice(LABELS)])
        trailing = [""] if rng.random() < 0.1 else []
        writer.writerow([*kept[-1][:2], *quat, kept[-1][2], *trailing])
        between = rng.choice(["", "# a remark", '# a "remark', "// 1 2 3", *[None] * 12])
        if between is not None:
            out.write(between + ending)
            comments += bool(between)
    return out.getvalue(), kept, angles, comments


def check_random_table(convert, block_bytes, rng):
    text, kept, angles, comments = random_table(rng)
    block_bytes(rng.choice([20, 300, 1 << 20]))
    run = convert(text)
    assert [[row[0], row[1], row[-1]] for row in run.table[1:]] == kept, text
    assert close(run.angles, angles)
    assert skipped_lines(run) == comments, text


@pytest.mark.parametrize("seed", range(25))
def test_rows_in_are_rows_out_and_kept_cells_are_unchanged(convert, block_bytes, seed):
    check_random_table(convert, block_bytes, random.Random(seed))


@pytest.mark.parametrize("error", [*ERRORS, "Err:502", "-1.#IND00", "1.#QNAN0"])
def test_a_spreadsheets_error_is_a_gap_in_any_column(convert, error):
    gap = ",".join([error] * 4)
    run = convert(f"qw,qx,qy,qz\n{gap}\n1,0,0,0\n{gap}\n0,1,0,0\n")
    assert run.column("rx_deg") == ["", LEVEL, "", FLIPPED]
    run = convert(f"time,qw,qx,qy,qz\n0,1,0,0,0\n{error},0,1,0,0\n")
    assert run.column("time") == ["0", error] and run.column("rx_deg") == [LEVEL, FLIPPED]


def test_a_first_row_of_errors_counts_without_a_header_too(convert):
    run = convert("#N/A,#N/A,#N/A,#N/A\n0,1,0,0\n0,1,0,0\n", "--quat-order", "wxyz")
    assert run.column("rx_deg") == ["", FLIPPED, FLIPPED]


def test_a_row_that_was_commented_out_is_counted(convert):
    run = convert(
        "time,qw,qx,qy,qz\n0.0,1,0,0,0\n#0.1,1,0,0,0\n# 0.2,1,0,0,0\n# x,,,,\n0.3,1,0,0,0\n"
    )
    assert run.column("time") == ["0.0", "0.3"] and skipped_lines(run) == 3
    assert convert("id,qw,qx,qy,qz\n1,1,0,0,0\n#2,1,0,0,0\n").column("id") == ["1", "#2"]
    assert len(convert("qw,qx,qy,qz\n1,0,0,0\n#1,0,0,0\n").angles) == 1


@pytest.mark.parametrize(
    "text",
    [
        "subject,qw,qx,qy,qz\nS01,,,,\nS02,1,0,0,0\n",
        "frame,sex,qw,qx,qy,qz\n1,M,,,,\n2,F,1,0,0,0\n",
        "frame,qw,qx,qy,qz,tracked\n1,,,,,N\n2,1,0,0,0,Y\n",
        "trial,n,qw,qx,qy,qz\nS1,1,NA,NA,NA,NA\nS1,2,1,0,0,0\n",
        "joint,qw,qx,qy,qz\n[hip],,,,\n[knee],1,0,0,0\n",
    ],
)
def test_a_first_row_that_is_a_gap_is_no_row_of_units(convert, text):
    assert convert(text).column("rx_deg") == ["", LEVEL]


@pytest.mark.parametrize(
    ("delimiter", "cells"),
    [
        (",", ["3,4", "3,4,5", "1,2"]),
        (",", ["3,4", "1,2", "5,6"]),
        ("\t", ["3,4", "1,2", "5,6"]),
        ("\t", ["1,000", "1,001", "1,234"]),
        ("\t", ["999"] * 20 + ["1,234"]),
    ],
)
def test_commas_in_a_kept_cell_are_no_decimal_marks(convert, delimiter, cells):
    written = [f'"{cell}"' if delimiter == "," else cell for cell in cells]
    text = lines(
        delimiter.join(["n", "qw", "qx", "qy", "qz"]), [[c, 1, 0, 0, 0] for c in written], delimiter
    )
    assert convert(text).column("n") == cells


def test_decimal_commas_change_only_columns_of_numbers(convert):
    run = convert("t;markers;qw;qx;qy;qz\n0,5;3,4;0,6;0,8;0;0\n1,5;3,4,5;0,6;0,8;0;0\n")
    assert run.column("t") == ["0.5", "1.5"] and run.column("markers") == ["3,4", "3,4,5"]
    run = convert("t\tqw\tqx\tqy\tqz\n0,00\t1\t0\t0\t0\n0,01\t1\t0\t0\t0\n")
    assert run.column("t") == ["0.00", "0.01"]


@pytest.mark.parametrize("keep", ["other", "all"])
def test_angles_are_read_with_commas_that_prove_nothing(convert, keep):
    options = ["--keep", "all", "--to", "rotvec"] if keep == "all" else ["--to", "rotvec"]
    run = convert("roll\tpitch\tyaw\n12,345\t0\t0\n", "--from-order", "xyz", *options)
    assert close(run.angles, [[12.345, 0, 0]])


def test_spaces_inside_quotes_are_kept(convert):
    assert convert('t,n,label,qw,qx,qy,qz\n0, 1," a ",1,0,0,0\n').table[1][:3] == ["0", "1", " a "]
    assert convert('n,label,qw,qx,qy,qz\n" 7", b,1,0,0,0\n').table[1][:2] == [" 7", " b"]


def test_a_packed_nan_of_visual_c_is_a_gap(convert):
    text = "t\tquat_wxyz\n0\t1,0,0,0\n1\t" + ",".join(["-nan(ind)"] * 4) + "\n"
    assert convert(text).column("rx_deg") == [LEVEL, ""]


@pytest.mark.parametrize("size", [50, 1 << 20])
def test_two_stray_quotes_swallow_no_rows(convert, block_bytes, size):
    block_bytes(size)
    notes = ["a"] * 30
    notes[5], notes[25] = '"oops', '5"'
    text = lines("qw,qx,qy,qz,note", [[1, 0, 0, 0, note] for note in notes])
    assert convert(text).refused("line 7", "never closed")
    run = convert(text, "--on-invalid", "gap")
    assert run.column("note") == notes and run.column("rx_deg").count("") == 1


@pytest.mark.parametrize("odd", ["9,1,0,0,0,", "9,1,0", '9,1,0,0,"0', '9",1,0,0,0', "# a", ""])
def test_only_an_odd_row_is_split_the_slow_way(convert, monkeypatch, odd):
    rows = quat_csv(wander(1000, 0)).splitlines()
    rows[500] = odd
    split, record_at = [], Splitter.record_at

    def spy(self, data, start, line):
        split.append(line)
        return record_at(self, data, start, line)

    monkeypatch.setattr(Splitter, "record_at", spy)
    assert len(convert("\n".join(rows), "--on-invalid", "gap").angles) >= 999
    assert {line for line in split if line > 20} <= {501}


def test_a_header_too_far_down_names_the_limit(convert, monkeypatch):
    monkeypatch.setattr(limits, "HEADER_LINES", 100)
    text = "a line of the notes\n" * 120 + quat_csv(POSES)
    assert convert(text).refused("limit of 100 lines", "--skip-rows")
    assert close(convert(text, "--skip-rows", 120).angles, ANGLES)


NOTES = ['say "hi", ok', "two\nlines", "#7"]
FRAME = pd.DataFrame(wxyz(POSES), columns=["qw", "qx", "qy", "qz"]).assign(note=NOTES)
FRAME = FRAME[["note", "qw", "qx", "qy", "qz"]]
WRITERS = {
    "pandas": lambda: FRAME.to_csv("take.csv"),
    "pandas for excel": lambda: FRAME.to_csv(
        "take.csv", sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n", index=False
    ),
    "pandas with backslashes": lambda: FRAME.to_csv(
        "take.csv", doublequote=False, escapechar="\\", quoting=csv.QUOTE_NONNUMERIC, index=False
    ),
    "polars": lambda: pl.from_dicts(FRAME.to_dict("records")).write_csv("take.csv"),
    "duckdb": lambda: duckdb.from_df(FRAME.astype({"note": object})).write_csv("take.csv"),
}


@pytest.mark.parametrize("size", [30, 1 << 20])
@pytest.mark.parametrize("writer", WRITERS)
def test_what_other_tools_write_is_read_whole(euler, block_bytes, writer, size):
    block_bytes(size)
    WRITERS[writer]()
    run = euler("convert", "take.csv")
    assert run.column("note") == NOTES and close(run.angles, ANGLES)
    assert "Warning" not in run.err


@pytest.mark.parametrize("size", [30, 1 << 20])
@pytest.mark.parametrize("before", [0, 20])
def test_sparks_backslashes(convert, block_bytes, before, size):
    block_bytes(size)
    notes = ["x"] * before + ['a "b" c', 'a", b', '5"', 'a"b\nc']
    escaped = ['"' + note.replace('"', '\\"') + '"' for note in notes]
    text = lines("note,qw,qx,qy,qz", [[cell, 1, 0, 0, 0] for cell in escaped])
    assert convert(text).column("note") == notes


@pytest.mark.parametrize("index", [[0.0, 0.1, 0.2], ["a", "b", "c"]])
def test_pandas_names_its_index_on_a_line_of_its_own(euler, index):
    columns = pd.MultiIndex.from_product([["hip", "knee"], ["qw", "qx", "qy", "qz"]])
    values = np.c_[wxyz(POSES), wxyz(POSES)]
    pd.DataFrame(values, pd.Index(index, name="stamp"), columns).to_csv("take.csv")
    run = euler("convert", "take.csv")
    assert run.header[:2] == ["stamp", "hip_rx_deg"] and close(run.angles, np.c_[ANGLES, ANGLES])


@pytest.mark.parametrize("gap", ["", "#REF!"])
def test_a_first_gap_above_labels_that_are_numbers_is_no_row_of_units(convert, gap):
    first = f"S01,1,{gap},{gap},{gap},{gap},M"
    run = convert(f"label,frame,qw,qx,qy,qz,note\n{first}\n007,2,1,0,0,0,z\n7,3,1,0,0,0,z\n")
    assert run.column("frame") == ["1", "2", "3"]
