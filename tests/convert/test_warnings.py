"""Options that do nothing, and what -q and --strict make of a warning."""

import subprocess
from pathlib import Path

import pytest

from tests.support import EULER, POSES, SAMPLES, quat_csv

TEXT = quat_csv(POSES)


@pytest.mark.parametrize(
    "options",
    [
        "--rate 80",
        "--time time",
        "--reference 0,0,360 --to rotvec",
        "--order ZXY --to quat",
        "--range positive --to rotvec",
        "--units rad --to matrix",
        "--to-quat-order xyzw",
        "--up y",
        "--still 1-2",
        "--global",
        "--precision 3 -o out.parquet",
        "--axes z,x,y --world-axes y,z,x --body-axes y,z,x",
    ],
)
def test_an_option_that_does_nothing_is_warned_of(convert, options):
    run = convert(TEXT, *options.split())
    assert run.code == 0 and f"Warning: {options.split()[0]} did nothing" in run.err


def test_a_rate_is_recorded_for_later_runs(convert, euler):
    text = "// Sample rate: 60 Hz\n" + quat_csv(POSES).replace("time", "n")
    assert "Warning" not in convert(text, "--rate", 240, "-o", "out.parquet").err
    assert "240 Hz" in euler("convert", "out.parquet", "--lowpass", 100).err


def test_quiet_keeps_the_warnings(convert):
    (line,) = convert(TEXT, "--rate", 80, "-q").err.splitlines()
    assert line.startswith("Warning: --rate did nothing")


@pytest.mark.parametrize(
    ("text", "options"), [(TEXT, ["--rate", 80]), ("t,qw,qx,qy,qz\n0,,,,\n1,,,,\n", [])]
)
def test_strict_leaves_no_output(convert, text, options):
    Path("old.csv").write_text("as it was")
    for name in ("old.csv", "new.csv"):
        assert convert(text, *options, "--strict", "-o", name).refused("--strict", "Warning: ")
    assert Path("old.csv").read_text() == "as it was"
    assert sorted(path.name for path in Path().iterdir()) == ["old.csv", "take.csv"]


@pytest.mark.parametrize("sample", ["leg.csv", "tumble.parquet", "near_lock.json", "cartwheel.bvh"])
def test_a_clean_file_gives_no_warning(euler, sample):
    assert euler("convert", SAMPLES / sample, "--smooth", "--fill-gaps", 5, "--strict").code == 0


def test_a_pipe_that_stays_open_is_warned_at_once():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*EULER, "convert", "--rate", "5"], **pipes) as process:
        process.stdin.write(TEXT.encode())
        process.stdin.flush()
        assert process.stderr.readline().startswith(b"Warning: --rate")
        process.stdin.close()
        assert b"Warning" not in process.stderr.read()


def test_quiet_changes_no_output_and_no_warning(euler):
    options = [SAMPLES / "near_lock.json", "--smooth", "--method", "slabaugh"]
    loud, quiet = euler("convert", *options), euler("convert", *options, "-q")
    assert quiet.data == loud.data and "swing" in loud.err
    assert (
        quiet.err.splitlines() == [row for row in loud.err.splitlines() if "Warning" in row] != []
    )
