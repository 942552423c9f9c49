"""The clock of a recording: which columns or rate give each row its time, and why."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Column, Ref
from euler_cli.cells.compute import pc
from euler_cli.cells.numbers import read_numbers
from euler_cli.cells.printing import as_text
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.notes import Note, warning
from euler_cli.rotation.types import Floats
from euler_cli.time_units import SECONDS_IN, time_unit_name
from euler_cli.tracks.clock_columns import (
    likely_clocks,
    named_by_unit,
    part_unit,
    stated_unit,
    with_parts,
)

NO_COLUMN = "none"
"""What --time takes for "use no column"."""
NO_DAYS = "0 days "
"""How pandas starts a time since the start."""
_TIME_OF_DAY = rf"(?:{NO_DAYS})?(\d?\d:\d\d:\d\d(?:\.\d{{1,9}})?)"
DAY_S = 86_400
# Times since 1970 give their unit away by their size.
_EPOCHS = ((1e17, SECONDS_IN["ns"]), (1e14, SECONDS_IN["us"]), (1e11, SECONDS_IN["ms"]))
# Times beyond this are counted from the first, as a float64 would lose their last digits.
_FAR_FROM_ZERO_S = 1e5
_ROWS_TO_JUDGE = 8
_MOST_ROWS_SEARCHED = 1_000


@dataclass(frozen=True)
class Clock:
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
    is_sparse: bool = False
    """Whether it has so few times that they may be key frames, however far apart."""
    stalls: bool = False
    """Whether at least half of the first rows repeat the time before."""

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
        return self.is_dates and re.fullmatch(_TIME_OF_DAY, self.example) is not None

    @property
    def starts_again_at_midnight(self) -> bool:
        return self.is_time_of_day or len(self.columns) > 2

    @property
    def origin_s(self) -> Fraction:
        return self.origin * self.unit_s

    def read(self, cells: Cells) -> Floats:
        """Seconds from the origin, by the columns; NaN where a row has no time."""
        counts = _counts(cells, self.indices[0], self.columns[0], self.origin)
        seconds = counts * float(self.unit_s.numerator) / float(self.unit_s.denominator)
        for index, column in zip(self.indices[1:], self.columns[1:], strict=True):
            seconds += _counts(cells, index, column, 0) * float(part_unit(column))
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
        return Note(f"The clock is {self.why}.")


def find_clock(
    table: Table,
    wanted: str | None,
    unit_s: Fraction | None,
    rate: float | None,
    is_grouped: bool = False,
) -> Clock:
    """From --time, --time-unit and --rate, else from the table. It reads the first rows."""
    clock = Clock()
    for indices in _choices(table, wanted):
        found = _of_columns(table, indices, unit_s)
        # Where a frame has a row for each body, the true clock repeats its times.
        found = replace(found, stalls=found.stalls and not is_grouped and wanted is None)
        if found and not found.stalls:
            clock = found
            break
        clock = clock or found
        if wanted is not None:
            raise EulerError(
                f"{table.source.name}: the column {table.columns[indices[0]].name} holds no times.",
                "Give --time a column of numbers or of dates such as 2024-05-31T09:00:01.5.",
            )
    if rate:
        return _counting(clock, rate, "as --rate says")
    # A time of day is stamped when a row arrives, so it is less even than the stated rate.
    is_stamped = clock.starts_again_at_midnight and wanted is None
    is_rough = is_stamped or clock.stalls or clock.is_unit_doubtful
    if table.rate and (is_rough or not clock):
        return _counting(clock, table.rate, "as the file states")
    return replace(clock, rate=table.rate)


def _counting(clock: Clock, rate: float, source: str) -> Clock:
    """The rows are counted, and that shows the unit of a column that states none."""
    unit_s = clock.unit_s
    if clock.odd_step:
        measured = 1 / (rate * clock.odd_step)
        power_of_ten = Fraction(10) ** round(math.log10(measured))
        unit_s = power_of_ten if 0.8 < measured / power_of_ten < 1.25 else Fraction(measured)
    why = f"the rows, counted at {rate:.6g} Hz {source}"
    return replace(clock, unit_s=unit_s, rate=rate, counts_rows=True, why=why, odd_step=None)


def is_plausible(step_s: float) -> bool:
    """Rows are seldom closer than 20 µs or a second apart; such steps hint at another unit."""
    return 2e-5 <= step_s < 1


def _choices(table: Table, wanted: str | None) -> list[tuple[int, ...]]:
    if wanted == NO_COLUMN and all(column.name != wanted for column in table.columns):
        return []
    if wanted is not None:
        return [with_parts(table.find_column(wanted, "--time"), table.columns)]
    stated = table.clock_column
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
    counts = np.concatenate([_counts(cells, index, column, 0) for cells in samples])
    first_row = int(np.argmax(np.isfinite(counts)))
    first, example = float(counts[first_row]), samples[0].arrays[index].slice(first_row, 1)
    date_unit = _unit_of_dates(example, column)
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
    steps = np.diff(counts)
    usual_step = float(np.median(steps[steps > 0])) if (steps > 0).any() else None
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
        is_sparse=len(counts) < _ROWS_TO_JUDGE,
        first_s=first * float(unit_s or 1),
    )
    seconds = np.concatenate([clock.read(cells) for cells in samples])
    is_repeated = np.diff(seconds[np.isfinite(seconds)][:_ROWS_TO_JUDGE]) == 0
    return replace(clock, stalls=len(is_repeated) > 2 and bool(is_repeated.mean() >= 1 / 2))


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
        found = int(np.isfinite(_counts(cells, index, column, 0)).sum())
        if found:
            yield cells
        seen, rows, times = seen + 1, rows + cells.rows, times + found


def _counts(cells: Cells, index: int, column: Column, origin: int) -> Floats:
    """A column's values in its own unit, less `origin`. Whole numbers are subtracted exactly."""
    array = arrays.plain(cells.arrays[index])
    if pa.types.is_temporal(array.type):
        ticks = array.view(pa.int64() if array.type.bit_width == 64 else pa.int32())
        return _less(ticks.cast(pa.int64()), origin)
    values, unreadable = cells.numbers(Ref(index))
    if unreadable is not None and (dates := _dates(as_text(array, column.kind))) is not None:
        return _less(dates.view(pa.int64()), origin)
    if origin > 2**53:
        with suppress(pa.ArrowInvalid):
            text = as_text(array, column.kind)
            missing = arrays.from_numpy(~np.isfinite(values))
            return _less(arrays.nulled(text, missing).cast(pa.int64()), origin)
    return np.where(np.isfinite(values), values - origin, np.nan)


def _less(whole: pa.Array, origin: int) -> Floats:
    return np.where(arrays.nulls(whole), np.nan, arrays.values_of(whole, np.int64) - origin)


def _unit_of_dates(example: pa.Array, column: Column) -> Fraction | None:
    kind = arrays.plain(example).type
    if pa.types.is_temporal(kind):
        days_or_ms = Fraction(DAY_S) if kind.bit_width == 32 else SECONDS_IN["ms"]
        return SECONDS_IN.get(getattr(kind, "unit", ""), days_or_ms)
    if read_numbers(example).unreadable is None:
        return None
    return None if _dates(as_text(example, column.kind)) is None else SECONDS_IN["ns"]


def _dates(text: pa.Array) -> pa.Array | None:
    # ISO 8601, the 2023/03/06/02:25:06.5 of ROS, or a time of day alone.
    text = pc.replace_substring_regex(text, f"^{_TIME_OF_DAY}$", r"1970-01-01 \1")
    text = pc.replace_substring_regex(text, r" (\d:)", r" 0\1")
    text = pc.replace_substring_regex(text, r"^(\d{4})/(\d\d)/(\d\d)[/ ]", r"\1-\2-\3 ")
    text = arrays.nulled(text, pc.invert(arrays.matches(text, r"^\d{4}-")))
    for kind in (pa.timestamp("ns"), pa.timestamp("ns", "UTC")):
        with suppress(pa.ArrowInvalid):
            return text.cast(kind) if text.null_count < len(text) else None
    return None
