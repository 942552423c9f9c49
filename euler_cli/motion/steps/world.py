"""Between a skeleton's local poses and its poses in the world."""

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.kinematics import Kinematics
from euler_cli.motion.steps.base import RowStep
from euler_cli.notes import warning


class Global(RowStep):
    """--global: every later step, and the output, has the poses in the world."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._kinematics = None
        if context.figure:
            self._kinematics = context.kinematics(context.figure.bones)
        elif context.table.facts.has_local_rotations:
            raise EulerError(
                f"{context.file} holds local rotations, but the parent of each is not known.",
                "Give --skeleton FILE, or export it in global coordinates and leave out --columns.",
            )
        else:
            context.notes.append(
                warning("--global did nothing: it is for a skeleton, as in BVH or by --skeleton.")
            )

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.global_ and not context.options.from_global

    def apply(self, batch: Batch) -> Batch:
        return self._kinematics.to_world(batch) if self._kinematics else batch


class PlaceJoints(RowStep):
    """--from-global: the joints without position columns get their places in the world."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        assert context.figure is not None
        self._kinematics = context.kinematics(context.figure.bones)
        self._tracks = {track for track, refs in enumerate(context.positions) if not refs}

    @staticmethod
    def is_wanted(context: Context) -> bool:
        options = context.options
        return bool(context.figure) and options.from_global and options.wants_positions

    def apply(self, batch: Batch) -> Batch:
        return self._kinematics.placed(batch, self._tracks)


class IntoWorld(RowStep):
    """Calibration speaks of the world, so local poses go there for it, and come back after."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._kinematics = context.kinematics()

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.starts_local and context.options.calibrates

    def apply(self, batch: Batch) -> Batch:
        return self._kinematics.to_world(batch)


class BackToLocal(RowStep):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._as_read = context.kinematics()
        self._calibrated: Kinematics | None = None

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.is_local and (context.options.calibrates or context.options.from_global)

    def apply(self, batch: Batch) -> Batch:
        # The rest pose of --calibrate is known only once a batch has passed that step.
        if self.options.calibrate and self._calibrated is None:
            self._calibrated = self.context.kinematics(self.context.final_bones())
        return (self._calibrated or self._as_read).to_local(batch)
