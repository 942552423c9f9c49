"""--calibrate: the still pose becomes the identity, in the world's axes."""

from collections.abc import Iterator

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.motion.steps.still_window import StillPose
from euler_cli.motion.steps.turn import with_body_turned
from euler_cli.rotation.algebra import quaternions


class Calibrate(HistoryStep):
    """A sensor S strapped on a segment G reads S = G·M, for some fixed mounting M.

    In the still pose G is the identity, so M is the mean S̄ there, and G = S·S̄⁻¹ on every row.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.needs_times = context.options.needs_seconds
        self._still = StillPose(context, "--calibrate")

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.calibrate

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        for batch, still, _ in self._still.hold(batches):
            yield with_body_turned(batch, quaternions.inverse(still))
