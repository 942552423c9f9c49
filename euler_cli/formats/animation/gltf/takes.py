"""List the animations of a glTF, GLB or VRMA file, and evaluate them."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from euler_cli.cells.column import unique_names
from euler_cli.cells.facts import Skeleton
from euler_cli.errors import EulerError
from euler_cli.formats.animation import limits
from euler_cli.formats.animation.animation import Animation, KeyedTake, bones_at_rest
from euler_cli.formats.animation.gltf import channels
from euler_cli.formats.animation.gltf.accessors import Accessors
from euler_cli.formats.animation.gltf.buffers import Buffers
from euler_cli.formats.animation.gltf.channels import ROTATION, SCALE, TRANSLATION, Target
from euler_cli.formats.animation.gltf.document import JsonObject, read_document
from euler_cli.formats.animation.gltf.nodes import is_sheared, read_nodes, rest_transform
from euler_cli.formats.animation.hierarchy import Rig, SceneNode, choose_rig, rig_at_rest
from euler_cli.formats.animation.poses import RigidPoses, Transform, rigid_poses, varies
from euler_cli.formats.damage import in_our_words
from euler_cli.notes import Note, warning
from euler_cli.phrases import listed
from euler_cli.rotation.types import Floats

_KIND = "glTF file"
# The standard fixes both.
_Y_UP = 2
_IN_METRES = Note("The skeleton's lengths are in metres.")

_Samplers = dict[Target, JsonObject]


class _GltfScene(NamedTuple):
    file: str
    root: JsonObject
    nodes: list[SceneNode]
    buffers: Buffers


def read_takes(data: bytes, file: str, folder: Path | None) -> list[KeyedTake]:
    """The animations in the file's order, with no buffer read yet.

    `file` names it in messages. Side files are looked for in `folder`, which is None in a pipe.
    """
    with in_our_words(file, _KIND):
        document = read_document(data, file)
        root = document.root
        scene = _GltfScene(file, root, read_nodes(root, file), Buffers(document, file, folder))
        limits.check_count(root.length("animations"), limits.TAKES, file, "animations")
        animations = root.children("animations")
        labels = (entry.text("name", "") or f"animation{n}" for n, entry in enumerate(animations))
        takes = []
        for name, animation in zip(unique_names(labels), animations, strict=True):
            samplers = channels.read_channels(animation, len(scene.nodes))
            evaluate = partial(_evaluate, scene, name, samplers)
            takes.append(KeyedTake(name, _animates_rotation(samplers), evaluate))
        return takes


def read_skeleton(data: bytes, file: str) -> Skeleton:
    """The skeleton of the first animation that turns anything, or else that of all the joints."""
    with in_our_words(file, _KIND), np.errstate(all="ignore"):
        root = read_document(data, file).root
        nodes = read_nodes(root, file)
        takes = (channels.read_channels(each, len(nodes)) for each in root.children("animations"))
        turning = next((take for take in takes if _animates_rotation(take)), {})
        rig = rig_at_rest(nodes, {target.node for target in turning}, file)
        at_rest = (rest_transform(root.item("nodes", source)) for source in rig.sources)
        rest = rigid_poses(rig, at_rest, 1)
        return _skeleton(rig, rest, rest.notes)


def _animates_rotation(samplers: _Samplers) -> bool:
    return any(target.part == ROTATION for target in samplers)


def _skeleton(rig: Rig, rest: RigidPoses, notes: list[Note]) -> Skeleton:
    return Skeleton(bones_at_rest(rig, rest), up_axis=_Y_UP, notes=[*notes, _IN_METRES])


def _evaluate(scene: _GltfScene, name: str, samplers: _Samplers) -> Animation:
    place = f"{scene.file}, animation {listed([name])}"
    # Damaged numbers overflow in silence, and are refused once the poses are known.
    with in_our_words(scene.file, _KIND), np.errstate(all="ignore"):
        rig = choose_rig(scene.nodes, {target.node for target in samplers}, place)
        accessors = Accessors(scene.root, scene.buffers, place)
        times_s = _row_times(samplers, accessors, len(rig.names), place)
        entries = [scene.root.item("nodes", source) for source in rig.sources]
        at_rest = [rest_transform(entry) for entry in entries]
        rest = rigid_poses(rig, at_rest, 1)
        sampled = map(partial(_transform, samplers, accessors, times_s), rig.sources, at_rest)
        poses = rigid_poses(rig, sampled, len(times_s))
        return Animation(
            _skeleton(rig, rest, poses.notes),
            times_s,
            None,
            poses.quats_wxyz,
            poses.translations,
            _shear_notes(rig, entries),
            has_curved_keys=_has_curved_keys(rig, samplers, poses),
        )


def _has_curved_keys(rig: Rig, samplers: _Samplers, poses: RigidPoses) -> bool:
    """Whether anything steps or follows a spline. Exporters give steps to what never moves, too."""
    node_of = {source: node for node, source in enumerate(rig.sources)}
    values = {ROTATION: poses.quats_wxyz, TRANSLATION: poses.translations}
    return any(
        not channels.is_linear(sampler) and varies(values[part][:, node_of[source]])
        for (source, part), sampler in samplers.items()
        if part in values
    )


def _row_times(samplers: _Samplers, accessors: Accessors, nodes: int, place: str) -> Floats:
    """Each distinct key time of the rotations and translations."""
    # Most channels share their times, which then need reading only once.
    timing = {
        sampler.count("input"): sampler
        for target, sampler in samplers.items()
        if target.part != SCALE
    }
    if not timing:
        raise EulerError(
            f"{place}: it animates no rotation or translation.",
            "Choose another animation with --section.",
        )
    times_s: Floats = np.empty(0)
    for sampler in timing.values():
        times_s = np.union1d(times_s, channels.read_key_times(sampler, accessors))
        limits.check_rows(len(times_s), nodes, place)
    return times_s


def _transform(
    samplers: _Samplers, accessors: Accessors, times_s: Floats, node: int, rest: Transform
) -> Transform:
    """A node's transform on every row. The parts without a channel stay at rest."""

    def sampled(part: str, at_rest: Floats) -> Floats:
        sampler = samplers.get(Target(node, part))
        return at_rest if sampler is None else channels.sample(sampler, part, accessors, times_s)

    return Transform(
        sampled(TRANSLATION, rest.translation),
        sampled(ROTATION, rest.quat_wxyz),
        sampled(SCALE, rest.scale),
    )


def _shear_notes(rig: Rig, entries: list[JsonObject]) -> list[Note]:
    sheared = [node for node, entry in enumerate(entries) if is_sheared(entry)]
    if not sheared:
        return []
    return [
        warning(
            f"The matrix of {rig.list_names(sheared)} shears, so a rotation near it was used. "
            "Apply the transform, and export it again."
        )
    ]
