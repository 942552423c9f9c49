import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_cli import EulerError, from_euler, to_euler
from euler_cli.extractors import day
from euler_cli.rotation.orders import parse_order
from tests.support import METHODS, ORDERS, apart, close, from_angles, lines, wxyz

pytestmark = pytest.mark.filterwarnings("ignore:Gimbal lock")


def poles(order):
    return (0, 180) if order[0] == order[2] else (-90, 90)


def both_ways(rotations, order, **options):
    yield to_euler(wxyz(rotations), order, quat_order="wxyz", **options)
    yield to_euler(rotations.as_matrix(), order, **options)


def at_lock(order, seed=1, count=40):
    angles = np.random.default_rng(seed).uniform(-170, 170, (count, 3))
    angles[:, 1] = np.resize(poles(order), count)
    return from_angles(order, angles)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("order", ORDERS)
def test_angles_equal_scipys_away_from_lock_and_at_it(order, method):
    for rotations in (Rotation.random(300, 0), at_lock(order)):
        for angles in both_ways(rotations, order, method=method):
            assert close(angles, rotations.as_euler(order, degrees=True), 1e-9)


@pytest.mark.parametrize("order", ORDERS)
def test_day_rebuilds_the_pose_at_the_poles_and_the_seam(order):
    offsets = np.r_[0, 10.0 ** -np.arange(0, 14.5, 0.5)]
    offsets = np.r_[offsets, -offsets]
    middles = np.r_[np.add.outer(poles(order), offsets).ravel(), 35]
    outers = np.r_[0, 37, -121, 180 - offsets[::5], -180]
    grid = np.stack(np.meshgrid(outers, middles, outers), axis=-1).reshape(-1, 3)
    rotations = from_angles(order, grid)
    for angles in both_ways(rotations, order):
        assert apart(from_angles(order, angles), rotations).max() < 1e-11
        assert angles.min() > -180 and angles.max() <= 180
        assert poles(order)[0] <= angles[:, 1].min() and angles[:, 1].max() <= poles(order)[1]


@pytest.mark.parametrize("order", ORDERS)
def test_every_solution_is_the_same_pose(order):
    rotations = Rotation.random(200, 2)
    first, second = np.hsplit(to_euler(rotations.as_matrix(), order, solution="both"), 2)
    assert apart(from_angles(order, second), rotations).max() < 1e-11
    assert close(np.abs(first - second)[:, ::2], 180, 1e-9)
    assert close(to_euler(rotations.as_matrix(), order, solution="second"), second, 0)
    smaller = np.where(((first**2).sum(1) <= (second**2).sum(1))[:, None], first, second)
    assert close(to_euler(rotations.as_matrix(), order, solution="smallest"), smaller, 1e-12)


@pytest.mark.parametrize("order", ORDERS)
def test_lock_zero_first(order):
    rotations = at_lock(order)
    angles = to_euler(rotations.as_matrix(), order, lock_zero="first")
    assert not angles[:, 0].any()
    assert apart(from_angles(order, angles), rotations).max() < 1e-11


@pytest.mark.parametrize("order", ORDERS)
def test_from_euler_equals_scipy(order):
    angles = np.random.default_rng(3).uniform(-1000, 1000, (50, 3))
    truth = from_angles(order, angles)
    assert close(from_euler(angles, order, to="matrix"), truth.as_matrix(), 1e-14)
    assert close(from_euler(angles, order, to="rotvec"), truth.as_rotvec(degrees=True), 1e-11)
    assert close(from_euler(angles, order, to_quat_order="xyzw"), truth.as_quat(True), 1e-14)


def test_positive_range():
    angles = to_euler(
        from_angles("xyz", [[-10, -20, 180], [0, 0, 0]]).as_matrix(), range="positive"
    )
    assert close(angles, [[350, 340, 180], [0, 0, 0]], 1e-12)


def test_without_smoothing_every_row_is_nearest_to_the_reference():
    given = np.array([[350, 100, -200], [370, 80, -170], [360, 90, -180]])
    matrices = from_angles("xyz", given).as_matrix()
    assert close(to_euler(matrices, reference=(360, 90, -180)), given, 1e-9)


def test_normalize_finds_the_nearest_rotation():
    rotations = Rotation.random(50, 4)
    stretched = rotations.as_matrix() @ np.diag([0.01, 3, 500])
    expected = rotations.as_euler("xyz", degrees=True)
    assert close(to_euler(stretched, normalize=True), expected, 1e-8)
    for scale in (1e-200, 16384, 1e200):
        assert close(to_euler(wxyz(rotations) * scale, quat_order="wxyz", normalize=True), expected)


def test_two_decimals_pass_and_more_drift_does_not():
    rotations = Rotation.random(5000, 5)
    for values, options in ((wxyz(rotations), {"quat_order": "wxyz"}), (rotations.as_matrix(), {})):
        assert (
            apart(from_angles("xyz", to_euler(values.round(2), **options)), rotations).max() < 1.5
        )
        with pytest.raises(EulerError, match="normalize=True"):
            to_euler(values * 1.04, **options)


@pytest.mark.parametrize(
    ("meaning", "spellings"),
    [
        ("xyz", "sxyz extrinsic-xyz blender maya ros xsens ROS blender:XYZ"),
        ("XYZ", "rxyz intrinsic-xyz three motive qualisys opensim"),
        ("zxy", "unity blender:ZXY maya:zxy szxy"),
        ("ZXY", "three:ZXY intrinsic-zxy Intrinsic-Z-X-Y"),
        ("YXZ", "godot plug-in-gait"),
        ("ZYX", "aerospace rzyx"),
        ("ZXZ", "rzxz intrinsic-zxz"),
    ],
)
def test_spellings(meaning, spellings):
    assert {str(parse_order(spelling)) for spelling in spellings.split()} == {meaning}


@pytest.mark.parametrize("spelling", ["xYz", "xxy", "xy", "", "abc", "blender:ZXZ", "ros:ZYX"])
def test_bad_spellings_are_bad_usage(euler, spelling):
    assert euler("convert", "any.csv", "--order", spelling).refused("--order", code=2)


def test_days_quadrants_are_those_of_atan2():
    awkward = [0.0, -0.0, 1.0, -1.0, 1e-320, -1e-320, 0.6, -0.8]
    sines, cosines = (np.ravel(grid) for grid in np.meshgrid(awkward, awkward))
    is_a_direction = (sines != 0) | (cosines != 0)
    sines, cosines = sines[is_a_direction], cosines[is_a_direction]
    one, zero = np.ones_like(sines), np.zeros_like(sines)
    about_x = [[one, zero, zero], [zero, cosines, -sines], [zero, sines, cosines]]
    with np.errstate(invalid="ignore"):  # Some of these are too short to be rotations.
        first = day.extract(about_x)[0]
    assert close(first, np.arctan2(sines, cosines), 5e-16)


def test_a_wrong_pose_is_placed_alike_in_tiles_of_any_size(convert, monkeypatch):
    matrices = np.tile(from_angles("xyz", [10, 20, 30]).as_matrix(), (50, 1, 1))
    matrices[41] = from_angles("xyz", [10, 89.999, 30]).as_matrix()
    matrices[41, 0, 0] += 1e-5
    text = lines("m00,m01,m02,m10,m11,m12,m20,m21,m22", matrices.reshape(-1, 9))
    options = "--method", "shoemake", "--lock-tolerance", 0, "--precision", "full"
    whole = convert(text, *options)
    monkeypatch.setattr("euler_cli.rotation.algebra.rotations._TILE", 7)
    tiled = convert(text, *options)
    assert "at line 43" in whole.err
    assert (tiled.data, tiled.err) == (whole.data, whole.err)
