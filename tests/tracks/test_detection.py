import numpy as np
import pytest

from tests.support import ANGLES, POSES, close, line, lines, wxyz

W, X, M = wxyz(POSES), POSES.as_quat(), POSES.as_matrix()
N, P = np.arange(3), np.array([[1.5, 2, 3]] * 3)
BY_ROWS = M.reshape(3, 9)
HOMOGENEOUS = np.concatenate([np.dstack([M, P]), [[[0, 0, 0, 1]]] * 3], axis=1)


def spelled(pattern, parts="wxyz"):
    return ",".join(pattern.format(part) for part in parts)


def grid(pattern, rows="012", columns="012"):
    return ",".join(pattern.format(r, c) for r in rows for c in columns)


@pytest.mark.parametrize(
    ("header", "values", "name"),
    [
        (spelled("q{}"), W, ""),
        (spelled("quat_{}", "xyzw"), X, ""),
        (spelled("{}", "xyzw"), X, ""),
        (spelled("{} Element", "WXYZ"), W, ""),
        (spelled("{} (number)"), W, ""),
        (spelled("{}Rotation", "XYZW"), X, ""),
        (spelled("q[{}]"), W, ""),
        (spelled("HeadQuat{}", "WXYZ"), W, "Head"),
        (spelled("hmd_rot_{}"), W, "hmd"),
        (spelled("Foot_R_q{}"), W, "Foot_R"),
        (spelled("q{}_left"), W, "left"),
        (spelled("Hüfte.q{}"), W, "Hüfte"),
        (spelled("q{}", "rijk"), W, ""),
        (spelled("Q{}", "0xyz"), W, ""),
        ("qx,qy,qz,w", X, ""),
        ("yaw,qx,qz,roll,qw,qy", np.c_[N, W[:, [1, 3]], N, W[:, [0, 2]]], ""),
        ("x,y,z,x.1,y.1,z.1,w", np.c_[P, X], ""),
        ("x,y,z,w,x,y,z", np.c_[P, W], ""),
        (spelled("q{}", "0123"), W, ""),
        (spelled("Left Hand q{}", "3210"), W[:, ::-1], "Left Hand"),
        (grid("m{}{}"), BY_ROWS, ""),
        (grid("Element {}{}", "123", "123"), BY_ROWS, ""),
        (grid("cam_R_{1}_{0}"), M.transpose(0, 2, 1).reshape(3, 9), "cam"),
        (grid("R{}{}", "xyz", "xyz"), BY_ROWS, ""),
        (grid("{}{} Element", "XYZ", "XYZ"), BY_ROWS, ""),
        (spelled("rot{}", range(9)), BY_ROWS, ""),
        (grid("m{}{}", "012", "0123"), HOMOGENEOUS[:, :3].reshape(3, 12), ""),
        (grid("m{}{}", "0123", "0123"), HOMOGENEOUS.reshape(3, 16), ""),
        (grid("M{}{}", "1234", "1234"), HOMOGENEOUS.transpose(0, 2, 1).reshape(3, 16), ""),
        (spelled("Hip_v{}_rad", "xyz"), POSES.as_rotvec(), "Hip"),
    ],
)
def test_names_settle_the_reading(convert, header, values, name):
    run = convert(lines(header, values), "--keep", "none")
    assert run.header[0] == f"{name}_rx_deg".lstrip("_") and close(run.angles, ANGLES)


@pytest.mark.parametrize("pattern", ["imu{0}_q{1}", "q{1}_{0}"])
@pytest.mark.parametrize("parts", ["0123", "wxyz"])
def test_four_numbered_sensors_are_not_taken_for_components(convert, pattern, parts):
    header = ",".join(pattern.format(sensor, part) for sensor in "0123" for part in parts)
    orders = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1]]
    run = convert(lines(header, np.hstack([W[rows] for rows in orders])))
    assert close(run.angles, np.hstack([ANGLES[rows] for rows in orders]))


@pytest.mark.parametrize(
    "header",
    ["q1,q2,q3,q4", "quat0,quat1,quat2,quat3", "Element 1,Element 2,Element 3,Element 4", ""],
)
def test_an_unlabelled_order_is_never_guessed(convert, header):
    assert convert(lines(header, X)).refused("--quat-order")
    assert close(convert(lines(header, X), "--quat-order", "xyzw").angles, ANGLES)


def test_what_quat_order_may_override(convert):
    assert "scalar-first" in convert(lines("q0,q1,q2,q3", W)).err
    assert close(convert(lines("q0,q1,q2,q3", X), "--quat-order", "xyzw").angles, ANGLES)
    run = convert(lines("qw,qx,qy,qz", W), "--quat-order", "xyzw")
    assert close(run.angles, ANGLES) and "not used" in run.err


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("x,y,w,h", [565, 371, 294, 202]),
        ("vx [m/s],vy [m/s],vz [m/s]", [1, 2, 3]),
        ("Q1,Q2,Q3,Q4", [120, 95, 143, 180]),
        ("x,y,z,w,h,l", [4, 5, 6, 2, 2, 5]),
        (spelled("covariance{}", range(9)), np.eye(3).ravel()),
        (spelled("q{}", range(6)), [1, 0, 0, 0, 0, 0]),
        ("state", ['"[1, 2, 3, 1, 0, 0, 0]"']),
    ],
)
def test_lookalikes_are_no_rotations(convert, header, row):
    assert convert(lines(header, [row] * 3)).refused("--columns", header.split(",")[0])
    beside = convert(lines(f"{header},hip_qw,hip_qx,hip_qy,hip_qz", [[*row, *q] for q in W]))
    assert close(beside.angles, ANGLES) and beside.header[:-3] == header.split(",")


def test_a_plainly_named_quaternion_with_bad_values_is_an_error(convert):
    text = lines(spelled("a_q{}") + "," + spelled("b_q{}"), np.c_[W, W * 16384])
    assert convert(text).refused("line 2", "b_qw", "--normalize")
    assert close(convert(text, "--normalize").angles, np.c_[ANGLES, ANGLES])
    assert close(convert(text, "--track", "a").angles, ANGLES)


def test_what_was_left_is_said(convert):
    run = convert(lines(spelled("a_q{}") + ",b_qx,b_qy,b_qz", np.c_[W, P]))
    assert "a component is missing): columns b_qx,b_qy,b_qz" in run.err


def test_a_packed_column_that_fills_too_late_to_be_judged_is_named(convert, block_bytes):
    block_bytes(64)
    text = "qw,qx,qy,qz,hand_rotation\n" + "1,0,0,0,\n" * 200 + "1,0,0,0,1;0;0;0\n"
    assert "--columns takes it): column hand_rotation" in convert(text).err
    block_bytes(1 << 20)
    assert "Not converted" not in convert(text.replace("1;0;0;0", "")).err


def test_a_w_between_two_triples_that_both_fit(convert):
    assert convert("x,y,z,w,x,y,z\n0,0,0,1,0,0,0\n").refused("--columns")


@pytest.mark.parametrize("packing", ['"[{}]"', '"({})"', '"{}"'])
@pytest.mark.parametrize("separator", [", ", ";", " "])
def test_packed_cells(convert, packing, separator):
    rows = [[n, packing.format(line(q, separator))] for n, q in enumerate(W)]
    run = convert(
        lines("t,quaternion", [[9, ""], *rows, [9, '"[1,,0,0]"']]), "--quat-order", "wxyz"
    )
    assert close(run.angles[1:4], ANGLES) and np.isnan(run.angles[[0, 4]]).all()


@pytest.mark.parametrize(
    "cell",
    [
        '"array([{}, {}, {}, {}], dtype=float32)"',
        '"[np.float64({}), np.float64({}), {}, {}]"',
        "({}, {}, {}, {})",
    ],
)
def test_lists_as_python_and_unity_print_them(convert, cell):
    text = lines("t,rotation", [[n, cell.format(*q)] for n, q in enumerate(X)])
    assert close(convert(text, "--quat-order", "xyzw").angles, ANGLES)


def test_a_list_of_quaternions_in_each_cell(convert):
    text = lines("t,rotations", [[n, f'"{[q.tolist()] * 4}"'] for n, q in enumerate(W)])
    assert close(convert(text, "--quat-order", "wxyz").angles, np.tile(ANGLES, 4))


def test_unnamed_columns_are_searched_for_one_run_of_unit_length(convert):
    assert close(convert(lines("", np.c_[N, P, W, P, P]), "--quat-order", "wxyz").angles, ANGLES)
    assert convert("7,0,0,0,1,0,0,0,9,9,9\n", "--quat-order", "wxyz").refused("--columns")


def test_angles_that_might_be_radians_are_pointed_out(convert):
    assert "--from-units rad" in convert(lines("", np.radians(ANGLES)), "--from-order", "xyz").err
    assert "--from-units rad" not in convert(lines("", ANGLES), "--from-order", "xyz").err


def test_matrix_layout(convert):
    transposed = M.transpose(0, 2, 1).reshape(3, 9)
    layout = "--matrix-layout", "column-major"
    assert close(convert(lines("", transposed), *layout).angles, ANGLES)
    assert close(convert(lines(grid("m{}{}"), transposed), *layout).angles, ANGLES)
    assert close(convert(lines(grid("m{1}{0}"), transposed), *layout).angles, ANGLES)
    run = convert(lines("", np.c_[transposed, P]), *layout)
    assert close(run.angles, ANGLES) and close(run.numbers("tx", "ty", "tz"), P)


def test_a_translation_that_turns_up_late_in_the_last_row(convert, block_bytes):
    block_bytes(2048)
    text = lines(
        "", [np.eye(4).ravel()] * 100 + list(HOMOGENEOUS.transpose(0, 2, 1).reshape(3, 16))
    )
    assert close(convert(text).angles[100:], ANGLES)
    assert convert(text, "--matrix-layout", "row-major").refused("line 101", "column-major")


@pytest.mark.parametrize(
    ("header", "values", "options"),
    [
        ("rx_deg,ry_deg,rz_deg", ANGLES, "--from-order xyz"),
        ("rx,ry,rz", ANGLES, "--from-order ZYX"),
        ("yaw [rad],roll [rad],pitch [rad]", np.radians(ANGLES[:, [2, 0, 1]]), "--from-order ros"),
        ("t,a,b,c", np.c_[N, np.radians(ANGLES[:, ::-1])], "--from-order ZYX --from-units rad"),
        ("rz1_deg,rx_deg,rz2_deg", POSES.as_euler("ZXZ", degrees=True), "--from-order ZXZ"),
        ("rvec_x,rvec_y,rvec_z", POSES.as_rotvec(), "--from-units rad"),
        ("RX,RY,RZ", POSES.as_rotvec(degrees=True), "--from rotvec --from-units deg"),
        (
            "yaw,pitch,roll",
            POSES.as_euler("ZXY", degrees=True),
            "--from-order ZXY --columns yaw,pitch,roll",
        ),
    ],
)
def test_three_numbers_as_input(convert, header, values, options):
    assert close(convert(lines(header, values), *options.split()).angles, ANGLES)


def test_three_numbers_are_never_guessed(convert):
    assert convert(lines("roll,pitch,yaw", ANGLES)).refused("--from-order")
    assert convert(lines("rvec_x,rvec_y,rvec_z", ANGLES)).refused("--from-units")
    assert convert(lines("rx,ry,rz", ANGLES), "--from-order", "ZXZ").refused("--from-order ZXZ")
    assert convert(lines("a,b,c", ANGLES), "--columns", "1-3").refused("--from", code=2)


def test_positions_are_no_angles(convert):
    text = lines(spelled("p_RS_R_{} [m]", "xyz") + "," + spelled("b_R_{}", "xyz"), np.c_[P, P])
    assert convert(text, "--from-order", "xyz").refused("no Euler angles")


def test_a_packed_column_that_is_all_gaps(convert):
    assert convert("t,quat_wxyz\n0,\n").table == [
        ["t", "rx_deg", "ry_deg", "rz_deg"],
        ["0", "", "", ""],
    ]


def test_columns(convert):
    text = lines(
        "t,a,b,c,d,qx,qy,qz,qw,pose", [[n, *W[n], *X[n], f'"{line([1, 2, 3, *W[n]])}"'] for n in N]
    )
    run = convert(
        text,
        "--columns",
        "One=2-5",
        "--columns",
        "Two=qw,qz,qy,qx",
        "--columns",
        "Three=pose[3-6]",
        "--quat-order",
        "wxyz",
    )
    assert close(run.angles, np.tile(ANGLES, 3))
    assert run.header[1::3] == ["One_rx_deg", "Two_rx_deg", "Three_rx_deg", "pose[0]"]
    assert convert(text, "--columns", "a,b,c,d").refused("--quat-order")
    assert convert(text, "--columns", "a,b,c,nope").refused("'nope'", "t, a, b")
    assert convert(text, "--columns", "8-11").refused("1 to 10")
    assert convert(text, "--columns", "a,b").refused("2 numbers", code=2)
    assert convert(text, "--columns", "a,b,c,a").refused("twice", code=2)
