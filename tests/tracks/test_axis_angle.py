"""An axis with an angle, as a form of its own."""

import json

import numpy as np
import pytest

import euler_cli
from tests.support import close, lines, wander

POSES = wander(12, seed=4, step=20)
ANGLES = POSES.as_euler("xyz", degrees=True)
RADIANS = POSES.magnitude()
AXES = POSES.as_rotvec() / RADIANS[:, None]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("axis_x,axis_y,axis_z,angle_rad", np.c_[AXES, RADIANS]),
        ("angle [deg],axis_x,axis_y,axis_z", np.c_[np.degrees(RADIANS), AXES]),
        ("rot_x,rot_y,rot_z,rot_angle_deg", np.c_[AXES, np.degrees(RADIANS)]),
        ("axis_x,axis_y,axis_z,theta_rad", np.c_[AXES * 3, RADIANS]),
    ],
)
def test_names_give_the_form_and_the_unit(convert, header, values):
    assert close(convert(lines(header, values), "--strict").angles, ANGLES)


def test_an_angle_without_a_unit_is_asked_about(convert):
    text = lines("axis_x,axis_y,axis_z,angle", np.c_[AXES, RADIANS])
    assert convert(text).refused("--from-units")
    assert close(convert(text, "--from-units", "rad", "--strict").angles, ANGLES)


def test_four_numbers_in_a_list(convert):
    text = json.dumps([{"rotation": row} for row in np.c_[AXES, RADIANS].tolist()])
    options = ("--from", "axis-angle", "--from-units", "rad", "--output-format", "csv")
    assert close(convert(text, *options, "--strict").angles, ANGLES)


def test_small_turns_that_pass_for_quaternions_are_warned_of(convert):
    def warns(rows):
        text = json.dumps([{"rotation": row} for row in rows])
        return "--from axis-angle" in convert(text, "--quat-order", "xyzw").err

    assert warns([[0, 0, 1, 0.01], [0, 0, 1, 0.05]])
    assert not warns([[0, 0, 0.99995, 0.01], [0, 0, 0.99875, 0.05]])


def test_an_axis_alone_is_no_rotation_vector(convert):
    def warns(vectors):
        text = lines("a,b,c,d", np.c_[vectors, RADIANS])
        options = ("--columns", "a,b,c", "--from", "rotvec", "--from-units", "rad")
        return "--from axis-angle" in convert(text, *options).err

    assert warns(AXES) and not warns(POSES.as_rotvec())


def test_an_angle_about_no_axis(convert):
    header = "axis_x,axis_y,axis_z,angle_deg"
    assert convert(lines(header, [[0, 0, 1, 90], [0, 0, 0, 5]])).refused("line 3", "0, 0, 0")
    assert close(convert(lines(header, [[0, 0, 0, 0]])).angles, [[0, 0, 0]])


def test_in_python():
    array = np.c_[AXES, RADIANS]
    assert close(euler_cli.to_euler(array, from_="axis-angle", from_units="rad"), ANGLES)
