"""Warn of what passes through in the old frame, beside rotations that are now in a new one."""

from euler_cli.cells.column import Ref
from euler_cli.convert.columns import Arrangement
from euler_cli.motion.positions import spelled
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import NO_NAME, listed
from euler_cli.rotation.axes import UNCHANGED
from euler_cli.timing.columns import is_time_or_frame
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find.positions import named_positions, position_of


def frame_notes(recording: Recording, arrangement: Arrangement) -> list[Note]:
    """Must be called before the stream starts, as it may look at the first rows."""
    options, passing = recording.options, arrangement.needed
    notes = []
    if changes := _changing_rotations(options):
        written = set(recording.selection.names)
        tracks = [
            track.name or NO_NAME
            for track in recording.tracks
            if track.name not in written and passing >= set(track.columns)
        ]
        if tracks:
            notes.append(
                warning(
                    f"{changes[0]} did not change {listed(tracks, 4)}, whose columns pass through "
                    "in the old frame. Leave out --track to change them too, or use --keep time."
                )
            )
    if changes := _changing_positions(options):
        notes += _of_old_frame(recording, arrangement, changes[0])
    elif options.resample and (left := _positions_left(recording, arrangement)):
        notes.append(
            warning(
                f"--resample repeats the positions in {left} from the row before. "
                f"{_cure(options)} interpolates a track's position."
            )
        )
    return notes


def _of_old_frame(recording: Recording, arrangement: Arrangement, option: str) -> list[Note]:
    table, options = recording.table, recording.options
    if left := _positions_left(recording, arrangement):
        return [
            warning(
                f"{option} did not change the positions in {left}, which stay in the old frame. "
                f"{_cure(options)} changes a track's position too."
            )
        ]
    packed_rest = _packed_rest(arrangement)
    others = [index for index in arrangement.kept if not is_time_or_frame(table.columns[index])]
    if len(others) + len(packed_rest) < 3 or options.wants_positions:
        return []
    if table.facts.has_header and not packed_rest:
        return [Note(f"{option} changed the rotations alone; other columns are as they were.")]
    return [
        warning(
            f"{option} changed the rotations alone. If other columns are a position, it stays in "
            "the old frame, and --position-columns A,B,C changes it too."
        )
    ]


def _positions_left(recording: Recording, arrangement: Arrangement) -> str:
    """The positions that pass through as they are, listed for a message."""
    table, tracks = recording.table, recording.tracks
    kept, packed_rest = set(arrangement.kept), _packed_rest(arrangement)
    named = named_positions(table, tracks, Evidence(table))
    positions = [position.refs for position in named]
    positions += [position_of(track, tracks, named) for track in tracks]
    left = [
        spelled(refs, table)
        for refs in dict.fromkeys(positions)
        if refs and (refs[0].column in kept or refs[0] in packed_rest)
    ]
    return listed(left, 3, "; ")


def _packed_rest(arrangement: Arrangement) -> set[Ref]:
    return {origin for origin in arrangement.origins if isinstance(origin, Ref)}


def _cure(options: Options) -> str:
    return "--position-columns" if options.wants_positions else "--positions"


def _changing_rotations(options: Options) -> list[str]:
    asked = {
        "--body-axes": options.body_axes,
        "--turn-body": options.turn_body,
        "--calibrate": options.calibrate,
    }
    moving = [option for option in _changing_positions(options) if option != "--zero"]
    return [*moving, *(option for option, value in asked.items() if value)]


def _changing_positions(options: Options) -> list[str]:
    """The options given that --positions would apply to positions."""
    asked = {
        "--invert": options.invert,
        "--world-axes" if options.world_axes else "--axes": options.frames[0] != UNCHANGED,
        "--turn-world": options.turn_world,
        "--zero-heading": options.zero_heading,
        "--zero": options.zero,
    }
    return [option for option, value in asked.items() if value]
