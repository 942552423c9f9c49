"""--names, and the order, signs and range of each track's angles."""

import json

import numpy as np
import pytest
from pyarrow import parquet

from tests.support import POSES, SAMPLES, apart, close, from_angles, lines, quat_csv, spawn, wxyz

UNITY = quat_csv(from_angles("zxy", [[-10, 20, 50]]))
"""Unity would show this pose as x 20, y 50, z -10."""
KNEES = lines(
    ",".join(f"{side}Knee_q{letter}" for side in "RL" for letter in "wxyz"),
    [wxyz(from_angles("ZXY", [[-60, 4, 8], [-60, -4, -8]])).ravel()],
)
CLINICAL = ["--order", "ZXY", "--signs", "R*=-++", "--signs", "L*=---", "--names", "flex,add,rot"]


@pytest.mark.parametrize(
    ("order", "names", "expected"),
    [
        ("unity", "x,y,z", [20, 50, -10]),
        ("zxy", "rot_y,rot_z,rot_x", [50, -10, 20]),
        ("YXZ", "X (deg),Y (deg),Z (deg)", [20, 50, -10]),
        ("unity", "pitch,yaw,roll", [20, 50, -10]),
        ("aerospace", "roll,pitch,yaw", [7.87, 52.43, -15.52]),
    ],
)
def test_a_name_that_states_an_axis_gets_its_angle(convert, euler, order, names, expected):
    run = convert(UNITY, "--order", order, "--names", names, "--keep", "none")
    assert run.header == names.split(",") and close(run.numbers(*run.header), [expected], 0.005)
    assert "Warning" not in run.err
    assert convert(UNITY, "--order", order, "--names", names, "-o", "out.parquet").code == 0
    assert close(euler("convert", "out.parquet", "--order", "zxy").angles, [[-10, 20, 50]])


def test_other_names_go_in_sequence_and_the_summary_says_so(convert):
    run = convert(UNITY, "--order", "zxy", "--names", "a,b,c")
    assert close(run.numbers("a", "b", "c"), [[-10, 20, 50]])
    assert "a about z, b about x, c about y" in run.err and "Warning" not in run.err
    assert "Warning" not in convert(UNITY, "--order", "ZYX", "--names", "yaw,pitch,roll").err
    for order, names in {"ZYX": "roll,pitch,yaw", "ZXZ": "x,y,z", "zxy": "x,b,c"}.items():
        assert "Warning: --names" in convert(UNITY, "--order", order, "--names", names).err


def test_the_letters_of_a_quaternion_are_obeyed_too(convert):
    run = convert(quat_csv(POSES), "--to", "quat", "--names", "x,y,z,w")
    assert close(run.numbers("x", "y", "z", "w"), POSES.as_quat(canonical=True), 1e-9)
    run = convert(quat_csv(POSES), "--to", "rotvec", "--names", "z,y,x")
    assert close(run.numbers("x", "y", "z"), POSES.as_rotvec(degrees=True))


def test_clinical_signs_left_and_right(convert):
    run = convert(KNEES, *CLINICAL)
    assert close(run.numbers(*run.header), [[60, 4, 8, 60, 4, 8]])
    assert "RKnee: Wrote flex about -z, add about x, rot about y." in run.err
    assert convert(KNEES, "--signs", "-++").refused("--names", code=2)
    assert convert(KNEES, "--signs", "-+", "--names", "a,b,c").refused("-++", code=2)
    assert convert(KNEES, *CLINICAL, "--signs", "Hip=-++").refused("no track 'Hip'", "--signs")


@pytest.mark.parametrize("name", ["out.parquet", "out.arrow"])
def test_negated_angles_read_back_rightly(convert, euler, name):
    assert convert(KNEES, *CLINICAL, "-o", name).code == 0
    assert close(euler("convert", name, "--order", "ZXY").angles, [[-60, 4, 8, -60, -4, -8]])


def test_only_negated_angles_need_the_second_version_of_the_metadata(convert):
    for options, version in ((CLINICAL, 2), (CLINICAL[:2], 1)):
        convert(KNEES, *options, "-o", "out.parquet")
        assert (
            json.loads(parquet.read_schema("out.parquet").metadata[b"euler"])["version"] == version
        )


def test_negated_angles_keep_their_range_and_their_reference(convert):
    text, named = (
        quat_csv(from_angles("xyz", [[180, 20, 30]])),
        ["--signs", "--+", "--names", "a,b,c"],
    )
    for options, expected in {
        "": [180, -20, 30],
        "--range positive": [180, 340, 30],
        "--reference 500,0,0": [540, -20, 30],
    }.items():
        assert close(convert(text, *named, *options.split()).numbers("a", "b", "c"), [expected])


def test_each_track_may_have_its_own_order(convert):
    run = convert(KNEES, "--order", "L*=YXZ", "--order", "ZXY")
    assert run.header[::3] == ["RKnee_rz_deg", "LKnee_ry_deg"]
    assert close(run.angles[0, :3], [-60, 4, 8])
    assert apart(from_angles("YXZ", run.angles[0, 3:]), from_angles("ZXY", [-60, -4, -8])) < 1e-5


def test_a_compass_heading(convert):
    text = quat_csv(from_angles("ZYX", [[-30, -10, 5], [-1e-9, -10, -179.9999999]]))
    run = convert(text, "--order", "aerospace", "--range", "positive,signed,signed")
    assert close(run.angles, [[330, -10, 5], [0, -10, 180]])
    assert convert(text, "--range", "positive,signed").refused("--range", code=2)


def margin(rotations, order):
    return 90 - np.abs(rotations.as_euler(order, degrees=True)[:, 1]).max()


@pytest.mark.parametrize("seed", range(4))
def test_the_best_order_stays_farthest_from_lock(convert, seed):
    rng = np.random.default_rng(seed)
    rotations = from_angles("xyz", rng.uniform(-90, 90, 3) + rng.normal(0, 8, (50, 3)))
    turned = from_angles("xyz", [90, 0, 0]) * rotations
    best = max(["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"], key=lambda order: margin(turned, order))
    run = convert(quat_csv(rotations), "--order", "best", "--turn-world", "90,0,0")
    assert close(run.angles, turned.as_euler(best, degrees=True))
    assert f"chose {best}, which stays {margin(turned, best):.0f}°" in run.err


def test_the_best_order_from_a_pipe_and_for_each_joint_of_a_bvh(euler):
    text = (SAMPLES / "tumble.csv").read_bytes()
    assert (
        spawn("convert", "--order", "best", stdin=text).data
        == euler("convert", SAMPLES / "tumble.csv", "--order", "best").data
    )
    sample = SAMPLES / "cartwheel.bvh"
    run = euler("convert", sample, "--order", "best", "--smooth", "-o", "out.bvh")
    assert "for Hips" in run.err and "XYZ for Shank" in run.err and "swing" not in run.err
    assert euler("compare", sample, "out.bvh").code == 0
