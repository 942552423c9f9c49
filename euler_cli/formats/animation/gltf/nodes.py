"""The nodes of a glTF: their tree, and their transforms at rest."""

import numpy as np

from euler_cli.formats.animation import limits
from euler_cli.formats.animation.gltf.document import JsonObject
from euler_cli.formats.animation.hierarchy import Role, SceneNode
from euler_cli.formats.animation.poses import Transform
from euler_cli.formats.damage import DamageError
from euler_cli.meaning.fit import are_orthonormal
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats

_IDENTITY: list[float] = np.eye(4).ravel().tolist()


def read_nodes(root: JsonObject, file: str) -> list[SceneNode]:
    limits.check_count(root.length("nodes"), limits.SCENE_NODES, file, "nodes")
    entries = root.children("nodes")
    parents, bones = _parents(entries), _humanoid_bones(root)
    joints = set(bones)
    for skin in root.children("skins"):
        joints.update(skin.indices("joints", len(entries)))
    return [
        SceneNode(
            entry.text("name", "") or bones.get(index, f"node{index}"),
            parents.get(index),
            Role.JOINT if index in joints else _role_of_other(entry),
        )
        for index, entry in enumerate(entries)
    ]


def rest_transform(node: JsonObject) -> Transform:
    matrix = _matrix(node)
    # Some writers add an idle matrix to a node that has the three parts.
    if (matrix != np.eye(4)).any():
        return _decompose(matrix)
    return Transform(
        node.numbers("translation", [0, 0, 0])[:, None],
        unit_wxyz(node.numbers("rotation", [0, 0, 0, 1])[:, None]),
        node.numbers("scale", [1, 1, 1])[:, None],
    )


def is_sheared(node: JsonObject) -> bool:
    """Whether it has a matrix that is no T·R·S, which the standard forbids."""
    axes, _ = _axes_and_scale(_matrix(node))
    return not are_orthonormal(axes[None])[0]


def unit_wxyz(quats_xyzw: Floats) -> Floats:
    return quaternions.normalized(quats_xyzw[[3, 0, 1, 2]])


def _parents(entries: list[JsonObject]) -> dict[int, int]:
    parents: dict[int, int] = {}
    for index, entry in enumerate(entries):
        for child in entry.indices("children", len(entries)):
            if parents.setdefault(child, index) != index:
                raise DamageError(f"{entries[child]} has two parents")
    return parents


def _humanoid_bones(root: JsonObject) -> dict[int, str]:
    """The nodes that a VRMA gives the part of a human bone, each with that bone's name."""
    humanoid = root.child("extensions").child("VRMC_vrm_animation").child("humanoid")
    bones = humanoid.child("humanBones")
    names = filter(str.isprintable, bones.member_names())
    return {bones.child(name).count("node"): name for name in names}


def _role_of_other(node: JsonObject) -> Role:
    is_light = "KHR_lights_punctual" in node.child("extensions")
    return Role.OBJECT if is_light or "mesh" in node or "camera" in node else Role.EMPTY


def _matrix(node: JsonObject) -> Floats:
    """A node's 4x4 matrix, which the file lists by columns."""
    return node.numbers("matrix", _IDENTITY).reshape(4, 4).T


def _decompose(matrix: Floats) -> Transform:
    axes, scale = _axes_and_scale(matrix)
    return Transform(matrix[:3, 3:], quaternions.from_matrix(axes[:, :, None]), scale[:, None])


def _axes_and_scale(matrix: Floats) -> tuple[Floats, Floats]:
    """The matrix's three columns at unit length, and their lengths. A mirror goes to x."""
    scale = quaternions.length(matrix[:3, :3])
    if np.linalg.det(matrix[:3, :3]) < 0:
        scale[0] = -scale[0]
    # An axis that is scaled to nothing has no direction of its own.
    return np.divide(matrix[:3, :3], scale, out=np.eye(3), where=scale != 0), scale
