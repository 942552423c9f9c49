"""The steps that change the motion, against SciPy or a motion whose answer is known."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from tests.support import POSES, about, apart, close, from_angles, lines, quat_csv, wander, wxyz

TIME = np.arange(1200) / 100


def poses(run, track=0):
    return from_angles("xyz", run.angles[:, 3 * track : 3 * track + 3])


def timed(times, quats, name="time"):
    return lines(f"{name},qw,qx,qy,qz", [[t, *q] for t, q in zip(times, quats, strict=True)])


def test_invert(convert):
    assert apart(poses(convert(quat_csv(POSES), "--invert")), POSES.inv()).max() < 1e-5


def test_axes(convert):
    turned, mirrored = (
        np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]]),
        np.array([[0, 0, 1], [-1, 0, 0], [0, 1, 0]]),
    )
    matrices = POSES.as_matrix()
    for options, expected in {
        "--axes x,-z,y": turned @ matrices @ turned.T,
        "--world-axes x,-z,y": turned @ matrices,
        "--body-axes x,-z,y": matrices @ turned.T,
        "--axes z,-x,y": mirrored @ matrices @ mirrored.T,
        "--world-axes z,-x,y --body-axes x,y,-z --invert": mirrored
        @ POSES.inv().as_matrix()
        @ np.diag([1, 1, -1]),
    }.items():
        run = convert(quat_csv(POSES), *options.split())
        assert apart(poses(run), Rotation.from_matrix(expected)).max() < 1e-5
    assert convert(quat_csv(POSES), "--world-axes", "x,y,-z").refused("handedness", code=2)
    assert convert(quat_csv(POSES), "--axes", "x,x,y").refused("--axes", code=2)


def test_a_joint_is_a_gap_where_either_side_is(convert):
    parent, bend = Rotation.random(6, 0), Rotation.random(6, 1)
    quats = np.c_[wxyz(parent), -wxyz(parent * bend)]
    quats[4, :4] = quats[5, 4:] = np.nan
    text = lines("a_qw,a_qx,a_qy,a_qz,b_qw,b_qx,b_qy,b_qz", quats)
    knee = convert(text, "--joint", "knee", "a", "b").angles[:, 6:]
    assert close(knee[:4], bend[:4].as_euler("xyz", degrees=True)) and np.isnan(knee[4:]).all()
    assert convert(text, "--joint", "knee", "a", "c").refused("'c'", "a, b")
    assert convert(text, "--joint", "a", "a", "b").refused("already")


def test_zero_uses_the_mean_of_the_first_tracked_rows(convert):
    rotations = wander(50, 0)
    quats = wxyz(rotations) * np.resize([1, -1, -1], 50)[:, None]
    run = convert(quat_csv(np.r_[np.full((3, 4), np.nan), quats]), "--zero", 10)
    assert (
        apart(from_angles("xyz", run.angles[3:]), rotations[:10].mean().inv() * rotations).max()
        < 1e-5
    )
    run = convert(quat_csv(quats), "--zero", 99)
    assert (
        apart(poses(run), rotations.mean().inv() * rotations).max() < 1e-5
        and "fewer rows" in run.err
    )


def test_short_gaps_are_slerped_by_time_and_none_extrapolated(convert):
    times = np.cumsum(np.random.default_rng(0).uniform(0.5, 2, 20))
    rotations = wander(20, 2)
    quats = wxyz(rotations) * np.resize([1, -1], 20)[:, None]
    short, left = [3, 6, 7, 8], [0, 11, 12, 13, 14, 19]
    quats[short + left] = np.nan
    known = np.isfinite(quats[:, 0])
    for text, clock in ((timed(times, quats), times), (lines("qw,qx,qy,qz", quats), np.arange(20))):
        run = convert(text, "--fill-gaps", 3)
        expected = Slerp(clock[known], rotations[known])(clock[short])
        assert apart(from_angles("xyz", run.angles[short]), expected).max() < 1e-5
        assert np.flatnonzero(np.isnan(run.angles[:, 0])).tolist() == left
        assert "4 gaps filled" in run.err and "6 gaps kept" in run.err


def test_gaps_are_filled_by_dates(convert):
    dates = [f"2024-01-01T00:00:0{second}Z" for second in (0, 1, 4)]
    quats = wxyz(about("x", [0, 0, 40])) * [[1], [np.nan], [1]]
    assert close(convert(timed(dates, quats), "--fill-gaps", 1).angles[:, 0], [0, 10, 40])


@pytest.mark.parametrize("cutoff", [2, 6, 30])
def test_the_filter_is_3_db_down_at_the_cutoff_with_no_lag(convert, cutoff):
    wave = np.sin(2 * np.pi * cutoff * TIME)
    quats = wxyz(about("x", wave)) * np.resize([1, -1, 1], 1200)[:, None]
    filtered = convert(quat_csv(quats), "--lowpass", cutoff).angles[:, 0]
    assert close(filtered[200:-200], wave[200:-200] / np.sqrt(2), 1e-3)


def test_the_filter_keeps_slow_motion_and_removes_fast(convert):
    slow = 170 + 40 * np.sin(TIME)
    shaking = slow + 2 * np.sin(2 * np.pi * 40 * TIME)
    filtered = convert(quat_csv(about("z", shaking)), "--lowpass", 5, "--smooth").angles[:, 2]
    assert close(filtered[50:-50], slow[50:-50], 0.01)


def test_stretches_are_filtered_apart_however_short(convert):
    spin = Rotation.random(1, 0) * about("y", 3 * np.arange(60))
    quats = wxyz(spin)
    quats[30:] = wxyz(about("x", [90]) * spin[30:])
    truth = Rotation.from_quat(np.roll(quats, -1, axis=1))
    lost = np.isin(np.arange(60), [1, 4, 8, 14, 29])
    run = convert(quat_csv(np.where(lost[:, None], np.nan, quats)), "--lowpass", 4)
    assert apart(from_angles("xyz", run.angles[~lost]), truth[~lost]).max() < 1e-3
    assert np.isnan(run.angles[lost]).all() and "3 rows lay in stretches too short" in run.err


def test_the_rate_comes_from_the_header_the_clock_or_the_option(convert):
    quats = wxyz(wander(300, 1))
    expected = convert(quat_csv(quats), "--lowpass", 6).angles
    rows = np.arange(300)
    for text, options in [
        (lines("// Sample rate: 100 Hz\nqw,qx,qy,qz", quats), []),
        (lines("qw,qx,qy,qz", quats), ["--rate", 100]),
        (timed(rows * 10, quats, "time_ms"), []),
        (timed([str(1403715565407143168 + 10**7 * int(n)) for n in rows], quats, "timestamp"), []),
        (timed(rows**2, quats), ["--rate", 100]),
    ]:
        assert close(convert(text, "--lowpass", 6, *options).angles, expected, 1e-4)


def test_what_the_filter_refuses(convert):
    quats = wxyz(wander(300, 1))
    assert convert(quat_csv(quats), "--lowpass", 50).refused("half the rate", "100 Hz")
    assert convert(lines("qw,qx,qy,qz", quats), "--lowpass", 5).refused("--rate")
    jittery = np.cumsum(np.random.default_rng(0).uniform(0.002, 0.02, 300))
    assert convert(timed(jittery, quats), "--lowpass", 5).refused("too uneven", "--rate")
    restarted = TIME[:300] - (np.arange(300) >= 100)
    for more in ([], ["--resample", 50]):
        assert convert(timed(restarted, quats), "--lowpass", 5, *more).refused("line 102", "-0.99")
    rounded = np.round(np.arange(300) / 120, 3)
    assert convert(timed(rounded, quats), "--lowpass", 5).code == 0
