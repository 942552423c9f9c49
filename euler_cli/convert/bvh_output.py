"""Refuse what a BVH cannot hold, and give it the positions that it needs."""

from dataclasses import replace
from typing import TYPE_CHECKING

from euler_cli.cells.facts import Bone
from euler_cli.errors import EulerError, UsageError
from euler_cli.meaning.skeletons import POSITION_CHANNELS
from euler_cli.options.options import Options
from euler_cli.phrases import listed

if TYPE_CHECKING:
    from euler_cli.motion.recording import Recording


def check_bvh_options(options: Options) -> None:
    orders = [given.value for given in options.order if given.value]
    repeating = next((order for order in orders if order.repeats), None)
    heading = options.zero_heading
    turns_some = any(turn.pattern is not None for turn in options.turn_world)
    unfit = {
        "radians (--units rad)": options.units != "deg",
        f"a repeated axis (--order {repeating})": repeating,
        f"anything but Euler angles (--to {options.to})": options.to not in ("euler", "same"),
        "two solutions (--solution both)": options.solution == "both",
        "negated angles (--signs)": options.negates_angles,
        "rotations in the world (--global)": options.global_,
        "a joint outside its skeleton (--joint, --isb)": options.joints,
        "bones that are turned on their own (--turn-body, --turn-world with a glob, "
        "--zero-heading with no track)": (
            options.turn_body or turns_some or (heading and heading.pattern is None)
        ),
        "bones that change their offsets (--positions with --invert or --zero)": (
            options.wants_positions and (options.invert or options.zero)
        ),
        "a new rest pose and another zero at once (--calibrate with --invert or --zero)": (
            options.calibrate and (options.invert or options.zero)
        ),
        "extra columns (--diagnostics, --velocity)": options.diagnostics or options.velocity,
        "other names (--names)": options.names,
        "other channels (--keep, --columns, --position-columns)": (
            options.keep != "others"
            or ((options.columns or options.position_columns) and not options.skeleton)
        ),
        "some joints changed and others not (--track with new axes, --calibrate or --resample)": (
            options.track and (_changes_bones(options) or options.resample)
        ),
    }
    for what, asked in unfit.items():
        if asked:
            raise UsageError(f"BVH cannot hold {what}.", "Leave that option out, or write CSV.")
    if _moves_world(options) and not (options.wants_positions or options.to == "same"):
        raise UsageError(
            "BVH cannot hold new axes or a turned world while its offsets and positions keep the "
            "old.",
            "Add --positions, which changes them too.",
        )


def with_needed_positions(options: Options) -> Options:
    """The options with --positions, where positions that passed through would be wrong.

    A root would stutter between the old frames, and a joint's position is in its parent's axes.
    """
    is_needed = options.resample or options.calibrate or options.from_global
    can_follow = not (options.invert or options.zero)
    return replace(options, positions=True) if is_needed and can_follow else options


def check_skeleton(recording: "Recording") -> None:
    figure, file = recording.context.figure, recording.name
    if figure is None:
        raise EulerError(
            f"{file} has no skeleton, so it cannot be written as BVH.",
            "Give one with --skeleton FILE, of a BVH, FBX or glTF with the same joints.",
        )
    if not figure.skeleton.has_offsets:
        raise EulerError(
            f"A BVH needs the lengths of the bones, and those of {figure.name} are licensed data.",
            "Give --skeleton a BVH, FBX or glTF file of that body.",
        )
    if not (figure.is_own and figure.skeleton.lines):
        if recording.groups:
            raise EulerError(
                f"{file} has a row for each body, and a BVH needs a row for each frame.",
                "Add --merge, which gives each body columns of its own.",
            )
        if not figure.bone_of.keys() <= set(recording.selection.names):
            raise UsageError(
                "BVH cannot hold some joints and not others (--track).",
                "Leave that option out, or write CSV.",
            )
    # Channels that belong to no whole pose pass through, so they could not follow.
    moving, driven = {bone for bone, _ in figure.channel_columns}, set(figure.bone_of.values())
    odd = [
        bone.name
        for index, bone in enumerate(figure.bones)
        if index in moving and not (index in driven and _is_whole_pose(bone))
    ]
    if odd and _changes_bones(recording.options):
        raise EulerError(
            f"{file}: the channels of {listed(odd, 4)} are no whole rotation or position, so they "
            "cannot follow the new axes.",
            "Export it with three rotation channels for each joint and no scale, or write CSV.",
        )


def _is_whole_pose(bone: Bone) -> bool:
    """Whether its channels are a rotation, perhaps a position, and nothing else."""
    others = sorted(name for name in bone.channels or () if "rotation" not in name)
    return bone.takes_rotation and others in ([], list(POSITION_CHANNELS))


def _moves_world(options: Options) -> bool:
    return bool(options.changes_axes or options.turn_world or options.zero_heading)


def _changes_bones(options: Options) -> bool:
    return _moves_world(options) or options.calibrate
