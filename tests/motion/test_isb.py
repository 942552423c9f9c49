"""--isb and --forward, against motions whose clinical angles are known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import euler_cli
from tests.support import SAMPLES, about, apart, close, from_angles, lines, wxyz

# In a body with x forwards, y left and z up: the axis of each named motion of the right side.
RIGHT = {
    "hip": {"flexion": "-y", "adduction": "x", "rotation": "z"},
    "knee": {"flexion": "y", "adduction": "x", "rotation": "z"},
    "ankle": {"dorsiflexion": "-y", "inversion": "x", "rotation": "z"},
    "elbow": {"flexion": "-y", "adduction": "x", "pronation": "z"},
    "wrist": {"flexion": "-y", "deviation": "x", "pronation": "z"},
}
KNEE = ["--isb", "right-knee", "Thigh", "Shank"]
BENT_ANGLES = [[0, 0, 0], [30, 2, -3], [60, 4, 8]]
BENT = from_angles("YXZ", BENT_ANGLES)


def table(**tracks):
    header = ",".join(f"{name}_q{letter}" for name in tracks for letter in "wxyz")
    return lines(header, np.hstack([wxyz(each) for each in tracks.values()]))


def on_side(side, rotations):
    mirror = np.diag([1, -1 if side == "left" else 1, 1])
    return Rotation.from_matrix(mirror @ rotations.as_matrix() @ mirror)


def unit(axis):
    return np.eye(3)["xyz".index(axis[-1])] * (-1 if "-" in axis else 1)


def leg(pelvis_mounting=(0, 0, 0), world=(0, 0, 0)):
    """A subject who faces 70° from x, with sensors strapped on anyhow."""
    room, pelvis = from_angles("xyz", world), about("z", [70, 75, 90])
    thigh = pelvis * about("y", [0, -10, -25])
    return table(
        Pelvis=room * pelvis * from_angles("xyz", pelvis_mounting),
        Thigh=room * thigh * from_angles("xyz", [80, 20, -130]),
        Shank=room * thigh * BENT * from_angles("xyz", [-40, 65, 10]),
    )


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize("joint", RIGHT)
def test_each_named_motion_is_positive_on_both_sides(convert, side, joint):
    motions = Rotation.from_rotvec([20 * unit(a) for a in RIGHT[joint].values()], degrees=True)
    parent = Rotation.random(3, 1)
    text = table(a=parent, b=parent * on_side(side, motions))
    run = convert(text, "--isb", f"{side}-{joint}", "a", "b", "--forward", "x", "--strict")
    assert run.header == [f"{side}_{joint}_{angle}_deg" for angle in RIGHT[joint]]
    assert close(run.angles, 20 * np.eye(3))


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize("extra", [[], ["--smooth"], ["--diagnostics"]])
def test_the_shoulder(convert, euler, side, extra):
    # Abduction turns the hanging right arm about -x, and the plane then turns it towards the front.
    angles = np.array([[0, 70, 0], [30, 60, 25], [90, 50, -20]])
    arm = on_side(side, from_angles("ZXZ", angles * [1, -1, 1]))
    options = ["--isb", f"{side}-shoulder", "a", "b", "--forward", "x"]
    run = convert(table(a=Rotation.identity(3), b=arm), *options, *extra)
    names = [f"{side}_shoulder_{name}_deg" for name in ("plane", "elevation", "rotation")]
    assert close(run.numbers(*names), angles)
    if "--diagnostics" in extra:
        assert close(run.numbers(f"{side}_shoulder_error_deg"), 0)
    # The file's record of order and signs gives back the joint in the standard's axes.
    assert euler("convert", "take.csv", *options, *extra, "-o", "arm.parquet").code == 0
    back = euler("convert", "arm.parquet", "--keep", "none").angles
    standard = about("x", [-90] * 3)
    assert apart(from_angles("xyz", back), standard * arm * standard.inv()).max() < 1e-5


@pytest.mark.parametrize(
    ("axis", "mounting"),
    [("x", (0, 9, 0)), ("z", (0, 80, 0)), ("-y", (0, 0, 90)), ("-z", (0, -99, 0))],
)
@pytest.mark.parametrize(
    ("up", "world"), [("z", (0, 0, 0)), ("y", (-90, 0, 0)), ("-z", (180, 0, 0)), ("x", (0, 90, 0))]
)
def test_neither_the_forward_axis_nor_the_vertical_matters(convert, axis, mounting, up, world):
    options = ["--zero-heading", f"Pel*={axis}", "--up", up, "--calibrate", "--strict"]
    assert close(convert(leg(mounting, world), *KNEE, *options).angles, BENT_ANGLES)


@pytest.mark.parametrize(("wrong", "way"), [("y", "sideways"), ("-y", "sideways"), ("-z", "backw")])
def test_a_wrong_forward_axis_is_named_with_its_cure(convert, wrong, way):
    run = convert(leg((0, 80, 0)), *KNEE, "--zero-heading", f"Pelvis={wrong}", "--calibrate")
    assert f"Warning: right_knee bends mostly {way}" in run.err
    assert "--zero-heading Pelvis=z mends" in run.err


def test_segments_need_only_their_forward_axis(convert):
    turn = about("z", [90] * 3)
    text = table(Thigh=Rotation.identity(3), Shank=turn * BENT * turn.inv())
    assert close(convert(text, *KNEE, "--forward", "y", "--strict").angles, BENT_ANGLES)
    assert close(convert(text, *KNEE, "--zero-heading", "Thigh=y", "--strict").angles, BENT_ANGLES)
    unsaid = convert(text, *KNEE).err
    assert "Warning: Nothing says which way" in unsaid and "--forward y mends" in unsaid
    assert convert(text, *KNEE, "--forward", "-z").refused("vertical", code=2)


def test_a_straight_knee_with_some_varus_is_no_wrong_bend(convert):
    text = table(Thigh=Rotation.identity(2), Shank=about("x", [12, 25]))
    assert convert(text, *KNEE, "--forward", "x", "--strict").code == 0


def test_other_tracks_come_only_when_asked_for_and_keep_their_order(convert):
    run = convert(leg(), *KNEE, "--forward", "x", "--track", "Pelvis", "--order", "ZYX")
    assert run.header[:4] == [*(f"Pelvis_r{a}_deg" for a in "zyx"), "right_knee_flexion_deg"]
    assert len(run.header) == 6 and "did nothing" not in run.err
    assert "--order did nothing" in convert(leg(), *KNEE, "--order", "ZYX").err


def test_a_skeleton_that_has_a_joint_of_that_name(convert):
    text = (SAMPLES / "cartwheel.bvh").read_text().replace("Shank", "right_knee")
    options = ["--isb", "right-knee", "Thigh", "right_knee", "--up", "y", "--forward", "z"]
    run = convert(text, *options, "--strict", name="take.bvh")
    assert close(run.numbers("right_knee_flexion_deg").max(), 60, 1e-3)
    assert convert(text, *options, "--track", "right*", name="take.bvh").refused("that name")


@pytest.mark.parametrize(
    ("words", "phrase", "code"),
    [
        (["right-nee", "Thigh", "Shank"], "--isb right-knee?", 2),
        (["right-knee", "*h*", "Shank"], "matches Thigh, Shank", 1),
        (["right-knee", "Shank", "Sh*"], "both its parent and its child", 1),
        ([*KNEE[1:], *KNEE], "twice", 2),
    ],
)
def test_refusals(convert, words, phrase, code):
    assert convert(leg(), "--isb", *words).refused(phrase, code=code)


def test_python_and_plot(euler):
    Path("leg.csv").write_text(leg())
    found = euler_cli.convert_frame(
        pd.read_csv("leg.csv"),
        isb=("right_knee", "Thigh", "Shank"),
        zero_heading="Pelvis=x",
        calibrate=True,
    )
    assert close(found.to_numpy(), BENT_ANGLES)
    assert "adduction (deg)|" in euler("plot", "leg.csv", *KNEE).out
    named = euler("plot", "leg.csv", "--track", "Shank", "--names", "about_z,about_y,about_x").out
    assert named.index("about_x") < named.index("about_z")


def test_a_skeleton_is_plotted_in_each_joints_own_order(euler):
    own = euler("plot", SAMPLES / "cartwheel.bvh").out
    assert "Hips, ZXY" in own and "Shank, XYZ" in own
    assert "extrinsic x-y-z" in euler("plot", SAMPLES / "cartwheel.bvh", "--order", "xyz").out
