"""Text that is no plain table: matrices over lines, tags, labels, tuples, and further tables."""

import subprocess

import numpy as np
import pandas as pd
import pytest

from tests.support import ANGLES, EULER, POSES, close, line, lines, spawn, wander, wxyz

W, X = wxyz(POSES).round(9), POSES.as_quat().round(9)
P = np.array([[0.05, 0.02, 0.1], [1.5, -2, 3], [400, 5, 6]])
R = POSES.as_matrix()
T = np.tile(np.eye(4), (3, 1, 1))
T[:, :3, :3], T[:, :3, 3] = R, P
WXYZ, XYZW, ANY = ("--quat-order", "wxyz"), ("--quat-order", "xyzw"), ("--from-order", "xyz")


def stacked(matrices, above="", below="", separator=" "):
    return "".join(
        above.format(n=n) + lines("", matrix, separator) + below
        for n, matrix in enumerate(matrices)
    )


def each(template, *tables):
    """A line for each pose, with its number and its values in the template."""
    return "".join(template.format(*row, n=n) + "\n" for n, row in enumerate(np.hstack(tables)))


def wrapped(matrix):
    with np.printoptions(precision=10, linewidth=65):
        return repr(matrix)


MATRICES = {
    "3x3": stacked(R),
    "3x4": stacked(T[:, :3]),
    "4x4": stacked(T),
    "4x4 by columns": stacked(T.transpose(0, 2, 1)),
    "commas": stacked(T, separator=","),
    "decimal commas": stacked(T, separator=";").replace(".", ","),
    "blank lines between": stacked(R, below="\n"),
    "blank lines inside": stacked(T).replace("\n", "\r\n\r\n"),
    "indices": stacked(T, above="{n} {n} 3\n", separator="\t"),
    "indices as long as rows": stacked(T, above="{n} 0 0 1\n"),
    "pandas": "0,1,2\n" + stacked(R, separator=","),
    "matlab with a factor": stacked(T / 100, above="T =\n\n   1.0e+02 *\n\n"),
    "times": stacked(R, above="{n}.5\n"),
    "comments": stacked(T, above="# pose {n}\n"),
    "intrinsics between": stacked(
        T, above="extrinsic\n", below="\nK\n500 0 320\n0 500 240\n0 0 1\n"
    ),
    "numpy": "".join(f"view {n}:\n{matrix}\n\n" for n, matrix in enumerate(T)),
    "numpy, all at once": str(T),
    "numpy's repr": "\n".join(map(wrapped, T)),
    "matlab": stacked(R, above="\nR(:,:,{n}) =\n\n", separator="    "),
    "opencv": "".join("R = [" + ";\n ".join(line(r, ", ") for r in m) + "]\n" for m in R),
}
G2O = each("VERTEX_SE3:QUAT {n}" + " {}" * 7, P, X)
EDGE = "EDGE_SE3:QUAT 0 1 0 0 1 1 0 0 0" + " 1" * 21 + "\n"
ARDUPILOT = (
    "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n"
    "FMT, 10, 20, ATT, Qfff, TimeUS,Roll,Pitch,Yaw\n"
    "FMT, 11, 20, BAT, Qfff, TimeUS,Volt,Curr,Temp\n"
    "MSG, ready, at last\n"
) + each("BAT, {n}, 12.4, 3.1, 28\nATT, {n}, {}, {}, {}", ANGLES)
FRAMES = "info,version,1.1\n" + each('frame,{n},7,{},{},{},{}\nbody,{n},"Box",1,0.1', X)
COLMAP_COMMENT = "# Image list\n#   IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME\n"
IMAGES = each("{n}" + " {}" * 7 + " 1 my image {n}.jpg\n1.5 2.5 -1 3.5 4.5 7", W, P)
SECOND_TABLE = (
    "Take;1\n;KneeAngles;;\nFrame;X;Y;Z\n;deg;deg;deg\n"
    + each("{n};{};{};{};0.99;0.5", ANGLES)
    + "\nCameras;X;Y;Z\nCam 1;1;2;3\n"
)

# Each: the text, and the options that it needs.
SHAPES = {name: (text, ()) for name, text in MATRICES.items()} | {
    "g2o": (G2O + EDGE + "FIX 0\n", ()),
    "ardupilot": (ARDUPILOT, ANY),
    "tags": (FRAMES, ("--section", "frame", "--columns", "4-7", *XYZW)),
    "tags of one width": (each("gyr 1 2 3\nrpy {} {} {}", ANGLES), ("--section", "rpy", *ANY)),
    "colmap": (COLMAP_COMMENT + IMAGES, ()),
    "colmap without comments": (IMAGES, ()),
    "colmap without points": (COLMAP_COMMENT + each("{n}" + " {}" * 7 + " 1 {n}", W, P), ()),
    "labels": (each("qW: {} qX: {} qY: {} qZ: {}", W), ()),
    "labels for a plotter": (each("qW:{},qX:{},qY:{},qZ:{}", W), ()),
    "python dictionaries": (each("{{'w': {}, 'x': {}, 'y': {}, 'z': {}}}", W), ()),
    "one label": (each("Quaternion: {}, {}, {}, {}", W), WXYZ),
    "one label with spaces": (each("Quaternion: {} {} {} {}", W), WXYZ),
    "a label that lists names": (each("Quat (x, y, z, w) = ({}, {}, {}, {})", X), ()),
    "labelled angles": (each("Roll: {} deg\tPitch: {} deg\tYaw: {} deg", ANGLES), ANY),
    "a serial monitor": (
        "Sensor found\n"
        + each("10:00:0{n}.5 -> Accel X: 1 Y: 2 Z: 3\n10:00:0{n}.6 -> Quat W={} X={} Y={} Z={}", W),
        (),
    ),
    "labels in a cell": ("time,rot\n" + each("{n},X={} Y={} Z={} W={}", X), ()),
    "tuples": ("time,headRot,headPos\n" + each("{n},({}, {}, {}, {}),({}, {}, {})", X, P), XYZW),
    "tuples without a header": (each("{n},({}, {}, {}),({}, {}, {}, {})", P, X), XYZW),
    "tuples among spaces": ("time rot\n" + each("{n} [{} {} {} {}]", X), XYZW),
    "a tuple with four names": ("time,qx,qy,qz,qw\n" + each("{n},({}, {}, {}, {})", X), ()),
    "dates among spaces": ("time qw qx qy qz\n" + each("2024-01-05 10:00:0{n}" + " {}" * 4, W), ()),
    "aligned": (
        "       Clock   n   qw   qx   qy   qz\n" + each("09:00:01 25{n}   {n}" + "  {}" * 4, W),
        (),
    ),
    "aligned names with spaces": (
        "Time (s)  Quat W  Quat X  Quat Y  Quat Z\n" + each("{n}" + "  {}" * 4, W),
        (),
    ),
    "padded, with text": (
        "".join(f"{1100 - 100 * n:8.1f}   {n}.png  {line(q, '  ')}\n" for n, q in enumerate(X)),
        ("--columns", "3-6", *XYZW),
    ),
    "a second table": (SECOND_TABLE, ANY),
}


@pytest.mark.parametrize("size", [11, 1 << 20])
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_its_poses(convert, block_bytes, shape, size):
    text, options = SHAPES[shape]
    block_bytes(size)
    run = convert(text, *options)
    assert close(run.angles, ANGLES, 1e-5)
    assert "Warning" not in run.err


@pytest.mark.parametrize("shape", ["indices", "ardupilot", "a second table"])
def test_from_a_pipe(convert, shape):
    text, options = SHAPES[shape]
    assert spawn("convert", *options, stdin=text).out == convert(text, *options).out != ""


def test_a_serial_monitor_is_answered_line_by_line():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*EULER, "convert"], bufsize=0, **pipes) as process:
        process.stdin.write(b"Sensor found\nqW: 0.0 qX: 1.0 qY: 0.0 qZ: 0.0\n")
        assert process.stdout.readline() == b"rx_deg,ry_deg,rz_deg\n"
        assert process.stdout.readline().startswith(b"180.0")
        process.stdin.write(b"Calibrated\nqW: 1.0 qX: 0.0 qY: 0.0 qZ: 0.0\n")
        assert process.stdout.readline().startswith(b"0.0")


@pytest.mark.parametrize("shape", ["3x4", "4x4", "4x4 by columns", "numpy", "g2o"])
def test_translations_are_kept(convert, shape):
    assert close(convert(SHAPES[shape][0]).numbers("tx", "ty", "tz"), P)


def test_the_line_above_each_matrix_is_kept(convert):
    assert convert(MATRICES["indices"]).column("label") == ["0 0 3", "1 1 3", "2 2 3"]


def test_the_lines_of_a_matrix_are_never_quaternions(convert):
    text = stacked(T[:1])
    run = convert(text, *XYZW)
    assert close(run.angles, ANGLES[:1]) and "--quat-order was not used" in run.err
    assert convert(text, "--columns", "1-4", *XYZW).refused("4x4 matrix")


@pytest.mark.parametrize("rows", [1, 3, 4, 8, 12, 300])
def test_rows_of_quaternions_are_no_matrices(convert, rows):
    quats = wander(rows, rows).as_quat()
    quats[3::4] = 0, 0, 0, 1
    assert len(convert(lines("", quats, " "), *XYZW).angles) == rows
    assert len(convert("0 0 0 1\n" * rows, *XYZW).angles) == rows


def test_a_few_quaternions_that_begin_like_a_matrix_stay_quaternions(convert):
    assert len(convert(lines("", np.r_[np.eye(4), W, W[:1]]), *WXYZ).angles) == 8
    assert convert("0 0 0 1\n0 0 0 2\n0 0 0 1\n0 0 0 1\n", *XYZW).refused("line 2", "length")


def test_a_message_among_the_rows_starts_no_table(convert):
    text = "t,qw,qx,qy,qz\n0,1,0,0,0\n\nPaused, then resumed\n1,1,0,0,0\n"
    assert convert(text).refused("line 4")


def test_the_identity_is_quaternions_only_if_that_is_said(convert):
    text = lines("", np.eye(4))
    assert len(convert(text).angles) == 1
    assert len(convert(text, *WXYZ).angles) == len(convert("qw,qx,qy,qz\n" + text).angles) == 4


@pytest.mark.parametrize("options", [(), ("--from", "matrix", "--normalize")])
@pytest.mark.parametrize(
    "text",
    [
        "500 0 320\n0 500 240\n0 0 1\n",
        "500 0 320 0\n0 500 240 0\n0 0 1 0\n0 0 0 1\n",
        "500 0 320\n0 500 240\n0 0 1\n\n" + stacked(R[:1]),
        "1.1 0.1 -40\n-0.1 0.9 25\n0.001 0 1\n",
    ],
)
def test_intrinsics_and_homographies_are_refused(convert, text, options):
    assert convert(text, *options).refused("no rotation")


def test_a_matrix_above_a_table_is_one_of_its_settings(convert):
    text = "Mount:\n" + stacked(R[:1]) + lines("t,qw,qx,qy,qz", np.c_[[0, 1, 2], W])
    assert close(convert(text).angles, ANGLES)


@pytest.mark.parametrize(
    ("shape", "line_number", "spoil"),
    [("indices", 7, 8), ("blank lines between", 5, 6), ("3x3", 4, 5)],
)
def test_a_spoiled_matrix_is_reported_or_blanked_alone(convert, shape, line_number, spoil):
    rows = MATRICES[shape].split("\n")
    rows[spoil - 1] = "0.5 0.25"
    assert convert("\n".join(rows)).refused(f"line {line_number}:", "the matrix that starts here")
    run = convert("\n".join(rows), "--on-invalid", "gap")
    assert close(run.angles, [ANGLES[0], [np.nan] * 3, ANGLES[2]])


def test_a_lost_pose_is_a_gap(convert):
    text = stacked([T[0], np.full((4, 4), np.inf), T[2]]).replace("inf", "nan")
    assert close(convert(text).angles, [ANGLES[0], [np.nan] * 3, ANGLES[2]])


def test_tags_are_sections(convert):
    assert "EDGE_SE3:QUAT" in convert(G2O + EDGE).err
    assert convert(G2O + EDGE, "--section", "edge_se3:quat").column("rx_deg") == ["180.000000"]
    assert convert(ARDUPILOT, *ANY).column("TimeUS") == ["0", "1", "2"]
    assert convert(ARDUPILOT, "--section", "GPS").refused("ATT, BAT")
    assert convert(ARDUPILOT.replace("ATT, 1, ", "ATT, 1, x"), *ANY).refused("line 8,")


def test_names_of_bodies_are_no_tags(convert):
    assert len(convert(each("hip,{0},{1},{2},{3}\nknee,{0},{1},{2},{3}", W), *WXYZ).angles) == 6


def test_columns_by_position_count_labels_and_tags_as_before(convert):
    run = convert(SHAPES["labels"][0], "--columns", "2,4,6,8", *WXYZ)
    assert run.column("col1") == ["qW:"] * 3 and close(run.angles, ANGLES)
    assert convert(G2O, "--columns", "6-9", *XYZW).header[:3] == ["col1", "col2", "col3"]


def test_a_labelled_line_that_broke_off_is_reported_or_blanked(convert):
    text = "0.5 qY: 0.0 qZ: 0.0\n" + SHAPES["labels"][0] + "qW: 0.8 qX: 0."
    assert convert(text).refused("line 5:", "labels")
    assert close(convert(text, "--on-invalid", "gap").angles, [*ANGLES, [np.nan] * 3])


def test_colmap_says_its_direction_and_takes_any_number_of_points(convert):
    run = convert(COLMAP_COMMENT + IMAGES.replace("4.5 7", "4.5 7" + " 1 2 3" * 20_000))
    assert "world-to-camera" in run.err and run.column("NAME")[2] == "my image 2.jpg"


def test_tuples_are_kept_whole(convert):
    assert convert(SHAPES["tuples"][0], *XYZW).column("headPos")[0] == "(0.05, 0.02, 0.1)"
    assert convert(SHAPES["tuples"][0]).refused("--quat-order")


def test_columns_beyond_the_header_are_kept_with_a_warning(convert):
    run = convert("t,qw,qx,qy,qz\n" + each("0.{n},{},{},{},{},7,8", W))
    assert close(run.angles, ANGLES) and run.column("col7") == ["8"] * 3
    assert "Warning: The rows are wider" in run.err
    assert close(
        convert("t,roll,pitch,yaw\n" + each("0.{n},{},{},{},7,8", ANGLES), *ANY).angles, ANGLES
    )
    assert convert("rx,ry,rz\n10,5,20,5,30,5\n11,5,20,5,30,5\n", *ANY).refused("6 fields")


def test_a_printed_data_frame_has_its_index_first(convert):
    run = convert(pd.DataFrame(ANGLES, columns=["rx", "ry", "rz"]).to_string(), *ANY)
    assert close(run.angles, ANGLES) and "index" in run.err


@pytest.mark.parametrize("size", [20, 1 << 20])
def test_a_further_table_is_a_section(convert, block_bytes, size):
    block_bytes(size)
    first = lines("t,qw,qx,qy,qz", np.c_[[0, 1], W[:2]])
    text = f"{first}\nTrial B\n" + lines("t,n,qw,qx,qy,qz", np.c_[[0, 1, 2], [0, 1, 2], W[::-1]])
    run = convert(text)
    assert close(run.angles, ANGLES[:2]) and "Warning: Another table starts on line 5" in run.err
    assert close(convert(text, "--section", "trial b").angles, ANGLES[::-1])
    assert "Warning" not in convert(text, "--section", "table1").err
    assert convert(text + "3,3,x,0,0,0\n", "--section", "Trial B").refused("line 10,")
    assert convert(first, "--section", "Trial B").refused("one table")


@pytest.mark.parametrize(("label", "end"), [("a", ","), ("7", "")])
def test_a_gap_with_words_after_a_blank_line_is_no_header(convert, label, end):
    rows = f"{label},1,0,0,0,x\n" * 12
    run = convert(f"label,qw,qx,qy,qz,note\n{rows}\ndeg,#N/A,#N/A,#N/A,#N/A,roll{end}\n{rows}")
    assert len(run.table) == 1 + 25
