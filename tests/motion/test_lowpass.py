"""The filter on fast spins, long takes and wild data. Its response is in test_steps.py."""

import numpy as np
import pytest
from scipy import signal
from scipy.spatial.transform import Rotation

from euler_cli import to_euler
from euler_cli.motion.steps import lowpass
from tests.support import about, apart, close, from_angles, lines, noisy, quat_csv, wander, wxyz

RATE = 240
TIME = np.arange(3000) / RATE


def filtered(rotations, cutoff, rate=RATE):
    return from_angles(
        "xyz", to_euler(wxyz(rotations), quat_order="wxyz", lowpass=cutoff, rate=rate)
    )


def by_scipy(values, cutoff, rate):
    """Rows of numbers, reflected at both ends, and filtered to be 3 dB down at the cutoff."""
    widened = np.arctan(np.tan(np.pi * cutoff / rate) / (np.sqrt(2) - 1) ** 0.25) * 2 / np.pi
    sections = signal.butter(2, widened, output="sos")
    return signal.sosfiltfilt(sections, values, axis=0, padlen=len(values) - 1)


@pytest.mark.parametrize("axis", "zx")
@pytest.mark.parametrize(
    ("turns", "wobble_hz", "cutoff", "left"),
    [(5, 2.5, 1, 0.15), (20, 10, 6, 0.6), (100, 30, 6, 0.02), (1, 2.5, 1, 0.2), (1.7, 2.5, 1, 0.6)],
)
def test_a_wobble_on_a_fast_spin_is_damped(axis, turns, wobble_hz, cutoff, left):
    spin = Rotation.random(1, 0) * about("z", 360 * turns * TIME)
    wobbling = spin * about(axis, 2 * np.sin(2 * np.pi * wobble_hz * TIME))
    errors = apart(filtered(wobbling, cutoff), spin)
    assert errors[600:-600].max() < left and errors.max() < 2.05


def test_slow_motion_on_a_fast_spin_is_kept():
    steering = about("x", 30 * np.sin(TIME)) * about("z", 7200 * TIME + 90 * np.sin(TIME))
    assert apart(filtered(steering, 4), steering)[300:-300].max() < 0.01


def test_a_glitch_is_not_spread_into_a_whole_turn():
    turns = np.r_[np.zeros(200), 100, 250, np.zeros(200)]
    assert np.degrees(filtered(about("x", turns), 6).magnitude()).max() < 3


def test_what_is_too_wild_to_filter_is_refused(convert):
    run = convert(quat_csv(Rotation.random(500, 0)), "--lowpass", 1)
    assert run.refused("line", "too wildly", "--despike") and not run.data


def test_averaging_far_different_poses_brings_a_warning(convert):
    quats = wxyz(about("z", np.zeros(200)))
    quats[100:112] = wxyz(Rotation.random(12, 0))
    assert "Warning: On" in convert(quat_csv(quats), "--lowpass", 6).err
    assert "Warning" not in convert(quat_csv(quats), "--lowpass", 6, "--despike", 15).err


@pytest.mark.parametrize("spin", [0, 40])
@pytest.mark.parametrize("cutoff", [8, 49])
def test_windows_leave_no_seams(monkeypatch, cutoff, spin):
    quats = wxyz(noisy(wander(4000, 2) * about("z", spin * np.arange(4000)), 1, 0))
    quats[[700, 702, 1024, 1027, 3070]] = np.nan
    options = {"quat_order": "wxyz", "lowpass": cutoff, "rate": 100, "smooth": True}
    whole = to_euler(quats, **options)
    monkeypatch.setattr(lowpass, "WINDOW_ROWS", 256)
    assert close(to_euler(quats, **options), whole, 1e-8)


def test_groups_and_positions_through_the_disk(convert, block_bytes, monkeypatch):
    rng = np.random.default_rng(0)
    rates, bodies = {"a": 100, "b": 50}, {"a": wander(500, 1, 2), "b": wander(250, 2, 2)}
    places = {name: rng.normal(size=(len(body), 3)) for name, body in bodies.items()}
    rows = [
        [n / rates[name], name, *places[name][n], *quat]
        for name, body in bodies.items()
        for n, quat in enumerate(wxyz(body))
    ]
    text = lines("time,who,tx,ty,tz,qw,qx,qy,qz", sorted(rows))
    options = ["--lowpass", 5, "--group-by", "who", "--positions", "--precision", "full"]
    monkeypatch.setattr(lowpass, "WINDOW_ROWS", 100)
    monkeypatch.setattr(lowpass, "WAITING_CELLS", 50)
    run = convert(text, *options)
    assert "50 to 100 Hz" in run.err
    names = np.array(run.column("who"))
    positions = np.array([row[2:5] for row in run.table[1:]], float)
    for name, body in bodies.items():
        assert close(positions[names == name], by_scipy(places[name], 5, rates[name]), 1e-6)
        quats = body.as_quat()
        quats[1:] *= np.cumprod(np.sign((quats[1:] * quats[:-1]).sum(axis=1)))[:, None]
        expected = Rotation.from_quat(by_scipy(quats, 5, rates[name]))
        assert apart(from_angles("xyz", run.angles[names == name]), expected)[70:-70].max() < 1e-6
    block_bytes(3000)
    assert convert(text, *options).data == run.data


def test_a_step_back_in_rows_that_wait_on_disk_is_found(convert, block_bytes, monkeypatch):
    monkeypatch.setattr(lowpass, "WINDOW_ROWS", 100)
    monkeypatch.setattr(lowpass, "WAITING_CELLS", 50)
    block_bytes(3000)
    times = np.arange(400) / 100 - (np.arange(400) >= 300)
    run = convert(lines("time,qw,qx,qy,qz", np.c_[times, wxyz(wander(400, 1))]), "--lowpass", 5)
    assert run.refused("data row 301", "-0.99 s") and not run.data


FULL = ("--to", "quat", "--precision", "full")
QUAT = ("qw", "qx", "qy", "qz")


def timed(times, rotations):
    return lines("time,qw,qx,qy,qz", np.c_[times, wxyz(rotations)])


@pytest.mark.parametrize("window", [100, 10_000])
def test_each_side_of_a_hole_is_filtered_as_beside_a_gap(convert, monkeypatch, window):
    monkeypatch.setattr(lowpass, "WINDOW_ROWS", window)
    body, rows = noisy(wander(600, 1, 2), 1, 0), np.arange(600)
    is_lost = np.isin(rows, [200, 201, 202, 203, 204, 400, 401])
    run = convert(timed(rows[~is_lost] / 100, body[~is_lost]), "--lowpass", 6, "--strict")
    sides = [filtered(body[side], 6, 100) for side in np.s_[:200, 205:400, 402:]]
    assert apart(from_angles("xyz", run.angles), Rotation.concatenate(sides)).max() < 1e-4
    assert "Each side of 2 holes" in run.err


def test_one_dropped_frame_is_no_hole_and_bursts_are_not_even(convert):
    body = wander(400, 1, 2)
    dropped = convert(timed(np.delete(np.arange(401), 200) / 100, body), "--lowpass", 6)
    assert dropped.code == 0 and "hole" not in dropped.err
    bursts = np.cumsum(np.tile([0.037, 0.001, 0.001, 0.001], 100))
    assert convert(timed(bursts, body), "--lowpass", 6).refused("--resample 101 ")


@pytest.mark.parametrize(("hz", "gain"), [(0.5, 1), (5, np.sqrt(0.5)), (30, 0)])
def test_uneven_rows_are_filtered_by_their_times(convert, monkeypatch, hz, gain):
    # The rate halves midway, so a filter that counted rows would have another cutoff on each side.
    steps = np.random.default_rng(0).uniform(0.001, 0.003, 2000) * np.repeat([1, 2], 1000)
    times = np.cumsum(steps)
    wave = 2 * np.sin(2 * np.pi * hz * times)
    text = lines(
        "time,tx,ty,tz,qw,qx,qy,qz", np.c_[times, wave, wave, wave, wxyz(about("x", wave))]
    )
    options = ["--lowpass", 5, "--resample", 50, "--positions", "--precision", "full", "--strict"]
    run = convert(text, *options)
    expected = 2 * gain * np.sin(2 * np.pi * hz * run.numbers("time"))
    assert close((run.numbers("rx_deg", "tx") - expected)[30:-30], 0, 0.03)
    monkeypatch.setattr(lowpass, "WINDOW_ROWS", 100)
    assert close(convert(text, *options).angles, run.angles, 1e-9)


def test_uneven_rows_are_not_filtered_across_a_dropout(convert):
    times = np.cumsum(np.tile([0.005, 0.01, 0.015, 0], 50)) + (np.arange(200) >= 100)
    run = convert(timed(times, about("z", 40.0 * (times > 1))), "--lowpass", 3, "--resample", 100)
    new_times, turns = run.numbers("time", "rz_deg").T
    assert close(turns[new_times < 0.75], 0) and close(turns[new_times > 1.76], 40)


@pytest.mark.parametrize("window", [70, 10_000])
def test_short_groups_come_out_as_each_does_alone(convert, block_bytes, monkeypatch, window):
    rng, header = np.random.default_rng(0), "time,who,qw,qx,qy,qz"
    takes = {}
    for number, length in enumerate([1, 2, 3, 30, 30, 30, 30, 31, 90, 30, 5]):
        spin = about("z", (170 if number == 4 else 1) * np.arange(length))
        quats = wxyz(noisy(wander(length, number) * spin, 1, number))
        quats[12:13] *= np.nan if number == 5 else -1
        times = rng.uniform(0, 0.1) + np.arange(length) / (100, 99.9, 60)[number % 3]
        takes[f"n{number}"] = [[t, f"n{number}", *q] for t, q in zip(times, quats, strict=True)]
    alone = {
        name: convert(lines(header, rows), "--lowpass", 8, *FULL).numbers(*QUAT)
        for name, rows in takes.items()
    }
    monkeypatch.setattr(lowpass, "WINDOW_ROWS", window)
    block_bytes(3000)
    text = lines(header, sorted(row for rows in takes.values() for row in rows))
    run = convert(text, "--lowpass", 8, "--group-by", "who", *FULL)
    names = np.array(run.column("who"))
    for name, expected in alone.items():
        assert close(run.numbers(*QUAT)[names == name], expected, 1e-12)
    assert "60 to 100 Hz" in run.err and "3 rows lay in stretches too short" in run.err
