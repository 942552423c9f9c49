"""--still-from, and what is said of a still pose, a forward axis or a vertical that was assumed."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import euler_cli
from euler_cli.meaning.partners import partner
from sample_data.make_samples import IMU_SENSORS, IMU_TRIALS, imu_joint_angles, imu_segments
from tests.motion.test_isb import KNEE, table
from tests.support import SAMPLES, about, close, lines, noisy, quat_csv, wander, wxyz

STANDING = {
    name: noisy(Rotation.concatenate([wander(1, seed)] * 6), 0.3, seed)
    for seed, name in enumerate(["Pelvis", "Thigh", "Shank"], 3)
}
WALKING = {name: wander(20, seed) for seed, name in enumerate(STANDING)}


@pytest.mark.parametrize(
    "options",
    [
        "--calibrate",
        "--zero-heading x",
        "--zero-heading x --calibrate",
        "--zero-heading Pelvis=x --calibrate --joint Knee Thigh Shank --track Knee",
        "--invert --axes y,z,x --turn-body *Thigh=9,8,7 --turn-world 1,2,3 --zero-heading Thigh=y",
        "--turn-world Shank=30,2,3 --turn-body 4,5,6 --zero-heading Pelvis=y --calibrate",
    ],
)
@pytest.mark.parametrize("still", [None, "2-4", "0.01s-0.03s"])
def test_a_separate_trial_serves_as_its_rows_would_at_the_start(convert, options, still):
    options = [*options.split(), "--keep", "none", "--rate", 100]
    joined = {name: Rotation.concatenate([STANDING[name], WALKING[name]]) for name in STANDING}
    expected = convert(table(**joined), *options, "--still", still or "1-6").angles[6:]
    Path("stand.csv").write_text(table(**{f"s_{n}": STANDING[n] for n in reversed(STANDING)}))
    rows = ["--still", still] if still else []
    run = convert(table(**WALKING), *options, "--still-from", "stand.csv", *rows)
    assert close(run.angles, expected)
    assert "Thigh with s_Thigh" in run.err or "Pelvis with s_Pelvis" in run.err


def test_a_skeleton_is_calibrated_in_the_world(euler):
    take, options = SAMPLES / "cartwheel.bvh", ["--calibrate", "--still", "50-52"]
    expected = euler("convert", take, *options).angles
    assert close(euler("convert", take, *options, "--still-from", take).angles, expected)


def test_groups_pair_by_name(convert):
    def grouped(*rows):
        return lines("who,qw,qx,qy,qz", [[who, *wxyz(about("z", [deg]))[0]] for who, deg in rows])

    Path("stand.csv").write_text(grouped(("b", 20), ("a", 5)))
    options = ["--group-by", "who", "--calibrate", "--still-from", "stand.csv"]
    assert close(convert(grouped(("a", 15), ("b", 50)), *options).angles[:, 2], [10, 30])
    assert convert(grouped(("c", 15)), *options).refused("c has no clear partner")


@pytest.mark.parametrize(
    ("own", "others", "found"),
    [
        (["walk_RThigh", "walk_LThigh"], ["stand_LThigh", "stand_RThigh"], "stand_RThigh"),
        (["walk_RThigh"], ["stand_LThigh"], None),
        (["walk_RThigh"], ["stand_RShank"], None),
        (["walk_imu_1", "walk_imu_2"], ["stand_imu_2"], None),
        (["Thigh"], ["Thigh_a", "Thigh_b"], None),
        ([""], ["Head"], "Head"),
    ],
)
def test_partners(own, others, found):
    assert partner(own[0], own, others) == found


def test_faults_of_the_trial_are_called_so(convert, euler):
    take, options = table(**WALKING), ["--calibrate", "--still-from", "stand.csv"]
    assert convert(take, *options).refused("--still-from", "stand.csv")
    Path("stand.csv").write_text(take)
    assert "Warning: In stand.csv, the track" in convert(take, *options).err
    assert convert(take, *options, "--still", "90-99").refused("It has 20 rows")
    assert convert(take, *options, "-o", "stand.csv").refused("input", code=2)
    assert "--still-from did nothing" in convert(take, *options[1:]).err
    assert "stand.csv" in euler("inspect", "take.csv", *options).out


def test_the_sample_of_sensors_gives_its_true_angles():
    # The clocks differ, so each sensor's file is calibrated alone, and judged by its own times.
    for sensor in IMU_SENSORS:
        paths = [SAMPLES / "imu" / trial / f"{sensor}.csv" for trial in IMU_TRIALS]
        euler_cli.convert_file(paths[1], "out.csv", calibrate=True, still_from=paths[0], to="quat")
        time, *quat = np.loadtxt("out.csv", delimiter=",", skiprows=1).T
        standing = imu_segments("standing", time)[sensor]
        truth = imu_segments("trials/walk1", time)[sensor] * standing.inv()
        found = Rotation.from_quat(np.roll(quat, -1, axis=0).T)
        assert np.degrees((truth.inv() * found).magnitude()).max() < 0.15


def test_the_samples_true_angles_are_those_of_its_segments(convert):
    time = np.linspace(0, 2, 30)
    truth = imu_joint_angles("trials/walk2", time)
    ends = {"hip": "Pelvis {0}Thigh", "knee": "{0}Thigh {0}Shank"}
    for name, angles in truth.items():
        joint = [name, *ends[name.split("_")[1]].format(name[0].upper()).split()]
        text = table(**imu_segments("trials/walk2", time))
        assert close(convert(text, "--isb", *joint, "--forward", "x", "--strict").angles, angles)


@pytest.mark.parametrize(
    ("wrong", "warns"),
    [(range(1), True), (range(3), True), (range(2, 5), False), (range(25), False)],
)
def test_a_jump_after_the_still_pose(convert, block_bytes, wrong, warns):
    block_bytes(300)
    text = quat_csv(wander(60, 1, 1) * about("x", [170 * (n in wrong) for n in range(60)]))
    assert ("Warning: A jump follows" in convert(text, "--calibrate").err) == warns
    assert "A jump follows" not in convert(text, "--calibrate", "--still", 1).err


def test_joints_of_calibrated_sensors_are_taken_to_face_x(convert):
    options = ["--calibrate", "--joint", "Knee", "Thigh", "Shank", "--strict"]
    assert "taken to face x" in convert(table(**WALKING), *options).err
    assert "taken to face" not in convert(table(**STANDING), *options, "--zero-heading", "x").err


def test_a_figure_that_stands_along_y(convert):
    text = (SAMPLES / "cartwheel.bvh").read_text()

    def said(*options):
        run = convert(text, "--zero-heading", "Hips=x", "--positions", *options, name="take.bvh")
        assert run.code == 0
        return run.err

    assert "Warning: z was taken for up, but the skeleton stands along y" in said()
    assert "taken for up" not in said("--up", "y") + said("--up", "z") + said("--axes", "x,-z,y")


@pytest.mark.parametrize(("axis", "warns"), [(1, True), (2, False)])
def test_segments_that_stand_along_y(convert, axis, warns):
    parts = ("x", "y", "z", "qw", "qx", "qy", "qz")
    header = ",".join(f"{name}_{part}" for name in STANDING for part in parts)
    row = [n for height in (1, 0.7, 0.3) for n in (*(0.1 + height * np.eye(3)[axis]), 1, 0, 0, 0)]
    text = lines(header, [row, row])
    assert ("positions stand along y" in convert(text, *KNEE, "--forward", "x").err) == warns
    assert "along y" not in convert(text, "--zero-heading", "x").err
