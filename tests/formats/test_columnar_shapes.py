"""Rotations in Arrow's rarer shapes, and files that were run together."""

import io

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import feather, parquet

from euler_cli.formats.columnar import files, writer
from tests.formats.test_columnar import FLAT, W, as_parquet, as_stream
from tests.support import ANGLES, POSES, close, lines

QUATS = [dict(zip(FLAT, quat, strict=True)) for quat in W]
GAP = [np.nan] * 3


def as_file(table):
    out = io.BytesIO()
    feather.write_feather(table, out)
    return out.getvalue()


@pytest.mark.parametrize("write", [as_parquet, as_stream])
def test_a_transposed_tensor_is_not_read_as_its_inverse(convert, block_bytes, write):
    block_bytes(16)
    by_columns = POSES.as_matrix().transpose(0, 2, 1).reshape(3, 9).tolist()
    stored = pa.array(by_columns, pa.list_(pa.float64(), 9)).take([0, None, 1, 2])
    kind = pa.fixed_shape_tensor(pa.float64(), [3, 3], permutation=[1, 0])
    try:
        content = write(pa.table({"rotation": pa.ExtensionArray.from_storage(kind, stored)}))
    except pa.ArrowNotImplementedError:
        pytest.skip("This release of Arrow cannot write a null tensor to Parquet.")
    assert close(convert(content).angles, [ANGLES[0], GAP, *ANGLES[1:]])


def test_list_views(convert):
    views = pa.ListViewArray.from_arrays([8, 4, 0], [4, 4, 4], W[::-1].ravel())
    run = convert(as_stream(pa.table({"rotation": views})), "--quat-order", "wxyz")
    assert close(run.angles, ANGLES)


@pytest.mark.parametrize(("key", "hip", "knee"), [("name", "hip", "knee"), ("id", 7, 3)])
def test_bodies_in_a_list_are_followed_by_name(convert, block_bytes, key, hip, knee):
    block_bytes(16)
    rows = [
        [{key: hip, **QUATS[0]}],
        None,
        [{key: knee, **QUATS[1]}, None, {key: hip, **QUATS[2]}],
        [],
    ]
    content = as_parquet({"bodies": rows})
    run = convert(content)
    for body, expected in {
        hip: [ANGLES[0], GAP, ANGLES[2], GAP],
        knee: [GAP, GAP, ANGLES[1], GAP],
    }.items():
        assert close(run.numbers(*(f"bodies.{body}_r{axis}_deg" for axis in "xyz")), expected)
    assert "Warning" not in run.err and convert(content, "-o", "out.parquet").code == 0
    assert parquet.read_table("out.parquet")["bodies"].to_pylist()[:2] == [
        {str(hip): {key: hip}, str(knee): None},
        None,
    ]


def test_bodies_without_names_keep_their_places(convert):
    run = convert(as_parquet({"bodies": [QUATS[:2], QUATS[1:]]}))
    assert close(run.angles, np.c_[ANGLES[:2], ANGLES[1:]]) and "Warning" not in run.err
    assert "Warning: The lists in bodies" in convert(as_parquet({"bodies": [QUATS, QUATS[1:]]})).err


def test_a_list_of_other_things_stays_a_list(convert):
    boxes = [[{"x": 1.0, "y": 2.0, "w": 3.0, "h": 4.0}]] * 3
    assert convert(as_parquet({"boxes": boxes, **FLAT}), "-o", "out.parquet").code == 0
    assert parquet.read_table("out.parquet")["boxes"].to_pylist() == boxes


@pytest.mark.parametrize("output", ["out.parquet", "out.feather"])
def test_a_dictionary_inside_a_struct_may_change_between_row_groups(convert, monkeypatch, output):
    monkeypatch.setattr(writer, "_GROUP_CELLS", 16)
    monkeypatch.setattr(writer, "_FEWEST_ROWS", 1)
    kinds = [["a", "b", "a"], ["c", None, "a"]]
    structs = [pa.StructArray.from_arrays([pa.array(k).dictionary_encode()], ["k"]) for k in kinds]
    table = pa.concat_tables(pa.table({"about": about, **FLAT}) for about in structs)
    assert convert(as_parquet(table, row_group_size=3), "-o", output).code == 0
    read = parquet.read_table if output.endswith("parquet") else feather.read_table
    assert read(output)["about"].to_pylist() == table["about"].to_pylist()


def test_bytes_are_printed_in_one_way_at_any_batch_size(convert, block_bytes):
    content = as_parquet({"raw": [b"ff", b"ab", b"\xff"], "words": [b"a", None, b"c"], **FLAT})
    for size in (16, 1 << 20):
        block_bytes(size)
        run = convert(content)
        assert (run.column("raw"), run.column("words")) == (["6666", "6162", "ff"], ["a", "", "c"])


def test_streams_that_were_run_together_are_read_on(convert):
    stream = as_stream(pa.table(FLAT))
    run = convert(stream + stream + bytes(8))
    assert close(run.angles, np.r_[ANGLES, ANGLES]) and "Warning" not in run.err
    assert "Warning: Ignored 4 bytes" in convert(stream + b"more").err
    other = as_stream(pa.table({"t": [1, 2, 3], **FLAT}))
    assert convert(stream + other).refused("second Arrow stream")
    assert convert(stream + stream[:-20]).refused("truncated")


@pytest.mark.parametrize("write", [as_parquet, as_file])
def test_files_that_were_run_together_are_refused(convert, write):
    assert convert(write(pa.table(FLAT)) * 2).refused("several files run together")


def test_labels_that_are_one_number_stay_text(convert, block_bytes):
    block_bytes(32)
    rows = [[a, b, 1, 0, 0, 0] for a, b in [("1.1", "1"), ("1.2", "1.0"), ("1.10", "2.50")]]
    assert convert(lines("trial,load,qw,qx,qy,qz", rows), "-o", "out.parquet").code == 0
    assert parquet.read_table("out.parquet", columns=["trial", "load"]).to_pydict() == {
        "trial": ["1.1", "1.2", "1.10"],
        "load": [1.0, 1.0, 2.5],
    }


def test_lack_of_memory_is_not_called_damage(convert, monkeypatch):
    def exhausted(_):
        raise pa.ArrowMemoryError("malloc of size 4739072 failed")

    monkeypatch.setattr(files, "native_file", exhausted)
    assert convert(as_parquet(FLAT)).refused("Out of memory")
