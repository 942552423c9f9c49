from pathlib import Path

import numpy as np
import pytest

from tests.support import SAMPLES, about, lines, quat_csv, wander, wxyz

TAKE = wander(200, 0)
LEG = SAMPLES / "leg.csv"


@pytest.fixture
def compare(euler, block_bytes):
    def run(left, right, *options):
        block_bytes(1000)
        Path("a.csv").write_text(left)
        Path("b.csv").write_text(right)
        return euler("compare", "a.csv", "b.csv", *options)

    return run


@pytest.mark.parametrize(
    ("name", "written", "read"),
    [
        ("b.parquet", "--order ZXZ --smooth", ""),
        ("b.jsonl", "--to matrix", ""),
        ("b.csv", "--order yxz --units rad", "--from-order yxz"),
        ("b.csv", "--to quat --zero 30 --invert", "--zero 30 --invert"),
    ],
)
def test_a_conversion_is_the_same_as_its_source(euler, name, written, read):
    euler("convert", LEG, "-o", name, *written.split())
    run = euler("compare", LEG, name, *read.split())
    assert run.code == 0 and "Same rotations" in run.out


def test_each_file_may_have_its_own_order(compare):
    left, right = (lines("", TAKE.as_euler(order, degrees=True)) for order in ("xyz", "ZXZ"))
    assert compare(left, right, "--from-order", "xyz", "--from-order", "ZXZ").code == 0
    assert compare(left, right, "--from-order", "xyz").code == 1


def test_largest_rms_and_worst_row(compare):
    errors = np.zeros(200)
    errors[[49, 149]] = 3, 4
    texts = quat_csv(TAKE), quat_csv(-wxyz(TAKE * about("x", errors)))
    run = compare(*texts)
    row = next(row for row in run.out.splitlines() if row.startswith("(no name)"))
    assert run.code == 1 and row.split()[2:] == [
        "4.000000°",
        f"{5 / np.sqrt(200):.6f}°",
        "150",
        "0",
    ]
    assert "B is A" not in run.out
    assert compare(*texts, "--tolerance", 4.001).code == 0


def test_gaps_rows_and_tracks_that_differ(compare):
    holed = wxyz(TAKE)
    holed[[7, 90]] = np.nan
    run = compare(quat_csv(TAKE), quat_csv(holed))
    assert run.code == 1 and "2, from row 8" in run.out
    assert compare(quat_csv(holed), quat_csv(holed)).code == 0
    run = compare(quat_csv(TAKE), quat_csv(TAKE[:150]))
    assert run.code == 1 and "200 rows and B has 150" in run.out


def test_tracks_pair_by_name_else_by_position(compare):
    def table(names, *rotations):
        header = ",".join(f"{name}_q{axis}" for name in names for axis in "wxyz")
        return lines(header, np.hstack([wxyz(each) for each in rotations]))

    other = wander(200, 1)
    assert compare(table("ab", TAKE, other), table("ba", other, TAKE)).code == 0
    assert compare(table("ab", TAKE, other), table("cd", TAKE, other)).code == 0
    run = compare(table("ab", TAKE, other), table("b", other))
    assert run.code == 1 and "only A has a" in run.out


@pytest.mark.parametrize(
    ("quats", "hint"),
    [
        (wxyz(TAKE.inv()), "inverted"),
        (TAKE.as_quat(), "swapped"),
        (np.roll(wxyz(TAKE), 1, axis=1), "swapped"),
    ],
)
def test_the_usual_mix_ups_are_named(compare, quats, hint):
    run = compare(quat_csv(TAKE), quat_csv(quats))
    assert run.code == 1 and hint in run.out.splitlines()[-1]


def test_trouble_is_exit_2(compare, euler):
    assert compare(quat_csv(TAKE), "a,b\n1,2\n").refused("b.csv", code=2)
    assert compare(quat_csv(TAKE), quat_csv(TAKE) + "9,5,0,0,0\n").refused("line 202", code=2)
    assert euler("compare", "a.csv", "nope.csv").refused("nope.csv", code=2)


@pytest.mark.parametrize("before", [[], ["--debug"], ["--"]])
def test_trouble_is_exit_2_whatever_stands_before_the_command(euler, before):
    assert euler(*before, "compare", "nope.csv", LEG).code == 2
    assert euler(*before, "convert", "compare").code == 1
