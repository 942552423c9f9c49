"""Which columns --positions takes, where they are written, and what is said when they stay."""

import json

import numpy as np
import pytest

from tests.support import about, close, from_angles, lines, wxyz

Q = "0.9659258262890683,0,0,0.25881904510252074"
"""30° about z, as wxyz. With the position (1, 2, 3), its inverse is at INVERSE."""
INVERSE = [[-np.sqrt(0.75) - 1, 0.5 - np.sqrt(3), -3]]
POSE = "0.8660254037844387,-0.5,0,1,0.5,0.8660254037844387,0,2,0,0,1,3"


@pytest.mark.parametrize(
    ("text", "names", "options"),
    [
        (f"x,y,z,qw,qx,qy,qz\n1,2,3,{Q}", "x y z", ""),
        (f"qw,qx,qy,qz,tz_m,ty_m,tx_m\n{Q},3,2,1", "tx_m ty_m tz_m", ""),
        (
            f"p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_w,q_RS_x,q_RS_y,q_RS_z,"
            f"v_RS_R_x,v_RS_R_y,v_RS_R_z\n1,2,3,{Q},7,8,9",
            "",
            "",
        ),
        (
            f"acc_x,acc_y,acc_z,pos_0,pos_1,pos_2,qw,qx,qy,qz\n7,8,9,1,2,3,{Q}",
            "pos_0 pos_1 pos_2",
            "",
        ),
        (f'position,qw,qx,qy,qz\n"[1,2,3]",{Q}', "position[0] position[1] position[2]", ""),
        (f'pose\n"[1,2,3,{Q}]"', "pose[0] pose[1] pose[2]", "--quat-order wxyz"),
        (f'transform\n"[{POSE}]"', "tx ty tz", ""),
        (f'transform\n"[{POSE}]"', "tx ty tz", "--keep none"),
        (f"{POSE},0,0,0,1", "tx ty tz", ""),
        (f"1,2,3,{Q}", "col1 col2 col3", "--quat-order wxyz --position-columns 1-3"),
        (f"a,b,c,qw,qx,qy,qz\n3,2,1,{Q}", "c b a", "--position-columns c,b,a --keep time"),
    ],
)
def test_the_position_follows(convert, text, names, options):
    run = convert(text + "\n", "--invert", "--positions", *options.split())
    assert close(run.numbers(*(names.split() or run.header[:3])), INVERSE, 1e-8)
    assert (
        close(run.angles, [[0, 0, -30]]) and "Positions: " in run.err and "Warning" not in run.err
    )
    left = convert(text + "\n", "--invert", *options.split()[: 2 * ("wxyz" in options)])
    assert ("Warning" in left.err and "--position" in left.err) or names == "c b a"


def test_each_track_takes_its_own_position(convert):
    header = (
        "Foot_R_qw,Foot_R_qx,Foot_R_qy,Foot_R_qz,Foot_L_qw,Foot_L_qx,Foot_L_qy,Foot_L_qz,"
        "Foot_L_Position_X,Foot_L_Position_Y,Foot_L_Position_Z,Foot_R_TX,Foot_R_TY,Foot_R_TZ"
    )
    run = convert(f"{header}\n{Q},1,0,0,0,4,5,6,1,2,3\n", "--invert", "--positions")
    assert close(run.numbers(*run.header[6:]), [[-4, -5, -6, *INVERSE[0]]], 1e-8)


def test_ned_to_enu(convert):
    text = lines(
        "time,x,y,z,qw,qx,qy,qz", np.c_[0, 10, 2, -5, wxyz(from_angles("ZYX", [[40, 10, 20]]))]
    )
    run = convert(text, "--world-axes", "y,x,-z", "--body-axes", "x,-y,-z", "--positions")
    assert close(run.numbers("x", "y", "z"), [[2, 10, 5]]) and close(run.angles, [[20, -10, 50]])


def test_json_keeps_its_nesting_and_its_lists(convert):
    turn = dict(zip("wxyz", map(float, Q.split(",")), strict=True))
    for place in ({"x": 1, "y": 2, "z": 3}, [1, 2, 3]):
        text = json.dumps({"pose": {"position": place, "orientation": turn}})
        moved = json.loads(convert(text, "--invert", "--positions").out)["pose"]["position"]
        assert type(moved) is type(place)
        assert close([list(moved.values()) if isinstance(moved, dict) else moved], INVERSE, 1e-8)


def test_zeros_beside_a_lost_rotation_are_a_gap_and_are_filled(convert):
    text = "x,y,z,qw,qx,qy,qz\n1,2,3,1,0,0,0\n0,0,0,0,0,0,0\n3,4,5,1,0,0,0\n"
    assert convert(text, "--positions").column("x")[1] == ""
    assert close(
        convert(text, "--positions", "--fill-gaps", 1).numbers("x", "y", "z")[1], [2, 3, 4]
    )


def test_positions_are_filtered_too(convert):
    time = np.arange(400) / 100
    shaky = time + 0.1 * np.sin(2 * np.pi * 30 * time)
    text = lines("time,x,y,z,qw,qx,qy,qz", np.c_[time, shaky, time, time, wxyz(about("z", time))])
    assert close(
        convert(text, "--positions", "--lowpass", 3).numbers("x")[50:-50, 0], time[50:-50], 1e-3
    )


def test_what_cannot_be_told_is_refused(convert):
    two = f"a_qw,a_qx,a_qy,a_qz,b_qw,b_qx,b_qy,b_qz,x,y,z\n{Q},{Q},1,2,3\n"
    assert convert(two, "--positions").refused("position of a, b", "TRACK=A,B,C", "x,y,z")
    assert convert(two, "--position-columns", "x,y,z").refused("whose", "a=x,y,z")
    assert convert(two, "--position-columns", "a=x,y").refused("2 numbers", code=2)
    assert "No position for b" in convert(two, "--position-columns", "a=x,y,z").err
    other = f"hand_qw,hand_qx,hand_qy,hand_qz,target_pos_x,target_pos_y,target_pos_z\n{Q},1,2,3\n"
    assert convert(other, "--positions").refused("--position-columns", "target_pos_x")
    bad = f"x,y,z,qw,qx,qy,qz\n1,2,3,{Q}\n1,two,3,{Q}\n"
    assert convert(bad, "--positions").refused("line 3, column y", "'two'")
    assert convert(bad, "--positions", "--on-invalid", "gap").column("x")[1] == ""


@pytest.mark.parametrize(
    ("options", "warns"),
    [
        ("--axes x,-z,y", True),
        ("--turn-world 0,0,5", True),
        ("--zero-heading x", True),
        ("--zero 1", True),
        ("--body-axes x,-z,y", False),
        ("--calibrate", False),
        ("--axes x,-z,y --keep none", False),
    ],
)
def test_positions_left_in_the_old_frame_are_warned_of(convert, options, warns):
    run = convert(f"x,y,z,qw,qx,qy,qz\n1,2,3.50,{Q}\n", *options.split())
    assert ("Warning" in run.err) == warns == ("x,y,z, which stay in the old frame" in run.err)
    assert "none" in options or run.column("z") == ["3.50"]


def test_tracks_left_in_the_old_frame_are_warned_of(convert):
    text = f"a_qw,a_qx,a_qy,a_qz,b_qw,b_qx,b_qy,b_qz\n{Q},{Q}\n"
    assert (
        "Warning: --axes did not change b" in convert(text, "--track", "a", "--axes", "x,-z,y").err
    )
    assert "Warning" not in convert(text, "--track", "a", "--axes", "x,-z,y", "--keep", "time").err


def test_repeated_names_pair_in_their_sequence(convert):
    names = "PositionX,PositionY,PositionZ,RotationW,RotationX,RotationY,RotationZ"
    text = f"{names},{names}\n1,2,3,1,0,0,0,4,5,6,0,0,0,1\n"
    run = convert(text, "--invert", "--positions", "--strict")
    assert close(run.numbers("PositionX", "PositionX_2", "PositionZ_2"), [[-1, 4, -6]])
