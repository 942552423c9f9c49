"""The local rotations of a BVH: joints, new axes, poses in the world and new frames."""

from pathlib import Path

import numpy as np
import pytest

from tests.formats.test_bvh import SAMPLE, frames, world_positions
from tests.support import close, from_angles, line

LEG = """HIERARCHY
ROOT Hips
{
  OFFSET 0 0 0
  CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
  JOINT Thigh
  {
    OFFSET 10 0 0
    CHANNELS 3 Zrotation Xrotation Yrotation
    JOINT Shin
    {
      OFFSET 0 -40 0
      CHANNELS 3 Zrotation Xrotation Yrotation
      End Site
      {
        OFFSET 0 -40 0
      }
    }
  }
}
MOTION
Frames: 2
Frame Time: 0.025
0 90 0 0 0 0 0 0 0 0 0 0
5 88 20 0 0 45 0 -30 0 0 50 0
"""


def position(run, joint):
    return run.numbers(*(f"{joint}_{axis}position" for axis in "XYZ"))


def test_a_joint_is_between_rotations_in_the_world(convert):
    only = ["--track", "J", "--order", "YXZ", "--keep", "none"]
    assert close(convert(LEG, "--joint", "J", "Thigh", "Shin", *only).angles[1], [0, 50, 0])
    run = convert(LEG, "--joint", "J", "Hips", "Shin", *only, "--positions")
    assert close(run.angles[1], [0, 20, 0])
    assert close(position(run, "J")[1], [10, -40 * np.sqrt(0.75), 20])


@pytest.mark.parametrize("turn", [["--world-axes", "x,-z,y"], ["--turn-world", "90,0,0"]])
def test_a_turn_of_the_world_changes_the_root_alone(convert, turn):
    run = convert(LEG, *turn, "--order", "XYZ", "--positions")
    assert close(run.angles, [[90, 0, 0, 0, 0, 0, 0, 0, 0], [90, 45, 0, -30, 0, 0, 50, 0, 0]])
    assert close(position(run, "Hips"), [[0, 0, 90], [5, -20, 88]]) and "Warning" not in run.err
    assert "Warning" in convert(LEG, *turn).err


def test_poses_in_the_world(convert):
    run = convert(LEG, "--global", "--positions", "--order", "YXZ")
    assert close(run.angles[1], [45, 0, 0, 45, -30, 0, 45, 20, 0])
    assert close(position(run, "Thigh")[1], [12.0711, 88, 12.9289], 1e-4)
    assert close(position(run, "Shin")[1], [26.2132, 53.359, 27.0711], 1e-4)
    alone = convert(LEG, "--global", "--track", "Shin", "--keep", "none", "--order", "YXZ")
    assert close(alone.angles[1], [45, 20, 0])


def test_positions_in_the_world_agree_with_bvhio(euler):
    run = euler("convert", SAMPLE, "--global", "--positions")
    ours = np.stack([position(run, joint) for joint in ("Hips", "Thigh", "Shank")], axis=1)
    assert close(ours, world_positions(SAMPLE)[..., :3], 2e-3)


@pytest.mark.parametrize(
    ("options", "world"),
    [
        ("--axes x,-z,y", [[1, 0, 0], [0, 0, -1], [0, 1, 0]]),
        ("--axes x,y,-z", np.diag([1, 1, -1])),
        ("--world-axes z,x,y", [[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        ("--body-axes z,x,y", np.eye(3)),
        ("--turn-world 10,20,30", from_angles("xyz", [10, 20, 30]).as_matrix()),
    ],
)
def test_a_bvh_in_new_axes_has_its_joints_in_the_same_places(euler, options, world):
    assert euler("convert", SAMPLE, *options.split(), "--positions", "-o", "out.bvh").code == 0
    expected = world_positions(SAMPLE)[..., :3] @ np.transpose(world)
    assert close(world_positions("out.bvh")[..., :3], expected, 2e-3)
    assert euler("convert", SAMPLE, *options.split(), "-o", "out.bvh").refused(
        "--positions", code=2
    )


def test_end_sites_follow_the_axes(convert):
    out = convert(LEG, "--axes", "x,-z,y", "--positions", "--output-format", "bvh").out
    assert out.count("OFFSET 0 0.0 -40.0") == 2 and "OFFSET 10 0 0" in out


def test_a_bvh_at_another_rate(convert):
    assert convert(LEG, "--resample", 80, "-o", "out.bvh").code == 0
    assert "MOTION\nFrames: 3\nFrame Time: 0.0125\n" in Path("out.bvh").read_text()
    assert close(frames("out.bvh")[1], [2.5, 89, 10, 0, 0, 22.5, 0, -15, 0, 0, 25, 0])
    assert "Warning: --resample repeats the positions" in convert(LEG, "--resample", 80).err
    assert "Warning: --rate did nothing" in convert(LEG, "--rate", 80, "-o", "out.bvh").err


def test_options_for_each_angle_follow_an_extrinsic_order_into_bvh(convert):
    options = ["--order", "xyz", "--output-format", "bvh"]
    plain, locked = (
        LEG.replace("20 0 0 45", "20 " + line(pose.as_euler("ZXY", degrees=True), " "))
        for pose in from_angles("xyz", [[10, 20, -30], [25, 90, 0]])
    )
    for content, more, z_y_x in [
        (plain, ["--reference", "360,0,0"], [-30, 20, 370]),
        (plain, ["--range", "signed,signed,positive"], [330, 20, 10]),
        (locked, ["--lock-tolerance", "0.01"], [0, 90, 25]),
    ]:
        last_row = convert(content, *options, *more).out.splitlines()[-1]
        assert close(np.array(last_row.split()[3:6], float), z_y_x)


def test_gaps_in_positions_are_not_written(convert):
    text = LEG.replace("Frames: 2", "Frames: 3").replace("\n5 88", "\n" + "nan " * 12 + "\n5 88")
    assert convert(text, "--fill-gaps", 1, "-o", "out.bvh").refused(
        "Xposition has a gap", "--positions"
    )
    assert convert(text, "--fill-gaps", 1, "--positions", "-o", "out.bvh").code == 0
    assert convert(LEG.replace("\n5 88", '\n5" 88'), "-o", "out.bvh").refused("holds text")


def test_a_hinge_above_a_joint_hides_it_from_the_world(convert):
    text = LEG.replace("CHANNELS 3 Zrotation Xrotation Yrotation", "CHANNELS 1 Xrotation", 1)
    text = text.replace("0 -30 0 0 50", "-30 0 50").replace("0 90 0 0 0", "0 90 0")
    assert convert(text, "--global").refused("Shin", "Thigh above it")
    assert convert(text, "--axes", "z,x,y", "--positions", "-o", "out.bvh").refused("Thigh")
