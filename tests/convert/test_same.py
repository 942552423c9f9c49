"""--to same. SciPy says what the numbers must be, and the input what all else must be."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy.spatial.transform import Rotation

from euler_cli import EulerError, convert_frame, from_euler, smooth
from tests.support import POSES, SAMPLES, about, apart, close, lines, quat_csv, wander, wxyz

SAME = ("--to", "same")
INVERTED = (*SAME, "--invert")
TIMES = np.array([0.5, 0.6, 0.7])
PLACES = np.array([[1.0, 2, 3], [4, 5, 6], [-7, 8, 9.5]])
PLACES_INVERTED = -POSES.inv().apply(PLACES)


def four_by_four(rotations, places):
    matrices = np.tile(np.eye(4), (len(places), 1, 1))
    matrices[:, :3, :3], matrices[:, :3, 3] = rotations.as_matrix(), places
    return matrices


MATRICES = four_by_four(POSES, PLACES)
TUM = "# ground truth\n" + lines("", np.c_[TIMES, PLACES, POSES.as_quat()], " ")
FORMS = {
    "qx,qy,qz,qw": ((), lambda r: r.as_quat(canonical=True)),
    "qw,qx,qy,qz": ((), lambda r: np.roll(r.as_quat(canonical=True), 1, axis=1)),
    "r11,r21,r31,r12,r22,r32,r13,r23,r33": ((), lambda r: r.inv().as_matrix().reshape(-1, 9)),
    "rotvec_x_deg,rotvec_y_deg,rotvec_z_deg": ((), lambda r: r.as_rotvec(degrees=True)),
    "rx_rad,ry_rad,rz_rad": (("--from-order", "ZXY"), lambda r: r.as_euler("ZXY")[:, [1, 2, 0]]),
    "yaw,pitch,roll": (("--from-order", "ZYX"), lambda r: r.as_euler("ZYX", degrees=True)),
    "axis_x,axis_y,axis_z,angle_deg": (
        (),
        lambda r: np.c_[r.as_rotvec() / r.magnitude()[:, None], np.degrees(r.magnitude())],
    ),
    "a,b,c": (("--from", "quat", "--columns", "a,b,c"), lambda r: r.as_quat(canonical=True)[:, :3]),
}


@pytest.mark.parametrize("header", FORMS)
def test_each_form_goes_back_into_its_columns(convert, header):
    options, numbers = FORMS[header]
    rows = [["007", *row, "a b"] for row in numbers(POSES)]
    run = convert(lines(f"id,{header},note", rows), *INVERTED, *options)
    assert run.header == ["id", *header.split(","), "note"]
    assert close(run.numbers(*header.split(",")), numbers(POSES.inv()))
    assert run.column("id") == ["007"] * 3 and run.column("note") == ["a b"] * 3


def test_an_axis_and_an_angle_in_a_list(convert):
    text = '{"rotation":[0,0,1,0.5]}\n{"rotation":[0,1,0,1.5]}\n'
    options = ("--from", "axis-angle", "--from-units", "rad", "--zero", "1")
    got = [json.loads(line)["rotation"] for line in convert(text, *SAME, *options).out.splitlines()]
    turn = Rotation.from_rotvec([0, 0, -0.5]) * Rotation.from_rotvec([0, 1.5, 0])
    assert close(np.linalg.norm(got[0][:3]), 1) and close(got[0][3], 0)
    assert close(np.array(got[1][:3]) * got[1][3], turn.as_rotvec())


def test_tracks_of_different_forms_and_units_share_a_file(convert):
    def numbers(r):
        return np.c_[r.as_euler("xyz"), r.as_euler("xyz", degrees=True), r.as_rotvec()]

    header = "a_rx_rad,a_ry_rad,a_rz_rad,b_rx_deg,b_ry_deg,b_rz_deg,c_rx_rad,c_ry_rad,c_rz_rad"
    header = header.replace("c_r", "c_rotvec_")
    run = convert(
        lines(header, numbers(POSES)), *INVERTED, "--from-order", "xyz", "--track", "[ab]"
    )
    assert close(run.numbers(*header.split(","))[:, :6], numbers(POSES.inv())[:, :6])
    assert close(run.numbers(*header.split(","))[:, 6:], POSES.as_rotvec())


@pytest.mark.parametrize("name", ["leg.csv", "tumble.csv", "glitch.csv"])
def test_with_no_step_the_file_is_the_same(euler, name):
    assert euler("convert", SAMPLES / name, *SAME).out == (SAMPLES / name).read_text()


def test_a_repair_touches_only_its_rows(convert):
    text = "t,qw,qx,qy,qz\n0,-1.0,0,0,0\n1,,,,\n2,-0.6,0,0,-.8\n3,0,0,0,0\n"
    got = convert(text, *SAME, "--fill-gaps", "1").out.splitlines()
    assert got[:2] + got[3:] == ["t,qw,qx,qy,qz", "0,-1.0,0,0,0", "2,-0.6,0,0,-.8", "3,0,0,0,0"]
    assert got[2] == f"1,{-(0.8**0.5):.9f},0.000000000,0.000000000,{-(0.2**0.5):.9f}"


def test_invalid_and_scaled_cells_are_not_passed_on(convert):
    text = "qw,qx,qy,qz\n1,0,0,0\n2,0,0,0\n"
    assert convert(text, *SAME, "--on-invalid", "gap").table[2] == [""] * 4
    assert close(convert(text, *SAME, "--normalize").numbers("qw"), [[1], [1]])


def test_smooth_unwraps_angles_in_place(convert):
    run = convert("rx,ry,rz\n0,0,170\n0,0,-170\n", *SAME, "--from-order", "xyz", "--smooth")
    assert close(run.numbers("rz"), [[170], [190]])


def test_new_axes_bring_no_flips_of_sign(convert):
    run = convert(quat_csv(about("z", np.arange(0, 720, 10))), *SAME, "--axes", "z,x,y")
    quats = run.numbers("qw", "qx", "qy", "qz")
    assert ((quats[1:] * quats[:-1]).sum(axis=1) > 0.99).all()


@pytest.mark.parametrize("output", ["-", "o.txt", "o.dat"])
def test_tum_stays_tum(convert, output):
    run = convert(TUM, *INVERTED, "-o", output, "--strict", name="take.dat")
    text = run.out if output == "-" else Path(output).read_text()
    assert text.startswith("# ground truth\n0.5 ")
    got = np.loadtxt(io.StringIO(text))
    assert close(got[:, :4], np.c_[TIMES, PLACES_INVERTED])
    assert close(apart(Rotation.from_quat(got[:, 4:]), POSES.inv()), 0)


def test_another_format_gets_names_that_tell_the_order(convert):
    convert(TUM, *SAME, "-o", "o.csv", name="take.txt")
    assert Path("o.csv").read_text().startswith("timestamp,tx,ty,tz,qx,qy,qz,qw\n0.5,1,2,3,")
    assert convert(TUM, *SAME, "-o", "o.dat", name="take.txt").refused(".dat", code=2)


def test_txt_is_still_csv_without_same(convert):
    convert(TUM, "-o", "o.txt", name="take.txt")
    assert Path("o.txt").read_text().startswith("timestamp,tx,ty,tz,rx_deg,")


def test_semicolons_and_decimal_commas_stay(convert):
    run = convert("t;qw;qx;qy;qz;file\n0,25;0,6;0,8;0;0;a.b\n0,35;0,6;0;0,8;0;c.d\n", *INVERTED)
    assert run.out.splitlines()[1] == "0,25;0,600000000;-0,800000000;0,000000000;0,000000000;a.b"


def test_a_header_that_states_the_old_rate_is_not_kept(convert):
    text = "// Update Rate: 100.0Hz\n" + quat_csv(wander(20, 1))
    assert convert(text, *INVERTED, "--strict").out.startswith("// Update Rate: 100.0Hz\ntime,")
    run = convert(text, *SAME, "--resample", "50")
    assert run.out.startswith("time,") and "Warning: The input's own layout" in run.err
    assert convert(text, *SAME, "--resample", "50", "--output-format", "csv", "--strict").code == 0


def test_line_ends_stay(convert):
    text = "# made on Windows\r\nt,qw,qx,qy,qz\r\n0,1,0,0,0\r\n1,0,1,0,0\r\n"
    assert convert(text, *SAME).out == text


def test_sections_that_are_left_out_are_named(convert):
    vertices = "".join(f"VERTEX_SE3:QUAT {n} 1 2 3 0 0 0.6 0.8\n" for n in range(9))
    text = vertices + "".join(f"EDGE_SE3:QUAT {n} {n + 1} 1 2 3 0 0 0 1\n" for n in range(8))
    run = convert(text, *SAME, name="a.g2o")
    assert run.out == vertices and "Warning: The new file has the section" in run.err
    assert convert(text, *SAME, "--section", "VERTEX_SE3:QUAT", "--strict").out == vertices


@pytest.mark.parametrize("label", ["", "frame {}\n"])
def test_matrices_over_lines_stay_so(convert, label):
    text = "".join(label.format(n) + lines("", m, " ") for n, m in enumerate(MATRICES))
    run = convert(text, *INVERTED, "--strict", name="poses.txt")
    got = np.loadtxt(io.StringIO(run.out), comments="frame").reshape(3, 4, 4)
    assert close(got, np.linalg.inv(MATRICES))
    assert run.out.count("frame 2\n") == bool(label)


@pytest.mark.parametrize(
    "cell",
    ["({}, {}, {}, {})", "[{} {} {} {}]", "X={} Y={} Z={} W={}", "[np.float64({}), {}, {}, {}]"],
)
def test_a_packed_cell_keeps_its_spelling(convert, cell):
    text = f't,quat\n0,"{cell.format(0, 0, 0.6, 0.8)}"\n'
    run = convert(text, *INVERTED, "--quat-order", "xyzw", "--precision", "1")
    assert run.column("quat") == [cell.format(0.0, 0.0, -0.6, 0.8)]


def test_other_numbers_in_the_cell_stay_and_are_warned_of(convert):
    text = '{"state":[9.5,1,2,3,0,0,0.6,0.8]}\n'
    options = (*INVERTED, "--columns", "state[4-7]", "--quat-order", "xyzw")
    run = convert(text, *options)
    assert json.loads(run.out) == {"state": [9.5, 1, 2, 3, 0, 0, -0.6, 0.8]}
    assert "Warning: --invert changed the rotations alone" in run.err
    run = convert(text, *options, "--position-columns", "state[1-3]", "--strict")
    place = -Rotation.from_quat([0, 0, -0.6, 0.8]).apply([1, 2, 3])
    assert close(json.loads(run.out)["state"][:4], [9.5, *place])


@pytest.mark.parametrize("order", ["C", "F"])
def test_transforms_json_keeps_its_matrix(convert, order):
    def spelled(matrix):
        return matrix.tolist() if order == "C" else matrix.ravel("F").tolist()

    frames = [{"file_path": "a.png", "transform_matrix": spelled(m)} for m in MATRICES]
    run = convert(json.dumps({"fl_x": 1.5, "frames": frames}), *INVERTED, name="transforms.json")
    got = json.loads(run.out)
    assert got["fl_x"] == 1.5 and list(got["frames"][0]) == ["file_path", "transform_matrix"]
    wanted = list(map(spelled, np.linalg.inv(MATRICES)))
    assert close([frame["transform_matrix"] for frame in got["frames"]], wanted)


QUAT, INVERSE = [0, 0, 0.6, 0.8], [0, 0, -0.6, 0.8]
NAMES = ["qx", "qy", "qz", "qw"]
JSON_SHAPES = {
    "nested": lambda q: [{"a": {"rotation": dict(zip("xyzw", q, strict=True))}}, {"a": None}],
    "lacking": lambda q: [{"t": 0, "quat": q}, {"t": 1}, {"t": 2, "quat": None}],
    "keyed": lambda q: {"frame_0": {"quat": q}, "frame_1": {"quat": q}},
    "bare": lambda q: [[0.5, *q], [0.6, *q]],
    "listed": lambda q: {"unit": "m", "t": [0, 1], "quaternions": [q, q]},
    "wrapped": lambda q: {"takes": [{"t": [0, 1], "quaternions": [q, q]}]},
    "indexed": lambda q: {name: {"0": x, "1": x} for name, x in zip(NAMES, q, strict=True)},
    "split": lambda q: {"columns": NAMES, "index": [5, 6], "data": [q, q]},
}


@pytest.mark.parametrize("shape", JSON_SHAPES)
def test_json_keeps_its_shape(convert, shape):
    document = JSON_SHAPES[shape]
    run = convert(json.dumps(document(QUAT)), *INVERTED, "--quat-order", "xyzw", name="a.json")
    assert json.loads(run.out) == document(INVERSE), run.err


def test_bare_matrices_in_json_lines_stay_nested(convert):
    run = convert("".join(f"{m.tolist()}\n" for m in MATRICES), *INVERTED, name="a.jsonl")
    assert close(list(map(json.loads, run.out.splitlines())), np.linalg.inv(MATRICES))


@pytest.mark.parametrize("size", [40, 1 << 20])
def test_a_filled_gap_takes_the_shape_of_its_neighbours(convert, block_bytes, size):
    block_bytes(size)
    ends = four_by_four(about("z", [0, 20, 40]), np.outer([0, 1, 2], [1, 2, 3]))
    records = [{"t": n, "cam": {"pose": m.tolist()}} for n, m in enumerate(ends)]
    records[1]["cam"] = None
    text = "".join(json.dumps(record) + "\n" for record in records)
    run = convert(text, *SAME, "--fill-gaps", "1", name="a.jsonl")
    assert close([json.loads(line)["cam"]["pose"] for line in run.out.splitlines()], ends)


@pytest.mark.parametrize(
    "kind",
    [
        pa.list_(pa.list_(pa.float32())),
        pa.list_(pa.list_(pa.float64(), 4), 4),
        pa.large_list(pa.list_(pa.float64())),
    ],
    ids=str,
)
def test_parquet_keeps_its_types(euler, kind):
    turns = [dict(zip("xyzw", q, strict=True)) for q in POSES.as_quat()]
    struct = pa.struct([(letter, pa.float32()) for letter in "xyzw"])
    table = pa.table({"pose": pa.array(MATRICES.tolist(), kind), "head": pa.array(turns, struct)})
    parquet.write_table(table, "a.parquet")
    run = euler("convert", "a.parquet", *INVERTED)
    got = parquet.read_table(pa.BufferReader(run.data))
    assert got.schema.equals(parquet.read_schema("a.parquet"))
    assert close(got["pose"].to_pylist(), np.linalg.inv(MATRICES), 1e-5)
    heads = Rotation.from_quat([list(q.values()) for q in got["head"].to_pylist()])
    assert close(apart(heads, POSES.inv()), 0, 1e-4)


@pytest.mark.parametrize("axis", [0, 2])
def test_npy_keeps_its_shape_and_type(euler, axis):
    matrices = four_by_four(wander(9, 1), np.arange(27).reshape(9, 3))
    np.save("a.npy", np.moveaxis(matrices, 0, axis).astype(np.float32))
    assert euler("convert", "a.npy", *INVERTED, "-o", "o.npy").code == 0
    got = np.load("o.npy")
    assert got.dtype == np.float32
    assert close(got, np.moveaxis(np.linalg.inv(matrices), 0, axis), 1e-4)


def test_npz_keeps_its_other_arrays_while_they_are_true(euler):
    poses = np.hstack([wander(21, seed).as_rotvec() for seed in range(3)])
    np.savez("a.npz", poses=poses, gender="female", fps=100, contacts=np.ones((21, 2)))
    command = ("convert", "a.npz", *SAME, "--from", "rotvec", "--from-units", "rad", "-o", "o.npz")
    euler(*command, "--invert")
    with np.load("o.npz") as got:
        assert list(got) == ["poses", "gender", "fps", "contacts"] and got["gender"] == "female"
        assert close(got["poses"], -poses)
    assert "Left out the arrays contacts" in euler(*command, "--resample", "50").err
    with np.load("o.npz") as got:
        assert list(got) == ["poses", "gender", "fps"] and got["fps"] == 50
        assert close(got["poses"], poses[::2])


def test_sto_has_its_new_rate(convert, euler):
    convert(quat_csv(wander(21, 1)), "--to", "quat", "-o", "a.sto")
    got = euler("convert", "a.sto", *SAME, "--resample", "50", "--strict").out.splitlines()
    assert got[:2] == ["DataRate=50.000000", "DataType=Quaternion"] and len(got) == 6 + 11
    assert close(
        np.array(got[-1].split("\t")[1].split(","), float) ** 2, wxyz(wander(21, 1))[-1] ** 2
    )


def test_bvh_stays_bvh_and_takes_its_positions_along(euler):
    turned = ("convert", SAMPLES / "cartwheel.bvh", "--axes", "z,x,y")
    wanted = euler(*turned, "--positions", "--output-format", "bvh").out
    assert wanted.startswith("HIERARCHY") and euler(*turned, *SAME).out == wanted


def test_a_format_of_frames_takes_the_one_form(convert):
    angles = POSES.as_euler("ZYX")
    text = lines("rz_rad,ry_rad,rx_rad", angles)
    convert(text, *SAME, "--from-order", "ZYX", "-o", "o.npy")
    assert close(np.load("o.npy")[:, 0], angles)
    mixed = "a_qw,a_qx,a_qy,a_qz,b_qx,b_qy,b_qz,b_qw\n1,0,0,0,0,0,0,1\n"
    assert convert(mixed, *SAME, "-o", "o.npy").refused("as they are", "--to quat")


def test_out_dir_keeps_every_name(euler):
    Path("in").mkdir()
    Path("in/a.txt").write_text(TUM)
    np.save("in/b.npy", MATRICES)
    assert euler("convert", "in/a.txt", "in/b.npy", *SAME, "--out-dir", "out").code == 0
    assert Path("out/a.txt").read_text() == TUM
    assert np.array_equal(np.load("out/b.npy"), MATRICES)


def test_a_frame_keeps_its_columns_types_and_index():
    frame = pd.DataFrame(np.c_[PLACES, POSES.as_quat()], [5, 6, 7], ["tx", "ty", "tz", *NAMES])
    frame = frame.astype(np.float32).assign(note=pd.Categorical(list("aba")))
    got = convert_frame(frame, to="same", invert=True)
    assert got.dtypes.equals(frame.dtypes) and got.index.equals(frame.index)
    assert close(got[["tx", "ty", "tz"]], PLACES_INVERTED, 1e-5)
    assert close(apart(Rotation.from_quat(got[NAMES].to_numpy(float)), POSES.inv()), 0, 1e-4)


def test_whole_numbers_and_lists_in_a_frame():
    frame = pd.DataFrame({"quat": [[1, 0, 0, 0], None]})
    got = convert_frame(frame, to="same", quat_order="wxyz", turn_world="0,0,90")
    assert close(got["quat"][0], [0.5**0.5, 0, 0, 0.5**0.5]) and got["quat"][1] is None


@pytest.mark.parametrize("function", [from_euler, smooth])
def test_arrays_refuse_it(function):
    with pytest.raises(EulerError, match="convert_frame"):
        function([0, 0, 90], to="same")


@pytest.mark.parametrize(
    "options",
    [
        ("--joint", "k", "a", "b"),
        ("--velocity", "body"),
        ("--keep", "all"),
        ("--stack",),
        ("--names", "a,b,c,d"),
    ],
)
def test_what_has_no_place_is_refused(convert, options):
    assert convert(quat_csv(POSES), *SAME, *options).refused("--to same", options[0], code=2)


def test_an_order_or_a_unit_does_nothing(convert):
    run = convert(quat_csv(POSES), *SAME, "--order", "ZYX", "--units", "rad")
    assert "--order did nothing" in run.err and "--units did nothing" in run.err
