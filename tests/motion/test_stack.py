"""--stack: files one after another, as poses of one motion or as takes."""

import json
from pathlib import Path

import numpy as np
import pytest

from euler_cli import convert_file
from euler_cli.motion.parts.files import natural_key
from tests.support import about, close, lines, quat_csv, wxyz


def write_poses(degrees):
    """A 4x4 to a file, as ScanNet has them. None is a lost pose."""
    Path("scan/pose").mkdir(parents=True)
    for number, angle in enumerate(degrees):
        pose = np.eye(4)
        pose[:3] = np.c_[about("z", [angle or 0]).as_matrix()[0], [number, 2, 3]]
        text = "-inf -inf -inf -inf\n" * 4 if angle is None else lines("", pose, " ")
        Path(f"scan/pose/{number}.txt").write_text(text)


@pytest.fixture
def takes():
    Path("takes").mkdir()
    Path("takes/t10.csv").write_text(quat_csv(about("z", [-170, -160])))
    Path("takes/t2.csv").write_text(quat_csv(about("z", [160, 175, 190])))


def test_natural_order():
    names = ["a/2.txt", "a/10.25.txt", "a/10.5.txt", "a/B1.csv", "a/b02.csv", "a2/1", "a10/1"]
    by_letters = sorted(names)
    assert sorted(by_letters, key=natural_key) == names


@pytest.mark.parametrize("lost", [0, 5])
@pytest.mark.parametrize("inputs", ["scan", "scan/pose/*.txt"])
def test_poses_are_one_motion_with_a_gap_where_one_is_lost(euler, monkeypatch, lost, inputs):
    monkeypatch.setattr("euler_cli.motion.parts.stacking._POSES_IN_A_BATCH", 5)
    degrees = [None if number == lost else 30 * number for number in range(12)]
    write_poses(degrees)
    run = euler("convert", inputs, "--stack", "--smooth", "--strict")
    assert run.header == ["file", "rx_deg", "ry_deg", "rz_deg", "tx", "ty", "tz"]
    assert [Path(file).stem for file in run.column("file")] == [str(n) for n in range(12)]
    assert close(run.numbers("rz_deg")[:, 0], np.array(degrees, float))
    assert "1 gap kept" in run.err


def test_one_infinite_number_is_no_gap(euler):
    write_poses([10, 20, 30, 40])
    Path("scan/pose/3.txt").write_text("-inf 0 0 1\n0 1 0 2\n0 0 1 3\n0 0 0 1\n")
    assert euler("convert", "scan", "--stack").refused("3.txt")


def test_each_take_has_its_own_history(euler, takes):
    run = euler("convert", "takes/t10.csv", "takes/t2.csv", "--stack", "--smooth", "--strict")
    assert run.column("file") == ["takes/t2.csv"] * 3 + ["takes/t10.csv"] * 2
    assert close(run.angles[:, 2], [160, 175, 190, -170, -160])
    run = euler("convert", "takes", "--stack", "--zero", 1, "--velocity", "body", "--keep", "time")
    assert run.header[:2] == ["file", "time"]
    assert close(run.numbers("rz_deg", "wz_deg_s").T, [[0, 15, 30, 0, 10], [1500] * 3 + [1000] * 2])
    assert "file" not in euler("convert", "takes", "--stack", "--keep", "none").header


def test_each_take_follows_its_own_packet_counter(euler):
    frames = np.array([0, 1, 2, 4, 5, 6, 7, 8, 9])
    for name, start in (("a", 700), ("b", 40)):
        rows = np.c_[start + frames, wxyz(about("z", frames))]
        text = "// Update Rate: 100.0Hz\n" + lines("PacketCounter,qw,qx,qy,qz", rows)
        Path(f"{name}.csv").write_text(text)
    run = euler("convert", "?.csv", "--stack", "--velocity", "body", "--between", "0.02s-0.05s")
    assert close(run.numbers("rz_deg", "wz_deg_s").T, [[2, 4, 5] * 2, [100] * 6])


def test_each_body_of_each_take_has_its_own_history(euler):
    for name, start in (("a", 10), ("b", 50)):
        rows = np.c_[[1, 2, 1, 2], wxyz(about("z", start + np.array([0, 20, 1, 23])))]
        Path(f"{name}.csv").write_text(lines("body,qw,qx,qy,qz", rows))
    run = euler("convert", "a.csv", "b.csv", "--stack", "--group-by", "body", "--zero", 1)
    assert close(run.angles[:, 2], [0, 0, 1, 3] * 2)


def test_one_still_trial_serves_every_take(euler, takes):
    Path("still.csv").write_text(quat_csv(about("z", [150, 150])))
    run = euler("convert", "takes", "--stack", "--calibrate", "--still-from", "still.csv")
    assert close(run.angles[:, 2], [10, 25, 40, 40, 50])


def test_files_without_a_header_are_understood_as_each_alone_is(euler):
    quats = about("z", [10, 20, 30]).as_quat()
    for name in "ab":
        rows = np.c_[1.3e9 + np.arange(3) / 10, np.arange(9).reshape(3, 3) + 2.5, quats]
        Path(f"{name}.txt").write_text(lines("", rows, " "))
    alone = euler("convert", "a.txt").table
    for options in ([], ["--columns", "5-8", "--quat-order", "xyzw"]):
        run = euler("convert", "a.txt", "b.txt", "--stack", *options)
        assert [row[1:] for row in run.table[1:]] == alone[1:] * 2


def test_columns_go_by_name_and_must_be_the_same(euler, takes):
    Path("takes/t3.csv").write_text("qx,qy,qz,qw,time\n0,0,0,1,7\n")
    assert euler("convert", "takes", "--stack").table[4] == ["t3.csv", "7", *["0.000000"] * 3]
    Path("takes/t3.csv").write_text("time,qw,qx,qy,qz,note\n0,1,0,0,0,a\n")
    assert euler("convert", "takes", "--stack").refused("t3.csv cannot be stacked", "note")


def test_files_that_state_different_conventions_are_refused(euler):
    for name, order in (("a", "qw qx qy qz"), ("b", "qx qy qz qw")):
        Path(f"{name}.txt").write_text(
            f"# The rotation is given as {order} here.\n1 0 0 0\n1 0 0 0\n"
        )
    assert euler("convert", "a.txt", "b.txt", "--stack").refused("b.txt cannot be stacked")


def test_a_bad_row_is_placed_in_its_file(euler, takes):
    Path("takes/t3.csv").write_text("time,qw,qx,qy,qz\n0,1,0,0,0\n1,9,0,0,0\n")
    assert euler("convert", "takes", "--stack").refused("line 3 of t3.csv")


def test_a_column_named_file_keeps_its_name(euler):
    for name in "ab":
        Path(f"{name}.json").write_text(json.dumps({"file": 7, "qw": 1, "qx": 0, "qy": 0, "qz": 0}))
    found = json.loads(euler("convert", "x=a.json", "y=b.json", "--stack").out)
    assert [(row["file"], row["file_2"]) for row in found] == [(7, "x"), (7, "y")]


def test_the_other_commands_and_python(euler, takes):
    figures = euler("stats", "takes", "--stack")
    assert figures.column("track")[::3] == ["t2.csv", "t10.csv"]
    assert close(figures.numbers("range")[2::3, 0], [30, 10])
    assert json.loads(euler("inspect", "takes", "--stack", "--json").out)["rows"] == 5
    assert "t10.csv" in euler("plot", "takes", "--stack").out
    assert convert_file(["takes/t2.csv", "takes/t10.csv"], "all.parquet", stack=True).rows == 5
    write_poses([10, 20, 30])
    assert euler("convert", "scan", "--stack", "--out-dir", "out").code == 0
    assert euler("compare", "scan", "out/pose.csv", "--stack", "--from-order-b", "xyz").code == 0
