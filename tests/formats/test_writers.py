"""The formats that are written for other tools. tests/peers opens them with evo and OpenSim."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.spatial.transform import Rotation

from euler_cli.formats.workbook import writer as workbook_writer
from tests.support import ANGLES, POSES, SAMPLES, apart, close, lines, quat_csv, spawn, wander, wxyz

PLACES = np.array([[1.0, 2, 3], [4, 5, 6], [-7, 8, 9.5]])
HEADER = "time_ms,px,py,pz,qw,qx,qy,qz,battery"
ROWS = np.c_[[500, 510, 520], PLACES, wxyz(POSES), [9, 9, 8]]
TAKE = lines(HEADER, ROWS)
WITH_GAP = lines(HEADER, [ROWS[0], [510, *[np.nan] * 8], ROWS[2]])
TWO_HEADER = "time,a_qw,a_qx,a_qy,a_qz,b c_qw,b c_qx,b c_qy,b c_qz"
TWO = lines(TWO_HEADER, np.c_[[0, 0.01, 0.02], wxyz(POSES), wxyz(POSES.inv())])
NEW_FORMATS = ["tum", "kitti", "sto", "mot", "npy", "npz", "xlsx"]


def test_tum(convert):
    run = convert(TAKE, "-o", "o.tum", "--strict")
    got = np.loadtxt("o.tum")
    assert close(got[:, :4], np.c_[[0.5, 0.51, 0.52], PLACES])
    assert close(apart(Rotation.from_quat(got[:, 4:]), POSES), 0)
    assert "Left out battery," in run.err and "-> quaternion xyzw" in run.err


def test_kitti(convert):
    run = convert(TAKE, "-o", "o.kitti", "--strict")
    got = np.loadtxt("o.kitti").reshape(3, 3, 4)
    assert close(got[..., :3], POSES.as_matrix()) and close(got[..., 3], PLACES)
    assert "Left out time_ms, battery," in run.err


@pytest.mark.parametrize("steps", [(), ("--between", "2-3")])
def test_a_rate_gives_the_times(convert, block_bytes, steps):
    block_bytes(150)
    untimed = lines(HEADER.removeprefix("time_ms,"), ROWS[:, 1:])
    assert convert(untimed, "-o", "o.tum").refused("no frame rate", "--rate")
    assert convert(untimed, "-o", "o.tum", "--rate", "4", "--strict", *steps).code == 0
    assert np.loadtxt("o.tum")[:, 0].tolist() == [0, 0.25, 0.5][bool(steps) :]


def test_nanoseconds_since_1970_become_seconds(convert):
    rows = [[f"14037155249{n}5000000", *row[1:]] for n, row in enumerate(ROWS)]
    run = convert(lines(HEADER.replace("time_ms", "timestamp"), rows), "--output-format", "tum")
    assert close(np.loadtxt(io.StringIO(run.out))[:, 0] - 1403715524, [0.905, 0.915, 0.925], 3e-7)


def test_gaps_are_left_out_refused_or_kept(convert):
    assert "Left out 1 row without" in convert(WITH_GAP, "-o", "o.tum").err
    assert np.loadtxt("o.tum")[:, 0].tolist() == [0.5, 0.52]
    assert convert(WITH_GAP, "-o", "o.kitti").refused("line 3", "--fill-gaps")
    assert convert(WITH_GAP, "-o", "o.kitti", "--fill-gaps", "1").code == 0
    assert "0.51\tnan\tnan\tnan\n" in convert(WITH_GAP, "--output-format", "mot").out
    convert(WITH_GAP, "-o", "o.npy")
    assert np.isnan(np.load("o.npy")).all(axis=(1, 2)).tolist() == [False, True, False]


BODIES = "time,body,px,py,pz,qw,qx,qy,qz\n0,a,1,2,3,1,0,0,0\n0,b,1,2,3,0,1,0,0\n"


@pytest.mark.parametrize(
    ("text", "output", "options", "code", "phrases"),
    [
        (TWO, "o.tum", (), 1, ("2 tracks", "--track")),
        (quat_csv(POSES), "o.kitti", (), 1, ("needs one", "--position-columns")),
        (TAKE, "o.tum", ("--to", "matrix"), 2, ("--to quat",)),
        (TAKE, "o.sto", ("--to", "matrix"), 2, ("--to euler",)),
        (TAKE, "o.tum", ("--velocity", "body"), 2, ("--velocity",)),
        (TAKE, "o.sto", ("--to", "quat", "--positions"), 2, ("--positions",)),
        (TAKE, "o.sto", ("--to", "quat", "--to-quat-order", "xyzw"), 2, ("--to-quat-order",)),
        (TAKE, "o.npy", ("--keep", "all"), 2, ("--keep all",)),
        (BODIES, "o.npz", ("--group-by", "body"), 1, ("several bodies", "a, b")),
        (BODIES, "o.mot", (), 1, ("line 3", "must rise")),
        (lines(HEADER, [[1, *[np.nan] * 3, *ROWS[0, 4:]]]), "o.tum", (), 1, ("every row",)),
    ],
)
def test_a_refusal_leaves_the_old_file(convert, text, output, options, code, phrases):
    Path(output).write_text("old")
    assert convert(text, "-o", output, *options).refused(*phrases, code=code)
    assert Path(output).read_text() == "old" and len(list(Path().iterdir())) == 2


def test_one_of_several_bodies(convert):
    run = convert(BODIES, "--output-format", "tum", "--group-by", "body", "--track", "b")
    assert close(np.loadtxt(io.StringIO(run.out)), [0, 1, 2, 3, 1, 0, 0, 0])


def test_merged_files_make_one_sto_and_stacked_ones_none(euler):
    for name in "ab":
        Path(f"{name}.csv").write_text(quat_csv(POSES))
    command = ("convert", "a.csv", "b.csv", "--to", "quat", "--output-format", "sto")
    assert "endheader\ntime\ta\tb\n0\t" in euler(*command, "--merge").out
    assert euler(*command, "--stack").refused("several bodies")


def test_sto_of_quaternions(convert, euler):
    assert convert(TWO, "--to", "quat", "-o", "o.sto", "--strict").code == 0
    head, rows = Path("o.sto").read_text().split("time\ta\tb_c\n")
    assert head.split() == [
        *("DataRate=100.000000", "DataType=Quaternion", "version=3", "OpenSimVersion=4.1"),
        "endheader",
    ]
    assert close(np.array(rows.split("\t")[1].split(","), float), wxyz(POSES)[0])
    assert close(euler("convert", "o.sto").angles[:, :3], ANGLES)


@pytest.mark.parametrize(("units", "word"), [("deg", "yes"), ("rad", "no")])
def test_mot_of_angles(convert, units, word):
    text = convert(TAKE, "--output-format", "mot", "--units", units, "--positions").out
    head, rows = text.split("endheader\n")
    assert head.split()[2:] == ["nRows=3", "nColumns=7", f"inDegrees={word}"]
    angles = POSES.as_euler("xyz", degrees=units == "deg")
    assert close(np.loadtxt(io.StringIO(rows), skiprows=1)[:, 1:], np.c_[angles, PLACES])


def test_npy_has_frames_tracks_and_numbers(convert):
    convert(TWO, "-o", "o.npy")
    wanted = np.stack([ANGLES, POSES.inv().as_euler("xyz", degrees=True)], axis=1)
    assert close(np.load("o.npy"), wanted, 1e-12)
    convert(TAKE, "-o", "o.npy", "--positions")
    assert close(np.load("o.npy"), np.c_[ANGLES, PLACES][:, None], 1e-12)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "euler xyz deg"),
        (("--order", "ZXZ", "--units", "rad", "--diagnostics"), "euler ZXZ rad"),
        (("--order", "ZXY", "--signs", "-++", "--names", "a,b,c"), "euler ZXY deg -++"),
        (("--to", "quat", "--to-quat-order", "xyzw"), "quat xyzw"),
        (("--to", "matrix", "--velocity", "body"), "matrix"),
        (("--to", "rotvec"), "rotvec deg"),
    ],
)
def test_npz_reads_back_with_no_options(convert, euler, options, words):
    assert convert(TWO, "-o", "o.npz", *options).code == 0
    with np.load("o.npz") as arrays:
        assert arrays["rotations"].shape[:2] == (3, 2)
        assert arrays["times"].tolist() == [0, 0.01, 0.02]
        assert arrays["names"].tolist() == ["a", "b c"]
        assert arrays["convention"].tolist() == [words] * 2
    back = euler("convert", "o.npz", "--strict", "--keep", "time")
    assert close(back.numbers("b c_rx_deg"), POSES.inv().as_euler("xyz", degrees=True)[:, :1])
    assert close(back.angles[:, :3], ANGLES) and close(back.numbers("times")[:, 0], [0, 0.01, 0.02])


def test_npz_keeps_positions_and_rate_for_a_later_run(convert, euler):
    untimed = lines(HEADER.removeprefix("time_ms,"), ROWS[:, 1:])
    convert(untimed, "-o", "o.npz", "--positions", "--rate", "4", "--strict")
    got = np.loadtxt(io.StringIO(euler("convert", "o.npz", "--output-format", "tum").out))
    assert close(got[:, :4], np.c_[[0, 0.25, 0.5], PLACES])


def test_other_words_in_an_npz_state_nothing(euler):
    np.savez("a.npz", rotations=ANGLES[:, None], names=["a"], convention=["euler, in degrees"])
    assert euler("convert", "a.npz").refused()


def test_xlsx_keeps_text_as_text(convert):
    texts = ["=1+1", "007", "http://example.com/a", "<r><t>x</t></r>", "1.10", "{=A1}", "a\x01b"]
    rows = [[text, "1403715524907143168", n, 1, 0, 0, 0] for n, text in enumerate(texts)]
    assert convert(lines("=name,stamp,n,qw,qx,qy,qz", rows), "-o", "o.xlsx").code == 0
    header, *cells = openpyxl.load_workbook("o.xlsx").active.iter_rows()
    assert (header[0].value, header[0].data_type) == ("=name", "s")
    assert [row[0].value.replace("_x0001_", "\x01") for row in cells] == texts
    assert {(row[0].data_type, row[0].hyperlink) for row in cells} == {("s", None)}
    assert [cell.value for cell in cells[2][1:]] == ["1403715524907143168", 2, 0, 0, 0]


def test_xlsx_reads_back_with_its_gaps(convert, euler):
    convert(WITH_GAP, "--to", "quat", "-o", "o.xlsx")
    assert close(euler("convert", "o.xlsx").angles, [ANGLES[0], [np.nan] * 3, ANGLES[2]])


@pytest.mark.parametrize(
    ("limit", "enough"), [("_SHEET_ROWS", 4), ("_SHEET_COLUMNS", 8), ("_CELL_CHARACTERS", 7)]
)
def test_xlsx_refuses_more_than_a_sheet_holds(convert, monkeypatch, limit, enough):
    monkeypatch.setattr(workbook_writer, limit, enough - 1)
    assert convert(TAKE, "-o", "o.xlsx").refused("sheet", "CSV")
    assert not Path("o.xlsx").exists()
    monkeypatch.setattr(workbook_writer, limit, enough)
    assert convert(TAKE, "-o", "o.xlsx").code == 0


@pytest.mark.parametrize("name", NEW_FORMATS[:-1])
def test_batches_and_pipes_give_the_same_bytes(convert, block_bytes, name):
    rows = np.c_[np.arange(200) * 10, np.arange(600).reshape(-1, 3), wxyz(wander(200, 2))]
    rows[50:90, 1:] = np.nan if name != "kitti" else rows[49, 1:]
    text = lines(HEADER.removesuffix(",battery"), rows)
    piped = spawn("convert", "--output-format", name, stdin=text)
    block_bytes(300)
    convert(text, "-o", f"o.{name}")
    assert piped.code == 0 and Path(f"o.{name}").read_bytes() == piped.data


@pytest.mark.parametrize("name", NEW_FORMATS)
def test_out_dir(euler, name):
    Path("a.csv").write_text(TAKE)
    assert euler("convert", "a.csv", "--out-dir", "out", "--output-format", name).code == 0
    # Unasked, these formats still become CSV, as scripts expect.
    options = ("--from-order", "xyz") if name in ("sto", "mot", "npy", "xlsx") else ()
    assert euler("convert", f"out/a.{name}", "--out-dir", "back", *options).code == 0
    assert [path.name for path in Path("back").iterdir()] == ["a.csv"]


def test_figures_go_to_a_sheet_but_to_no_trajectory(euler):
    assert euler("stats", SAMPLES / "leg.csv", "-o", "o.tum").refused("figures", code=2)
    assert euler("stats", SAMPLES / "leg.csv", "-o", "o.xlsx").code == 0
    assert openpyxl.load_workbook("o.xlsx").active["C1"].value == "angle"
