"""--positions: choose the columns of each track's position, and read them."""

from collections.abc import Sequence

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, UsageError
from euler_cli.meaning.skeletons import OF_THE_ROOT, POSITION_CHANNELS, channel_column
from euler_cli.motion.selection import find_track
from euler_cli.motion.skeleton import Figure
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import NO_NAME, counted, listed, printable, shortened
from euler_cli.rotation.types import Bools, Floats
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find.explicit import column_refs
from euler_cli.tracks.find.positions import Position, named_positions, position_of
from euler_cli.tracks.track import Track
from euler_cli.tracks.wording import spelled

_OPTION = "--position-columns"


def positions_of(
    table: Table,
    tracks: Sequence[Track],
    read: Sequence[Track],
    figure: Figure | None,
    options: Options,
) -> tuple[list[tuple[Ref, ...]], list[Note]]:
    """The x, y and z of each track in `read`, and the notes that name them."""
    evidence = Evidence(table)
    named = [] if figure and figure.is_own else named_positions(table, tracks, evidence)
    by_track = {track.name: position_of(track, tracks, named) for track in tracks}
    if figure and not figure.is_own:
        by_track |= _of_joints(table, figure, named, by_track)
    by_track |= dict(_given(spec, tracks, evidence) for spec in options.position_columns)
    lacking = [track.name or NO_NAME for track in read if not by_track[track.name]]
    # The bones of a skeleton have their offsets instead.
    lacking = [] if figure else lacking
    used = {ref for refs in by_track.values() for ref in refs}
    spare = [position.refs for position in named if used.isdisjoint(position.refs)]
    if len(lacking) == len(read) or (lacking and spare and not options.position_columns):
        raise _cannot_tell(table, lacking, spare, len(tracks) > 1)
    taken = [by_track[track.name] for track in read]
    notes = []
    if shown := [spelled(refs, table) for refs in taken if refs]:
        notes.append(Note(f"Positions: {listed(shown, 4, '; ')}."))
    if lacking:
        notes.append(Note(f"No position for {listed(lacking, 6)}."))
    if figure and not figure.skeleton.has_offsets and (options.global_ or options.joints):
        notes.append(
            Note(
                f"The lengths of the bones of {figure.name} are not known, so no joint's position "
                "was worked out. Give --skeleton a file of that body."
            )
        )
    return taken, notes


def _of_joints(
    table: Table, figure: Figure, named: Sequence[Position], found: dict[str, tuple[Ref, ...]]
) -> dict[str, tuple[Ref, ...]]:
    """The positions that are named as a BVH's channels are, and a root's that names no owner."""
    column_of = {column.name: index for index, column in enumerate(table.columns)}
    positions = {}
    for track, bone in figure.bone_of.items():
        names = [channel_column(figure.bones[bone].name, name) for name in POSITION_CHANNELS]
        if all(name in column_of for name in names):
            positions[track] = tuple(Ref(column_of[name]) for name in names)
    inner, used = figure.below_tracks(), {*found.values(), *positions.values()}
    tops = [track for track, bone in figure.bone_of.items() if bone not in inner]
    free = [refs for refs, owner in named if set(owner) <= OF_THE_ROOT and refs not in used]
    if len(tops) == len(free) == 1 and not found[tops[0]]:
        positions.setdefault(tops[0], free[0])
    return positions


def read_positions(
    cells: Cells,
    table: Table,
    tracks: Sequence[Track],
    figure: Figure | None,
    columns: Sequence[tuple[Ref, ...]],
    is_untracked: Bools,
    stops_at_invalid: bool,
) -> Floats:
    """(3, tracks, rows), with NaN in all three where any is missing."""
    positions = np.full((3, len(tracks), cells.rows), np.nan)
    for index, (track, refs) in enumerate(zip(tracks, columns, strict=True)):
        if not refs and figure and track.name in figure.bone_of:
            offset = figure.bones[figure.bone_of[track.name]].offset
            positions[:, index] = np.array(offset)[:, None]
        for axis, ref in enumerate(refs):
            positions[axis, index] = cells.values(ref)
            unreadable = cells.numbers(ref).unreadable
            if unreadable is not None and stops_at_invalid:
                raise _no_number(cells, table, ref, int(np.argmax(unreadable)))
    # Trackers that write a fixed value for a lost rotation write it for the position too.
    is_filler = is_untracked & (positions[0] == positions[1]) & (positions[1] == positions[2])
    positions[:, is_filler | ~np.isfinite(positions).all(axis=0)] = np.nan
    positions[..., list(cells.broken)] = np.nan
    return positions


def _given(spec: str, tracks: Sequence[Track], evidence: Evidence) -> tuple[str, tuple[Ref, ...]]:
    names, table = [track.name for track in tracks], evidence.table
    pattern, equals, columns = spec.partition("=")
    if not equals or any(column.name == spec.split(",")[0] for column in table.columns):
        if len(tracks) > 1:
            raise EulerError(
                f"{table.source.name} has {counted(len(tracks), 'track')}, and {_OPTION} {spec} "
                "does not say whose position it is.",
                f"Put the track first: {_OPTION} {printable(names[0])}={spec}",
            )
        pattern, columns = names[0], spec
    refs = tuple(column_refs(columns, evidence, _OPTION))
    if len(set(refs)) != 3 or len(refs) != 3:
        raise UsageError(
            f"{_OPTION} {spec} gives {counted(len(set(refs)), 'number')}.",
            "Give three: x, y and z.",
        )
    if any(ref in track.refs for track in tracks for ref in refs):
        raise UsageError(f"{_OPTION} {spec} names part of a rotation.", "Give other columns.")
    return names[find_track(pattern, names, table.source.name, _OPTION)], refs


def _cannot_tell(
    table: Table, lacking: list[str], spare: list[tuple[Ref, ...]], has_several: bool
) -> EulerError:
    whose = f" of {listed(lacking, 4)}" if has_several else ""
    choices = listed((spelled(refs, table) for refs in spare), 4, "; ")
    return EulerError(
        f"{table.source.name}: nothing says which columns are the position{whose}.",
        f"Name them with {_OPTION} {'TRACK=' if has_several else ''}A,B,C"
        + (f". These look like positions: {choices}." if spare else ", or leave out --positions."),
    )


def _no_number(cells: Cells, table: Table, ref: Ref, row: int) -> EulerError:
    cell = shortened(str(cells.arrays[ref.column][row].as_py()))
    column = printable(table.columns[ref.column].name)
    return EulerError(
        f"{table.source.name} {cells.place(row)}, column {column}: {cell!r} is no position.",
        "Correct it, or use --on-invalid gap to blank such positions.",
    )
