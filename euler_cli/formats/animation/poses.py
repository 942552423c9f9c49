"""Make rigid poses of transforms that also scale, so that every node keeps its place in the world.

A node's *stretch* is the matrix A that is left of its world transform once its position and its
rotation G are taken out. A child at t then lies at G·(A·t) from it, so A·t is a rigid translation.
"""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from euler_cli.cells.facts import Bone
from euler_cli.formats.animation.hierarchy import Rig
from euler_cli.formats.damage import DamageError
from euler_cli.notes import Note, warning
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Bools, Floats

# Keys are single floats, and exporters leave noise of several units in their last place.
_NOISE = 1e-4
_NO_STRETCH = np.eye(3)[:, :, None]


class Inheritance(Enum):
    """How a node takes on the scale of its parent."""

    WHOLE = auto()
    """Along the parent's axes, as in a product of matrices."""
    BY_AXIS = auto()
    """Along its own axes."""
    COMPENSATED = auto()
    """Only what the parent itself inherited."""


class Transform(NamedTuple):
    """A node's T·R·S. The last axis of each array has all the rows, or one if it is constant."""

    translation: Floats
    quat_wxyz: Floats
    scale: Floats
    inheritance: Inheritance = Inheritance.WHOLE


class RigidPoses(NamedTuple):
    quats_wxyz: Floats
    """(4, nodes, rows)."""
    translations: Floats
    """(3, nodes, rows)."""
    notes: list[Note]
    """Name the scales that these cannot hold."""


class _ScaleMatrices(NamedTuple):
    """Two (3, 3, rows or 1) matrices: without the node's own scale, and with it."""

    inherited: Floats
    whole: Floats


def rigid_poses(rig: Rig, transforms: Iterable[Transform], rows: int) -> RigidPoses:
    """Fold the scales into the translations. Takes one transform for each node of the rig."""
    quats = np.empty((4, len(rig.names), rows))
    translations = np.empty((3, len(rig.names), rows))
    last_child = {parent: child for child, parent in enumerate(rig.parents)}
    stretches: dict[int | None, _ScaleMatrices] = {None: _ScaleMatrices(_NO_STRETCH, _NO_STRETCH)}
    changing, distorting = [], []
    for node, (parent, transform) in enumerate(zip(rig.parents, transforms, strict=True)):
        # A stretch is larger than a pose, so it is dropped once no child needs it.
        above = stretches.pop(parent) if last_child[parent] == node else stretches[parent]
        quats[:, node] = transform.quat_wxyz
        translations[:, node] = _product(above.whole, transform.translation[:, None])[:, 0]
        _check_finite(rig.names[node], quats[:, node], translations[:, node], transform.scale)
        if node in last_child:
            inherited = _inherited(above, transform)
            stretches[node] = _ScaleMatrices(inherited, inherited * transform.scale[None])
        if varies(transform.scale):
            changing.append(node)
        if not _is_even(transform.scale):
            distorting.append(node)
    return RigidPoses(quats, translations, _scale_notes(rig, changing, distorting))


def varies(vectors: Floats) -> bool:
    """Whether (3, rows) vectors change by more than noise."""
    return bool(np.ptp(vectors, axis=1).max() > _NOISE * np.abs(vectors).max())


def leaves_offset(translations: Floats, bones: Sequence[Bone]) -> Bools:
    """For each node, whether it ever strays from its rest offset by more than noise."""
    rest_offsets = np.array([bone.offset for bone in bones]).T
    above = translations.max(axis=2) - rest_offsets
    below = rest_offsets - translations.min(axis=2)
    farthest = np.maximum(above, below).max(axis=0)
    # An offset of zero has noise too, which goes by the size of its neighbours.
    lengths = quaternions.length(rest_offsets)
    strays: Bools = farthest > _NOISE * np.maximum(lengths, np.median(lengths))
    return strays


def _inherited(above: _ScaleMatrices, transform: Transform) -> Floats:
    """The stretch that a node has from its parent, in its own axes."""
    if transform.inheritance is Inheritance.COMPENSATED:
        return above.inherited
    is_alike_on_all_axes = (above.whole == above.whole[0, 0] * _NO_STRETCH).all()
    if transform.inheritance is Inheritance.BY_AXIS or is_alike_on_all_axes:
        return above.whole
    rotation = quaternions.to_matrix(transform.quat_wxyz)
    return _product(rotation.swapaxes(0, 1), _product(above.whole, rotation))


def _product(left: Floats, right: Floats) -> Floats:
    """The matrix product on each row."""
    product: Floats = np.einsum("ij...,jk...->ik...", left, right)
    return product


def _is_even(scale: Floats) -> bool:
    """Whether the scale neither mirrors nor differs between the axes."""
    return bool((np.ptp(scale, axis=0) <= _NOISE * scale.min(axis=0)).all())


def _check_finite(name: str, *arrays: Floats) -> None:
    if not all(np.isfinite(array).all() for array in arrays):
        raise DamageError(f"the pose of the node {name} has a value that is no number")


def _scale_notes(rig: Rig, changing: list[int], distorting: list[int]) -> list[Note]:
    notes = []
    if changing:
        notes.append(
            warning(
                f"The scale of {rig.list_names(changing)} is animated, which a BVH cannot hold. "
                "It shows only in the positions of the joints below."
            )
        )
    if distorting:
        notes.append(
            warning(
                f"The scale of {rig.list_names(distorting)} is uneven or mirrors, which a BVH "
                "cannot hold. Positions allow for it, but rotations leave it out."
            )
        )
    return notes
