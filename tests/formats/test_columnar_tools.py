"""Files of pandas, Polars, DuckDB and Spark lose nothing, and read back in the same tool."""

import datetime
import json
import re
import struct
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import parquet

from tests.support import ANGLES, POSES, close, wxyz

W = wxyz(POSES)
QUAT = ["qw", "qx", "qy", "qz"]
FLAT = dict(zip(QUAT, W.T, strict=True))
NEW = ["rx_deg", "ry_deg", "rz_deg"]
SPARK_SCHEMA = b"org.apache.spark.sql.parquet.row.metadata"
PANDAS = {
    "parquet": (pd.DataFrame.to_parquet, pd.read_parquet),
    "feather": (pd.DataFrame.to_feather, pd.read_feather),
}
POLARS = {
    "parquet": (pl.DataFrame.write_parquet, pl.read_parquet),
    "arrow": (pl.DataFrame.write_ipc, pl.read_ipc),
    "arrows": (pl.DataFrame.write_ipc_stream, None),
}


def succeeds(run):
    assert run.code == 0 and "Warning" not in run.err, run.err
    return True


@pytest.mark.parametrize("written", PANDAS)
@pytest.mark.parametrize("wanted", PANDAS)
@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(3),
        pd.RangeIndex(3, name="frame"),
        pd.RangeIndex(1000, 1030, 10, name="time_ms"),
        pd.RangeIndex(9, 3, -2),
        pd.Index(["a", "b", "c"]),
        pd.date_range("2024-01-01", periods=3, tz="Europe/Oslo", name="when"),
        pd.MultiIndex.from_tuples([("s1", 0.5), ("s1", 0.6), ("s1", 0.7)], names=["who", "t"]),
    ],
    ids=lambda index: f"{type(index).__name__} {index.name}",
)
def test_pandas_gets_its_index_and_dtypes_back(euler, block_bytes, index, written, wanted):
    block_bytes(16)
    kept = pd.DataFrame(
        {
            "id": pd.array([2**60 + 1, None, 3], "Int64"),
            "ok": pd.array([True, None, False], "boolean"),
            "phase": pd.Categorical(["b", "a", None], ["b", "a", "c"], ordered=True),
            "lag": pd.to_timedelta([1.5, None, 0], "s"),
            "month": pd.period_range("2024-01", periods=3, freq="M"),
            "note": ["x", None, ""],
        },
        index,
    )
    kept.attrs = {"lab": 7}
    PANDAS[written][0](kept.assign(**FLAT), "take")
    assert succeeds(euler("convert", "take", "-o", f"out.{wanted}"))
    result = PANDAS[wanted][1](f"out.{wanted}")
    pd.testing.assert_frame_equal(result.drop(columns=NEW), kept, check_freq=False)
    assert close(result[NEW], ANGLES) and result.attrs == kept.attrs


def test_a_range_index_is_a_column_unless_it_says_nothing_new(euler):
    frame = pd.DataFrame({"time_ms": [1000, 1010, 1020], **FLAT})
    frame.index = pd.RangeIndex(1000, 1030, 10, name="time_ms")
    indexed = frame.drop(columns="time_ms")
    for written in (indexed, frame):
        written.to_parquet("take.parquet")
        run = euler("convert", "take.parquet")
        assert sorted(run.header) == [*NEW, "time_ms"]
        assert run.column("time_ms") == ["1000", "1010", "1020"]
    # Another program dropped a row, and left the metadata as it was.
    parquet.write_table(pa.table(indexed).slice(1), "cut.parquet")
    assert euler("convert", "cut.parquet").header == NEW


def test_each_level_of_an_index_may_be_a_range(euler):
    levels = [["a", "a", "a"], pd.RangeIndex(1, 4), pd.RangeIndex(0, 30, 10)]
    index = pd.MultiIndex.from_arrays(levels, names=["subject", "frame", "time_ms"])
    pd.DataFrame(FLAT, index).to_parquet("take.parquet")
    assert euler("convert", "take.parquet", "-o", "out.parquet").code == 0
    pd.testing.assert_index_equal(pd.read_parquet("out.parquet").index, index)


def test_pandas_columns_of_two_levels(euler):
    names = pd.MultiIndex.from_tuples([("time", ""), *(("hip", part) for part in QUAT)])
    pd.DataFrame(np.c_[[0, 1, 2], W], columns=names).to_parquet("take.parquet")
    assert succeeds(euler("convert", "take.parquet", "-o", "out.parquet"))
    result = pd.read_parquet("out.parquet")
    assert list(result) == ["time", *(f"hip_{name}" for name in NEW)]
    assert close(result, np.c_[[0, 1, 2], ANGLES])


@pytest.mark.parametrize("record", ["", "[]", '{"index_columns": [{}]}', '{"index_columns": []}'])
def test_damaged_metadata_of_other_tools_is_dropped(euler, record):
    table = pa.table(FLAT).replace_schema_metadata({"pandas": record, SPARK_SCHEMA: record})
    parquet.write_table(table, "take.parquet")
    assert succeeds(euler("convert", "take.parquet", "-o", "out.parquet"))
    assert parquet.read_schema("out.parquet").metadata.keys() == {b"euler"}


@pytest.mark.parametrize("written", POLARS)
def test_polars_gets_its_types_back(euler, block_bytes, written):
    block_bytes(16)
    kept = pl.DataFrame(
        {
            "body": pl.Series(["a", "b", "a"], dtype=pl.Categorical),
            "side": pl.Series(["L", None, "R"], dtype=pl.Enum(["R", "M", "L"])),
            "tags": pl.Series([["x"], None, ["y", "x"]], dtype=pl.List(pl.Categorical)),
            "about": [{"note": "longer than twelve bytes"}, None, {"note": None}],
            "raw": [b"\0\1", b"ab", None],
            "lag": [datetime.timedelta(seconds=s) for s in (1.5, -0.25, 90_000)],
            "pair": pl.Series([[1, 2], [3, 4], [5, 6]], dtype=pl.Array(pl.Int8, 2)),
        }
    )
    POLARS[written][0](kept.with_columns(**FLAT), "take")
    for wanted in ("parquet", "arrow"):
        assert succeeds(euler("convert", "take", "--group-by", "body", "-o", f"out.{wanted}"))
        result = POLARS[wanted][1](f"out.{wanted}")
        assert result.drop(NEW).schema == kept.schema and result.drop(NEW).equals(kept)
        assert close(result[NEW].to_numpy(), ANGLES)
    run = euler("convert", "take")
    assert run.column("side") == ["L", "", "R"] and run.column("raw") == ["0001", "6162", ""]
    assert run.column("lag") == ["00:00:01.500000", "-00:00:00.250000", "25:00:00.000000"]
    assert pd.to_timedelta(run.column("lag")).tolist() == kept["lag"].to_list()
    records = json.loads(euler("convert", "take", "--output-format", "json").out)
    assert [record["tags"] for record in records] == kept["tags"].to_list()


def test_a_type_that_arrow_lacks_is_not_called_damage(euler):
    pl.DataFrame(FLAT).with_columns(big=pl.lit(5, pl.Int128)).write_parquet("take.parquet")
    run = euler("convert", "take.parquet")
    assert run.refused("Int128") and "damaged" not in run.err


def test_a_gap_among_polars_arrays(euler):
    rotation = pl.Series([list(W[0]), None, list(W[2])], dtype=pl.Array(pl.Float64, 4))
    pl.DataFrame({"rotation": rotation}).write_parquet("take.parquet")
    run = euler("convert", "take.parquet", "--quat-order", "wxyz")
    if int(pa.__version__.partition(".")[0]) < 26:
        assert run.refused("upgrade pyarrow")
    else:
        assert close(run.angles, [ANGLES[0], [np.nan] * 3, ANGLES[2]])


def test_duckdb_gets_its_values_back(euler):
    same = """uuid() u, '{"a":1}'::json j, 'a\\x00'::blob b, 'text'::blob s, map{'a':1} m,
        '12:00:01'::time t, '2024-01-01'::timestamptz tz, 0::decimal(18,10) d,
        '-infinity'::timestamp since"""
    as_text = """interval '1 month 2 days 3.5 seconds' i, [interval 1 day, null] li,
        '10:00:00+00'::timetz ttz"""
    duckdb.sql(f"copy (select 1.0 qw, 0.0 qx, 0.0 qy, 0.0 qz, {same}, {as_text}) to 'in.parquet'")
    assert succeeds(euler("convert", "in.parquet", "-o", "out.parquet"))
    given = duckdb.sql("select * exclude (qw, qx, qy, qz) from 'in.parquet'")
    cast = "i::interval as i, li::interval[] as li, ttz::timetz as ttz"
    result = duckdb.sql(f"select * exclude ({', '.join(NEW)}) replace ({cast}) from 'out.parquet'")
    assert result.types == given.types and given.except_(result).count("*").fetchall() == [(0,)]
    run = euler("convert", "in.parquet")
    assert run.column("since") == ["-infinity"]
    assert [run.column(name)[0] for name in ("b", "s", "i", "ttz")] == [
        "6100",
        "text",
        "1 months 2 days 3.500 seconds",
        "10:00:00.000000+00",
    ]
    assert json.loads(euler("convert", "in.parquet", "--output-format", "json").out)[0]["d"] == 0


def write_as_spark(table, types=None):
    """Spark stores timestamps as INT96, and a schema of its own in place of Arrow's."""
    settings = {"use_deprecated_int96_timestamps": True, "store_schema": False}
    with parquet.ParquetWriter("part.parquet", table.schema, **settings) as writer:
        writer.write_table(table)
        if types:
            writer.add_key_value_metadata({SPARK_SCHEMA: json.dumps(spark_struct(types))})


def spark_struct(types):
    fields = [{"name": n, "metadata": {}, "nullable": True, "type": t} for n, t in types.items()]
    return {"type": "struct", "fields": fields}


@pytest.mark.parametrize("year", [1, 2024, 9999])
def test_sparks_timestamps_keep_their_year_and_a_type_that_it_reads(euler, year):
    stamps = [datetime.datetime(2024, 1, 1), None, datetime.datetime(year, 12, 31, 1, 2, 3, 4)]
    write_as_spark(pa.table({"seen": stamps, "all": [[stamp] for stamp in stamps], **FLAT}))
    printed = euler("convert", "part.parquet").column("seen")[2]
    assert printed.startswith(f"{year:04}-12-31 01:02:03.000004")
    assert succeeds(euler("convert", "part.parquet", "-o", "out.parquet"))
    result, kind = parquet.read_table("out.parquet"), pa.timestamp("us", "UTC")
    assert result["seen"].combine_chunks() == pa.array(stamps, kind)
    assert result["all"].type.value_type == kind


def test_a_date_before_1970_as_older_arrow_stored_it(euler):
    table = pa.table({"seen": [datetime.datetime(1970, 1, 2, 1, 2, 3)] * 3, **FLAT})
    settings = {"compression": "none", "store_schema": False, "write_statistics": False}
    parquet.write_table(table, "take", use_deprecated_int96_timestamps=True, **settings)
    nanoseconds, julian_day = 3723 * 10**9, 2_440_589
    stored = struct.pack("<qi", nanoseconds, julian_day)
    content = (
        Path("take").read_bytes().replace(stored, struct.pack("<qi", -(10**9), julian_day - 1))
    )
    Path("take").write_bytes(re.sub(rb"arrow version \d\d", b"arrow version 21", content))
    assert euler("convert", "take").column("seen")[0].startswith("1969-12-31 23:59:59")


def test_int96_keeps_its_nanoseconds(euler):
    write_as_spark(pa.table({"seen": pa.array([1, 2, 3], pa.timestamp("ns")), **FLAT}))
    assert succeeds(euler("convert", "part.parquet", "-o", "out.parquet"))
    assert parquet.read_table("out.parquet")["seen"].cast(pa.int64()).to_pylist() == [1, 2, 3]


def test_sparks_null_structs_and_intervals(euler):
    required = [pa.field("body", pa.int32(), False)]
    required += [pa.field(part, pa.float64(), False) for part in QUAT]
    poses = pa.array([(7, *W[0]), None, (7, *W[2])], pa.struct(required))
    pose_type = spark_struct({"body": "integer", **dict.fromkeys(QUAT, "double")})
    types = {"lag": "interval day to second", "pose": pose_type}
    write_as_spark(pa.table({"lag": [1_500_000, 0, None], "pose": poses}), types)
    assert euler("convert", "part.parquet").column("lag")[0] == "00:00:01.500000"
    assert succeeds(euler("convert", "part.parquet", "-o", "out.parquet"))
    rows = duckdb.sql("select lag, pose, pose_rx_deg is null from 'out.parquet'").fetchall()
    assert rows == [(1_500_000, {"body": 7}, False), (0, None, True), (None, {"body": 7}, False)]
    types |= {"pose": spark_struct({"body": "integer"})} | {f"pose_{n}": "double" for n in NEW}
    recorded = parquet.read_metadata("out.parquet").metadata[SPARK_SCHEMA]
    assert json.loads(recorded) == spark_struct(types)


def test_an_empty_part_with_a_list_rotation(euler):
    write_as_spark(pa.table({"orientation": pa.array([], pa.list_(pa.float64()))}))
    assert succeeds(euler("convert", "part.parquet", "--quat-order", "wxyz", "-o", "out.parquet"))
    assert parquet.read_schema("out.parquet").names == NEW


def test_pandas_reads_an_index_that_resampling_made_finer(euler):
    pd.DataFrame(FLAT, pd.Index([0, 10, 20], "Int64", name="time_ms")).to_parquet("take.parquet")
    assert euler("convert", "take.parquet", "--resample", 400, "-o", "out.parquet").code == 0
    assert close(pd.read_parquet("out.parquet").index, np.arange(9) * 2.5)
