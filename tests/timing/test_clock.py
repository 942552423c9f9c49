"""Which column is the clock, and in what unit, as gap filling and the filter show it."""

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

from tests.support import about, close, lines, wander, wxyz


def with_a_gap(header, *clocks):
    """A turn about x from 0° to 40°, with every row between missing."""
    quats = wxyz(about("x", np.linspace(0, 40, len(clocks[0]))))
    quats[1:-1] = np.nan
    rows = [[*map(str, times), *q] for *times, q in zip(*clocks, quats, strict=True)]
    return lines(f"{header},qw,qx,qy,qz", rows)


@pytest.mark.parametrize(
    "names", ["header.stamp.sec,header.stamp.nanosec", "stamp.secs,stamp.nsecs", "sec,nanosec"]
)
@pytest.mark.parametrize("start", [10, 1_700_000_000])
def test_seconds_and_nanoseconds_are_joined(convert, names, start):
    seconds, nanos = start + np.array([0, 0, 1, 1, 1]), np.array([8, 9, 0, 4, 6]) * 10**8
    run = convert(with_a_gap(names, seconds, nanos), "--fill-gaps", 3)
    assert close(run.angles[:, 0], [0, 5, 10, 30, 40])
    assert names.replace(",", " and ") in run.err and "Warning" not in run.err


def test_one_time_given_in_two_units_is_not_added_up(convert):
    run = convert(with_a_gap("time_s,time_ms", [0, 1, 4], [0, 3000, 4000]), "--fill-gaps", 1)
    assert close(run.angles[1, 0], 10)


@pytest.mark.parametrize(
    ("header", "chosen"),
    [
        ("time,exposure_time_ms", 10),
        ("exposure_time_ms,time", 30),
        ("gps_time_ms,time", 30),
        ("time,sensor_time", 10),
        ("gps_time,sensor_time_ms", 30),
        ("left_time,right_time", 10),
        ("delta_time,latency_time_ms", 20),
    ],
)
def test_the_best_clock_is_taken(convert, header, chosen):
    run = convert(with_a_gap(header, [0, 0.1, 0.4], [0, 0.3, 0.4]), "--fill-gaps", 1)
    assert close(run.angles[1, 0], chosen)


def test_a_column_without_times_is_passed_over(convert):
    text = with_a_gap("time,device_time", ["", "", ""], [0, 0.3, 0.4])
    assert close(convert(text, "--fill-gaps", 1).angles[1, 0], 30)
    assert convert(text, "--fill-gaps", 1, "--time", "time").refused("holds no times")


def test_the_clock_can_be_chosen(convert):
    text = with_a_gap("time,tick", [0, 0.1, 0.4], [0, 3, 4])
    for column, filled in {"tick": 30, "2": 30, "TIME": 10, "none": 20}.items():
        assert close(convert(text, "--fill-gaps", 1, "--time", column).angles[1, 0], filled)
    assert convert(text, "--fill-gaps", 1, "--time", "nope").refused("--time", "time, tick")


@pytest.mark.parametrize("times", [[0, 0, 1, 1], [0, 3, 2, 4], [0, "NA", 2, 9]])
def test_a_clock_must_rise_across_the_gap_that_it_spaces(convert, times):
    run = convert(with_a_gap("time", times), "--fill-gaps", 2)
    assert close(run.angles[:, 0], np.linspace(0, 40, 4))
    assert "Warning: time does not rise" in run.err


def test_nanoseconds_since_1970_keep_their_last_digits(convert, euler):
    stamps = [1_700_000_000_000_000_001 + step for step in (0, 10, 40)]
    assert close(convert(with_a_gap("timestamp", stamps), "--fill-gaps", 1).angles[1, 0], 10)
    quats = wxyz(about("x", [0, 0, 40])) * [[1], [np.nan], [1]]
    columns = dict(zip(["qw", "qx", "qy", "qz"], quats.T, strict=True))
    for kind in (pa.int64(), pa.timestamp("ns")):
        parquet.write_table(pa.table({"timestamp": pa.array(stamps, kind), **columns}), "t.parquet")
        assert close(euler("convert", "t.parquet", "--fill-gaps", 1).angles[1, 0], 10)


@pytest.mark.parametrize(
    ("name", "step", "options"),
    [
        ("time(100ns)", 100_000, []),
        ("time_100ns", 100_000, []),
        ("Time [0.1 ms]", 100, []),
        ("imu2_time_ms", 10, []),
        ("Time (min)", 1 / 6000, []),
        ("timestamp", 10_000, ["--time-unit", "us"]),
    ],
)
def test_units_of_time(convert, name, step, options):
    quats = wxyz(wander(100, 1))
    expected = convert(lines("qw,qx,qy,qz", quats), "--lowpass", 6, "--rate", 100).angles
    text = lines(f"{name},qw,qx,qy,qz", np.c_[np.arange(100) * step, quats])
    run = convert(text, "--lowpass", 6, *options)
    assert close(run.angles, expected, 1e-5) and f"The clock is the column {name}, in" in run.err


def test_a_unit_that_is_assumed_and_unlikely_is_warned_of(convert):
    text = lines("time,qw,qx,qy,qz", np.c_[np.arange(50) * 10, wxyz(wander(50, 1))])
    assert "--time-unit" in convert(text, "--lowpass", 0.01).err
    assert "Warning" not in convert(text, "--lowpass", 0.01, "--time-unit", "s").err


def test_hours_minutes_seconds_and_milliseconds_are_one_time(convert):
    parts = [23, 23, 0], [59, 59, 0], [59, 59, 0], [800, 900, 200]
    text = with_a_gap("Hour,Minutes,Seconds,ms", *parts)
    assert close(convert(text, "--fill-gaps", 1).angles[:, 0], [0, 10, 40])
    run = convert(text, "--fill-gaps", 1, "--resample", 8, "--strict")
    assert close(run.angles[:, 0], [0, 12.5, 25, 37.5])
    expected = [[23, 59, 59, 800], [23, 59, 59, 925], [0, 0, 0, 50], [0, 0, 0, 175]]
    assert close(run.numbers("Hour", "Minutes", "Seconds", "ms"), expected)


@pytest.mark.parametrize(
    ("times", "last"),
    [
        (["23:59:59.8", "23:59:59.9", "00:00:00.2"], "00:00:00.200000"),
        (["9:00:00.0", "9:00:00.1", "9:00:00.4"], "09:00:00.400000"),
        (["0 days 00:00:00", "0 days 00:00:00.1", "0 days 00:00:00.4"], "0 days 00:00:00.400000"),
    ],
)
def test_times_of_day_and_since_the_start(convert, times, last):
    run = convert(with_a_gap("time", times), "--fill-gaps", 1, "--resample", 10, "--strict")
    assert close(run.angles[:, 0], [0, 10, 20, 30, 40]) and run.column("time")[-1] == last


@pytest.mark.parametrize("finer", ["Milliseconds", "device_time_ms"])
def test_a_clock_that_stalls_gives_way_to_one_that_rises(convert, finer):
    text = with_a_gap(f"timestamp,{finer}", ["2024-05-13 08:45:17"] * 4, [0, 10, 30, 40])
    assert close(convert(text, "--fill-gaps", 2, "--strict").angles[:, 0], [0, 10, 30, 40])


def test_a_clock_that_stalls_gives_way_to_the_stated_rate(convert):
    rows = np.c_[np.zeros(5), wxyz(about("z", np.arange(5)))]
    text = "// Update Rate: 100.0Hz\n" + lines(
        "SampleTimeFine\tQuat_q0\tQuat_q1\tQuat_q2\tQuat_q3", rows, "\t"
    )
    assert close(convert(text, "--velocity", "body").numbers("wz_deg_s"), 100, 1e-4)


def test_an_unnamed_index_of_durations(euler):
    columns = dict(zip(["qw", "qx", "qy", "qz"], wxyz(about("z", [0, 1, 2])).T, strict=True))
    columns["__index_level_0__"] = pa.array([0, 10, 20], pa.duration("ms"))
    parquet.write_table(pa.table(columns), "t.parquet")
    assert close(euler("convert", "t.parquet", "--velocity", "body").numbers("wz_deg_s"), 100)


def test_a_rate_that_even_times_contradict_is_warned_of(convert):
    text = lines("time,qw,qx,qy,qz", np.c_[np.arange(20) / 100, wxyz(about("z", np.arange(20)))])
    run = convert(text, "--velocity", "body", "--rate", 50)
    assert close(run.numbers("wz_deg_s"), 50) and "by time they come at 100 Hz" in run.err
    for options in (["--rate", 100], ["--rate", 50, "--time", "none"]):
        assert convert(text, "--velocity", "body", "--strict", *options).code == 0
