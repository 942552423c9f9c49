import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref
from euler_cli.tracks.read.decoding import decode
from euler_cli.tracks.track import Track
from tests.support import apart


def axis_angles(rows, units="deg"):
    cells = Cells(len(rows), {}, str, floats=dict(enumerate(np.array(rows, float).T)))
    track = Track("", "axis-angle", tuple(map(Ref, range(4))), "", units=units)
    return decode(cells, [track], normalize=False)


@pytest.mark.parametrize(("units", "per_radian"), [("rad", 1), ("deg", 180 / np.pi)])
@pytest.mark.parametrize("length", [1, 1e-200, 0.5, 40, 1e200])
def test_an_axis_of_any_length_and_an_angle_of_any_winding(units, per_radian, length):
    rng = np.random.default_rng(0)
    axes, angles = rng.normal(size=(50, 3)), rng.uniform(-20, 20, (50, 1))
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    decoded = axis_angles(np.c_[axes * length, angles * per_radian], units)
    got = Rotation.from_quat(np.roll(decoded.rotations.quat()[:, 0].T, -1, axis=1))
    assert apart(got, Rotation.from_rotvec(axes * angles)).max() < 1e-11


def test_only_a_turn_by_nothing_needs_no_axis():
    decoded = axis_angles([[0, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1e-9]])
    assert decoded.rotations.quat()[:, 0, :2].T.tolist() == [[1, 0, 0, 0]] * 2
    assert decoded.invalid.tolist() == [[False, False, True]]


def test_gaps_markers_and_infinities_among_axes_and_angles():
    gaps = [[np.nan, 0, 1, 5], [0, 0, 1, np.nan], [0, 0, 0, np.nan], [-9999] * 4]
    decoded = axis_angles([*gaps, [np.inf, 0, 0, 5], [0, 0, 1, np.inf]])
    assert np.isnan(decoded.rotations.quat()).all()
    assert np.flatnonzero(decoded.markers).tolist() == [3]
    assert np.flatnonzero(decoded.invalid).tolist() == [4, 5]
