"""Follow every hint to its end, as a user would, and demand the right answer or an honest stop."""

import json
import re
import shlex
import textwrap
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.support import ROOT, apart, lines, wander, wxyz

ROWS = 12
POSES = wander(ROWS, seed=5, step=9)
QUATS, ANGLES, VECTORS = wxyz(POSES), POSES.as_euler("xyz"), POSES.as_rotvec()
AXES_ANGLES = np.c_[VECTORS / POSES.magnitude()[:, None], POSES.magnitude()]
SIX = [wander(ROWS, seed) for seed in range(6)]
TIMES = np.arange(ROWS) / 100
RANDOM = np.random.default_rng(1)
PLACES = RANDOM.uniform(200, 900, (ROWS, 3))
GRAVITY = POSES.inv().apply([0, 0, 1]).round(2)

SCALAR_FIRST = {"--quat-order": "wxyz"}
XYZ_RADIANS = {"--from-order": "xyz", "--from-units": "rad"}
MOST_HINTS_IN_A_ROW = 3
MOST_LINES = 7
AS_QUATERNIONS = ("--to", "quat", "--keep", "none", "--output-format", "csv")


class Case(NamedTuple):
    text: str
    truth: list[Rotation] | None
    """A rotation for each track; None if the file holds none."""
    knows: dict[str, str]
    """What its owner knows of the file, and gives when a hint asks for it."""


def records(**columns):
    rows = zip(*(np.asarray(values).tolist() for values in columns.values()), strict=True)
    return "".join(json.dumps(dict(zip(columns, row, strict=True))) + "\n" for row in rows)


CASES = {
    "bare quaternions": Case(lines("", QUATS), [POSES], SCALAR_FIRST),
    "scaled quaternions": Case(lines("qw,qx,qy,qz", QUATS * 16384), [POSES], {}),
    "scaled and bare": Case(lines("", QUATS * 16384), [POSES], SCALAR_FIRST),
    "among other numbers": Case(
        lines("a,b,c,d,e,f,g,h,i", np.c_[PLACES, QUATS, PLACES[:, :2]]), [POSES], SCALAR_FIRST
    ),
    "six bodies with a misspelled header": Case(
        lines(
            ",".join(f"{body}-{part}" for body in "ABCDEF" for part in ("p", "q", "r", "s", "t")),
            np.hstack([np.c_[PLACES[:, 0], wxyz(body)] for body in SIX]),
        ),
        SIX,
        SCALAR_FIRST,
    ),
    "angles": Case(lines("roll,pitch,yaw", ANGLES), [POSES], XYZ_RADIANS),
    "a position and angles in a list": Case(
        records(coords=np.c_[PLACES, ANGLES], angles=RANDOM.uniform(-3, 3, (ROWS, 6))),
        [POSES],
        XYZ_RADIANS,
    ),
    "an axis and an angle": Case(
        lines("axis_x,axis_y,axis_z,angle", AXES_ANGLES), [POSES], {"--from-units": "rad"}
    ),
    "the same in a list": Case(records(rotation=AXES_ANGLES), [POSES], {"--from-units": "rad"}),
    "a header with too many names": Case(
        lines("time,x,y,z,qw,qx,qy,qz", np.c_[TIMES, QUATS]), [POSES], SCALAR_FIRST
    ),
    "markers": Case(
        lines("", [[0, 0, 0, 0], [1, 0, 0, 0], [2, 0, 0, 0], *np.c_[np.arange(ROWS), PLACES]], " "),
        None,
        SCALAR_FIRST,
    ),
    "three markers in a row": Case(lines("", RANDOM.uniform(0, 900, (ROWS, 9))), None, {}),
    "a gyroscope and gravity": Case(
        lines("", np.c_[TIMES, RANDOM.normal(0, 0.1, (ROWS, 3)), GRAVITY, PLACES]),
        None,
        SCALAR_FIRST,
    ),
}


def offers(said, knows):
    """Each set of options that a message offers. Values that only the owner knows are theirs."""
    found = []
    for offer in re.split(r"(?<=\.) |\n|[,;] or ", said):
        options = []
        for flag, value in re.findall(r"(--[a-z-]+)(?: ('[^']*'|[\w,\[\]-]*\w))?", offer):
            is_concrete = re.search(r"\d|^gap$|^axis-angle$", value)
            if flag in knows:
                options += [flag, knows[flag]]
            elif flag in ("--normalize", "--no-header"):
                options.append(flag)
            elif is_concrete:
                options += [flag, *shlex.split(value)]
        if options:
            found.append(tuple(options))
    return found


def endings(euler, knows, options=(), depth=0):
    """The run at the end of each way through the hints, with its options."""
    run = euler("convert", "take.txt", *options, *AS_QUATERNIONS)
    if run.code:
        assert run.refused(code=run.code)
        wrapped = [part for line in run.err.splitlines() for part in textwrap.wrap(line, 80)]
        assert len(wrapped) <= MOST_LINES, run.err
    doubts = run.err if run.code else "\n".join(re.findall(r"Warning: .*", run.err))
    further = [offer for offer in offers(doubts, knows) if not set(offer) <= set(options)]
    if not further or depth == MOST_HINTS_IN_A_ROW:
        yield options, run
        return
    for offer in further:
        yield from endings(euler, knows, (*options, *offer), depth + 1)


def is_right(run, truth):
    quats = run.numbers(*run.header).reshape(len(run.table) - 1, -1, 4)
    if truth is None or quats.shape[:2] != (ROWS, len(truth)) or np.isnan(quats).any():
        return False
    found = (Rotation.from_quat(np.roll(track, -1, axis=1)) for track in quats.swapaxes(0, 1))
    return all(np.max(apart(a, b)) < 1e-3 for a, b in zip(found, truth, strict=True))


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_each_hint_ends_rightly_or_stops(euler, case):
    Path("take.txt").write_text(case.text)
    ended = list(endings(euler, case.knows))
    for options, run in ended:
        assert run.code or is_right(run, case.truth), (options, run.err)
    assert any(run.code == 0 for _, run in ended) == (case.truth is not None), ended


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_inspect_offers_no_command_that_is_wrong(euler, case):
    Path("take.txt").write_text(case.text)
    known = [word for pair in case.knows.items() for word in pair]
    inspected = euler("inspect", "take.txt", *known, "--json")
    if inspected.code:
        assert inspected.refused("--no-header")
        return
    report = json.loads(inspected.out)
    commands = [each["command"] for each in (report, *report["readings"]) if each["command"]]
    for command in commands:
        *arguments, _, _ = shlex.split(command)[1:]
        run = euler(*arguments, *AS_QUATERNIONS)
        assert is_right(run, case.truth) or "Warning" in run.err, command


SAMPLES = sorted(path for path in (ROOT / "sample_data").glob("*.*") if path.suffix not in ".md.py")


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_the_command_for_each_sample_runs_without_a_warning(euler, sample):
    report = json.loads(euler("inspect", sample, "--json").out)
    commands = [each["command"] for each in (report, *report["readings"]) if each["command"]]
    assert commands or report["problems"]
    for command in commands:
        run = euler(*shlex.split(command)[1:], "--strict")
        assert run.code == 0, run.err


def test_the_command_overwrites_no_file(euler):
    Path("take.csv").write_text(lines("qw,qx,qy,qz", QUATS))
    Path("take_angles.csv").write_text("kept")
    command = json.loads(euler("inspect", "take.csv", "--json").out)["command"]
    assert command.endswith("-o take_angles_2.csv")
