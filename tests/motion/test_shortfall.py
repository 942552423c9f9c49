"""A step that can do nothing with many rows says so."""

import numpy as np
import pytest

from tests.support import lines, wander, wxyz

STEPS = [["--resample", 30], ["--resample", 50], ["--lowpass", 3], ["--velocity", "body"]]
ROWS = np.arange(400)


def two_sensors(has_imu, has_odom):
    quats = [
        np.where(has[:, None], wxyz(wander(400, seed, 1)), np.nan)
        for seed, has in enumerate([has_imu, has_odom])
    ]
    header = ",".join(f"{name}_q{part}" for name in ("imu", "odom") for part in "wxyz")
    return lines(f"time,{header}", np.c_[ROWS / 100, *quats])


@pytest.mark.parametrize("step", STEPS)
def test_sensors_that_take_turns_bring_a_warning_whose_advice_works(convert, step):
    text = two_sensors(ROWS % 2 == 0, ROWS % 2 == 1)
    assert convert(text, *step, "--strict").refused(f"{step[0]} left", "odom", "--fill-gaps")
    assert convert(text, *step, "--fill-gaps", 1, "--strict").code == 0


@pytest.mark.parametrize("step", STEPS)
def test_a_slow_sensor_is_not_hidden_by_a_fast_one(convert, step):
    assert "rows of odom " in convert(two_sensors(ROWS >= 0, ROWS % 20 == 1), *step).err


@pytest.mark.parametrize("step", STEPS)
def test_ordinary_gaps_bring_none(convert, step):
    text = two_sensors(ROWS % 25 != 3, (ROWS < 100) | np.isin(ROWS, [201, 301]))
    assert convert(text, *step, "--strict").code == 0
