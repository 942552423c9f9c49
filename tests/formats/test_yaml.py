import json
import os
import random
import sys

import numpy as np
import pytest
import yaml

from euler_cli import limits
from tests.formats.test_json import FLAT, OBJECTS, WXYZ, W
from tests.formats.test_json_bodies import live, turn
from tests.support import ANGLES, POSES, close


def dump(value, **style):
    return yaml.safe_dump(value, sort_keys=False, **style)


def echo(messages, **style):
    """As ros2 and rostopic print: three dashes after each message."""
    return "".join(dump(message, **style) + "---\n" for message in messages)


IMU = [
    {
        "header": {"stamp": {"sec": 7, "nanosec": n * 10**7}, "frame_id": "imu 1"},
        "orientation": q,
        "orientation_covariance": [0.0] * 9,
    }
    for n, q in enumerate(OBJECTS)
]
SHAPES = {
    "ros2": (echo(IMU), ()),
    "rostopic": (echo(IMU, default_flow_style=None).replace(":\n", ": \n"), ()),
    "flat messages": (echo(OBJECTS), ()),
    "documents": (yaml.safe_dump_all(IMU, explicit_start=True), ()),
    "windows": ("\ufeff" + echo(IMU).replace("\n", "\r\n"), ()),
    "list": (dump(FLAT), ()),
    "wrapped": ("# take 3\n" + dump({"fps": 30, "take": {"frames": FLAT}}), ()),
    "keyed by frame": (dump(dict(enumerate(FLAT))), ()),
    "bare": (dump(W, default_flow_style=None), WXYZ),
    "matrices": (dump([{"R": m} for m in POSES.as_matrix().tolist()]), ()),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(convert, block_bytes, shape):
    text, options = SHAPES[shape]
    for size in (16, 1 << 20):
        block_bytes(size)
        assert close(convert(text, *options, "--strict", name="take.txt").angles, ANGLES)


def test_each_message_is_answered_as_it_comes():
    out, _ = live(echo(IMU[:1]), echo(IMU[1:]), "--output-format", "jsonl")
    records = [json.loads(line) for line in out.splitlines()]
    assert close([list(record["orientation"].values()) for record in records], ANGLES)


def test_values_keep_their_characters(convert):
    cells = ["1.50", "1e-05", "1403715565.407143168", "007", "no", "2024-01-01", "12:30", "a 1, b"]
    messages = "".join(f"v: {cell}\nq: {{w: 1., x: .0, y: +0, z: 0}}\n---\n" for cell in cells)
    assert convert(messages).column("v") == cells
    first = json.loads(convert(messages, "--output-format", "json").out)[0]
    assert first == {"v": 1.5, "q": {"rx_deg": 0, "ry_deg": 0, "rz_deg": 0}}


def test_each_frame_of_tf_has_its_own_rows(convert):
    def tf(**turns):
        return {
            "transforms": [{"child_frame_id": k, "rotation": turn(v)} for k, v in turns.items()]
        }

    run = convert(echo([tf(a=170, b=0), tf(c=5), tf(), tf(b=-10, a=190)]), "--smooth")
    assert run.column("child_frame_id") == list("abcba")
    assert close(run.angles[:, 2], [170, 0, 5, -10, 190])


def test_what_ros_says_among_its_messages_is_passed_over(convert):
    lost = "A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n"
    waiting = "WARNING: topic [/imu] does not appear to be published yet\n"
    assert close(convert(waiting + echo(IMU[:1]) + lost + echo(IMU[1:])).angles, ANGLES)


def test_a_list_that_ros_cut_short(convert):
    run = convert(echo([{"poses": [{"orientation": q} for q in OBJECTS] + ["..."]}]))
    assert close(run.angles, ANGLES) and "--full-length" in run.err


def test_aliases_merges_and_tags(convert):
    text = (
        "%YAML:1.0\n---\nbase: &base {w: 0, x: 0, y: 0, z: 0}\nframes:\n"
        "- q: {<<: *base, x: 1}\n  run: !!python/object/apply:os.mkdir [made]\n"
    )
    assert close(convert(text).angles, [[180, 0, 0]]) and not os.path.exists("made")


@pytest.mark.parametrize("text", [echo(IMU), dump(FLAT)], ids=["messages", "document"])
def test_no_cut_within_the_last_record_is_silent(convert, text):
    start = max(text.rfind("header"), text.rfind("- t"))
    for stop in range(start + 1, len(text.removesuffix("---\n")), 3):
        run = convert(text[:stop])
        assert run.refused("line") if run.code else "cut short" in " ".join(run.err.split())


def test_a_damaged_message_is_a_broken_row(convert):
    text = echo(IMU).replace("nanosec: 10000000", "nanosec: 1: 2")
    assert convert(text).refused("line 25", "invalid")
    angles = convert(text, "--on-invalid", "gap").angles
    assert np.isnan(angles[1]).all() and close(angles[::2], ANGLES[::2])
    joined = echo(IMU).replace("---\n", "")
    assert convert(joined, "--input-format", "yaml").refused("line 21", "twice")


def test_limits(convert, monkeypatch):
    doubling = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
    assert convert(doubling).refused("2,000,000")
    deepening = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99))
    assert convert(deepening).refused("limit of 64")
    assert convert("n: 1\na: " + "[" * 100 + "]" * 100 + "\n").refused("limit of 64")
    assert convert("n: 1\na: &a [*a]\n").refused("alias")
    monkeypatch.setattr(limits, "YAML_DOCUMENT_BYTES", 100)
    assert convert(echo(IMU)).refused("larger than the limit")


def test_without_the_library(convert, monkeypatch):
    monkeypatch.setitem(sys.modules, "yaml", None)
    assert convert(SHAPES["ros2"][0]).refused("YAML", "`yaml`", "pyyaml")


def test_without_the_compiled_parser(convert, monkeypatch):
    monkeypatch.delattr(yaml, "CSafeLoader", raising=False)
    assert close(convert(SHAPES["rostopic"][0]).angles, ANGLES)


def test_damaged_documents_give_a_result_or_our_own_error(convert, block_bytes):
    rng = random.Random(os.environ.get("FUZZ_SEED", "0"))
    splinters = [*"\n\t -:,[]{}'\"#&*!|>?%\0\x85", "", "\n---\n", "&a ", "*a", "<<: ", '"\\ud800"']
    for _ in range(int(os.environ.get("FUZZ_RUNS", 100))):
        text, options = rng.choice(list(SHAPES.values()))
        for _ in range(rng.choice([1, 2, 5])):
            start = rng.randrange(len(text) + 1)
            text = text[:start] + rng.choice(splinters) + text[start + rng.choice([0, 1, 30]) :]
        block_bytes(rng.choice([40, 1 << 20]))
        output = "--output-format", rng.choice(["csv", "json"])
        run = convert(text, "--input-format", "yaml", "--on-invalid", "gap", *output, *options)
        assert run.code in (0, 1) and "Unexpected" not in run.err, text
        if run.code == 0 and "json" in output:
            json.loads(run.out)
