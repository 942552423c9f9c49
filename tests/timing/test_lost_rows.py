"""Clocks that wrap, lose packets, come in bursts or are implausible."""

import numpy as np
import pytest

from tests.support import about, close, lines, wxyz

TURNING = ("--velocity", "body")
TICKS = np.array([0, 1, 2, 4, 5, 8, 9, 10, 11, 12])


def take(header, columns, degrees):
    quats = wxyz(about("z", np.asarray(degrees, float)))
    rows = [[*cells, *quat] for *cells, quat in zip(*columns, quats, strict=True)]
    return lines(f"{header},qw,qx,qy,qz", rows)


def speeds(run):
    return run.numbers("wz_deg_s")[:, 0]


def sensor(ticks, first_packet=1, first_stamp=1_000_000, per_second=1e6, rate=60):
    """An Xsens export of a body that turns by 1° a frame."""
    packets = [str((first_packet + tick) % 2**16) for tick in ticks]
    stamps = [str((first_stamp + round(tick * per_second / rate)) % 2**32) for tick in ticks]
    body = take("PacketCounter,SampleTimeFine", [packets, stamps], ticks)
    return f"OutputRate: {rate}Hz\n{body}"


@pytest.mark.parametrize("size", [64, 1 << 20])
@pytest.mark.parametrize(
    "settings",
    [{}, {"per_second": 1e4}, {"first_stamp": 2**32 - 40_000}, {"first_packet": 2**16 - 3}],
    ids=["microseconds", "tenths of milliseconds", "stamps wrap", "packets wrap"],
)
@pytest.mark.parametrize("options", [(), ("--time", "SampleTimeFine")])
def test_lost_packets_leave_holes_in_the_clock(convert, block_bytes, size, settings, options):
    block_bytes(size)
    run = convert(sensor(TICKS, **settings), *TURNING, *options, "--strict")
    # Stamps of 0.1 ms are rounded by up to 0.6% of a frame.
    assert close(speeds(run), [60] * len(TICKS), 0.4 if settings.get("per_second") else 0.01)


@pytest.mark.parametrize("first", [7, 2**8 - 3, 2**16 - 3])
def test_a_packet_counter_alone_shows_them(convert, first):
    period = 2**8 if first < 2**8 else 2**16
    packets = [str((first + tick) % period) for tick in TICKS]
    text = "Sample rate: 60 Hz\n" + take("PacketCounter", [packets], TICKS)
    assert close(speeds(convert(text, *TURNING, "--strict")), [60] * len(TICKS), 0.01)


def test_resampling_keeps_the_length_of_a_take_with_lost_packets(convert):
    run = convert(sensor(TICKS), "--fill-gaps", 5, "--resample", 60)
    assert close(run.angles[:, 2], np.arange(13), 1e-3)
    stamps = run.numbers("SampleTimeFine")[:, 0]
    assert close(stamps, 1e6 + np.arange(13) * 1e6 / 60, 1)


def test_time_is_never_overruled_by_a_stated_rate(convert):
    text = "Sample rate: 100 Hz\n" + take("time", [np.arange(10) / 50], range(10))
    assert close(speeds(convert(text, *TURNING, "--time", "time")), [50] * 10, 0.01)


def test_counted_rows_are_checked_against_a_frame_column(convert):
    def warns(frames):
        text = take("frame", [map(str, frames)], frames)
        return "skips 3 numbers" in convert(text, *TURNING, "--rate", 60).err

    assert warns(TICKS) and not warns(np.arange(10))


def test_an_implausible_step_is_warned_of(convert):
    def stamped(first, step):
        stamps = [str(first + step * row) for row in range(10)]
        return convert(take("timestamp", [stamps], range(10)), *TURNING)

    assert "in the year 2128" in stamped(5 * 10**12, 10**7).err
    usual = stamped(1_700_000_000_000, 10)
    assert close(speeds(usual), [100] * 10, 0.01) and "Warning" not in usual.err


def test_a_unit_that_nothing_states_is_only_taken(convert):
    stamps = [str(133 * 10**15 + 100_000 * row) for row in range(10)]
    assert "taken as nanoseconds" in convert(take("timestamp", [stamps], range(10)), *TURNING).err
    assert "in nanoseconds" in convert(take("time_ns", [stamps], range(10)), *TURNING).err


def test_an_even_clock_beats_times_of_arrival(convert):
    rows = np.arange(60)
    arrivals = (rows // 2 + 1) * 0.05 + rows % 2 * 2e-5
    text = take("time,stamp", [arrivals, rows * 0.025], rows * 1.25)
    assert close(speeds(convert(text, *TURNING)), [50] * 60, 0.01)


def test_one_bad_date_is_named_by_its_line(convert):
    dates = [f"2016-12-31 23:59:{second}" for second in (57, 58, 59, 60)]
    assert convert(take("time", [dates], range(4)), *TURNING).refused("line 5")


@pytest.mark.parametrize("first_hour", [9, 22])
def test_midnight_is_followed_whenever_the_take_starts(convert, first_hour):
    times = [f"{(first_hour + hours) % 24:02}:00:00" for hours in range(18)]
    run = convert(take("time", [times], np.arange(18) * 3.6), *TURNING, "--time", "time")
    assert close(speeds(run), [0.001] * 18)


def test_a_zone_after_a_space(convert):
    times = [f"2019-01-05 10:00:00.{tenth}00 +0000" for tenth in range(5)]
    assert close(speeds(convert(take("time", [times], range(5)), *TURNING)), [10] * 5, 0.01)
