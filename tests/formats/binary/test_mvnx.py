import numpy as np
import pytest

from euler_cli import limits
from tests.formats.binary.recordings import OTHER_TURNS, TURNS, angles, mvnx
from tests.support import close, wxyz

QUATS = np.c_[wxyz(TURNS), wxyz(OTHER_TURNS)]
ANGLES = np.c_[angles(TURNS), angles(OTHER_TURNS)]


@pytest.mark.parametrize("size", [300, 1 << 20])
def test_segments_without_the_calibration_frames(convert, block_bytes, size):
    block_bytes(size)
    places = np.arange(240).reshape(40, 6)
    run = convert(mvnx({"orientation": QUATS, "position": places}), "--strict")
    assert close(run.angles, ANGLES) and "2 calibration frames" in run.err
    assert close(run.numbers("Head_tx", "Head_ty", "Head_tz"), places[:, 3:])
    assert close(run.numbers("frame", "time"), np.arange(40)[:, None] / [1, 240], 1e-12)


def test_prefixes_comments_and_utf16(convert):
    text = mvnx({"orientation": QUATS}, root="<!-- a\nb -->\n<mvnx>").decode()
    prefixed = text.replace("<", "<m:").replace("<m:/", "</m:").replace("<m:?", "<?")
    prefixed = prefixed.replace("<m:!", "<!")
    assert close(convert(prefixed).angles, ANGLES)
    assert close(convert(text.encode("utf-16")).angles, ANGLES)


def test_fingers_and_sensors(convert):
    lists = (
        '<sensors><sensor label="Head"/></sensors><fingerTrackingSegmentsLeft>'
        '<segment label="LeftCarpus"><points><point label="p"/></points></segment>'
        "</fingerTrackingSegmentsLeft>"
    )
    frames = {
        "orientation": QUATS,
        "sensorOrientation": QUATS[:, 4:],
        "orientationFingersLeft": QUATS[:, :4],
    }
    run = convert(mvnx(frames, lists), "--strict")
    assert close(run.angles, np.c_[ANGLES, ANGLES[:, :3]]) and "sensors" in run.err
    assert run.header[-1] == "LeftCarpus_rz_deg"
    assert close(convert(mvnx(frames, lists), "--section", "sensors").angles, ANGLES[:, 3:])


def test_a_prop_without_a_label_is_kept_and_warned_of(convert):
    run = convert(mvnx({"orientation": np.c_[QUATS, QUATS[:, :4]]}))
    assert close(run.angles[:, 6:], ANGLES[:, :3]) and "Warning:" in run.err


def test_a_frame_short_of_a_number(convert):
    content = mvnx({"orientation": [QUATS[0], QUATS[1, :7], QUATS[2]]})
    assert convert(content).refused("line 9", "not 8 numbers")
    got = convert(content, "--on-invalid", "gap").angles
    assert np.isnan(got[1]).all() and close(got[::2], ANGLES[:3:2])


@pytest.mark.parametrize(
    "declaration", ['<!ENTITY a "aa">', '<!ENTITY a SYSTEM "take.csv">', '<!ENTITY % a "">']
)
def test_entities_are_refused(convert, declaration):
    content = mvnx({"orientation": QUATS}, root=f"<!DOCTYPE mvnx [{declaration}]><mvnx>")
    assert convert(content).refused("entities")


def test_limits(convert, monkeypatch, block_bytes):
    assert convert("<mvnx>" + "<a>" * 100).refused("limit of 64")
    monkeypatch.setattr(limits, "LINE_BYTES", 10_000)
    block_bytes(1000)
    assert convert('<mvnx>\n<subject label="' + "a" * 50_000).refused("length of an element")


def test_an_export_without_orientations(convert):
    assert convert(mvnx({"jointAngle": ANGLES})).refused("no rotations", "Orientation")
