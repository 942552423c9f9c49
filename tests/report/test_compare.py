import json

import numpy as np
import pytest

from euler_cli.report.compare import array_store
from euler_cli.streams import temporary
from tests.support import SAMPLES, about, close, lines, quat_csv, wander, wxyz

TAKE = wander(200, 0)
LEG = SAMPLES / "leg.csv"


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
        f"{7 / 200:.6f}°",
        "0.000000°",
        "150",
        "0",
    ]
    assert "B is A" not in run.out
    assert compare(*texts, "--tolerance", 4.001).code == 0


@pytest.mark.parametrize("rows", [199, 200])
def test_the_figures_in_json_also_when_they_outgrow_memory(compare, monkeypatch, rows):
    for module in (array_store, temporary):
        monkeypatch.setattr(module, "MOST_BYTES_IN_MEMORY", 100)
    errors = np.random.default_rng(0).uniform(0, 5, rows)
    run = compare(quat_csv(TAKE[:rows]), quat_csv(TAKE[:rows] * about("y", errors)), "--json")
    report = json.loads(run.out)
    (track,) = report["tracks"]
    figures = [track[f"{name}_deg"] for name in ("mean", "median", "rms", "largest")]
    expected = [errors.mean(), np.median(errors), np.sqrt(np.mean(errors**2)), errors.max()]
    assert close(figures, expected, 1e-9) and track["worst_row"] == errors.argmax() + 1
    assert (run.code, report["same"], report["by"], report["b"]["rows"]) == (1, False, "row", rows)


def test_angles_are_read_as_told_though_quaternions_stand_beside_them(compare):
    def both(angles):
        return lines("qw,qx,qy,qz,rz_deg,rx_deg,ry_deg", np.c_[wxyz(TAKE), angles])

    right = TAKE.as_euler("ZXY", degrees=True)
    assert compare(quat_csv(TAKE), both(0 * right), "--from-order", "ZXY").code == 1
    assert compare(both(0 * right), quat_csv(TAKE), "--from-order", "ZXY").code == 1
    assert compare(quat_csv(TAKE), both(right), "--from-order", "ZXY").code == 0
    # The option is for the file that needs it, and not for the other's own angles.
    only_angles = lines("rz_deg,rx_deg,ry_deg", right)
    assert compare(both(0 * right), only_angles, "--from-order", "ZXY").code == 0
    assert compare(only_angles, both(0 * right), "--from-order", "ZXY").code == 0


@pytest.mark.parametrize(("written", "told"), [("yxz", "YXZ"), ("ZXZ", "zxz")])
def test_the_wrong_case_of_an_order_is_named(compare, written, told):
    angles = lines("", TAKE.as_euler(written, degrees=True))
    run = compare(quat_csv(TAKE), angles, "--from-order", told)
    assert run.code == 1 and f"B is read with --from-order {written}, not {told}" in run.out
    assert "--from-order" not in compare(quat_csv(TAKE), angles, "--from-order", "xyz").out


def test_an_option_that_one_file_follows_is_no_cause_for_a_warning(compare):
    run = compare(quat_csv(TAKE), lines("", TAKE.as_quat()), "--quat-order", "xyzw")
    assert (run.code, run.err) == (0, "")


def test_columns_and_tracks_for_one_file(compare):
    other = wander(200, 1)
    header = ",".join(f"{name}_q{axis}" for name in ("hip", "knee") for axis in "wxyz")
    a = lines(header, np.c_[wxyz(other), wxyz(TAKE)])
    b = lines("", np.c_[wxyz(TAKE), wxyz(other)])
    options = ["--quat-order", "wxyz", "--track-a", "knee", "--columns-b"]
    assert compare(a, b, *options, "1-4").code == 0
    assert compare(a, b, *options, "5-8").code == 1
    assert compare(a, b, *options, "7-10").refused("b.csv", code=2)


def test_a_section_for_each_file(euler):
    np.savez("takes.npz", hand=TAKE.as_matrix(), head=wander(200, 1).as_matrix())
    euler("convert", "takes.npz", "--section", "head", "--to", "quat", "-o", "head.csv")
    assert euler("compare", "takes.npz", "head.csv", "--section", "head").code == 0
    assert euler("compare", "takes.npz", "head.csv", "--section-b", "head").refused(code=2)
    both = ["compare", "takes.npz", "takes.npz", "--section", "hand"]
    assert euler(*both).code == 0 and euler(*both, "--section", "head").code == 1


def test_clocks_that_differ_are_warned_of(compare):
    texts = quat_csv(TAKE), quat_csv(TAKE, rate=50)
    run = compare(*texts, "-q")
    assert (run.code, run.out) == (0, "")
    assert run.err.startswith("Warning: The clocks differ: row 2 is 0.01 s later in B")
    assert compare(*texts, "--strict").refused("clocks differ", code=2)
    assert compare(*texts, "--by", "row", "--strict").code == 0
    rounded = lines("time,qw,qx,qy,qz", np.c_[(np.arange(200) / 120).round(3), wxyz(TAKE)])
    assert compare(quat_csv(TAKE, rate=120), rounded).err == ""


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
