"""Files of arrays that their specifications allow, but that need more than the plain reading."""

import struct
import sys
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import pytest

from tests.formats.binary import recordings
from tests.support import ANGLES, POSES, close, spawn, wxyz

QUATS = wxyz(POSES)
FRAME = pd.DataFrame(
    {"time": [0, 0.5, 1], **dict(zip(["qw", "qx", "qy", "qz"], QUATS.T, strict=True))}
)


def with_field(name, values):
    fields = [(part, "f8") for part in ("qw", "qx", "qy", "qz")]
    records = np.zeros(3, [*fields, (name, values.dtype)])
    for field, column in zip(records.dtype.names, [*QUATS.T, values], strict=True):
        records[field] = column
    return records


@pytest.mark.filterwarnings("ignore:Stored array in format")
@pytest.mark.parametrize("name", ["温度", "é\\温", "Temp °C"])
def test_numpy_names_in_any_script(convert, name):
    records = with_field(name, np.arange(3))
    for content in (recordings.npy(records), recordings.npz(take=records)):
        run = convert(content, "--strict")
        assert close(run.angles, ANGLES) and run.column(name) == ["0", "1", "2"]


@pytest.mark.parametrize(
    ("dtype", "first"),
    [
        ("<M8[D]", "2024-03-02"),
        (">M8[M]", "2024-03-01"),
        ("M8[m]", "10:30:00"),
        ("M8[10ms]", "10:30:00"),
    ],
)
def test_numpy_dates_of_any_unit(convert, dtype, first):
    days = np.array(["2024-03-02T10:30", "NaT", "2024-05-02"], "M8[s]").astype(dtype)
    cells = convert(recordings.npy(with_field("day", days))).column("day")
    assert first in cells[0] and cells[1] == "" and cells[2].startswith("2024-05-0")


def test_hdf5_names_that_are_not_utf8(euler):
    with h5py.File("take.h5", "w") as file:
        group = file.create_group(b"Kn\xe9e")
        group["quat_wxyz"] = QUATS
        group.create_dataset(b"Temp \xb0C", data=[20, 21, 22])
        group.attrs["fps"], group.attrs[b"\xb5"] = 2, 1
    run = euler("convert", "take.h5", "--section", "Knée", "--strict")
    assert close(run.angles, ANGLES) and run.column("Temp °C") == ["20", "21", "22"]
    assert run.column("time") == ["0", "0.5", "1"]


def test_blosc_is_read_through_hdf5plugin():
    plug_ins = pytest.importorskip("hdf5plugin")
    with h5py.File("take.h5", "w") as file:
        file.create_dataset("quat_wxyz", data=np.tile(QUATS, (99, 1)), **plug_ins.Blosc())
    # In a process of its own, where nothing has loaded the plug-ins yet.
    assert close(spawn("convert", "take.h5").angles[:3], ANGLES)


def test_a_missing_hdf5plugin_is_named(euler, monkeypatch):
    monkeypatch.setitem(sys.modules, "hdf5plugin", None)
    with h5py.File("take.h5", "w") as file:
        packed = file.create_dataset(
            "quat", (3, 4), "f8", chunks=(3, 4), compression=511, allow_unknown_filter=True
        )
        packed.id.write_direct_chunk((0, 0), b"packed")
    assert euler("convert", "take.h5").refused("install hdf5plugin")


def mat_with_object(class_name):
    """A MAT-file whose variable T has the head of an object, beside a plain array."""

    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    names = b"".join(element(1, name) for name in (b"T", b"MCOS", class_name))
    head = element(6, struct.pack("<II", 17, 0)) + names
    return recordings.mat(False, other=np.arange(5.0)[None] * [[1], [2]]) + element(14, head)


def test_a_matlab_table_names_mat_io_and_other_objects_do_not(convert, monkeypatch):
    monkeypatch.setitem(sys.modules, "matio", None)
    assert convert(mat_with_object(b"table"), "--section", "T").refused("install mat-io")
    run = convert(mat_with_object(b"quaternion"), "--section", "T")
    assert run.refused("compact") and "mat-io" not in run.err


def test_what_mat_io_gives_is_converted_and_its_failure_is_told(convert, monkeypatch):
    variables = {"T": FRAME}
    matio = SimpleNamespace(load_from_mat=lambda *_, **__: variables)
    monkeypatch.setitem(sys.modules, "matio", matio)
    assert close(convert(mat_with_object(b"table"), "--strict").angles, ANGLES)
    variables["T"] = {}
    assert convert(mat_with_object(b"table"), "--section", "T").refused("mat-io cannot read")


@pytest.mark.parametrize("version", ["v7", "v7.3"])
@pytest.mark.parametrize("shape", ["table", "timetable", "in a struct", "in a cell", "split"])
def test_matlab_tables_through_mat_io(euler, version, shape):
    matio = pytest.importorskip("matio")
    value = FRAME.assign(label=["a", "b", "c"])
    if shape == "timetable":
        value.index = pd.to_timedelta(value.pop("time"), unit="s").rename("Time")
    elif shape == "split":
        value.columns = ["time", "quat_1", "quat_2", "quat_3", "quat_4", "label"]
    elif shape == "in a struct":
        value = {"imu": value}
    elif shape == "in a cell":
        cells = np.empty((1, 2), object)
        cells[0, 0], cells[0, 1] = np.zeros((1, 1)), value
        value = cells
    matio.save_to_mat("take.mat", {"T": value}, version=version)
    order = ["--quat-order", "wxyz"] if shape == "split" else []
    run = euler("convert", "take.mat", "--velocity", "body", *order)
    assert close(run.angles[:, :3], ANGLES) and run.column("label") == ["a", "b", "c"]
