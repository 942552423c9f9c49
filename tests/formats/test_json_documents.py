"""Whole JSON documents: those of data-frame libraries, long ones, and glTF."""

import gzip
import json
import random

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest

from euler_cli import limits
from tests.formats.test_json import CSV, FLAT, WXYZ, W, jsonl
from tests.support import ANGLES, about, close, spawn, wander, wxyz

NAMES = ["rx_deg", "ry_deg", "rz_deg"]
INDEXES = {
    "frames": [10, 20, 30],
    "seconds": [-0.01, 0.0, 0.01],
    "dates": pd.date_range("2024-01-01", periods=3, freq="s"),
}


@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
def test_a_pandas_index_is_kept(convert, orient, index):
    frame = pd.DataFrame(FLAT, index=INDEXES[index])
    text = frame.to_json(orient=orient, date_format="iso", double_precision=15)
    assert convert(text, "-o", "out.json", "--strict").code == 0
    if orient in ("index", "table"):
        # Left to itself, pandas 2 takes keys such as 0.01 for dates.
        is_guessed = orient == "index" and index == "seconds"
        back = pd.read_json("out.json", orient=orient, convert_axes=False if is_guessed else None)
        back.index = back.index.astype(float) if is_guessed else back.index
    else:
        back = pd.read_json("out.json").set_index("index")
        back.index = back.index.astype(frame.index.dtype)
    assert list(back.columns) == ["t", *NAMES] and close(back[NAMES], ANGLES)
    assert list(back.index) == list(frame.index)
    assert convert(text, *CSV).header[1:] == ["t", *NAMES]


def test_pandas_records_and_values(convert):
    frame = pd.DataFrame(FLAT)
    convert(frame.to_json(orient="records", double_precision=15), "-o", "out.json")
    assert close(pd.read_json("out.json", orient="records")[NAMES], ANGLES)
    convert(frame.to_json(orient="values", double_precision=15), *WXYZ, "-o", "out.json")
    assert close(pd.read_json("out.json", orient="values"), np.c_[[0, 1, 2], ANGLES])


def test_a_pandas_index_of_words(convert):
    frame = pd.DataFrame(FLAT, index=["hip", "knee", "foot"])
    run = convert(frame.to_json(double_precision=15), *CSV)
    assert run.column("index") == ["hip", "knee", "foot"] and close(run.angles, ANGLES)


def test_an_index_that_only_counts_is_left_out(convert):
    for orient in ("columns", "split"):
        run = convert(pd.DataFrame(FLAT).to_json(orient=orient))
        assert list(json.loads(run.out)[0]) == ["t", *NAMES]


def test_columns_keep_their_wrapper(convert):
    columns = pd.DataFrame(FLAT).to_dict("list")
    out = json.loads(convert(json.dumps({"subject": "s1", "data": columns, "fps": 60})).out)
    assert (out["subject"], out["fps"]) == ("s1", 60)
    assert close(pd.DataFrame(out["data"])[NAMES], ANGLES)
    split = json.loads(pd.DataFrame(FLAT).to_json(orient="split")) | {"subject": "s1"}
    assert list(json.loads(convert(json.dumps(split)).out)) == ["subject", "data"]


def bodies_frame():
    bodies = [{"id": n, "rot": dict(zip("wxyz", q, strict=True))} for n, q in enumerate(W)]
    return pl.DataFrame({"t": [0, 1, 2], "b": [bodies, bodies[1:], []]})


def test_polars_reads_back_what_it_wrote(euler):
    for name, write, read in [
        ("take.json", pl.DataFrame.write_json, pl.read_json),
        ("take.jsonl", pl.DataFrame.write_ndjson, pl.read_ndjson),
    ]:
        write(bodies_frame(), name)
        assert euler("convert", name, "-o", f"out.{name}", "--strict").code == 0
        second = read(f"out.{name}")["b"][1].to_list()
        assert close([list(each["rot"].values()) for each in second], ANGLES[1:])


@pytest.mark.parametrize("is_array", [False, True])
def test_duckdb_reads_back_what_it_wrote(euler, is_array):
    duckdb.from_arrow(bodies_frame().to_arrow()).query(
        "take", f"COPY take TO 'take.json' (ARRAY {is_array})"
    )
    assert euler("convert", "take.json", "-o", "out.json", "--strict").code == 0
    rows = duckdb.sql("SELECT len(b), b[1].rot.rx_deg FROM 'out.json'").fetchall()
    assert rows == [(3, 10), (2, -40), (0, None)]


def test_lines_that_are_all_invalid_are_not_called_empty(convert):
    text = '{"qw":1,"qx":0,"qy":0,"qz":0,"n":"C:\\Users"}\n' * 2
    assert convert(text, name="take.jsonl").refused("line 1", "escape")
    shift_jis = text.replace("C:\\Users", "表示").encode("cp932")
    assert convert(shift_jis, name="take.jsonl").refused("line 1", "--encoding")


TAKE = wander(300, 2)
RECORDS = [
    {"n": n, "tags": [], "p": [n, [0.5, "a"]], "rotation": q}
    for n, q in enumerate(wxyz(TAKE).tolist())
]
for _n, _text in enumerate(['a "}]', "\\", "[{,", "é"] * 4):
    RECORDS[17 * _n]["note"] = _text
LONG = {
    "one line": json.dumps(RECORDS),
    "pretty": json.dumps(RECORDS, indent=2),
    "tabs and returns": "\ufeff" + json.dumps(RECORDS, indent="\t").replace("\n", "\r\n"),
    "wrapped": json.dumps({"a": [1], "take": {"frames": RECORDS, "z": "]"}, "fps": 9}, indent=1),
    "beside another": json.dumps({"marks": [{"x": n} for n in range(900)], "frames": RECORDS}),
    "in a row": jsonl(RECORDS, indent=2),
    "bare": json.dumps({"frames": wxyz(TAKE).tolist()}, indent=1),
}


@pytest.mark.parametrize("shape", LONG)
def test_a_long_document_is_read_in_pieces(convert, block_bytes, monkeypatch, shape):
    whole = convert(LONG[shape], *WXYZ)
    monkeypatch.setattr(limits, "JSON_DOCUMENT_BYTES", 20_000)
    for size in (700, 5_000, 12_000):
        block_bytes(size)
        assert convert(LONG[shape], *WXYZ).out == whole.out
    packed = convert(gzip.compress(LONG[shape].encode()), *WXYZ, *CSV)
    assert close(packed.angles, TAKE.as_euler("xyz", degrees=True))


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([None, *RECORDS[:99], None, *RECORDS[99:], None]),
        json.dumps({"times": list(range(300)), "quaternions": wxyz(TAKE).tolist()}),
        json.dumps({"0": RECORDS[:200], "1": RECORDS[200:]}),
        LONG["pretty"].replace('\n    "n": 99,', '\n    // a " or a ]\n    "n": 99,'),
    ],
    ids=["nulls", "columns", "keyed", "comment"],
)
def test_awkward_long_documents_are_the_same_in_any_blocks(convert, block_bytes, text):
    whole = convert(text, *WXYZ)
    block_bytes(2_000)
    assert whole.code == 0 and convert(text, *WXYZ).out == whole.out


def test_a_long_document_from_a_pipe():
    run = spawn("convert", *WXYZ, *CSV, stdin=json.dumps({"frames": RECORDS * 100}, indent=1))
    assert close(run.angles[-300:], TAKE.as_euler("xyz", degrees=True)) and len(run.table) == 30_001


def test_faults_in_a_long_document_have_their_place(convert, block_bytes):
    block_bytes(2_000)
    text = LONG["wrapped"]
    for old, new in [('"n": 250,', '"n": 250'), ('"fps": 9', '"fps": 9,'), (text[-9000:], "")]:
        damaged = text.replace(old, new).rstrip()
        with pytest.raises(json.JSONDecodeError) as caught:
            json.loads(damaged)
        assert convert(damaged, *WXYZ).refused(
            f"line {caught.value.lineno}:", f"character {caught.value.colno})"
        )
    records = [None, *RECORDS, {"rotation": [2, 0, 0, 0]}]
    assert convert(json.dumps(records), *WXYZ).refused("record 302", "length")


def test_damaged_long_documents_end_alike_in_any_blocks(convert, block_bytes):
    rng = random.Random(0)
    for _ in range(40):
        text = rng.choice(list(LONG.values()))
        start = rng.randrange(len(text))
        splinter = rng.choice(["", *'[]{},"\\', "null,", "][", "}{"])
        damaged = text[:start] + splinter + text[start + rng.choice([0, 1, 30]) :]
        runs = []
        for size in (6_000, 1 << 20):
            block_bytes(size)
            runs.append(convert(damaged, *WXYZ, *CSV))
        assert runs[0].code == runs[1].code and "Unexpected" not in runs[0].err
        assert runs[0].code or runs[0].out == runs[1].out


def gltf(*nodes, **more):
    return json.dumps({"asset": {"version": "2.0"}, "nodes": nodes, **more}, indent=1)


TURNED = {"name": "arm", "rotation": about("z", [30]).as_quat()[0].tolist()}
ANIMATIONS = [{"channels": [{"target": {"node": 0, "path": "rotation"}}]}]


def test_gltf_nodes_are_xyzw(convert):
    run = convert(gltf({"name": "root"}, TURNED), *CSV, "--strict")
    assert run.header == ["name", *NAMES] and close(run.angles[1], [0, 0, 30])


def test_gltf_rest_poses_do_not_pass_for_the_animation(convert):
    text = gltf(TURNED, animations=ANIMATIONS)
    assert convert(text).refused("damaged", "sampler")
    assert close(convert(text, "--section", "nodes", "--strict", *CSV).angles, [[0, 0, 30]])


def test_gltf_matrices_are_never_read_by_rows(convert):
    matrix = np.eye(4)
    matrix[:3, :3] = about("z", [30]).as_matrix()[0]
    text = gltf({"matrix": matrix.T.ravel().tolist()})
    assert convert(text).refused("--matrix-layout column-major")
    assert close(convert(text, "--matrix-layout", "column-major", *CSV).angles, [[0, 0, 30]])
