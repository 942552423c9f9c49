"""What the readers of FBX and glTF hand over."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from euler_cli.cells.facts import Bone, Skeleton
from euler_cli.formats.animation.hierarchy import Rig
from euler_cli.formats.animation.poses import RigidPoses
from euler_cli.notes import Note
from euler_cli.rotation.types import Floats


class Animation(NamedTuple):
    """One take: a skeleton, and the pose of each bone in its parent's axes on every row.

    Scales and pivots are folded into the translations. So in the world, a bone is turned by
    G = G_parent·q, and stands exactly at p = p_parent + G_parent·t.
    """

    skeleton: Skeleton
    times_s: Floats
    """(rows,), rising, on the file's own clock, which need not start at zero."""
    rate_hz: float | None
    """None if the rows are key times, which need not be even."""
    quats_wxyz: Floats
    """(4, bones, rows), of unit length."""
    translations: Floats
    """(3, bones, rows)."""
    notes: Sequence[Note]
    """What was not evaluated exactly."""
    has_curved_keys: bool = False
    """The rows are key times, and between them something steps or follows a spline."""


class KeyedTake(NamedTuple):
    name: str
    """Unique in its file."""
    animates_rotation: bool
    evaluate: Callable[[], Animation]
    """Unpacks and samples the keys, anew at each call. Raises `EulerError`."""


def bones_at_rest(rig: Rig, rest: RigidPoses) -> list[Bone]:
    """The nodes of a rig, given the one row of poses that they have when no take plays."""
    offsets, quats = rest.translations[..., 0].T.tolist(), rest.quats_wxyz[..., 0].T.tolist()
    return [
        Bone(name, parent, tuple(offset), tuple(quat))
        for name, parent, offset, quat in zip(rig.names, rig.parents, offsets, quats, strict=True)
    ]
