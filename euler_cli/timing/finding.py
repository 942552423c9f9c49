"""Choose a recording's clock, and settle its unit."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Column
from euler_cli.cells.printing import as_text
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.meaning.guess import Basis, Guess, given
from euler_cli.meaning.time_units import SECONDS_IN, time_unit_name
from euler_cli.timing.clock import ROWS_TO_JUDGE, SAME_INTERVAL, Clock
from euler_cli.timing.columns import (
    is_count,
    is_packet_counter,
    is_sample_time_fine,
    likely_clocks,
    named_by_unit,
    part_unit,
    stated_unit,
    with_parts,
)
from euler_cli.timing.following import ClockFollower
from euler_cli.timing.intervals import is_plausible, usual_interval
from euler_cli.timing.reading import counts_in, unit_of_dates

NO_COLUMN = "none"
"""What --time takes for "use no column"."""

_OPTION = "--time-unit"
_SAY_UNIT = f"{_OPTION} says its unit, such as s or ms."
# Times since 1970 give their unit away by their size.
_EPOCHS = ((1e17, SECONDS_IN["ns"]), (1e14, SECONDS_IN["us"]), (1e11, SECONDS_IN["ms"]))
_YEAR_S = 365.25 * 86_400
_LIKELY_YEARS = range(1995, 2071)
_LONGEST_INTERVAL_S = 1000
# Times beyond this are counted from the first, as a float64 would lose their last digits.
_FAR_FROM_ZERO_S = 1e5
# SampleTimeFine counts µs on a Movella DOT, which stays under 250 Hz, and else 100 µs.
_SHORTEST_DOT_STEP = 4000
_SAMPLE_TIME_FINE_RANGE = 2**32
# Rows that arrive in bursts have intervals of under this share of their mean.
_BURST = 1 / 5
# Dropping rows may slow a clock a few times. Only another unit explains this factor.
_OTHER_UNIT = 30
_MOST_ROWS_SEARCHED = 1_000


def find_clock(
    table: Table,
    wanted: str | None,
    unit_s: Fraction | None,
    rate: float | None,
    is_grouped: bool = False,
) -> Clock:
    """The clock by --time, --time-unit and --rate, else by the table. It reads the first rows."""
    if wanted == NO_COLUMN and all(column.name != wanted for column in table.columns):
        return _with_rate(Clock(), table, rate)
    if wanted is not None:
        return _named_clock(table, wanted, unit_s, rate)
    clocks = [clock for each in _choices(table) if (clock := _of_columns(table, each, unit_s))]
    # Where a frame has a row for each body, the true clock repeats its times.
    running = [clock for clock in clocks if is_grouped or not clock.stalls]
    clock = _steadiest(running) if running else clocks[0] if clocks else Clock()
    stated = table.facts.rate
    if rate or not stated:
        return _with_rate(_checked_against(clock, running, None), table, rate)
    if running and clock.wraps_at and _has_interval(clock, stated):
        return _ticking(clock, stated, "as the file states")
    if not running and (counter := frame_counter(table, stated, is_packet_counter, is_grouped)):
        return counter
    # A time of day is stamped when a row arrives, so it is less even than the stated rate.
    if not running or clock.starts_again_at_midnight or clock.is_unit_doubtful:
        return _with_rate(clock, table, None)
    return _checked_against(clock, running, stated)._replace(rate=stated)


def frame_counter(
    table: Table,
    rate: float,
    is_named: Callable[[Column], bool] = is_count,
    is_grouped: bool = False,
) -> Clock:
    """The first column so named that numbers the rows, as a clock at this rate, if any."""
    for index, column in enumerate(table.columns):
        clock = _of_columns(table, (index,), None) if is_named(column) else Clock()
        # The bodies of a frame must share its number, or it would count them all together.
        if clock and _numbers_rows(clock) and clock.stalls == is_grouped:
            clock = _in_unit(clock, 1 / Fraction(rate))._replace(origin=int(float(clock.example)))
            return _ticking(clock, rate, "as the file states")._replace(is_packet_counter=True)
    return Clock()


def _named_clock(table: Table, wanted: str, unit_s: Fraction | None, rate: float | None) -> Clock:
    """The column that --time names. A rate that the file states never takes its place."""
    indices = with_parts(table.find_column(wanted, "--time"), table.columns)
    clock = _of_columns(table, indices, unit_s)
    if not clock:
        raise EulerError(
            f"{table.source.name}: the column {table.columns[indices[0]].name} holds no times.",
            "Give --time a column of numbers or of dates such as 2024-05-31T09:00:01.5.",
        )
    known, source = rate or table.facts.rate, "as --rate says" if rate else "as the file states"
    if known and _numbers_rows(clock):
        return _ticking(_in_unit(clock, 1 / Fraction(known)), known, source)
    if known and clock.wraps_at and _has_interval(clock, known):
        return _ticking(clock, known, source)
    if rate:
        return _with_rate(clock, table, rate)
    if known and clock.odd_step:
        clock = _in_unit(clock, _unit_at(known, clock.odd_step))
        clock = clock._replace(why=f"the column {clock.name}, {_unit_words(clock)}")
    return clock._replace(rate=known)


def _choices(table: Table) -> list[tuple[int, ...]]:
    """The columns of each possible clock, the best first."""
    stated = table.facts.clock_column
    first = [] if stated is None else [with_parts(stated, table.columns)]
    likely = first + likely_clocks(table.columns)
    return list(dict.fromkeys(likely and likely + named_by_unit(table.columns)))


def _steadiest(clocks: Sequence[Clock]) -> Clock:
    """The first, unless it has times of arrival, in bursts, beside the sensor's own even ones."""
    first, steps = clocks[0], clocks[0].first_steps_s
    mean = sum(steps) / len(steps) if steps else 0
    if first.is_sparse or first.is_unit_doubtful or not 0 < min(steps) < _BURST * mean:
        return first
    for other in clocks[1:]:
        if other.even_hz and not other.is_unit_doubtful and 1 / 2 < other.even_hz * mean < 2:
            return other._replace(why=f"{other.why}, as {first.name} comes in bursts")
    return first


def _checked_against(clock: Clock, others: Sequence[Clock], stated_hz: float | None) -> Clock:
    """The clock, with a doubt if its unit is assumed and something firmer gives another rate."""
    if clock.unit_basis >= Basis.STATED or clock.doubt or not clock.even_hz:
        return clock
    rates = {other.name: other.even_hz for other in others if other.unit_basis >= Basis.STATED}
    for witness, hertz in {"its header": stated_hz, **rates}.items():
        if hertz and not 1 / _OTHER_UNIT < hertz / clock.even_hz < _OTHER_UNIT:
            doubt = f"but by {witness} the rows come at {hertz:.4g} Hz. {_SAY_UNIT}"
            return clock._replace(doubt=doubt)
    return clock


def _with_rate(clock: Clock, table: Table, rate: float | None) -> Clock:
    """Count the rows at the rate of --rate, or else of the file, if either gives one."""
    known = rate or table.facts.rate
    if not known:
        return clock
    # Only even times can contradict --rate, as it is the very cure for uneven ones.
    measured = None if clock.is_unit_doubtful else clock.even_hz
    doubt = ""
    if rate and measured and not 1 / SAME_INTERVAL < measured / rate < SAME_INTERVAL:
        doubt = (
            f"but by {clock.name} they come at {measured:.4g} Hz. "
            "Leave out --rate to go by that, or add --time none."
        )
    if clock.odd_step:
        clock = _in_unit(clock, _unit_at(known, clock.odd_step))
    why = f"the rows, counted at {known:.6g} Hz as {'--rate says' if rate else 'the file states'}"
    return clock._replace(rate=known, counts_rows=True, why=why, doubt=doubt)


def _ticking(clock: Clock, rate: float, source: str) -> Clock:
    why = f"{rate:.6g} Hz {source}, with {clock.name} showing any lost rows"
    return clock._replace(rate=rate, counts_ticks=True, why=why, doubt="")


def _numbers_rows(clock: Clock) -> bool:
    """Whether it is named like a count of frames or packets, and rises in steps of 1."""
    least = min((step for step in clock.first_steps_s if step > 0), default=0)
    is_bare = clock.unit_basis is Basis.USUAL and is_count(clock.columns[0])
    return is_bare and clock.is_whole and least == 1


def _has_interval(clock: Clock, rate: float) -> bool:
    """Whether its shortest step is one frame at this rate. Longer ones are lost frames."""
    least = min((step for step in clock.first_steps_s if step > 0), default=0)
    return 1 / SAME_INTERVAL < least * rate < SAME_INTERVAL


def _unit_at(rate: float, step: float) -> Fraction:
    """The unit in which this step is one frame: a power of ten, if one nearly fits."""
    measured = 1 / (rate * step)
    power_of_ten = Fraction(10) ** round(math.log10(measured))
    is_near = 1 / SAME_INTERVAL < measured / power_of_ten < SAME_INTERVAL
    return power_of_ten if is_near else Fraction(measured)


def _in_unit(clock: Clock, unit_s: Fraction) -> Clock:
    """The same clock, in a unit that a rate has shown."""
    steps_s = tuple(step * float(unit_s / clock.unit_s) for step in clock.first_steps_s)
    return clock._replace(
        unit_s=unit_s, unit_basis=Basis.INFERRED, first_steps_s=steps_s, odd_step=None, doubt=""
    )


def _of_columns(table: Table, indices: tuple[int, ...], unit_s: Fraction | None) -> Clock:
    """The clock that these columns make; an empty one if their first rows hold no time."""
    columns = tuple(table.columns[index] for index in indices)
    index, column = indices[0], columns[0]
    samples = list(_first_cells_with_times(table, index, column))
    if not samples:
        return Clock()
    counts = np.concatenate([counts_in(cells, index, column, 0) for cells in samples])
    example = samples[0].arrays[index].slice(int(np.argmax(np.isfinite(counts))), 1)
    counts = counts[np.isfinite(counts)][:ROWS_TO_JUDGE]
    first, step = float(counts[0]), usual_interval(np.diff(counts))
    date_unit = unit_of_dates(example, column)
    own_unit = date_unit or (part_unit(column) if len(columns) > 1 else None)
    unit = _unit(column, own_unit, unit_s, first, step)
    clock = Clock(
        indices,
        columns,
        unit.value,
        unit.basis,
        origin=int(first) if first * unit.value > _FAR_FROM_ZERO_S and first < 2**63 else 0,
        wraps_at=_SAMPLE_TIME_FINE_RANGE if is_sample_time_fine(column) else None,
        odd_step=step if unit.doubt else None,
        doubt=unit.doubt,
        is_dates=date_unit is not None,
        example=as_text(example, column.kind)[0].as_py(),
        is_whole=bool((counts % 1 == 0).all()),
    )
    if len(columns) > 1:
        why = f"the columns {clock.name}, joined"
    else:
        why = f"the column {clock.name}" + ("" if date_unit else f", {_unit_words(clock)}")
    seconds = np.concatenate([clock.read(cells) for cells in samples])
    seconds = seconds[np.isfinite(seconds)][:ROWS_TO_JUDGE]
    ClockFollower(clock).follow(seconds, None)
    return clock._replace(why=why, first_steps_s=tuple(np.diff(seconds).tolist()))


def _unit(
    column: Column,
    own_s: Fraction | None,
    given_s: Fraction | None,
    first: float,
    step: float | None,
) -> Guess[Fraction]:
    """The seconds in one unit of a column. Dates and the parts of a time have their `own_s`."""
    if own_s:
        return Guess(own_s, Basis.STATED, _OPTION)
    stated_s = stated_unit(column)
    stated = Guess(stated_s, Basis.STATED, _OPTION) if stated_s else None
    if known := given(given_s, _OPTION) or stated:
        return known
    if is_sample_time_fine(column) and step and step >= 1:
        unit_s = SECONDS_IN["us"] * (1 if step >= _SHORTEST_DOT_STEP else 100)
        return Guess(unit_s, Basis.INFERRED, _OPTION)
    if epoch_s := next((unit for least, unit in _EPOCHS if first >= least), None):
        return Guess(epoch_s, Basis.INFERRED, _OPTION, doubt=_doubt_of_epoch(first, step, epoch_s))
    is_odd = step is not None and not is_plausible(step)
    doubt = f"which puts the rows at unusual intervals. {_SAY_UNIT}" if is_odd else ""
    return Guess(Fraction(1), Basis.USUAL, _OPTION, doubt=doubt)


def _doubt_of_epoch(first: float, step: float | None, unit_s: Fraction) -> str:
    """What speaks against times since 1970. A finer count since start-up can be as large."""
    year, step_s = 1970 + int(min(first * unit_s / _YEAR_S, 1e9)), (step or 0) * unit_s
    if step_s < (_LONGEST_INTERVAL_S if year in _LIKELY_YEARS else 1):
        return ""
    return f"which puts the rows {step_s:,.0f} s apart, in the year {year}. {_SAY_UNIT}"


def _unit_words(clock: Clock) -> str:
    is_known = clock.unit_basis >= Basis.STATED
    return f"{'in' if is_known else 'taken as'} {time_unit_name(clock.unit_s)}"


def _first_cells_with_times(table: Table, index: int, column: Column) -> Iterator[Cells]:
    """Enough rows to judge a clock by, or from a live pipe those that have come."""
    seen = rows = times = 0
    while times < ROWS_TO_JUDGE and rows < _MOST_ROWS_SEARCHED:
        if seen == len(table.samples):
            would_wait = rows > 0 and not table.source.ready()
            if would_wait or not table.look_ahead():
                return
        cells = table.samples[seen]
        found = int(np.isfinite(counts_in(cells, index, column, 0)).sum())
        if found:
            yield cells
        seen, rows, times = seen + 1, rows + cells.rows, times + found
