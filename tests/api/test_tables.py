"""convert_frame and convert_file."""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from euler_cli import convert_file, convert_frame
from tests.support import ANGLES, POSES, SAMPLES, about, close, wxyz

W = wxyz(POSES)
QUAT = ["qw", "qx", "qy", "qz"]
COLUMNS = dict(zip(QUAT, W.T, strict=True))
EULER = ["rx_deg", "ry_deg", "rz_deg"]
SECONDS = np.array([0, 0.01, 0.1])
GAPPED = wxyz(about("z", [0, 9, 90])) * [[1], [np.nan], [1]]


def test_a_frame_keeps_its_index_and_dtypes():
    frame = pd.DataFrame(W, columns=QUAT, index=pd.Index([7, 7, 3], name="i"))
    frame.insert(0, "who", pd.Categorical(["a", "b", "a"]))
    frame["count"] = pd.array([1, None, 3], "Int8")
    frame[5] = [object, 1, "x"]
    result = convert_frame(frame, group_by="who")
    assert list(result.columns) == ["who", *EULER, "count", 5]
    pd.testing.assert_frame_equal(result[["who", "count", 5]], frame[["who", "count", 5]])
    assert close(result.iloc[:, 1:4], ANGLES)


def test_frames_of_lists_and_without_names():
    assert close(convert_frame(pd.DataFrame({"R": list(POSES.as_matrix())})), ANGLES)
    assert close(convert_frame(pd.Series(list(POSES.as_matrix()), name="R")), ANGLES)
    assert close(convert_frame(pd.DataFrame(W), quat_order="wxyz"), ANGLES)
    named = pd.DataFrame(W, pd.Index([4, 5, 6], name="id"), list("abcd"))
    assert close(convert_frame(named, quat_order="wxyz"), ANGLES)
    for columns in ("a,b,c,d", list("abcd"), {"Hip": list("abcd")}):
        assert close(convert_frame(named, columns=columns, quat_order="wxyz"), ANGLES)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(SECONDS, name="time"),
        pd.Index(1000 * SECONDS, name="time_ms"),
        pd.to_timedelta(SECONDS, "s"),
        pd.to_timedelta(SECONDS, "s").rename("since the start"),
        pd.Timestamp("2024-05-31", tz="Asia/Tokyo") + pd.to_timedelta(SECONDS, "s"),
        pd.MultiIndex.from_arrays([list("aaa"), SECONDS], names=["trial", "t"]),
    ],
)
def test_a_time_index_is_the_clock(index):
    result = convert_frame(pd.DataFrame(GAPPED, index, QUAT), fill_gaps=1)
    assert list(result.columns) == EULER and close(result["rz_deg"], [0, 9, 90])
    pd.testing.assert_index_equal(result.index, index)


def test_levels_of_the_index_serve_as_columns():
    index = pd.MultiIndex.from_product([SECONDS, ["A", "B"]], names=["when", "body"])
    still = np.tile([0.0, 0, 0, 1], (3, 1))
    frame = pd.DataFrame(np.stack([GAPPED, still], 1).reshape(-1, 4), index, QUAT)
    result = convert_frame(frame, fill_gaps=1, group_by="body", time="when")
    assert close(result["rz_deg"].unstack(), [[0, 180], [9, 180], [90, 180]])


def polars_frame():
    return pl.DataFrame(COLUMNS).with_columns(
        who=pl.Series(["a", "b", "a"], dtype=pl.Enum(["b", "a"])),
        count=pl.Series([1, None, 3], dtype=pl.UInt8),
        huge=pl.Series([1, 2, 2**100], dtype=pl.Int128),
        tags=pl.Series([["x"], [], None]),
    )


def test_polars_comes_back_as_polars():
    frame = polars_frame()
    result = convert_frame(frame, group_by="who")
    assert close(result.select(EULER).to_numpy(), ANGLES)
    assert result.drop(EULER).equals(frame.drop(QUAT))
    assert result.drop(EULER).schema == frame.drop(QUAT).schema
    assert convert_frame(frame.lazy()).collect().equals(result)


def test_a_struct_loses_only_its_rotation():
    frame = pl.DataFrame(COLUMNS).select(pose=pl.struct(*QUAT, quality=pl.lit(7, pl.Int8)))
    result = convert_frame(frame)
    assert result["pose"].struct.unnest().schema == {"quality": pl.Int8}
    assert close(result.drop("pose").to_numpy(), ANGLES)


def test_arrow_comes_back_as_arrow_and_remembers_its_order():
    labels = pa.array(["a", "b", "a"], pa.string_view())
    table = pa.table({**COLUMNS, "who": labels}).replace_schema_metadata({"lab": "4"})
    result = convert_frame(pa.concat_tables([table[:1], table[1:]]), order="ZXZ")
    assert result["who"].equals(table["who"]) and result.schema.metadata[b"lab"] == b"4"
    assert close(convert_frame(result).select(EULER).to_pandas(), ANGLES)
    batch = convert_frame(table.to_batches()[0])
    assert isinstance(batch, pa.RecordBatch) and close(batch.select(EULER).to_pandas(), ANGLES)
    assert convert_frame(table[:0]).column_names == [*EULER, "who"]


def test_a_query_comes_back_as_arrow():
    result = convert_frame(duckdb.sql("select 0.5 qw, 0.5 qx, 0.5 qy, 0.5 qz"))
    assert close(result.to_pandas(), [[90, 0, 90]])


def test_a_dict_comes_back_as_a_dict():
    result = convert_frame({"who": ["a", "b", "c"], "quat": W}, quat_order="wxyz")
    assert result.pop("who") == ["a", "b", "c"]
    assert close(np.transpose(list(result.values())), ANGLES)


def test_a_file_is_converted_as_the_command_does(euler):
    summary = convert_file(
        SAMPLES / "leg.csv", Path("out.csv"), joint=[("K", "Thigh", "Shank")], smooth=True
    )
    run = euler("convert", SAMPLES / "leg.csv", "--joint", "K", "Thigh", "Shank", "--smooth")
    assert Path("out.csv").read_bytes() == run.data and f"{summary}\n" == run.err
    assert summary.tracks == ("Pelvis", "Thigh", "Shank", "K")
    assert (summary.rows, summary.gaps) == (240, 68)
