"""Many files, on local processes."""

import gzip
import io
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import pytest

from tests.cli.test_faults import MANY_ROWS, wait_until
from tests.jobs.folders import tree, write
from tests.support import EULER, quat_csv, spawn, wander


@pytest.mark.parametrize("jobs", [1, 3])
def test_the_tree_is_mirrored_and_a_bad_take_stops_nothing(euler, takes, jobs):
    write("takes/bad.csv", "qw,qx,qy,qz\n1,0,0,0\n3,0,0,0\n")
    run = spawn("convert", "takes", "--out-dir", "out", "--smooth", "--jobs", jobs)
    assert run.refused("bad.csv line 3", "length is 3", "converted", "failed") and run.out == ""
    assert tree("out").keys() == takes
    assert tree("out")["day 1/a.csv"] == euler("convert", "takes/day 1/a.csv", "--smooth").data


def test_globs_and_formats(euler, takes):
    options = "--out-dir", "out", "--output-format", "parquet", "--jobs", 1, "-q"
    run = euler("convert", "takes/**/a.csv", "takes/walk.bvh", "takes/a.csv", *options)
    assert (run.code, run.err) == (0, "")
    assert tree("out").keys() == {"a.parquet", "day 1/a.parquet", "walk.parquet"}
    assert euler("convert", "takes/*.c3d", *options).refused("No file matches")
    assert euler("convert", "takes").refused("--out-dir", code=2)
    assert euler("convert", "takes/*.csv*").refused("--out-dir", code=2)


def test_two_inputs_for_one_output_are_refused_before_any_work(euler, takes):
    run = euler("convert", "takes/walk.bvh", "takes/a.csv", "takes/day 1/a.csv", "--out-dir", "out")
    assert run.refused("takes/a.csv and takes/day 1/a.csv", code=2) and not Path("out").exists()


@pytest.mark.parametrize("inputs", ["takes", "takes/**/*.csv"])
def test_an_output_folder_inside_the_input_is_not_read_back(euler, takes, inputs):
    results = []
    for _ in range(2):
        assert euler("convert", inputs, "--out-dir", "takes/out", "--jobs", 1).code == 0
        results.append(tree("takes/out"))
    assert results[0] == results[1] and "a.csv" in results[0]


def test_skip_existing_resumes(euler, takes):
    write("out/a.csv", "done before")
    run = euler("convert", "takes", "--out-dir", "out", "--skip-existing", "--jobs", 1)
    assert run.code == 0 and "skipped" in run.err
    assert tree("out").keys() == takes and tree("out")["a.csv"] == b"done before"


@contextmanager
def stuck_mid_take(*options):
    """A run whose first take is a pipe that has not ended. Gives the process."""
    os.mkfifo("slow.csv")
    command = [*EULER, "convert", "slow.csv", "takes", "--out-dir", "out", *options]
    settings = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(command, **settings) as process, open("slow.csv", "w") as pipe:
        pipe.write(MANY_ROWS[:1000])
        pipe.flush()
        wait_until(lambda: list(Path("out").glob(".slow*")))
        yield process


def converting_slow_csv(pids):
    for pid in pids:
        if any(fd.resolve().name == "slow.csv" for fd in Path(f"/proc/{pid}/fd").iterdir()):
            return pid
    raise AssertionError("no worker has the take open")


@pytest.mark.parametrize(
    ("name", "code", "send"), [("SIGINT", 130, "killpg"), ("SIGTERM", 143, "kill")]
)
def test_a_stopped_run_leaves_only_whole_files(takes, name, code, send):
    with stuck_mid_take("--jobs", "2") as process:
        wait_until(lambda: len([name for name in tree("out") if name in takes]) == len(takes))
        getattr(os, send)(process.pid, getattr(signal, name))
        assert process.wait(20) == code and process.stderr.read() == ""
    assert tree("out").keys() == takes


@pytest.mark.skipif(sys.platform != "linux", reason="finds the worker through /proc")
def test_a_killed_worker_costs_one_take(takes):
    # With so many, the worker also holds a take that it has not begun.
    for number in range(30):
        write(f"takes/more{number}.csv", quat_csv(wander(3, number)))
        takes.add(f"more{number}.csv")
    with stuck_mid_take("--jobs", "2") as process:
        wait_until(lambda: len(takes.intersection(os.listdir("out"))) > 30)
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(converting_slow_csv(map(int, children)), signal.SIGKILL)
        assert process.wait(20) == 1 and "slow.csv: Its worker was killed" in process.stderr.read()
    assert tree("out").keys() == takes


def test_hundreds_of_takes_are_each_converted_once():
    for number in range(300):
        write(f"takes/{number}.csv", f"n,qw,qx,qy,qz\n{number},1,0,0,0\n")
    run = spawn("convert", "takes", "--out-dir", "out", "--jobs", 2, "--precision", 0)
    assert run.code == 0 and "converted 300 300" in " ".join(run.err.split())
    expected = {f"{n}.csv": f"n,rx_deg,ry_deg,rz_deg\n{n},0,0,0\n".encode() for n in range(300)}
    assert tree("out") == expected


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers through /proc")
def test_workers_leave_when_their_parent_is_killed(takes):
    with stuck_mid_take("--jobs", "2") as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        process.kill()

    def has_left(pid):
        with suppress(OSError):
            return not Path(f"/proc/{pid}/cmdline").read_bytes()
        return True

    assert len(children) >= 2
    wait_until(lambda: all(map(has_left, children)))


def test_a_take_keeps_its_form_where_its_name_allows_two(euler):
    record = '{"qw":1,"qx":0,"qy":0,"qz":0}'
    write("takes/lines.json", f"{record}\n{record}\n")
    write("takes/list.json", f"[{record},\n{record}]\n")
    pd.read_json("takes/list.json").to_parquet("takes/plain.parquet.gz", compression="gzip")
    write("takes/wrapped.parquet.gz", gzip.compress(Path("takes/plain.parquet.gz").read_bytes()))
    assert euler("convert", "takes", "--out-dir", "out", "--jobs", 1).code == 0
    results = [
        pd.read_json("out/lines.json", lines=True),
        pd.read_json("out/list.json"),
        pd.read_parquet("out/plain.parquet.gz"),
        pd.read_parquet(io.BytesIO(gzip.decompress(tree("out")["wrapped.parquet.gz"]))),
    ]
    assert all(result["rz_deg"].tolist() == [0, 0] for result in results)
