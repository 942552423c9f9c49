"""`euler stats`, against NumPy on curves that are known."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from euler_cli.streams.destination import Destination
from tests.support import about, close, from_angles, lines, quat_csv, spawn, wxyz

HEADER = ["file", "track", "angle", "rows", "gaps", "min", "max", "range", "mean", "sd"]
CURVES = np.c_[20 * np.sin(np.arange(90) / 7), np.linspace(-5, 40, 90), np.linspace(100, 700, 90)]


def figures(curves):
    least, greatest = np.nanmin(curves, 0), np.nanmax(curves, 0)
    return np.c_[
        least, greatest, greatest - least, np.nanmean(curves, 0), np.nanstd(curves, 0, ddof=1)
    ]


@pytest.fixture
def takes():
    os.makedirs("takes/b")
    Path("takes/a.csv").write_text(quat_csv(from_angles("xyz", CURVES)))
    Path("takes/b/c.csv").write_text(quat_csv(about("z", [10, 20])))


@pytest.mark.parametrize("size", [200, 10**6])
def test_figures_are_of_the_continuous_curves_without_their_gaps(euler, block_bytes, size):
    block_bytes(size)
    quats, curves = wxyz(from_angles("xyz", CURVES)), CURVES.copy()
    quats[30:38] = curves[30:38] = np.nan
    Path("take.csv").write_text(quat_csv(quats))
    run = euler("stats", "take.csv", "--strict")
    assert run.header == HEADER and run.table[3][:5] == ["take.csv", "", "rz_deg", "90", "8"]
    assert close(run.numbers(*HEADER[5:]), figures(curves))
    part = euler("stats", "take.csv", "--between", "2-9", "--units", "rad")
    assert close(part.numbers(*HEADER[5:]), np.radians(figures(curves[1:9])))


def test_groups_and_tracks_with_too_few_rows(euler):
    quats = wxyz(about("z", [10, 50, 30]))
    rows = [["b", *quats[0]], ["a", *quats[1]], ["b", *quats[2]], ["c", *[np.nan] * 4]]
    Path("take.csv").write_text(lines("who,qw,qx,qy,qz", rows))
    run = euler("stats", "take.csv", "--group-by", "who", "--precision", 1)
    assert [row[1:] for row in run.table[3::3]] == [
        ["b", "rz_deg", "2", "0", "10.0", "30.0", "20.0", "20.0", "14.1"],
        ["a", "rz_deg", "1", "0", "50.0", "50.0", "0.0", "50.0", ""],
        ["c", "rz_deg", "1", "1", "", "", "", "", ""],
    ]


def test_names_velocities_and_other_quantities(euler, takes):
    run = euler("stats", "takes/b/c.csv", "--names", "z,y,x", "--velocity", "body")
    assert run.column("angle") == ["x", "y", "z", "wx_deg_s", "wy_deg_s", "wz_deg_s"]
    assert close(run.numbers("mean").ravel(), [0, 0, 15, 0, 0, 1000])
    run = euler("stats", "takes/b/c.csv", "--to", "swing-twist", "--strict")
    assert close(run.numbers("max").ravel(), [20, 0, 20])
    assert euler("stats", "takes", "--to", "quat").refused("angles", code=2)
    assert euler("stats", "takes", "-o", "x.bvh").refused("BVH", code=2)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_failed_file_leaves_the_others_their_rows(euler, takes, jobs):
    Path("takes/bad.csv").write_text("a,b\n1,2\n")
    run = euler("stats", "takes", "takes/a.csv", "-o", "table.csv", "--jobs", jobs)
    assert run.refused("bad.csv", "measured", "failed")
    table = pd.read_csv("table.csv")
    assert [Path(name).name for name in table["file"]] == ["a.csv"] * 3 + ["c.csv"] * 3
    assert close(table[HEADER[5:]][:3], figures(CURVES))


def test_no_table_is_written_over_an_input_or_in_place_of_nothing(euler, takes):
    before = Path("takes/a.csv").read_text()
    for source in ("takes", "takes/a.csv", "takes/*.csv"):
        assert euler("stats", source, "-o", "takes/a.csv").refused("input", code=2)
    assert Path("takes/a.csv").read_text() == before
    assert euler("stats", "takes", "--forward", "x", "--strict", "-o", "t.csv").refused("no table")
    assert not os.path.exists("t.csv")


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("t.parquet", pd.read_parquet),
        ("t.feather", pd.read_feather),
        ("t.tsv.gz", pd.read_table),
        ("t.json", lambda name: pd.DataFrame(json.loads(Path(name).read_text()))),
        ("t.jsonl", lambda name: pd.read_json(name, lines=True)),
    ],
)
def test_every_table_format(euler, takes, name, read):
    assert euler("stats", "takes/a.csv", "-o", name).code == 0
    table = read(name)
    assert list(table) == HEADER and list(table["rows"]) == [90] * 3
    assert close(table[HEADER[5:]], figures(CURVES))


def test_a_pipe_gets_csv_and_a_terminal_a_table(euler, takes, monkeypatch):
    assert spawn("stats", stdin=Path("takes/b/c.csv").read_text()).column("max")[2] == "20.000000"
    monkeypatch.setattr(Destination, "is_terminal", lambda self: True)
    last_line = euler("stats", "takes").out.splitlines()[-1]
    assert last_line.split() == ["rz_deg", "2", "0", "10.0", "20.0", "10.0", "15.0", "7.1"]
