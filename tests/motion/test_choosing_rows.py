"""--between, and --track where it picks among groups."""

import json

import numpy as np
import pandas as pd
import pytest

import euler_cli
from tests.support import SAMPLES, about, close, lines, quat_csv, wander, wxyz

TURNING = about("z", np.arange(10))
BODIES = lines(
    "time,who,qw,qx,qy,qz",
    [[n // 3, ("base", "wheel_l", "wheel_r")[n % 3], *q] for n, q in enumerate(wxyz(TURNING)[:9])],
)


@pytest.mark.parametrize("span", ["3-5", "0.02s-0.04s", "20-40ms"])
def test_both_ends_are_included(convert, span):
    assert close(convert(quat_csv(TURNING), "--between", span, "--strict").angles[:, 2], [2, 3, 4])


def test_it_comes_after_the_filter(convert):
    text, options = quat_csv(wander(200, 1, 1)), ["--lowpass", 6, "--velocity", "body"]
    whole = convert(text, *options).table
    assert convert(text, *options, "--between", "0.5s-0.6s").table[1:] == whole[51:62]


def test_a_span_with_no_row_is_refused(convert):
    assert convert(quat_csv(TURNING), "--between", "3s-4s").refused("from 0 s to 0.09 s")
    assert convert(quat_csv(TURNING), "--between", "5-2").refused("--between", code=2)


def test_outputs_that_count_their_rows(euler):
    run = euler("convert", SAMPLES / "cartwheel.bvh", "--between", "2-4", "--output-format", "bvh")
    assert "Frames: 3\n" in run.out and len(run.out.split("Frame Time")[1].splitlines()) == 4
    run = euler("convert", SAMPLES / "near_lock.json", "--between", "2-4")
    assert len(json.loads(run.out)["frames"]) == 3


def test_a_frame_keeps_the_index_of_the_rows_that_stay():
    frame = pd.DataFrame(wxyz(TURNING), columns=["qw", "qx", "qy", "qz"], index=list("abcdefghij"))
    frame["who"] = [1, 2] * 5
    assert list(euler_cli.convert_frame(frame, between=(2, 3)).index) == ["b", "c"]
    picked = euler_cli.convert_frame(frame, group_by="who", track=2)
    assert list(picked.index) == list("bdfhj") and close(picked["rz_deg"], [1, 3, 5, 7, 9])
    assert close(euler_cli.to_euler(TURNING, between="2-3")[:, 2], [1, 2])


def test_track_picks_among_groups(convert, euler, block_bytes):
    block_bytes(60)
    options = ["--group-by", "who", "--track"]
    assert close(convert(BODIES, *options, "base").angles[:, 2], [0, 3, 6])
    assert convert(BODIES, *options, "wheel*").column("who") == ["wheel_l", "wheel_r"] * 3
    assert convert(BODIES, *options, "bass").refused("base, wheel_l, wheel_r")
    drawn = euler("plot", "take.csv", *options, "base")
    assert "base" in drawn.out and "wheel" not in drawn.out and "Drew" not in drawn.err


def test_track_picks_among_the_groups_that_a_format_sets(convert):
    transform = "- child_frame_id: {}\n  transform:\n    rotation: {{x: 0, y: 0, z: 0, w: 1}}\n"
    message = "transforms:\n" + transform.format("base") + transform.format("wheel") + "---\n"
    run = convert(message * 2, "--track", "wheel", name="tf.yaml")
    assert run.column("child_frame_id") == ["wheel", "wheel"]
