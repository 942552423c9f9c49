"""Between the local poses of a skeleton's tracks and their poses in the world."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from euler_cli.cells.facts import Bone
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.skeleton import Figure
from euler_cli.phrases import printable
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.types import Floats


class _WorldPose(NamedTuple):
    """(4, rows) and (3, rows). A constant one may have a single row."""

    quat: Floats
    position: Floats | None

    def place_of(self, offset: Floats | None) -> Floats | None:
        """Where a point that is given in its own axes lies."""
        if self.position is None or offset is None:
            return None
        return self.position + quaternions.rotate(self.quat, offset)


class Kinematics:
    """`tracks` names the first tracks of each batch, and must have all that lie above any of them.

    A track that is no part of the skeleton stays as it is.
    """

    def __init__(
        self, figure: Figure, bones: Sequence[Bone], tracks: Sequence[str], file: str
    ) -> None:
        self._bones = bones
        self._track_of = {
            figure.bone_of[name]: track
            for track, name in enumerate(tracks)
            if name in figure.bone_of
        }
        self._needed = sorted(figure.with_ancestors(self._track_of))
        moving = {bone for bone, _ in figure.channel_columns} - self._track_of.keys()
        if obstacles := moving.intersection(self._needed):
            obstacle = min(obstacles)
            hidden = next(n for n in self._track_of if obstacle in figure.with_ancestors([n]))
            raise EulerError(
                f"{file}: the pose of {printable(bones[hidden].name)} in the world cannot be "
                f"worked out, as the joint {printable(bones[obstacle].name)} above it lacks some "
                "rotation channels.",
                "Export it with all three for every joint, or choose others with --track.",
            )

    def to_world(self, batch: Batch) -> Batch:
        """Down from the root, G = G_parent·L, at p_parent + G_parent·p."""
        quat, positions = _copied(batch)
        for _, track, parent in self._with_parents(quat, positions):
            if positions is not None:
                positions[:, track] = parent.place_of(positions[:, track])
            quat[:, track] = quaternions.multiply(parent.quat, quat[:, track])
        return batch._replace(rotations=Rotations(quat), positions=positions)

    def to_local(self, batch: Batch) -> Batch:
        """The reverse of `to_world`."""
        quat, positions = _copied(batch)
        for _, track, parent in self._with_parents(batch.rotations.quat(), batch.positions):
            undo_parent = quaternions.inverse(parent.quat)
            if positions is not None and parent.position is not None:
                reach = positions[:, track] - parent.position
                positions[:, track] = quaternions.rotate(undo_parent, reach)
            quat[:, track] = quaternions.multiply(undo_parent, quat[:, track])
        return batch._replace(rotations=Rotations(quat), positions=positions)

    def placed(self, batch: Batch, tracks: Collection[int]) -> Batch:
        """Of poses in the world, put these tracks where their offsets lead."""
        quat, positions = _copied(batch)
        for bone, track, parent in self._with_parents(quat, positions):
            if positions is not None and track in tracks:
                positions[:, track] = parent.place_of(np.array(bone.offset)[:, None])
        return batch._replace(positions=positions)

    def _with_parents(
        self, quat: Floats, positions: Floats | None
    ) -> Iterator[tuple[Bone, int, _WorldPose]]:
        """Each driven bone below a root, from the top down, with its track and its parent's pose.

        The arrays must hold a track's pose in the world by the time that the next is asked for.
        """
        in_world: dict[int, _WorldPose] = {}
        for index in self._needed:
            bone, track = self._bones[index], self._track_of.get(index)
            parent = None if bone.parent is None else in_world[bone.parent]
            if track is None:
                in_world[index] = _at_rest(bone, parent)
                continue
            if parent is not None:
                yield bone, track, parent
            position = None if positions is None else positions[:, track]
            in_world[index] = _WorldPose(quat[:, track], position)


def _at_rest(bone: Bone, parent: _WorldPose | None) -> _WorldPose:
    quat, offset = np.array(bone.rest_wxyz)[:, None], np.array(bone.offset)[:, None]
    if parent is None:
        return _WorldPose(quat, offset)
    return _WorldPose(quaternions.multiply(parent.quat, quat), parent.place_of(offset))


def _copied(batch: Batch) -> tuple[Floats, Floats | None]:
    positions = batch.positions
    return batch.rotations.quat().copy(), None if positions is None else positions.copy()
