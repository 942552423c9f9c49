"""Bind the tracks of a table to the joints of its own skeleton, or of that of --skeleton."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from euler_cli.cells.column import unique_names
from euler_cli.cells.facts import Bone, Skeleton
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.meaning import skeletons
from euler_cli.motion.skeleton import Figure
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import NO_NAME, counted, listed, printable
from euler_cli.tracks.track import Track


class Binding(NamedTuple):
    tracks: list[Track]
    """Those that were paired by their number have the names of their joints."""
    options: Options
    """With those names too, and with the vertical that the file states."""
    figure: Figure | None
    notes: list[Note]


def bind(table: Table, tracks: list[Track], options: Options) -> Binding:
    own = table.facts.skeleton
    if options.from_global and table.facts.has_local_rotations:
        raise EulerError(
            f"{table.source.name} says that its rotations are local, and not in the world.",
            "Leave out --from-global.",
        )
    if own:
        options = _with_stated_vertical(options, own)
    if options.skeleton is not None:
        return _to_given(table, tracks, options, options.skeleton)
    # A file's skeleton joins its own tracks, and not those that the user has made.
    if own and not options.columns:
        return Binding(tracks, options, _own_figure(table, own), [])
    idle = warning("--from-global did nothing: it is for the tracks of a --skeleton.")
    return Binding(tracks, options, None, [idle] if options.from_global else [])


def _own_figure(table: Table, skeleton: Skeleton) -> Figure:
    stated = {track.name for track in table.facts.tracks}
    bone_of = {bone.name: n for n, bone in enumerate(skeleton.bones) if bone.name in stated}
    columns = _channel_columns(table, skeleton)
    return Figure(skeleton, table.source.name, bone_of, columns, is_own=True)


def _to_given(table: Table, tracks: list[Track], options: Options, wanted: str) -> Binding:
    names, file = [track.name for track in tracks], table.source.name
    is_smpl = wanted.casefold() == skeletons.SMPL
    title, skeleton = _smpl_for(names, file) if is_smpl else (wanted, _from_file(wanted))
    joints = [index for index, bone in enumerate(skeleton.bones) if bone.takes_rotation]
    joint_names = [skeleton.bones[index].name for index in joints]
    spelled = _as_spelled(table, tracks, joint_names)
    pairs, is_by_number = _paired(spelled, joint_names, file, title)
    whose = f"{counted(len(pairs), 'track')} with the joints of {printable(title)}"
    notes = [Note(f"Paired {whose}, {'in order' if is_by_number else 'by name'}.")]
    renamed = dict(zip(names, joint_names if is_by_number else spelled, strict=True))
    if is_by_number:
        pairs = {name: number for number, name in enumerate(joint_names)}
        if not skeletons.are_numbered(names):
            notes = [_paired_in_spite_of_names(renamed, whose)]
    tracks = [track._replace(name=renamed[track.name]) for track in tracks]
    options = _with_new_names(options, renamed)
    bone_of = {name: joints[joint] for name, joint in pairs.items()}
    columns = _channel_columns(table, skeleton)
    figure = Figure(skeleton, title, bone_of, columns, is_own=False, names_tracks=is_by_number)
    notes += _of_the_unpaired(figure, tracks)
    moves_world = options.turn_world or options.zero_heading or len(set(options.frames)) > 1
    if is_smpl and moves_world and options.wants_positions:
        notes.append(
            Note(
                "SMPL's pelvis is not at the model's origin, so the turned position is off by a "
                "fixed shift of about that distance, which depends on the body's shape."
            )
        )
    return Binding(tracks, options, figure, notes)


def _as_spelled(table: Table, tracks: Sequence[Track], joints: Sequence[str]) -> list[str]:
    """The tracks' names. Detection tidies them, so a joint's own in the columns goes first."""
    names, known = [track.name for track in tracks], set(joints)
    for index, track in enumerate(tracks):
        spelled = skeletons.name_in_columns([table.columns[n].name for n in track.columns])
        if track.name not in known and spelled in known and spelled not in names:
            names[index] = spelled
    return names


def _from_file(path: str) -> Skeleton:
    from euler_cli.formats.skeleton_files import read_skeleton

    try:
        return read_skeleton(path)
    except EulerError as error:
        # The fault is the skeleton's, so nothing may take it for one of the recording.
        raise EulerError(f"--skeleton: {error.finding}", error.remedy) from error


def _smpl_for(tracks: Sequence[str], file: str) -> tuple[str, Skeleton]:
    """The smallest model with most of these tracks' names, or else the one with their number."""
    models = skeletons.SMPL_MODELS
    named = {
        title: len(skeletons.joints_by_name(tracks, list(joints)))
        for title, joints in models.items()
    }
    best = max(models, key=named.__getitem__)
    as_many = [title for title, joints in models.items() if len(joints) == len(tracks)]
    if not (named[best] or as_many):
        raise EulerError(
            f"{file} has {counted(len(tracks), 'track')}, but SMPL has 24 joints (22 without "
            "hands), SMPL-H 52 and SMPL-X 55.",
            "Choose the array of whole poses, with the root first, by --section.",
        )
    title = as_many[0] if as_many and named[best] < len(tracks) else best
    index_of: dict[str | None, int] = {name: n for n, name in enumerate(models[title])}
    # The lengths of the bones are licensed data, and differ from body to body.
    unknown = (math.nan,) * 3
    bones = [
        Bone(name, index_of.get(parent), unknown if parent else (0.0, 0.0, 0.0))
        for name, parent in models[title].items()
    ]
    return title, Skeleton(bones, has_offsets=False)


def _paired(
    tracks: Sequence[str], joints: Sequence[str], file: str, title: str
) -> tuple[dict[str, int], bool]:
    """The joint of each track that has one, and whether they were paired by number."""
    by_name = skeletons.joints_by_name(tracks, joints)
    if len(by_name) == len(tracks):
        return by_name, False
    # The joint1 of an array is its second, and that of a rig may be its first.
    if skeletons.are_numbered(tracks):
        by_name = {}
    by_number = {name: number for number, name in enumerate(tracks)}
    if len(tracks) == len(joints) and by_name.items() <= by_number.items():
        return by_number, True
    if by_name:
        return by_name, False
    raise EulerError(
        f"{file} has {counted(len(tracks), 'track')} ({listed(tracks, 3) or NO_NAME}) and "
        f"{printable(title)} has {counted(len(joints), 'joint')} ({listed(joints, 3)}), so they "
        "pair neither by name nor in order.",
        "Give the tracks the names of their joints, as --columns NAME=A,B,C,D does.",
    )


def _paired_in_spite_of_names(renamed: Mapping[str, str], whose: str) -> Note:
    unlike = (f"{old} with {new}" for old, new in renamed.items() if old != new)
    return warning(
        f"Paired {whose} in order, as the names differ: {listed(unlike, 4)}. Give the tracks the "
        "names of their joints to be sure, as --columns NAME=A,B,C,D does."
    )


def _of_the_unpaired(figure: Figure, tracks: Sequence[Track]) -> list[Note]:
    notes = []
    moving = {*figure.bone_of.values(), *(bone for bone, _ in figure.channel_columns)}
    resting = [
        bone.name
        for index, bone in enumerate(figure.bones)
        if index not in moving and (bone.takes_rotation or bone.channels)
    ]
    if resting:
        notes.append(Note(f"Joints without a track stay at rest: {listed(resting, 20)}."))
    if strays := [track.name or NO_NAME for track in tracks if track.name not in figure.bone_of]:
        notes.append(
            warning(
                f"{printable(figure.name)} has no joint for {listed(strays, 8)}, so the skeleton "
                "leaves that out. Give each track the name of its joint, or choose the tracks "
                "with --columns."
            )
        )
    return notes


def _channel_columns(table: Table, skeleton: Skeleton) -> dict[tuple[int, int], int]:
    """Where a BVH, or a table that was made from one, has the channels of the bones."""
    column_of = {column.name: index for index, column in enumerate(table.columns)}
    labels = {
        (index, place): skeletons.channel_column(bone.name, channel)
        for index, bone in enumerate(skeleton.bones)
        for place, channel in enumerate(bone.channels or ())
    }
    names = zip(labels, unique_names(labels.values()), strict=True)
    return {key: column_of[name] for key, name in names if name in column_of}


def _with_new_names(options: Options, renamed: Mapping[str, str]) -> Options:
    """An option may call a track by its old name, unless another now has that."""
    taken = set(renamed.values())

    def new(name: str) -> str:
        return name if name in taken else renamed.get(name, name)

    def for_new(given: Any) -> Any:
        return replace(given, pattern=new(given.pattern)) if given and given.pattern else given

    changed: dict[str, Any] = {
        name: tuple(map(for_new, getattr(options, name)))
        for name in ("order", "signs", "turn_world", "turn_body")
    }
    for name in ("joint", "isb"):
        changed[name] = tuple((joint, *map(new, ends)) for joint, *ends in getattr(options, name))
    specs = (spec.partition("=") for spec in options.position_columns)
    return replace(
        options,
        track=tuple(map(new, options.track)),
        zero_heading=for_new(options.zero_heading),
        position_columns=tuple(
            new(head) + sign + rest if sign else head for head, sign, rest in specs
        ),
        **changed,
    )


def _with_stated_vertical(options: Options, skeleton: Skeleton) -> Options:
    """--up as the file states it, told in the new axes, where a step needs it."""
    stated, is_needed = skeleton.up_axis, options.zero_heading or options.isb
    if stated is None or not is_needed or options.up or options.turn_world or options.invert:
        return options
    world = options.frames[0]
    up = world.index(stated) + 1 if stated in world else -world.index(-stated) - 1
    return options if abs(up) == abs(options.forward or 0) else replace(options, up=up)
