import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.support import POSES, about, close, from_angles, lines, noisy, quat_csv, spawn, wxyz

ROWS = np.arange(300)
SWAY = np.c_[20 * np.sin(ROWS / 20), 10 * np.sin(ROWS / 31), 15 * np.sin(ROWS / 13)]


@pytest.fixture
def paste(euler):
    """Run an advised command, to standard output."""
    return lambda command: euler(*shlex.split(command)[1:-2])


def value_of(option, command):
    words = shlex.split(command)
    return words[words.index(option) + 1] if option in words else None


@pytest.mark.parametrize(("pitch", "is_kept"), [(0, True), (45, True), (70, False)])
def test_the_default_order_is_kept_unless_it_nears_lock(inspect, pitch, is_kept):
    report, _ = inspect(quat_csv(about("y", [pitch + 1]) * from_angles("xyz", SWAY / [3, 1, 3])))
    assert report["best_order"] != "xyz"
    assert value_of("--order", report["command"]) == ("xyz" if is_kept else report["best_order"])


@pytest.mark.parametrize("order", ["ZXY", "ZXZ"])
def test_the_files_own_order_is_kept(inspect, paste, order):
    angles = SWAY + np.array([0, 45, 0])
    report, _ = inspect(lines("", angles), "--from-order", order)
    assert close(paste(report["command"]).angles, angles)


def test_glitches_are_counted_and_blanked(inspect, paste, block_bytes):
    block_bytes(2000)
    quats = wxyz(from_angles("xyz", SWAY))
    wrong = [*range(50, 54), 120, *range(200, 210)]
    quats[wrong] = wxyz(about("y", [90]))
    report, shown = inspect(quat_csv(quats))
    assert report["tracks"][0]["glitches"] == 3 and "--fill-gaps 15" in shown
    # Only the glitches come near lock, so the order stays.
    expected = SWAY.copy()
    expected[wrong] = np.nan
    assert close(paste(report["command"]).angles, expected)


def test_rows_far_apart_are_not_blanked_and_unrelated_ones_not_smoothed(inspect):
    keys = about("z", 12.0 * np.arange(40) + 150 * (np.arange(40) == 20))
    report, shown = inspect(quat_csv(keys))
    assert "--despike" in shown and "--despike" not in report["command"]
    report, _ = inspect(quat_csv(Rotation.random(100, 0)))
    assert "--smooth" not in report["command"] and "--despike" not in report["command"]


@pytest.mark.parametrize(("noise", "helps"), [(0, False), (0.03, True), (1, False)])
def test_a_lock_tolerance_is_offered_only_where_it_cures(inspect, paste, noise, helps):
    # Each of the six orders locks for one of these still bodies.
    locks = ["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"]
    bodies = [noisy(from_angles(o, np.tile([0, 90, 0], (200, 1))), noise, 0) for o in locks]
    header = ",".join(f"b{n}_q{axis}" for n in range(6) for axis in "wxyz")
    report, shown = inspect(lines(header, np.hstack([wxyz(body) for body in bodies])))
    assert ("--lock-tolerance" in report["command"]) == helps and '"*=best"' in shown
    assert ("swing" in paste(report["command"]).err) == (noise == 1)


def test_a_row_for_each_body_is_judged_and_converted_by_body(inspect, paste, block_bytes):
    block_bytes(500)
    bodies = {"hand": about("z", 170 + ROWS / 10), "foot": about("z", -90 - ROWS / 10)}
    rows = [[n / 50, name, *wxyz(its[int(n)])] for n in ROWS for name, its in bodies.items()]
    report, _ = inspect(lines("time,body,qw,qx,qy,qz", rows))
    assert (report["group_by"], report["groups"], report["rate_hz"]) == ("body", 2, 50)
    assert report["tracks"][0]["jumps"] == 0
    yaw = paste(report["command"]).angles[:, 2]
    assert close(yaw[::2], 170 + ROWS / 10) and close(yaw[1::2], -90 - ROWS / 10)


def test_scaled_rows_count_as_invalid(inspect):
    report, _ = inspect(lines("qw,qx,qy,qz", 3 * wxyz(POSES)))
    assert report["tracks"][0]["invalid"] == 3 and "--normalize" in report["command"]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("100,0.5,0,0,0.6,0.8,1.287,0,0\n101,0.6,0,0,0.6,0.8,1.287,0,0\n", "--columns 3-6"),
        ("0.1,0.2,0.8,0.5,0.5,0.1,0.7,0.4,-0.3,1.2\n" * 2, "--columns 4-7"),
        ("t,qw,qx,qy,qz\n0,,,,\n1,,,,\n", "nothing to convert"),
        ("t,qw,qx,qy,qz\n0,a,b,c,d\n1,a,b,c,d\n", "would refuse"),
        ("t,roll,pitch,yaw\n0,1,2,3\n", "--from-order"),
    ],
)
def test_no_command_is_given_where_it_would_blank_or_invent(inspect, text, hint):
    report, shown = inspect(text)
    assert report["command"] is None and not report["readings"]
    assert hint in " ".join(shown.split()) and "To convert" not in shown


def test_a_marker_for_a_lost_body_is_not_normalised_into_a_pose(inspect, paste):
    report, _ = inspect("Frame,Q0,Qx,Qy,Qz\n1,0.8,0.6,0,0\n2" + ",-3.697314E28" * 4 + "\n")
    assert close(paste(report["command"]).angles, [[73.739795, 0, 0], [np.nan] * 3])


@pytest.mark.parametrize(("x", "options"), [(0.6, 3), (1.6, 2)])
def test_a_rotation_vector_may_be_androids(inspect, paste, x, options):
    report, _ = inspect(f"time,rotation_vector_x,rotation_vector_y,rotation_vector_z\n0,{x},0,0\n")
    rolls = [paste(each["command"]).angles[0, 0] for each in report["readings"]]
    assert close(rolls, [np.degrees(x), x, 73.739795][:options])


def test_advice_is_tried_on_a_pipe_too():
    report = json.loads(spawn("inspect", "--json", stdin=lines("", POSES.as_quat())).out)
    assert report["rows"] == 3 and report["readings"][1]["first_angles_deg"] == [10, 20, 30]


def test_options_that_change_the_motion_are_kept_in_the_command(inspect, euler):
    options = shlex.split("--turn-world -10,0,0 --calibrate --still 1-3 --resample 40")
    report, _ = inspect(quat_csv(from_angles("xyz", SWAY)), *options)
    assert report["rows"] == 300 and euler(*shlex.split(report["command"])[1:]).code == 0
    assert Path("take_angles.csv").read_text() == euler("convert", "take.csv", *options).out
