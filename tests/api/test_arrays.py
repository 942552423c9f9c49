"""The functions that give arrays, against SciPy."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.spatial.transform import Rotation

from euler_cli import EulerError, EulerWarning, from_euler, smooth, to_euler
from euler_cli.rotation.orders import PRESETS
from tests.support import ANGLES, POSES, about, apart, close, wxyz

W = wxyz(POSES)


def skeleton(joints, frames=40):
    """Angles (frames, joints, 3) in which each joint spins at its own speed, and their poses."""
    angles = np.tile([10.0, 20, 0], (frames, joints, 1))
    angles[..., 2] = np.outer(np.arange(frames), np.linspace(-25, 25, joints))
    return angles, Rotation.from_euler("xyz", angles.reshape(-1, 3), degrees=True)


def test_shapes():
    assert close(to_euler(W[0].tolist(), quat_order="wxyz"), ANGLES[0])
    assert close(to_euler(POSES[0].as_matrix(), units="rad"), np.radians(ANGLES[0]))
    assert close(to_euler(np.dstack([POSES.as_matrix(), ANGLES])), ANGLES)
    assert close(to_euler(POSES.as_rotvec(), from_="rotvec", from_units="rad"), ANGLES)
    assert close(to_euler(np.eye(4), from_="matrix", matrix_layout="row-major"), [0, 0, 0])
    assert to_euler(np.empty((0, 4)), quat_order="wxyz").shape == (0, 3)
    assert to_euler(np.empty((0, 5, 4)), quat_order="wxyz").shape == (0, 5, 3)
    assert close(from_euler(ANGLES[0], to="matrix"), POSES[0].as_matrix())
    assert close(from_euler(np.radians(ANGLES), units="rad", to="rotvec"), POSES.as_rotvec())
    assert close(smooth([[0, 0, 170], [0, 0, -170]]), [[0, 0, 170], [0, 0, 190]])


def test_arguments_are_not_changed_and_results_are_writable():
    given = W.copy()
    to_euler(given, quat_order="wxyz", smooth=True)[0] = 0
    assert (given == W).all()


@pytest.mark.parametrize("keyword", ["quat_order", "to_quat_order"])
def test_from_euler_gives_the_order_of_components_asked_for(keyword):
    assert apart(Rotation.from_quat(from_euler(ANGLES, **{keyword: "xyzw"})), POSES).max() < 1e-9


def test_other_spellings_are_taken():
    got = from_euler(np.radians(ANGLES), units="radians", to="Matrices")
    assert close(got, POSES.as_matrix())


@pytest.mark.parametrize("preset", [*PRESETS, "blender:ZXY"])
def test_arrays_list_their_angles_in_the_sequence_of_the_order(preset):
    angles = to_euler(W, preset, quat_order="wxyz")
    assert close(angles, POSES.as_euler(PRESETS.get(preset, "zxy"), degrees=True))
    for same in (angles, pd.DataFrame(angles), pd.DataFrame(angles, columns=list("abc"))):
        assert close(from_euler(same, preset, to="matrix"), POSES.as_matrix())
    assert close(smooth(angles[:1], preset), angles[:1])


def test_masked_values_are_gaps():
    masked = np.ma.masked_array(W, [[0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0]])
    expected = ANGLES * [[1], [np.nan], [1]]
    assert close(to_euler(masked, quat_order="wxyz"), expected)
    assert close(to_euler(list(masked), quat_order="wxyz"), expected)
    whole_numbers = np.ma.masked_equal([[0, 0, 10], [-999, -999, -999], [0, 0, 30]], -999)
    assert close(smooth(whole_numbers, fill_gaps=1)[:, 2], [10, 20, 30])


def test_a_scipy_rotation():
    assert close(to_euler(POSES, "ZXZ"), POSES.as_euler("ZXZ", degrees=True))
    assert close(to_euler(POSES[1]), ANGLES[1])
    assert close(to_euler([POSES[0], POSES[1]]), ANGLES[:2])
    assert close(to_euler(pd.Series([POSES[0], POSES[1]])), ANGLES[:2])
    with pytest.warns(EulerWarning, match="needs no `quat_order`"):
        assert close(to_euler(POSES, quat_order="wxyz"), ANGLES)


def test_an_array_loads_no_other_library():
    program = (
        "import sys, euler_cli; euler_cli.to_euler([[1, 0, 0, 0]], quat_order='wxyz');"
        "print(sorted({'scipy', 'pandas', 'polars'} & sys.modules.keys()))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"


@pytest.mark.parametrize("joints", [1, 2, 3, 4, 17])
def test_each_joint_has_its_own_history(joints):
    angles, poses = skeleton(joints)
    shape = angles.shape[:2]
    quats, matrices = poses.as_quat().reshape(*shape, 4), poses.as_matrix().reshape(*shape, 3, 3)
    vectors = poses.as_rotvec().reshape(*shape, 3)
    assert close(to_euler(quats, quat_order="xyzw", smooth=True), angles)
    assert close(to_euler(matrices, smooth=True), angles)
    assert close(to_euler(vectors, from_="rotvec", from_units="rad", smooth=True), angles)
    assert close(smooth(poses.as_euler("xyz", degrees=True).reshape(*shape, 3)), angles)
    assert close(from_euler(angles, to="matrix"), matrices)


@pytest.mark.parametrize("joints", [3, 4])
@pytest.mark.parametrize("options", [{}, {"normalize": True}, {"on_invalid": "gap"}])
def test_three_or_four_joints_are_not_taken_for_matrices(joints, options):
    quats = skeleton(joints)[1].as_quat().reshape(-1, joints, 4)
    with pytest.raises(EulerError, match=f"{joints} joints' quaternions.*\n.*quat_order"):
        to_euler(quats, **options)


def test_poses_with_a_translation_stay_matrices_beside_a_quat_order():
    with pytest.warns(EulerWarning, match="quat_order"):
        assert close(to_euler(np.dstack([POSES.as_matrix(), ANGLES]), quat_order="wxyz"), ANGLES)


def test_an_array_that_fits_both_readings_is_warned_of():
    with pytest.warns(EulerWarning, match="would make matrices too"):
        assert to_euler([np.eye(4)] * 2, quat_order="wxyz").shape == (2, 4, 3)
    with pytest.raises(EulerError, match="would make matrices too"):
        to_euler([np.eye(4)] * 2, quat_order="wxyz", strict=True)
    with pytest.warns(EulerWarning, match="looks like rotation matrices"):
        assert from_euler(POSES.as_matrix()).shape == (3, 3, 4)


XYZW = dict(zip(["qx", "qy", "qz", "qw"], POSES.as_quat().T, strict=True))


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table, dict])
def test_the_names_of_columns_are_obeyed(kind):
    assert close(to_euler(kind(XYZW)), ANGLES)
    assert close(to_euler(kind({"time": np.arange(3), **XYZW})), ANGLES)
    with pytest.warns(EulerWarning, match="quat_order"):
        assert close(to_euler(kind(XYZW), quat_order="wxyz"), ANGLES)


def test_named_angles_go_to_their_own_axes():
    attitude = pd.DataFrame(ANGLES, columns=["roll", "pitch", "yaw"])
    assert close(from_euler(attitude, "aerospace", to="matrix"), POSES.as_matrix())
    radians = np.radians(attitude).add_suffix("_rad")
    assert close(from_euler(radians, to="matrix"), POSES.as_matrix())
    assert close(smooth(radians[:1]), radians[:1])


def test_one_rotation_with_names_and_a_column_of_rotations():
    assert close(to_euler(pd.DataFrame(XYZW).iloc[1]), ANGLES[1])
    assert close(to_euler({name: cells[1] for name, cells in XYZW.items()}), ANGLES[1])
    assert close(to_euler(pd.DataFrame(POSES[1].as_matrix())), ANGLES[1])
    assert close(to_euler(pd.Series(W[0]), quat_order="wxyz"), ANGLES[0])
    for column in (pd.Series(list(W)), pl.Series(W), pa.array(W.tolist())):
        assert close(to_euler(column, quat_order="wxyz"), ANGLES)


def test_the_time_index_of_a_frame_spaces_a_gap():
    quats = wxyz(about("z", [0, 9, 90])) * [[1], [np.nan], [1]]
    frame = pd.DataFrame(quats, pd.Index([0, 0.01, 0.1], name="time"), list("wxyz"))
    assert close(to_euler(frame, fill_gaps=1)[:, 2], [0, 9, 90])
