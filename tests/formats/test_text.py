"""Delimited text, as people save it."""

import bz2
import codecs
import csv
import gzip
import io
import random
import re

import numpy as np
import pyarrow as pa
import pytest

from tests.support import ANGLES, POSES, close, lines, quat_csv, spawn, wander, wxyz

NAMES = ["Zoë", "Müller", "Åsa"]
CLEAN = lines("time,name,qw,qx,qy,qz", [[n - 0.5, NAMES[n], *q] for n, q in enumerate(wxyz(POSES))])
HEADER, BODY = CLEAN.split("\n", 1)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")

WAYS = {
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "excel unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no final newline": CLEAN.rstrip(),
    "dos end mark": CLEAN + "\x1a",
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', SEMICOLONS).replace(";", ","),
    "tabs with decimal commas": SEMICOLONS.replace(";", "\t"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": re.sub(r"([^,\n]+),?", lambda cell: cell[1].rjust(24), CLEAN),
    "sep line": "sep=;\n" + SEMICOLONS,
    "titles": "Trial 3, left leg\nRecorded 2024-01-05, 10:15, 20 s\n\n" + CLEAN,
    "padded titles": "Trial 3,,,,,\nOffsets,1,2,3,,\n,,,,,\n" + CLEAN,
    "long preamble": "".join(f"key{n}: {n}\n" for n in range(300)) + CLEAN,
    "comments": f'# a "remark\n{HEADER}\n# 1,2,3,4,5,6\n{BODY}// the end\n',
    "commented header": f"# {CLEAN}",
    "units row": f"{HEADER}\ns,,-,-,-,-\n{BODY}",
    "bracketed units": f"{HEADER}\n[s],[],[1],[1],[1],[1]\n{BODY}",
    "blank lines": CLEAN.replace("\n", "\n\n  \n"),
    "all-comma rows": CLEAN.replace("\n", "\n,,,,,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "trailing delimiter on data": f"{HEADER}\n" + BODY.replace("\n", ",\n"),
    "trailing delimiter on header": f"{HEADER},\n{BODY}",
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "quoted after spaces": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN).replace(",", ", "),
    "upper case": CLEAN.replace("qw,qx,qy,qz", "QW,QX,Qy,qZ"),
    "spaces round cells": CLEAN.replace(",", " , "),
    "unicode minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "gzip": gzip.compress(CLEAN.encode()),
    "two gzip members": gzip.compress(HEADER.encode() + b"\n") + gzip.compress(BODY.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
}


@pytest.mark.parametrize("size", [7, 1 << 20])
@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_bytes(convert, block_bytes, way, size):
    expected = convert(CLEAN)
    assert close(expected.angles, ANGLES) and expected.column("name") == NAMES
    block_bytes(size)
    run = convert(WAYS[way], name="снимок é.dat")
    assert run.out == expected.out, run.err


@pytest.mark.parametrize("way", ["utf-16", "cr", "titles", "gzip", "zstd", "decimal commas"])
def test_on_standard_input_too(convert, way):
    assert spawn("convert", stdin=WAYS[way]).out == convert(CLEAN).out


@pytest.mark.parametrize(
    "missing",
    ["", " ", "NaN", "nan", "NA", "N/A", "#N/A", "null", "None", "-", "-nan(ind)", "1.#QNAN"],
)
@pytest.mark.parametrize("row", [0, 2])
def test_spellings_of_a_missing_value(convert, missing, row):
    rows = [[n, *q] for n, q in enumerate(wxyz(POSES))]
    rows[row][2] = missing
    expected = np.where(np.arange(3)[:, None] == row, np.nan, ANGLES)
    assert close(convert(lines("t,qw,qx,qy,qz", rows)).angles, expected)


def test_without_a_time_column_an_empty_row_is_a_lost_frame(convert):
    run = convert("qw,qx,qy,qz\n,,,\n1,0,0,0\n,,,\n\n0,1,0,0\n")
    assert run.column("rx_deg") == ["", "0.000000", "", "180.000000"]


def test_kept_cells_keep_their_characters(convert, block_bytes):
    cells = [
        "007",
        "1403715565407143168",
        "1.50",
        "1e3",
        "NA",
        "",
        " a ",
        '5" nail',
        "a,b",
        "two\nlines",
        "#7",
        "日本",
    ]
    quoted = ['"' + cell.replace('"', '""') + '"' for cell in cells]
    text = lines("note,qw,qx,qy,qz", [[cell, 1, 0, 0, 0] for cell in quoted])
    for size in (5, 1 << 20):
        block_bytes(size)
        assert convert(text).column("note") == cells


@pytest.mark.parametrize("seed", range(12))
def test_whatever_pythons_csv_module_writes_comes_through(convert, block_bytes, seed):
    rng = random.Random(seed)
    pieces = ["a", "é", '"', ",", ";", "\t", " ", "\n", "\r\n", "#", "//", "1", "-", "\\"]
    rotations = wander(60, seed)
    notes = [
        ["x" + "".join(rng.choices(pieces, k=rng.randrange(5))) for _ in "ab"] for _ in range(60)
    ]
    out = io.StringIO()
    style = {"delimiter": ",;\t"[seed % 3], "lineterminator": ["\n", "\r\n"][seed % 2]}
    writer = csv.writer(out, quoting=[csv.QUOTE_MINIMAL, csv.QUOTE_ALL][seed // 6], **style)
    writer.writerow(["first", "qw", "qx", "qy", "qz", "last"])
    writer.writerows([a, *q, b] for (a, b), q in zip(notes, wxyz(rotations).tolist(), strict=True))
    for size in (30, 700, 1 << 20):
        block_bytes(size)
        run = convert(out.getvalue())
        assert [[row[0], row[-1]] for row in run.table[1:]] == notes
        assert close(run.angles, rotations.as_euler("xyz", degrees=True))


def test_later_rows_may_differ_from_the_first(convert, block_bytes):
    block_bytes(4096)
    early = "".join(f"{n};a;;;;\n" for n in range(3000)) + "3000;a;1;0;0;0\n" * 3000
    text = f'frame;note;w;x;y;z\n{early}1,5;"é;";0,6;0,8;0;0\n'.encode("cp1252")
    run = convert(text)
    assert run.table[-1] == ["1.5", "é;", "106.260205", "0.000000", "0.000000"]
    assert len(run.table) == 6002 and "--encoding" in run.err


def test_overrides(convert):
    text = b"1:2:3:4:5\n" + "имя:w:x:y:z\nя:0,6:0,8:0:0\n".encode("cp1251")
    run = convert(
        text, "--delimiter", ":", "--decimal", ",", "--encoding", "cp1251", "--skip-rows", 1
    )
    assert run.table == [
        ["имя", "rx_deg", "ry_deg", "rz_deg"],
        ["я", "106.260205", "0.000000", "0.000000"],
    ]
    assert convert("a,b,c,d\n1,0,0,0\n", "--no-header", "--quat-order", "wxyz").refused(
        "line 1", "'a'"
    )
    assert convert(b"qw,qx,qy,qz\n1,0,0,0\n\xff,0,0,0\n", "--encoding", "utf-8").refused(
        "line 3", "--encoding"
    )


def test_tables_of_pandas_and_r(convert):
    assert convert(",0,1,2,3\n0,1,0,0,0\n", "--quat-order", "wxyz").header == [
        "",
        "rx_deg",
        "ry_deg",
        "rz_deg",
    ]
    run = convert('"qw" "qx" "qy" "qz"\n"1" 0 1 0 0\n"2" 1 0 0 0\n')
    assert run.column("rx_deg") == ["180.000000", "0.000000"]


def test_names_over_several_rows(convert):
    text = lines(
        ",Hip,,,,Knee,,,\ntime,w,x,y,z,w,x,y,z", np.c_[[0, 1, 2], wxyz(POSES), wxyz(POSES[::-1])]
    )
    run = convert(text)
    assert run.header[:2] == ["time", "Hip_rx_deg"] and run.header[4] == "Knee_rx_deg"
    assert close(run.angles, np.c_[ANGLES, ANGLES[::-1]])


@pytest.mark.parametrize(
    ("row", "finding"),
    [
        ("9,1,abc,0,0", "column qx: 'abc' is not a number"),
        ("a,b,c,d,e", "column qw: 'b' is not a number"),
        ("9,(1),0,0,0", "'(1)' is not a number"),
        ("9,1,inf,0,0", "infinite"),
        ("9,16384,0,0,0", "columns qw,qx,qy,qz: quaternion length is 16384, not 1"),
        ("9,1,0.00", "cut short: 3 fields where the header has 5"),
        ("9,1,0,0,0,7", "6 fields where the header has 5"),
        ('9,1,0,0,"0', "quote"),
    ],
)
@pytest.mark.parametrize("before", [0, 1, 400])
def test_a_bad_row_is_reported_with_its_line_or_blanked(convert, block_bytes, row, finding, before):
    block_bytes(1000)
    good = '"two\nlines",1,0,0,0\n\n' * before
    text = f"title\nt,qw,qx,qy,qz\n{good}{row}\n10,0,1,0,0\n11,0,1,0,0\n"
    assert convert(text).refused(f"take.csv line {3 + 3 * before}", finding, "--on-invalid gap")
    run = convert(text, "--on-invalid", "gap")
    assert run.column("rx_deg")[before:] == ["", "180.000000", "180.000000"]
    assert "1 invalid rotation blanked" in run.err


def test_the_first_bad_row_is_the_one_reported(convert, block_bytes):
    block_bytes(500)
    rows = quat_csv(wander(300, 0)).splitlines()
    rows[120], rows[121], rows[200] = "1,2,0,0,0", "1,x,0,0,0", "1"
    assert convert("\n".join(rows)).refused("line 121,")


def test_a_header_alone_gives_a_header_alone(convert):
    assert convert("t,qw,qx,qy,qz\n").out == "t,rx_deg,ry_deg,rz_deg\n"
    assert convert("t,qw,qx,qy,qz", "--output-format", "json").out == "[]\n"


@pytest.mark.parametrize(
    "content",
    [b"", b"[]", b'{"frames": []}', b"\n \n", codecs.BOM_UTF8, gzip.compress(b"", mtime=0)],
)
def test_empty_input_says_so(convert, content):
    assert convert(content).refused("take.csv is empty")


def test_binary_rubbish_is_refused(convert):
    assert convert(np.random.default_rng(0).bytes(5000)).refused("neither text")
