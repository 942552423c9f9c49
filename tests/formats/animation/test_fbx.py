import zlib

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import BPoly, CubicHermiteSpline
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from euler_cli.formats.animation import limits
from euler_cli.formats.animation.fbx.takes import read_takes
from tests.formats.animation import checks
from tests.formats.animation.checks import matrix, moved, of_bones, refusal, texts, z_angles_deg
from tests.formats.animation.fbx_files import (
    AUTOMATIC,
    CONSTANT,
    LINEAR,
    ROTATION,
    SCALING,
    TCB,
    TRANSLATION,
    USER,
    Curve,
    Model,
    arm,
    fbx,
    packed_array,
    record,
)

ORDERS = ["xyz", "xzy", "yzx", "yxz", "zxy", "zyx"]
RAMP = Curve([0, 1], [0, 90])
TURN = {(0, ROTATION): (None, None, RAMP)}


def read(data):
    return checks.evaluated(read_takes(data, "a.fbx"))


def one_curve(curve, properties=None, **options):
    """A file in which `curve` turns one joint about z."""
    layer = {(0, ROTATION): (None, None, curve)}
    return fbx([Model("hip", None, properties)], {"take": [layer]}, **options)


def xyz(angles_deg):
    return Rotation.from_euler("xyz", angles_deg, degrees=True)


@pytest.mark.parametrize("version", [7100, 7400, 7500, 7700])
@pytest.mark.parametrize("compress", [True, False])
def test_a_row_for_each_frame(version, compress):
    animation = read(one_curve(RAMP, version=version, compress=compress))
    assert animation.times_s == approx(np.arange(31) / 30)
    assert z_angles_deg(animation) == approx(np.arange(31) * 3)
    assert (animation.rate_hz, animation.skeleton.up_axis) == (30, 2)
    assert not animation.notes and "Warning" not in texts(animation.skeleton.notes)


@pytest.mark.parametrize(("span", "rows"), [(9.9998, 11), (10.08, 11), (9.9, 10), (0, 1)])
def test_rows_run_from_the_first_key_to_the_last(span, rows):
    animation = read(one_curve(Curve([2, 2 + span / 30], [0, 10])))
    assert animation.times_s == approx(2 + np.arange(rows) / 30)


def test_stated_settings():
    stated = {"TimeMode": 14, "CustomFrameRate": 12.5, "UpAxis": 2, "UnitScaleFactor": 100.0}
    animation = read(one_curve(RAMP, settings=stated))
    assert (animation.rate_hz, animation.skeleton.up_axis) == (12.5, 3)
    assert "in metres" in texts(animation.skeleton.notes)
    unstated = read(one_curve(RAMP, settings={"TimeMode": 14, "CustomFrameRate": -1.0}))
    assert unstated.rate_hz == 30 and "no frame rate" in texts(unstated.notes)


@pytest.mark.parametrize(("code", "ticks_per_s"), [(127, 46_186_158_000), (0, 141_120_000)])
def test_the_time_code_sets_the_tick(code, ticks_per_s):
    flags = record("OtherFlags", children=[record("TCDefinition", code)])
    header = record("FBXHeaderExtension", children=[flags])
    assert read(one_curve(RAMP, records=[header], ticks_per_s=ticks_per_s)).times_s[-1] == approx(1)


@pytest.mark.parametrize(("number", "axes"), list(enumerate(ORDERS)))
def test_orders_with_pre_and_post_rotation(number, axes):
    angles = {"x": 20, "y": -50, "z": 90}
    given = {ROTATION: (20, -50, 0), "PreRotation": (10, 20, 30), "PostRotation": (-40, 5, 60)}
    given["RotationOrder"] = number
    animation = read(one_curve(RAMP, given | {"RotationActive": 1}))
    own = Rotation.from_euler(axes, [angles[axis] for axis in axes], degrees=True)
    expected = xyz([10, 20, 30]) * own * xyz([-40, 5, 60]).inv()
    assert checks.same_rotations(checks.rotations(animation, 0)[-1], expected)
    assert of_bones(animation, "order") == (axes[::-1].upper(),)
    inactive = read(one_curve(RAMP, given))
    assert checks.same_rotations(checks.rotations(inactive, 0)[-1], xyz([20, -50, 90]))


def test_a_value_comes_from_curve_then_curve_node_then_model_then_template():
    models = [Model("a", None, {TRANSLATION: (1, 2, 3)}), Model("b", 0)]
    layer = TURN | {(0, TRANSLATION): (Curve([0], [7]), 8, Curve([], []))}
    animation = read(fbx(models, {"take": [layer]}, template={TRANSLATION: (4, 5, 6)}))
    assert animation.translations[..., -1].T.tolist() == [[7, 8, 3], [4, 5, 6]]
    assert of_bones(animation, "offset") == ((1, 2, 3), (4, 5, 6))
    assert moved(animation) == [True, False]


def test_each_key_governs_the_segment_after_it():
    flags = [CONSTANT, CONSTANT | 0x100, LINEAR | 0x40000, LINEAR]
    animation = read(one_curve(Curve(np.arange(4) / 15, [0, 10, 20, 40], flags)))
    assert z_angles_deg(animation) == approx([0, 0, 10, 20, 20, 30, 40])


def test_frames_snap_to_keys_that_are_microseconds_late():
    curve = Curve([0, 1 / 30 + 2e-6, 2 / 30], [0, 10, 20], CONSTANT)
    assert z_angles_deg(read(one_curve(curve))) == approx([0, 10, 20])


def test_stored_slopes():
    animation = read(one_curve(Curve([0, 2], [10, 50], USER, (90, -30))))
    expected = CubicHermiteSpline([0, 2], [10, 50], [90, -30])
    assert z_angles_deg(animation) == approx(expected(animation.times_s))


@pytest.mark.parametrize(
    ("bits", "slopes"),
    [(0x2000, [30, 40 / 3, 5]), (0, [30, 17.5, 5]), (0x6000, [0, 0, 0])],
    ids=["time-independent", "blended", "clamped"],
)
def test_automatic_slopes_that_are_stored_as_zero(bits, slopes):
    animation = read(one_curve(Curve([0, 1, 3], [0, 30, 40], AUTOMATIC | bits)))
    expected = CubicHermiteSpline([0, 1, 3], [0, 30, 40], slopes)
    assert z_angles_deg(animation) == approx(expected(animation.times_s))


def test_weighted_tangents():
    animation = read(one_curve(Curve([0, 1], [0, 60], USER | 0x3000000, (10, 50), (0.2, 0.6))))
    time, value = (BPoly(np.c_[points], [0, 1]) for points in ([0, 0.2, 0.4, 1], [0, 2, 30, 60]))
    along = [brentq(lambda u, t=t: time(u) - t, -0.01, 1.01) for t in animation.times_s]
    assert z_angles_deg(animation) == approx(value(along), abs=1e-6)


def test_world_positions_with_pivots_and_uneven_scales():
    random = np.random.default_rng(1)
    parts = ["RotationOffset", "RotationPivot", "ScalingOffset", "ScalingPivot"]
    parts += [TRANSLATION, SCALING]
    given = [{part: random.uniform(0.5, 2, 3) for part in parts} for _ in range(4)]
    models = [Model(f"j{n}", n - 1 if n else None, given[n] | {"InheritType": 1}) for n in range(4)]
    layer = {(n, ROTATION): (20, 10 * n, RAMP) for n in range(4)}
    animation = read(fbx(models, {"take": [layer]}))
    for row in (0, 10, 30):
        world = np.eye(4)
        for node, values in enumerate(given):
            offset, pivot, scaling_offset, scaling_pivot, translation, scale = values.values()
            world = world @ matrix(translation + offset + pivot, xyz([20, 10 * node, 3 * row]))
            world = world @ matrix(scaling_offset + scaling_pivot - pivot, scale=scale)
            world = world @ matrix(-scaling_pivot)
            assert checks.world_positions(animation)[node, row] == approx(world[:3, 3])
    said = texts(animation.skeleton.notes)
    assert "pivot of j0, j1" in said and "uneven" in said and not animation.notes


@pytest.mark.parametrize(("inheritance", "reach"), [(0, 2), (1, 3), (2, 1)])
def test_kinds_of_inherited_scale(inheritance, reach):
    models = [
        Model("a", None, {SCALING: (2, 3, 4)}),
        Model("b", 0, {TRANSLATION: (1, 0, 0), "InheritType": inheritance}),
        Model("c", 1, {TRANSLATION: (1, 0, 0)}),
    ]
    animation = read(fbx(models, {"take": [{(1, ROTATION): (None, None, RAMP)}]}))
    assert checks.world_positions(animation)[2, -1] == approx([2, reach, 0])


def test_an_even_scale_is_folded_in_silently_unless_it_is_animated():
    models = [Model("a", None, {SCALING: (2, 2, 2)}), Model("b", 0, {TRANSLATION: (1, 0, 0)})]
    still = read(fbx(models, {"take": [TURN]}))
    assert of_bones(still, "offset")[1] == (2, 0, 0)
    assert "Warning" not in texts(still.skeleton.notes) and not any(moved(still))
    growing = read(fbx(models, {"take": [TURN | {(0, SCALING): [Curve([0, 1], [2, 4])] * 3}]}))
    assert growing.translations[:, 1, -1].tolist() == [4, 0, 0] and moved(growing)[1]
    assert "scale of a is animated" in texts(growing.skeleton.notes)


def test_the_skeleton_comes_whole_and_in_order_without_bystanders():
    models = [
        Model("end", 1, kind="Null"),
        Model("arm", 3),
        Model("lamp", None, kind="Light"),
        Model("rig", None, kind="Null"),
        Model("arm", 3),
        Model("sword", 1, kind="Mesh"),
        Model("stranger"),
    ]
    animation = read(fbx(models, {"take": [{(1, ROTATION): (RAMP, None, None)}]}))
    assert of_bones(animation, "name") == ("rig", "arm", "end", "arm_2")
    assert of_bones(animation, "parent") == (None, 0, 1, 0)


def test_takes_are_listed_and_the_first_that_turns_is_the_default():
    slide = {(0, TRANSLATION): (Curve([0, 2], [0, 1]), None, None)}
    takes = read_takes(fbx([Model("a")], {"": [], "slide": [slide], "turn": [TURN]}), "a.fbx")
    assert [take[:2] for take in takes] == [("take0", False), ("slide", False), ("turn", True)]
    assert len(checks.evaluated(takes).times_s) == 31 and len(takes[1].evaluate().times_s) == 61
    assert "no node has any keys" in refusal(takes[0].evaluate)


@pytest.mark.parametrize(
    ("layers", "said"),
    [([TURN, {}], ""), ([TURN, TURN], "keyed layers layer1"), ([{}, TURN], "the base layer")],
)
def test_layers_that_are_not_blended_are_named(layers, said):
    animation = read(fbx([Model("a")], {"take": layers}))
    assert said in texts(animation.notes) and bool(animation.notes) == bool(said)
    assert z_angles_deg(animation)[-1] == approx(90)


@pytest.mark.parametrize(
    ("flags", "properties", "said"),
    [(TCB, {}, "TCB keys of hip"), (LINEAR, {"QuaternionInterpolate": 1}, "quaternion")],
)
def test_other_interpolation_is_named_only_if_a_frame_needs_it(flags, properties, said):
    assert said in texts(read(one_curve(Curve([0, 1], [0, 9], flags), properties)).notes)
    assert not read(one_curve(Curve([0, 1 / 30], [0, 9], flags), properties)).notes


@pytest.mark.parametrize(("kind", "is_named"), [("R", True), ("C", False)])
def test_extrapolation_is_named(kind, is_named):
    beyond = record("Post-Extrapolation", children=[record("Type", ord(kind))])
    layer = {(0, ROTATION): (Curve([0, 0.5], [0, 9], records=[beyond]), None, RAMP)}
    assert ("extrapolated" in texts(read(fbx([Model("a")], {"take": [layer]})).notes)) == is_named


def test_what_is_inside_other_records_is_not_parsed():
    mesh = record("Geometry", b"?", children=[record("Vertices", packed_array(b"d", 9, b"bad"))])
    assert len(read(one_curve(RAMP, records=[mesh])).times_s) == 31


def with_values(array):
    return one_curve(RAMP._replace(records=[record("KeyValueFloat", array)]))


REFUSED = {
    "an ASCII FBX": b"; FBX 7.5.0 project file\nFBXHeaderExtension:  {\n}",
    "FBX file of version 6.1": one_curve(RAMP, version=6100),
    "form a cycle": fbx([Model("a", 1), Model("b", 0)], {"take": [TURN]}),
    "nested nodes is over the limit of 1,000": fbx(
        [Model("a", n - 1 if n else None) for n in range(1001)], {"take": [TURN]}
    ),
    "frames (300,000,001) is over the limit": one_curve(Curve([0, 1e7], [0, 1])),
    "poses (1,800,001 frames of 20 nodes)": fbx(
        [Model("a"), *[Model("b", 0)] * 19],
        {"take": [{(0, ROTATION): (Curve([0, 60_000], [0, 1]), None, None)}]},
    ),
    "over the limit of 64 MiB": with_values(packed_array(b"f", 1 << 30, zlib.compress(b""))),
    "the 2 numbers it declares": with_values(packed_array(b"f", 2, zlib.compress(bytes(1 << 20)))),
    "cannot be unpacked": with_values(packed_array(b"f", 2, b"not zlib")),
    "differ in length": with_values(np.zeros(3, np.float32)),
    "do not rise": one_curve(Curve([1, 0], [0, 1])),
    "node hip has a value that is no number": one_curve(Curve([0, 1], [0, np.inf])),
}


@pytest.mark.parametrize("said", REFUSED)
def test_refusals(said):
    message = refusal(read, REFUSED[said])
    assert message.startswith("a.fbx") and said in message


@pytest.mark.parametrize(
    "limit", ["TAKES", "SCENE_NODES", "TAKE_NODES", "KEY_BYTES", "FBX_RECORDS", "FBX_LINKS"]
)
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    assert "over the limit" in refusal(read, arm())
