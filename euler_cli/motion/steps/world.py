"""Between a skeleton's local poses and its poses in the world."""

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.base import RowStep
from euler_cli.notes import warning


class Global(RowStep):
    """--global: every later step, and the output, has the poses in the world."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._skeleton = context.skeleton() if context.links else None
        if self._skeleton:
            return
        if context.table.facts.has_local_rotations:
            raise EulerError(
                f"{context.file} holds local rotations, but the parent of each is not known.",
                "Export it in global coordinates or as BVH, and leave out --columns.",
            )
        context.notes.append(warning("--global did nothing: it is for the skeleton of a BVH."))

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.global_

    def apply(self, batch: Batch) -> Batch:
        return self._skeleton.to_world(batch) if self._skeleton else batch


class IntoWorld(RowStep):
    """Calibration speaks of the world, so local poses go there for it, and come back after."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.skeleton = context.skeleton()

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.is_local and context.options.calibrates

    def apply(self, batch: Batch) -> Batch:
        return self.skeleton.to_world(batch)


class BackToLocal(IntoWorld):
    def apply(self, batch: Batch) -> Batch:
        return self.skeleton.to_local(batch)
