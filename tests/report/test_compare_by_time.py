import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation, Slerp

from euler_cli.report.compare import array_store, timeline
from euler_cli.streams import temporary
from tests.support import about, apart, close, from_angles, lines, noisy, wxyz

WORLD, BODY = from_angles("xyz", [[20, -35, 110]]), from_angles("xyz", [[-100, 15, 40]])
TIMES = np.arange(600) / 50


@pytest.fixture(autouse=True)
def _stored_in_short_stretches_on_disk(monkeypatch):
    monkeypatch.setattr(timeline, "_ROTATIONS_AT_A_TIME", 170)
    for module in (array_store, temporary):
        monkeypatch.setattr(module, "MOST_BYTES_IN_MEMORY", 2000)


def motion(times, seed=0):
    rng = np.random.default_rng(seed)
    waves = rng.uniform(0.5, 5, (3, 3)) * times[:, None, None] + rng.uniform(0, 6, (3, 3))
    return from_angles("xyz", 25 * np.sin(waves).sum(axis=2))


def timed(times, rotations, gaps=(), name="time"):
    quats = wxyz(rotations)
    quats[list(gaps)] = np.nan
    return lines(f"{name},qw,qx,qy,qz", [[t, *q] for t, q in zip(times, quats, strict=True)])


def figures(run):
    report = json.loads(run.out)
    return report, report["tracks"][0]


def turns_of(track):
    return [from_angles("xyz", [track[f"turn_{side}_deg"]]) for side in ("world", "body")]


def test_a_is_interpolated_at_the_times_of_b(compare):
    rng = np.random.default_rng(1)
    times_a = TIMES + rng.uniform(0, 0.01, 600)
    times_b = np.arange(3, 15, 1 / 37)
    a, b = motion(times_a), noisy(motion(times_b), 1, 2)
    run = compare(timed(times_a, a, [300, 301]), timed(times_b, b, [5]), "--by", "time", "--json")
    usable = (times_b <= times_a[-1]) & ~((times_b > times_a[299]) & (times_b < times_a[302]))
    usable[5] = False
    errors = apart(Slerp(times_a, a)(times_b[usable]), b[usable])
    _, track = figures(run)
    got = [track[f"{name}_deg"] for name in ("mean", "median", "rms", "largest")]
    assert close(got, [errors.mean(), np.median(errors), np.sqrt(np.mean(errors**2)), errors.max()])
    assert track["compared"] == usable.sum()
    assert track["worst_row"] == np.flatnonzero(usable)[errors.argmax()] + 1


def test_one_motion_logged_from_two_starts_with_gaps_and_a_dropout(compare):
    logged = np.r_[0:200, 300:600]
    a = timed(TIMES[logged], motion(TIMES)[logged], [50])
    run = compare(a, timed(TIMES[7:], motion(TIMES[7:])), "--by", "time", "--json")
    assert (run.code, run.err, figures(run)[1]["compared"]) == (0, "", 600 - 7 - 100 - 1)


def test_clocks_far_from_zero_lose_no_digits(compare):
    nanoseconds = [str(1_700_000_000_123_456_789 + 1000 * row) for row in range(50)]
    spin = about("z", 10.0 * np.arange(50))
    a, b = timed(nanoseconds, spin, name="t_ns"), timed(np.arange(50), spin, name="t_us")
    assert compare(a, b, "--lag", "-1700000000.123456789").code == 0
    assert compare(a, b, "--lag", "-1700000000.123456").code == 1


@pytest.mark.parametrize(
    ("name", "scale", "options"),
    [
        ("time", 1000, "--time-unit ms"),
        ("time", 1000, "--time-unit s --time-unit ms"),
        ("time", 1000, "--time-unit-b ms"),
        ("when", 1, "--time when"),
        ("frame", 25, "--rate 25"),
    ],
)
def test_a_clock_option_goes_to_the_file_that_needs_it(compare, name, scale, options):
    b = timed(TIMES[::2] * scale, motion(TIMES[::2]), name=name)
    run = compare(timed(TIMES, motion(TIMES)), b, "--by", "time", *options.split())
    assert (run.code, run.err) == (0, "") and "times of 300 rows" in run.out


def test_what_cannot_work_is_refused(compare):
    a = timed(TIMES, motion(TIMES))

    def refused(times, *phrases, name="time"):
        run = compare(a, timed(times, motion(TIMES), name=name), "--by", "time")
        return run.refused("b.csv", *phrases, code=2)

    assert refused(TIMES + 100, "do not overlap", "from 100 s to 111.98 s", "--align")
    assert refused(TIMES, "no time column", "--rate", name="frame")
    assert refused(np.r_[TIMES[:400], TIMES[:200]], "line 402", "goes back by 7.98 s", "--group-by")
    assert refused(np.repeat(TIMES[:300], 2), "line 3", "--group-by")
    assert compare(a, "time,qw,qx,qy,qz\n", "--by", "time").refused("b.csv", code=2)
    assert compare(a, a, "--lag", "soon").refused("--lag", code=2)
    assert compare(a, a, "--lag", "1", "--by", "row").refused("--lag", code=2)


def test_a_few_repeated_or_missing_times_are_left_out_with_a_warning(compare):
    times = TIMES.copy()
    times[[100, 400]] = times[99], np.nan
    text = timed(times, motion(TIMES))
    run = compare(text, text, "--by", "time")
    assert run.code == 0 and "first at line 102" in run.err and "1 row with no time" in run.err


@pytest.mark.parametrize("options", ["", "--by time"])
def test_groups_are_kept_apart_however_they_are_interleaved(compare, options):
    bodies = {"hip": wxyz(motion(TIMES, 1)), "knee": wxyz(motion(TIMES, 2))}
    rows = [[t, body, *bodies[body][n]] for n, t in enumerate(TIMES) for body in bodies]
    header = "time,body,qw,qx,qy,qz"
    a, b = lines(header, rows), lines(header, rows[1::2] + rows[::2])
    run = compare(a, b, "--group-by", "body", "--json", *options.split())
    pairs = [(track["a"], track["b"], track["compared"]) for track in figures(run)[0]["tracks"]]
    assert run.code == 0 and pairs == [("hip", "hip", 600), ("knee", "knee", 600)]
    if options:
        names = ",".join(f"{body}_q{axis}" for body in ("knee", "hip") for axis in "wxyz")
        wide = lines(f"time,{names}", np.c_[TIMES, bodies["knee"], bodies["hip"]])
        assert compare(a, wide, "--group-by", "body", "--by", "time").code == 0


def test_aligning_files_without_a_clock(compare):
    optical = from_angles("xyz", [[0, 0, 0], [0, 0, 40], [0, 30, 0], [50, 0, 0]])
    imu = about("z", [25]) * optical * about("x", [90])
    run = compare(*(lines("qw,qx,qy,qz", wxyz(each)) for each in (optical, imu)), "--align")
    assert (run.code, run.err) == (0, "")
    assert "  --turn-world 0,0,25 --turn-body 90,0,0\n" in run.out and "--lag" not in run.out


@pytest.mark.parametrize("lag", [0.0, -0.013, 1234.5678])
def test_an_exact_copy_gives_its_lag_and_turns_exactly(compare, lag):
    times = np.arange(2, 11, 1 / 30)
    copy = WORLD * Slerp(TIMES, motion(TIMES))(times) * BODY
    run = compare(timed(TIMES, motion(TIMES)), timed(times + lag, copy), "--align", "--json")
    report, track = figures(run)
    world, body = turns_of(track)
    assert (run.code, run.err, report["lag_s"]) == (0, "", lag)
    assert apart(world, WORLD) < 2e-4 and apart(body, BODY) < 2e-4


@pytest.mark.parametrize("seed", range(3))
def test_noisy_recordings_with_gaps_at_different_rates(compare, seed):
    rng = np.random.default_rng(seed)
    times, lag = np.arange(3, 16, 1 / rng.choice([30, 50, 120])), rng.uniform(-100, 100)
    a = timed(TIMES, noisy(motion(TIMES, seed), 0.5, 1), range(200, 230))
    optical = noisy(WORLD * motion(times, seed) * BODY, 0.2, 2)
    b = timed(times + lag, optical, np.flatnonzero(rng.random(len(times)) < 0.05))
    run = compare(a, b, "--align", "--tolerance", 3, "--json")
    report, track = figures(run)
    world, body = turns_of(track)
    assert (run.code, run.err) == (0, "") and abs(report["lag_s"] - lag) < 0.1 / 50
    assert apart(world, WORLD) < 0.3 and apart(body, BODY) < 0.3 and track["rms_deg"] < 1


def test_what_is_printed_can_be_given_back(compare, euler):
    header = "time," + ",".join(
        f"{name}_q{axis}" for name in ("hip", "left knee") for axis in "wxyz"
    )
    hip, knee = motion(TIMES, 1), motion(TIMES, 2)
    a = lines(header, np.c_[TIMES, wxyz(hip), wxyz(knee)])
    b = lines(header, np.c_[TIMES - 7.25, wxyz(WORLD * hip * BODY), wxyz(BODY * knee * WORLD)])
    shown = compare(a, b, "--align").out.splitlines()
    lag, *turns = (shlex.split(line) for line in shown if line.startswith("  --"))
    assert lag == ["--lag", "-7.25"]
    assert euler("convert", "a.csv", *turns[0], *turns[1], "--to", "quat", "-o", "c.csv").code == 0
    assert euler("compare", "c.csv", "b.csv", *lag, "--strict").code == 0
    assert compare(a, b, *turns[0], *turns[1], *lag, "--resample", 50).code == 0


def test_the_turns_are_the_least_squares_ones(compare):
    a = motion(TIMES[:100])
    b = noisy(WORLD * a * BODY, 5, 0)
    _, track = figures(
        compare(timed(TIMES[:100], a), timed(TIMES[:100], b), "--align", "--lag", 0, "--json")
    )

    def cost(x):
        turned = Rotation.from_rotvec(x[:3]) * a * Rotation.from_rotvec(x[3:])
        return np.sum((turned.as_matrix() - b.as_matrix()) ** 2)

    best = minimize(cost, np.r_[WORLD.as_rotvec()[0], BODY.as_rotvec()[0]]).x
    for found, expected in zip(turns_of(track), (best[:3], best[3:]), strict=True):
        assert apart(found, Rotation.from_rotvec(expected)) < 0.01


@pytest.mark.parametrize("body", [[0, 0, 0], [180, 0, 0], [30, 90, 0]])
def test_motion_about_one_axis_cannot_fix_both_turns(compare, body):
    hinge = about("z", motion(TIMES).as_rotvec(degrees=True)[:, 0])
    turned = WORLD * hinge * from_angles("xyz", [body])
    run = compare(timed(TIMES, hinge), timed(TIMES + 0.5, turned), "--align", "--json")
    report, track = figures(run)
    world, found = turns_of(track)
    assert run.code == 0 and "cannot fix both" in run.err and not track["turns_are_unique"]
    assert report["lag_s"] == 0.5 and apart(world * hinge * found, turned).max() < 1e-3
    assert any(body) or track["turn_body_deg"] == [0, 0, 0]


def test_a_lag_that_the_motion_cannot_show_is_warned_of(compare):
    spin = timed(TIMES, about("z", 40 * TIMES))
    assert "lag was taken as 0" in compare(spin, spin, "--align").err
    swing = timed(TIMES, motion(np.sin(np.pi * TIMES) + np.sin(2 * np.pi * TIMES + 1)))
    run = compare(swing, swing, "--align")
    assert run.code == 0 and "The motion repeats" in run.err and "--lag 0\n" in run.out


def test_a_lag_between_unrelated_or_noisy_steady_motions_is_not_trusted(compare):
    unrelated = (timed(TIMES, motion(TIMES, seed)) for seed in (1, 2))
    assert "--lag SECONDS" in compare(*unrelated, "--align").err
    still = (timed(TIMES, noisy(about("z", 0 * TIMES), 0.2, seed)) for seed in (1, 2))
    assert "The lag is a guess" in compare(*still, "--align").err
    spins = (timed(TIMES, noisy(about("z", 40 * TIMES), 0.2, seed)) for seed in (1, 2))
    assert "is steady" in compare(*spins, "--align").err


def test_an_inverse_is_named_when_aligning(compare):
    b = timed(TIMES + 3.21, (WORLD * motion(TIMES) * BODY).inv())
    run = compare(timed(TIMES, motion(TIMES)), b, "--align")
    assert run.code == 1 and "Add --invert" in run.out
    assert compare(timed(TIMES, motion(TIMES)), b, "--align", "--invert").code == 0


def test_a_rate_given_once_is_for_the_clock_that_stalls(euler):
    angles = np.arange(40.0)
    header = "time,qw,qx,qy,qz"
    Path("a.csv").write_text(lines(header, np.c_[angles // 20, wxyz(about("z", angles))]))
    Path("b.csv").write_text(lines(header, np.c_[angles / 20, wxyz(about("z", angles))][::2]))
    run = euler("compare", "a.csv", "b.csv", "--by", "time", "--rate", 20, "--strict")
    assert run.code == 0 and "Same rotations" in run.out
