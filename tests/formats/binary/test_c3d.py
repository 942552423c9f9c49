import struct

import ezc3d
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.formats.binary.recordings import OTHER_TURNS, TURNS, angles, c3d, poses
from tests.support import close


def test_segments_agree_with_ezc3d(convert):
    pelvis, thigh = poses(TURNS), poses(OTHER_TURNS)
    thigh[7] = np.nan
    run = convert(c3d({"pelvis_4X4": pelvis, "thigh_4X4": thigh}, markers=3), "--strict")
    read_back = ezc3d.c3d("written.c3d")["data"]["rotations"].transpose(2, 3, 0, 1)
    assert run.header[:6] == [
        "frame",
        "time",
        "pelvis_tx",
        "pelvis_ty",
        "pelvis_tz",
        "pelvis_rx_deg",
    ]
    assert close(run.angles[:, :3], angles(Rotation.from_matrix(read_back[0, :, :3, :3])), 1e-4)
    assert close(np.delete(run.angles[:, 3:], 7, 0), np.delete(angles(OTHER_TURNS), 7, 0), 1e-4)
    assert np.isnan(run.angles[7, 3:]).all() and run.column("thigh_tx")[7] == ""
    assert close(run.numbers("time", "pelvis_tx"), np.arange(40)[:, None] * [0.02, 1])


def test_several_poses_to_a_frame(convert, block_bytes):
    block_bytes(500)
    run = convert(c3d({"a": poses(TURNS), "b": poses(OTHER_TURNS)}, per_frame=2), "--strict")
    assert close(run.angles, np.c_[angles(TURNS), angles(OTHER_TURNS)], 1e-4)
    assert run.column("frame")[:4] == ["1", "1", "2", "2"] and run.column("time")[1] == "0.01"


def test_markers_alone_are_no_rotations(convert):
    assert convert(c3d({}, markers=3)).refused("3 points and no rotations")


def by_hand(matrices, processor, frames=None, reliability=0):
    """ezc3d writes only Intel's numbers, and at most 65,535 frames."""
    order, frames = ">" if processor == 86 else "<", frames or len(matrices)

    def floats(values):
        if processor != 85:
            return np.asarray(values, f"{order}f4").tobytes()
        halves = (4 * np.asarray(values, "<f4").ravel()).view("<u2").reshape(-1, 2)
        return halves[:, ::-1].tobytes()

    def words(*values):
        return struct.pack(f"{order}{len(values)}H", *values)

    def record(group, name, body):
        return struct.pack("bb", len(name), group) + name + words(len(body) + 3) + body + b"\0"

    header = (
        b"\x02P" + words(0, 0, 1, min(frames, 65535), 0) + floats([-1]) + words(3, 0) + floats([60])
    )
    parameters = [
        bytes([1, 80, 1, processor]),
        record(1, b"USED", b"\x02\0" + words(1)),
        record(-1, b"ROTATION", b""),
        record(1, b"DATA_START", b"\x02\0" + words(3)),
        record(1, b"LABELS", b"\xff\x02\x06\x01hand  "),
        record(-2, b"TRIAL", b""),
        record(2, b"ACTUAL_START_FIELD", b"\x02\x01\x02" + words(1, 0)),
        record(2, b"ACTUAL_END_FIELD", b"\x02\x01\x02" + words(frames % 65536, frames // 65536)),
    ]
    data = np.c_[matrices.transpose(0, 2, 1).reshape(-1, 16), np.zeros(len(matrices)) + reliability]
    return header.ljust(512, b"\0") + b"".join(parameters).ljust(512, b"\0") + floats(data)


@pytest.mark.parametrize("processor", [84, 85, 86], ids=["Intel", "DEC", "MIPS"])
def test_each_kind_of_processor(convert, processor):
    run = convert(by_hand(poses(TURNS), processor), "--strict")
    assert close(run.angles, angles(TURNS), 1e-4) and run.header[-1] == "hand_rz_deg"
    assert close(run.numbers("time")[30], 0.5)


def test_a_negative_reliability_is_a_gap(convert):
    got = convert(by_hand(poses(TURNS)[:2], 84, reliability=[0, -1])).angles
    assert close(got[0], angles(TURNS)[0], 1e-4) and np.isnan(got[1]).all()


def test_more_frames_than_the_header_can_count(convert):
    run = convert(by_hand(np.tile(poses(TURNS), (1650, 1, 1)), 84), "--keep", "time", "--strict")
    assert run.out.splitlines()[-1].startswith("66000,")


def test_frames_that_the_header_miscounts(convert):
    assert convert(by_hand(poses(TURNS), 84, frames=50)).refused("40 of its 50 frames")
    assert "Warning: The header counts 10 frames" in convert(by_hand(poses(TURNS), 84, 10)).err
