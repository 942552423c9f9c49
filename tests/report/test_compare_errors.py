"""Heading and inclination, the errors row by row, drift, and figures that would mislead."""

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv, feather, parquet
from pyarrow import json as arrow_json
from scipy.spatial.transform import Rotation

from euler_cli.report.compare import timeline
from tests.report.test_compare_by_time import BODY, TIMES, WORLD, figures, motion, timed
from tests.support import EULER, about, apart, close, from_angles, lines, noisy, wxyz

A = motion(TIMES)
TILTS, HEADINGS = 2 + np.sin(TIMES), 5 * np.cos(TIMES)


@pytest.fixture(autouse=True)
def _stored_in_short_stretches(monkeypatch):
    monkeypatch.setattr(timeline, "_ROTATIONS_AT_A_TIME", 170)


def both(up="z"):
    level = "y" if up == "x" else "x"
    return timed(TIMES, A), timed(TIMES, about(up, HEADINGS) * about(level, TILTS) * A, [7])


def test_the_worked_value(compare):
    b = from_angles("xyz", [10, 20, 30]) * A
    run = compare(timed(TIMES, A), timed(TIMES, b))
    assert all(figure in run.out for figure in ("35.817", "28.23", "22.26", "(about z)"))


@pytest.mark.parametrize("by", ["row", "time"])
@pytest.mark.parametrize("up", ["x", "y", "-y", "z"])
def test_heading_and_inclination_are_about_the_vertical(compare, up, by):
    options = ["--up", up, "--by", by, "--strict"]
    report, track = figures(compare(*both(up[-1]), *options, "--json", "-o", "errors.csv"))
    expected = np.delete(np.c_[HEADINGS * (-1 if "-" in up else 1), TILTS], 7, axis=0)
    found = [track["heading_rms_deg"], track["inclination_rms_deg"]]
    assert close(found, np.sqrt((expected**2).mean(axis=0))) and report["up"] == up
    table = csv.read_csv("errors.csv").to_pandas()
    assert close(table[["heading_deg", "inclination_deg"]].dropna(), expected)
    assert ("time" in table) == (by == "time")


def test_options_that_do_nothing_are_still_named(compare):
    assert "--still did nothing" in compare(*both(), "--still", "1-5", "--up", "y").err


READERS = {
    "csv.gz": csv.read_csv,
    "tsv": lambda path: csv.read_csv(path, parse_options=csv.ParseOptions(delimiter="\t")),
    "json": lambda path: pa.Table.from_pylist(json.loads(Path(path).read_text())),
    "jsonl": arrow_json.read_json,
    "parquet": parquet.read_table,
    "feather": feather.read_table,
}


@pytest.mark.parametrize("extension", READERS)
def test_every_row_of_every_body_is_written(compare, extension):
    names, times = ['left, "hand"', "right"], 1.7e9 + TIMES
    poses = {"a": [A, motion(TIMES, 1)]}
    poses["b"] = [noisy(each, 1, seed) for seed, each in enumerate(poses["a"])]
    cells = ['"left, ""hand"""', "right"]
    a, b = (
        lines(
            "time,who,qw,qx,qy,qz",
            [[t, cells[n], *wxyz(its[n][row])] for row, t in enumerate(times) for n in (0, 1)],
        )
        for its in poses.values()
    )
    assert compare(a, b, "--group-by", "who", "--by", "time", "-o", f"e.{extension}").code == 1
    table = READERS[extension](f"e.{extension}").to_pandas()
    assert list(table) == ["track", "row", "time", "total_deg", "heading_deg", "inclination_deg"]
    for n, name in enumerate(names):
        its = table[table.track == name]
        assert its.row.tolist() == list(range(n + 1, 1201, 2)) and close(its.time, times)
        assert close(its.total_deg, apart(poses["a"][n], poses["b"][n]))


def test_tracks_side_by_side_go_to_standard_output(compare):
    header = ",".join(f"{name}_q{part}" for name in ("hip", "knee") for part in "wxyz")
    a = lines(header, np.c_[wxyz(A), wxyz(A)])
    b = lines(header, np.c_[wxyz(A), wxyz(about("z", TILTS) * A)])
    run = compare(a, b, "--tolerance", 4, "-o", "-")
    assert run.column("track") == ["hip", "knee"] * 600 and "Same rotations" in run.err
    assert close(run.numbers("heading_deg").reshape(600, 2), np.c_[0 * TILTS, TILTS])
    assert compare(a, b, "-o", "-", "--json").refused("--json", code=2)


def test_the_verdict_stands_when_nobody_reads_the_rows():
    for name, text in zip(("a.csv", "b.csv"), both(), strict=True):
        Path(name).write_text(text)
    reading, writing = os.pipe()
    os.close(reading)
    command = [*EULER, "compare", "a.csv", "b.csv", "-o", "-"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, timeout=120)
    os.close(writing)
    assert done.returncode == 1 and done.stderr.startswith(b"Different")


def test_no_input_is_overwritten_and_a_failure_leaves_the_old_file(compare):
    a, b = both()
    for name, text in (("a.csv", a), ("b.csv", b)):
        assert compare(a, b, "-o", name).refused("input file itself", code=2)
        assert Path(name).read_text() == text
    for name in ("e.bvh", "e.xlsx", "e.jpg"):
        assert compare(a, b, "-o", name).refused(".parquet", ".png", code=2)
    Path("e.csv").write_text("old")
    assert compare(a, b + "12,5,5,5,5\n", "-o", "e.csv").code == 2
    assert compare(a, timed(TIMES + 1, A), "-o", "e.csv", "--strict").code == 2
    assert Path("e.csv").read_text() == "old" and len(list(Path().iterdir())) == 3


def test_the_picture_has_both_files_and_the_errors(compare, monkeypatch):
    image = pytest.importorskip("euler_cli.report.plot.image")
    pytest.importorskip("matplotlib")
    drawn, draw = [], image.draw
    monkeypatch.setattr(image, "draw", lambda *given: drawn.append(given[0]) or draw(*given))
    # The two cross the seam at 180° on different rows, and go on for several turns.
    turns = 100 * TIMES
    a, b = timed(TIMES, about("y", turns)), timed(TIMES, about("y", turns + HEADINGS), [7])
    assert compare(a, b, "--up", "y", "--by", "time", "-o", "e.svg").code == 1
    angles, errors = drawn[0].panels
    headings = np.where(np.arange(600) == 7, np.nan, HEADINGS)
    assert close(angles.raw[0, 2], turns) and close(angles.values[0, 2], turns + headings)
    assert close(errors.values[0], [np.abs(headings), headings, 0 * headings])
    assert close(errors.x, TIMES) and "inclination error" in Path("e.svg").read_text()
    assert compare(a, "time,qw,qx,qy,qz\n", "-o", "e.png").refused("b.csv has no rows", code=2)


@pytest.mark.parametrize(
    ("b", "said", "amount"),
    [
        (about("z", TIMES / 2) * WORLD * A, "heading: B turns", 6),
        (WORLD * motion(TIMES / 1.005), "clock: B's gains", 0.06),
        (WORLD * motion(TIMES * 1.005), "clock: B's loses", 0.06),
        (about("z", 3 * np.cos(np.pi * TIMES)) * A, None, None),
        (A, None, None),
    ],
)
def test_aligning_names_a_drift_and_nothing_else(compare, b, said, amount):
    b = noisy(b * BODY, 0.2, 1)
    report, _ = figures(
        compare(timed(TIMES, noisy(A, 0.2, 0)), timed(TIMES, b), "--align", "--json")
    )
    drifts = [note for note in report["notes"] if "grows with time" in note]
    assert [said in note for note in drifts] == ([True] if said else []), drifts
    for note in drifts:
        assert float(re.search(r"about ([\d.]+)", note)[1]) == pytest.approx(amount, rel=0.04)
    assert any("evo" in note for note in report["notes"]) and not report["warnings"]


def test_sparse_keys_should_not_be_the_file_that_is_interpolated(compare):
    keys, truth = timed(TIMES[::25], A[::25]), timed(TIMES, A)
    assert "RMS is 0.000000°. Swap the two files." in compare(keys, truth, "--by", "time").err
    assert compare(truth, keys, "--by", "time", "--strict").code == 0
    differs_anyway = timed(TIMES, about("x", [40]) * A)
    assert compare(keys, differs_anyway, "--by", "time", "--strict").code == 1


@pytest.mark.parametrize(
    ("lag", "noise", "said"),
    [(8, 0.5, None), (8, 4, "the two clocks agreed"), (1, 4, None), (1, 10, "is a guess")],
)
def test_a_lag_is_doubted_if_it_fits_poorly_or_parts_the_clocks(compare, lag, noise, said):
    b = noisy(motion(TIMES - lag), noise, 0)
    report, _ = figures(compare(timed(TIMES, A), timed(TIMES, b), "--align", "--json"))
    assert [said in text for text in report["warnings"]] == ([True] if said else [])


def test_a_nameless_time_that_runs_backwards_is_named(compare):
    def tum(first):
        return lines("", np.c_[first, np.ones((600, 3)), Rotation.as_quat(A)], " ")

    times, options = 1.5e9 + TIMES, ["--quat-order", "xyzw"]
    swapped = times[np.r_[1, 0, 2:600]]
    assert "Warning: b.csv line 2: the time in col1 runs backwards" in (
        compare(tum(times), tum(swapped), "--align", *options).err
    )
    assert compare(tum(times), tum(swapped), "--by", "time", *options).refused("Sort", code=2)
    no_time = compare(tum(times), tum(np.sin(40 * TIMES)), "--align", "--strict", *options)
    assert no_time.code == 0 and "b.csv has no clock" in no_time.out
