"""What every step may know about the recording that it works on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from euler_cli.cells.column import Ref
from euler_cli.cells.facts import Link
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.groups import Groups
from euler_cli.motion.positions import positions_of
from euler_cli.motion.selection import Selection
from euler_cli.motion.skeleton import Skeleton
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import printable
from euler_cli.rotation.types import Floats
from euler_cli.timing.clock import Clock
from euler_cli.timing.finding import find_clock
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


@dataclass
class Context:
    table: Table
    options: Options
    tracks: list[Track]
    """All the tracks of the file, whether or not they are read."""
    selection: Selection
    groups: Groups | None
    links: Mapping[str, Link]
    """How each track hangs in a skeleton; empty if there is none."""
    notes: list[Note] = field(default_factory=list)
    """What the steps have to say. A step may add to it until its stream ends."""
    still_trial: StillTrial | None = None
    heading_pose: Floats | None = None
    """Once --zero-heading has run: the still pose, as it left it, of a track that it measured."""

    @property
    def file(self) -> str:
        return self.table.source.name

    @cached_property
    def clock(self) -> Clock:
        """Found on first use, as that takes a look at the first rows."""
        options = self.options
        is_grouped = self.groups is not None
        return find_clock(self.table, options.time, options.time_unit, options.rate, is_grouped)

    @cached_property
    def positions(self) -> list[tuple[Ref, ...]]:
        """With --positions, the x, y and z of each track that is read; none where it has none."""
        if not self.options.wants_positions:
            return [()] * len(self.selection.read)
        found, notes = positions_of(
            self.table, self.tracks, self.selection.read, self.links, self.options
        )
        self.notes += notes
        return found

    def written_positions(self) -> list[tuple[Ref, ...] | None]:
        """For each written track, the columns of its position.

        That is no columns for a position that is only computed, and None if none is written.
        """
        selection, is_skeleton = self.selection, bool(self.links)
        if not self.options.wants_positions:
            return [None] * len(selection.written)
        # A bone's offset is a position too, but is worth writing only once it is in the world.
        without_columns = () if is_skeleton and self.options.global_ else None
        found = [refs or without_columns for refs in self.positions]
        for parent, child in selection.joints:
            has_both = is_skeleton or None not in (found[parent], found[child])
            found.append(() if has_both else None)
        return [found[index] for index in selection.written]

    @property
    def is_local(self) -> bool:
        """Whether the poses are each relative to a known parent."""
        return bool(self.links) and not self.options.global_

    def skeleton(self) -> Skeleton:
        names = [track.name for track in self.selection.read]
        return Skeleton(names, self.links, self.file)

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
