"""Which of three numbers is about which axis."""

import json

import numpy as np
import pytest

from euler_cli.meaning.names import stated_axis
from euler_cli.rotation.orders import parse_order
from tests.support import ANGLES, POSES, close, line, lines

# Unity turns about z, then x, then y, but lists its angles as x, y, z.
ZXY = POSES.as_euler("zxy", degrees=True)
UNITY = ZXY[:, [1, 2, 0]]
N = np.arange(3)


@pytest.mark.parametrize(
    ("name", "order", "axis"),
    [
        *((name, "xyz", "x") for name in ("x", "rx", "rot_x", "X (deg)", "roll_x", "Xrotation")),
        *((name, "unity", None) for name in ("flex", "x_y", "angle", "max")),
        ("roll", "xyz", None),
        ("roll", "blender", None),
        ("Roll", "ros", "x"),
        ("roll", "unity", "z"),
        ("heading", "motive", "y"),
        ("roll_x", "unity", "x"),
    ],
)
def test_the_axis_that_a_name_states(name, order, axis):
    assert stated_axis(name, parse_order(order)) == axis


@pytest.mark.parametrize("order", ["unity", "zxy"])
@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("x,y,z", UNITY),
        ("time,Z,Y,X", np.c_[N, UNITY[:, ::-1]]),
        ("time,flex_x,turn_y,tilt_z", np.c_[N, UNITY]),
        ("time,pitch_x,yaw_y,roll_z,speed", np.c_[N, UNITY, N]),
        ("Pitch (X),Yaw (Y),Roll (Z),speed", np.c_[UNITY, N]),
    ],
)
def test_letters_are_obeyed(convert, header, values, order):
    run = convert(lines(header, values), "--from-order", order)
    assert close(run.angles, ANGLES) and "Warning" not in run.err


@pytest.mark.parametrize("order", ["unity", "godot", "blender:ZXY", "maya:ZXY", "three:YXZ"])
def test_an_applications_unnamed_triple_is_its_x_y_z(convert, order):
    records = "".join(json.dumps({"eulerAngles": row}) + "\n" for row in UNITY.tolist())
    for text in (
        lines("", UNITY),
        lines("t,rotation", [[n, f'"({line(row)})"'] for n, row in enumerate(UNITY)]),
        lines("rot0,rot1,rot2,speed", np.c_[UNITY, N]),
        records,
    ):
        run = convert(text, "--from-order", order, "--output-format", "csv")
        assert close(run.angles, ANGLES) and "Warning" not in run.err


def test_under_a_plain_order_an_unnamed_triple_is_in_its_sequence(convert):
    run = convert(lines("", ZXY), "--from-order", "zxy")
    assert close(run.angles, ANGLES) and "col1 about z" in run.err and "Warning" not in run.err


@pytest.mark.parametrize(
    ("header", "values", "options"), [("a,b,c", ZXY, []), ("", UNITY, ["--columns", "3,1,2"])]
)
def test_other_names_and_rearranged_columns_keep_the_sequence(convert, header, values, options):
    run = convert(lines(header, values), "--from-order", "unity", *options)
    assert close(run.angles, ANGLES) and "Warning" in run.err


@pytest.mark.parametrize("options", [[], ["--columns", "Roll,Pitch,Yaw"]])
@pytest.mark.parametrize(
    ("order", "values"),
    [
        ("unity", UNITY),
        ("motive", POSES.as_euler("XYZ", degrees=True)),
        ("aerospace", ANGLES[:, [1, 2, 0]]),
    ],
)
def test_pitch_yaw_and_roll_are_the_applications_own(convert, order, values, options):
    run = convert(lines("Pitch,Yaw,Roll", values), "--from-order", order, *options)
    assert close(run.angles, ANGLES) and "Warning" not in run.err


@pytest.mark.parametrize(
    ("header", "options", "is_warned"),
    [
        ("roll,pitch,yaw", "ZYX", False),
        ("roll,pitch,yaw", "XYZ", False),
        ("pitch,yaw,roll", "XYZ", True),
        ("pitch,yaw,roll", "XYZ --columns pitch,yaw,roll", False),
        ("roll,pitch,yaw", "ZYX --columns roll,pitch,yaw", True),
        ("phi,theta,psi", "ZYX", True),
        ("phi,theta,psi", "ZXZ", False),
        ("x,y,z", "ZXZ", True),
        ("x,y,z", "ZXZ --columns 1-3", False),
        ("ax,ay,az", "xyz", True),
        ("rz_deg,rx_deg,ry_deg", "xyz", True),
        ("rz_deg,ry_deg,rx_deg", "xyz", False),
    ],
)
def test_doubtful_axes_are_warned_of(convert, header, options, is_warned):
    run = convert(lines(header, ANGLES), "--from-order", *options.split())
    assert run.code == 0 and ("Warning" in run.err) == is_warned


@pytest.mark.parametrize(
    "header", ["acc_x,acc_y,acc_z", "gyroX,gyroY,gyroZ", "magx,magy,magz", "x [m],y [m],z [m]"]
)
def test_other_measurements_are_no_angles(convert, header):
    text = lines(f"time,{header}", np.c_[N, ANGLES])
    assert convert(text, "--from-order", "xyz").refused("no Euler angles", "--columns")
    assert close(convert(text, "--from-order", "xyz", "--columns", "2-4").angles, ANGLES)


@pytest.mark.parametrize(
    ("header", "order", "values"),
    [
        ("Euler1,Euler2,Euler3", "ZXZ", POSES.as_euler("ZXZ", degrees=True)),
        ("phi1,Phi,phi2", "ZXZ", POSES.as_euler("ZXZ", degrees=True)),
        ("euler_r,euler_p,euler_y", "ZYX", ANGLES),
        ("euler_h,euler_p,euler_r", "ZYX", ANGLES[:, ::-1]),
        ("ypr[0],ypr[1],ypr[2]", "xyz", ANGLES[:, ::-1]),
    ],
)
def test_what_looks_like_angles_is_offered_from_order(convert, header, order, values):
    text = lines(f"Phase,{header},MAD", np.c_[N + 5, values, N])
    assert convert(text).refused("look like Euler angles", "--from-order")
    assert close(convert(text, "--from-order", order).angles, ANGLES)


def test_names_with_a_repeated_axis_are_answered_with_their_order(convert):
    text = lines("rz1_deg,rx_deg,rz2_deg", ANGLES)
    run = convert(text, "--from-order", "XYZ", "--columns", "1-3")
    assert run.refused("--from-order ZXZ") and "by position" not in run.err


def test_a_rotation_vectors_letters_are_obeyed(convert):
    text = lines("z,y,x", POSES.as_rotvec()[:, ::-1])
    assert close(convert(text, "--from", "rotvec", "--from-units", "rad").angles, ANGLES)


def test_androids_rotation_vector_is_a_quaternion_without_w(convert):
    header = "t," + ",".join(f"rotation_vector_{axis}" for axis in "xyz")
    text = lines(header, np.c_[N, POSES.as_quat(canonical=True)[:, :3]])
    assert convert(text).refused("--from quat", "--from-units")
    for options in ([], ["--columns", "2-4"]):
        run = convert(text, "--from", "quat", *options)
        assert close(run.angles, ANGLES) and "Warning" not in run.err
    assert "Warning" in convert(text, "--from-units", "rad").err
    assert convert(text + "3,1,1,0\n", "--from", "quat").refused("line 5", "more than 1")
    assert "--from quat" not in convert(lines(header, np.c_[N, POSES.as_rotvec()])).err


def test_a_row_of_units_shows_which_triple_is_angles(convert):
    text = lines("n,Foot X,Foot Y,Foot Z,Knee X,Knee Y,Knee Z\n,mm,mm,mm,deg,deg,deg", [])
    text += lines("", np.c_[N, ANGLES * 3, ANGLES])
    assert convert(text).refused("Knee X", "--from-order")
    assert close(convert(text, "--from-order", "xyz").angles, ANGLES)
