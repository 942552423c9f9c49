"""The commonest slips get the line that was meant, and that line runs."""

import shlex
from pathlib import Path

import pytest

from euler_cli.cli.group import euler as group
from tests.support import POSES, quat_csv


@pytest.fixture(autouse=True)
def _a_take():
    Path("take.csv").write_text(quat_csv(POSES))
    Path("my take.csv").write_text(quat_csv(POSES))


def offered(run):
    assert run.code == 2
    return [line.strip() for line in run.err.splitlines() if line.startswith("  euler ")]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("take.csv", "convert take.csv"),
        ("'my take.csv' --smooth", "convert 'my take.csv' --smooth"),
        ("take.csv out.csv", "convert take.csv -o out.csv"),
        ("--order ZXY take.csv", "convert --order ZXY take.csv"),
        ("take.csv inspect", "inspect take.csv"),
        ("covnert take.csv", "convert take.csv"),
        ("Convert take.csv", "convert take.csv"),
        ("--inspect take.csv", "inspect take.csv"),
        ("info take.csv", "inspect take.csv"),
        ("diff take.csv take.csv", "compare take.csv take.csv"),
        ("orders", "list orders"),
        ("version", "--version"),
        ("-V", "--version"),
        ("help convrt", "convert --help"),
        ("plot take.csv out.svg --smooth", "plot take.csv -o out.svg --smooth"),
        ("convert take.csv out.csv --units rad", "convert take.csv -o out.csv --units rad"),
        ("convert take.csv angles/", "convert take.csv --out-dir angles/"),
        ("convert . angles", "convert . --out-dir angles"),
    ],
)
def test_the_line_that_was_meant_is_offered(euler, typed, meant):
    assert offered(euler(*shlex.split(typed)))[-1] == f"euler {meant}"
    assert euler(*shlex.split(meant)).code == 0


def test_two_files_that_exist_may_be_two_inputs(euler):
    run = euler("convert", "take.csv", "my take.csv")
    assert run.refused("--out-dir DIR", "--merge", "--stack", code=2)
    assert "-o " not in run.err and Path("my take.csv").read_text() == quat_csv(POSES)
    assert euler("plot", "take.csv", "my take.csv").refused("--merge", "euler compare", code=2)


@pytest.mark.parametrize(
    ("content", "is_offered"),
    [
        ("name,age\nAda,36\n", True),
        ("", True),
        ("0.5,0.5,0.5,0.5\n", False),
        ("roll,pitch,yaw\n1,2,3\n", False),
    ],
)
def test_only_a_file_without_rotations_is_offered_for_overwriting(euler, content, is_offered):
    Path("other.csv").write_text(content)
    assert ("-o other.csv" in euler("convert", "take.csv", "other.csv").err) == is_offered


def test_a_word_like_no_command_gets_the_list(euler):
    assert euler("frobnicate").refused("convert, inspect, plot, stats, compare, list", code=2)


@pytest.mark.parametrize("command", [[], ["convert"], ["list"]])
def test_help_is_a_command(euler, command):
    run = euler("help", *command)
    assert (run.code, run.out) == (0, euler(*command, "--help").out)


def test_the_examples_of_the_help_run_in_sequence(euler):
    examples = [
        line.split()[1:] for line in group.help.splitlines() if line.split()[:1] == ["euler"]
    ]
    assert [euler(*words).code for words in examples] == [0] * 5


def test_an_option_given_twice_says_which_value_was_used(convert):
    text = "qw,qx,qy,qz\n1,0,0,0\n"
    run = convert(text, "--units", "deg", "--units=rad", "--strict")
    assert run.header[0] == "rx_rad" and "the last was used: --units rad" in run.err
    assert "the last" not in convert(text, "--units", "rad", "--units", "rad").err
    assert "the last" not in convert(text, "--track", "*", "--track", "").err
