"""Animations as the commands see them: sections, columns, and BVH made from them."""

import gzip
import json
from pathlib import Path

import pytest

from euler_cli.formats.animation import limits
from tests.formats.animation import fbx_files
from tests.formats.animation.fbx_files import ROTATION, TRANSLATION, Curve, Model, fbx
from tests.formats.animation.gltf_files import Gltf, about_z
from tests.motion.figures import bvh_places, frames, places
from tests.support import SAMPLES, close, spawn

WAVE = SAMPLES / "wave.glb"
TURN = {(0, ROTATION): (None, None, Curve([0, 0.1], [0, 90]))}
ARM = [Model("arm", None, {TRANSLATION: (1, 2, 3)}), Model("hand", 0, {TRANSLATION: (10, 0, 0)})]


def swing(times_s=(0, 0.5, 1), **options):
    nodes = [{"name": "arm", "rotation": about_z(5)[0].tolist(), "children": [1]}]
    gltf = Gltf([*nodes, {"name": "hand", "translation": [2, 0, 0]}])
    return gltf.animate(0, "rotation", times_s, about_z(0, 30, 90), **options)


def test_a_take_is_a_section_and_a_node_a_track(convert):
    back = {(0, ROTATION): (None, None, Curve([0, 0.1], [0, -30]))}
    data = fbx(ARM, {"empty": [{}], "up": [TURN], "down": [back]})
    run = convert(data, "--strict")
    assert run.header[:5] == ["time", *(f"arm_{a}position" for a in "XYZ"), "arm_rx_deg"]
    assert close(run.numbers("time", "arm_rz_deg"), [[n / 30, 30 * n] for n in range(4)])
    assert "Read section up; --section picks from down" in run.err
    assert close(convert(data, "--section", "down").angles[-1], [0, 0, -30, 0, 0, 0])
    assert convert(data, "--section", "empty").refused("no node has any keys")
    assert close(places(convert(data, "--global", "--positions"), ["hand"])[-1], [[1, 12, 3]])


@pytest.mark.parametrize("data", [fbx(ARM, {}), Gltf([{"name": "arm"}]).binary()])
def test_a_file_without_motion_is_refused(convert, data):
    assert convert(data).refused("no animation", "--skeleton")
    assert convert(data, "--section", "walk").refused("no animation")


@pytest.mark.parametrize("data", [fbx_files.arm(), swing().text(), swing().binary()])
def test_pipes_and_compression(convert, data):
    assert spawn("convert", stdin=gzip.compress(data)).table == convert(data).table


def test_a_gltf_gives_its_motion_and_keeps_its_nodes(convert):
    text, csv = swing(name="nodes").text(), ["--output-format", "csv", "--strict"]
    assert close(convert(text).numbers("arm_rz_deg")[:, 0], [0, 30, 90], 1e-5)
    assert convert(text, "--section", "nodes_2").table == convert(text).table
    assert close(convert(text, "--section", "nodes", *csv).angles[0], [0, 0, 5])


def test_a_gltf_that_turns_nothing_gives_its_nodes_with_a_warning(convert):
    gltf = Gltf([{"rotation": about_z(5)[0].tolist()}])
    text = gltf.animate(0, "translation", [0, 1], [[0, 0, 0], [1, 0, 0]], name="slide").text()
    assert "Warning: No animation of the glTF turns" in convert(text).err
    assert convert(text, "--section", "slide").column("node0_Xposition") == ["0", "1"]


def test_a_side_file_is_found_beside_the_gltf(euler):
    gltf = swing()
    Path("rig").mkdir()
    Path("rig/keys.bin").write_bytes(gltf.buffer)
    Path("rig/take.gltf").write_bytes(gltf.text("keys.bin"))
    assert len(euler("convert", "rig/take.gltf").angles) == 3
    assert spawn("convert", stdin=gltf.text("keys.bin")).refused("from a pipe")


def test_the_size_of_a_file_is_limited(convert, monkeypatch):
    data = fbx_files.arm()
    monkeypatch.setattr(limits, "FILE_BYTES", len(data))
    assert convert(data).code == 0
    assert convert(data + b"\0").refused("its size", "limit")


def test_folders_are_searched_for_animations_when_asked(euler):
    Path("takes").mkdir()
    Path("takes/a.fbx").write_bytes(fbx_files.arm())
    Path("takes/b.glb").write_bytes(WAVE.read_bytes())
    command = ["convert", "takes", "--out-dir", "out", "--jobs", 1]
    assert euler(*command).refused("--include")
    wanted = ["--include", "*.fbx", "--include", "*.glb", "--output-format", "bvh"]
    assert euler(*command, *wanted).code == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.bvh", "b.bvh"]


@pytest.mark.parametrize(
    ("layers", "values", "said", "last_deg"),
    [
        ([TURN], {0: {"Weight": 100.0}}, "", 90),
        ([TURN], {0: {"Weight": 50.0}}, "at full weight", 90),
        ([TURN, TURN], {1: {"Mute": 1}}, "", 90),
        ([TURN, {(0, ROTATION): (0, 0, Curve([0, 1], [0, 7]))}], {0: {"Mute": 1}}, "", 7),
    ],
)
def test_weights_and_muted_layers(convert, layers, values, said, last_deg):
    run = convert(fbx(ARM, {"take": layers}, layer_properties=values))
    assert said in run.err and ("Warning" in run.err) == bool(said)
    assert close(run.angles[-1, 2], last_deg)


@pytest.mark.parametrize(
    ("constraint", "is_named"),
    [
        ((1, "Constrained Object", {}), True),
        ((1, "Constrained Object", {"Active": 0}), False),
        ((1, "Source", {}), False),
    ],
)
def test_constraints_are_named(convert, constraint, is_named):
    run = convert(fbx(ARM, {"take": [TURN]}, constraints=[constraint]))
    assert ("Warning: The constraints on hand" in run.err) == is_named


@pytest.mark.parametrize(
    "options", ["", "--smooth --order best", "--calibrate --still 4", "--resample 30"]
)
def test_a_bvh_has_the_joints_in_the_same_places(euler, options):
    Path("take.fbx").write_bytes(fbx_files.arm())
    for source, joints in [("take.fbx", ["shoulder", "hand"]), (WAVE, ["Hips", "Hand"])]:
        expected = places(euler("convert", source, "--global", "--positions"), joints)
        assert euler("convert", source, *options.split(), "-o", "out.bvh").code == 0
        assert close(bvh_places("out.bvh", joints), expected, 2e-4)
        assert "Frame Time: 0.0333333333\n" in Path("out.bvh").read_text()


def test_what_bones_cannot_hold_is_named_only_where_it_matters(convert):
    data = fbx([Model("a", None, {"Lcl Scaling": (1, 2, 1)}), ARM[1]], {"take": [TURN]})
    assert "Warning" not in convert(data).err
    for options in (["-o", "out.bvh"], ["--global", "--positions"]):
        assert convert(data, *options).err.count("Warning: The scale of a is uneven") == 1


def test_several_roots_and_odd_names_fit_a_bvh(convert):
    models = [
        Model("left {arm}", None, {TRANSLATION: (1, 2, 3)}),
        Model("Root\nMOTION"),
        Model("Root"),
    ]
    layer = {(n, ROTATION): TURN[0, ROTATION] for n in range(3)}
    run = convert(fbx(models, {"take": [layer]}), "-o", "out.bvh")
    assert "one root" in run.err and Path("out.bvh").read_text().count("ROOT") == 1
    found = bvh_places("out.bvh", ["left__arm_", "Root_MOTION", "Root", "Root_2"])
    assert close(found[-1], [[1, 2, 3], [0, 0, 0], [0, 0, 0], [0, 0, 0]])


def test_a_bvh_keeps_the_order_of_each_model(convert):
    model = Model("a", None, {"RotationActive": 1, "RotationOrder": 4})
    assert (
        "Yrotation Xrotation Zrotation"
        in convert(fbx([model], {"take": [TURN]}), "--output-format", "bvh").out
    )


def test_uneven_keys_must_be_resampled_for_a_bvh(convert):
    uneven = swing((0, 0.25, 1)).binary()
    assert convert(uneven, "-o", "out.bvh").refused("not evenly spaced", "--resample")
    assert convert(swing((0, 0.52, 1)).binary(), "-o", "out.bvh").refused("not evenly spaced")
    assert convert(uneven, "--resample", 4, "--strict", "-o", "out.bvh").code == 0
    assert close(frames("out.bvh")[:, 3], [0, 30, 50, 70, 90], 1e-5)
    stepped = swing(interpolation="STEP").binary()
    assert "Warning: The file steps" in convert(stepped, "--resample", 4, "-o", "out.bvh").err


def test_the_vertical_is_the_one_that_the_file_states(euler):
    options = ["convert", WAVE, "--zero-heading", "Hips=z", "--still", "40", "--positions"]
    run = euler(*options, "--strict")
    assert "with y up" in run.err and run.table == euler(*options, "--up", "y").table
    assert "with -z up" in euler(*options, "--world-axes", "x,z,-y").err


def test_the_other_commands(euler):
    euler("convert", WAVE, "--order", "best", "-o", "out.bvh")
    assert euler("compare", WAVE, "out.bvh").code == 0
    assert json.loads(euler("inspect", WAVE, "--json").out)["format"] == "gltf"
    assert "Forearm" in euler("stats", WAVE).out and "Forearm" in euler("plot", WAVE).out
