"""--invert: the pose of the world as the body sees it."""

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.base import RowStep
from euler_cli.rotation.algebra import quaternions


class Invert(RowStep):
    """R becomes Rᵀ, and a position p becomes -Rᵀ·p."""

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.invert

    def apply(self, batch: Batch) -> Batch:
        inverse, positions = batch.rotations.inverse(), batch.positions
        if positions is not None:
            positions = -quaternions.rotate(inverse.quat(), positions)
        return batch._replace(rotations=inverse, positions=positions)
