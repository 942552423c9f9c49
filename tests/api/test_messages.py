"""Errors, warnings and docstrings speak Python."""

import doctest
import inspect
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import euler_cli
from euler_cli import (
    EulerError,
    EulerWarning,
    convert_file,
    convert_frame,
    from_euler,
    smooth,
    to_euler,
)
from euler_cli.api.wording import COMMAND_ONLY, KEYWORDS, Wording
from euler_cli.cli.convert import convert
from euler_cli.options.spellings import flag
from tests.support import ANGLES, POSES, close, lines, wxyz

W = wxyz(POSES)
FRAME = pd.DataFrame(W, columns=["qw", "qx", "qy", "qz"])
JOINTS = np.stack([W, W * [[1], [2], [1]]], axis=1)
FUNCTIONS = [getattr(euler_cli, name) for name in euler_cli.__all__ if name.islower()]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_docstring_has_every_argument_and_an_example_that_runs(function, monkeypatch):
    monkeypatch.setattr("euler_cli.extractors.registry._registered", {})
    for name in inspect.signature(function).parameters:
        assert re.search(rf"(?m)^ +(\*\*)?{name}: ", function.__doc__), name
    (example,) = doctest.DocTestFinder().find(function, globs={function.__name__: function})
    result = doctest.DocTestRunner().run(example)
    assert result.attempted and not result.failed


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: to_euler(W[:2]), '^The array: .*\n.*quat_order="wxyz"'),
        (lambda: to_euler(np.eye(4)), "one matrix or several quaternions"),
        (lambda: to_euler(np.zeros((2, 5))), r"shape \(2, 5\)"),
        (lambda: to_euler(np.zeros((2, 2, 2, 4)), quat_order="wxyz"), "frames|joints"),
        (lambda: to_euler(np.zeros((5, 3))), "angles or rotation vectors"),
        (lambda: to_euler(np.ones((5, 3, 3))), 'from_="rotvec"'),
        (lambda: to_euler([["a"] * 4]), "not all numbers"),
        (lambda: to_euler([[1, 0, 0, 0], [1]]), "rows of one length"),
        (lambda: to_euler(W + 0j), "complex"),
        (lambda: to_euler(None), "holds no rotations"),
        (lambda: to_euler(JOINTS[:, 1], quat_order="wxyz"), r"row 2 \(index 1\): .*length is 2"),
        (lambda: to_euler(JOINTS, quat_order="wxyz"), r"row 2 \(index 1\), joint1: "),
        (lambda: to_euler(POSES, colour="red"), "no option 'colour'"),
        (lambda: to_euler(POSES, fill_gap=2), "Did you mean `fill_gaps`"),
        (lambda: to_euler(POSES, degrees=True), "Did you mean `units`"),
        (lambda: to_euler(POSES, "untiy"), 'Did you mean order="unity"'),
        (lambda: to_euler(POSES, "z-y-x"), 'order="zyx".*order="ZYX"'),
        (lambda: to_euler(POSES, lock_tolerance=float("nan")), "`lock_tolerance` cannot be"),
        (lambda: to_euler(POSES, smooth="no"), "True or False"),
        (lambda: to_euler(POSES, lowpass=5), "rate=HZ"),
        (lambda: to_euler(POSES, to="quat"), "Euler angles only"),
        (lambda: to_euler(POSES, group_by="a"), "convert_frame"),
        (lambda: from_euler(POSES), "to_euler"),
        (lambda: from_euler(ANGLES, quat_order="xyzw", to_quat_order="wxyz"), "disagree"),
        (lambda: smooth([170, -170, -150, 3]), r"\(n, 3\) angles"),
        (lambda: convert_frame(W), "takes a table"),
        (lambda: convert_frame({"qw": [1], "qx": [0, 0]}), "one length"),
        (lambda: convert_frame(pd.DataFrame()), "no rotations"),
        (lambda: convert_frame(FRAME, signs="-++"), "`names`"),
        (lambda: convert_frame(FRAME, track=[1]), "no track '1'"),
        (lambda: convert_frame(FRAME, columns=5), "`columns` cannot be 5"),
        (lambda: convert_frame(FRAME, group_by=9), "no column '9'"),
        (lambda: convert_file(FRAME, "out.csv"), "convert_frame"),
        (lambda: convert_file("absent.csv", "out.csv"), "Cannot read absent.csv"),
    ],
)
def test_errors_speak_of_keywords_and_arrays(call, complaint):
    with pytest.raises(EulerError, match=complaint) as refusal:
        call()
    assert not re.search(r"--[a-z]|col\d|euler inspect", str(refusal.value))


@pytest.mark.parametrize(
    ("command", "python"),
    [
        ("Try --smooth --lock-tolerance 0.25.", "Try smooth=True, lock_tolerance=0.25."),
        ("Use --from rotvec with --from-units.", 'Use from_="rotvec" with `from_units`.'),
        ("Give --columns 2-5, or --order ZXY.", 'Give columns="2-5", or order="ZXY".'),
        ("Give --group-by one of: a, b.", "Give `group_by` one of: a, b."),
        ("And --method day has no fault.", 'And method="day" has no fault.'),
        ("Add --group-by body.", 'Add group_by="body".'),
        ("Give --axes z,-x,y.", 'Give axes="z,-x,y".'),
        ("Try --order (`euler inspect` ranks them).", "Try `order`."),
        ("Name a file, or convert the folder with --out-dir.", "Name a file."),
        ("The cell '--smooth' is no number.", "The cell '--smooth' is no number."),
    ],
)
def test_flags_become_keywords(command, python):
    assert Wording().of_remedy(command) == python


def test_the_users_own_text_is_left_alone():
    with pytest.raises(EulerError, match=r"`group_by` one of: .*qz, run --smooth, the file, col1"):
        convert_frame(FRAME.assign(**{"run --smooth": 1, "the file": 1, "col1": 1}), group_by="x")
    with pytest.raises(EulerError, match=r"Cannot read a --units deg\.csv"):
        convert_file("a --units deg.csv", "out.csv")


@pytest.mark.parametrize("function", [convert_frame, to_euler])
def test_a_doubt_is_a_warning_at_the_callers_line(function):
    numbered = FRAME.set_axis(["q0", "q1", "q2", "q3"], axis=1)
    with pytest.warns(EulerWarning, match='scalar-first.*quat_order="xyzw"') as caught:
        assert close(function(numbered), ANGLES)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(EulerError, match="scalar-first"):
        function(numbered, strict=True)
    assert close(function(numbered, quat_order="wxyz", strict=True), ANGLES)


def test_a_quaternion_that_lacks_a_component_is_warned_of():
    with pytest.warns(EulerWarning, match="a component is missing"):
        convert_frame(FRAME.join(FRAME.iloc[:, :3].add_prefix("hand_")))


def test_a_file_warns_or_under_strict_is_not_written():
    Path("take.csv").write_text(lines("qw,qx,qy,qz", W))
    with pytest.raises(EulerError, match="quat_order"):
        convert_file("take.csv", "out.csv", quat_order="xyzw", strict=True)
    assert not Path("out.csv").exists()
    with pytest.warns(EulerWarning, match="quat_order") as caught:
        convert_file("take.csv", "out.csv", quat_order="xyzw")
    assert [warning.filename for warning in caught] == [__file__]


def test_advice_that_names_another_programs_flag_stays():
    advice = "ros2 cut a list short. Give it --full-length to see it all."
    assert Wording().of_finding(f"{advice} Add --out-dir DIR.") == advice


def test_every_flag_of_convert_is_a_keyword_or_known_to_be_none():
    flags = {each for param in convert.params for each in param.opts if each.startswith("--")}
    assert flags <= COMMAND_ONLY | set(map(flag, KEYWORDS))


def test_a_matrix_has_no_room_for_a_position():
    frame = {"rx": [1.0], "ry": [2.0], "rz": [3.0], "x": [1.0], "y": [1.0], "z": [1.0]}
    with pytest.raises(euler_cli.EulerError, match="no room for `positions`"):
        euler_cli.from_euler(frame, to="matrix", positions=True)
