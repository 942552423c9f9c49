import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from tests.support import (
    POSES,
    SAMPLES,
    about,
    close,
    from_angles,
    lines,
    noisy,
    quat_csv,
    spawn,
    wander,
    wxyz,
)


def test_the_figures_of_a_track(inspect, block_bytes):
    block_bytes(300)
    angles = np.arange(100.0)
    angles[40] += 120
    quats = wxyz(about("x", angles))
    quats[10:20] *= -1
    quats[50] *= 1.01
    quats[70:75] = np.nan
    report, shown = inspect(quat_csv(quats, rate=50))
    (track,) = report["tracks"]
    assert (report["rows"], report["rate_hz"], report["format"]) == (100, 50, "csv")
    assert (track["gaps"], track["sign_flips"], track["jumps"], track["largest_step_row"]) == (
        5,
        2,
        2,
        41,
    )
    assert close([track["worst_drift"], track["largest_step_deg"]], [0.01, 121])
    assert "50 Hz" in shown and "121.0°" in shown and "no smoothing" in shown


@pytest.mark.filterwarnings("ignore:Gimbal lock")
def test_orders_are_ranked_by_their_distance_from_lock(inspect):
    street = from_angles("YXZ", np.c_[np.arange(0, 300), np.full(300, 3), np.full(300, -2)])
    report, _ = inspect(quat_csv(street))
    margins = {entry["order"]: entry["lock_margin_deg"] for entry in report["orders"]}
    for order, margin in margins.items():
        assert close(margin, 90 - np.abs(street.as_euler(order, degrees=True)[:, 1]).max(), 1e-3)
    assert list(margins.values()) == sorted(margins.values(), reverse=True) and len(margins) == 6
    assert report["best_order"] == next(iter(margins)) and report["best_order"][1] != "y"


@pytest.mark.parametrize("name", ["take.csv", "it's a $take.csv", "-dash.csv"])
@pytest.mark.parametrize("scale", [[1] * 3, [1, 1, 7], [7] * 3])
def test_the_advised_command_works(inspect, euler, name, scale):
    text = lines("a,b,c,d", wxyz(POSES) * np.array(scale)[:, None])
    report, shown = inspect(
        text, "--columns", "My body=1-4", "--quat-order", "wxyz", name=f"./{name}"
    )
    assert shown.splitlines()[-1] == report["command"]
    assert bool(report["problems"]) == (7 in scale)
    assert ("--normalize" in report["command"]) == (scale[0] == 7)
    assert euler(*shlex.split(report["command"])[1:]).code == 0


def test_four_unlabelled_numbers_get_both_readings(inspect):
    report, shown = inspect(lines("", POSES.as_quat()))
    first, last = report["readings"]
    assert report["best_order"] is None and "--quat-order" in report["problems"][0]
    assert last["option"] == "--quat-order xyzw" and last["first_angles_deg"] == [10, 20, 30]
    assert first["first_angles_deg"] != [10, 20, 30]
    assert shown.endswith(f"{first['command']}\n{last['command']}\n")


def test_a_file_without_rotations_is_still_reported(inspect):
    report, shown = inspect("x,y,w,h\n1,2,3,4\n5,6,7,8\n")
    assert report["rows"] == 2 and report["command"] is None and "would refuse" in shown


@pytest.mark.parametrize(
    ("order", "signs", "units", "inverse"),
    [
        ("xyz", [1, 1, 1], "deg", False),
        ("ZXY", [1, 1, 1], "rad", False),
        ("ZYX", [1, -1, -1], "deg", False),
        ("ZYZ", [1, 1, 1], "deg", True),
        ("XYZ", [1, 1, 1], "rad", True),
    ],
)
def test_the_producers_convention_is_found(inspect, order, signs, units, inverse):
    rotations = wander(5000, 3)
    angles = (rotations.inv() if inverse else rotations).as_euler(
        order, degrees=units == "deg"
    ) * signs
    report, shown = inspect(
        lines("qw,qx,qy,qz,angle1,angle2,angle3", np.c_[wxyz(rotations), angles].round(6))
    )
    (own,) = report["own_angles"]
    assert [own[key] for key in ("verdict", "order", "signs", "units", "inverse")] == [
        "found",
        order,
        signs,
        units,
        inverse,
    ]
    assert own["max_error_deg"] < 0.001 and f"--order {order}" in shown


def test_too_little_motion_or_unrelated_angles(inspect):
    header = "qw,qx,qy,qz,roll,pitch,yaw"
    still = noisy(about("z", np.zeros(200)), 0.02, 0)
    report, shown = inspect(
        lines(header, np.c_[wxyz(still), still.as_euler("xyz", degrees=True).round(3)])
    )
    assert report["own_angles"][0]["verdict"] == "too small" and "Several conventions fit" in shown
    report, _ = inspect(
        lines(header, np.c_[wxyz(wander(200, 0)), wander(200, 1).as_euler("xyz", degrees=True)])
    )
    assert report["own_angles"][0]["verdict"] == "none"


def test_long_names_are_never_split(inspect):
    names = ["right_shoulder:right_shoulder", "hip:hip", "subject_with_a_long_name:LeftForeArmRoll"]
    header = ",".join(f"{name}_q{axis}" for name in names for axis in "wxyz")
    _, shown = inspect(lines(header, np.tile(wxyz(POSES), 3)))
    assert [shown.split().count(name) for name in names] == [3, 3, 3]


def test_many_sections_are_listed_by_their_kinds(euler):
    arrays = {f"take{n}_{part}": POSES.as_matrix() for n in range(150) for part in ("head", "hand")}
    np.savez("takes.npz", **arrays)
    report = json.loads(euler("inspect", "takes.npz", "--json").out)
    shown = euler("inspect", "takes.npz").out
    assert sorted(report["sections"]) == sorted(arrays) and len(shown.splitlines()) < 40
    assert "300 sections" in shown and shown.count("(and 149 like it)") == 2
    words = shlex.split(report["command"])
    assert words[3:5] == ["--section", report["section"]] and words[-1] == "takes_angles.csv"
    assert euler(*words[1:]).code == 0


def test_standard_input_and_a_missing_file(euler):
    run = spawn("inspect", "--json", stdin=(SAMPLES / "tumble.parquet").read_bytes())
    assert json.loads(run.out)["rows"] == 240
    assert euler("inspect", "nope.csv").refused("nope.csv")


def test_each_body_is_judged_with_the_axis_that_points_up(euler):
    poses = {"level": about("z", [30, 31]), "on its side": about("x", [80, 81])}
    rows = [[name, *quat] for name, pose in poses.items() for quat in wxyz(pose)]
    Path("take.csv").write_text(lines("body,qw,qx,qy,qz", rows))

    def upright(*options):
        run = euler("inspect", "take.csv", "--group-by", "body", "--json", *options)
        bodies = json.loads(run.out)["bodies"]
        return [(each["group"], each["upright_axis"], each["upright_off_deg"]) for each in bodies]

    assert upright() == [("level", "z", 0), ("on its side", "y", 10)]
    assert upright("--up", "y") == [("level", "y", 30), ("on its side", "-z", 10)]


def test_it_leads_with_the_command_and_smooths_no_single_row(euler):
    Path("take.csv").write_text("qw,qx,qy,qz\n1,0,0,0\n")
    out = euler("inspect", "take.csv").out
    command = "euler convert take.csv --order xyz -o take_angles.csv\n"
    assert out.index(command) < out.index("1 track") and out.endswith(command)
