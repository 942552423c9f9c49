"""--calibrate: the still pose becomes the identity, in the world's axes."""

from collections.abc import Iterator

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.motion.steps.heading import HeadingTurn
from euler_cli.motion.steps.trial_pose import still_pose
from euler_cli.motion.steps.turn import with_body_turned
from euler_cli.notes import Note
from euler_cli.rotation.algebra import quaternions

_TAKEN_TO_FACE_X = Note(
    "The subject is taken to face x in the still pose. Otherwise the joints' axes are askew, and "
    "--zero-heading TRACK=AXIS mends that."
)


class Calibrate(HistoryStep):
    """A sensor S strapped on a segment G reads S = G·M, for some fixed mounting M.

    In the still pose G is the identity, so M is the mean S̄ there, and G = S·S̄⁻¹ on every row.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        options = context.options
        self.needs_times = options.needs_seconds
        self._still = still_pose(context, "--calibrate")
        # A separate trial has not been through --zero-heading, as the recording's own rows have.
        self._heading = (
            HeadingTurn(context) if options.still_from and options.zero_heading else None
        )
        if options.joint and not options.zero_heading:
            context.notes.append(_TAKEN_TO_FACE_X)

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.calibrate

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        for batch, still, keys in self._still.hold(batches):
            if heading := self._heading:
                tracks = slice(None) if heading.base is None else [heading.base]
                still = quaternions.multiply(heading.turn(still[:, tracks], keys[tracks]), still)
            if self.context.rest_poses is None:
                self.context.rest_poses = still[..., 0]
            yield with_body_turned(batch, quaternions.inverse(still))
