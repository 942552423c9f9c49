"""Many files, on local processes and on a Dask cluster."""

import gzip
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from tests.cli.test_faults import MANY_ROWS, wait_until
from tests.support import EULER, SAMPLES, quat_csv, spawn, wander


def tree(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes()
        for p in Path(folder).rglob("*")
        if p.is_file()
    }


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture
def takes():
    for seed, name in enumerate(["a.csv", "day 1/a.csv", "day 1/deep/b.txt"]):
        write(f"takes/{name}", quat_csv(wander(50, seed)))
    write("takes/c.csv.gz", gzip.compress(quat_csv(wander(50, 9)).encode()))
    write("takes/walk.bvh", (SAMPLES / "cartwheel.bvh").read_bytes())
    write("takes/notes.md", "no data")
    write("takes/._a.csv", "no data")
    return {"a.csv", "day 1/a.csv", "day 1/deep/b.csv", "c.csv.gz", "walk.bvh"}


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


@contextmanager
def cluster(workers=2, **settings):
    where = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=workers, threads_per_worker=1, **where, **settings) as running:
        yield running


def test_a_cluster_gives_the_same_bytes_even_when_a_worker_is_killed(euler, takes):
    for number in range(6):
        write(f"takes/long{number}.csv", MANY_ROWS)
    write("takes/bad.csv", "a,b\n1,2\n")
    assert euler("convert", "takes", "--out-dir", "local", "--smooth", "--jobs", 1).code == 1
    with cluster() as running, Client(running) as client:
        pids = set(client.run(os.getpid).values())
        command = [*EULER, "convert", "takes", "--out-dir", "out", "--smooth"]
        with subprocess.Popen(
            [*command, "--scheduler", running.scheduler_address], stderr=subprocess.PIPE, text=True
        ) as process:
            wait_until(lambda: kill_one_mid_write(pids))
            errors = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and errors.count("Error") == 1 and "bad.csv" in errors
    assert tree("out") == tree("local")


def kill_one_mid_write(pids):
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
        is_writing = any(
            ".long" in os.path.realpath(fd) for fd in Path(f"/proc/{pid}/fd").iterdir()
        )
        os.kill(pid, signal.SIGKILL if is_writing else signal.SIGCONT)
        if is_writing:
            return True
    return False


def test_workers_without_the_package(takes, tmp_path):
    write("hidden/euler_cli.py", "raise ModuleNotFoundError('euler_cli')")

    def hide_it(folder):
        sys.modules.pop("euler_cli", None)
        sys.path.insert(0, folder)

    with cluster(1) as running, Client(running) as client:
        client.run(hide_it, str(tmp_path / "hidden"))
        run = spawn(
            "convert", "takes", "--out-dir", "out", "--scheduler", running.scheduler_address
        )
    assert run.refused("lack euler-convert") and not Path("out").exists()


def test_an_unreachable_scheduler(takes):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert spawn("convert", "takes", "--out-dir", "out", "--scheduler", address).refused(
            address
        )
