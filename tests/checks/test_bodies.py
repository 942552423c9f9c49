"""Tables with one row per body per frame."""

import numpy as np
import pytest

from euler_cli.checks import bodies
from tests.support import close, lines, wander, wxyz

ROWS = 40
FIRST, SECOND = wxyz(wander(ROWS, 1, 1)), wxyz(wander(ROWS, 2, 1))
FRAMES = np.arange(ROWS)


def interleaved(header, first, second):
    rows = zip(zip(*first, FIRST, strict=True), zip(*second, SECOND, strict=True), strict=True)
    return lines(f"{header},qw,qx,qy,qz", [[*row[:-1], *row[-1]] for pair in rows for row in pair])


LONG = {
    "body": interleaved("time,body", [FRAMES / 100, ["A"] * ROWS], [FRAMES / 100, ["B"] * ROWS]),
    "body_id": interleaved("frame,body_id", [FRAMES, [7] * ROWS], [FRAMES, [9] * ROWS]),
    "unit": interleaved(
        "time,load,unit",
        [FRAMES / 100, FRAMES / 7, [1] * ROWS],
        [FRAMES / 100 + 0.003, FRAMES / 7, [2] * ROWS],
    ),
    "trial": lines(
        "trial,frame,qw,qx,qy,qz",
        np.r_[np.c_[[1] * ROWS, FRAMES, FIRST], np.c_[[2] * ROWS, FRAMES, SECOND]],
    ),
}


@pytest.mark.parametrize("column", LONG)
@pytest.mark.parametrize("step", ["--smooth", "--fill-gaps 1", "--zero 1", "--lowpass 2 --rate 50"])
def test_a_history_that_mixes_bodies_is_warned_of(convert, block_bytes, column, step):
    for size in (1 << 20, 500):
        block_bytes(size)
        run = convert(LONG[column], *step.split(), "--keep", "none")
        assert (
            run.code == 0
            and "Warning: The rows seem" in run.err
            and f"--group-by {column} " in run.err
        )
    assert "Warning" not in convert(LONG[column], *step.split(), "--group-by", column).err


def test_rows_that_are_converted_one_by_one_need_no_warning(convert):
    assert "Warning" not in convert(LONG["body"], "--invert").err


def test_a_gap_is_filled_from_its_own_body(convert):
    text = "time,body,qw,qx,qy,qz\n0,A,1,0,0,0\n0,B,0,0,0,1\n1,A,1,0,0,0\n1,B,,,,\n"
    text += "2,A,1,0,0,0\n2,B,0,0,0,1\n"
    assert "--group-by body" in convert(text, "--fill-gaps", 1).err
    assert close(convert(text, "--fill-gaps", 1, "--group-by", "body").angles[3], [0, 0, 180])


@pytest.mark.parametrize(
    ("name", "values", "times"),
    [
        ("status", ["ok", "weak"] * 20, FRAMES / 100),
        ("phase", ["stance"] * 20 + ["swing"] * 20, FRAMES / 100),
        ("sub", FRAMES % 2, FRAMES // 2 / 100),
        ("box", [f"[{n % 2} 1 2 3]" for n in FRAMES], FRAMES // 2 / 100),
        ("sensor_id", [3] * ROWS, FRAMES // 2 / 100),
    ],
)
def test_one_body_with_a_label_is_left_alone(convert, name, values, times):
    text = lines(
        f"time,{name},qw,qx,qy,qz",
        [[t, v, *q] for t, v, q in zip(times, values, FIRST, strict=True)],
    )
    assert "Warning" not in convert(text, "--smooth").err


@pytest.mark.parametrize("most_rows", [10, 20_000])
@pytest.mark.parametrize(("start", "warns"), [(0.003, True), (0.4, False)])
def test_a_second_body_whose_clock_starts_again(
    convert, block_bytes, monkeypatch, most_rows, start, warns
):
    monkeypatch.setattr(bodies, "_MOST_ROWS", most_rows)
    rows = [["A", n / 100, *FIRST[n]] for n in FRAMES]
    rows += [["B", start + n / 100, *SECOND[n]] for n in FRAMES]
    for size in (1 << 20, 500):
        block_bytes(size)
        run = convert(lines("body,time,qw,qx,qy,qz", rows), "--smooth")
        assert ("--group-by body" in run.err) == warns
