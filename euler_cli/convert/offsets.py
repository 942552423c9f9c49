"""The offsets of a skeleton that is written in new axes."""

import numpy as np

from euler_cli.motion.steps.axes import in_axes
from euler_cli.motion.steps.turn import turn_quat
from euler_cli.options.options import Options
from euler_cli.rotation import quaternions


def new_offset(options: Options, offset: tuple[float, ...], is_of_root: bool) -> tuple[float, ...]:
    """A root's offset is in the world's axes, and any other in those of its parent's body."""
    world, body = options.frames
    vector = in_axes(np.array(offset)[:, None], world if is_of_root else body)
    for turn in options.turn_world if is_of_root else ():
        vector = quaternions.rotate(turn_quat(turn.value)[:, None], vector)
    return tuple(vector.ravel().tolist())
