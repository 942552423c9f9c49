"""Whatever goes wrong, the old output and the input are intact, and nothing is left behind."""

import gzip
import os
import signal
import stat
import subprocess
import time
from pathlib import Path

import pytest

from tests.support import ANGLES, EULER, POSES, SAMPLES, close, quat_csv, spawn

resource = pytest.importorskip("resource", reason="these faults are made by POSIX means")
TAKE = quat_csv(POSES)
MANY_ROWS = TAKE + "9,1,0,0,0\n" * 400_000


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("output", ["out.csv", "out.parquet"])
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_signal_mid_write(name, code, output):
    Path(output).write_text("old")
    command = [*EULER, "convert", "--keep", "none", "-o", output]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(MANY_ROWS.encode())
        process.stdin.flush()
        wait_until(lambda: any(part.stat().st_size for part in Path().glob(".*.part")))
        process.send_signal(getattr(signal, name))
        assert process.wait(20) == code and process.stderr.read() == b""
    left = files()
    assert left.pop(output) == b"old" and len(left) == (name == "SIGKILL")


@pytest.mark.parametrize(
    "output", ["out.csv", "out.json", "out.csv.gz", "out.parquet", "out.arrow"]
)
@pytest.mark.parametrize("keep", ["none", "others"])
def test_a_full_disk(output, keep):
    Path(output).write_text("old")
    Path("take.csv").write_text(MANY_ROWS)
    before = files()

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    run = spawn("convert", "take.csv", "--keep", keep, "-o", output, preexec_fn=no_room)
    assert run.refused("Cannot write", "too large") and files() == before


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_device():
    assert spawn("convert", "-o", "/dev/full", stdin=TAKE).refused("No space left")


@pytest.mark.parametrize("options", [[], ["--output-format", "parquet", "--keep", "none"]])
def test_a_closed_pipe_ends_it_quietly(options):
    Path("take.csv").write_text(MANY_ROWS)
    command = [*EULER, "convert", "take.csv", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert len(process.stdout.read(10)) == 10
        process.stdout.close()
        assert process.wait(20) == 0 and process.stderr.read() == b""


def test_a_folder_that_cannot_be_written(convert):
    assert convert(TAKE, "-o", "nowhere/out.csv").refused("Cannot write nowhere/out.csv")
    assert convert(TAKE, "-o", "new/").refused("--out-dir")
    assert convert(TAKE, "-o", "take.csv/out.csv").refused("Cannot write")
    # Permissions do not bind root, but nobody can create a file in /proc.
    os.mkdir("locked", 0o555)
    folder = "/proc" if os.geteuid() == 0 else "locked"
    assert convert(TAKE, "-o", f"{folder}/out.csv").refused(f"Cannot write {folder}")
    assert list(files()) == ["take.csv"]


@pytest.mark.parametrize("output", ["out.csv", "out.jsonl", "out.parquet"])
def test_a_bad_row_at_the_very_end(convert, output):
    Path(output).write_text("old")
    assert convert(MANY_ROWS + "9,2,0,0,0", "-o", output).refused("line 400005")
    assert files().keys() == {"take.csv", output} and files()[output] == b"old"


@pytest.mark.parametrize(
    ("content", "finding"),
    [
        ((SAMPLES / "tumble.parquet").read_bytes(), "truncated"),
        (gzip.compress((SAMPLES / "leg.csv").read_bytes()), "truncated"),
        ((SAMPLES / "near_lock.json").read_bytes(), "cut short"),
        ((SAMPLES / "cartwheel.bvh").read_bytes(), "cut short"),
    ],
    ids=["parquet", "gzip", "json", "bvh"],
)
def test_truncated_input(convert, content, finding):
    Path("out.csv").write_text("old")
    cut = content[: len(content) * 2 // 3]
    assert convert(cut, "-o", "out.csv").refused("take.csv", finding)
    assert spawn("convert", "-o", "out.csv", stdin=cut).refused("standard input", finding)
    assert files() == {"take.csv": cut, "out.csv": b"old"}


@pytest.mark.parametrize(
    "command",
    [
        "{euler} convert take.csv -o take.csv",
        "ln -s take.csv link.csv; {euler} convert take.csv -o link.csv",
        "ln take.csv link.csv; {euler} convert take.csv -o link.csv",
        "ln -s . here; {euler} convert take.csv --out-dir here",
        "{euler} convert -o take.csv < take.csv",
        "{euler} convert take.csv >> take.csv",
    ],
)
def test_the_input_is_never_overwritten(command):
    Path("take.csv").write_text(TAKE)
    done = shell(command)
    assert done.returncode == 2 and "input" in done.stderr and Path("take.csv").read_text() == TAKE


def shell(command):
    script = command.format(euler=subprocess.list2cmdline(EULER))
    return subprocess.run(["bash", "-c", script], capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize(
    "command",
    [
        "{euler} convert take.csv -o /dev/stdout | cat",
        "{euler} convert take.csv -o /dev/stdout > log; cat log",
        "{euler} convert <(gzip < take.csv)",
        "{euler} convert take.csv -o >(cat)",
        "mkfifo a b; cat take.csv > a & {euler} convert a -o b & cat b; test -p b",
        "mkdir d; ln -s d/real.csv link.csv; {euler} convert take.csv -o link.csv; cat d/real.csv",
    ],
)
def test_pipes_devices_and_links(convert, command):
    expected = convert(TAKE)
    assert close(expected.angles, ANGLES)
    done = shell(command)
    assert (done.returncode, done.stdout) == (0, expected.out)


def test_new_files_get_the_usual_permissions_and_old_ones_keep_theirs():
    Path("old.csv").touch(0o600)
    for name in ("new.csv", "old.csv"):
        assert spawn("convert", "-o", name, stdin=TAKE, umask=0o027).code == 0
    assert [stat.S_IMODE(os.stat(name).st_mode) for name in ("new.csv", "old.csv")] == [
        0o640,
        0o600,
    ]


def test_an_error_in_one_section_names_the_others(convert):
    text = "VERTEX 0 0.6 0 0 0.8\nEDGE 0 1 2 3 4 5 6\n" * 3
    assert convert(text).refused("--quat-order", "--section picks from")
