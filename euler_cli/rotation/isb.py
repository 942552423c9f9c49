"""The joint angles of the International Society of Biomechanics (Wu et al., 2002 and 2005).

A joint is inverse(parent)·child in axes x forwards, y up and z right. The signs make the motion
that names an angle positive on both sides of the body. Rotation is internal, and deviation ulnar.
"""

from typing import NamedTuple

from euler_cli.rotation.axes import Axes, changes_handedness
from euler_cli.rotation.orders import Order

_ZXY, _YXY = Order("zxy", intrinsic=True), Order("yxy", intrinsic=True)


class IsbJoint(NamedTuple):
    angles: tuple[str, str, str]
    order: Order
    signs: tuple[int, ...]
    bends: int = 0
    """For a hinge, where its child swings as it flexes: 1 is forwards, and -1 backwards."""

    def mirrored(self) -> "IsbJoint":
        """The joint of the other side. A mirror between the sides reverses turns about x and y."""
        pairs = zip(self.order.axes, self.signs, strict=True)
        return self._replace(signs=tuple(sign if axis == "z" else -sign for axis, sign in pairs))


_RIGHT = {
    "hip": IsbJoint(("flexion", "adduction", "rotation"), _ZXY, (1, 1, 1)),
    "knee": IsbJoint(("flexion", "adduction", "rotation"), _ZXY, (-1, 1, 1), bends=-1),
    "ankle": IsbJoint(("dorsiflexion", "inversion", "rotation"), _ZXY, (1, 1, 1)),
    # The standard's elevation is negative. It is written positive, as clinicians give it.
    "shoulder": IsbJoint(("plane", "elevation", "rotation"), _YXY, (1, -1, 1)),
    "elbow": IsbJoint(("flexion", "adduction", "pronation"), _ZXY, (1, 1, 1), bends=1),
    "wrist": IsbJoint(("flexion", "deviation", "pronation"), _ZXY, (1, 1, 1)),
}
JOINTS = {f"right-{name}": joint for name, joint in _RIGHT.items()}
JOINTS |= {f"left-{name}": joint.mirrored() for name, joint in _RIGHT.items()}


def isb_axes(forward: int, up: int) -> Axes:
    """The standard's x, y and z, in the signed axes of a segment."""
    across = 6 - abs(forward) - abs(up)
    return forward, up, -across if changes_handedness((forward, up, across)) else across
