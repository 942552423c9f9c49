"""evo reads the trajectories that euler writes."""

import numpy as np
from evo.tools import file_interface

from tests.support import close, lines, wander, wxyz

TURNS = wander(50, 3)
TIMES = 1305031098.6659 + np.arange(50) / 100
PLACES = np.random.default_rng(3).normal(size=(50, 3))
TAKE = lines("timestamp,px,py,pz,qw,qx,qy,qz", np.c_[TIMES, PLACES, wxyz(TURNS)])


def has_poses(path, matrices, places):
    poses = np.array(path.poses_se3)
    is_sound, details = path.check()
    assert is_sound, details
    return close(poses[:, :3, :3], matrices, 1e-8) and close(poses[:, :3, 3], places, 1e-8)


def test_tum(convert):
    convert(TAKE, "-o", "o.tum")
    trajectory = file_interface.read_tum_trajectory_file("o.tum")
    assert has_poses(trajectory, TURNS.as_matrix(), PLACES)
    assert close(trajectory.timestamps, TIMES, 3e-7)


def test_kitti(convert):
    convert(TAKE, "-o", "o.kitti")
    assert has_poses(file_interface.read_kitti_poses_file("o.kitti"), TURNS.as_matrix(), PLACES)


def test_tum_in_new_axes_is_still_tum(convert):
    text = lines("# timestamp tx ty tz qx qy qz qw", np.c_[TIMES, PLACES, TURNS.as_quat()], " ")
    convert(text, "--to", "same", "--world-axes", "z,x,y", "-o", "o.txt", name="take.txt")
    trajectory = file_interface.read_tum_trajectory_file("o.txt")
    assert has_poses(trajectory, TURNS.as_matrix()[:, [2, 0, 1]], PLACES[:, [2, 0, 1]])
