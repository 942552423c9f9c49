"""Small files of our own, each laid out as a producer lays out its exports."""

import re

import numpy as np
import openpyxl
import pytest

from euler_cli.cells.column import Ref
from euler_cli.cells.table import ReadOptions
from euler_cli.formats.opening import open_table
from euler_cli.streams.source import Source
from tests.support import ANGLES, POSES, close, line, lines, spawn, wxyz

N = np.arange(3)
W, X, M = wxyz(POSES), POSES.as_quat(), POSES.as_matrix()
BY_ROWS, BY_COLUMNS = M.reshape(3, 9), M.transpose(0, 2, 1).reshape(3, 9)
P = np.array([[1.5, 2, 3]] * 3)
BLANK = np.full((3, 1), np.nan)


def motive(rotation_type, axes, values):
    count = len(axes)
    rows = [
        "Format Version,1.25,Take Name,t,Capture Frame Rate,240,Export Frame "
        f"Rate,60,{rotation_type}",
        "",
        ",Type," + "Bone," * (count + 3) + "Marker,Marker,Marker,Marker",
        ",Name," + "Ann:Hip," * (count + 3) + "m,m,m,m",
        ",ID," + "1," * (count + 3) + "2,2,2,2",
        ",Parent," + "Root," * (count + 3) + ",,,",
        ",," + "Rotation," * count + "Position," * 6 + "Marker Quality",
        f"Frame,Time (Seconds),{','.join(axes)},X,Y,Z,X,Y,Z,",
    ]
    return lines("\n".join(rows), np.c_[N, N / 60, values, P, X])


def vicon(title, name, axes, units, values):
    pad = "," * (len(axes.split(",")) - 1)
    return (
        lines(
            f"{title}\n100\n,,{name}{pad}\nFrame,Sub Frame,{axes}\n,,{units}",
            np.c_[N + 1, 0 * N, values],
        )
        + "\n"
    )


def qualisys(header, lead):
    settings = "NO_OF_FRAMES\t3\nFREQUENCY\t200\nANALOG_FREQUENCY\t0\nBODY_NAMES\tLeft foot\tB"
    body = np.c_[P, ANGLES, 0 * N, BY_COLUMNS, BLANK]
    return lines(f"{settings}\n{header}".rstrip("\n"), np.c_[lead, body, body], "\t")


QTM = "X\tY\tZ\tRoll\tPitch\tYaw\tResidual\t" + "\t".join(f"Rot[{n}]" for n in range(9))
NEXUS = (
    "Events\n100\nSubject,Context,Name,Time (s),Description\nS,Left,Strike,1.5,\n\n"
    + vicon("Joints", "S:knee", "RX,RY,RZ", "deg,deg,deg", POSES.inv().as_rotvec(degrees=True))
    + "Objects\n100\n\nFrame,Sub Frame\n\n"
    + vicon(
        "Segments",
        "S:thigh",
        "RX,RY,RZ,TX,TY,TZ",
        "deg,deg,deg,mm,mm,mm",
        np.c_[POSES.as_rotvec(degrees=True), P],
    )
    + vicon("Trajectories", "S:toe", "X,Y,Z", "mm,mm,mm", P)
)
LONG_WAY = POSES.as_rotvec() * (1 - 2 * np.pi / POSES.magnitude())[:, None]
XSENS_MATRIX = "\t".join(f"Mat[{r}][{c}]" for c in "123" for r in "123")

# Each: the file, the names of its tracks, and its stated rate.
EXPORTS = {
    "motive": (motive("Rotation Type,Quaternion", "XYZW", X), ["Ann:Hip"], 60),
    "motive euler": (
        motive("Rotation Type,YXZ", "XYZ", POSES.as_euler("YXZ", degrees=True)[:, [1, 0, 2]]),
        ["Ann:Hip"],
        60,
    ),
    "tracker": (
        vicon("Objects", "Global Angle wand:wand", "RX,RY,RZ", "rad,rad,rad", LONG_WAY),
        ["wand:wand"],
        100,
    ),
    "tracker quaternions": (
        vicon("Objects", "Global Angle (Quaternion) a:a", "RX,RY,RZ,RW", ",,,", X),
        ["a:a"],
        100,
    ),
    "nexus": (NEXUS, ["S:thigh"], 100),
    "qualisys": (
        qualisys(f"Frame\tTime\tLeft foot {QTM}\t\tB {QTM}\t", np.c_[N, N / 200]),
        ["Left foot", "B"],
        200,
    ),
    "old qualisys": (qualisys(QTM, np.empty((3, 0))), ["Left foot", "B"], 200),
    "qualisys without column names": (qualisys("", np.c_[N, N / 200]), ["Left foot", "B"], 200),
    "mt manager": (
        lines(
            "// Start Time: 0\n// Update Rate: "
            f"40.0Hz\nPacketCounter\tYear\tQuat_q0\tQuat_q1\tQuat_q2\tQuat_q3\t{XSENS_MATRIX}",
            np.c_[N, BLANK, W, BY_COLUMNS, BLANK],
            "\t",
        ),
        ["Quat", "Mat"],
        40,
    ),
    "mt manager with spaces": (
        lines(
            "// Sample rate: 50.0Hz\nCounter Year Quat_w Quat_x Quat_y Quat_z",
            np.c_[N, BLANK, W],
            " ",
        ),
        [""],
        50,
    ),
    "dot": (
        lines(
            "sep=,\nDeviceTag:,Arm\nOutputRate:,60Hz\nMode:,Euler\n\nPacketCounter,Quat_W,Quat_X,Quat_Y,Quat_Z,dq_W,dq_X,dq_Y,dq_Z",
            np.c_[N, W, W[::-1]],
        ),
        [""],
        60,
    ),
    "opensim": (
        lines(
            "DataRate=100.000000\nDataType=Quaternion\nversion=3\nendheader\ntime\tpelvis_imu\ttibia_r_imu",
            [[n / 100, line(q), line(q)] for n, q in enumerate(W)],
            "\t",
        ),
        ["pelvis_imu", "tibia_r_imu"],
        100,
    ),
    "apdm": (
        lines(
            "Test Name:,Walk,,,,\nSample "
            "Rate:,128,Hz,,,\nTime,Up/Orientation/Scalar,"
            "Up/Orientation/X,Up/Orientation/Y,Up/Orientation/Z,Up/Temperature/Scalar\ns,,,,,deg C",
            np.c_[N / 128, W, 20 + N],
        ),
        ["Up"],
        128,
    ),
    "tum": (
        lines("# ground truth\n# timestamp tx ty tz qx qy qz qw vx vy", np.c_[N, P, X], " "),
        [""],
        None,
    ),
    "tum without names": (
        lines("# a walk round the block with the new rig", np.c_[N, P, X], " "),
        [""],
        None,
    ),
    "kitti": (lines("", np.dstack([M, P]).reshape(3, 12), " "), [""], None),
    "kitti with an index": (lines("", np.c_[N, np.dstack([M, P]).reshape(3, 12)], " "), [""], None),
    "euroc": (
        lines(
            "#timestamp, q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z [], v_RS_R_x [m s^-1]",
            np.c_[N, W, N],
        ),
        ["RS"],
        None,
    ),
    "rostopic": (
        lines(
            "%time,"
            + ",".join(
                [f"field.orientation.{a}" for a in "xyzw"]
                + [f"field.orientation_covariance{n}" for n in range(9)]
            ),
            np.c_[N, X, [np.eye(3).ravel()] * 3],
        ),
        [""],
        None,
    ),
    "plotjuggler": (
        lines(
            "__time,/odom/cov[0;0],"
            + ",".join(f"/odom/pose/pose/orientation/{a}" for a in ["w", "x", "y", "yaw", "z"]),
            np.c_[N, N, W[:, :3], N, W[:, 3]],
        ),
        ["odom"],
        None,
    ),
    "bag to csv": (
        lines(
            "stamp,position,x,y,z,orientation,x,y,z,w,linear,x,y,z",
            np.c_[N, BLANK, P, BLANK, X, BLANK, P],
        ),
        [""],
        None,
    ),
    "px4": (
        lines(
            "timestamp,q[0],q[1],q[2],q[3]," + ",".join(f"delta_q_reset[{n}]" for n in range(4)),
            np.c_[N, W, W[::-1]],
        ),
        [""],
        None,
    ),
    "two trackers, one set of names": (
        lines("Time,RotationW,RotationX,RotationY,RotationZ," * 2, np.c_[N, W, N, W]),
        ["Rotation", "Rotation_2"],
        None,
    ),
}


def check(run, names):
    assert close(run.angles, np.tile(ANGLES, len(names)))
    found = [
        name.removesuffix("rx_deg").rstrip("_") for name in run.header if name.endswith("rx_deg")
    ]
    assert found == names and len(set(run.header)) == len(run.header)


@pytest.mark.parametrize("producer", EXPORTS)
def test_as_exported(convert, euler, block_bytes, producer):
    text, names, rate = EXPORTS[producer]
    block_bytes(64)
    check(convert(text), names)
    if rate:
        assert f'"rate_hz": {rate}.0' in euler("inspect", "take.csv", "--json").out


@pytest.mark.parametrize("producer", ["motive", "nexus", "qualisys", "opensim", "apdm", "kitti"])
def test_from_a_pipe(producer):
    text, names, _ = EXPORTS[producer]
    check(spawn("convert", stdin=text), names)


@pytest.mark.parametrize("producer", ["motive", "nexus", "apdm", "dot"])
def test_saved_again_by_a_european_spreadsheet(convert, producer):
    text, names, _ = EXPORTS[producer]
    padded = "".join(row + "," * (20 - row.count(",")) + "\r\n" for row in text.splitlines())
    saved = re.sub(r"(?<=\d)\.(?=\d)", ",", padded.replace(",", ";"))
    check(convert(saved.encode("utf-8-sig")), names)


def test_motive_angles_of_unstated_order_need_it(convert):
    text = motive("", "XYZ", POSES.as_euler("XYZ", degrees=True))
    assert convert(text).refused("--from-order")
    check(convert(text, "--from-order", "motive"), ["Ann:Hip"])
    assert convert(EXPORTS["motive euler"][0], "--from-order", "XYZ").refused("states", "YXZ")


def test_qualisys_without_its_settings_is_still_read_by_columns(convert):
    check(convert(EXPORTS["qualisys"][0].split("\n", 4)[4]), ["Left foot", "B"])


def test_vicon_sections(convert):
    assert "Joints" in convert(NEXUS).err
    check(convert(NEXUS, "--section", "joints", "--invert"), ["S:knee"])
    assert convert(NEXUS, "--section", "Trajectories").refused("no rotations")
    assert convert(NEXUS, "--section", "Nope").refused("Segments, Joints")
    number = NEXUS.split("\n").index("Segments") + 7
    assert convert(NEXUS.replace("\n2,0,", "\n2,0,x")).refused(f"line {number},")


def test_vicon_may_leave_out_whole_bodies_at_the_end_of_a_row(convert):
    text = EXPORTS["tracker"][0].rstrip()
    assert convert(text + "\n4,0\n").column("wand:wand_rx_deg")[3] == ""
    assert convert(text + "\n4,0,0.1\n").refused("line 9", "cut short")


def opened(text):
    return open_table(Source.of_bytes("take.csv", text.encode()), ReadOptions())


@pytest.mark.parametrize("producer", ["motive", "motive euler", "nexus", "qualisys"])
def test_each_body_has_its_position(producer):
    table = opened(EXPORTS[producer][0])
    table.look_ahead()
    for body in table.facts.tracks:
        assert close(np.array([table.samples[0].values(Ref(n)) for n in body.position]).T, P)


def test_motive_says_whether_its_rotations_are_local():
    for space, is_local in (("Local", True), ("Global", False)):
        text = motive(f"Rotation Type,Quaternion,Coordinate Space,{space}", "XYZW", X)
        assert opened(text).facts.has_local_rotations is is_local


@pytest.mark.parametrize("notes", ["left, slow", "two\nlines", "a, b\nc"])
def test_motives_take_notes_hide_no_setting(convert, notes):
    text = EXPORTS["motive euler"][0].replace("Name,t,", f"Name,t,Take Notes,{notes},")
    check(convert(text), ["Ann:Hip"])
    check(convert(text.replace(",Name,Ann", ",,Ann")), ["Ann:Hip"])


def test_vicon_angles_that_are_not_helical_need_their_order(convert):
    angles = POSES.as_euler("XYZ")
    text = vicon("Objects", "Global Angle (Euler XYZ) a:a", "RX,RY,RZ", "rad,rad,rad", angles)
    assert convert(text).refused("--from-order")
    check(convert(text, "--from-order", "XYZ"), ["a:a"])


def test_vicon_joint_angles_leave_the_segments_helical(convert):
    values = np.c_[POSES.as_euler("XYZ", degrees=True), POSES.as_rotvec(degrees=True)]
    text = vicon("Model Outputs", "KneeAngles,,,TIB", "X,Y,Z,RX,RY,RZ", "deg," * 6, values)
    check(convert(text, "--from-order", "XYZ"), ["Knee", "TIB"])


def test_qualisys_with_a_timecode_and_no_column_names(convert):
    text = re.sub(r"(?m)^\d\t[\d.]+\t", "\\g<0>01:00:00:00\t", qualisys("", np.c_[N, N / 200]))
    check(convert(text), ["Left foot", "B"])
    assert convert(text.replace("01:00:00:00", "a\tb")).refused("line 5")


def test_opensim_states_its_unit(convert):
    header = "Coordinates\ninDegrees=no\nendheader\ntime\tpelvis_rx\tpelvis_ry\tpelvis_rz"
    text = lines(header, np.c_[N, np.radians(ANGLES)], "\t")
    check(convert(text, "--from-order", "xyz"), ["pelvis"])


def test_kitti_keeps_its_translation(convert):
    assert convert(EXPORTS["kitti"][0]).numbers("tx", "ty", "tz").tolist() == P.tolist()


def test_eight_numbers_are_tum_only_if_time_rises(convert):
    assert "TUM" in convert(EXPORTS["tum without names"][0]).err
    assert convert(lines("", np.c_[-N, P, X], " ")).refused("--quat-order")


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save("take.xlsx")
    return "take.xlsx"


def test_mvn_workbook(euler):
    header = ["Frame", *(f"Pelvis q{n}" for n in range(4))]
    name = workbook(
        {
            "General Information": [["MVN version", 2023]],
            "Sensor Orientation - Quat": [header, *np.c_[N, 0 * W]],
            "Segment Orientation - Quat": [header, *np.c_[N, W]],
        }
    )
    run = euler("convert", name)
    check(run, ["Pelvis"])
    assert run.column("Frame") == ["0", "1", "2"]
    assert np.isnan(euler("convert", name, "--sheet", "Sensor Orientation - Quat").angles).all()
    with open(name, "rb") as file:
        check(spawn("convert", stdin=file.read()), ["Pelvis"])


def test_any_workbook_gives_its_first_sheet_with_rotations(euler):
    data = [[None, "Trial 1"], [], [None, "qw", "qx", "qy", "qz"], *([None, *q] for q in W)]
    name = workbook({"Empty": [], "Notes": [["nothing here"]], "Data": data})
    check(run := euler("convert", name), [""])
    assert len(run.header) == 3
