"""Fit a conversion to what its output format holds: refuse, or leave out and say so."""

from dataclasses import replace
from typing import TYPE_CHECKING

from euler_cli.convert.bvh_output import check_bvh_options
from euler_cli.errors import EulerError, UsageError
from euler_cli.formats.catalog import FORMATS, Need
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.options.values import ForTracks
from euler_cli.phrases import NO_NAME, counted, listed
from euler_cli.rotation.orders import QUAT_ORDERS

# The process that hands out many takes checks its options here, and must start without NumPy.
if TYPE_CHECKING:
    from euler_cli.motion.recording import Recording
    from euler_cli.tracks.track import Track

_DEFAULTS = Options()


def check_same(options: Options) -> None:
    """Refuse what has no place in a file that is to stay as it came."""
    unfit = {
        "a new joint (--joint, --isb)": options.joints,
        "the rows or columns of several parts (--merge, --stack)": options.has_parts,
        "a velocity (--velocity)": options.velocity,
        "other names (--names)": options.names,
        "the old rotations beside the new (--keep all)": options.keep == "all",
    }
    for what, asked in unfit.items():
        if asked and options.to == "same":
            raise UsageError(
                f"--to same keeps the input's columns, and has no place for {what}.",
                "Leave that option out, or give --to euler, quat, matrix or rotvec.",
            )


def check_options(name: str, options: Options) -> None:
    """Refuse the options that ask for more than the format holds."""
    holds = FORMATS[name].holds
    if holds.forms and options.to not in (*holds.forms, _DEFAULTS.to, "same"):
        raise UsageError(
            f"A .{name} file cannot hold --to {options.to}.",
            f"Give --to {' or '.join(holds.forms)}, or write CSV.",
        )
    form = holds.form_for(options.to)
    is_bare = form in holds.bare_forms
    held_orders = (holds.quat_order or options.to_quat_order, _DEFAULTS.to_quat_order)
    unfit = {
        "another order (--to-quat-order)": is_bare and options.to_quat_order not in held_orders,
        "the input's columns (--keep all)": not holds.other_columns and options.keep == "all",
        "a velocity (--velocity)": is_bare and options.velocity,
        "further angles (--diagnostics, --solution, --signs)": (
            is_bare and (options.diagnostics or options.solution != "first" or options.signs)
        ),
        "a position (--positions)": (
            is_bare and holds.position is not Need.ALWAYS and options.wants_positions
        ),
    }
    for what, asked in unfit.items():
        if asked:
            raise UsageError(
                f"A .{name} file{f' of --to {form}' * is_bare} cannot hold {what}.",
                "Leave that option out, or write CSV.",
            )


def fit(recording: "Recording", name: str, as_input: bool) -> None:
    """Give the recording the options that the format implies, or refuse it."""
    options, holds = recording.options, FORMATS[name].holds
    check_same(options)
    is_same = options.to == "same"
    if is_same and name == "bvh":
        # BVH has angles in each joint's own order anyway. Its bones cannot change their offsets.
        check_bvh_options(options)
        moves = options.changes_motion and not (options.invert or options.zero)
        options = replace(options, to="euler", positions=options.positions or moves)
    elif not (as_input or holds.other_columns):
        if is_same and len(holds.forms) != 1:
            options = _in_one_form(recording, name)
        check_options(name, options)
        form, quat_order = holds.form_for(options.to), holds.quat_order or options.to_quat_order
        options = replace(options, to=form, to_quat_order=quat_order, keep="none")
        _check_tracks_and_clock(recording, name)
        if holds.position is Need.ALWAYS:
            _check_positions(recording, name)
            options = replace(options, positions=True)
        elif is_same and form not in holds.bare_forms and _has_positions(recording):
            options = replace(options, positions=True)
    elif is_same and options.changes_motion and _has_positions(recording):
        options = replace(options, positions=True)
    recording.adopt(options)


def left_out(recording: "Recording", name: str) -> list[Note]:
    """Names the input's columns that a format without other columns drops."""
    context = recording.context
    used = {index for track in recording.tracks for index in track.columns}
    used |= {ref.column for position in context.positions for ref in position}
    if FORMATS[name].holds.clock is not Need.NEVER:
        used.update(recording.clock.indices)
    columns = enumerate(recording.table.columns)
    names = [column.name for index, column in columns if index not in used and not column.hidden]
    if not names:
        return []
    holds, options = FORMATS[name].holds, recording.options
    has_room = not options.wants_positions and options.to not in holds.bare_forms
    cure = " --positions writes a position." if has_room and _has_positions(recording) else ""
    return [Note(f"Left out {listed(names, 6)}, as the .{name} file holds no other columns.{cure}")]


def _in_one_form(recording: "Recording", name: str) -> Options:
    """--to same for a format that has one form for all tracks: the options that ask for it."""
    options, selection = recording.options, recording.selection
    tracks = [selection.read[index] for index in selection.written]
    first = tracks[0]
    forms = {(track.kind, track.units, _quat_order(track)) for track in tracks}
    if len(forms) > 1 or first.kind == "axis-angle" or any(-1 in track.signs for track in tracks):
        raise EulerError(
            f"{recording.name}: a .{name} file cannot hold its tracks as they are "
            f"({recording.read_as()}).",
            "Give --to euler or --to quat, or write CSV.",
        )
    return replace(
        options,
        to=first.kind,
        units=first.units or options.units,
        to_quat_order=FORMATS[name].holds.quat_order or _quat_order(first),
        order=tuple(ForTracks(track.name, track.order) for track in tracks if track.order),
    )


def _quat_order(track: "Track") -> str:
    in_file = "".join(letter for _, letter in sorted(zip(track.refs, "wxyz", strict=False)))
    return in_file if track.kind == "quat" and in_file in QUAT_ORDERS else _DEFAULTS.to_quat_order


def _check_tracks_and_clock(recording: "Recording", name: str) -> None:
    holds, names = FORMATS[name].holds, recording.selection.names
    if holds.one_track and len(names) > 1:
        raise EulerError(
            f"{recording.name} has {counted(len(names), 'track')}, and a .{name} file holds one.",
            f"Choose it with --track, from: {listed((each or NO_NAME for each in names), 8)}.",
        )
    if holds.clock is Need.ALWAYS:
        recording.context.required_clock(f"a .{name} file")
    elif holds.clock is Need.IF_ANY and recording.clock:
        recording.context.notes.append(recording.clock.note())


def _check_positions(recording: "Recording", name: str) -> None:
    try:
        recording.context.find_positions()
    except EulerError as error:
        if recording.options.position_columns:
            raise
        raise EulerError(
            f"{error.finding.removesuffix('.')}, and a .{name} file needs one.",
            error.remedy.replace("leave out --positions", "write CSV"),
        ) from error


def _has_positions(recording: "Recording") -> bool:
    """Whether --positions would find them. If not, other columns pass through, with a note."""
    try:
        recording.context.find_positions()
    except EulerError:
        return False
    return True
