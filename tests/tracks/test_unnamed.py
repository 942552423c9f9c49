"""Columns without names are taken on evidence, and refused with advice that works."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from euler_cli import EulerError, convert_frame
from tests.support import ANGLES, POSES, close, line, lines, wander, wxyz

W, X, M = wxyz(POSES), POSES.as_quat(), POSES.as_matrix()
SECONDS = np.array([1311868171.25, 1311868171.5, 1311868171.75])
NANOSECONDS = [f"17000000000{n}0000000" for n in range(3)]
P = np.array([[1.5, 2, 3], [1.6, 2, 3], [1.7, 2, 3]])


def advised(run):
    """The options that a refusal gives, up to the first quaternion order."""
    assert run.refused("--columns")
    return shlex.split(re.search(r"Use (--columns .*?)(,| \(scalar)", run.err)[1])


def poses(times, quaternions, separator):
    rows = zip(times, P, quaternions, strict=True)
    return lines("", [[time, *position, *q] for time, position, q in rows], separator)


@pytest.mark.parametrize("separator", [" ", "\t"])
def test_a_true_tum_file_needs_no_option_and_gives_no_warning(convert, separator):
    run = convert(poses(SECONDS, X, separator))
    assert close(run.angles, ANGLES) and "TUM" in run.err and "Warning" not in run.err


@pytest.mark.parametrize(("times", "separator"), [(SECONDS, ","), (NANOSECONDS, " ")])
def test_a_file_half_like_tum_is_converted_with_a_warning(convert, times, separator):
    text = poses(times, X, separator)
    run = convert(text)
    assert close(run.angles, ANGLES) and re.search("Warning:.*--quat-order", run.err)
    settled = convert(text, "--quat-order", "xyzw")
    assert settled.out == run.out and "Warning" not in settled.err


def test_commas_and_nanoseconds_are_no_tum_file(convert):
    text = poses(NANOSECONDS, W, ",")
    assert convert(text).refused("--quat-order")
    run = convert(text, "--quat-order", "wxyz")
    assert close(run.angles, ANGLES) and run.header[:4] == ["timestamp", "tx", "ty", "tz"]


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("last", [0.1, 0.995])
@pytest.mark.parametrize("repair", [[], ["--normalize"]])
def test_a_quaternion_before_a_direction_is_not_taken_for_tum(convert, separator, last, repair):
    # With a small last component, the last four numbers have nearly unit length too.
    quaternion = [1.095 - last, 0, 0, last]
    text = lines("", [[time, *quaternion, 0.199, 0, -0.98] for time in (0, 0.01)], separator)
    assert convert(text, *repair).refused("2-5", "--quat-order")
    turn = np.degrees(2 * np.arctan2(quaternion[0], last))
    assert close(convert(text, "--quat-order", "xyzw", *repair).angles, [[turn, 0, 0]] * 2)


def test_a_tum_file_whose_position_has_unit_length_is_converted_with_a_warning(convert):
    run = convert("0 0.6 0.8 0 0 0 0.6 0.8\n0.1 0.8 0.6 0 0 0 0.6 0.8\n")
    assert close(run.angles[:, 2], 73.739795) and re.search("Warning:.*2-5.*--columns", run.err)


def test_a_text_column_is_no_entry_of_a_matrix(convert):
    text = lines("", [["camera", n, *P[n], *X[n]] for n in range(3)])
    assert convert(text).refused("6-9", "--quat-order")
    assert close(convert(text, "--quat-order", "xyzw").angles, ANGLES)


@pytest.mark.parametrize("repair", ["", "--normalize", "--normalize --on-invalid gap"])
def test_nine_numbers_are_a_matrix_only_if_rows_are_rotations(convert, repair):
    text = lines("", np.c_[[100, 101, 102], [0, 0.01, 0.02], W, P])
    run = convert(text, *repair.split())
    assert advised(run) == ["--columns", "3-6", "--quat-order", "wxyz"]
    assert "--on-invalid" not in run.err and close(convert(text, *advised(run)).angles, ANGLES)


def test_scaled_unnamed_rotations_are_offered_normalize(convert):
    stretched = (M * [2, 3, 4]).reshape(3, 9)
    for values, options in ((stretched, []), (np.c_[P, W * 100], ["--quat-order", "wxyz"])):
        assert convert(lines("", values), *options).refused("--normalize")
        run = convert(lines("", values), *options, "--normalize")
        assert close(run.angles, ANGLES) and "Warning" not in run.err


@pytest.mark.parametrize("options", [[], ["--quat-order", "wxyz"]])
def test_four_numbers_of_any_length_are_not_offered_a_repair(convert, options):
    run = convert("1,2,3,4\n20,3,4,5\n300,4,5,6\n", *options)
    assert run.refused("--columns")
    assert "--normalize" not in run.err and "--on-invalid" not in run.err


@pytest.mark.parametrize(
    ("header", "rows", "span"),
    [
        ("", np.c_[P, W, P], "4-7"),
        ("n,a,b,c,d,e", np.c_[P[:, :2], W], "3-6"),
        ("t,state", [[n, f'"[{line([*P[n], *W[n], 9])}]"'] for n in range(3)], "state[3-6]"),
        ("t,my state", [[n, f'"[{line([*P[n], *W[n]])}]"'] for n in range(3)], "my state[3-6]"),
        ("", np.c_[P, M.reshape(3, 9), P], "4-12"),
    ],
)
def test_the_advice_names_the_columns_that_hold_rotations(convert, header, rows, span):
    options = advised(convert(lines(header, rows)))
    assert options[1] == span and close(convert(lines(header, rows), *options).angles, ANGLES)


def test_the_advice_names_every_quaternion_and_no_direction(convert):
    motion = wander(40, seed=1)
    direction = np.c_[motion.apply([0, 0, 1]), np.full(40, 0.1), np.full(40, 7)]
    text = lines("", np.c_[direction, wxyz(motion), np.full(40, 7), wxyz(motion.inv())])
    assert advised(convert(text))[:4] == ["--columns", "6-9", "--columns", "11-14"]


def test_wrongly_chosen_columns_are_answered_with_the_right_ones(convert):
    run = convert(lines("", np.c_[P, W, P]), "--columns", "2-5", "--quat-order", "wxyz")
    assert advised(run)[1] == "4-7" and "--normalize" not in run.err


@pytest.mark.parametrize("time", [np.empty((3, 0)), SECONDS])
def test_a_row_of_nothing_but_quaternions_has_a_track_for_each(convert, time):
    run = convert(lines("", np.c_[time, W, W[::-1]]), "--quat-order", "wxyz")
    assert close(run.angles, np.c_[ANGLES, ANGLES[::-1]])


def test_chosen_unnamed_columns_are_summarised_by_the_order_given(convert):
    run = convert(lines("", X[:, [2, 1, 0, 3]]), "--columns", "4,3,2,1", "--quat-order", "wxyz")
    assert close(run.angles, ANGLES) and "(quaternion wxyz)" in run.err


@pytest.mark.parametrize("height", [3, 4])
def test_the_lines_of_a_matrix_are_never_quaternions(height):
    pose = np.block([[M[0], np.full((3, 1), 0.05)], [0, 0, 0, 1]])
    with pytest.raises(EulerError, match="lines of a matrix"):
        convert_frame(pd.DataFrame(pose[:height]), quat_order="xyzw")
