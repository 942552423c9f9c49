"""The order in which the steps apply."""

from euler_cli.motion.context import Context
from euler_cli.motion.steps.anatomy import IntoIsbAxes
from euler_cli.motion.steps.axes import ChangeAxes
from euler_cli.motion.steps.base import Step
from euler_cli.motion.steps.between import Between
from euler_cli.motion.steps.calibrate import Calibrate
from euler_cli.motion.steps.despike import Despike
from euler_cli.motion.steps.even_times import EvenTimes
from euler_cli.motion.steps.fill_gaps import FillGaps
from euler_cli.motion.steps.heading import ZeroHeading
from euler_cli.motion.steps.invert import Invert
from euler_cli.motion.steps.joints import AddJoints, KeepWritten
from euler_cli.motion.steps.lowpass import Filter
from euler_cli.motion.steps.pick_groups import PickGroups
from euler_cli.motion.steps.resample import Resample
from euler_cli.motion.steps.turn import Turn
from euler_cli.motion.steps.velocity import Velocity
from euler_cli.motion.steps.world import BackToLocal, Global, IntoWorld, PlaceJoints
from euler_cli.motion.steps.zero import Zero

# Up to KeepWritten a batch starts with the tracks that are read; then it has those to be written.
STEPS: tuple[type[Step], ...] = (
    PickGroups,
    Despike,
    EvenTimes,
    Global,
    Invert,
    PlaceJoints,
    ChangeAxes,
    IntoWorld,
    Turn,
    ZeroHeading,
    Calibrate,
    AddJoints,
    BackToLocal,
    KeepWritten,
    IntoIsbAxes,
    Zero,
    FillGaps,
    Filter,
    Resample,
    Velocity,
    Between,
)


def steps_for(context: Context) -> list[Step]:
    return [kind(context) for kind in STEPS if kind.is_wanted(context)]
