"""Worked answers from the papers, and inputs on which other software has gone wrong."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.support import METHODS, about, apart, close, from_angles, lines, quat_csv, wxyz

MATRIX = "m00,m01,m02,m10,m11,m12,m20,m21,m22"


@pytest.mark.parametrize("method", METHODS)
def test_slabaughs_example(convert, method):
    text = f"{MATRIX}\n.5,-.1464,.8536,.5,.8536,-.1464,-.7071,.5,.5\n"
    run = convert(text, "--solution", "both", "--method", method)
    assert run.header == [f"r{a}{alt}_deg" for alt in ("", "_alt") for a in "xyz"]
    assert close(run.angles, [[45, 45, 45, -135, 135, -135]], 0.01)


def test_days_experiment(convert):
    rng = np.random.default_rng(0)
    angles = np.c_[rng.uniform(-180, 180, 500), rng.choice([-90, 90], 500), np.zeros(500)]
    truth = from_angles("xyz", angles)
    matrices = truth.as_matrix().astype(np.float32).reshape(-1, 9).astype(float)
    matrices[:, [0, 3, 7, 8]] = rng.uniform(-3e-6, 3e-6, (500, 4))
    runs = {method: convert(lines(MATRIX, matrices), "--method", method) for method in METHODS}
    worst = {m: apart(from_angles("xyz", run.angles), truth).max() for m, run in runs.items()}
    assert worst["day"] < 0.001 and "Warning" not in runs["day"].err
    assert worst["shoemake"] > 30 and runs["shoemake"].err.count("Warning") == 1
    assert (worst["slabaugh"] > 0.011) == ("Warning" in runs["slabaugh"].err)


def test_abbass_sawtooth(convert):
    spin = np.arange(0, 3601, 7.5)
    angles = convert(quat_csv(about("x", spin)), "--smooth").angles
    assert close(angles, np.c_[spin, 0 * spin, 0 * spin])


def test_abbass_pair(convert):
    options = "--columns", "1-3", "--from-order", "zxy", "--to", "matrix"
    _, first, second = convert("180,-90,0\n0,-90,180\n", *options).table
    assert first == second
    assert close(np.array(first, float), from_angles("zxy", [180, -90, 0]).as_matrix().ravel())


@pytest.mark.parametrize("angle", [100, -100])
def test_libeleas_case(convert, angle):
    run = convert(quat_csv(about("y", [angle])), "--solution", "smallest")
    assert close(run.angles, [[0, angle, 0]])


@pytest.mark.parametrize("method", METHODS)
def test_over_the_pole(convert, method):
    run = convert(quat_csv(about("y", [80, 90, 100])), "--smooth", "--method", method)
    assert close(run.angles, [[0, 80, 0], [0, 90, 0], [0, 100, 0]])


def test_no_dead_band_round_the_pole(convert):
    assert close(convert(quat_csv(about("y", [90.22]))).angles, [[180, 89.78, 180]])


@pytest.mark.parametrize("method", METHODS)
def test_half_turn_at_lock(convert, method):
    run = convert(f"{MATRIX}\n0,0,1,0,-1,0,1,0,0\n", "--method", method)
    assert run.table[1] == ["180.000000", "-90.000000", "0.000000"]


def test_quarter_turn_and_its_refusal(convert):
    row = "0.70710678,0.70710678,0,0\n"
    assert close(convert("qw,qx,qy,qz\n" + row).angles, [[90, 0, 0]])
    assert convert(row).refused("--quat-order")


@pytest.mark.parametrize(
    ("order", "expected"),
    [("xyz", [-0.097845, 0.016335, 1.771101]), ("XYZ", [0.003524, -0.099132, 1.772075])],
)
def test_fixed_and_moving_axes_differ(convert, order, expected):
    text = "x,y,z,w\n-0.0372638,-0.0326999,0.773564,0.631776\n"
    assert close(convert(text, "--units", "rad", "--order", order).angles, [expected], 1e-6)


def test_repeated_axis_round_trip(convert):
    quats = convert("90,40,30\n", "--from-order", "ZYZ", "--to", "quat").out
    assert close(convert(quats, "--order", "ZYZ").angles, [[90, 40, 30]])


def test_cleaning_a_flip_in_euler_curves(convert):
    run = convert("10,80,20\n-170,80,-160\n", "--from-order", "zxy", "--order", "zxy", "--smooth")
    assert close(run.angles, [[10, 80, 20], [10, 100, 20]])


def test_unity_to_ros(convert):
    run = convert("20,30,10\n", "--from-order", "unity", "--axes", "z,-x,y", "--order", "ros")
    assert close(run.angles, [[-10, 20, -30]])


@pytest.mark.parametrize("options", [[], ["--normalize"]])
def test_a_mirror_is_refused(convert, options):
    row = ".863457,-.487004,.131411,.023627,-.221185,-.974946,-.503869,-.844929,.179478"
    assert convert(f"{MATRIX}\n1,0,0,0,1,0,0,0,1\n{row}\n", *options).refused("mirror", "line 3")


def test_a_slightly_scaled_matrix_is_accepted(convert):
    matrix = from_angles("xyz", [10, 20, 30]).as_matrix() * 0.99999 ** (1 / 3)
    assert close(convert(lines(MATRIX, [matrix.ravel()])).angles, [[10, 20, 30]])


def test_smoothing_resumes_across_gaps(convert):
    before, after = wxyz(about("z", [170, -170]))
    run = convert(lines("qw,qx,qy,qz", [before, ["NaN"] * 4, [0] * 4, after]), "--smooth")
    assert run.column("rz_deg") == ["170.000000", "", "", "190.000000"]


def test_a_level_turn(convert):
    turn = np.arange(0, 361, 5.0)
    run = convert(quat_csv(about("y", turn)), "--order", "YXZ", "--smooth")
    assert close(run.angles, np.c_[turn, 0 * turn, 0 * turn])


def test_relative_to_the_start_pose(convert):
    start = Rotation.random(1, 5)
    run = convert(quat_csv(start * about("x", [0, 30])), "--zero", "1")
    assert close(run.angles, [[0, 0, 0], [30, 0, 0]])
