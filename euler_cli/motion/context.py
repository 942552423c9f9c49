"""What every step may know about the recording that it works on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from euler_cli.cells.column import Ref
from euler_cli.cells.facts import Bone
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.groups import Groups
from euler_cli.motion.kinematics import Kinematics
from euler_cli.motion.positions import positions_of
from euler_cli.motion.selection import Selection
from euler_cli.motion.skeleton import Figure, with_new_rest, with_world_turned
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import printable
from euler_cli.rotation.types import Floats
from euler_cli.timing.clock import Clock
from euler_cli.tracks.track import Track


class StillTrial(NamedTuple):
    """What the trial of --still-from shows."""

    name: str
    tracks: list[str]
    groups: list[str]
    """Where its rows are not grouped, one empty name."""
    quat: Floats
    """(4, groups, tracks): the mean poses in the world; NaN where there was no tracked row."""
    spread_rad: Floats
    """(groups, tracks): the RMS angle between the rows and their mean."""
    notes: list[Note]


@dataclass(repr=False, eq=False)
class Context:
    """What the steps of one recording share."""

    table: Table
    options: Options
    tracks: list[Track]
    """All the tracks of the file, whether or not they are read."""
    selection: Selection
    groups: Groups | None
    figure: Figure | None
    """The skeleton in which the tracks hang, if there is one."""
    notes: list[Note] = field(default_factory=list)
    """What the steps have to say. A step may add to it until its stream ends."""
    writes_times: bool = False
    """The output has each row's time in seconds, whether or not a step needs it."""
    still_trial: StillTrial | None = None
    heading_pose: Floats | None = None
    """Once --zero-heading has run: the still pose, as it left it, of a track that it measured."""
    world_turns: list[Floats] = field(default_factory=list)
    """Once the steps are made: the quaternions by which --turn-world turns all tracks."""
    rest_poses: Floats | None = None
    """Once --calibrate has run: (4, tracks), the still poses that it made the rest pose."""

    @property
    def file(self) -> str:
        return self.table.source.name

    @cached_property
    def clock(self) -> Clock:
        """Found on first use, as that takes a look at the first rows."""
        # Most runs need no clock, and start sooner without the search for one.
        from euler_cli.timing.finding import find_clock

        options = self.options
        is_grouped = self.groups is not None
        return find_clock(self.table, options.time, options.time_unit, options.rate, is_grouped)

    @cached_property
    def positions(self) -> list[tuple[Ref, ...]]:
        """With --positions, the x, y and z of each track that is read; none where it has none."""
        if not self.options.wants_positions:
            return [()] * len(self.selection.read)
        found, notes = self._positions_and_notes()
        self.notes += [*notes, *(self.figure.skeleton.notes if self.figure else ())]
        return found

    def find_positions(self) -> list[tuple[Ref, ...]]:
        """The columns that --positions would take."""
        return self._positions_and_notes()[0]

    def _positions_and_notes(self) -> tuple[list[tuple[Ref, ...]], list[Note]]:
        return positions_of(self.table, self.tracks, self.selection.read, self.figure, self.options)

    def written_positions(self) -> list[tuple[Ref, ...] | None]:
        """For each written track, the columns of its position.

        That is no columns for a position that is only computed, and None if none is written.
        """
        selection, figure = self.selection, self.figure
        if not self.options.wants_positions:
            return [None] * len(selection.written)
        bones = figure.bone_of if figure and figure.skeleton.has_offsets else {}
        found: list[tuple[Ref, ...] | None] = []
        is_known = []
        for track, refs in zip(selection.read, self.positions, strict=True):
            # A bone's offset is a position too, but is worth writing only once it is in the world.
            found.append(refs or (() if track.name in bones and self.options.global_ else None))
            is_known.append(bool(refs) or track.name in bones)
        for parent, child in selection.joints:
            is_known.append(is_known[parent] and is_known[child])
            found.append(() if is_known[-1] else None)
        return [found[index] for index in selection.written]

    @property
    def is_local(self) -> bool:
        """Whether the poses that are written are each relative to a known parent."""
        return self.figure is not None and not self.options.global_

    @property
    def starts_local(self) -> bool:
        """Whether they are so as the steps begin."""
        return self.is_local and not self.options.from_global

    def kinematics(self, bones: Sequence[Bone] | None = None) -> Kinematics:
        """For the tracks that are read. The bones are by default the skeleton's in the new axes."""
        assert self.figure is not None
        bones = bones or self.figure.in_new_axes(*self.options.frames)
        names = [track.name for track in self.selection.read]
        return Kinematics(self.figure, bones, names, self.file)

    def final_bones(self) -> list[Bone]:
        """The skeleton as the steps leave it. A batch must have passed them."""
        assert self.figure is not None
        bones, bone_of = self.figure.in_new_axes(*self.options.frames), self.figure.bone_of
        for turn in self.world_turns:
            bones = with_world_turned(bones, turn, set(bone_of.values()))
        if self.rest_poses is None:
            return bones
        poses = zip(self.selection.read, self.rest_poses.T, strict=True)
        return with_new_rest(bones, {bone_of[t.name]: q for t, q in poses if t.name in bone_of})

    def idle_skeleton_notes(self) -> list[Note]:
        """For an output that holds no skeleton: a warning if nothing else used --skeleton."""
        options, figure = self.options, self.figure
        is_used = options.global_ or options.from_global or options.joints or options.calibrates
        is_used = is_used or options.wants_positions or options.changes_axes
        if figure is None or figure.is_own or figure.names_tracks or is_used:
            return []
        return [warning("--skeleton did nothing: it is for BVH, --global, joints and turns.")]

    def describe(self, key: int) -> str:
        """For a message: a track that is read, and its group. The key is group · tracks + track."""
        group, track = divmod(key, len(self.selection.read))
        name = self.selection.read[track].name
        body = f"the track {name}" if name else "the body"
        return printable(f"{body} of {self.groups.name_of(group)}" if self.groups else body)

    def parts_to_hold(self, batch: Batch, first_unsure: int) -> list[Batch]:
        """In a live pipe, the rows before this one of the batch must not wait with the rest."""
        return batch.cut_at(first_unsure) if self.table.source.live else [batch]

    def required_clock(self, option: str) -> Clock:
        """The clock, which the summary then names, for an option that cannot do without one."""
        if not self.clock:
            raise EulerError(
                f"{self.file} has no frame rate and no time column, and {option} needs one.",
                "Give --rate HZ, or name the column with --time COLUMN.",
            )
        self.notes.append(self.clock.note())
        return self.clock
