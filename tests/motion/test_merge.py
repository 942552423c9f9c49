"""--merge: files, sections and groups side by side, joined by their clocks."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy.spatial.transform import Slerp

from euler_cli import EulerError, convert_file, convert_frame
from sample_data.make_samples import imu_joint_angles
from tests.support import SAMPLES, about, apart, close, from_angles, lines, spawn, wander, wxyz

KNEE = ("--joint", "knee", "thigh", "shank")
BOTH = ("thigh.csv", "shank.csv", "--merge")
IMU = SAMPLES / "imu"
GAIT = ["--merge", "--still-from", IMU / "standing", "--zero-heading", "Pelvis*=z", "--calibrate"]
GAIT += ["--isb", "right-knee", "RThigh*", "RShank*", "--isb", "left-knee", "LThigh*", "LShank*"]


def write(name, times, degrees, clock="time", above=""):
    """A sensor that turns about y. NaN degrees are a gap."""
    degrees = np.broadcast_to(np.array(degrees, float), len(times))
    quats = wxyz(about("y", np.nan_to_num(degrees)))
    quats[np.isnan(degrees)] = np.nan
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(above + lines(f"{clock},qw,qx,qy,qz", np.c_[times, quats]))


def bend(run, track="knee"):
    return run.numbers(f"{track}_ry_deg")[:, 0]


def tracks(run):
    return [name.removesuffix("_rx_deg") for name in run.header if name.endswith("_rx_deg")]


@pytest.fixture
def leg():
    """The thigh starts before the shank, which ends after it."""
    write("thigh.csv", [-0.005, 0.005, 0.015], [0, 5, 10])
    write("shank.csv", [0, 0.02], [20, 40])


def test_the_worked_knee(euler, leg):
    run = euler("convert", *BOTH, *KNEE, "--strict")
    assert run.column("time") == ["0.005", "0.015"]
    assert close(bend(run), [20, 25])
    assert "overlap for 0.015 s; left out 1 row of thigh, 1 row of shank" in run.err


def test_rows_and_other_columns_are_the_first_parts(euler, leg):
    Path("shank.csv").write_text("qw,qx,qy,qz,note,time\n1,0,0,0,a,0.005\n1,0,0,0,b,0.010\n")
    run = euler("convert", "shank.csv", "thigh.csv", "--merge", "--time", "time")
    assert run.header[:2] == ["note", "time"] and len(run.header) == 8
    assert (run.column("note"), run.column("time")) == (["a", "b"], ["0.005", "0.010"])
    assert close(bend(run, "thigh"), [5, 7.5])


@pytest.mark.parametrize("size", [700, 10**6])
def test_three_rates_against_scipy(euler, block_bytes, monkeypatch, size):
    block_bytes(size)
    monkeypatch.setattr("euler_cli.motion.parts.timeline._CHUNK_ROWS", 23)
    monkeypatch.setattr("euler_cli.motion.parts.merging._BATCH_ROTATIONS", 20)
    rng, motions = np.random.default_rng(1), {}
    for seed, (name, rows) in enumerate({"a": 150, "b": 60, "c": 700}.items()):
        times = (np.arange(rows) + rng.uniform(-0.3, 0.3, rows)) / rows + seed / 20
        motions[name] = times, wander(rows, seed)
        signed = wxyz(motions[name][1]) * rng.choice([1, -1], (rows, 1))
        Path(f"{name}.csv").write_text(lines("time,qw,qx,qy,qz", np.c_[times, signed]))
    run = euler("convert", "?.csv", "--merge", "--precision", "full")
    times = motions["a"][0][motions["a"][0] >= motions["c"][0][0]]
    assert close(run.numbers("time")[:, 0], times, 0)
    for name, motion in motions.items():
        found = from_angles("xyz", run.numbers(*(f"{name}_r{axis}_deg" for axis in "xyz")))
        assert apart(found, Slerp(*motion)(times)).max() < 1e-9


def test_nothing_is_made_up_across_a_gap_or_a_dropout(euler):
    write("thigh.csv", [0.005, 0.015, 0.025, 0.03, 0.2, 0.505, 0.53], 0)
    times = [0, 0.01, 0.02, 0.03, 0.04, 0.5, 0.51, 0.55]
    write("shank.csv", times, [0, 10, np.nan, 30, 40, 50, 60, 80])
    run = euler("convert", *BOTH, *KNEE)
    assert close(bend(run), [5, np.nan, np.nan, 30, np.nan, 55, 70])


def test_clocks_in_other_units_since_1970_are_joined_exactly(euler):
    start = 1_700_000_000
    quats = wxyz(about("y", [20, 40]))
    rows = [[str(start * 10**9 + n), *q] for n, q in zip((0, 20_000_000), quats, strict=True)]
    Path("shank.csv").write_text(lines("time_ns,qw,qx,qy,qz", rows))
    write("thigh.csv", [start * 1000 + 5, start * 1000 + 15], 10, "time_ms")
    assert close(bend(euler("convert", *BOTH, *KNEE, "--strict")), [15, 25])


def test_clocks_that_do_not_overlap_are_refused(euler):
    write("thigh.csv", [0, 0.01], 10)
    write("shank.csv", [5, 5.01], [20, 40])
    run = euler("convert", *BOTH, "-o", "out.csv")
    assert run.refused("shank.csv starts 4.99 s after thigh.csv ends", "--time none", "--stack")
    assert not Path("out.csv").exists()
    assert close(bend(euler("convert", *BOTH, *KNEE, "--time", "none", "--strict")), [10, 30])


def test_pairing_by_row_needs_equal_lengths_and_must_be_asked_for(euler, leg):
    assert euler("convert", *BOTH, "--time", "none").refused("has 3 rows", "shank.csv has 2")
    Path("shank.csv").write_text("qw,qx,qy,qz\n" + "1,0,0,0\n" * 3)
    assert euler("convert", *BOTH).refused("shank.csv has no clock", "--time none")


@pytest.mark.parametrize("start", [100, 65_533, 65_526])
def test_a_shared_counter_with_a_rate_is_a_clock(euler, start):
    counts, rate = np.arange(20), "// Update Rate: 100.0Hz\n"
    later = np.delete(counts[4:], 9)
    for above, options in ((rate, ()), ("", ("--rate", 100))):
        write("thigh.csv", (start + counts) % 2**16, counts, "PacketCounter", above)
        write("shank.csv", (start + later) % 2**16, 3 * later, "PacketCounter", above)
        assert close(bend(euler("convert", *BOTH, *KNEE, *options)), 2 * counts[4:])
    assert euler("convert", *BOTH).refused("PacketCounter", "--rate HZ")


@pytest.mark.parametrize("status", ["Un-synced", "Synced", "Unknown (Synced/Un-synced)"])
def test_movella_says_whether_its_clocks_are_shared(euler, status):
    above, frames = f"SyncStatus:,{status}\nOutputRate:,60Hz\n\n", np.arange(12)
    write("thigh.csv", 5_000_000 + 16_667 * frames, frames, "SampleTimeFine", above)
    write("shank.csv", 5_000_000 + 16_667 * frames[2:], 3 * frames[2:], "SampleTimeFine", above)
    run = euler("convert", *BOTH, *KNEE)
    assert close(bend(run), 2 * frames[2:], 1e-3)
    assert ("Warning: thigh.csv, shank.csv: SyncStatus" in run.err) == (status == "Un-synced")


def test_a_late_row_is_left_out_and_a_restart_is_refused(euler):
    write("thigh.csv", [0.01, 0.03], 0)
    write("shank.csv", [0, 0.02, 0.015, 0.04], [0, 20, 77, 40])
    run = euler("convert", *BOTH, *KNEE)
    assert close(bend(run), [10, 30]) and "Warning: shank.csv: Left out 1 row" in run.err
    write("shank.csv", [0, 0.02, 5, 5.02, 0.04], 0)
    assert euler("convert", *BOTH).refused("shank.csv line 6: time goes back by 4.98 s")


def test_a_clock_too_coarse_to_join_by_warns(euler):
    for name in BOTH[:2]:
        write(name, np.arange(30) // 10, np.arange(30))
    assert euler("convert", *BOTH, "--strict").refused("Many rows share their time")


def test_each_parts_faults_and_warnings_are_told_by_its_name(euler, leg):
    text = Path("shank.csv").read_text()
    Path("shank.csv").write_text(text + "0.03,-9999,-9999,-9999,-9999\n")
    assert "Warning: shank.csv: Took 1 rotation" in euler("convert", *BOTH).err
    assert euler("convert", *BOTH, "--strict").refused("shank.csv: Took 1 rotation")
    Path("shank.csv").write_text(text + "0.03,5,0,0,0\n")
    assert euler("convert", *BOTH).refused("shank.csv line 4")
    assert "1 invalid rotation blanked" in euler("convert", *BOTH, "--on-invalid", "gap").err


def test_reading_options_serve_every_part(euler):
    for name, pitch in (("thigh", 10), ("shank", 35)):
        Path(f"{name}.csv").write_text(f"a,b,c,when\n0,{pitch},0,0.01\n0,{pitch},0,0.02\n")
    options = ["--columns", "1-3", "--from-order", "ZYX", "--from-units", "deg", "--time", "4"]
    run = euler("convert", *BOTH, *KNEE, *options, "--velocity", "body", "--order", "best")
    assert "Warning" not in run.err and close(bend(run), [25, 25])


@pytest.mark.parametrize(
    ("files", "inputs", "names"),
    [
        (["s/a10.csv", "s/a9.csv"], ["s"], ["a9", "a10"]),
        (["s/up/q.csv", "s/low/q.csv"], ["s/up/q.csv", "s/low/q.csv"], ["up", "low"]),
        (["s/up/q.csv", "s/low/q.csv"], ["s"], ["low", "up"]),
        (["a.csv", "b.csv"], ["thigh=a.csv", "b.csv"], ["thigh", "b"]),
        (["a.csv", "rate=60.csv"], ["rate=60.csv", "a.csv"], ["rate=60", "a"]),
        (["a.csv", "n=1/b.csv"], ["a.csv", "x=n=1/b.csv"], ["a", "x"]),
    ],
)
def test_names_of_tracks(euler, files, inputs, names):
    for file in files:
        write(file, [0, 1], 5)
    assert tracks(euler("convert", *inputs, "--merge")) == names


def test_mistakes_among_the_inputs(euler, leg):
    assert euler("convert", "a=thigh.csv", "a=shank.csv", "--merge").refused("NAME=PATH")
    assert euler("convert", "thigh.csv", *BOTH).refused("given twice", code=2)
    assert euler("convert", *BOTH, "--stack").refused("Use one", code=2)
    assert euler("convert", "a=*.csv", "--merge").refused("one name to 2 files", code=2)
    assert euler("convert", IMU / "trials", "--merge").refused("several recordings", code=2)
    assert euler("convert", "thigh.csv", "--merge", "--strict").refused("--merge did nothing")


def test_a_folders_file_without_rotations_is_left_out_but_a_named_one_is_refused(euler, leg):
    Path("battery.csv").write_text("time,volts\n0,3.7\n1,3.6\n")
    run = euler("convert", ".", "--merge", "--strict")
    assert tracks(run) == ["shank", "thigh"] and "Left out battery.csv" in run.err
    assert euler("convert", "battery.csv", *BOTH).refused("battery.csv: no")


@pytest.mark.parametrize("command", ["convert", "stats"])
def test_no_part_is_overwritten(euler, command):
    for name in ("s/a.csv", "s/b.csv", "still/a.csv", "still/b.csv"):
        write(name, [0, 1], 5)
    for output in ("s/b.csv", "still/b.csv"):
        run = euler(command, "s", "--merge", "--still-from", "still", "--calibrate", "-o", output)
        assert run.refused("input", code=2)
        assert Path(output).read_text() == Path("s/a.csv").read_text()


def test_a_part_may_be_a_pipe(leg):
    words = ["thigh.csv", "shank=-", "--merge", *KNEE, "--order", "best"]
    assert close(bend(spawn("convert", *words, stdin=Path("shank.csv").read_text())), [20, 25])


def long_table():
    times, degrees = [0.005, 0, 0.015, 0.02, 0.012], [5, 20, 10, 40, 0]
    table = pd.DataFrame(wxyz(about("y", degrees)), columns=["qw", "qx", "qy", "qz"])
    return table.assign(time=times, sensor=["thigh", "shank", "thigh", "shank", "brief"])


def test_groups_are_parts_and_track_leaves_out_a_brief_one(euler):
    long_table().to_csv("long.csv", index=False)
    words = ["convert", "long.csv", "--merge", "--group-by", "sensor", *KNEE]
    assert euler(*words).refused("thigh of long.csv has no row")
    run = euler(*words, "--track", "knee", "--keep", "time")
    assert run.header == ["time", "knee_rx_deg", "knee_ry_deg", "knee_rz_deg"]
    assert close(bend(run), [20, 25])


def test_groups_of_a_data_frame_keep_the_first_ones_index():
    table = long_table()[:4].set_axis([*"abcd"])
    found = convert_frame(table, merge=True, group_by="sensor", joint=KNEE[1:])
    assert list(found.index) == ["a", "c"] and list(found["time"]) == [0.005, 0.015]
    assert close(found["knee_ry_deg"], [20, 25]) and "sensor" not in found
    indexed = table.set_index(["time", "sensor"])
    found = convert_frame(indexed, merge=True, group_by="sensor", joint=KNEE[1:])
    assert close(found["knee_ry_deg"], [20, 25])
    with pytest.raises(EulerError, match="for files"):
        convert_frame(table, stack=True)


@pytest.fixture
def sections():
    table = long_table()
    records = {
        name: table[table.sensor == sensor].drop(columns="sensor").to_dict("records")
        for name, sensor in {"imu_thigh": "thigh", "imu_shank": "shank", "imu*": "shank"}.items()
    }
    Path("take.json").write_text(json.dumps(records))
    return ["convert", "take.json", "--output-format", "csv"]


@pytest.mark.parametrize("wanted", [["imu_*"], ["imu_thigh", "imu_shank"], ["*thigh", "imu_*"]])
def test_sections_are_parts(euler, sections, wanted):
    words = [word for name in wanted for word in ("--section", name)]
    run = euler(*sections, "--merge", *words, "--joint", "knee", "*thigh", "*shank", "--strict")
    assert tracks(run) == ["imu_thigh", "imu_shank", "knee"] and close(bend(run), [20, 25])


def test_without_merge_a_section_is_one_and_a_name_beats_a_glob(euler, sections):
    assert close(euler(*sections, "--section", "imu*").angles[:, 1], [20, 40])
    assert close(euler(*sections, "--section", "*thigh").angles[:, 1], [5, 10])
    assert euler(*sections, "--section", "imu_*").refused("imu_thigh, imu_shank", "--merge")
    run = euler(*sections, "--section", "imu_shank", "--section", "imu_thigh")
    assert close(run.angles[:, 1], [5, 10]) and "the last was used" in run.err


def test_positions_are_interpolated_too(euler):
    for name, rows in {"thigh": ["0.5,1,0,0"], "shank": ["0,0,2,0", "1,4,4,0"]}.items():
        Path(f"{name}.csv").write_text("time,x,y,z,qw,qx,qy,qz\n" + ",1,0,0,0\n".join([*rows, ""]))
    run = euler("convert", *BOTH, *KNEE, "--positions")
    assert close(run.numbers("knee_tx", "knee_ty", "shank_tx", "thigh_tx"), [[1, 3, 2, 1]])


def test_formats_may_differ_and_types_pass_through(leg):
    thigh = pd.read_csv("thigh.csv").assign(step=np.int8([1, 2, 3]))
    parquet.write_table(pa.Table.from_pandas(thigh), "t.parquet")
    inputs = {"thigh": Path("t.parquet"), "shank": "shank.csv"}
    summary = convert_file(inputs, "out.parquet", merge=True, joint=KNEE[1:])
    found = parquet.read_table("out.parquet")
    assert summary.rows == 2 and found["step"].type == pa.int8()
    assert close(found["knee_ry_deg"].to_pylist(), [20, 25])
    convert_file(inputs, "one.parquet", merge=True, track="thigh")
    assert close(parquet.read_table("one.parquet")["shank_qy"], np.sin(np.radians([12.5, 17.5])))
    with pytest.raises(EulerError, match="merge=True"):
        convert_file(["thigh.csv", "shank.csv"], "out.csv")


def test_a_folder_of_trials_gives_the_true_knees(euler):
    assert euler("convert", IMU / "trials", *GAIT, "--out-dir", "out", "--strict").code == 0
    figures = euler("stats", IMU / "trials", *GAIT, "--strict", "--jobs", 1)
    peaks = iter(figures.numbers("max")[::3, 0])
    assert figures.column("file")[::6] == [str(IMU / "trials" / w) for w in ("walk1", "walk2")]
    for walk in ("walk1", "walk2"):
        found = pd.read_csv(f"out/{walk}.csv")
        truth = imu_joint_angles(f"trials/{walk}", found["time"].to_numpy())
        for knee in ("right_knee", "left_knee"):
            assert close(found.filter(like=knee), truth[knee], 0.5)
            assert close(next(peaks), truth[knee][:, 0].max(), 0.5)


def test_one_bad_folder_does_not_stop_the_others(euler):
    shutil.copytree(IMU / "trials", "trials")
    write("trials/walk1/Head.csv", [50, 51], 0)
    run = euler("stats", "trials", *GAIT, "--jobs", 1)
    assert run.code == 1 and "do not overlap" in run.err
    assert "walk2" in run.out and "walk1" not in run.out
    assert "walk1" in euler("stats", "trials", *GAIT, "--exclude", "Head*", "--jobs", 1).out


def test_stats_of_named_files_and_of_files_with_parts_of_their_own(euler):
    write("up/q.csv", [0, 1], 10)
    write("low/q.csv", [0, 1], 35)
    run = euler("stats", "up/q.csv", "low/q.csv", "--merge", "--joint", "knee", "up", "low")
    assert close(run.numbers("mean")[-2], 25)
    Path("long").mkdir()
    for name in "ab":
        long_table()[:4].to_csv(f"long/{name}.csv", index=False)
    run = euler("stats", "long", "--merge", "--group-by", "sensor", *KNEE, "--jobs", 1)
    assert [Path(file).name for file in run.column("file")[::9]] == ["a.csv", "b.csv"]


def test_inspect_plot_and_compare(euler, leg):
    report = json.loads(euler("inspect", "a=thigh.csv", "shank.csv", "--merge", "--json").out)
    assert report["rows"] == 2 and [track["name"] for track in report["tracks"]] == ["a", "shank"]
    assert report["command"].startswith("euler convert a=thigh.csv shank.csv --merge")
    assert "knee" in euler("plot", *BOTH, *KNEE, "--despike", 3).out
    walk = IMU / "trials" / "walk1"
    assert convert_file(walk, "all.parquet", merge=True).rows == 209
    assert euler("compare", walk, "all.parquet", "--merge", "--strict").code == 0
    assert euler("compare", IMU / "trials" / "walk2", "all.parquet", "--merge").code == 1
