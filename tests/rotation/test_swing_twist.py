"""Swing and twist, against worked values and rotations that are built from the two."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_cli.rotation.algebra.swing_twist import swing_twist
from tests.support import close, from_angles, wxyz


def test_the_worked_value():
    found = swing_twist(wxyz(from_angles("xyz", [10, 20, 30])), 2)
    assert close(np.degrees(found), [35.817, 22.269, 28.232], 5e-4)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("scale", [1, -1, 3])
def test_a_swing_and_a_twist_come_back_in_either_order(axis, scale):
    rng = np.random.default_rng(axis)
    swings = np.r_[1e-12, 0, rng.uniform(0, 3.1, 200)]
    twists = np.r_[0, -1e-12, rng.uniform(-3.14, 3.14, 200)]
    across = np.cross(np.eye(3)[axis], rng.normal(size=(202, 3)))
    swing = Rotation.from_rotvec(across * (swings / np.linalg.norm(across, axis=1))[:, None])
    twist = Rotation.from_rotvec(np.outer(twists, np.eye(3)[axis]))
    for both in (swing * twist, twist * swing):
        found = swing_twist(scale * wxyz(both).T.reshape(4, 2, -1), axis).reshape(3, -1)
        assert close(found, [both.magnitude(), swings, twists], 1e-14)


def test_half_turns_and_gaps():
    quats = np.array([[0, 0, 0, 1], [0, 0, 0, -1], [-0.0, -1, 0, -0.0], [np.nan] * 4]).T
    expected = [[180, 0, 180], [180, 0, 180], [180, 180, 0], [np.nan] * 3]
    assert close(np.degrees(swing_twist(quats, 2)).T, expected, 1e-12)
