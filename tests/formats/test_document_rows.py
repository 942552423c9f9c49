"""Which parts of a JSON or YAML document are its rows."""

import json

import numpy as np
import pytest
import yaml

from tests.support import ANGLES, POSES, about, close, spawn, wxyz

CSV = ("--output-format", "csv")
QUATS = [dict(zip("wxyz", quat, strict=True)) for quat in wxyz(POSES).tolist()]
RECORDS = [{"t": row / 10, "q": quat} for row, quat in enumerate(QUATS)]


def keyed(pattern, items=None):
    return {pattern.format(n): item for n, item in enumerate(items or [{"q": q} for q in QUATS])}


@pytest.fixture
def table_of(convert):
    return lambda document, *more: convert(json.dumps(document), *CSV, *more, name="take.json")


@pytest.mark.parametrize("document", [RECORDS, {"poses": RECORDS}])
@pytest.mark.parametrize("width", [60, 10_000])
@pytest.mark.parametrize("name", ["take.yaml", "take.txt"])
def test_flow_style_is_yaml(convert, document, width, name):
    text = yaml.safe_dump(document, default_flow_style=True, width=width)
    assert close(convert(text, "--strict", name=name).angles, ANGLES)


def test_flow_style_is_yaml_in_a_pipe():
    text = yaml.safe_dump({"poses": RECORDS}, default_flow_style=True)
    assert close(spawn("convert", "-", stdin=text).angles, ANGLES)


@pytest.mark.parametrize("name", ["take.yaml", "take.txt"])
def test_a_mapping_on_each_line_is_a_log(convert, name):
    text = "".join(yaml.safe_dump(quat, default_flow_style=True, width=200) for quat in QUATS)
    assert close(convert(text, name=name).angles, ANGLES)


def test_json_that_is_named_as_yaml_stays_json(convert):
    assert len(json.loads(convert(json.dumps(RECORDS), name="take.yaml").out)) == 3


@pytest.mark.parametrize(
    "pattern", ["view_{:03}", "shot{}", "pose_{}", "cam0_view_{}", "DSC{:04}.ARW", "station {}"]
)
def test_numbered_names_are_rows(table_of, pattern):
    run = table_of(keyed(pattern), "--strict")
    assert close(run.angles, ANGLES) and run.column("key") == list(keyed(pattern))


def test_numbered_names_over_bare_numbers_are_rows(table_of):
    turns = about("x", [10, 20, 30, 40])
    run = table_of(keyed("view_{:03}", wxyz(turns).tolist()), "--quat-order", "wxyz")
    assert close(run.angles[:, 0], [10, 20, 30, 40])


@pytest.mark.parametrize(
    "pattern",
    ["joint_{}", "sensor{}", "cam{}", "imu{}", "finger{}", "wrist_{}", "joint_{:03}", "j{}"],
)
def test_numbered_bodies_are_tracks(table_of, pattern):
    assert close(table_of(keyed(pattern)).angles, ANGLES.reshape(1, 9))


@pytest.mark.parametrize(
    "frame",
    [
        {"t": 0, "bones": keyed("mixamo{}")},
        [{"t": 0, "joints": keyed("{}")}],
        [{"t": 0, "bones": [{"q": quat} for quat in QUATS]}],
    ],
)
def test_the_bodies_of_one_frame_are_tracks(table_of, frame):
    assert close(table_of(frame).angles, ANGLES.reshape(1, 9))


def test_numbered_series_are_tracks(table_of):
    series = wxyz(about("x", [10, 20, 30, 40, 50])).tolist()
    run = table_of({"quat1": series, "quat2": series}, "--quat-order", "wxyz")
    assert close(run.angles[:, 3], [10, 20, 30, 40, 50])


@pytest.mark.parametrize("pattern", ["trial{}", "walk_{:03}", "shot{}"])
@pytest.mark.parametrize("take", [RECORDS, {"frames": RECORDS}])
def test_numbered_takes_are_sections(table_of, pattern, take):
    run = table_of(keyed(pattern, [take, take]), "--section", pattern.format(1))
    assert close(run.angles, ANGLES)


def test_keyed_rows_in_a_list_of_one_object_go_back_into_it(convert, table_of):
    document = [{"cameras": {"a": {"focal": 1}}, "shots": keyed("IMG_{:04}.jpg"), "tags": [[1]]}]
    assert close(table_of(document).angles, ANGLES)
    (written,) = json.loads(convert(json.dumps(document), name="take.json").out)
    shots = written.pop("shots")
    assert written == {"cameras": {"a": {"focal": 1}}, "tags": [[1]]}
    assert list(shots) == list(document[0]["shots"])
    assert close([list(shot["q"].values()) for shot in shots.values()], ANGLES)


@pytest.mark.parametrize("count", [1, 5])
def test_a_constant_record_never_beats_a_take(table_of, count):
    cameras = keyed("{}", [{"sensor_transform": {"q": QUATS[0]}}] * count)
    keyframes = [{"camera_to_world": {"q": quat}} for quat in QUATS]
    assert close(table_of({"cameras": cameras, "keyframes": keyframes}).angles, ANGLES)


def test_one_rotation_beats_a_list_without_any(table_of):
    document = {"log": [{"level": n} for n in range(9)], "cameras": [{"rotation": QUATS[0]}]}
    assert close(table_of(document).angles, ANGLES[:1])


def clip(**curve_lists):
    def curve(path, values):
        keys = [{"time": n / 2, "value": v, "inSlope": v} for n, v in enumerate(values)]
        return {"curve": {"m_Curve": keys}, "path": path}

    lists = {name: [curve(*pair) for pair in each.items()] for name, each in curve_lists.items()}
    opening = "%YAML 1.1\n%TAG !u! tag:unity3d.com,2011:\n--- !u!74 &7400000\n"
    return opening + yaml.safe_dump({"AnimationClip": lists})


def test_a_unity_clip_has_a_row_for_each_key(convert):
    run = convert(clip(m_RotationCurves={"Door": QUATS}), "--strict", name="door.anim")
    assert close(run.angles, ANGLES) and run.column("time") == ["0.0", "0.5", "1.0"]


def test_the_curves_of_a_unity_clip_are_bodies(convert):
    text = clip(m_RotationCurves={"": QUATS, "Door/Knob": QUATS[:2]})
    run = convert(text, "--strict", name="door.anim")
    assert close(run.angles, np.r_[ANGLES, ANGLES[:2]])
    assert run.column("path") == ["."] * 3 + ["Door/Knob"] * 2
    run = convert(text, "--resample", 4, name="door.anim")
    assert run.column("path").count(".") == 5 and run.column("path").count("Door/Knob") == 3


def test_a_unity_clip_names_its_euler_curves(convert):
    turn = [{"x": 0, "y": y, "z": 0} for y in (10, 40)]
    text = clip(m_RotationCurves={"Door": QUATS}, m_EulerCurves={"Lid": turn})
    hint = "--section m_EulerCurves --from-order unity"
    assert hint in convert(text, name="door.anim").err
    assert close(convert(text, *hint.split(), name="door.anim").angles, [[0, 10, 0], [0, 40, 0]])


def test_a_unity_clip_without_rotation_curves_is_named(convert):
    assert convert(clip(m_RotationCurves={}), name="walk.anim").refused("Unity", "BVH")
