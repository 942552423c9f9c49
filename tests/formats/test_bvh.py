import re
from pathlib import Path

import bvhio
import numpy as np
import pytest

from tests.support import POSES, SAMPLES, apart, close, from_angles, quat_csv

SAMPLE = SAMPLES / "cartwheel.bvh"
TEXT = SAMPLE.read_text()


def frames(path):
    return np.loadtxt(Path(path).read_text().split("Frame Time:")[1].splitlines()[1:])


def world_positions(path):
    root = bvhio.readAsHierarchy(str(path))
    joints = [joint for joint, _, _ in root.layout()]
    return np.array(
        [
            [list(j.PositionWorld) + list(j.UpWorld) for j in joints]
            for n in range(120)
            if root.loadPose(n)
        ]
    )


def test_to_a_table(euler):
    run = euler("convert", SAMPLE)
    assert run.header[:5] == [
        "time",
        "Hips_Xposition",
        "Hips_Yposition",
        "Hips_Zposition",
        "Hips_rx_deg",
    ]
    assert close(run.numbers("time")[:, 0], np.arange(120) / 60, 1e-5)
    for joint, order in enumerate(["ZXY", "ZXY", "XYZ"]):
        truth = from_angles(order, frames(SAMPLE)[:, 3 * joint + 3 : 3 * joint + 6])
        assert (
            apart(from_angles("xyz", run.angles[:, 3 * joint : 3 * joint + 3]), truth).max() < 1e-5
        )


@pytest.mark.parametrize(("order", "channels"), [(None, None), ("YZX", "YZX"), ("xyz", "ZYX")])
def test_joints_stay_where_they_were(euler, order, channels):
    assert (
        euler(
            "convert", SAMPLE, "--smooth", "-o", "out.bvh", *["--order", order] * bool(order)
        ).code
        == 0
    )
    before = world_positions(SAMPLE)
    assert len(before) == 120 and close(world_positions("out.bvh"), before, 2e-3)
    skeleton = TEXT.split("MOTION")[0]
    if channels:
        skeleton = re.sub(
            r"(?: .rotation){3}", "".join(f" {a}rotation" for a in channels), skeleton
        )
    assert Path("out.bvh").read_text().startswith(skeleton + "MOTION\nFrames: 120\n")


def test_it_is_an_euler_filter(euler):
    euler("convert", SAMPLE, "--smooth", "-o", "out.bvh")
    assert np.abs(np.diff(frames(SAMPLE), axis=0)).max() > 170
    assert np.abs(np.diff(frames("out.bvh"), axis=0)).max() < 5


def test_odd_but_legal_skeletons(convert):
    text = (
        "HIERARCHY\r\nROOT rig:Left Hand {\r\n OFFSET 0 0 0\r\n"
        " CHANNELS 6 Zrotation Xposition Xrotation Yposition Yrotation Zposition\r\n"
        " JOINT hinge { OFFSET 0 1 0 CHANNELS 1 Xrotation End Site { OFFSET 0 1 0 } }\r\n}\r\n"
        "MOTION\r\nFrames:\t1\r\nFrame Time:\t1e-2\r\n 10\t1.50  20 2 30 3 45 \r\n\r\n"
    )
    run = convert(text, "--output-format", "bvh", "--order", "YXZ", "--precision", 3)
    y, x, z = from_angles("ZXY", [10, 20, 30]).as_euler("YXZ", degrees=True)
    assert run.out.endswith(f"\n{y:.3f} 1.50 {x:.3f} 2 {z:.3f} 3 45\n") and "hinge" in run.err
    assert "6 Yrotation Xposition Xrotation Yposition Zrotation Zposition" in run.out
    assert "rig:Left Hand_rx_deg" in convert(text).header


@pytest.mark.parametrize(
    "options",
    [
        "--units rad",
        "--order ZXZ",
        "--to quat",
        "--axes z,x,y",
        "--keep none",
        "--joint a Hips Shank",
    ],
)
def test_what_bvh_cannot_hold(euler, options):
    assert euler("convert", SAMPLE, "-o", "out.bvh", *options.split()).refused(
        "BVH cannot hold", code=2
    )


def test_no_skeleton_or_a_gap(convert):
    assert convert(quat_csv(POSES), "-o", "out.bvh").refused("no skeleton")
    holed = TEXT.replace(" 10.0000 ", " nan ", 1)
    assert convert(holed, "-o", "out.bvh").refused("gap", "--fill-gaps")
    assert not Path("out.bvh").exists()


def test_damage_is_reported_with_its_line(convert):
    rows = TEXT.splitlines()
    assert convert("\n".join(rows[:50])).refused("line 50", "27 frames of the 120")
    assert convert("\n".join([*rows[:50], "1 2 3"])).refused("line 51", "cut short")
    assert convert("\n".join(rows[:9])).refused("line 9", "ends before")
    assert convert(TEXT.replace("Yposition", "Wposition")).refused("line 5", "Wposition")
