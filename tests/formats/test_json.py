import json

import numpy as np
import pandas as pd
import pytest

from tests.support import ANGLES, POSES, close, lines, spawn, wander, wxyz

W, M = wxyz(POSES).tolist(), POSES.as_matrix()
FLAT = [{"t": n, **dict(zip(["qw", "qx", "qy", "qz"], q, strict=True))} for n, q in enumerate(W)]
OBJECTS = [dict(zip("wxyz", q, strict=True)) for q in W]
FOUR_BY_FOUR = np.concatenate([np.dstack([M, [[1, 2, 3]] * 3]), [[[0, 0, 0, 1]]] * 3], axis=1)
CSV = "--output-format", "csv"
WXYZ = "--quat-order", "wxyz"


def jsonl(records, **style):
    return "".join(json.dumps(record, **style) + "\n" for record in records)


SHAPES = {
    "records": (json.dumps(FLAT, indent=2), ()),
    "lines": (jsonl(FLAT), ()),
    "lines with a comment": ("// take 3\n" + jsonl(FLAT), ()),
    "indented records in a row": (jsonl(FLAT, indent=1), ()),
    "wrapper": (json.dumps({"fps": 30, "markers": [{"x": 1}] * 9, "take": {"frames": FLAT}}), ()),
    "keyed by frame": (json.dumps(dict(enumerate(FLAT))), ()),
    "lists keyed by frame": (json.dumps({"4": FLAT[:2], "5": [], "6": FLAT[2:]}), ()),
    "objects": (jsonl({"pose": {"rotation": q}} for q in OBJECTS), ()),
    "bones in a list": (jsonl({"bones": [{"name": "hip", "rotation": q}]} for q in OBJECTS), ()),
    "list": (jsonl({"rotation": q} for q in W), WXYZ),
    "list that names its order": (jsonl({"quat_xyzw": q[1:] + q[:1]} for q in W), ()),
    "numbers as text": (jsonl({key: str(value) for key, value in r.items()} for r in FLAT), ()),
    "3x3 beside intrinsics": (jsonl({"K": np.eye(3).tolist(), "R": m.tolist()} for m in M), ()),
    "4x4 beside a scalar": (
        jsonl({"rotation": 0.1, "transform_matrix": m.tolist()} for m in FOUR_BY_FOUR),
        (),
    ),
    "4x4 by columns": (jsonl({"matrix": m.T.ravel().tolist()} for m in FOUR_BY_FOUR), ()),
    "bare quaternions": (json.dumps(W), WXYZ),
    "bare lines": (jsonl(W), WXYZ),
    "bare matrices": (json.dumps(M.tolist()), ()),
    "wrapped bare quaternions": (json.dumps({"quaternions": W}), WXYZ),
    "columns": (json.dumps(pd.DataFrame(FLAT).to_dict("list")), ()),
    "series": (json.dumps({"times": [0, 1, 2], "quaternions": W}), WXYZ),
    "pandas": (pd.DataFrame(FLAT).to_json(double_precision=15), ()),
    "pandas split": (pd.DataFrame(FLAT).to_json(orient="split", double_precision=15), ()),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(convert, block_bytes, shape):
    text, options = SHAPES[shape]
    for size in (16, 1 << 20):
        block_bytes(size)
        assert close(convert(text, *options, *CSV, name="take").angles, ANGLES)


@pytest.mark.parametrize("shape", ["records", "lines", "wrapper", "bare lines", "bones in a list"])
def test_shapes_from_a_pipe(shape):
    text, options = SHAPES[shape]
    assert close(spawn("convert", *options, *CSV, stdin=text).angles, ANGLES)


def test_one_record_or_one_matrix(convert):
    assert json.loads(convert(json.dumps(FLAT[0], indent=1), "--precision", 0).out) == {
        "t": 0,
        "rx_deg": 10,
        "ry_deg": 20,
        "rz_deg": 30,
    }
    for matrix in (M[0], FOUR_BY_FOUR[0]):
        assert close(convert(json.dumps(matrix.tolist()), *CSV).angles, ANGLES[:1])


def test_very_many_members_are_frames_whatever_their_keys(convert):
    run = convert(json.dumps({f"id-{n:x}": OBJECTS[0] for n in range(1500)}), *CSV)
    assert run.header == ["key", "rx_deg", "ry_deg", "rz_deg"] and len(run.table) == 1501


def test_a_list_of_four_is_ambiguous(convert):
    assert convert(SHAPES["list"][0]).refused("column rotation", "--quat-order")


def test_json_to_json_keeps_everything_else(convert):
    def take(rotations):
        frames = [
            {"id": "007", "pose": {"p": [1, 2], "rotation": r}, "tags": {}} for r in rotations
        ]
        return {"fps": 30, "take": {"7": frames[:1], "8": [], "9": frames[1:]}, "end": ["é"]}

    angles = [
        dict(zip(["rx_deg", "ry_deg", "rz_deg"], row, strict=True)) for row in ANGLES.tolist()
    ]
    assert json.loads(convert(json.dumps(take(OBJECTS))).out) == take(angles)


def test_a_packed_translation_is_kept(convert):
    first = json.loads(convert(SHAPES["4x4 by columns"][0]).out.splitlines()[0])
    assert [first[key] for key in ("tx", "ty", "tz")] == [1, 2, 3]


@pytest.mark.parametrize("separators", [(",", ":"), (", ", ": ")])
def test_uneven_records_pass_through_exactly(convert, block_bytes, separators):
    rng = np.random.default_rng(0)
    extras = [
        {},
        {"n": None},
        {"n": 2**70},
        {"s": "2024-01-01"},
        {"s": 'a,"b"\n'},
        {"v": [[1, 2.5], [3, None]]},
        {"n": {"deep": True}},
    ]
    rotations = wander(600, 1)
    records = [
        {
            "i": n,
            "q": dict(zip("wxyz", q, strict=True)) if n % 50 else None,
            **extras[rng.integers(7) if n > 200 else 0],
        }
        for n, q in enumerate(wxyz(rotations).tolist())
    ]
    outputs = set()
    for size in (300, 9000, 1 << 20):
        block_bytes(size)
        outputs.add(convert(jsonl(records, separators=separators)).out)
    (output,) = outputs
    results = [json.loads(row) for row in output.splitlines()]
    angles = np.array([list(result.pop("q").values()) for result in results], float)
    assert results == [{k: v for k, v in record.items() if k != "q"} for record in records]
    tracked = np.arange(600) % 50 > 0
    assert close(angles[tracked], rotations[tracked].as_euler("xyz", degrees=True))
    assert np.isnan(angles[~tracked]).all()


def test_numbers_keep_their_characters(convert):
    text = '{"t":1403715565.407143168,"x":1.50,"qw":1,"qx":0,"qy":0,"qz":0}\n' * 50
    assert convert(text).out.startswith('{"t":1403715565.407143168,"x":1.50,')
    assert convert(text, *CSV).table[50][:2] == ["1403715565.407143168", "1.50"]


def test_keys_that_come_late(convert):
    text = jsonl([{"t": 0}] * 9000 + FLAT * 20000 + [FLAT[0] | {"note": "end"}])
    assert convert(text, *CSV).column("note")[-2:] == ["", "end"]
    assert json.loads(spawn("convert", stdin=text).out.splitlines()[-1])["note"] == "end"
    assert spawn("convert", *CSV, stdin=text).refused("line 69001", "note")


def test_text_becomes_json_without_loss(convert):
    cells = ["007", "1.50", "1403715565407143168", "", '"a ""b"""', "true"]
    text = lines("id,qw,qx,qy,qz", [[cell, 1, 0, 0, 0] for cell in cells] + [["x", 0, 0, 0, 0]])
    records = json.loads(convert(text, "--output-format", "json").out)
    assert [r["id"] for r in records] == [
        "007",
        1.5,
        1403715565407143168,
        None,
        'a "b"',
        "true",
        "x",
    ]
    assert records[-1]["rx_deg"] is None


def test_errors_give_the_line_or_the_record(convert):
    bad = FLAT[0] | {"qw": 5}
    assert convert(json.dumps([*FLAT, bad])).refused("record 4", "length")
    assert convert(jsonl(FLAT * 20) + "\n" + jsonl([bad])).refused("line 62", "length")
    assert convert(json.dumps(FLAT, indent=1)[:-30]).refused("line 2", "cut short")
    assert convert(json.dumps([*W, [1, 0, 0]]), *WXYZ).refused("record 4", "4 values")
    assert convert(jsonl({"quat": q} for q in [*W, [1, 0, 0]]), *WXYZ).refused(
        "line 4", "not 4 numbers"
    )
    cut = jsonl(FLAT) + '{"t": 3, "qw": 0.'
    assert convert(cut).refused("line 4", "cut short")
    assert convert(cut, "--on-invalid", "gap", *CSV).column("rx_deg")[2:] == ["120.000000", ""]
