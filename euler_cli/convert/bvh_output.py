"""What a BVH can hold, and what becomes of its skeleton under new axes."""

from typing import TYPE_CHECKING, cast

import numpy as np

from euler_cli.errors import EulerError, UsageError
from euler_cli.motion.steps.axes import in_axes
from euler_cli.motion.steps.turn import turn_quat
from euler_cli.options.options import Options
from euler_cli.phrases import listed
from euler_cli.rotation.algebra import quaternions

if TYPE_CHECKING:
    from euler_cli.formats.bvh.reader import BvhTable
    from euler_cli.motion.recording import Recording


def check_bvh_options(options: Options) -> None:
    orders = [given.value for given in options.order if given.value]
    repeating = next((order for order in orders if order.repeats), None)
    heading = options.zero_heading
    turns_some = any(turn.pattern is not None for turn in options.turn_world)
    unfit = {
        "radians (--units rad)": options.units != "deg",
        f"a repeated axis (--order {repeating})": repeating,
        f"anything but Euler angles (--to {options.to})": options.to != "euler",
        "two solutions (--solution both)": options.solution == "both",
        "negated angles (--signs)": options.negates_angles,
        "rotations in the world (--global)": options.global_,
        "a joint outside its skeleton (--joint, --isb)": options.joints,
        "bones that are turned on their own (--turn-body, --calibrate, --turn-world with a glob, "
        "--zero-heading with no track)": (
            options.turn_body
            or options.calibrate
            or turns_some
            or (heading and heading.pattern is None)
        ),
        "bones that change their offsets (--positions with --invert or --zero)": (
            options.wants_positions and (options.invert or options.zero)
        ),
        "extra columns (--diagnostics, --velocity)": options.diagnostics or options.velocity,
        "other names (--names)": options.names,
        "other channels (--keep, --columns, --position-columns)": (
            options.keep != "others" or options.columns or options.position_columns
        ),
        "some joints changed and others not (--track with new axes or --resample)": (
            options.track and (moves_skeleton(options) or options.resample)
        ),
    }
    for what, asked in unfit.items():
        if asked:
            raise UsageError(f"BVH cannot hold {what}.", "Leave that option out, or write CSV.")
    if moves_skeleton(options) and not options.positions:
        raise UsageError(
            "BVH cannot hold new axes or a turned world while its offsets and positions keep the "
            "old.",
            "Add --positions, which changes them too.",
        )


def moves_skeleton(options: Options) -> bool:
    return bool(options.changes_axes or options.turn_world or options.zero_heading)


def check_skeleton(recording: "Recording") -> None:
    """Channels that belong to no whole pose pass through, so they could not follow new axes."""
    joints = cast("BvhTable", recording.table).hierarchy.joints
    odd = [joint.name for joint in joints if joint.channels and not joint.is_whole_pose]
    if odd and moves_skeleton(recording.options):
        raise EulerError(
            f"{recording.name}: the channels of {listed(odd, 4)} are no whole rotation or "
            "position, so they cannot follow the new axes.",
            "Export it with three rotation channels for each joint and no scale, or write CSV.",
        )


def new_offset(options: Options, offset: tuple[float, ...], is_of_root: bool) -> tuple[float, ...]:
    """A root's offset is in the world's axes, and any other in those of its parent's body."""
    world, body = options.frames
    vector = in_axes(np.array(offset)[:, None], world if is_of_root else body)
    for turn in options.turn_world if is_of_root else ():
        vector = quaternions.rotate(turn_quat(turn.value)[:, None], vector)
    return tuple(vector.ravel().tolist())
