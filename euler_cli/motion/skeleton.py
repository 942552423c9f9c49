"""Tracks whose poses are each relative to a parent, as in BVH, and their poses in the world."""

from collections.abc import Mapping, Sequence

from euler_cli.cells.facts import Link
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.phrases import printable
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations


class Skeleton:
    """Needs every ancestor of its tracks, each before its children."""

    def __init__(self, names: Sequence[str], links: Mapping[str, Link], file: str) -> None:
        for name in names:
            if obstacle := links[name].obstacle:
                raise EulerError(
                    f"{file}: the pose of {printable(name)} in the world cannot be worked out, as "
                    f"the joint {printable(obstacle)} above it lacks some rotation channels.",
                    "Export it with all three for every joint, or choose others with --track.",
                )
        index_of = {name: index for index, name in enumerate(names)}
        parents = (links[name].parent for name in names)
        self._pairs = [
            (index_of[parent], child) for child, parent in enumerate(parents) if parent is not None
        ]

    def to_world(self, batch: Batch) -> Batch:
        """Down from the root, G = G_parent·L, at p_parent + G_parent·p."""
        quat = batch.rotations.quat().copy()
        positions = None if batch.positions is None else batch.positions.copy()
        for parent, child in self._pairs:
            if positions is not None:
                reach = quaternions.rotate(quat[:, parent], positions[:, child])
                positions[:, child] = positions[:, parent] + reach
            quat[:, child] = quaternions.multiply(quat[:, parent], quat[:, child])
        return batch._replace(rotations=Rotations(quat), positions=positions)

    def to_local(self, batch: Batch) -> Batch:
        """The reverse of `to_world`. Children go first, while their parents are in the world."""
        quat = batch.rotations.quat().copy()
        positions = None if batch.positions is None else batch.positions.copy()
        for parent, child in reversed(self._pairs):
            undo_parent = quaternions.inverse(quat[:, parent])
            if positions is not None:
                reach = positions[:, child] - positions[:, parent]
                positions[:, child] = quaternions.rotate(undo_parent, reach)
            quat[:, child] = quaternions.multiply(undo_parent, quat[:, child])
        return batch._replace(rotations=Rotations(quat), positions=positions)
