"""Poses and positions between rows."""

import numpy as np
from scipy.spatial.transform import Slerp

from euler_cli.timing.interpolation import lie_within, neighbours
from tests.support import close, wander, wxyz


def test_poses_and_positions_between_uneven_rows():
    rng = np.random.default_rng(0)
    row_times = np.cumsum(rng.uniform(0.005, 0.02, 50))
    times = rng.uniform(row_times[0], row_times[-1], 200)
    poses, places = wander(50, 1), rng.normal(size=(3, 50))
    found = neighbours(row_times, 0.01, times)
    expected = wxyz(Slerp(row_times, poses)(times)).T
    assert close(np.abs((found.poses(wxyz(poses).T) * expected).sum(axis=0)), 1, 1e-14)
    assert close(found.positions(places), [np.interp(times, row_times, p) for p in places], 1e-12)


def test_nothing_is_made_up_outside_in_a_dropout_or_beside_a_gap():
    row_times = np.array([0, 0.01, 0.02, 0.03, 0.129, 0.23])
    values = np.array([[0, 1, np.nan, 3, 5, 7]])
    times = np.array(
        [-1e-4, -1e-6, 0.005, 0.01, 0.010001, 0.0101, 0.03, 0.0795, 0.18, 0.23, 0.2301]
    )
    expected = [np.nan, 0, 0.5, 1, 1, np.nan, 3, 4, np.nan, 7, np.nan]
    assert close(neighbours(row_times, 0.01, times).positions(values)[0], expected)
    assert lie_within(0, 0.23, 0.01, times).tolist() == [False, *[True] * 9, False]
