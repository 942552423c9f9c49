"""What the readers of FBX and glTF hand over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from euler_cli.errors import EulerError
from euler_cli.notes import Note
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Bools, Floats


@dataclass(frozen=True, eq=False)
class Animation:
    """One take: a tree of rigid nodes, and the pose of each in its parent's axes on every row.

    Scales and pivots are folded into the translations. So in the world, a node is turned by
    G = G_parent·q, and stands exactly at p = p_parent + G_parent·t.
    """

    names: tuple[str, ...]
    """Unique, and depth first: each node is followed by all that hang from it."""
    parents: tuple[int | None, ...]
    """Indices of earlier nodes; None for a root, of which there may be several."""
    rest_offsets: Floats
    """(3, nodes): the translations when no take plays."""
    rest_quats_wxyz: Floats
    """(4, nodes): the rotations when no take plays."""
    times_s: Floats
    """(rows,), rising, on the file's own clock, which need not start at zero."""
    rate_hz: float | None
    """None if the rows are key times, which need not be even."""
    quats_wxyz: Floats
    """(4, nodes, rows), of unit length."""
    translations: Floats
    """(3, nodes, rows)."""
    has_rotation_keys: Bools
    """(nodes,). The others keep one rotation throughout."""
    leaves_offset: Bools
    """(nodes,): whether its translation ever differs from its rest offset."""
    orders: tuple[Order | None, ...]
    """The order of each node's own Euler curves; None where the file keys quaternions."""
    up_axis: str | None
    """Such as "y" or "-z"; None if the file does not say."""
    metres_per_unit: float | None
    notes: tuple[Note, ...]
    """What was not evaluated exactly."""
    skeleton_notes: tuple[Note, ...]
    """What a rigid skeleton cannot hold. Local rotations are right in spite of these."""


class Take(NamedTuple):
    name: str
    """Unique in its file."""
    animates_rotation: bool
    evaluate: Callable[[], Animation]
    """Unpacks and samples the keys, anew at each call. Raises `EulerError`."""


def default_take(takes: Sequence[Take], file: str) -> Take:
    """The first take that animates a rotation, as exporters often put an empty one before it."""
    for take in takes:
        if take.animates_rotation:
            return take
    raise EulerError(
        f"{file} has no animation of a rotation.",
        "Export it again with its animation included, and baked if constraints drive it.",
    )
