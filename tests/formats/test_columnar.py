import datetime
import io
import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import feather, parquet

from tests.support import ANGLES, POSES, close, lines, quat_csv, spawn, wxyz

W = wxyz(POSES)
FLAT = dict(zip(["qw", "qx", "qy", "qz"], W.T, strict=True))
OBJECTS = [dict(zip("wxyz", q, strict=True)) for q in W]
TABLES = {
    "flat": (FLAT, ()),
    "float32": ({name: values.astype(np.float32) for name, values in FLAT.items()}, ()),
    "text": ({name: list(map(str, values)) for name, values in FLAT.items()}, ()),
    "struct": ({"pose": [{"orientation": q} for q in OBJECTS]}, ()),
    "list": ({"rotation": W.tolist()}, ("--quat-order", "wxyz")),
    "nested lists": ({"R": POSES.as_matrix().tolist()}, ()),
    "fixed size": (
        {
            "[Pose].a.transform": pa.array(
                POSES.as_matrix().reshape(3, 9).tolist(), pa.list_(pa.float32(), 9)
            )
        },
        (),
    ),
    "tensor": (
        {"R": pa.FixedShapeTensorArray.from_numpy_ndarray(np.ascontiguousarray(POSES.as_matrix()))},
        (),
    ),
    "pose of seven": ({"pose": np.c_[ANGLES, W].tolist()}, ("--quat-order", "wxyz")),
}


def as_parquet(table, **settings):
    out = io.BytesIO()
    parquet.write_table(pa.table(table), out, **settings)
    return out.getvalue()


def as_stream(table):
    out = io.BytesIO()
    with pa.ipc.new_stream(out, table.schema) as writer:
        writer.write_table(table)
    return out.getvalue()


@pytest.mark.parametrize("name", TABLES)
def test_layouts(convert, euler, name):
    table, options = TABLES[name]
    assert close(convert(as_parquet(table), *options).angles, ANGLES, 1e-4)
    assert close(convert(as_stream(pa.table(table)), *options).angles, ANGLES, 1e-4)
    feather.write_feather(pa.table(table), "take.feather")
    assert close(euler("convert", "take.feather", *options).angles, ANGLES, 1e-4)


def test_through_pipes_both_ways():
    run = spawn("convert", "--output-format", "parquet", stdin=as_parquet(FLAT))
    assert close(parquet.read_table(io.BytesIO(run.data)).to_pandas(), ANGLES, 1e-12)


@pytest.mark.parametrize("output", ["out.parquet", "out.feather"])
def test_typed_columns_keep_their_types(convert, block_bytes, output):
    block_bytes(16)
    kept = pa.table(
        {
            "when": pa.array([1, 2, 1403715565407143168], pa.timestamp("ns", "UTC")),
            "day": [datetime.date(2024, 1, 2), None, None],
            "small": pa.array([1, None, 3], pa.uint8()),
            "price": [Decimal("1.50")] * 3,
            "kind": pa.array(["a", "b", "c"]).dictionary_encode(),
            "blob": [b"\xff", b"", None],
            "tags": [["x"], [], None],
            "meta": [{"id": 1}, None, {"id": None}],
        }
    )
    poses = pa.array([{"p": 1.0, "q": OBJECTS[0]}, None, {"p": 3.0, "q": OBJECTS[2]}])
    content = as_parquet(kept.append_column("pose", poses), row_group_size=1)
    assert convert(content, "-o", output).code == 0
    result = (
        parquet.read_table(output) if output.endswith("parquet") else feather.read_table(output)
    )
    assert result.select(kept.column_names).to_pylist() == kept.to_pylist()
    assert (
        result.select(kept.column_names).schema.types
        == parquet.read_table("take.csv").schema.types[:-1]
    )
    assert result["pose"].to_pylist() == [{"p": 1.0}, None, {"p": 3.0}]
    assert result["pose_rx_deg"].is_null().to_pylist() == [False, True, False]
    first = json.loads(convert(content, "--output-format", "json").out)[1]
    assert (first["meta"], first["small"], first["price"], first["tags"]) == (None, None, 1.5, [])
    assert convert(content).column("blob") == ["ff", "", ""]


def test_text_gets_numeric_types_only_where_nothing_is_lost(convert, block_bytes):
    block_bytes(64)
    columns = {
        "count": (["1", "", "-3"], [1, None, -3]),
        "nanoseconds": (["1403715565407143168"] * 3, [1403715565407143168] * 3),
        "fraction_last": (["1", "2", "2.50"], [1.0, 2.0, 2.5]),
        "full_floats": (
            ["0.30000000000000004", "1.000000000000000056e-01", "1"],
            [0.1 + 0.2, 0.1, 1.0],
        ),
        "padded": (["1", "2", "007"], None),
        "too_fine": (["1", "2", "1403715565.407143168"], None),
        "too_long": (["1403715565407143169", "2", "0.5"], None),
        "word_last": (["1.50", "2", "end"], None),
    }
    rows = [
        [*cells, 1, 0, 0, 0]
        for cells in zip(*(cells for cells, _ in columns.values()), strict=True)
    ]
    assert convert(lines(",".join(columns) + ",qw,qx,qy,qz", rows), "-o", "out.parquet").code == 0
    result = parquet.read_table("out.parquet")
    for name, (cells, values) in columns.items():
        assert repr(result[name].to_pylist()) == repr(values or cells)


def test_json_values_get_their_types(convert):
    record = {"id": "12", "ok": True, "p": [1, 2.5], "rotation": OBJECTS[0]}
    assert convert(json.dumps([record]), "-o", "out.parquet", "--keep", "others").code == 0
    assert parquet.read_table("out.parquet").select(["id", "ok", "p"]).to_pylist() == [
        {"id": "12", "ok": True, "p": [1, 2.5]}
    ]


@pytest.mark.parametrize("extension", ["parquet", "arrow", "feather"])
@pytest.mark.parametrize(
    "options",
    [
        ["--order", "ZXZ", "--units", "rad", "--names", "a,b,c"],
        ["--order", "yzx", "--solution", "both", "--keep", "all", "--diagnostics"],
        ["--to", "quat", "--to-quat-order", "xyzw", "--names", "a,b,c,d"],
        ["--to", "matrix"],
        ["--to", "rotvec", "--units", "rad"],
    ],
)
def test_our_output_reads_back_with_no_options(convert, euler, extension, options):
    assert convert(quat_csv(POSES), *options, "-o", f"out.{extension}").code == 0
    assert close(euler("convert", f"out.{extension}", "--keep", "none").angles, ANGLES)


def test_version_1_of_the_metadata(convert):
    track = {
        "name": "Hip",
        "kind": "euler",
        "columns": ["a", "b", "c"],
        "order": "ZYX",
        "units": "deg",
    }
    record = {"version": 1, "rate_hz": None, "tracks": [track]}
    table = pa.table(dict(zip("abc", ANGLES.T[::-1], strict=True)))
    content = as_parquet(table.replace_schema_metadata({"euler": json.dumps(record), "lab": "7"}))
    assert close(convert(content).numbers("Hip_rx_deg", "Hip_ry_deg", "Hip_rz_deg"), ANGLES)
    convert(content, "--order", "ZYX", "--names", "a,b,c", "-o", "out.parquet")
    written = parquet.read_schema("out.parquet").metadata
    assert json.loads(written[b"euler"]) == record and written[b"lab"] == b"7"
    newer = table.replace_schema_metadata({"euler": json.dumps(record | {"version": 99})})
    assert convert(as_parquet(newer)).refused("--columns")


@pytest.mark.parametrize("content", ["t,qw,qx,qy,qz\n", as_parquet(pa.table(FLAT).slice(0, 0))])
def test_no_rows(convert, content):
    assert convert(content, "-o", "out.parquet").code == 0
    result = parquet.read_table("out.parquet")
    assert result.num_rows == 0 and result.column_names[-1] == "rz_deg"


def test_a_bad_row_is_counted_from_one(convert, block_bytes):
    block_bytes(32)
    assert convert(as_parquet(FLAT | {"qw": [*W[:2, 0], 9.0]})).refused("row 3", "length")


@pytest.mark.parametrize("name", ["out.csv.gz", "out.jsonl.bz2", "out.tsv.zst", "out.parquet.gz"])
def test_compressed_output(convert, euler, name):
    convert(quat_csv(POSES), "--to", "quat", "-o", name)
    convert(quat_csv(POSES), "--to", "quat", "-o", Path(name).stem)
    with pa.input_stream(name) as unpacked:
        assert unpacked.read() == Path(Path(name).stem).read_bytes()
    assert close(euler("convert", name, "--output-format", "csv").angles, ANGLES)
