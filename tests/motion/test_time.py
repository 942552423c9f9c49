"""--resample and --velocity: worked answers, the time column's forms, and what cannot work."""

import json

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

from tests.support import about, close, from_angles, lines, noisy, quat_csv, wxyz

TURNING = wxyz(about("z", [0, 10, 20]))


def timed(header, *clocks, quats=TURNING):
    rows = [[*map(str, times), *q] for *times, q in zip(*clocks, quats, strict=True)]
    return lines(f"{header},qw,qx,qy,qz", rows)


def test_resampling_takes_the_short_way_over_the_seam(convert):
    text = quat_csv(from_angles("ZYX", [[170, 0, 0], [-170, 20, 0], [-150, 20, 30]]), rate=10)
    run = convert(text, "--resample", 25, "--order", "ZYX")
    assert run.column("time")[:2] == ["0.000000", "0.040000"] and len(run.angles) == 6
    assert close(
        run.angles[[1, 3]], [[177.8719, 7.9892, -0.8501], [-166.0547, 20.7879, 5.9549]], 1e-4
    )


@pytest.mark.parametrize(
    ("header", "times", "second", "options"),
    [
        ("time_ms", [1000, 1100, 1200], "1050", []),
        ("time_ms", [1000.5, 1100.5, 1200.5], "1050.500", []),
        (
            "time",
            ["1305031098.6659", "1305031098.7659", "1305031098.8659"],
            "1305031098.715900",
            [],
        ),
        (
            "timestamp",
            [1403715565407143169 + n * 10**8 for n in range(3)],
            "1403715565457143169",
            [],
        ),
        (
            "time",
            [f"2024-01-01T23:59:59.{n}+01:00" for n in (0, 1, 2)],
            "2024-01-01T22:59:59.050000Z",
            [],
        ),
        ("time", ["09:00:59.9", "09:01:00.000", "09:01:00.1"], "09:00:59.950000", []),
        ("time(100ns)", [0, 10**6, 2 * 10**6], "500000", []),
        ("timestamp", [7000, 107_000, 207_000], "57000", ["--rate", 10]),
        ("tick", [5, 15, 25], "10", ["--time", "tick", "--time-unit", "10ms", "--keep", "time"]),
    ],
)
def test_the_time_column_is_rewritten_in_its_own_unit(convert, header, times, second, options):
    run = convert(timed(header, times), "--resample", 20, *options)
    assert run.column(header)[1] == second and "Warning" not in run.err
    assert close(run.angles[:, 2], [0, 5, 10, 15, 20], 1e-4)


def test_seconds_and_nanoseconds_are_both_rewritten(convert):
    text = timed(
        "stamp.sec,stamp.nanosec",
        [1_700_000_000 + n for n in (0, 1, 1)],
        [900_000_001, 1, 100_000_001],
    )
    assert [row[:2] for row in convert(text, "--resample", 20).table[2:4]] == [
        ["1700000000", "950000001"],
        ["1700000001", "1"],
    ]


@pytest.mark.parametrize(
    ("kind", "rate", "new_kind", "step"),
    [
        (pa.int32(), 20, pa.int32(), 50),
        (pa.int64(), 30, pa.float64(), 100 / 3),
        (pa.timestamp("ms", "UTC"), 20, pa.timestamp("ms", "UTC"), 50),
        (pa.timestamp("ms"), 30, pa.timestamp("us"), 33_333),
        (pa.duration("ms"), 20, pa.duration("ms"), 50),
    ],
)
def test_typed_times_keep_their_type_where_it_is_fine_enough(euler, kind, rate, new_kind, step):
    columns = dict(zip(["qw", "qx", "qy", "qz"], TURNING.T, strict=True))
    labels = pa.array(["a", "b", "c"]).dictionary_encode()
    table = pa.table({"time_ms": pa.array([0, 100, 200], kind), "label": labels, **columns})
    parquet.write_table(table, "in.parquet")
    assert euler("convert", "in.parquet", "--resample", rate, "-o", "out.parquet").code == 0
    out = parquet.read_table("out.parquet")
    times = out["time_ms"].combine_chunks()
    assert times.type == new_kind and out["label"].to_pylist()[:2] == ["a", "a"]
    assert close((times.view(pa.int64()) if pa.types.is_temporal(kind) else times)[1].as_py(), step)
    assert json.loads(out.schema.metadata[b"euler"])["rate_hz"] == rate


def test_json_keeps_its_wrapper_round_the_new_rows(convert):
    records = [{"t": n / 10, "q": dict(zip("wxyz", q, strict=True))} for n, q in enumerate(TURNING)]
    run = convert(json.dumps({"who": "me", "frames": records}), "--resample", 20, name="take.json")
    document = json.loads(run.out)
    assert document["who"] == "me"
    assert close(
        [[r["t"], r["q"]["rz_deg"]] for r in document["frames"]], np.outer(range(5), [0.05, 5])
    )


def test_rounded_times_lose_no_row_and_widen_no_gap(convert):
    quats = wxyz(about("z", np.arange(240)))
    quats[100] = np.nan
    run = convert(timed("time", (np.arange(240) / 60).round(6), quats=quats), "--resample", 60)
    assert len(run.angles) == 240 and np.flatnonzero(np.isnan(run.angles[:, 0])).tolist() == [100]


@pytest.mark.parametrize(
    ("wobble_hz", "options", "aliases"),
    [
        (3, [30], False),
        (12, [30], False),
        (20, [30], True),
        (50, [30], True),
        (20, [30, "--lowpass", 12], False),
        (50, [240], False),
    ],
)
def test_aliasing_is_warned_of_where_it_happens(convert, wobble_hz, options, aliases):
    time = np.arange(700) / 120
    wobble = np.sin(2 * np.pi * wobble_hz * time) * np.exp(-((time - 4) ** 2))
    text = quat_csv(noisy(about("x", 60 * np.sin(4 * time) + 2 * wobble), 0.05, 0), rate=120)
    run = convert(text, "--resample", *options)
    assert ("Warning" in run.err) == aliases == ("alias" in run.err and "--lowpass 12" in run.err)


def test_a_hole_in_the_clock_is_warned_of(convert):
    text = timed("time", [0, 0.01, 0.02, 3], quats=wxyz(about("z", range(4))))
    assert "Warning: The clock skips up to 2.98 s" in convert(text, "--resample", 100).err


def test_the_velocity_of_a_steady_spin_about_a_tilted_axis(convert):
    text = quat_csv(about("x", [60]) * about("z", [0, 10, 20]), rate=10)
    body = convert(text, "--velocity", "body")
    assert body.header[4:] == ["wx_deg_s", "wy_deg_s", "wz_deg_s"]
    assert close(body.numbers(*body.header[4:]), [[0, 0, 100]] * 3)
    world = convert(text, "--velocity", "world", "--units", "rad", "--to", "quat")
    expected = np.radians([[0, -100 * np.sin(np.pi / 3), 50]] * 3)
    assert close(world.numbers("wx_rad_s", "wy_rad_s", "wz_rad_s"), expected, 1e-8)


def test_rows_are_counted_where_there_is_only_a_rate(convert):
    run = convert(
        lines("qw,qx,qy,qz", TURNING), "--rate", 10, "--resample", 20, "--velocity", "body"
    )
    assert close(run.numbers("rz_deg", "wz_deg_s"), np.c_[5 * np.arange(5), [100] * 5])


def test_repeated_times_are_warned_of_in_velocities(convert):
    assert "Warning: time repeats" in convert(timed("time", [0, 0, 0.1]), "--velocity", "body").err


@pytest.mark.parametrize("step", [["--resample", 10], ["--velocity", "body"]])
def test_clocks_that_cannot_work(convert, step):
    assert convert(lines("qw,qx,qy,qz", TURNING), *step).refused(
        "no time column", "--rate", step[0]
    )
    assert convert(timed("time", [0, 0.2, 0.1]), *step).refused("line 4", "goes back by 0.1 s")
    assert convert(timed("time", [0, "NA", 0.1]), *step).refused("line 3", "holds no time")


def test_a_wild_time_makes_no_endless_file(convert):
    assert convert(timed("time", [0, 0.1, 1e9]), "--resample", 100).refused("line 4", "--time-unit")


def test_new_poses_at_a_repeated_time_are_warned_of_but_repeated_rows_are_not(convert):
    times = [0, 0.1, 0.1, 0.2]
    moving = timed("time", times, quats=wxyz(about("z", [0, 10, 15, 20])))
    assert "Warning: time repeats the time before on 1 row" in convert(moving, "--resample", 20).err
    doubled = timed("time", times, quats=wxyz(about("z", [0, 10, 10, 20])))
    assert close(convert(doubled, "--resample", 20, "--strict").angles[:, 2], [0, 5, 10, 15, 20])


def test_milliseconds_are_not_blown_up_as_seconds(convert):
    text = timed("timestamp", range(0, 100, 10), quats=wxyz(about("z", range(10))))
    assert convert(text, "--resample", 200).refused("10 s apart", "--time-unit")
    assert len(convert(text, "--resample", 200, "--time-unit", "ms").angles) == 19


def test_the_advice_for_filtering_uneven_rows_works(convert):
    times = np.cumsum(np.tile([0.005, 0.01, 0.015], 30))
    text = timed("time", times, quats=wxyz(about("z", 20 * times)))
    assert convert(text, "--lowpass", 6).refused("Add --resample 99 ")
    run = convert(text, "--lowpass", 6, "--resample", 99, "--strict")
    assert close(run.angles[:, 2], 20 * run.numbers("time")[:, 0], 0.05)
