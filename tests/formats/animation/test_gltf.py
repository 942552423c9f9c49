import os

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation, Slerp

from euler_cli.formats.animation.gltf.takes import read_takes
from tests.formats.animation import checks
from tests.formats.animation.checks import (
    matrix,
    moved,
    of_bones,
    refusal,
    same_rotations,
    texts,
    z_angles_deg,
)
from tests.formats.animation.gltf_files import Gltf, about_z, arm

QUATS = np.random.default_rng(2).normal(size=(6, 4))
TURNS = Rotation.from_quat(QUATS)
TIMES = np.arange(9) / 4


def read(data, folder=None):
    return checks.evaluated(read_takes(data, "a.gltf", folder))


def turning(nodes=None, node=0, **members):
    return Gltf(nodes or [{}], **members).animate(node, "rotation", [0, 1], about_z(0, 90))


def at_every_time(*keys):
    """An animation of these rotation keys, which a second channel gives a row at all `TIMES`."""
    gltf = Gltf([{}]).animate(0, "rotation", *keys)
    return read(gltf.animate(0, "translation", TIMES, np.zeros((9, 3))).binary())


@pytest.mark.parametrize("form", [Gltf.text, Gltf.binary])
def test_a_row_for_each_key_time_of_rotations_and_translations(form):
    gltf = turning().animate(0, "translation", [0.25, 1, 2], [[0, 0, 0], [3, 0, 0], [3, 1, 0]])
    animation = read(form(gltf.animate(0, "scale", [0.6], [[1, 1, 1]])))
    assert animation.times_s.tolist() == [0, 0.25, 1, 2]
    assert z_angles_deg(animation) == approx([0, 22.5, 90, 90])
    assert animation.translations[:2, 0].tolist() == [[0, 0, 3, 3], [0, 0, 0, 1]]
    assert (animation.rate_hz, animation.skeleton.up_axis) == (None, 2)
    assert not animation.notes and "Warning" not in texts(animation.skeleton.notes)


def test_linear_keys_are_normalised_and_joined_the_short_way():
    animation = at_every_time([0, 0.75, 2], QUATS[:3] * [[1], [-1], [1]])
    assert same_rotations(checks.rotations(animation, 0), Slerp([0, 0.75, 2], TURNS[:3])(TIMES))
    assert np.linalg.norm(animation.quats_wxyz, axis=0) == approx(1)


def test_steps():
    animation = at_every_time([0.5, 1], about_z(10, 20), "STEP")
    assert z_angles_deg(animation) == approx([10] * 4 + [20] * 5)


def test_splines():
    animation = at_every_time([0, 2], QUATS, "CUBICSPLINE")
    spline = CubicHermiteSpline([0, 2], QUATS[[1, 4]], QUATS[[2, 3]])
    assert same_rotations(checks.rotations(animation, 0), Rotation.from_quat(spline(TIMES)))


@pytest.mark.parametrize(("dtype", "most"), [("int8", 127), ("int16", 32767), ("uint8", 255)])
def test_normalised_integers(dtype, most):
    gltf = Gltf([{}]).animate(0, "rotation", [0], [[0, 0, most, most]], dtype=dtype)
    animation = read(gltf.animate(0, "translation", [0], [[most, 0, 0]], dtype=dtype).text())
    assert z_angles_deg(animation) == approx([90]) and animation.translations[0, 0, 0] == 1


def test_strides_offsets_and_sparse_elements():
    gltf = Gltf([{}]).animate(0, "rotation", [0, 1, 2], about_z(0, 0, 0))
    view = gltf.view(np.c_[np.ones((3, 2)), about_z(10, 20, 30)].astype(np.float32).tobytes())
    gltf.document["bufferViews"][view]["byteStride"] = 24
    sparse = {
        "count": 1,
        "indices": {"bufferView": gltf.view(b"\1"), "componentType": 5121},
        "values": {"bufferView": gltf.view(about_z(70).astype(np.float32).tobytes())},
    }
    gltf.document["accessors"][1] |= {"bufferView": view, "byteOffset": 8, "sparse": sparse}
    assert z_angles_deg(read(gltf.binary())) == approx([10, 70, 30])


def test_world_positions_below_a_mirroring_matrix_and_an_uneven_scale():
    top = matrix([1, 2, 3], TURNS[0], [2, -1, 3])
    nodes = [
        {"matrix": top.T.ravel().tolist(), "children": [1]},
        {"translation": [1, 1, 0], "scale": [1, 2, 3], "children": [2]},
        {"translation": [0, 1, 2], "rotation": TURNS[1].as_quat().tolist(), "children": [3]},
        {"translation": [3, 1, 1]},
    ]
    animation = read(Gltf(nodes).animate(1, "rotation", range(6), QUATS).text())
    tip = matrix([0, 1, 2], TURNS[1]) @ [3, 1, 1, 1]
    expected = np.array([top @ matrix([1, 1, 0], turn, [1, 2, 3]) @ tip for turn in TURNS])
    assert checks.world_positions(animation)[3] == approx(expected[:, :3], abs=checks.TOLERANCE)
    assert same_rotations(
        Rotation.from_quat(np.roll(of_bones(animation, "rest_wxyz")[2], -1)), TURNS[1]
    )
    assert "node0, node1 is uneven" in texts(animation.skeleton.notes) and not animation.notes


def test_a_matrix_that_shears_is_named():
    sheared = [1, 0, 0, 0, 0.2, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
    gltf = turning([{"name": "slant", "matrix": sheared, "children": [1]}, {}], 1)
    assert "matrix of slant shears" in texts(read(gltf.text()).notes)


def test_joints_of_skins_and_humanoids_come_along_but_meshes_do_not():
    nodes = [{"name": "a"}, {"children": [0, 2, 3, 4, 5]}, {"name": "a"}, {"mesh": 0}, {}, {}]
    vrm = {"VRMC_vrm_animation": {"humanoid": {"humanBones": {"head": {"node": 4}}}}}
    animation = read(turning(nodes, skins=[{"joints": [2]}], extensions=vrm).text())
    assert of_bones(animation, "name") == ("node1", "a", "a_2", "head")
    assert of_bones(animation, "parent") == (None, 0, 0, 0)


def test_a_name_can_always_be_written():
    assert of_bones(read(turning([{"name": "bras\ud800é"}]).text()), "name") == ("bras?é",)


def test_a_pointer_may_name_the_target():
    gltf = turning()
    pointer = {"KHR_animation_pointer": {"pointer": "/nodes/0/rotation"}}
    channel = gltf.document["animations"][0]["channels"][0]
    channel["target"] = {"path": "pointer", "extensions": pointer}
    assert z_angles_deg(read(gltf.text())) == approx([0, 90])


def test_animations_are_listed_without_their_buffers():
    gltf = Gltf([{}]).animate(0, "weights", [0], [1])
    gltf.animate(0, "rotation", [0], about_z(5), name="nod")
    takes = read_takes(gltf.text("absent.bin"), "a.gltf", None)
    assert [take[:2] for take in takes] == [("animation0", False), ("nod", True)]
    assert "no rotation or translation" in refusal(takes[0].evaluate)
    assert "from a pipe" in refusal(takes[1].evaluate)


def test_a_side_file_in_the_folder(tmp_path):
    gltf = turning()
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "my keys.bin").write_bytes(gltf.buffer)
    assert z_angles_deg(read(gltf.text("data/my%20keys.bin"), tmp_path)) == approx([0, 90])
    (tmp_path / "cut.bin").write_bytes(gltf.buffer[:-1])
    assert "cut.bin has 39 bytes of the 40" in refusal(read, gltf.text("cut.bin"), tmp_path)


@pytest.mark.parametrize(
    ("uri", "said"),
    [
        ("../keys.bin", "not in the file's own folder"),
        ("%2e%2e%2fkeys.bin", "not in the file's own folder"),
        ("..\\keys.bin", "not in the file's own folder"),
        ("C:/keys.bin", "not in the file's own folder"),
        ("{outside}/keys.bin", "not in the file's own folder"),
        ("file://{outside}/keys.bin", "is a URL"),
        ("link.bin", "is a link out"),
        ("up/keys.bin", "is a link out"),
        ("absent.bin", "is missing"),
        ("pipe.bin", "no regular file"),
    ],
)
@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs links and named pipes")
def test_nothing_else_is_opened(tmp_path, uri, said):
    gltf, folder = turning(), tmp_path / "model"
    folder.mkdir()
    (tmp_path / "keys.bin").write_bytes(gltf.buffer)
    (folder / "link.bin").symlink_to(tmp_path / "keys.bin")
    (folder / "up").symlink_to(tmp_path)
    os.mkfifo(folder / "pipe.bin")
    assert said in refusal(read, gltf.text(uri.format(outside=tmp_path)), folder)


def edited(key, index, **members):
    gltf = turning()
    gltf.document[key][index] |= members
    return gltf.text()


def nested(depth):
    return b'{"asset": {"version": "2.0"}, "extras": ' + b"[" * depth + b"]" * depth + b"}"


REFUSED = [
    ("of version 1.0", b'{"asset": {"version": "1.0"}}'),
    ("over the limit of 64 levels", nested(64)),
    ("over the limit of 64 levels", nested(100_000)),
    ("form a cycle", turning([{"children": [1]}, {"children": [0]}]).text()),
    ("nodes[2] has two parents", turning([{"children": [2]}, {"children": [2]}, {}]).text()),
    ("nested nodes", turning([*({"children": [n + 1]} for n in range(1000)), {}]).text()),
    ("drives a node that is missing", turning(node=3).text()),
    ("nodes[0].scale is not 3 numbers", edited("nodes", 0, scale=[1, "2", 3])),
    ("nodes[0].scale is not 3 numbers", edited("nodes", 0, scale=[1, 10**400, 3])),
    ("accessors[0].count is not a count", edited("accessors", 0, count=True)),
    ("over the limit of 64 MiB", edited("accessors", 0, count=10**12, bufferView=None)),
    ("accessors[1] does not fit in bufferViews[1]", edited("accessors", 1, count=3)),
    ("differ in number", edited("accessors", 1, count=1)),
    ("meshopt", edited("bufferViews", 0, extensions={"EXT_meshopt_compression": {}})),
    ("do not rise", Gltf([{}]).animate(0, "rotation", [1, 0], about_z(0, 1)).text()),
    ("no number", Gltf([{}]).animate(0, "rotation", [0], [[0, 0, 0, 0]]).text()),
]


@pytest.mark.parametrize(("said", "data"), REFUSED, ids=[said for said, _ in REFUSED])
def test_refusals(said, data):
    message = refusal(read, data)
    assert message.startswith("a.gltf") and said in message


def test_a_static_scale_is_folded_into_the_offsets():
    animation = read(arm().binary())
    assert of_bones(animation, "offset") == ((0, 0, 0), (0, 2, 0), (1, 0, 0), (0.8, 0, 0))
    assert moved(animation) == [False, True, False, False]
