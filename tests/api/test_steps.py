"""The options that change the motion, through arrays and frames."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.spatial.transform import Rotation

from euler_cli import EulerWarning, convert_frame, from_euler, to_euler
from tests.support import ANGLES, POSES, about, close, from_angles, wxyz

QUAT = ["qw", "qx", "qy", "qz"]
SECONDS = np.arange(5) / 10
SPIN = about("z", 100 * SECONDS)
TWO_JOINTS = np.stack([POSES.as_matrix(), POSES.inv().as_matrix()], axis=1)


def xyz(rotations):
    return rotations.as_euler("xyz", degrees=True)


def test_turns_and_calibration():
    world, body = from_angles("xyz", [0, 0, 12]), from_angles("xyz", [90, 5, 0])
    turned = to_euler(POSES, turn_world=(0, 0, 12), turn_body=np.array([90, 5, 0]))
    assert close(turned, xyz(world * POSES * body))
    assert close(to_euler(POSES, calibrate=True, still="2-2"), xyz(POSES * POSES[1].inv()))
    level = to_euler(POSES, zero_heading="x", up="z")
    assert close(level, xyz(about("z", [-ANGLES[0, 2]]) * POSES))


def test_a_glitch_is_blanked_and_bridged():
    yaw = np.arange(40.0)
    glitched = np.where(yaw == 20, 150, yaw)
    assert close(to_euler(about("z", glitched), despike=2, fill_gaps=2)[:, 2], yaw)


def test_signs_and_ranges_need_no_names_in_an_array():
    assert close(to_euler(POSES, signs=(-1, 1, 1)), ANGLES * [-1, 1, 1])
    compass = to_euler(POSES, "ZYX", range=["positive", "signed", "signed"])
    assert close(compass, np.c_[ANGLES[:, 2] % 360, ANGLES[:, 1::-1]])


def test_a_dict_gives_joints_their_own_orders_and_signs():
    angles = to_euler(TWO_JOINTS, {1: "ZXZ"}, signs={0: "+-+"})
    assert close(angles[:, 0], ANGLES * [1, -1, 1])
    assert close(angles[:, 1], POSES.inv().as_euler("ZXZ", degrees=True))


def test_the_best_order_is_told_even_when_strict():
    pitching = about("y", [70, 85, 95])
    with pytest.warns(EulerWarning, match='order="best" chose') as caught:
        angles = to_euler(pitching, "best", strict=True)
    order = str(caught[0].message).split('"')[-2]
    assert order[1] not in "yY" and close(angles, pitching.as_euler(order, degrees=True))


def test_velocities_and_positions_follow_the_angles():
    assert close(to_euler(SPIN, velocity="body", rate=10)[:, 3:], [[0, 0, 100]] * 5)
    quats = from_euler(xyz(SPIN), velocity="world", rate=10)
    assert close(quats, np.c_[wxyz(SPIN), [[0, 0, 100]] * 5])
    inverted = to_euler(np.dstack([POSES.as_matrix(), ANGLES]), invert=True, positions=True)
    assert close(inverted, np.c_[xyz(POSES.inv()), -POSES.inv().apply(ANGLES)])


def test_the_positions_of_a_frame_follow():
    frame = pd.DataFrame(np.c_[ANGLES, wxyz(POSES)], columns=[*"abc", *QUAT])
    result = convert_frame(frame, invert=True, position_columns=list("abc"))
    assert close(result[list("abc")], -POSES.inv().apply(ANGLES))


def test_an_array_is_resampled():
    joints = np.stack([SPIN.as_quat(), SPIN.inv().as_quat()], axis=1)
    angles = to_euler(joints, quat_order="xyzw", rate=10, resample=20)
    assert close(angles[..., 2], np.outer(np.arange(9), [5, -5]))


@pytest.mark.parametrize("keep", ["others", "time", "none"])
@pytest.mark.parametrize(
    "index_of",
    [
        lambda seconds: pd.Index(seconds, name="time"),
        lambda seconds: pd.to_timedelta(np.rint(seconds * 1e3), "ms").rename("since"),
        lambda seconds: pd.to_datetime(np.rint(seconds * 1e3), unit="ms", utc=True),
        lambda seconds: pd.MultiIndex.from_product([["a"], seconds], names=["trial", "t"]),
    ],
)
def test_resampling_rewrites_a_time_index(index_of, keep):
    frame = pd.DataFrame(wxyz(SPIN), index_of(SECONDS), QUAT)
    result = convert_frame(frame, resample=20, keep=keep)
    assert list(result.columns) == ["rx_deg", "ry_deg", "rz_deg"]
    assert close(result["rz_deg"], np.arange(9) * 5)
    pd.testing.assert_index_equal(result.index, index_of(np.arange(9) / 20), check_exact=False)


def test_other_columns_and_labels_come_from_the_row_before():
    frame = pd.DataFrame(wxyz(SPIN), list("abcde"), QUAT).assign(time=SECONDS)
    frame["phase"] = pd.Categorical(list("xxyyz"), list("zyx"), ordered=True)
    frame["note"] = [object, 1, "x", None, 2.5]
    result = convert_frame(frame, resample=20)
    others = ["phase", "note"]
    pd.testing.assert_frame_equal(result[others], frame[others].iloc[np.arange(9) // 2])
    assert close(result["time"], np.arange(9) / 20)
    assert list(convert_frame(frame.reset_index(drop=True), resample=20).index) == list(range(9))
    both = convert_frame(frame.set_index("time", drop=False), resample=20)
    assert close(both.index, np.arange(9) / 20)


def test_polars_arrow_and_dicts_are_resampled():
    columns = {"time": SECONDS, **dict(zip(QUAT, wxyz(SPIN).T, strict=True)), "who": list("aabbc")}
    polars = pl.DataFrame(columns).cast({"who": pl.Enum(list("cba"))})
    assert convert_frame(polars, resample=20)["who"].dtype == polars["who"].dtype
    for table in (polars, pa.table(columns), columns):
        result = convert_frame(table, resample=20)
        assert type(result) is type(table) and close(result["time"], np.arange(9) / 20)
        assert "".join(np.array(result["who"])) == "aaaabbbbc"


def test_a_scipy_rotation_of_several_joints():
    try:
        rotations = Rotation.from_matrix(TWO_JOINTS)
    except ValueError:
        pytest.skip("this SciPy has rotations of one axis only")
    assert close(to_euler(rotations), np.stack([ANGLES, xyz(POSES.inv())], axis=1))


def test_a_rate_that_no_step_needs_is_warned_of():
    with pytest.warns(EulerWarning, match="`rate` did nothing") as caught:
        to_euler([1, 0, 0, 0], quat_order="wxyz", rate=100)
    assert len(caught) == 1
