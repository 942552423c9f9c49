"""The steps that change the motion, a file each, and the order in which they apply."""

from euler_cli.motion.context import Context
from euler_cli.motion.steps.axes import ChangeAxes
from euler_cli.motion.steps.base import Step
from euler_cli.motion.steps.fill_gaps import FillGaps
from euler_cli.motion.steps.invert import Invert
from euler_cli.motion.steps.joints import AddJoints
from euler_cli.motion.steps.lowpass import Filter
from euler_cli.motion.steps.zero import Zero

# Up to AddJoints a batch holds the tracks that are read; after it, those that are written.
STEPS: tuple[type[Step], ...] = (
    Invert,
    ChangeAxes,
    AddJoints,
    Zero,
    FillGaps,
    Filter,
)


def steps_for(context: Context) -> list[Step]:
    return [kind(context) for kind in STEPS if kind.is_wanted(context)]
