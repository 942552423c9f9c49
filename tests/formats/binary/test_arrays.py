"""The shape rules, which NumPy, MATLAB and HDF5 files share."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.formats.binary.recordings import (
    OTHER_TURNS,
    TURNS,
    angles,
    hdf5,
    mat,
    mat_v73,
    npy,
    npz,
    poses,
)
from tests.support import about, close, wander, wxyz

ONE = angles(TURNS)
TWO = np.c_[ONE, angles(OTHER_TURNS)]
QUATS, MATRICES, POSES = wxyz(TURNS), TURNS.as_matrix(), poses(TURNS)
JOINTS = np.stack([QUATS, wxyz(OTHER_TURNS)], axis=1)
JOINT_MATRICES = np.stack([MATRICES, OTHER_TURNS.as_matrix()], axis=1)
PLACES = POSES[:, :3, 3]
TIMES = 5 + np.arange(40) / 100
WXYZ = ("--quat-order", "wxyz")

CONTAINERS = {
    "npy": npy,
    "fortran": lambda array: npy(np.asfortranarray(array)),
    "npz": lambda array: npz(data=array),
    "mat": lambda array: mat(data=array),
    "v73": lambda array: mat_v73(data=array),
    "hdf5": lambda array: hdf5({"group/data": array}),
}
SHAPES = {
    "Nx4": (QUATS, WXYZ, ONE),
    "4xN": (QUATS.T, WXYZ, ONE),
    "Nx7": (np.c_[PLACES, TURNS.as_quat()], ("--quat-order", "xyzw"), ONE),
    "Nx7, position last": (np.c_[QUATS, PLACES], WXYZ, ONE),
    "Nx8": (np.c_[TIMES, PLACES, QUATS], WXYZ, ONE),
    "Nx3x3": (MATRICES, (), ONE),
    "3x3xN": (MATRICES.transpose(1, 2, 0), (), ONE),
    "Nx4x4": (POSES, (), ONE),
    "4x4xN": (POSES.transpose(1, 2, 0), (), ONE),
    "Nx4x4 for row vectors": (POSES.transpose(0, 2, 1), (), ONE),
    "Nx3x4": (POSES[:, :3], (), ONE),
    "Nx12": (POSES[:, :3].reshape(-1, 12), (), ONE),
    "Nx9": (MATRICES.reshape(-1, 9), ("--matrix-layout", "row-major"), ONE),
    "NxJx4": (JOINTS, WXYZ, TWO),
    "1xNxJx4": (JOINTS[None], WXYZ, TWO),
    "Nx4J": (JOINTS.reshape(-1, 8), WXYZ, TWO),
    "NxJx3x3": (JOINT_MATRICES, (), TWO),
    "3x3xJxN": (JOINT_MATRICES.transpose(2, 3, 1, 0), (), TWO),
    "Nx3J": (
        np.c_[TURNS.as_rotvec(), OTHER_TURNS.as_rotvec()],
        ("--from", "rotvec", "--from-units", "rad"),
        TWO,
    ),
    "Nx3 angles": (ONE, ("--from-order", "xyz"), ONE),
    "3x3": (MATRICES[0], (), ONE[:1]),
    "3x3x3, time first": (MATRICES[::15], (), ONE[::15]),
    "3x3x3, time last": (MATRICES[::15].transpose(1, 2, 0), (), ONE[::15]),
    "4x4 pose": (POSES[5], (), ONE[5:6]),
    "4x4 of quaternions": (QUATS[::10], WXYZ, ONE[::10]),
    "4x4x4, time first": (POSES[::10], (), ONE[::10]),
    "4x4x4, time last": (POSES[::10].transpose(1, 2, 0), (), ONE[::10]),
    "four joints": (np.tile(JOINTS, (1, 2, 1)), WXYZ, np.tile(TWO, 2)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_reads_alike_from_every_container(convert, shape):
    array, options, expected = SHAPES[shape]
    for name, save in CONTAINERS.items():
        run = convert(save(array), *options, "--strict")
        assert close(run.angles, expected), name


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("shape", ["4xN", "3x3xJxN", "Nx7"])
def test_slices_join_up(convert, block_bytes, container, shape):
    array, options, _ = SHAPES[shape]
    whole = convert(CONTAINERS[container](array), *options).out
    block_bytes(400)
    assert whole and convert(CONTAINERS[container](array), *options).out == whole


@pytest.mark.parametrize("dtype", ["<f4", ">f4", ">f8", np.longdouble])
def test_any_float_in_any_byte_order(convert, dtype):
    assert close(convert(npy(POSES.astype(dtype))).angles, ONE, 1e-4)


@pytest.mark.parametrize("shape", ["Nx4", "Nx7", "Nx8", "NxJx4"])
def test_the_order_of_components_is_never_guessed(convert, shape):
    assert convert(npz(q=SHAPES[shape][0])).refused("--quat-order")


@pytest.mark.parametrize(
    "content",
    [
        lambda q: npz(quat_xyzw=q),
        lambda q: npz(quat=q, quat_order="xyzw"),
        lambda q: hdf5({"a": q}, [("a", "convention", "scalar-last")]),
        lambda q: hdf5({"a": q}, [("a", "columns", ["qx", "qy", "qz", "qw"])]),
        lambda q: hdf5({"a": q}, [("/", "quaternion_format", "x, y, z, w")]),
    ],
)
def test_a_stated_order_is_followed(convert, content):
    assert close(convert(content(TURNS.as_quat()), "--strict").angles, ONE)


def test_lookalikes_are_not_rotations(convert):
    rng = np.random.default_rng(0)
    for shape in [(30, 22, 3), (30, 4), (4, 30), (30, 3, 3), (30, 7), (30, 12), (30, 66)]:
        assert convert(npy(rng.normal(size=shape))).refused("no rotations"), shape


def test_rotation_vectors_are_offered_but_not_guessed(convert):
    content = npz(trans=PLACES, poses=SHAPES["Nx3J"][0], root_orient=TURNS.as_rotvec())
    assert convert(content).refused("no rotations", "poses (40x6)", "--from rotvec")
    assert close(convert(content, *SHAPES["Nx3J"][1]).angles, TWO)


def test_matlab_may_pack_joints_down_a_column(convert):
    packed, options, _ = SHAPES["Nx3J"]
    assert close(convert(mat(poses=packed.T), *options, "--strict").angles, TWO)
    assert close(convert(mat(q=JOINTS.reshape(-1, 8).T), *WXYZ, "--strict").angles, TWO)


def test_headings_name_the_tracks(convert):
    columns = ["time", *(f"{body}_q{letter}" for body in ("hip", "knee") for letter in "wxyz")]
    table = np.c_[TIMES, JOINTS.reshape(-1, 8)]
    run = convert(hdf5({"log": table}, [("log", "columns", columns)]), "--strict")
    assert close(run.angles, TWO) and run.header[:2] == ["time", "hip_rx_deg"]


def test_nine_numbers_in_a_row_need_their_layout(convert):
    content = mat(R=MATRICES.transpose(0, 2, 1).reshape(-1, 9))
    assert convert(content).refused("--matrix-layout")
    assert close(convert(content, "--matrix-layout", "column-major").angles, ONE)


def test_a_named_array_of_bad_values_is_told_its_fault(convert):
    content = npz(quat_wxyz=2 * QUATS, speed=PLACES)
    assert convert(content).refused("row 1", "length is 2")
    assert close(convert(content, "--normalize").angles, ONE)


def test_mirrored_poses_are_not_taken_for_quaternions(convert):
    mirrored = POSES * [1, 1, -1, 0] + np.diag([0, 0, 0, 1])
    assert convert(npy(mirrored)).refused("mirror image")


def test_a_take_may_start_with_a_long_gap(convert):
    quats = np.r_[np.full((5000, 4), np.nan), QUATS]
    got = convert(npy(quats), *WXYZ).angles
    assert np.isnan(got[:5000]).all() and close(got[5000:], ONE)


def test_columns_pick_from_any_array(convert):
    wide = np.c_[QUATS, PLACES, wxyz(OTHER_TURNS)]
    assert close(convert(npy(wide), "--columns", "8-11", *WXYZ).angles, TWO[:, 3:])
    picked = ",".join(f"state[{n}]" for n in range(4))
    run = convert(npz(state=wide, other=PLACES), "--section", "state", "--columns", picked, *WXYZ)
    assert close(run.angles, ONE)


def test_names_rate_and_positions_come_from_siblings(convert):
    places = np.stack([PLACES, -PLACES], axis=1)
    content = npz(
        fps=50,
        dof_names=["a", "b"],
        body_names=["hip", "knee"],
        body_rotations=JOINTS,
        body_positions=places,
        body_linear_velocities=places + 1,
    )
    run = convert(content, *WXYZ)
    assert run.header[:5] == ["time", "hip_rx_deg", "hip_ry_deg", "hip_rz_deg", "knee_rx_deg"]
    assert close(run.numbers("time")[:, 0], np.arange(40) / 50)
    assert close(run.numbers("knee_tx", "knee_ty", "knee_tz"), -PLACES)


def test_dates_and_translations_beside_matrices(convert):
    dates = np.datetime64("2024-05-06T07:08:09", "ms") + 10 * np.arange(40)
    run = convert(npz(R=MATRICES, t=PLACES, time_step=np.ones(40), time=dates), "--strict")
    assert run.column("time")[1] == "2024-05-06 07:08:09.010" and run.header[0] == "time"
    assert close(run.numbers("tx", "ty", "tz"), PLACES)


def test_the_likeliest_array_is_read_and_the_others_named(convert, euler):
    still = np.tile(np.eye(4), (40, 1, 1))
    content = npz(a_base=still, b_target_pose=poses(OTHER_TURNS), c_hand=POSES, d_force=PLACES)
    run = convert(content)
    assert close(run.angles, ONE) and "b_target_pose, a_base" in " ".join(run.err.split())
    assert "d_force" not in run.err
    report = json.loads(euler("inspect", "take.csv", "--json").out)
    assert report["sections"] == ["c_hand", "b_target_pose", "a_base"]
    assert convert(content, "--section", "foot").refused("no section 'foot'", "c_hand")


@pytest.mark.parametrize("save", [npy, lambda records: hdf5({"log": records})])
def test_structured_arrays(convert, save):
    stamps = 1_700_000_000_123_456_789 + np.arange(40)
    records = np.zeros(40, [("time_ns", ">i8"), ("tag", "S4"), *((f"q{c}", "f8") for c in "xyzw")])
    records["time_ns"], records["tag"] = stamps, b"left"
    for letter, values in zip("wxyz", QUATS.T, strict=True):
        records[f"q{letter}"] = values
    run = convert(save(records), "--strict")
    assert close(run.angles, ONE) and run.column("time_ns") == list(map(str, stamps))
    assert run.column("tag") == ["left"] * 40

    nested = np.zeros(40, [("t", "f8"), ("pose", "f8", (4, 4))])
    nested["t"], nested["pose"] = TIMES, POSES
    run = convert(save(nested), "--strict")
    assert close(run.angles, ONE) and close(run.numbers("t", "tx"), np.c_[TIMES, PLACES[:, 0]])


def test_components_may_be_arrays_of_their_own(convert):
    series = {f"q{letter}": values for letter, values in zip("wxyz", QUATS.T, strict=True)}
    for content in (npz(t=TIMES, **series), mat(imu={"t": TIMES, **series})):
        run = convert(content, "--strict")
        assert close(run.angles, ONE) and close(run.numbers("t")[:, 0], TIMES)


def test_unrelated_poses_of_many_joints_keep_time_first(convert):
    rotations = Rotation.random(3 * 20, 1)
    got = convert(npy(rotations.as_matrix().reshape(3, 20, 3, 3)), "--strict").angles
    assert close(got, angles(rotations).reshape(3, -1))


def test_a_shape_in_doubt_is_warned_of(convert):
    quats = wxyz(wander(800, seed=1, step=90)).reshape(2, 400, 4)
    run = convert(npy(quats[:, np.random.default_rng(0).permutation(400)]), *WXYZ)
    assert "axis 1 was taken for time" in " ".join(run.err.split()) and len(run.angles) == 2


@pytest.mark.parametrize("is_position_first", [True, False])
def test_a_small_shift_is_not_taken_for_part_of_a_small_turn(convert, is_position_first):
    turns = Rotation.from_rotvec(TURNS.as_rotvec() / 50)
    shifts = OTHER_TURNS.as_rotvec() / 50
    # Either way the scalar is the middle number of the seven.
    if is_position_first:
        run = convert(npy(np.c_[shifts, wxyz(turns)]), *WXYZ)
    else:
        run = convert(npy(np.c_[turns.as_quat(), shifts]), "--quat-order", "xyzw")
    assert close(run.angles, angles(turns)) and close(run.numbers("tx", "ty", "tz"), shifts)


@pytest.mark.parametrize("step", [1, -1])
def test_nine_numbers_beside_a_position_need_their_layout(convert, step):
    content = npy(np.hstack([MATRICES.reshape(-1, 9), PLACES][::step]))
    assert convert(content).refused("--matrix-layout")
    by_rows = convert(content, "--matrix-layout", "row-major", "--strict")
    assert close(by_rows.angles, ONE) and close(by_rows.numbers("tx", "ty", "tz"), PLACES)
    assert close(convert(content, "--matrix-layout", "column-major").angles, angles(TURNS.inv()))


def test_a_rising_position_before_a_gripper_is_no_time(convert):
    run = convert(npy(np.c_[PLACES / 100, QUATS, np.full(40, 0.8)]), *WXYZ)
    assert run.header[:3] == ["tx", "ty", "tz"] and close(run.angles, ONE)


@pytest.mark.parametrize(
    "clock",
    [
        {"tout": TIMES},
        {"time": np.arange(0, 400, 10).astype("timedelta64[ms]")},
        {"frame_time": 0.01},
        {"srate": 100},
        {"fps": "100"},
    ],
)
def test_each_kind_of_clock_gives_true_speeds(convert, clock):
    content = npz(R=about("z", np.arange(40) / 2).as_matrix(), **clock)
    run = convert(content, "--velocity", "world", "--strict")
    assert close(run.numbers(run.header[-1]), 50, 1e-4)


def test_a_time_step_that_may_be_milliseconds_is_no_clock(convert):
    assert convert(npz(R=MATRICES, dt=10), "--velocity", "world").refused("--rate")


def test_translations_as_opencv_shapes_them(convert):
    content = npz(rvecs=TURNS.as_rotvec()[..., None], tvecs=PLACES[:, None])
    run = convert(content, "--from", "rotvec", "--from-units", "rad")
    assert close(run.angles, ONE) and close(run.numbers("tx", "ty", "tz"), PLACES)


def test_a_pose_in_nested_groups_keeps_its_position(convert):
    series = {f"pose/orientation/{axis}": QUATS[:, n] for n, axis in enumerate("wxyz")}
    series |= {f"pose/position/{axis}": PLACES[:, n] for n, axis in enumerate("xyz")}
    run = convert(hdf5({**series, "pose/id": np.arange(40)}), "--strict")
    assert close(run.angles, ONE)
    assert close(run.numbers("id", "position.x", "position.z"), PLACES[:, [0, 0, 2]])


def test_more_trials_than_frames(convert):
    trials = [wander(12, seed) for seed in range(30)]
    run = convert(mat(q=np.stack([wxyz(trial) for trial in trials], axis=2)), *WXYZ)
    assert close(run.angles, np.hstack([angles(trial) for trial in trials]))
    assert "Warning: The shape 12x4x30" in run.err


def test_a_name_for_each_row_is_kept(convert):
    names = [f"image{row}.png" for row in range(40)]
    assert convert(npz(T=POSES, names=names)).column("names") == names
