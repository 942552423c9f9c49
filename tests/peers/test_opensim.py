"""OpenSim reads the storage files that euler writes."""

import numpy as np
import opensim
import pytest

from tests.support import close, lines, wander, wxyz

TURNS = wander(20, 4, step=2)
QUATS = wxyz(TURNS)
TIMES = np.arange(20) / 100
HEADER = ",".join(
    ["time", *(f"{name}_q{c}" for name in ("pelvis_imu", "femur_r_imu") for c in "wxyz")]
)
ROWS = np.c_[TIMES, QUATS, QUATS[::-1]]


def matrix_of(rotation):
    return [[rotation.get(row, column) for column in range(3)] for row in range(3)]


@pytest.mark.parametrize("step", [1, 2])
def test_opensense_takes_the_quaternions(convert, euler, step):
    convert(lines(HEADER, ROWS), "--to", "quat", "-o", "a.sto")
    euler("convert", "a.sto", "--to", "same", "--resample", 100 / step, "-o", "b.sto")
    table = opensim.TimeSeriesTableQuaternion("a.sto" if step == 1 else "b.sto")
    assert table.getColumnLabels() == ("pelvis_imu", "femur_r_imu")
    assert float(table.getTableMetaDataAsString("DataRate")) == 100 / step
    assert close(table.getIndependentColumn(), TIMES[::step])
    rotations = opensim.OpenSenseUtilities.convertQuaternionsToRotations(table)
    rows = (rotations.getRowAtIndex(row) for row in range(table.getNumRows()))
    assert close([matrix_of(row.getElt(0, 0)) for row in rows], TURNS.as_matrix()[::step], 1e-8)


@pytest.mark.parametrize("to", ["quat", "euler"])
def test_a_gap_is_read(convert, to):
    rows = ROWS.copy()
    rows[3, 1:5] = np.nan
    convert(lines(HEADER, rows), "--to", to, "-o", "o.sto")
    reader = opensim.TimeSeriesTableQuaternion if to == "quat" else opensim.TimeSeriesTable
    table = reader("o.sto")
    # The matrix is a view, so its table must stay alive.
    flat = table.flatten() if to == "quat" else table
    numbers = flat.getMatrix().to_numpy()
    assert np.flatnonzero(np.isnan(numbers[:, 0])).tolist() == [3]


@pytest.mark.parametrize(("name", "units"), [("o.mot", "deg"), ("o.sto", "rad")])
def test_both_readers_take_the_angles(convert, name, units):
    convert(lines(HEADER, ROWS), "--units", units, "-o", name)
    table, storage = opensim.TimeSeriesTable(name), opensim.Storage(name)
    angles = TURNS.as_euler("xyz", degrees=units == "deg")
    assert close(table.getMatrix().to_numpy(), np.c_[angles, angles[::-1]])
    assert table.getColumnLabels()[0] == f"pelvis_imu_rx_{units}"
    assert storage.isInDegrees() == (units == "deg") and storage.getSize() == len(TIMES)
    assert close(storage.getStateVector(5).getData().get(0), angles[5, 0])
