"""List the takes of a binary FBX file, and evaluate them."""

from functools import partial

import numpy as np

from euler_cli.cells.column import unique_names
from euler_cli.errors import EulerError
from euler_cli.formats.animation.animation import Animation, Take
from euler_cli.formats.animation.fbx import transforms
from euler_cli.formats.animation.fbx.properties import Properties
from euler_cli.formats.animation.fbx.records import read_root
from euler_cli.formats.animation.fbx.sampling import LayerSampler
from euler_cli.formats.animation.fbx.scene import ROTATION, Layer, Scene, Stack
from euler_cli.formats.animation.fbx.settings import Settings, read_settings
from euler_cli.formats.animation.hierarchy import choose_rig
from euler_cli.formats.animation.poses import Transform, leaves_offset, rigid_poses
from euler_cli.formats.damage import in_our_words
from euler_cli.notes import Note, warning
from euler_cli.phrases import listed

_KIND = "FBX file"


def read_takes(data: bytes, file: str) -> list[Take]:
    """The takes in the file's order, with no key unpacked yet. `file` names it in messages."""
    with in_our_words(file, _KIND):
        root = read_root(data, file)
        scene, settings = Scene(root, file), read_settings(root)
    names = unique_names(stack.name or f"take{n}" for n, stack in enumerate(scene.stacks))
    takes = []
    for name, stack in zip(names, scene.stacks, strict=True):
        layer = _main_layer(stack)
        animates_rotation = layer is not None and bool(layer.keyed(ROTATION))
        evaluate = partial(_evaluate, scene, settings, stack._replace(name=name), file)
        takes.append(Take(name, animates_rotation, evaluate))
    return takes


def _main_layer(stack: Stack) -> Layer | None:
    """The layer that is evaluated: the first with keys for a rotation, else with any keys."""
    turning = (layer for layer in stack.layers if layer.keyed(ROTATION))
    keyed = (layer for layer in stack.layers if layer.keyed())
    return next(turning, None) or next(keyed, None)


def _evaluate(scene: Scene, settings: Settings, stack: Stack, file: str) -> Animation:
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
        rest = rigid_poses(rig, map(_rest_transform, models), 1)
        sampled = (sampler.transform(node, model) for node, model in enumerate(models))
        poses = rigid_poses(rig, sampled, len(sampler.times_s))
        return Animation(
            names=rig.names,
            parents=rig.parents,
            rest_offsets=rest.translations[..., 0],
            rest_quats_wxyz=rest.quats_wxyz[..., 0],
            times_s=sampler.times_s,
            rate_hz=settings.rate_hz,
            quats_wxyz=poses.quats_wxyz,
            translations=poses.translations,
            has_rotation_keys=np.isin(rig.sources, list(layer.keyed(ROTATION))),
            leaves_offset=leaves_offset(poses.translations, rest.translations[..., 0]),
            orders=tuple(map(transforms.rotation_order, models)),
            up_axis=settings.up_axis,
            metres_per_unit=settings.metres_per_unit,
            notes=(*settings.notes, *_layer_notes(stack, layer), *sampler.curve_notes()),
            skeleton_notes=(*sampler.pivot_notes(), *poses.notes),
        )


def _rest_transform(model: Properties) -> Transform:
    transform, _ = transforms.local_transform(model, partial(transforms.rest_vector, model))
    return transform


def _layer_notes(stack: Stack, main: Layer) -> list[Note]:
    """A warning if the take is more than its base layer."""
    others = [layer.name for layer in stack.layers if layer is not main and layer.keyed()]
    if others:
        omitted = f"without the keyed layers {listed(others, most=5)}"
    elif main is not stack.layers[0]:
        omitted = "as if it were the base layer"
    else:
        return []
    return [
        warning(
            f"Layers are not blended: {listed([main.name])} was evaluated {omitted}. Merge the "
            "layers, and export it again."
        )
    ]
