import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_cli import from_euler, smooth, to_euler
from tests.support import METHODS, ORDERS, about, apart, close, from_angles, noisy, wander, wxyz

TIME = np.arange(4000) / 120


def abbas(rotations, order, previous=None):
    """Row by row, as the paper has it."""
    rows = []
    for first in rotations.as_euler(order, degrees=True):
        second = np.array([180, 0 if order[0] == order[2] else 180, 180]) + first * [1, -1, 1]
        previous = first if previous is None else previous
        options = [each + 360 * np.round((previous - each) / 360) for each in (first, second)]
        previous = min(options, key=lambda option, last=previous: np.abs(option - last).sum())
        rows.append(previous)
    return np.array(rows)


def lock_angle(order):
    return 0 if order[0] == order[2] else 90


def margins(rotations, order):
    beyond = rotations.as_euler(order, degrees=True)[:, 1] - lock_angle(order)
    return np.abs((beyond + 90) % 180 - 90)


def smoothed(rotations, order, **options):
    return to_euler(wxyz(rotations), order, quat_order="wxyz", smooth=True, **options)


@pytest.mark.parametrize("order", ORDERS)
def test_equals_a_plain_loop_away_from_lock(order, block_bytes):
    block_bytes(2048)
    for rotations in (wander(600, ORDERS.index(order), step=12), Rotation.random(300, 1)):
        rotations = rotations[margins(rotations, order) > 0.1]
        assert close(smoothed(rotations, order), abbas(rotations, order), 1e-8)
        reference = np.array([700.0, -200, 95])
        expected = abbas(rotations, order, reference)
        assert close(smoothed(rotations, order, reference=reference), expected, 1e-8)


@pytest.mark.parametrize("order", ["xyz", "ZXZ", "YXZ"])
def test_gaps_change_nothing_else(order):
    quats = wxyz(wander(500, 3))
    lost = np.random.default_rng(0).random(500) < 0.3
    holed = np.where(lost[:, None], np.nan, quats)
    angles = to_euler(holed, order, quat_order="wxyz", smooth=True)
    assert np.isnan(angles[lost]).all()
    assert close(angles[~lost], to_euler(quats[~lost], order, quat_order="wxyz", smooth=True), 0)


def test_both_solutions_stay_continuous_and_apart():
    rotations = wander(800, 2, step=2)
    first, second = np.hsplit(smoothed(rotations, "xyz", solution="both"), 2)
    assert close(second, smoothed(rotations, "xyz", solution="second"), 1e-9)
    assert close(np.diff(second, axis=0), np.diff(first, axis=0) * [1, -1, 1], 1e-9)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(("lock_zero", "free"), [("third", 2), ("first", 0)])
def test_exactly_at_lock_the_free_angle_keeps_its_value(order, lock_zero, free):
    given = np.tile([25.0, lock_angle(order), -40], (8, 1))
    given[:3, 1] += [30, 20, 10]
    given[3:, 2 - free] += [0, 5, 10, 15, 20]
    given[:, 1] = given[:, 1] if lock_angle(order) == 0 else 180 - given[:, 1]
    assert close(smooth(given, order, lock_zero=lock_zero), given, 1e-9)


def test_the_calmer_angle_is_held_through_lock():
    given = np.c_[np.full(21, 20), np.arange(70, 111, 2), np.arange(0, 63, 3)]
    assert close(smooth(given), given, 1e-9)


def test_a_take_that_starts_at_lock_starts_as_it_would_unsmoothed():
    turn = np.arange(10, 800, 10.0)
    assert close(smoothed(about("z", turn), "ZXZ"), np.c_[turn, 0 * turn, 0 * turn], 1e-9)


@pytest.mark.filterwarnings("ignore:.*wrong pose")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("motion", ["dwell", "somersault"])
def test_steady_at_lock_under_noise(order, method, motion):
    middle = lock_angle(order) + (0 * TIME if motion == "dwell" else 40 + 90 * TIME)
    truth = from_angles(order, np.c_[20 + 10 * np.sin(TIME), middle, -30 + 2 * TIME])
    quats = noisy(truth, 0.05, ORDERS.index(order)).as_quat().round(6)
    measured = Rotation.from_quat(quats)
    options = {"quat_order": "xyzw", "smooth": True, "lock_tolerance": 0.25, "method": method}
    angles = to_euler(quats, order, **options)
    errors = apart(from_angles(order, angles), measured)
    assert np.abs(np.diff(angles, axis=0)).max() < 5
    assert errors.max() <= 0.25
    assert errors[margins(measured, order) > 10].max(initial=0) < 1e-9


@pytest.mark.parametrize("order", ORDERS)
def test_no_pose_is_changed_by_more_than_the_tolerance(order):
    rng = np.random.default_rng(ORDERS.index(order))
    for tolerance in (1e-9, 0.001, 0.25, 3, 40):
        given = rng.uniform(-180, 180, (400, 3))
        near = tolerance * rng.normal(size=400) * rng.choice([0, 0.5, 1, 5, 30], 400)
        given[:, 1] = lock_angle(order) + rng.choice([0, 180], 400) + near
        rotations = from_angles(order, given)
        for is_smooth in (True, False):
            angles = to_euler(
                rotations.as_matrix(), order, smooth=is_smooth, lock_tolerance=tolerance
            )
            assert apart(from_angles(order, angles), rotations).max() <= tolerance + 1e-12


def test_smoothed_quaternions_keep_their_sign():
    turn = np.arange(0, 1000, 10.0)
    quats = from_euler(np.c_[turn, 0 * turn, 0 * turn], smooth=True)
    half = np.radians(turn / 2)
    assert close(quats, np.c_[np.cos(half), np.sin(half), 0 * half, 0 * half], 1e-14)


@pytest.mark.parametrize("is_smooth", [False, True])
def test_the_reference_is_in_the_units_of_the_angles(is_smooth):
    quats, options = wxyz(about("z", [10, 20])), {"quat_order": "wxyz", "smooth": is_smooth}
    expected = np.array([[0, 0, 370], [0, 0, 380]])
    assert close(to_euler(quats, reference=(0, 0, 360), **options), expected)
    in_radians = to_euler(quats, units="rad", reference=(0, 0, 6.3), **options)
    assert close(in_radians, np.radians(expected))
