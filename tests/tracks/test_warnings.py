"""What is warned of, what is not, and which repairs an error offers."""

import numpy as np
import pytest

from tests.support import ANGLES, POSES, about, close, lines, quat_csv, wander, wxyz

W, M = wxyz(POSES), POSES.as_matrix().reshape(3, 9)
QUAT = "qw,qx,qy,qz"
MATRIX = ",".join(f"m{row}{column}" for row in "012" for column in "012")
AT_ORIGIN = np.tile(np.eye(4), (3, 1, 1))
AT_ORIGIN[:, :3, :3] = POSES.as_matrix()
IDENTITY = [1, 0, 0, 0]


def warnings(run):
    assert run.code == 0, run.err
    return "\n".join(line for line in run.err.splitlines() if line.startswith("Warning:"))


@pytest.mark.parametrize("marker", [-3.697314e28, -9999, 999.999, 1e30, -32768])
@pytest.mark.parametrize("repair", [[], ["--normalize"]])
@pytest.mark.parametrize(
    ("header", "values", "options"),
    [
        ("Q0,Qx,Qy,Qz", W, []),
        (MATRIX, M, []),
        ("", (AT_ORIGIN + np.eye(4, k=3)).reshape(3, 16), []),
        ("rx,ry,rz", ANGLES, ["--from-order", "xyz"]),
    ],
)
def test_a_marker_for_a_lost_body_is_a_gap(convert, header, values, options, marker, repair):
    run = convert(lines(header, [*values, [marker] * values.shape[1]]), *options, *repair)
    assert close(run.angles, [*ANGLES, [np.nan] * 3]) and "impossible number" in warnings(run)


def test_equal_components_of_scaled_data_are_no_marker(convert):
    run = convert(lines(QUAT, [[8192] * 4]), "--normalize")
    assert close(run.angles, [[90, 0, 90]]) and not warnings(run)


@pytest.mark.parametrize("size", [64, 1000, 1 << 20])
@pytest.mark.parametrize("lost", [slice(40, 41), slice(40, 70), slice(40, None)])
def test_placeholders_are_noticed_at_any_batch_size(convert, block_bytes, lost, size):
    block_bytes(size)
    quaternions = wxyz(about("z", 120 + np.arange(100) / 2))
    quaternions[lost] = IDENTITY
    run = convert(quat_csv(quaternions))
    assert "placeholders" in warnings(run) and "row 41," in warnings(run)
    assert close(run.angles[lost], 0)


def test_a_lone_placeholder_between_two_poses(convert):
    assert "placeholders" in warnings(convert(lines(QUAT, [W[1], IDENTITY, W[1]])))


@pytest.mark.parametrize("size", [32, 1 << 20])
@pytest.mark.parametrize(
    "quaternions",
    [
        wxyz(about("x", np.arange(-20, 21))),
        wxyz(about("x", [0, 0, 0, 90, 91, 92])),
        wxyz(about("x", [-90, 0, 90, 180, 90, 0])),
        [W[0], IDENTITY] * 20,
        [IDENTITY, W[0]] * 20,
        [*[IDENTITY] * 20, *wxyz(wander(20, seed=2))],
    ],
)
def test_true_identities_are_no_placeholders(convert, block_bytes, quaternions, size):
    block_bytes(size)
    assert not warnings(convert(quat_csv(np.array(quaternions))))


def test_placeholders_are_judged_within_each_body(convert):
    def table(rows):
        return lines(f"body,{QUAT}", [[body, *q] for body, q in rows])

    a, b = ("a", W[1]), ("b", IDENTITY)
    assert not warnings(convert(table([a, a, b, a, b, b, a]), "--group-by", "body"))
    lost = table([a, ("b", W[0]), ("a", IDENTITY), ("b", W[0]), a])
    assert "row 3," in warnings(convert(lost, "--group-by", "body"))


def test_a_file_without_any_rotation_is_warned_of(convert):
    assert "No row holds a rotation" in warnings(convert(f"t,{QUAT}\n0,,,,\n1,,,,\n"))
    text = lines(f"{QUAT},b_qw,b_qx,b_qy,b_qz", np.c_[W, W * np.nan])
    assert "No row holds a rotation in b" in convert(text).err and not warnings(convert(text))
    text = lines(f"{QUAT},b_qw,b_qx,b_qy,b_qz", np.c_[W, W * 5])
    assert "in b" in warnings(convert(text, "--on-invalid", "gap"))


def test_a_4x4_at_the_origin_has_no_layout_to_follow(convert):
    text = lines("", AT_ORIGIN.reshape(3, 16))
    assert close(convert(text).angles, ANGLES) and "--matrix-layout" in warnings(convert(text))
    assert not warnings(convert(text, "--matrix-layout", "row-major"))


@pytest.mark.parametrize("keep", ["others", "none"])
def test_a_layout_that_shows_only_late(convert, block_bytes, keep):
    block_bytes(512)
    moved = AT_ORIGIN[0] + np.eye(4, k=3)
    start = [AT_ORIGIN[0].ravel()] * 50
    assert not warnings(convert(lines("", [*start, moved.ravel()]), "--keep", keep))
    by_columns = lines("", [*start, moved.T.ravel()])
    assert convert(by_columns, "--keep", keep).refused("line 51", "--matrix-layout column-major")
    assert "--matrix-layout" in warnings(convert(by_columns, "--on-invalid", "gap"))


def test_small_angles_are_doubted_only_if_they_stay_small(convert, block_bytes):
    block_bytes(64)
    text, order = lines("rx,ry,rz", [[1, 2, 3]] * 100), ("--from-order", "xyz")
    assert "--from-units rad" in warnings(convert(text, *order))
    assert not warnings(convert(text, *order, "--from-units", "deg"))
    assert not warnings(convert(text + "1,2,9\n", *order))


@pytest.mark.parametrize(
    ("pattern", "is_warned"),
    [("q{}", True), ("hand q{}", True), ("q[{}]", False), ("Quat_q{}", False), ("L5 q{}", False)],
)
def test_scalar_first_is_warned_of_unless_its_producer_documents_it(convert, pattern, is_warned):
    text = lines(",".join(pattern.format(n) for n in range(4)), W)
    assert close(convert(text).angles, ANGLES) and bool(warnings(convert(text))) == is_warned
    assert not warnings(convert(text, "--quat-order", "wxyz"))


@pytest.mark.parametrize(
    ("header", "values", "options", "warned"),
    [
        ("qx,qy,qz,qw", POSES.as_quat(), "--quat-order wxyz", "--quat-order"),
        ("qx,qy,qz,qw", POSES.as_quat(), "--quat-order wxyz --columns 1-4", "--quat-order"),
        ("qx,qy,qz,qw", POSES.as_quat(), "--quat-order xyzw", ""),
        ("qx,qy,qz,qw", POSES.as_quat(), "--quat-order wxyz --columns 4,1,2,3", ""),
        (MATRIX, M, "--quat-order wxyz", "--quat-order"),
        (MATRIX, M, "--matrix-layout row-major", ""),
        (QUAT, W, "--matrix-layout column-major", "--matrix-layout"),
        (QUAT, W, "--from-units rad", "--from-units"),
        ("rx_deg,ry_deg,rz_deg", np.radians(ANGLES), "--from-order xyz --from-units rad", "units"),
        ("euler_x,euler_y,euler_z", POSES.as_rotvec(), "--from rotvec --from-units rad", "--from"),
        ("rvec_x,rvec_y,rvec_z", ANGLES, "--from-order xyz --columns 1-3", "--from-order"),
    ],
)
def test_options_that_are_contradicted_or_idle(convert, header, values, options, warned):
    run = convert(lines(header, values), *options.split())
    assert close(run.angles, ANGLES)
    assert warned in warnings(run) if warned else not warnings(run)


def test_quat_order_for_one_track_is_no_contradiction_of_another(convert):
    text = lines(f"{QUAT},b_q1,b_q2,b_q3,b_q4", np.c_[W, POSES.as_quat()])
    run = convert(text, "--quat-order", "xyzw")
    assert close(run.angles, np.tile(ANGLES, 2)) and not warnings(run)


def test_from_order_on_quaternions_is_answered_with_order(convert):
    assert convert(lines(QUAT, W), "--from-order", "ZYX").refused("Leave out --from-order")


@pytest.mark.parametrize(
    ("header", "values", "is_warned"),
    [
        ("b_qx,b_qy,b_qz", W[:, 1:], True),
        ("b_x,b_y,b_z,b_w", W * 100, True),
        ("knee_roll,knee_pitch,knee_yaw", ANGLES, True),
        ("e0,e1,e2,e3", W, True),
        ("hip_roll,hip_pitch,hip_yaw", ANGLES, False),
        ("roll,pitch,yaw", ANGLES, False),
        ("euler_deg_x,euler_deg_y,euler_deg_z", ANGLES, False),
        ("dq_w,dq_x,dq_y,dq_z", W, False),
        ("x,y,z,w", [[1, 2, 3, 4], [50, 2, 3, 4], [900, 2, 3, 4]], False),
    ],
)
def test_rotations_left_unconverted(convert, header, values, is_warned):
    text = lines(f"hip_qw,hip_qx,hip_qy,hip_qz,{header}", np.c_[W, values])
    run = convert(text)
    assert close(run.angles, ANGLES) and ("Not converted" in warnings(run)) == is_warned
    assert not warnings(convert(text, "--track", "hip"))


@pytest.mark.parametrize(
    ("header", "rows", "offered"),
    [
        (QUAT, W * 16384, {"--normalize"}),
        (QUAT, [*W, W[0] * 1.2], {"--normalize", "--on-invalid"}),
        (QUAT, [*W, [-1] * 4], {"--on-invalid"}),
        (QUAT, [*W, [0.5, 0.5, 0.5, 4711]], {"--on-invalid"}),
        (QUAT, [["a", 1, 1, 1]], set()),
        (MATRIX, M * 3, {"--normalize"}),
        (MATRIX, [[500, 0, 320, 0, 500, 240, 0, 0, 1]], set()),
    ],
)
def test_only_repairs_that_give_a_true_result_are_offered(convert, header, rows, offered):
    run = convert(lines(header, rows))
    assert run.refused("line")
    assert {option for option in ("--normalize", "--on-invalid") if option in run.err} == offered


def test_a_sensors_letter_may_be_glued_to_its_components(convert):
    run = convert(lines("qwa,qxa,qya,qza,qob,qxb,qyb,qzb", np.c_[W, W[::-1]]))
    assert run.header[::3] == ["a_rx_deg", "b_rx_deg"] and not warnings(run)
    assert close(run.angles, np.c_[ANGLES, ANGLES[::-1]])


def test_tracks_with_the_same_names_are_told_apart_by_their_headings(convert):
    run = convert(lines("Hips,QW,QX,QY,QZ,Spine,QW,QX,QY,QZ", [["", *q, "", *q] for q in W]))
    assert "Q follows Hips, Q_2 follows Spine" in run.err


def test_a_marker_in_one_angle_is_converted_with_a_warning(convert):
    run = convert(lines("rx,ry,rz", [[10, 20, 30], [10, 20, -9999]]), "--from-order", "xyz")
    assert close(run.angles[1], [10, 20, 81]) and "-9999 at line 3" in warnings(run)


@pytest.mark.parametrize(
    ("given", "other"), [("row-major", "column-major"), ("column-major", "row-major")]
)
def test_a_layout_that_the_translation_contradicts(convert, given, other):
    poses = AT_ORIGIN + np.eye(4, k=3)
    text = lines("", (poses if other == "row-major" else poses.transpose(0, 2, 1)).reshape(3, 16))
    assert convert(text, "--matrix-layout", given).refused(f"--matrix-layout {other}")


def test_another_bodys_angles_in_one_cell_are_named(convert):
    text = 'head_qw,head_qx,head_qy,head_qz,hand_rotation\n1,0,0,0,"[10,20,30]"\n'
    assert "hand_rotation" in warnings(convert(text))


def test_minus_one_throughout_is_normalized_with_a_warning(convert):
    run = convert("qw,qx,qy,qz\n1,0,0,0\n-1,-1,-1,-1\n1,0,0,0\n", "--normalize")
    assert close(run.angles[1], [90, 0, 90])
    assert "Warning: The value -1 at line 3 looks like a marker" in run.err
