"""On a terminal messages break between words; in a pipe, and inside a command, they do not."""

import os
import subprocess
from pathlib import Path

import pytest

from euler_cli.cli.terminal import wrapped
from tests.support import EULER, POSES, quat_csv, spawn


@pytest.mark.parametrize("width", [20, 33, 80])
def test_no_word_is_broken_or_lost(width):
    line = "take.csv: 3 rows, 1 track (quaternion wxyz) -> extrinsic x-y-z, degrees, method day"
    lines = wrapped(line, width)
    assert " ".join(lines) == line and max(map(len, lines)) <= width


@pytest.mark.parametrize(
    "pasted",
    ["`euler list orders`", "--smooth --lock-tolerance 0.25", "--track 'Left Leg'", "-o out.csv"],
)
def test_what_may_be_pasted_stays_on_one_line(pasted):
    for width in range(5, 60):
        assert any(pasted in line for line in wrapped(f"You could try {pasted} next time.", width))


@pytest.mark.parametrize(
    "line", ["Run: pipx inject euler-convert scipy", "  euler convert a b", ""]
)
def test_a_command_is_never_broken(line):
    assert wrapped(line, 10) == [line]


def test_wide_characters_count_twice():
    assert wrapped("左足 右足 頭", 9) == ["左足 右足", "頭"]


def test_only_a_terminal_gets_wrapped_lines():
    termios = pytest.importorskip("termios")
    Path("take.csv").write_text(quat_csv(POSES))
    arguments = ["convert", "take.csv", "-o", "out.csv"]
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 40))
    subprocess.run([*EULER, *arguments], stderr=terminal, check=True)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as file:
        shown = file.read(4096).decode()
    piped = spawn(*arguments).err
    assert max(map(len, shown.splitlines())) <= 40 < len(piped.splitlines()[0])
    assert shown.split()[:12] == piped.split()[:12]
