import io
from pathlib import Path

import numpy as np
import pytest
from pyulog import ULog

from tests.formats.binary.recordings import OTHER_TURNS, TURNS, angles, ulog
from tests.support import close, wxyz

STILL = np.tile([1.0, 0, 0, 0], (40, 1))
TOPICS = {
    ("vehicle_attitude_setpoint", 0): {"q_d": wxyz(OTHER_TURNS)},
    ("vehicle_attitude", 0): {"q": wxyz(TURNS), "delta_q_reset": STILL},
    ("estimator_odometry", 0): {"q": STILL, "position": np.ones((40, 3))},
    ("estimator_odometry", 1): {"q": wxyz(OTHER_TURNS), "position": np.ones((40, 3))},
    ("cpuload", 0): {"load": np.zeros(40)},
}


def test_the_attitude_of_a_log_that_pyulog_wrote(euler):
    ULog(io.BytesIO(ulog(TOPICS))).write_ulog("take.ulg")
    run = euler("convert", "take.ulg", "--strict")
    assert close(run.angles, angles(TURNS), 1e-4)
    assert run.column("timestamp")[:2] == ["1000000", "1004000"]
    assert "estimator_odometry_1" in run.err and "cpuload" not in run.err


def test_instances_and_setpoints_are_sections(convert):
    for section in ("estimator_odometry_1", "vehicle_attitude_setpoint"):
        assert close(convert(ulog(TOPICS), "--section", section).angles, angles(OTHER_TURNS), 1e-4)
    assert not convert(ulog(TOPICS), "--section", "estimator_odometry_0").angles.any()
    assert convert(ulog(TOPICS), "--section", "gps").refused("no section 'gps'", "vehicle_attitude")


def test_without_the_attitude_real_motion_comes_first(convert):
    topics = {key: fields for key, fields in TOPICS.items() if key[0] != "vehicle_attitude"}
    assert "Read section estimator_odometry_1" in convert(ulog(topics)).err


def test_a_log_without_a_quaternion(convert):
    assert convert(ulog({("cpuload", 0): {"load": np.zeros(4)}})).refused("no rotations", "cpuload")


def test_a_cut_log_is_read_with_a_warning(convert):
    run = convert(ulog(TOPICS)[:-1001])
    assert "Warning: The log breaks off" in run.err
    assert 30 < len(run.angles) < 40 and close(run.angles, angles(TURNS)[: len(run.angles)], 1e-4)


@pytest.mark.parametrize("message", [b"\x04\0D\x63\0\0\0", b"\x04\0?\0\0\0\0"])
def test_damage_is_warned_of_and_pyulog_stays_quiet(euler, message):
    Path("take.ulg").write_bytes(ulog(TOPICS) + message)
    run = euler("convert", "take.ulg")
    assert close(run.angles, angles(TURNS), 1e-4) and "Warning: Parts of the log" in run.err
