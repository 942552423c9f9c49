"""--axes, --world-axes and --body-axes: the same poses, told in other axes."""

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.base import RowStep
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.axes import Axes
from euler_cli.rotation.types import Floats


class ChangeAxes(RowStep):
    """R becomes W·R·Bᵀ and a position W·p, where the rows of W and B are the new axes."""

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.changes_axes

    def apply(self, batch: Batch) -> Batch:
        world, body = self.options.frames
        if world == body or not self.context.starts_local:
            return _reframed(batch, world, body)
        # The world of a joint below the root is its parent's body.
        figure, read = self.context.figure, self.context.selection.read
        assert figure is not None
        inner = figure.below_tracks()
        is_root = np.array([[figure.bone_of.get(track.name) not in inner] for track in read])
        roots, others = _reframed(batch, world, body), _reframed(batch, body, body)
        matrices = np.where(is_root, roots.rotations.matrix(), others.rotations.matrix())
        positions = None
        if roots.positions is not None and others.positions is not None:
            positions = np.where(is_root, roots.positions, others.positions)
        return batch._replace(rotations=Rotations(matrices), positions=positions)


def _reframed(batch: Batch, world: Axes, body: Axes) -> Batch:
    positions = None if batch.positions is None else in_axes(batch.positions, world)
    return batch._replace(rotations=batch.rotations.reframed(world, body), positions=positions)


def in_axes(vectors: Floats, axes: Axes) -> Floats:
    """(3, ...) vectors in the new axes. Components only move and change sign."""
    return np.stack([np.sign(axis) * vectors[abs(axis) - 1] for axis in axes])
