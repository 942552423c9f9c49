"""Lists of bodies in JSON records: found at any depth, followed by id, and written as they came."""

import json
import subprocess
import threading

import numpy as np
import pytest

from tests.formats.test_json import CSV, WXYZ, jsonl
from tests.support import EULER, about, close, wxyz


def turn(degrees):
    return dict(zip("wxyz", wxyz(about("z", [degrees]))[0].tolist(), strict=True))


def body(name, degrees, key="id"):
    return {key: name, "rot": turn(degrees)}


def frames(*lists):
    return jsonl({"time": n / 100, "b": bodies} for n, bodies in enumerate(lists))


def headings(run):
    return run.numbers(*(name for name in run.header if name.endswith("rz_deg")))


def written(run):
    assert run.code == 0, run.err
    return [json.loads(line) for line in run.out.splitlines()]


def live(first, rest, *options):
    """Convert a pipe that sends `rest` only once `first` has been answered."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*EULER, "convert", *options], text=True, **pipes) as process:
        watchdog = threading.Timer(60, process.kill)
        watchdog.start()
        process.stdin.write(first)
        process.stdin.flush()
        answer = process.stdout.readline()
        watchdog.cancel()
        process.stdin.write(rest)
        process.stdin.close()
        return answer + process.stdout.read(), process.stderr.read()


A, B, C = body("a", 10), body("b", 90), body("c", -40)


@pytest.mark.parametrize("key", ["id", "name", "child_frame_id", "trackingId", "Label", "bone"])
def test_a_body_keeps_its_track_wherever_it_stands(convert, key):
    a, b, c = body("a", 10, key), body("b", 90, key), body("c", -40, key)
    run = convert(frames([a, b], [b], [b, a], [], [c, a]), *CSV, "--strict")
    nan = np.nan
    expected = [[10, 90, nan], [nan, 90, nan], [10, 90, nan], [nan] * 3, [10, nan, -40]]
    assert close(headings(run), expected)
    assert run.column(f"b.1.{key}") == ["b", "b", "b", "", ""]
    assert "b.0 is a, b.1 is b, b.2 is c" in run.err
    assert "b" not in run.header


@pytest.mark.parametrize("step", [(), ("--fill-gaps", 2), ("--lowpass", 10)])
def test_each_record_keeps_its_own_list(convert, step):
    lists = [[A, B]] * 20 + [[B], [], [B, A], [None, B], [{}, B]] + [[A, B]] * 20
    records = written(convert(frames(*lists), *step, "--precision", 3))
    angles = {"a": 10, "b": 90}
    for record, bodies in zip(records, lists, strict=True):
        assert record["b"] == [
            each and {**each, "rot": {"rx_deg": 0, "ry_deg": 0, "rz_deg": angles[each["id"]]}}
            for each in bodies
        ]


def test_positions_stay_lists_in_their_own_bodies(convert):
    a, b = A | {"position": [1, 2, 3]}, B | {"position": [4, 5, 6]}
    records = written(convert(frames([a, b], [b]), "--positions", "--axes", "x,-z,y"))
    positions = [[each["position"] for each in record["b"]] for record in records]
    assert positions == [[[1, -3, 2], [4, -6, 5]], [[4, -6, 5]]]


def test_resampled_frames_become_a_list_in_their_wrapper(convert):
    keyed = {n: {"time": n / 10, "b": [B, A] if n else [A, B]} for n in range(3)}
    out = json.loads(convert(json.dumps({"fps": 10, "take": keyed}), "--resample", 20).out)
    assert out["fps"] == 20 and [record["frame"] for record in out["take"]] == [0, 0, 1, 1, 2]
    assert [record["b"][0]["id"] for record in out["take"]] == list("aabbb")


def test_a_record_without_the_list_gains_none(convert):
    text = jsonl([{"s": {"b": [A]}}, {"s": None}, {}, {"s": {"b": None}}, {"s": {"n": 1}}])
    assert written(convert(text))[1:] == [{"s": None}, {}, {"s": {"b": None}}, {"s": {"n": 1}}]


def test_a_key_that_is_not_always_a_list(convert):
    others = [{"b": {"n": 1}}, {"b": "lost"}, {"b": [1, 2]}]
    assert written(convert(jsonl([{"b": [A]}, *others])))[1:] == others


@pytest.mark.parametrize("first", [{"id": "a"}, None, {}])
def test_a_first_item_without_a_rotation(convert, first):
    run = convert(frames([{"id": "a"}], [first, B], [A, B]), *CSV)
    expected = [[np.nan, np.nan], [np.nan, 90], [10, 90]]
    assert close(run.numbers("b.0_rz_deg", "b.1_rz_deg"), expected)
    assert "b" not in run.header and "Warning" not in run.err


def test_rotations_at_any_depth(convert):
    def quat(degrees):
        return list(turn(degrees).values())

    things = [{"id": 1}, {"id": 2, "mount": {"UnitQuaternion": quat(90)}}]
    shot = {"rotation": quat(30), "notes": [{"things": things}], "grid": [[{"q": quat(-20)}]]}
    assert close(headings(convert(json.dumps({"shots": [shot]}), *WXYZ, *CSV)), [[30, 90, -20]])


def test_a_list_without_rotations_stays_one_cell(convert):
    boxes = [{"id": 1, "box": {"x": 1, "y": 2, "w": 3, "h": 4}, "link": {"protocol": 3}}]
    run = convert(jsonl([{"rot": turn(5), "boxes": boxes}] * 2), *CSV)
    assert json.loads(run.column("boxes")[1]) == boxes


def test_bodies_within_bodies(convert):
    def person(name, *bones):
        return {"name": name, "bones": list(bones)}

    ann, bob = person("ann", A, B), person("bob", C, body("a", 5))
    run = convert(frames([ann, bob], [bob, person("ann", B, A)], [bob]), *CSV, "--strict")
    assert close(headings(run), [[10, 90, -40, 5], [10, 90, -40, 5], [np.nan, np.nan, -40, 5]])


def test_records_that_are_bare_lists_of_bodies(convert):
    run = convert(jsonl([[A, B], [B, A], [B]]), *CSV)
    assert close(headings(run), [[10, 90], [10, 90], [np.nan, 90]])
    assert run.column("col2.id") == ["b"] * 3


def test_an_id_that_only_counts_gives_way_to_a_name(convert):
    def numbered(*bodies):
        return [{"id": n, "name": each["id"], "rot": each["rot"]} for n, each in enumerate(bodies)]

    run = convert(frames(numbered(A, B), numbered(B, A)), *CSV)
    assert close(headings(run), [[10, 90], [10, 90]])


@pytest.mark.parametrize(
    "lists",
    [
        [[{"rot": turn(10)}, {"rot": turn(90)}], [{"rot": turn(90)}]],
        [[body(1, 10), body(1, 90)], [body(2, 90), body(1, 10)]],
        [[body(n, 10)] for n in range(3)],
        [[body(n // 2, 10)] for n in range(200)],
    ],
    ids=["no ids", "repeated ids", "ids that never return", "too many ids"],
)
def test_bodies_that_cannot_be_followed_are_warned_of(convert, lists):
    run = convert(frames(*lists), *CSV)
    assert headings(run).shape == (len(lists), len(lists[0]))
    assert "Warning" in run.err and "matched by place" in " ".join(run.err.split())


def test_a_body_that_comes_late_in_a_pipe():
    out, err = live(frames([A, B], [B, A]), frames([B, C]))
    lists = [json.loads(line)["b"] for line in out.splitlines()]
    assert [[each["id"] for each in bodies] for bodies in lists] == [*map(list, ["ab", "ba", "bc"])]
    assert close(lists[2][1]["rot"]["rz_deg"], -40)
    assert "Warning" in err and "share a track" in " ".join(err.split())


def test_known_bodies_are_followed_in_a_pipe():
    out, err = live(
        frames([A, B], [A, B]), frames([B, A], [B]), *CSV, "--keep=none", "--precision=0"
    )
    assert out.splitlines()[2:] == ["0,0,10,0,0,90", "0,0,10,0,0,90", ",,,0,0,90"]
    assert "Warning" not in err


def test_shuffled_bodies_give_the_same_at_any_batch_size(convert, block_bytes):
    rng = np.random.default_rng(0)
    orders = [[0, 1, 2] if rng.random() < 0.7 else rng.permutation(3)[:2] for _ in range(400)]
    orders[0] = [0, 1, 2]
    truth = rng.integers(-170, 170, (400, 3)).astype(float)
    lists = [[body(int(n), truth[row, n]) for n in order] for row, order in enumerate(orders)]
    for row, order in enumerate(orders):
        truth[row, np.setdiff1d(range(3), order)] = np.nan
    outputs = set()
    for size in (3000, 1 << 20):
        block_bytes(size)
        assert close(headings(convert(frames(*lists), *CSV)), truth)
        outputs.add(convert(frames(*lists)).out)
    (output,) = outputs
    ids = [[each["id"] for each in json.loads(line)["b"]] for line in output.splitlines()]
    assert ids == [list(order) for order in orders]
