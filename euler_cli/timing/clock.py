"""The clock of a recording: which columns or rate give each row its time, and why."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Column
from euler_cli.cells.printing import as_text
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.meaning.time_units import SECONDS_IN, time_unit_name
from euler_cli.notes import Note, warning
from euler_cli.rotation.types import Floats
from euler_cli.timing.columns import (
    likely_clocks,
    named_by_unit,
    part_unit,
    stated_unit,
    with_parts,
)
from euler_cli.timing.intervals import is_plausible, usual_interval
from euler_cli.timing.reading import DAY_S, TIME_OF_DAY, counts_in, unit_of_dates

NO_COLUMN = "none"
"""What --time takes for "use no column"."""
# Times since 1970 give their unit away by their size.
_EPOCHS = ((1e17, SECONDS_IN["ns"]), (1e14, SECONDS_IN["us"]), (1e11, SECONDS_IN["ms"]))
# Times beyond this are counted from the first, as a float64 would lose their last digits.
_FAR_FROM_ZERO_S = 1e5
# Rounded times make a rate seem off by less than this factor.
_SAME_RATE = 1.25
_ROWS_TO_JUDGE = 8
_MOST_ROWS_SEARCHED = 1_000


class Clock(NamedTuple):
    """Made by `find_clock`, once for a recording."""

    indices: tuple[int, ...] = ()
    """Its columns: none, one, or the parts of one time, from the largest unit down."""
    columns: tuple[Column, ...] = ()
    unit_s: Fraction = Fraction(1)
    """The seconds in one unit of its first column."""
    origin: int = 0
    """The value of that column from which times are counted: 0, unless they are far from it."""
    rate: float | None = None
    """The frame rate that --rate or the file's header gives."""
    counts_rows: bool = False
    """Whether `rate` is to be trusted rather than the columns."""
    why: str = ""
    """What the clock is, to end the sentence "The clock is"."""
    odd_step: float | None = None
    """The usual step of a column whose unit nothing states, if that is unlikely as seconds."""
    is_dates: bool = False
    example: str = ""
    """The first time, as the file has it."""
    is_whole: bool = False
    """Whether the first times are all whole numbers."""
    first_s: float = 0.0
    """The first time, by its first column."""
    rival_hz: float | None = None
    """The rate of its columns, if they plainly contradict --rate."""
    first_steps_s: tuple[float, ...] = ()
    """Between its first few times, by its columns."""

    def __bool__(self) -> bool:
        return bool(self.columns) or self.counts_rows

    @property
    def name(self) -> str:
        return _named(self.columns)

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
    def is_sparse(self) -> bool:
        """Whether it has so few times that they may be key frames, however far apart."""
        return len(self.first_steps_s) < _ROWS_TO_JUDGE - 1

    @property
    def stalls(self) -> bool:
        """Whether at least half of the first rows repeat the time before."""
        steps = self.first_steps_s
        return len(steps) > 2 and steps.count(0) >= len(steps) / 2

    @property
    def origin_s(self) -> Fraction:
        return self.origin * self.unit_s

    def read(self, cells: Cells) -> Floats:
        """Seconds from the origin, by the columns; NaN where a row has no time."""
        counts = counts_in(cells, self.indices[0], self.columns[0], self.origin)
        seconds = counts * float(self.unit_s.numerator) / float(self.unit_s.denominator)
        for index, column in zip(self.indices[1:], self.columns[1:], strict=True):
            seconds += counts_in(cells, index, column, 0) * float(part_unit(column))
        if self.starts_again_at_midnight:
            seconds[seconds < self.first_s - DAY_S / 2] += DAY_S
        return seconds

    def note(self) -> Note:
        """Names the clock, for a step that needs true seconds."""
        if self.is_unit_doubtful:
            return warning(
                f"The clock is {self.why}, which puts the rows at unusual intervals. "
                "--time-unit says its unit, such as s or ms."
            )
        if self.rival_hz:
            return warning(
                f"The clock is {self.why}, but by {self.name} they come at {self.rival_hz:.4g} Hz. "
                "Leave out --rate to go by that, or add --time none."
            )
        return Note(f"The clock is {self.why}.")


def find_clock(
    table: Table,
    wanted: str | None,
    unit_s: Fraction | None,
    rate: float | None,
    is_grouped: bool = False,
) -> Clock:
    """From --time, --time-unit and --rate, else from the table. It reads the first rows."""
    # Where a frame has a row for each body, the true clock repeats its times.
    may_stall = is_grouped or wanted is not None
    clock = Clock()
    for indices in _choices(table, wanted):
        found = _of_columns(table, indices, unit_s)
        if found and (may_stall or not found.stalls):
            clock = found
            break
        clock = clock or found
        if wanted is not None:
            raise EulerError(
                f"{table.source.name}: the column {table.columns[indices[0]].name} holds no times.",
                "Give --time a column of numbers or of dates such as 2024-05-31T09:00:01.5.",
            )
    if rate:
        return _counting(clock, rate, "as --rate says")._replace(rival_hz=_rival_hz(clock, rate))
    # A time of day is stamped when a row arrives, so it is less even than the stated rate.
    is_stamped = clock.starts_again_at_midnight and wanted is None
    is_rough = is_stamped or clock.is_unit_doubtful or (clock.stalls and not may_stall)
    if table.facts.rate and (is_rough or not clock):
        return _counting(clock, table.facts.rate, "as the file states")
    return clock._replace(rate=table.facts.rate)


def _rival_hz(clock: Clock, rate: float) -> float | None:
    """Only even steps count, as --rate is the very cure for uneven ones."""
    steps = clock.first_steps_s
    if clock.is_sparse or clock.is_unit_doubtful or not 0 < max(steps) < _SAME_RATE * min(steps):
        return None
    measured = len(steps) / sum(steps)
    return None if 1 / _SAME_RATE < measured / rate < _SAME_RATE else measured


def _counting(clock: Clock, rate: float, source: str) -> Clock:
    """The rows are counted, and that shows the unit of a column that states none."""
    unit_s = clock.unit_s
    if clock.odd_step:
        measured = 1 / (rate * clock.odd_step)
        power_of_ten = Fraction(10) ** round(math.log10(measured))
        unit_s = power_of_ten if 0.8 < measured / power_of_ten < 1.25 else Fraction(measured)
    why = f"the rows, counted at {rate:.6g} Hz {source}"
    return clock._replace(unit_s=unit_s, rate=rate, counts_rows=True, why=why, odd_step=None)


def _choices(table: Table, wanted: str | None) -> list[tuple[int, ...]]:
    if wanted == NO_COLUMN and all(column.name != wanted for column in table.columns):
        return []
    if wanted is not None:
        return [with_parts(table.find_column(wanted, "--time"), table.columns)]
    stated = table.facts.clock_column
    first = [] if stated is None else [with_parts(stated, table.columns)]
    likely = first + likely_clocks(table.columns)
    return likely and likely + named_by_unit(table.columns)


def _of_columns(table: Table, indices: tuple[int, ...], unit_s: Fraction | None) -> Clock:
    """The clock that these columns make; an empty one if their first rows hold no time."""
    columns = tuple(table.columns[index] for index in indices)
    index, column = indices[0], columns[0]
    samples = list(_first_cells_with_times(table, index, column))
    if not samples:
        return Clock()
    counts = np.concatenate([counts_in(cells, index, column, 0) for cells in samples])
    first_row = int(np.argmax(np.isfinite(counts)))
    first, example = float(counts[first_row]), samples[0].arrays[index].slice(first_row, 1)
    date_unit = unit_of_dates(example, column)
    unit_s = date_unit or (part_unit(column) if len(columns) > 1 else unit_s or stated_unit(column))
    unit_s = unit_s or next((unit for least, unit in _EPOCHS if first >= least), None)
    name = _named(columns)
    if len(columns) > 1:
        why = f"the columns {name}, joined"
    elif date_unit:
        why = f"the column {name}"
    else:
        unit = f"in {time_unit_name(unit_s)}" if unit_s else "taken as seconds"
        why = f"the column {name}, {unit}"
    is_far = first * (unit_s or 1) > _FAR_FROM_ZERO_S and first < 2**63
    counts = counts[np.isfinite(counts)][:_ROWS_TO_JUDGE]
    usual_step = usual_interval(np.diff(counts))
    clock = Clock(
        indices,
        columns,
        unit_s or Fraction(1),
        origin=int(first) if is_far else 0,
        why=why,
        odd_step=None if unit_s or usual_step is None or is_plausible(usual_step) else usual_step,
        is_dates=date_unit is not None,
        example=as_text(example, column.kind)[0].as_py(),
        is_whole=bool((counts % 1 == 0).all()),
        first_s=first * float(unit_s or 1),
    )
    seconds = np.concatenate([clock.read(cells) for cells in samples])
    steps_s = np.diff(seconds[np.isfinite(seconds)][:_ROWS_TO_JUDGE])
    return clock._replace(first_steps_s=tuple(steps_s.tolist()))


def _named(columns: tuple[Column, ...]) -> str:
    return (" and " if len(columns) == 2 else ", ").join(column.name for column in columns)


def _first_cells_with_times(table: Table, index: int, column: Column) -> Iterator[Cells]:
    """Enough rows to judge a clock by, or from a live pipe those that have come."""
    seen = rows = times = 0
    while times < _ROWS_TO_JUDGE and rows < _MOST_ROWS_SEARCHED:
        if seen == len(table.samples):
            would_wait = rows > 0 and not table.source.ready()
            if would_wait or not table.look_ahead():
                return
        cells = table.samples[seen]
        found = int(np.isfinite(counts_in(cells, index, column, 0)).sum())
        if found:
            yield cells
        seen, rows, times = seen + 1, rows + cells.rows, times + found
