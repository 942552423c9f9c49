"""Valid text that looks like something else, each beside what it must not be confused with."""

from decimal import Decimal

import numpy as np
import pytest

from euler_cli.meaning.statements import may_be_rotational, unrounded_interval
from tests.support import ANGLES, POSES, close, from_angles, line, lines, quat_csv, wxyz

WXYZ = ("--quat-order", "wxyz")
TIMED = np.c_[[0, 10, 20], wxyz(POSES)]


@pytest.mark.parametrize(
    "preamble",
    [
        "VERSION = 1.0\n\nMETA_START\nOBJECT_NAME = MY OWN CRAFT\nTIME_SYSTEM = UTC\nDATA_START",
        "OBJECT_NAME = MY OWN CRAFT",
        "BEGIN Attitude\nScenarioEpoch 1 Mar 2020 00:00:00.000\nAttitudeTimeQuaternions",
        "Made by the flight team\nBlockingFactor 20\nCentralBody Earth",
    ],
)
@pytest.mark.parametrize("options", [(), ("--on-invalid", "gap")])
def test_no_line_of_a_preamble_is_the_header(convert, preamble, options):
    run = convert(lines(preamble, TIMED, " ") + "END Attitude\n", *WXYZ, *options)
    assert close(run.angles, ANGLES) and run.header[0] == "col1"


def test_a_header_above_bad_rows_stays_the_header(convert):
    text = lines("time qw qx qy qz\nsensor starting\nplease wait", TIMED, " ")
    assert convert(text).refused("line 2")
    assert convert(text, "--on-invalid", "gap").header[0] == "time"


def test_a_lammps_dump_has_a_row_for_each_atom_and_step(convert, block_bytes):
    block_bytes(64)
    text = "".join(
        f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS xy xz yz pp pp pp\n"
        + "0 9 0\n" * 3
        + lines("ITEM: ATOMS id quatw quati quatj quatk", np.c_[[1, 2, 3], wxyz(POSES)], " ")
        for step in (0, 50)
    )
    run = convert(text, "--strict")
    assert close(run.angles, np.r_[ANGLES, ANGLES])
    assert run.column("step") == ["0"] * 3 + ["50"] * 3


def test_a_header_longer_than_every_row_gets_a_hint_that_works(convert):
    text = lines("A title\nt,AsX,AsY,AsZ,Q0,Q1,Q2,Q3", TIMED)
    run = convert(text)
    assert run.refused("8 names", "5 cells", "--skip-rows 2 --no-header")
    assert "Repair" not in run.err
    assert close(convert(text, "--skip-rows", 2, "--no-header", *WXYZ).angles, ANGLES)


def test_rows_that_are_short_only_at_first_are_bad_rows(convert):
    text = "t,a,b,qw,qx,qy,qz\n" + "0,1,2\n" * 30 + lines("", np.c_[np.ones((3, 2)), TIMED])
    assert close(convert(text, "--on-invalid", "gap").angles[30:], ANGLES)


def test_a_delimiter_meant_for_the_output_is_explained(convert):
    options = ("--delimiter", ";", "--decimal", ",")
    run = convert(quat_csv(POSES), *options)
    assert run.refused("are for reading") and len(run.err) < 200
    european = quat_csv(POSES).replace(",", ";").replace(".", ",")
    assert close(convert(european, *options).angles, ANGLES)


@pytest.mark.parametrize("end", ["", ", Confidence: 2"])
def test_words_before_brackets_label_their_numbers(convert, end):
    text = "".join(
        f"Bone {n}: Position(100.5, -50.25, 2000.5), Orientation({line(quat, ', ')}){end}\n"
        for n, quat in enumerate(wxyz(POSES))
    )
    run = convert(text, *WXYZ)
    assert close(run.angles, ANGLES) and run.column("Position_3") == ["2000.5"] * 3


def test_a_word_before_brackets_under_a_header_is_a_cell(convert):
    rows = "".join(f"at: desk,quaternion({line(quat, ', ')})\n" for quat in wxyz(POSES))
    run = convert("place,q\n" + rows, *WXYZ)
    assert close(run.angles, ANGLES) and run.header[0] == "place"


def test_opensim_translations_are_no_angles(convert):
    names = "time box_rotX box_rotY box_rotZ box_transX box_transY box_transZ".replace(" ", "\t")
    rows = np.c_[[0, 1, 2], ANGLES, np.full((3, 3), 0.25)]
    run = convert(lines(f"inDegrees=yes\nendheader\n{names}", rows, "\t"), "--from-order", "xyz")
    assert close(run.angles, ANGLES) and run.column("box_transX") == ["0.25"] * 3


def test_rotational_coordinates_are_told_by_their_own_names():
    angles = ["pelvis_tilt", "hip_rotation_r", "/jointset/translation/knee_angle/value", "box_rx"]
    others = ["time", "tx", "pelvis_ty", "/jointset/a/b_tz/value", "box_transX", "ground_force_vx"]
    assert list(filter(may_be_rotational, angles + others)) == angles


def test_the_remark_on_colmap_holds_after_inverting(convert):
    text = "1 0.8 0.6 0 0 1 2 3 1 a.jpg\n1.5 2.5 -1\n"
    run = convert(text, "--invert")
    assert "world-to-camera" in run.err and "add --invert" not in run.err


@pytest.mark.parametrize(
    ("printed", "seconds"),
    [
        ("0.0333333", 1 / 30),
        ("0.016667", 1 / 60),
        ("0.016666", 1 / 60),
        ("0.00833", 1 / 120),
        ("0.0333667", 1.001 / 30),
        ("0.033", 0.033),
        ("0.033300", 0.0333),
        ("0.0333433", 0.0333433),
        ("0.00123", 0.00123),
        ("0.000", 0),
    ],
)
def test_a_rounded_frame_time_stands_for_its_rate(printed, seconds):
    assert unrounded_interval(Decimal(printed)) == pytest.approx(seconds, rel=1e-12)


@pytest.mark.parametrize(
    ("frame_time", "rows"),
    [("0.0333333", 101), ("0.03333", 101), ("0.03334", 101), ("0.0333000", 100)],
)
def test_a_second_of_bvh_keeps_its_last_frame(convert, frame_time, rows):
    text = (
        "HIERARCHY\nROOT Hips\n{\nOFFSET 0 0 0\nCHANNELS 3 Zrotation Xrotation Yrotation\n"
        f"End Site\n{{\nOFFSET 0 1 0\n}}\n}}\nMOTION\nFrames: 31\nFrame Time: {frame_time}\n"
    ) + "".join(f"{n} 0 0\n" for n in range(31))
    assert len(convert(text, "--resample", 100, name="take.bvh").angles) == rows


def test_nexus_joint_angles_are_first_second_and_third(convert):
    shank = from_angles("YXZ", [60, 5, 10]).as_rotvec(degrees=True)
    text = (
        "Model Outputs\n100\n,,S:RTI,,,S:RKneeAngles,,\nFrame,Sub Frame,RX,RY,RZ,X,Y,Z\n"
        f",,deg,deg,deg,deg,deg,deg\n1,0,{line(shank)},60,5,10\n"
    )
    run = convert(text, "--from-order", "plug-in-gait", "--order", "YXZ")
    for body in ("S:RTI", "S:RKnee"):
        assert close(run.numbers(*(f"{body}_r{axis}_deg" for axis in "yxz")), [[60, 5, 10]])
    assert convert(text).column("S:RKneeAngles_X") == ["60"]
