"""--joint and --track: add the joints, and keep only the tracks that are written."""

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.base import RowStep
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations


class AddJoints(RowStep):
    """A joint is its child as its parent sees it: R₁ᵀ·R₂, at R₁ᵀ·(p₂ - p₁)."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        is_between_locals = context.starts_local and not context.options.calibrates
        self._kinematics = context.kinematics() if is_between_locals else None

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return bool(context.selection.joints)

    def apply(self, batch: Batch) -> Batch:
        in_world = self._kinematics.to_world(batch) if self._kinematics else batch
        for parent, child in self.context.selection.joints:
            joint = _joint(in_world, parent, child)
            batch, in_world = _with_track(batch, joint), _with_track(in_world, joint)
        return batch


class KeepWritten(RowStep):
    @staticmethod
    def is_wanted(context: Context) -> bool:
        selection = context.selection
        return len(selection.written) != len(selection.read) + len(selection.joints)

    def apply(self, batch: Batch) -> Batch:
        written = self.context.selection.written
        positions = None if batch.positions is None else batch.positions[:, written]
        return batch._replace(rotations=batch.rotations.tracks(written), positions=positions)


def _joint(batch: Batch, parent: int, child: int) -> Batch:
    undo_parent = quaternions.inverse(batch.rotations.tracks([parent]).quat())
    turn = quaternions.multiply(undo_parent, batch.rotations.tracks([child]).quat())
    positions = batch.positions
    if positions is not None:
        positions = quaternions.rotate(undo_parent, positions[:, [child]] - positions[:, [parent]])
    return batch._replace(rotations=Rotations(turn), positions=positions)


def _with_track(batch: Batch, added: Batch) -> Batch:
    positions = None
    if batch.positions is not None and added.positions is not None:
        positions = np.concatenate([batch.positions, added.positions], axis=1)
    rotations = Rotations.stacked([batch.rotations, added.rotations])
    return batch._replace(rotations=rotations, positions=positions)
