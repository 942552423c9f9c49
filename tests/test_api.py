from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import euler_cli
from euler_cli import EulerError, convert_file, convert_frame, from_euler, smooth, to_euler
from tests.support import ANGLES, POSES, SAMPLES, close, wxyz

W = wxyz(POSES)


def test_the_public_names():
    names = "EulerError convert_file convert_frame from_euler register_extractor smooth to_euler"
    assert euler_cli.__all__ == names.split()
    assert all(callable(getattr(euler_cli, name)) for name in euler_cli.__all__)


def test_shapes():
    assert close(to_euler(W[0].tolist(), quat_order="wxyz"), ANGLES[0])
    assert close(to_euler(POSES[0].as_matrix(), units="rad"), np.radians(ANGLES[0]))
    assert close(to_euler(np.dstack([POSES.as_matrix(), ANGLES])), ANGLES)
    assert close(to_euler(POSES.as_rotvec(), from_="rotvec", from_units="rad"), ANGLES)
    assert close(to_euler(np.eye(4), from_="matrix"), [0, 0, 0])
    assert to_euler(np.empty((0, 4)), quat_order="wxyz").shape == (0, 3)
    assert close(from_euler(ANGLES[0], to="matrix"), POSES[0].as_matrix())
    assert close(smooth([[0, 0, 170], [0, 0, -170]]), [[0, 0, 170], [0, 0, 190]])


def test_arguments_are_not_changed_and_results_are_writable():
    given = W.copy()
    to_euler(given, quat_order="wxyz", smooth=True)[0] = 0
    assert (given == W).all()


@pytest.mark.parametrize(
    ("values", "options", "complaint"),
    [
        (W[:2], {}, "quat-order"),
        (np.eye(4), {}, "one matrix or several quaternions"),
        (np.zeros((2, 5)), {}, "shape"),
        ([["a"] * 4], {}, "not all numbers"),
        (W * [[1], [2], [1]], {"quat_order": "wxyz"}, "row 2.*length is 2"),
        (W, {"quat_order": "wxyz", "colour": "red"}, "no option 'colour'"),
        (W, {"quat_order": "wzyx"}, "wxyz, xyzw"),
        (W, {"quat_order": "wxyz", "lock_tolerance": float("nan")}, "lock-tolerance"),
    ],
)
def test_errors(values, options, complaint):
    with pytest.raises(EulerError, match=complaint):
        to_euler(values, **options)


def test_a_frame_keeps_its_index_and_dtypes():
    frame = pd.DataFrame(W, columns=["qw", "qx", "qy", "qz"], index=pd.Index([7, 7, 3], name="i"))
    frame.insert(0, "who", pd.Categorical(["a", "b", "a"]))
    frame["count"] = pd.array([1, None, 3], "Int8")
    frame[5] = [object, 1, "x"]
    result = convert_frame(frame, group_by="who")
    assert list(result.columns) == ["who", "rx_deg", "ry_deg", "rz_deg", "count", 5]
    pd.testing.assert_frame_equal(result[["who", "count", 5]], frame[["who", "count", 5]])
    assert close(result.iloc[:, 1:4], ANGLES)


def test_frames_of_lists_and_without_names():
    assert close(convert_frame(pd.DataFrame({"R": list(POSES.as_matrix())})), ANGLES)
    assert close(convert_frame(pd.DataFrame(W), quat_order="wxyz"), ANGLES)
    named = pd.DataFrame(W, columns=list("abcd"))
    for columns in ("a,b,c,d", list("abcd"), {"Hip": list("abcd")}):
        assert close(convert_frame(named, columns=columns, quat_order="wxyz"), ANGLES)


def test_a_file_is_converted_as_the_command_does(euler):
    outcome = convert_file(
        SAMPLES / "leg.csv", Path("out.csv"), joint=[("K", "Thigh", "Shank")], smooth=True
    )
    run = euler("convert", SAMPLES / "leg.csv", "--joint", "K", "Thigh", "Shank", "--smooth")
    assert Path("out.csv").read_bytes() == run.data and f"{outcome}\n" == run.err
    assert (outcome.rows, outcome.tracks, outcome.gaps) == (
        240,
        ("Pelvis", "Thigh", "Shank", "K"),
        68,
    )
