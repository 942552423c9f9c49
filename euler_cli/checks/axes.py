"""Check for what stays in the old axes, beside rotations that are now in new ones."""

from collections.abc import Collection, Iterator, Sequence

from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.meaning import vocabulary
from euler_cli.meaning.names import words
from euler_cli.meaning.skeletons import look_like_smpl
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import NO_NAME, listed
from euler_cli.rotation.axes import UNCHANGED
from euler_cli.timing.columns import is_time_or_frame
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find.positions import named_positions, named_velocities, position_of
from euler_cli.tracks.track import Track
from euler_cli.tracks.wording import column_list, spelled


class AxesCheck:
    """Judges what `passes` through: whole columns, and numbers that shared a cell with a rotation.

    `tracks` are all of the file's, and `written` names those that are converted.
    """

    def __init__(
        self,
        table: Table,
        tracks: Sequence[Track],
        written: Collection[str],
        options: Options,
        passes: Collection[object],
    ) -> None:
        self._table = table
        self._tracks = tracks
        self._written = written
        self._options = options
        self._evidence = Evidence(table)
        self._columns = {each for each in passes if isinstance(each, int)}
        self._numbers = {each for each in passes if isinstance(each, Ref)}

    def notes(self) -> Iterator[Note]:
        """Must be called before the stream starts, as it may look at the first rows."""
        options = self._options
        if not options.changes_motion:
            return
        if changes := _changing_rotations(options):
            yield from self._other_tracks(changes[0])
        if options.changes_axes:
            yield from self._copies()
        if changes := _changing_positions(options):
            yield from self._positions(changes[0])
        elif options.resample and (left := self._positions_left()):
            yield warning(
                f"--resample repeats the positions in {left} from the row before. "
                f"{_cure(options)} interpolates a track's position."
            )
        if options.wants_positions and (options.frames[0] != UNCHANGED or options.turn_world):
            yield from self._velocities()

    def _other_tracks(self, option: str) -> Iterator[Note]:
        passing = self._columns | {ref.column for ref in self._numbers}
        names = [
            track.name or NO_NAME
            for track in self._tracks
            if track.name not in self._written and passing >= set(track.columns)
        ]
        if names:
            yield warning(
                f"{option} did not change {listed(names, 4)}, whose columns pass through "
                "in the old frame. Leave out --track to change them too, or use --keep time."
            )

    def _copies(self) -> Iterator[Note]:
        """Warn of a rotation that the file gives in a second form, which is no track."""
        labels = self._table.labels()
        others = self._columns - {column for track in self._tracks for column in track.columns}
        said = {index: words(labels[index]) for index in sorted(others)}
        copies = [
            index
            for index, its in said.items()
            if its & vocabulary.IN_AXES and not its & (vocabulary.DERIVED | vocabulary.CONVENTION)
        ]
        if sum(self._evidence.size_of(index) or 0 for index in copies) >= 3:
            yield warning(
                f"The rotation in {column_list(self._table, copies)} passes through in the old "
                "axes. --keep time leaves it out."
            )

    def _velocities(self) -> Iterator[Note]:
        if left := self._passing(named_velocities(self._table, self._evidence)):
            yield warning(
                f"The positions are in the new axes, but the velocity in {left} passes through in "
                "the old ones. --keep time leaves it out."
            )

    def _positions(self, option: str) -> Iterator[Note]:
        table, options = self._table, self._options
        others = [index for index in self._columns if not is_time_or_frame(table.columns[index])]
        if left := self._positions_left():
            yield warning(
                f"{option} did not change the positions in {left}, which stay in the old frame. "
                f"{_cure(options)} changes a track's position too."
            )
        elif len(others) + len(self._numbers) < 3 or options.wants_positions:
            return
        elif table.facts.has_header and not self._numbers:
            yield Note(f"{option} changed the rotations alone; other columns are as they were.")
        else:
            yield warning(
                f"{option} changed the rotations alone. If other columns are a position, it stays "
                "in the old frame, and --position-columns A,B,C changes it too."
            )

    def _positions_left(self) -> str:
        named = named_positions(self._table, self._tracks, self._evidence)
        of_tracks = [position_of(track, self._tracks, named) for track in self._tracks]
        return self._passing([*(position.refs for position in named), *of_tracks])

    def _passing(self, vectors: Sequence[tuple[Ref, ...]]) -> str:
        """Those of the vectors that pass through, listed for a message."""
        left = [
            spelled(refs, self._table)
            for refs in dict.fromkeys(vectors)
            if refs and (refs[0].column in self._columns or refs[0] in self._numbers)
        ]
        return listed(left, 3, "; ")


def local_as_world(table: Table, tracks: Sequence[Track], options: Options) -> list[Note]:
    """Warn where local rotations without a skeleton meet an option that speaks of the world."""
    if not options.changes_motion:
        return []
    if not (options.joints or options.calibrates or len(set(options.frames)) > 1):
        return []
    are_vectors = all(track.kind == "rotvec" for track in tracks)
    if table.facts.has_local_rotations:
        finding = "The file says that its rotations are local"
        remedy = "Export it in global coordinates, or give --skeleton FILE."
    elif are_vectors and look_like_smpl([track.name for track in tracks]):
        finding, remedy = "These look like the poses of SMPL", "Add --skeleton smpl."
    else:
        return []
    taken = "each relative to its parent, but they were taken as rotations in the world"
    return [warning(f"{finding}, {taken}. {remedy}")]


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
