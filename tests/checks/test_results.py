"""The checks of rows, values and axes, each with the nearest input that it must leave alone."""

import io
import json

import numpy as np
import openpyxl
import pytest

from tests.support import close, lines, wander, wxyz

POSES = wander(20, seed=2)
QUATS = wxyz(POSES)
NEW_AXES = ("--world-axes", "x,z,-y", "--positions")


def test_lines_of_quaternions_that_were_skipped(convert):
    def with_others(other):
        own = "w: {} x: {} y: {} z: {}\n"
        forms = [own, own + other] * (len(QUATS) // 2)
        pairs = zip(forms, QUATS.round(5), strict=True)
        return convert("".join(form.format(*quat, *quat) for form, quat in pairs)).err

    assert "lines hold a quaternion" in with_others("late came {} and {} and {} and {}\n")
    assert "Warning" not in with_others("the battery is fine\n")


def test_one_row_of_tracks_that_differ_in_a_number(convert):
    def warns(stem):
        header = ",".join(f"{stem}{n}_q{part}" for n in range(6) for part in "wxyz")
        return "If those are frames" in convert(lines(header, [QUATS[:6].ravel()])).err

    assert warns("view") and not warns("joint")


def test_a_still_section_beside_one_that_moves(convert):
    def warns(first, second, *options):
        book = openpyxl.Workbook()
        for sheet, quats in ((book.active, first), (book.create_sheet("Take"), second)):
            for row in [list("wxyz"), *quats.tolist()]:
                sheet.append(row)
        book.save(file := io.BytesIO())
        return "Nothing moves" in convert(file.getvalue(), *options, name="take.xlsx").err

    assert warns(QUATS[:1], QUATS)
    assert not warns(QUATS[:2], QUATS) and not warns(QUATS[:1], QUATS[[0, 0, 0]])
    assert not warns(QUATS[:1], QUATS, "--section", "Sheet")


def test_poses_under_numbered_names_are_rows(convert):
    poses = np.c_[np.ones((6, 3)), POSES.as_rotvec()[:6]].tolist()
    text = "".join(f"Pose {number}: {pose}\n" for number, pose in enumerate(poses, 1))
    run = convert(text, "--columns", "5-7", "--from", "rotvec", "--from-units", "rad")
    assert close(run.angles, POSES[:6].as_euler("xyz", degrees=True))


def test_numbered_columns_stay_columns(convert):
    columns = {f"pose_{n}": QUATS[:8, n].tolist() for n in range(4)}
    options = ("--columns", "1-4", "--quat-order", "wxyz", "--output-format", "csv")
    assert close(convert(json.dumps(columns), *options).angles, POSES[:8].as_euler("xyz", True))


def test_normalize_on_what_is_near_no_rotation(convert):
    options = ("--columns", "1-9", "--normalize", "--on-invalid", "gap")
    matrices = POSES.as_matrix().reshape(-1, 9)
    markers = np.random.default_rng(0).uniform(0, 900, (20, 9)) + np.eye(3).ravel() * 1000
    assert "far from any scaled rotation" in convert(lines("", markers), *options).err
    assert "Warning" not in convert(lines("", matrices * 1000), *options).err


@pytest.mark.parametrize(("last", "warns"), [(6.2832, True), (7, False)])
def test_a_rounded_whole_turn_may_still_be_radians(convert, last, warns):
    run = convert(
        lines("roll,pitch,yaw", [[0.1, 0.2, 6.1], [0.1, 0.2, last]]), "--from-order", "xyz"
    )
    assert ("--from-units rad" in run.err) == warns


@pytest.mark.parametrize(
    ("angles", "warns"), [([0, -720], True), ([179, -179], False), ([0, 170, 340, 510], False)]
)
def test_whole_turns_that_smoothing_would_lose(convert, angles, warns):
    text = lines("rx_deg,ry_deg,rz_deg", [[0, 0, angle] for angle in angles])
    assert ("whole turns are lost" in convert(text, "--from-order", "xyz", "--smooth").err) == warns


@pytest.mark.parametrize(
    ("others", "finding"),
    [
        ("roll,pitch,yaw", "The rotation in columns roll,pitch,yaw"),
        ("vx,vy,vz", "the velocity in vx,vy,vz"),
        ("joint_angle_a,joint_angle_b,joint_angle_c", None),
        ("gyro_x,gyro_y,gyro_z", None),
    ],
)
def test_what_stays_in_the_old_axes(convert, others, finding):
    text = lines(f"px,py,pz,qw,qx,qy,qz,{others}", [[1, 2, 3, *quat, 4, 5, 6] for quat in QUATS])
    run = convert(text, *NEW_AXES)
    assert finding in run.err if finding else "Warning" not in run.err
    assert convert(text, *NEW_AXES, "--keep", "time", "--strict").code == 0
    assert convert(text, "--strict").code == 0


@pytest.mark.parametrize("options", [(), ("--smooth",)])
def test_bodies_that_take_turns_are_never_despiked(convert, euler, options):
    other = wxyz(wander(20, seed=9, step=0.2))
    calm = wxyz(wander(20, seed=8, step=0.2))
    runs = [("AA", calm[:8]), ("BB", other[:4]), ("AA", calm[8:14]), ("BB", other[4:8])]
    runs += [("AA", calm[14:]), ("BB", other[8:12]), ("AA", calm[-1:].repeat(6, axis=0))]
    rows = [[name, *quat] for name, quats in runs for quat in quats]
    for said in (
        convert(lines("address,qw,qx,qy,qz", rows), *options).err,
        euler("inspect", "take.csv").out,
    ):
        assert "--group-by address" in said and "--despike" not in said
    assert "--despike" in convert(lines("qw,qx,qy,qz", [row[1:] for row in rows])).err
