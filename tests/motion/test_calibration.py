"""Fixed turns, headings and the still pose, on motions whose answers are known."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.support import about, close, from_angles, lines, noisy, quat_csv, wxyz

KNEE = ["--joint", "Knee", "Thigh", "Shank", "--track", "Knee", "--order", "YXZ", "--keep", "time"]


def leg(thigh, shank):
    names = [f"{body}_q{letter}" for body in ("Thigh", "Shank") for letter in "wxyz"]
    rows = np.c_[np.arange(len(thigh)) / 10, wxyz(thigh), wxyz(shank)]
    return lines(",".join(["time", *names]), rows)


def test_sensors_strapped_on_askew(convert):
    facing, flexion = about("z", [40]), np.array([0, 30, 60])
    thigh = facing * about("y", [0, 0, 0]) * from_angles("xyz", [5, 7, -10])
    shank = facing * about("y", flexion) * from_angles("xyz", [-12, 3, 25])
    run = convert(leg(thigh, shank), "--turn-world", "0,0,-40", "--calibrate", *KNEE)
    assert close(run.angles, np.c_[flexion, 0 * flexion, 0 * flexion]) and "Warning" not in run.err


def test_sensors_that_disagree_on_north(convert):
    raised = about("y", [0, -40, -80])
    text = leg(raised, about("z", [30]) * raised)
    assert close(
        convert(text, "--zero-heading", "x", "--calibrate", *KNEE).angles, np.zeros((3, 3))
    )
    shared = convert(text, "--zero-heading", "Thigh=x", "--track", "Shank", "--keep", "none")
    assert close(shared.angles[0], [0, 0, 30])


def test_the_heading_goes_and_the_tilt_stays(convert):
    text = quat_csv(from_angles("ZYX", [[70, 20, 5], [100, 20, 5], [160, 0, 0]]))
    run = convert(text, "--zero-heading", "x", "--order", "ZYX")
    assert close(run.angles, [[0, 20, 5], [30, 20, 5], [90, 0, 0]])
    run = convert(text, "--zero-heading", "x", "--still", "2-2", "--order", "ZYX")
    assert close(run.angles[:, 0], [-30, 0, 60])


@pytest.mark.parametrize(("forward", "order"), [("z", "YXZ"), ("-z", "YXZ"), ("x", "YZX")])
def test_a_heading_with_y_up(convert, forward, order):
    text = quat_csv(from_angles(order, [[70, 20, 5], [100, 20, 5]]))
    run = convert(text, "--zero-heading", forward, "--up", "y", "--order", order)
    assert close(run.angles, [[0, 20, 5], [30, 20, 5]])


def test_a_declination_and_a_mounting(convert):
    text = quat_csv(from_angles("ZYX", [[40, 10, 20]]))
    assert close(
        convert(text, "--turn-world", "0,0,12.5", "--order", "ZYX").angles, [[52.5, 10, 20]]
    )
    mounted = convert(text, "--turn-body", "0,-15,0", "--order", "ZYX")
    assert close(mounted.angles, [[34.9083, -4.1165, 19.7365]], 1e-4)
    assert convert(text, "--world-axes", "12.5").refused("--turn-world", code=2)


def test_turns_follow_each_other_in_the_order_given(convert):
    text = quat_csv(Rotation.identity(1))
    run = convert(text, "--turn-world", "30,0,0", "--turn-world", "0,0,50")
    assert close(run.angles, [[30, 0, 50]])
    run = convert(text, "--turn-body", "0,0,50", "--turn-body", "30,0,0")
    assert close(run.angles, [[30, 0, 50]])


@pytest.mark.parametrize(
    ("start", "window"),
    [
        (0, "0.2s-0.4s"),
        (0, "200-400ms"),
        (100, "100.2s-100.4s"),
        (100, "0.2s-0.4s"),
        (1.7e9, "0.2s-0.4s"),
    ],
)
def test_a_window_of_times(convert, start, window):
    rows = np.c_[start + np.arange(7) / 10, wxyz(about("z", 10 * np.arange(7)))]
    run = convert(lines("time,qw,qx,qy,qz", rows), "--calibrate", "--still", window)
    assert close(run.angles[:, 2], 10 * np.arange(7) - 30)


def test_a_body_that_moved_in_the_still_rows_is_warned_of(convert):
    text = quat_csv(noisy(about("x", np.maximum(np.arange(100) - 50, 0)), 0.3, 0))
    assert "Warning" not in convert(text, "--calibrate", "--still", "1-50").err
    assert (
        "Warning: In --still 1-70, the body moved"
        in convert(text, "--calibrate", "--still", "1-70").err
    )


def test_what_cannot_work(convert):
    quats = wxyz(about("z", np.arange(5)))
    quats[:2] = np.nan
    text = quat_csv(quats)
    assert convert(text, "--zero-heading", "z").refused("vertical", "x or y", "--up")
    assert convert(text, "--calibrate", "--still", "1-2").refused("no tracked row in --still 1-2")
    assert convert(text, "--calibrate", "--still", "8-9").refused("It has 5 rows")
    assert convert(text, "--calibrate", "--still", "2s-4s").refused("from 0 s to 0.04 s")
    assert convert(lines("qw,qx,qy,qz", quats), "--calibrate", "--still", "0s-1s").refused("--rate")
    assert convert(text, "--zero-heading", "Hip=x").refused("no track 'Hip'")
    assert convert(text, "--turn-body", "Hip=0,0,1").refused("no track 'Hip'", "--turn-body")
    for option, value in [
        ("--still", "0-5"),
        ("--still", "5-2"),
        ("--still", "1.5-3"),
        ("--zero-heading", "north"),
        ("--turn-world", "12"),
    ]:
        assert convert(text, "--calibrate", option, value).refused(option, code=2)
