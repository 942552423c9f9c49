"""What every step may know about the recording that it works on."""

from dataclasses import dataclass, field
from functools import cached_property

from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.motion.groups import Groups
from euler_cli.motion.selection import Selection
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.tracks.clock import Clock, find_clock


@dataclass
class Context:
    table: Table
    options: Options
    selection: Selection
    groups: Groups | None
    notes: list[Note] = field(default_factory=list)
    """What the steps have to say. A step may add to it until its stream ends."""

    @property
    def file(self) -> str:
        return self.table.source.name

    @cached_property
    def clock(self) -> Clock:
        """Found on first use, as that takes a look at the first rows."""
        options = self.options
        return find_clock(self.table, options.time, options.time_unit, options.rate)

    def required_clock(self, option: str) -> Clock:
        """The clock, which the summary then names, for an option that cannot do without one."""
        if not self.clock:
            raise EulerError(
                f"{self.file} has no frame rate and no time column, and {option} needs one.",
                "Give --rate HZ, or name the column with --time COLUMN.",
            )
        self.notes.append(self.clock.note())
        return self.clock
