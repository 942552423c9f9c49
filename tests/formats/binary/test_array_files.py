"""What is peculiar to NumPy's, MATLAB's and HDF5's files."""

import io
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest

from euler_cli import limits
from tests.formats.binary.recordings import (
    OTHER_TURNS,
    hdf5,
    mat,
    mat_v73,
    npy,
    npz,
    poses,
)
from tests.formats.binary.test_arrays import (
    JOINT_MATRICES,
    JOINTS,
    MATRICES,
    ONE,
    PLACES,
    POSES,
    QUATS,
    TIMES,
    TWO,
    WXYZ,
)
from tests.support import close, spawn, wxyz


class _Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_pickles_are_never_loaded(convert):
    trap = np.array([_Trap()], object)
    assert convert(npy(trap)).refused("pickled")
    assert convert(npz(motion=trap)).refused("motion is pickled")
    assert close(convert(npz(about=trap, R=MATRICES), "--strict").angles, ONE)
    assert not Path("unpickled").exists()


def test_a_second_array_in_one_npy_is_not_dropped_in_silence(convert):
    assert "Warning:" in convert(npy(MATRICES) + npy(MATRICES)).err


def test_unpacking_has_a_limit(convert, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    for content in (npz(R=MATRICES), mat(R=MATRICES)):
        assert convert(content).refused("limit")


def test_a_changed_byte_fails_the_checksum_of_an_npz(convert):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("R.npy", npy(np.tile(MATRICES, (40, 1, 1))))
    content = bytearray(file.getvalue())
    content[-400] ^= 1
    assert convert(bytes(content)).refused("damaged")


def _cell(values):
    cell = np.empty(len(values), object)
    cell[:] = values
    return cell


def _struct_array(elements):
    return np.array([tuple(e.values()) for e in elements], [(key, object) for key in elements[0]])


@pytest.mark.parametrize("version", ["5", "7.3"])
def test_matlab_cells_and_struct_arrays(convert, version):
    save, cell, structs = (mat, _cell, _struct_array) if version == "5" else (mat_v73, list, tuple)
    assert close(convert(save(T=cell(list(POSES))), "--strict").angles, ONE)

    frames = structs([{"time": time, "R": matrix} for time, matrix in zip(TIMES, MATRICES)])  # noqa: B905
    run = convert(save(take={"frames": frames}), "--strict")
    assert close(run.angles, ONE) and close(run.numbers("time")[:, 0], TIMES)

    trials = structs([{"quat": QUATS}, {"quat": wxyz(OTHER_TURNS)}])
    run = convert(save(trial=trials), "--section", "trial(2).quat", *WXYZ)
    assert close(run.angles, TWO[:, 3:])


@pytest.mark.parametrize("is_upright", [True, False])
def test_a_cell_for_each_frame_and_body(convert, block_bytes, is_upright):
    block_bytes(400)
    cells = np.empty((40, 2), object)
    for place in np.ndindex(cells.shape):
        cells[place] = JOINT_MATRICES[place]
    cells = cells if is_upright else cells.T
    for save in (mat, mat_v73):
        assert close(convert(save(R=cells), "--strict").angles, TWO)


def test_frames_saved_as_arrays_of_their_own_are_warned_of(convert):
    assert "holds a single row" in convert(npz(frame_0=POSES[0], frame_1=POSES[1])).err


@pytest.mark.parametrize("lost", [np.empty((0, 0)), np.nan])
def test_an_empty_cell_is_a_gap(convert, lost):
    got = convert(mat(T=_cell([POSES[0], lost, POSES[2]]))).angles
    assert np.isnan(got[1]).all() and close(got[::2], ONE[:3:2])


@pytest.mark.parametrize("bodies", [1, 2])
@pytest.mark.parametrize("version", ["5", "7.3"])
def test_qualisys_bodies_run_by_columns(convert, bodies, version):
    save, cell = (mat, _cell) if version == "5" else (mat_v73, list)
    rigid = {
        "Name": cell(["wand", "head"][:bodies]),
        "Positions": np.stack([PLACES.T] * bodies),
        "Rotations": JOINT_MATRICES[:, :bodies].transpose(1, 3, 2, 0).reshape(bodies, 9, 40),
    }
    content = save(walk={"FrameRate": 200.0, "RigidBodies": rigid})
    run = convert(b"QTM_ver" + content[7:], "--strict")
    assert close(run.angles, TWO[:, : 3 * bodies])
    assert close(run.numbers("time", "wand_tx"), np.c_[np.arange(40) / 200, PLACES[:, 0]])


def test_qualisys_skeletons_have_the_scalar_last(convert):
    skeleton = {
        "SegmentLabels": _cell(["Hips", "Spine"]),
        "RotationData": np.roll(JOINTS, -1, axis=2).transpose(2, 1, 0),
    }
    run = convert(mat(walk={"Skeletons": skeleton}), "--strict")
    assert close(run.angles, TWO) and run.header[3] == "Spine_rx_deg"


def test_text_named_mat_stays_text(convert):
    assert close(convert("qw,qx,qy,qz\n1,0,0,0\n", name="take.mat").angles, [[0, 0, 0]])


def test_hdf5_finds_times_above_and_across(convert):
    run = convert(hdf5({"demo/obs/pose": POSES, "demo/timestamps": TIMES}))
    assert close(run.numbers("timestamps")[:, 0], TIMES)
    sensors = {"Processed/7/Orientation": QUATS, "Sensors/7/Time": TIMES, "Sensors/8/Time": -TIMES}
    assert close(convert(hdf5(sensors), *WXYZ).numbers("Time")[:, 0], TIMES)


def test_hdf5_sections_by_path_ending_or_group(convert):
    content = hdf5({"demo_10/obs/T": poses(OTHER_TURNS), "demo_2/obs/T": POSES})
    assert close(convert(content).angles, ONE)
    for section in ("/demo_10/obs/T", "demo_10/obs/T", "demo_10"):
        assert close(convert(content, "--section", section).angles, TWO[:, 3:])


@pytest.mark.parametrize("size", [512, 16384])
def test_hdf5_after_a_user_block(convert, size):
    assert close(convert(hdf5({"R": MATRICES}, userblock_size=size)).angles, ONE)


def test_hdf5_does_not_reach_into_other_files(euler):
    Path("other.h5").write_bytes(hdf5({"R": MATRICES}))
    Path("other.raw").write_bytes(MATRICES.tobytes())
    with h5py.File("take.h5", "w") as root:
        root["linked"] = h5py.ExternalLink("other.h5", "/R")
        root["soft"] = h5py.SoftLink("/linked")
        root["loop"] = root
        root.create_dataset("raw", MATRICES.shape, "f8", external=[("other.raw", 0, 9 * 8 * 40)])
        layout = h5py.VirtualLayout(MATRICES.shape, "f8")
        layout[:] = h5py.VirtualSource("other.h5", "R", MATRICES.shape)
        root.create_virtual_dataset("virtual", layout)
    assert euler("convert", "take.h5").refused("no rotations", "another file")
    for section in ("linked", "soft", "raw", "virtual"):
        assert euler("convert", "take.h5", "--section", section).refused(f"/{section} is")


def test_a_heap_that_would_make_hdf5_hang_is_refused():
    content = bytearray(hdf5({"R": MATRICES, "tag": ["a"] * 40}))
    first_object = content.index(b"GCOL") + 16
    content[first_object : first_object + 16] = bytes(16)
    assert spawn("convert", stdin=bytes(content)).refused("heap")


def test_hdf5_compressed_by_a_missing_plug_in(euler):
    with h5py.File("take.h5", "w") as file:
        packed = file.create_dataset(
            "packed",
            POSES.shape,
            "f8",
            chunks=POSES.shape,
            compression=511,
            allow_unknown_filter=True,
        )
        packed.id.write_direct_chunk((0, 0, 0), b"packed")
        file.create_dataset("plain", data=POSES, compression="lzf")
    assert close(euler("convert", "take.h5").angles, ONE)
    assert euler("convert", "take.h5", "--section", "packed").refused("plug-in", "gzip")


def test_hdf5_rows_that_were_only_declared_are_refused(euler):
    with h5py.File("take.h5", "w") as root:
        root.create_dataset("quat", (10**12, 4), "f8", chunks=(40, 4))[:40] = QUATS
    assert euler("convert", "take.h5", *WXYZ).refused("unwritten")
