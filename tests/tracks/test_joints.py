"""Many joints in one list, lists without rows, and tracks beside those that a file states."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from euler_cli.cells.facts import Facts, Stated
from euler_cli.formats.columnar.reader import TypedTable
from euler_cli.streams.source import Source
from euler_cli.tracks.detection import find_tracks
from euler_cli.tracks.read.decoding import decode
from euler_cli.tracks.track import TrackOptions
from tests.support import ANGLES, POSES, SAMPLES, close, lines, wxyz

CSV = "--output-format", "csv"
ROTVEC = "--from", "rotvec", "--from-units", "rad"
HOMOGENEOUS = np.tile(np.eye(4), (3, 1, 1))
HOMOGENEOUS[:, :3, :3], HOMOGENEOUS[:, :3, 3] = POSES.as_matrix(), 2
MODEL = """Model Outputs
100
,,S:KneeAngles,,,S:TIB,,,,,
Frame,Sub Frame,X,Y,Z,RX,RY,RZ,TX,TY,TZ
,,deg,deg,deg,deg,deg,deg,mm,mm,mm
1,0,30,0,0,40,0,80,1,2,3
"""


@pytest.mark.parametrize("joints", [3, 4, 12])
@pytest.mark.parametrize("is_nested", [False, True])
@pytest.mark.parametrize(
    ("key", "values", "options"),
    [
        ("poses", POSES.as_rotvec(), ROTVEC),
        ("body_pose", POSES.as_rotvec(), ROTVEC),
        ("rotations", ANGLES, ("--from-order", "xyz")),
        ("rotation", wxyz(POSES), ("--quat-order", "wxyz")),
        ("pose", wxyz(POSES), ("--quat-order", "wxyz")),
        ("rotations", POSES.as_matrix(), ()),
        ("transforms", HOMOGENEOUS, ()),
        ("data", POSES.as_rotvec(), (*ROTVEC, "--columns", "data")),
    ],
)
def test_a_list_of_many_joints(convert, key, values, options, is_nested, joints):
    picked = np.arange(joints) % 3
    cell = values[picked] if is_nested else values[picked].ravel()
    record = json.dumps({"t": 0, key: cell.tolist(), "trans": [1, 2, 3], "joints": [0.5] * 9})
    run = convert(f"{record}\n{record}\n", *options, *CSV)
    assert close(run.angles, [ANGLES[picked].ravel()] * 2) and "Warning" not in run.err
    assert any(name.endswith(f"{joints - 1}_rx_deg") for name in run.header)


def test_joints_spread_over_columns(convert):
    row = np.tile(POSES.as_rotvec().ravel(), 12)
    named = convert(lines(",".join(f"pose_{n}" for n in range(108)), [row]), *ROTVEC)
    assert close(named.angles, [np.tile(ANGLES.ravel(), 12)]) and "Warning" not in named.err
    unnamed = convert(lines("", [row]), *ROTVEC)
    assert close(unnamed.angles, named.angles) and "Warning" in unnamed.err


def test_other_lists_are_not_cut_into_rotation_vectors(convert):
    vector = POSES.as_rotvec()[0].tolist()
    matrix = POSES.as_matrix()[0].tolist()
    record = {"rvec": vector, "rotation": matrix, "tcp_pose": [1, 2, 3, *vector]}
    assert close(convert(json.dumps(record), *ROTVEC, *CSV).angles, ANGLES[:1])
    assert "Warning" in convert(json.dumps({"pose": [1, 2, 3, *vector]}), *ROTVEC).err


@pytest.mark.parametrize("options", [[], ["--quat-order", "wxyz"]])
def test_an_empty_part_with_a_list_rotation(euler, options):
    schema = pa.schema({"id": pa.int64(), "orientation": pa.list_(pa.float64())})
    pq.write_table(schema.empty_table(), "part.parquet")
    run = euler("convert", "part.parquet", *options, *CSV)
    assert run.table == [["id", "rx_deg", "ry_deg", "rz_deg"]] and "Warning" not in run.err


def test_from_order_is_for_vicons_angles_and_not_its_rotation_vectors(convert):
    helical = [29.145551, -23.335189, 76.921204]
    run = convert(MODEL, "--keep", "none")
    assert close(run.angles, [helical])
    assert "Warning: Not converted (--from-order takes these angles)" in run.err
    run = convert(MODEL, "--keep", "none", "--from-order", "XYZ")
    assert close(run.angles, [[30, 0, 0, *helical]]) and "Warning" not in run.err
    alone = convert(MODEL.replace("KneeAngles", "Force").replace(",,deg,deg,deg", ",,N,N,N"),
                    "--keep", "none", "--from-order", "XYZ")  # fmt: skip
    assert close(alone.angles, [[8.290120, -39.273450, 77.037521]]) and "Warning" in alone.err


@pytest.mark.parametrize("options", ["--track Thigh", "--keep all", "--track Shank --keep all"])
def test_a_stored_file_reads_back_with_each_track_once(euler, options):
    euler("convert", SAMPLES / "leg.csv", *options.split(), "--order", "ZXY", "-o", "leg.parquet")
    run = euler("convert", "leg.parquet", "--keep", "none", *CSV)
    expected = euler("convert", SAMPLES / "leg.csv", "--keep", "none")
    assert run.header == expected.header and close(run.angles, expected.angles)
    assert "Warning" not in run.err


@pytest.mark.parametrize("other", ["b_qw,b_qx,b_qy,b_qz", "b_quat1,b_quat2,b_quat3,b_quat4"])
def test_a_track_that_would_fail_does_not_spoil_a_stored_file(convert, euler, other):
    values = np.c_[wxyz(POSES), wxyz(POSES) * (9 if "qw" in other else 1)]
    convert(lines(f"a_qw,a_qx,a_qy,a_qz,{other}", values), "--track", "a", "-o", "a.parquet")
    run = euler("convert", "a.parquet", *CSV)
    assert close(run.angles, ANGLES) and "Warning: Not converted" in run.err


@pytest.mark.parametrize(
    ("kind", "values", "lacks", "options"),
    [
        ("quat", POSES.as_quat(), "quat_order", {"quat_order": "xyzw"}),
        ("matrix", POSES.inv().as_matrix(), "matrix_layout", {"matrix_layout": "column-major"}),
        ("matrix", HOMOGENEOUS[:, :3], "matrix_layout", {"matrix_layout": "row-major"}),
        ("matrix", HOMOGENEOUS.transpose(0, 2, 1), "", {}),
        ("rotvec", POSES.as_rotvec(), "from_units", {"from_units": "rad"}),
    ],
)
def test_a_stated_list_without_labels_needs_its_option(kind, values, lacks, options):
    rows = pa.record_batch({"a": values.reshape(3, -1).tolist()})
    table = TypedTable(Source.of_bytes("array", b""), "arrow", rows.schema, [rows], 3)
    table.facts = Facts([Stated("a", kind, (0,), is_labelled=False)])
    assert find_tracks(table, TrackOptions()).tracks[0].lacks == lacks
    tracks = find_tracks(table, TrackOptions(**options)).tracks
    matrices = decode(table.samples[0], tracks, False).rotations.matrix()
    assert tracks[0].doubt is None
    assert close(matrices[:, :, 0].transpose(2, 0, 1), POSES.as_matrix())


def test_a_list_of_frames_with_many_joints_each(convert):
    frames = [POSES.as_rotvec().ravel().tolist()] * 2
    run = convert(json.dumps({"poses": frames, "betas": [0.5] * 10}), *ROTVEC, *CSV)
    assert close(run.angles, [ANGLES.ravel()] * 2) and "Warning" not in run.err


@pytest.mark.parametrize(("key", "options"), [("poses", ()), ("data", ROTVEC)])
def test_a_list_of_triples_is_named_in_the_advice(convert, key, options):
    text = json.dumps({key: POSES.as_rotvec()[:2].ravel().tolist()})
    assert convert(text, *options).refused(f"--columns {key} with --from rotvec")


def test_a_gyroscopes_matrix_of_gains_is_no_rotation(convert):
    gains = (np.eye(3) * 1.01).tolist()
    record = {"quat_wxyz": wxyz(POSES)[0].tolist(), "gyroscope": {"gain_matrix": gains}}
    assert close(convert(json.dumps(record), *CSV).angles, ANGLES[:1])


def test_a_transform_named_by_its_initial_is_taken_on_its_values(convert):
    record = {"intrinsics": [458, 457, 367, 248], "T_cam_imu": HOMOGENEOUS[0].tolist()}
    assert close(convert(json.dumps(record), *CSV).angles, ANGLES[:1])
