"""List the takes of a binary FBX file, and evaluate them."""

from functools import partial

import numpy as np

from euler_cli.cells.column import unique_names
from euler_cli.cells.facts import Skeleton
from euler_cli.errors import EulerError
from euler_cli.formats.animation.animation import Animation, KeyedTake, bones_at_rest
from euler_cli.formats.animation.fbx import transforms
from euler_cli.formats.animation.fbx.properties import Properties
from euler_cli.formats.animation.fbx.records import read_root
from euler_cli.formats.animation.fbx.sampling import LayerSampler
from euler_cli.formats.animation.fbx.scene import ROTATION, AnimationStack, FbxScene, Layer
from euler_cli.formats.animation.fbx.settings import Settings, read_settings
from euler_cli.formats.animation.hierarchy import Rig, choose_rig, rig_at_rest
from euler_cli.formats.animation.poses import Transform, rigid_poses
from euler_cli.formats.damage import in_our_words
from euler_cli.notes import Note, warning
from euler_cli.phrases import listed

_KIND = "FBX file"
_UNIT_NAMES = {0.1: "millimetres", 1.0: "centimetres", 2.54: "inches", 100.0: "metres"}


def read_takes(data: bytes, file: str) -> list[KeyedTake]:
    """The takes in the file's order, with no key unpacked yet. `file` names it in messages."""
    with in_our_words(file, _KIND):
        root = read_root(data, file)
        scene, settings = FbxScene(root, file), read_settings(root)
    names = unique_names(stack.name or f"take{n}" for n, stack in enumerate(scene.stacks))
    takes = []
    for name, stack in zip(names, scene.stacks, strict=True):
        layer = _main_layer(stack)
        animates_rotation = layer is not None and bool(layer.keyed(ROTATION))
        evaluate = partial(_evaluate, scene, settings, stack._replace(name=name), file)
        takes.append(KeyedTake(name, animates_rotation, evaluate))
    return takes


def read_skeleton(data: bytes, file: str) -> Skeleton:
    """The skeleton of the first take that turns anything, or else that of all the joints."""
    with in_our_words(file, _KIND), np.errstate(all="ignore"):
        root = read_root(data, file)
        scene = FbxScene(root, file)
        layers = filter(None, map(_main_layer, scene.stacks))
        animated = next((layer.keyed() for layer in layers if layer.keyed(ROTATION)), set())
        return _skeleton(scene, read_settings(root), rig_at_rest(scene.nodes, animated, file))


def _skeleton(scene: FbxScene, settings: Settings, rig: Rig) -> Skeleton:
    models = [scene.properties(source) for source in rig.sources]
    rest = rigid_poses(rig, map(_rest_transform, models), 1)
    bones = [
        bone._replace(order=str(transforms.rotation_order(model).twin))
        for bone, model in zip(bones_at_rest(rig, rest), models, strict=True)
    ]
    notes = rest.notes
    if centimetres := settings.centimetres_per_unit:
        unit = _UNIT_NAMES.get(centimetres, f"units of {centimetres:g} cm")
        notes = [*notes, Note(f"The skeleton's lengths are in {unit}.")]
    return Skeleton(bones, up_axis=settings.up_axis, notes=notes)


def _main_layer(stack: AnimationStack) -> Layer | None:
    """The layer that is evaluated: the first with keys for a rotation, else with any keys."""
    turning = (layer for layer in stack.layers if layer.keyed(ROTATION))
    keyed = (layer for layer in stack.layers if layer.keyed())
    return next(turning, None) or next(keyed, None)


def _evaluate(scene: FbxScene, settings: Settings, stack: AnimationStack, file: str) -> Animation:
    place = f"{file}, take {listed([stack.name])}"
    layer = _main_layer(stack)
    if layer is None:
        raise EulerError(
            f"{place}: no node has any keys.",
            "Choose another take with --section, or bake the animation and export it again.",
        )
    # Damaged numbers overflow in silence, and are refused once the poses are known.
    with in_our_words(file, _KIND), np.errstate(all="ignore"):
        rig = choose_rig(scene.nodes, layer.keyed(), place)
        models = [scene.properties(source) for source in rig.sources]
        sampler = LayerSampler(layer, rig, settings, place)
        sampled = (sampler.transform(node, model) for node, model in enumerate(models))
        poses = rigid_poses(rig, sampled, len(sampler.times_s))
        skeleton = _skeleton(scene, settings, rig)
        of_skeleton = dict.fromkeys([*skeleton.notes, *sampler.pivot_notes(), *poses.notes])
        notes = [*settings.notes, *_layer_notes(stack, layer), *sampler.curve_notes()]
        return Animation(
            skeleton._replace(notes=list(of_skeleton)),
            sampler.times_s,
            settings.rate_hz,
            poses.quats_wxyz,
            poses.translations,
            [*notes, *_constraint_notes(scene, rig)],
        )


def _rest_transform(model: Properties) -> Transform:
    transform, _ = transforms.local_transform(model, partial(transforms.rest_vector, model))
    return transform


def _constraint_notes(scene: FbxScene, rig: Rig) -> list[Note]:
    constrained = scene.constrained()
    nodes = [node for node, source in enumerate(rig.sources) if source in constrained]
    if not nodes:
        return []
    return [
        warning(
            f"The constraints on {rig.list_names(nodes)} were not evaluated, only the keys. Bake "
            "the animation, and export it again without constraints."
        )
    ]


def _layer_notes(stack: AnimationStack, main: Layer) -> list[Note]:
    """A warning if the take is more than its base layer."""
    others = [layer.name for layer in stack.layers if layer is not main and layer.keyed()]
    if others:
        omitted = f"without the keyed layers {listed(others, most=5)}"
    elif main is not stack.layers[0]:
        omitted = "as if it were the base layer"
    elif not main.has_full_weight:
        omitted = "at full weight, which the file does not give it"
    else:
        return []
    return [
        warning(
            f"Layers are not blended: {listed([main.name])} was evaluated {omitted}. Merge the "
            "layers, and export it again."
        )
    ]
