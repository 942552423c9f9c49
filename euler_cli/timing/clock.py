"""The clock of a recording: which columns or rate give each row its time, and why."""

import re
from fractions import Fraction
from typing import NamedTuple

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Column
from euler_cli.meaning.guess import Basis
from euler_cli.notes import Note, warning
from euler_cli.rotation.types import Floats
from euler_cli.timing.columns import part_unit
from euler_cli.timing.reading import TIME_OF_DAY, counts_in

ROWS_TO_JUDGE = 8
# Rounded times make an interval seem off by less than this factor.
SAME_INTERVAL = 1.25


class Clock(NamedTuple):
    """Made by `find_clock`, once for a recording. An empty one is false."""

    indices: tuple[int, ...] = ()
    """Its columns: none, one, or the parts of one time, from the largest unit down."""
    columns: tuple[Column, ...] = ()
    unit_s: Fraction = Fraction(1)
    """The seconds in one unit of its first column."""
    unit_basis: Basis = Basis.USUAL
    origin: int = 0
    """The value of that column from which times are counted: 0, unless they are far from it."""
    rate: float | None = None
    """The frame rate that --rate or the file gives."""
    counts_rows: bool = False
    """Whether `rate` is to be trusted rather than the columns."""
    counts_ticks: bool = False
    """Whether rows come at `rate`, and the column tells how many were lost between them."""
    is_packet_counter: bool = False
    """It was taken unasked, and numbers the rows. They start at 0 s, and it is never rewritten."""
    counts_each_group_from_0: bool = False
    """Its groups are takes, each of which starts at 0 s wherever the counter stood."""
    wraps_at: int | None = None
    """The value at which its first column starts again from 0."""
    why: str = ""
    """What the clock is, to end the sentence "The clock is"."""
    odd_step: float | None = None
    """The usual step of a column whose unit nothing states, if that is unlikely in `unit_s`."""
    doubt: str = ""
    """What speaks against it, to follow `why`, and the option that settles that."""
    is_dates: bool = False
    example: str = ""
    """The first time, as the file has it."""
    is_whole: bool = False
    """Whether the first times are all whole numbers."""
    first_steps_s: tuple[float, ...] = ()
    """Between its first few times, by its columns."""

    def __bool__(self) -> bool:
        return bool(self.columns) or self.counts_rows

    @property
    def name(self) -> str:
        joint = " and " if len(self.columns) == 2 else ", "
        return joint.join(column.name for column in self.columns)

    @property
    def is_unit_doubtful(self) -> bool:
        return self.odd_step is not None

    @property
    def is_time_of_day(self) -> bool:
        return self.is_dates and re.fullmatch(TIME_OF_DAY, self.example) is not None

    @property
    def starts_again_at_midnight(self) -> bool:
        return self.is_time_of_day or len(self.columns) > 2

    @property
    def has_own_start(self) -> bool:
        """Whether its first time means something beside another file's. Counted rows have none."""
        return not (self.counts_rows or self.is_packet_counter)

    @property
    def is_sparse(self) -> bool:
        """Whether it has so few times that they may be key frames, however far apart."""
        return len(self.first_steps_s) < ROWS_TO_JUDGE - 1

    @property
    def stalls(self) -> bool:
        """Whether at least half of the first rows repeat the time before."""
        steps = self.first_steps_s
        return len(steps) > 2 and steps.count(0) >= len(steps) / 2

    @property
    def even_hz(self) -> float | None:
        """The rate of its first rows, if there are enough of them and they are evenly spaced."""
        steps = self.first_steps_s
        is_even = not self.is_sparse and 0 < max(steps) < SAME_INTERVAL * min(steps)
        return len(steps) / sum(steps) if is_even else None

    @property
    def origin_s(self) -> Fraction:
        return Fraction(0) if self.is_packet_counter else self.origin * self.unit_s

    def read(self, cells: Cells) -> Floats:
        """Seconds from the origin, by the columns; NaN where a row has no time.

        A `ClockFollower` must then take them past any wrap.
        """
        counts = counts_in(cells, self.indices[0], self.columns[0], self.origin)
        seconds = counts * float(self.unit_s.numerator) / float(self.unit_s.denominator)
        for index, column in zip(self.indices[1:], self.columns[1:], strict=True):
            seconds += counts_in(cells, index, column, 0) * float(part_unit(column))
        return seconds

    def note(self) -> Note:
        """Names the clock, for a step that needs true seconds."""
        if self.doubt:
            return warning(f"The clock is {self.why}, {self.doubt}")
        return Note(f"The clock is {self.why}.")
