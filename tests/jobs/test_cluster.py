"""Many files on a Dask cluster, which the tests start on this machine."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import distributed
import pytest
from distributed import Client, LocalCluster

from euler_cli.errors import EulerError
from euler_cli.jobs import cluster as jobs_cluster
from euler_cli.jobs.job import Job
from euler_cli.options.options import Options
from tests.cli.test_faults import MANY_ROWS, wait_until
from tests.jobs.folders import tree, write
from tests.support import EULER, POSES, quat_csv, spawn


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


@pytest.fixture
def jobs():
    for name in "abc":
        write(f"{name}.csv", quat_csv(POSES))
    return [Job(f"{name}.csv", f"out/{name}.csv", Options()) for name in "abc"]


def test_a_finished_take_is_forgotten_so_that_no_lost_worker_repeats_it(jobs):
    with cluster(1) as running:
        results = jobs_cluster.run_on_cluster(jobs, running.scheduler_address)
        assert all(next(results).summary.rows == 3 for _ in jobs)
        wait_until(lambda: not running.scheduler.tasks)
        assert list(results) == []


def test_a_result_that_dies_with_the_last_worker_is_not_awaited_for_ever(jobs, monkeypatch):
    monkeypatch.setattr(jobs_cluster, "_FETCH_S", 0.5)
    monkeypatch.setattr(jobs_cluster, "_NO_WORKERS_S", 0)
    with cluster(1) as running:
        results = jobs_cluster.run_on_cluster(jobs, running.scheduler_address)
        next(results)
        wait_until(lambda: all(task.state == "memory" for task in running.scheduler.tasks.values()))
        running.scale(0)
        wait_until(lambda: not running.scheduler.workers)
        with pytest.raises(EulerError, match="has no workers"):
            list(results)


@pytest.mark.parametrize("our_dask", [distributed.__version__, "2024.8.0"])
def test_a_lost_scheduler_is_said_once(our_dask):
    os.mkfifo("slow.csv")
    write("later.csv", quat_csv(POSES))
    program = (
        f"import distributed; distributed.__version__ = {our_dask!r}\n"
        "from euler_cli.cli.entry import run; run()"
    )
    command = [sys.executable, "-c", program, "convert", "slow.csv", "later.csv", "--out-dir", "o"]
    with cluster(1) as running:
        command += ["--scheduler", running.scheduler_address]
        process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        with process, open("slow.csv", "w"):
            running.sync(_drop_clients, running.scheduler)
            errors = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and len(errors.splitlines()) == 2, errors
    expected = "Lost the Dask" if our_dask == distributed.__version__ else "machine has 2024.8.0"
    assert expected in errors and "--skip-existing" in errors


async def _drop_clients(scheduler):
    for comm in list(scheduler.client_comms.values()):
        comm.abort()
