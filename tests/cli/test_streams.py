"""The command in a pipe and on a terminal."""

import json
import os
import select
import subprocess
import sys
import time
from pathlib import Path

import pytest

from euler_cli import __version__
from tests.support import EULER, POSES, SAMPLES, about, line, quat_csv, spawn, wxyz

pty = pytest.importorskip("pty")


def read_until(descriptor, marker):
    seen = b""
    while marker not in seen:
        assert select.select([descriptor], [], [], 60)[0], seen
        piece = os.read(descriptor, 1 << 16)
        assert piece, seen
        seen += piece
    return seen


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("t,qw,qx,qy,qz\n", lambda q: line([0, *q]), []),
        ("// logger 2.1\nx;y;z;w\n", lambda q: line([*q[1:], q[0]], ";"), []),
        ("", line, ["--quat-order", "wxyz"]),
        ("", lambda q: json.dumps({"pose": dict(zip("wxyz", q, strict=True))}), []),
        ("", lambda q: json.dumps(list(q)), ["--quat-order", "wxyz"]),
    ],
)
def test_each_row_is_answered_while_the_pipe_stays_open(header, row, options):
    command = [*EULER, "convert", "--smooth", *options]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as process:
        process.stdin.write(header.encode())
        for yaw in (170, 190, 210):
            process.stdin.write(row(wxyz(about("z", [yaw]))[0]).encode() + b"\n")
            read_until(process.stdout.fileno(), f"{yaw}.000000".encode())
        process.stdin.close()
        assert process.wait(20) == 0


def test_a_bad_row_ends_it_while_the_pipe_stays_open():
    with subprocess.Popen([*EULER, "convert"], stdin=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(b"qw,qx,qy,qz\n5,0,0,0\n")
        assert process.wait(20) == 1


def test_a_reader_that_stalls_stops_the_reading():
    block = b"1,0,0,0\n" * 10_000
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([*EULER, "convert", "--quat-order", "wxyz"], **pipes) as process:
        os.set_blocking(process.stdin.fileno(), False)
        taken, rest = 0, block
        while select.select([], [process.stdin], [], 2)[1] and taken < 100e6:
            count = process.stdin.write(rest) or 0
            taken, rest = taken + count, rest[count:] or block
        process.kill()
    assert 0 < taken < 30e6


def test_long_work_shows_progress_on_a_terminal_only():
    ours, theirs = pty.openpty()
    env = os.environ | {"TERM": "xterm"}
    processes = [
        subprocess.Popen(
            [*EULER, "convert", "-o", name], stdin=subprocess.PIPE, stderr=err, env=env
        )
        for name, err in (("a.csv", theirs), ("b.csv", subprocess.PIPE))
    ]
    for process in processes:
        process.stdin.write(quat_csv(POSES).encode())
        process.stdin.flush()
    read_until(ours, b"3 rows, ")
    time.sleep(0.5)
    logs = [process.communicate(timeout=20)[1] for process in processes]
    assert logs[1].startswith(b"standard input: 3 rows") and b"\x1b" not in logs[1]


def test_binary_output_to_a_terminal_is_refused():
    _, theirs = pty.openpty()
    command = [*EULER, "convert", SAMPLES / "tumble.csv", "--output-format", "parquet"]
    done = subprocess.run(command, stdout=theirs, stderr=subprocess.PIPE, timeout=60)
    assert done.returncode == 2 and b"terminal" in done.stderr


def test_output_is_utf8_whatever_the_locale():
    env = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii"}
    Path("take.csv").write_bytes("名,qw,qx,qy,qz\né,1,0,0,0\n,0,1,0,0\n".encode())
    assert spawn("convert", "take.csv", env=env).table[1][0] == "é"
    for command in (["inspect", "take.csv"], ["plot", "take.csv"], ["list"], ["convert", "-h"]):
        assert spawn(*command, env=env).code == 0


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", *EULER[1:], *map(str, arguments)]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {row.split("|")[-1].strip() for row in report.splitlines()}


@pytest.mark.parametrize("command", [[], ["convert"], ["inspect"], ["plot"], ["compare"]])
def test_help_imports_no_numpy(command):
    modules = imported_by(*command, "--help")
    assert "click" in modules and not modules & {"numpy", "pyarrow", "rich"}


@pytest.mark.parametrize("sample", ["leg.csv", "tumble.parquet", "near_lock.json", "cartwheel.bvh"])
@pytest.mark.parametrize("output", ["out.csv", "out.jsonl", "out.parquet"])
def test_converting_imports_no_pandas(sample, output):
    modules = imported_by("convert", SAMPLES / sample, "--smooth", "-o", output)
    assert "numpy" in modules and not modules & {"pandas", "scipy", "rich"}


def test_a_plain_table_imports_nothing_that_only_other_runs_need():
    rows = [f"{n / 100},{n % 2},0.{n}5,0.6,0.8,0,0" for n in range(9)]
    Path("take.csv").write_text("\n".join(["time,status,height,qw,qx,qy,qz", *rows]))
    modules = imported_by("convert", "take.csv", "--smooth", "-o", "out.csv")
    needless = {
        "pyarrow.compute",
        "euler_cli.timing.finding",
        "euler_cli.meaning.shapes",
    }
    assert "euler_cli.checks.bodies" in modules and not modules & needless


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("convert --order ZX", {"ZXY", "ZXZ"}),
        ("plot --order ae", {"aerospace"}),
        ("convert --method s", {"shoemake", "slabaugh"}),
        ("convert --output-format js", {"json", "jsonl"}),
        ("inspect --input-format p", {"parquet"}),
    ],
)
def test_shell_completion(typed, offered):
    env = {"_EULER_COMPLETE": "bash_complete", "COMP_WORDS": f"euler {typed}", "COMP_CWORD": "3"}
    assert {row.split(",")[1] for row in spawn(env=os.environ | env).out.split()} == offered


@pytest.mark.parametrize(
    ("module", "command", "library"),
    [
        ("matplotlib", ["plot", SAMPLES / "leg.csv", "-o", "out.png"], "matplotlib"),
        ("scipy.signal", ["convert", SAMPLES / "leg.csv", "--lowpass", 5], "scipy"),
        (
            "python_calamine",
            ["convert", SAMPLES / "leg.csv", "--input-format", "xlsx"],
            "python-calamine",
        ),
        (
            "distributed",
            ["convert", SAMPLES / "leg.csv", "--out-dir", "out", "--scheduler", "x"],
            "distributed",
        ),
    ],
)
def test_a_missing_extra_names_its_library(euler, monkeypatch, module, command, library):
    monkeypatch.setitem(sys.modules, module, None)
    assert euler(*command).refused(f"pip install {library}")


def test_version_lists_and_debug(euler):
    assert euler("--version").out == f"euler {__version__}\n"
    assert "Rz(c)·Ry(b)·Rx(a)" in euler("list", "orders").out
    assert "parquet" in euler("list", "formats").out
    assert "Traceback" in euler("convert", "nope.csv", "--debug").err
    assert euler("convert", "--nope").code == 2


@pytest.mark.parametrize("step", ["--velocity body", "--fill-gaps 5", "--despike 5"])
def test_rows_that_came_together_do_not_wait_for_the_last_of_them(step):
    quats = wxyz(about("z", [*range(50), 150, 151]))
    quats[-1] = float("nan")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([*EULER, "convert", *step.split()], **pipes) as process:
        process.stdin.write(quat_csv(quats).encode())
        read_until(process.stdout.fileno(), b",45.000000")
        process.stdin.close()
        assert process.wait(20) == 0
