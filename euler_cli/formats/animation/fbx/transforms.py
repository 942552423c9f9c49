"""Reduce the chain of an FBX model's transform to a translation, a rotation and a scale.

The chain is T · RotationOffset · RotationPivot · Pre · R · Post⁻¹ · RotationPivot⁻¹ ·
ScalingOffset · ScalingPivot · S · ScalingPivot⁻¹.
"""

from collections.abc import Callable

import numpy as np

from euler_cli.formats.animation.fbx.properties import Properties
from euler_cli.formats.animation.fbx.scene import ROTATION, SCALING, TRANSLATION
from euler_cli.formats.animation.poses import Inheritance, Transform
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Floats

_XYZ = Order("xyz", intrinsic=False)
_ORDERS = {
    number: Order(axes, intrinsic=False)
    for number, axes in enumerate(["xyz", "xzy", "yzx", "yxz", "zxy", "zyx"])
}
_INHERITANCE = {0: Inheritance.BY_AXIS, 1: Inheritance.WHOLE, 2: Inheritance.COMPENSATED}

Vectors = Callable[[str], Floats]
"""Gives the (3, rows or 1) values of the property of that name."""


def rest_vector(model: Properties, name: str) -> Floats:
    return model.vector(name, 1.0 if name == SCALING else 0.0)


def rotation_order(model: Properties) -> Order:
    number = model.integer("RotationOrder", 0) if _is_rotation_active(model) else 0
    return _ORDERS.get(number, _XYZ)


def has_spherical_order(model: Properties) -> bool:
    """Whether its order is the seventh, "spheric XYZ", which is no order of Euler angles."""
    return _is_rotation_active(model) and model.integer("RotationOrder", 0) not in _ORDERS


def local_transform(model: Properties, vectors: Vectors) -> tuple[Transform, Floats]:
    """The model's transform, and the part of its translation that is due to its pivots."""
    quat, scale = _rotation(model, vectors), vectors(SCALING)
    rotation_pivot, scaling_pivot = vectors("RotationPivot"), vectors("ScalingPivot")
    from_pivot = vectors("ScalingOffset") + (1 - scale) * scaling_pivot - rotation_pivot
    shift = vectors("RotationOffset") + rotation_pivot
    if from_pivot.any():
        rows = max(quat.shape[1], from_pivot.shape[1])
        shift = shift + quaternions.rotate(np.broadcast_to(quat, (4, rows)), from_pivot)
    inheritance = _INHERITANCE.get(model.integer("InheritType", 0), Inheritance.WHOLE)
    return Transform(vectors(TRANSLATION) + shift, quat, scale, inheritance), shift


def _rotation(model: Properties, vectors: Vectors) -> Floats:
    quat = _quat_of(vectors(ROTATION), rotation_order(model))
    if not _is_rotation_active(model):
        return quat
    before_deg, after_deg = vectors("PreRotation"), vectors("PostRotation")
    if before_deg.any():
        quat = quaternions.multiply(_quat_of(before_deg, _XYZ), quat)
    if after_deg.any():
        quat = quaternions.multiply(quat, quaternions.inverse(_quat_of(after_deg, _XYZ)))
    return quat


def _is_rotation_active(model: Properties) -> bool:
    """Whether its order and its pre- and post-rotations apply."""
    return model.integer("RotationActive", 0) != 0


def _quat_of(xyz_deg: Floats, order: Order) -> Floats:
    """The rotation of angles that are listed as x, y, z, whatever their order."""
    return Rotations.from_euler(np.radians(xyz_deg[list(order.indices)]), order).quat()
