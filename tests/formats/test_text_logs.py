"""Text as loggers and programs print it: asides among the rows, and words round the numbers."""

import json

import numpy as np
import pytest

from tests.formats.test_text_shapes import ANY, WXYZ, XYZW, P, R, T, W, X, each, stacked
from tests.support import ANGLES, close, lines

HEADER = "t,qw,qx,qy,qz\n"
ROWS = each("{n},{},{},{},{}", W).splitlines(keepends=True)
POSE_ROWS = each("{n}.5 {} {} {} {} {} {} {}", P, W)


@pytest.mark.parametrize("size", [16, 40, 1 << 20])
@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        (HEADER + HEADER.join(ROWS), 2),
        (HEADER + f"\ufeff{HEADER}".join(ROWS).replace("\n", "\r\n"), 2),
        ("".join(f"{HEADER}s,-,-,-,-\n{row}" for row in ROWS), 4),
        (HEADER + "".join(ROWS) + "End of recording", 1),
        (HEADER + "".join(ROWS) + "\n------\nSamples,3\nDuration: 2 s\n", 3),
    ],
)
def test_a_repeated_header_and_a_footer_are_skipped_and_counted(
    convert, block_bytes, size, text, skipped
):
    block_bytes(size)
    run = convert(text, "--strict")
    close(run.angles, ANGLES)
    assert run.column("t") == ["0", "1", "2"]
    assert f"Skipped {skipped} line" in run.err


@pytest.mark.parametrize("size", [16, 1 << 20])
@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROWS[0] + "overflow\n" + ROWS[1],
        HEADER + ROWS[0] + "t,qx,qy,qz,qw\n" + ROWS[1],
        HEADER + ROWS[0] + "1,0.5",
        "body,qw,qx,qy,qz\nhip,1,0,0,0\nknee",
    ],
)
def test_what_may_be_a_bad_row_is_no_aside(convert, block_bytes, size, text):
    block_bytes(size)
    run = convert(text)
    assert run.code == 1 and "line 3" in run.err


def test_rows_that_are_like_the_header_or_its_units_stay(convert):
    run = convert(f"{HEADER}s,-,-,-,-\n{ROWS[0]}s,-,-,-,-\n{ROWS[1]}")
    assert run.column("t") == ["0", "s", "1"]


@pytest.mark.parametrize(
    "above",
    [
        "# time x y z quaternion(w,x,y,z)\n",
        "# stamp, position (x y z), orientation (qw qx qy qz)\n",
        "# t tx ty tz qw qx qy qz\n# second take\n# on Monday\n",
        "t,tx,ty,tz,qw,qx,qy,qz\n",
        "t, tx, ty, tz, qw, qx, qy, qz\n",
    ],
)
def test_an_order_spelled_out_above_the_rows_is_followed(convert, above):
    close(convert(above + POSE_ROWS, "--strict").angles, ANGLES)
    assert "Leave" in convert(above + POSE_ROWS, *XYZW).err


def test_a_position_in_a_comment_spells_no_order(convert):
    assert "scalar" in convert("# name [X Y Z W P Q R]\n" + each("{} {} {} {}", W)).err


NAMES = ["hip", "knee", "a_2.png"]
PRINTED = {
    "stamps": (each("12:00:0{n}.250 -> {},{},{},{}", W), WXYZ),
    "stamped header": (
        "12:00:00.100 -> qw,qx,qy,qz\n" + each("12:00:0{n}.250 -> {},{},{},{}", W),
        (),
    ),
    "decimal commas": (each("w={} x={} y={} z={}", W).replace(".", ","), ()),
    "radians": (each("Roll: {} rad, Pitch: {} rad, Yaw: {} rad", np.radians(ANGLES)), ANY),
    "names without colons": (each("yaw,{2},pitch,{1},roll,{0}", ANGLES), ANY),
    "letters without colons": (each("qx {} qy {} qz {} qw {}", X), ()),
    "JSON after a topic": (each('imu {{"w":{},"x":{},"y":{},"z":{}}}', W), ()),
    "JSON after a banner": ("Connected\n" + each('{{"w":{},"x":{},"y":{},"z":{}}}', W), ()),
    "JSON in a cell": ("t,q\n" + each('{n},"{{""x"":{},""y"":{},""z"":{},""w"":{}}}"', X), ()),
    "a log's stamp": (each("03-01 12:00:0{n}.250 17 17 D Imu: x={} y={} z={} w={}", X), ()),
    "named tuples": (each("quaternion({}, {}, {}, {})", W), WXYZ),
    "tf_echo": (
        each(
            "At time {n}.5\n- Translation: [{}, {}, {}]\n"
            "- Rotation: in Quaternion [{}, {}, {}, {}]\n"
            "    in RPY (radian) [0.1, 0.2, 0.3]\n    in RPY (degree) [5.7, 11.4, 17.1]",
            P,
            X,
        ),
        XYZW,
    ),
    "tags of one width": (each("ACC,{n},0.1,0.2,9.8\nRPY,{n},{},{},{}", ANGLES), ANY),
    "labels of one width": (each("Accel: 0.1 0.2 9.8\nTilt: {} {} {}", ANGLES), ANY),
    "Blender": (each("<Matrix 3x3 ({}, {}, {})\n({}, {}, {})\n({}, {}, {})>", R.reshape(3, 9)), ()),
    "R": (
        each("  [,1] [,2] [,3]\n[1,] {} {} {}\n[2,] {} {} {}\n[3,] {} {} {}", R.reshape(3, 9)),
        (),
    ),
    "Unity's YAML": (
        "%YAML 1.1\n%TAG !u! tag:unity3d.com,2011:\n"
        + each("--- !u!4 &1{n}\nTransform:\n  rotation: {{x: {}, y: {}, z: {}, w: {}}}", X),
        (),
    ),
}


@pytest.mark.parametrize("name", PRINTED)
def test_printed_rotations_are_read_without_a_doubt(convert, name):
    text, options = PRINTED[name]
    close(convert(text, "--strict", *options, name="log.txt").angles, ANGLES)


@pytest.mark.parametrize(
    ("template", "options"),
    [
        ("{name} w={} x={} y={} z={}", ()),
        ("{name}: w={} x={} y={} z={}", ()),
        ("w={} x={} y={} z={} body: {name}", ()),
        ("2024-03-01 12:00:01,250 {name} imu: w={} x={} y={} z={}", ()),
        ("{name}: {} {} {} {}", WXYZ),
        ("{name}: {}, {}, {}, {}", WXYZ),
    ],
)
def test_lines_that_differ_in_a_word_are_rows_of_one_table(convert, template, options):
    rows = (template.format(*quat, name=name) for name, quat in zip(NAMES, W, strict=True))
    run = convert("\n".join(rows) + "\n", "--strict", *options)
    close(run.angles, ANGLES)
    assert all(name in ",".join(row) for name, row in zip(NAMES, run.table[1:], strict=True))


@pytest.mark.parametrize(
    ("template", "values", "options"),
    [
        ("{name}: {} {} {}", ANGLES, ANY),
        ("t={name} {} {} {}", ANGLES, ANY),
        ("{name}:" + " {}" * 9, R.reshape(3, 9), ()),
    ],
)
def test_a_name_with_a_colon_may_open_the_rows_of_a_plain_table(convert, template, values, options):
    names = "012" if template.startswith("t=") else NAMES
    rows = (template.format(*row, name=name) for name, row in zip(names, values, strict=True))
    close(convert("\n".join(rows) + "\n", "--strict", *options).angles, ANGLES)


def test_the_option_wins_over_a_comment_with_a_warning(convert):
    run = convert("# quat wxyz\n" + lines("", X), *XYZW)
    close(run.angles, ANGLES)
    assert "Warning: The text above" in run.err


def test_lines_of_angles_that_were_left_are_warned_of(convert):
    run = convert(each("hip roll={} pitch={} yaw={}\nknee roll=1 pitch=2 yaw=3", ANGLES), *ANY)
    close(run.angles, ANGLES)
    assert "Warning: Only lines like line 1" in run.err and "hip or knee" in run.err


def test_a_broken_line_under_a_stamp_in_brackets_is_reported(convert):
    text = each("[{n}.5]: Pose [{}, {}, {}, {}] n=1", W) + "[3.5]: Pose [0.8, 0\n"
    run = convert(text, *WXYZ)
    assert run.code == 1 and "line 4" in run.err


def test_a_name_above_each_matrix_is_kept(convert):
    text = "".join(lines(name, matrix, " ") for name, matrix in zip("abc", R, strict=True))
    assert convert(text).column("label") == ["a", "b", "c"]


@pytest.mark.parametrize("between", ["", "\n", "T:\n"])
def test_a_line_below_a_3x3_is_its_translation(convert, between):
    text = "".join(
        lines("", r, " ") + between + lines("", [p], " ") for r, p in zip(R, P, strict=True)
    )
    run = convert(text)
    close(run.angles, ANGLES)
    close(run.numbers("tx", "ty", "tz"), P)
    assert ("--matrix-layout" in run.err) == (not between)
    close(convert(text, "--matrix-layout", "row-major", "--strict").angles, ANGLES)


def test_matrices_among_other_numbers_are_not_called_angles(convert):
    run = convert(stacked(R, above="500 -0.1 0.02\n", below="1 2 3\n"))
    assert run.code == 1 and "3x3 rotation" in run.err and "--from-order" not in run.err


def test_the_identity_read_as_quaternions_is_warned_of(convert):
    text = lines("", np.eye(4), " ")
    run = convert(text, *XYZW)
    assert len(run.angles) == 4 and "Warning: These lines" in run.err
    assert convert(text, *XYZW, "--from", "quat", "--strict").out == run.out


@pytest.mark.parametrize(
    "text", [lines("c1,c2,c3,c4", T[0]), lines(",0,1,2,3", np.c_[np.arange(4), T[0]])]
)
def test_a_matrix_under_a_header_is_never_quaternions(convert, text):
    run = convert(text, *XYZW)
    assert run.code == 1 and "lines of a matrix" in run.err


@pytest.mark.parametrize("matrix", [T[0], T[0].T, T[0, :3], T[2, :3]])
def test_a_bare_matrix_in_json_is_one_row(convert, matrix):
    run = convert(json.dumps(matrix.tolist()), "--output-format", "csv", name="pose.json")
    close(run.angles, ANGLES[[2 if matrix.max() > 100 else 0]])


def test_zeros_left_out_of_json_are_warned_of(convert):
    text = '{"q":{"x":0.6,"w":0.8}}\n{"q":{"x":0.5,"y":0.5,"z":0.5,"w":0.5}}\n'
    assert "Warning: Some quaternions lack a component" in convert(text, name="a.jsonl").err
