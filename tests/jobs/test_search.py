"""Which files a run takes, and what it says of them at its end."""

import gzip
import os
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from euler_cli.errors import UsageError
from euler_cli.jobs import planning, processes, running
from euler_cli.jobs.job import Job
from euler_cli.jobs.search import FileSearch
from euler_cli.options.options import Options
from tests.jobs.folders import tree, write
from tests.support import POSES, about, quat_csv

TAKE = quat_csv(POSES)
IN_DOUBT = "qw,qx,qy,qz,who\n1,0,0,0,Zoë\n".encode("cp1252")


@pytest.fixture
def lab():
    for name in ["a.csv", "b.log", "old/c.csv", "day/old.csv", "day/D.LOG", "_e.csv"]:
        write(f"lab/{name}", TAKE)
    write("lab/f.log.gz", gzip.compress(TAKE.encode()))
    write("lab/README.txt", "notes\n")
    write("lab/_delta_log/0.json", "{}")
    for name in ["metadata.yaml", "run_0.db3", "run_1.db3"]:
        write(f"lab/run.1/{name}", "")
    return {"a.csv", "old/c.csv", "day/old.csv", "_e.csv", "README.txt"}


def found(inputs="lab", **globs):
    return {Path(take.name).as_posix() for take in FileSearch([inputs], "out", **globs).takes}


def test_globs_widen_and_narrow_the_search(lab):
    assert found() == lab
    assert found(include=["*.log"]) == lab | {"b.log", "day/D.LOG", "f.log.gz"}
    assert found(include=["day/*"]) == found(include=["lab/**/d.log"]) == lab | {"day/D.LOG"}
    assert found(exclude=["readme*", "old/"]) == lab - {"README.txt", "old/c.csv"}
    assert found(include=["*.log"], exclude=["day", "*.gz", "*.txt", "*.csv"]) == {"b.log"}
    assert found("lab/**/*.csv", exclude=["old", "_*"]) == {"a.csv", "day/old.csv"}
    assert found("lab/a.csv", exclude=["a.*"]) == set()


def test_a_bag_folder_is_one_take(lab):
    assert found(include=["*.db3"]) == found(include=["run*"]) == lab | {"run.1"}
    assert found(include=["run*"], exclude=["*.db3"]) == lab
    assert {name for name in found("lab/**") if "run" in name} == {"run.1"}
    for name in ("lab/run.1", "lab/run.1/", "lab/run*"):
        jobs = planning.plan_jobs(FileSearch([name], "out").takes, "out", Options())
        assert [(job.source, job.output) for job in jobs] == [("lab/run.1", "out/run.1.csv")]


def test_the_closing_table_counts_what_was_left(euler, lab):
    run = euler("convert", "lab", "--out-dir", "out", "--jobs", 1)
    assert run.refused("--exclude README.txt", "3 .log, 1 ROS 2 bag", "--include")
    assert "passed over 4" in " ".join(run.err.split())
    globs = "--include", "*.log", "--exclude", "*.txt"
    run = euler("convert", "lab", "--out-dir", "more", "--jobs", 1, *globs)
    assert run.code == 0 and "excluded 1" in " ".join(run.err.split())
    assert euler("convert", "lab/a.csv", *globs).refused("--out-dir", code=2)
    assert tree("more").keys() - tree("out").keys() == {"b.csv", "day/D.csv", "f.csv.gz"}


def test_a_folder_of_other_files_says_how_to_take_them(euler):
    write("lab/a.log", TAKE)
    assert euler("convert", "lab", "--out-dir", "out").refused("No data", '--include "*.log"')


def test_a_recording_and_its_export_do_not_share_an_output(euler):
    write("take.bag", TAKE)
    write("take.csv", TAKE)
    run = euler("convert", "take.bag", "take.csv", "--out-dir", "out")
    assert run.refused("would both be written", "--exclude", code=2) and not Path("out").exists()


def test_two_dots_after_a_link_lead_where_the_system_says(euler):
    write("real/take.csv", quat_csv(about("x", [170])))
    write("take.csv", TAKE)
    os.mkdir("real/sub")
    os.symlink("real/sub", "link")
    assert euler("convert", "link/../take.csv", "--out-dir", "out").code == 0
    assert tree("out") == {"take.csv": euler("convert", "real/take.csv").data}


@pytest.mark.parametrize("quiet", [[], ["-q"]])
def test_a_warning_names_all_its_files(euler, quiet):
    names = [f"lab/take{number}.csv" for number in range(14)]
    for name in names:
        write(name, IN_DOUBT)
    command = "convert", "lab", "--out-dir", "out", "--jobs", 1, *quiet
    assert "Warning: All 14 converted files: Text that is not UTF-8" in euler(*command).err
    write("lab/clean.csv", TAKE)
    run = euler(*command)
    assert run.code == 0 and f"Warning: {', '.join(sorted(names))}: Text that" in run.err


def test_a_missing_extra_is_said_once(euler, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    for name in "abc":
        write(f"lab/{name}.xlsx", b"PK\x03\x04")
    run = euler("convert", "lab", "--out-dir", "out", "--jobs", 1)
    assert run.refused("lab/a.xlsx, lab/b.xlsx, lab/c.xlsx") and run.err.count("Error") == 1


def test_macos_takes_two_spellings_of_an_accent_for_one_name(monkeypatch):
    write("one/\u00e9.csv", TAKE)
    write("two/e\u0301.csv", TAKE)
    monkeypatch.setattr(planning, "sys", SimpleNamespace(platform="darwin"))
    with pytest.raises(UsageError, match="would both be written"):
        planning.plan_jobs(FileSearch(["one", "two"], "out").takes, "out", Options())


def test_windows_gets_no_more_processes_than_it_can_wait_for(monkeypatch):
    monkeypatch.setattr(running, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(processes, "run_locally", lambda _, count: nullcontext(count))
    with running.run_jobs([Job("a", "b", Options())] * 200, 128, None) as count:
        assert count == 60


def test_strict_fails_only_the_takes_with_a_warning(euler):
    write("lab/clean.csv", TAKE)
    write("lab/doubt.csv", IN_DOUBT)
    run = euler("convert", "lab", "--out-dir", "out", "--jobs", 1, "--strict", "-q")
    assert run.refused("lab/doubt.csv", "not UTF-8") and tree("out").keys() == {"clean.csv"}


def test_the_process_that_hands_out_takes_loads_no_numpy():
    code = "import sys, euler_cli.cli.many_files; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
