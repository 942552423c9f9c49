"""Write new times into the clock's columns, in their own unit and form."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells
from euler_cli.cells.column import CellKind, Column
from euler_cli.cells.compute import pc
from euler_cli.cells.decimals import print_numbers
from euler_cli.meaning.time_units import SECONDS_IN
from euler_cli.rotation.types import Floats, Ints
from euler_cli.timing.clock import Clock
from euler_cli.timing.columns import part_unit
from euler_cli.timing.reading import DAY_S, NO_DAYS

_MICROSECOND = SECONDS_IN["us"]


def with_times(cells: Cells, seconds: Floats, clock: Clock, rate: float) -> Cells:
    """The cells with `seconds`, from the clock's origin, in those of its columns that they have."""
    if clock.is_packet_counter or cells.arrays.keys().isdisjoint(clock.indices):
        return cells
    first = clock.columns[0]
    if len(clock.columns) > 1:
        new = _parts(seconds, clock, rate)
    elif _is_temporal(first):
        new = [_temporal(seconds, clock, rate)]
    elif clock.is_dates:
        new = [_dates(seconds, clock)]
    else:
        new = [_numbers(seconds, clock, rate)]
    wanted = {n: array for n, array in zip(clock.indices, new, strict=True) if n in cells.arrays}
    return replace(cells, arrays=cells.arrays | wanted)


def _parts(seconds: Floats, clock: Clock, rate: float) -> list[pa.Array]:
    """The times split over their columns: whole units in all but the last, which has the rest."""
    *larger, last = clock.columns
    tick_s = min(part_unit(last), _MICROSECOND)
    ticks = _rounded(seconds * int(1 / tick_s))
    if clock.starts_again_at_midnight:
        ticks %= int(DAY_S / tick_s)
    parts: list[pa.Array] = []
    for column in larger:
        whole, ticks = np.divmod(ticks, int(part_unit(column) / tick_s))
        parts.append(_whole(whole if parts else whole + clock.origin, column))
    if part_unit(last) == tick_s:
        return [*parts, _whole(ticks, last)]
    rest = Clock(columns=(last,), unit_s=part_unit(last))
    return [*parts, _numbers(ticks.astype(np.float64) * float(tick_s), rest, rate)]


def _numbers(seconds: Floats, clock: Clock, rate: float) -> pa.Array:
    column, counts = clock.columns[0], seconds / float(clock.unit_s)
    decimals = _decimals(clock, rate)
    if clock.wraps_at:
        counts = (counts + clock.origin) % clock.wraps_at - clock.origin
    if column.kind is CellKind.TYPED and pa.types.is_floating(column.arrow_field.type):
        return arrays.from_numpy(counts + clock.origin)
    if not decimals:
        return _whole(_rounded(counts) + clock.origin, column)
    if column.kind is CellKind.TYPED:
        return arrays.from_numpy(counts + clock.origin)
    if not clock.origin:
        return print_numbers(counts, decimals)
    # The origin is added to whole numbers, as a float64 has too few digits for both parts.
    whole, fraction = np.divmod(_rounded(counts * 10**decimals), 10**decimals)
    digits = pc.ascii_lpad(_text(fraction), decimals, "0")
    return arrays.joined(_text(whole + clock.origin), ".", digits)


def _decimals(clock: Clock, rate: float) -> int:
    """How many to print: none if whole numbers stay whole, else enough for µs or finer steps."""
    if clock.is_whole and _is_whole_step(clock.unit_s, rate):
        return 0
    finest = min(float(_MICROSECOND), 1e-3 / rate)
    return max(math.ceil(math.log10(clock.unit_s / finest) - 1e-9), 0)


def _is_whole_step(unit_s: Fraction, rate: float) -> bool:
    step = 1 / (rate * unit_s)
    return math.isclose(step, round(step), rel_tol=1e-12)


def _temporal(seconds: Floats, clock: Clock, rate: float) -> pa.Array:
    """The times as Arrow's dates or durations; in µs if their type is too coarse for the steps."""
    kind, unit_s = clock.columns[0].arrow_field.type, clock.unit_s
    is_coarse = unit_s > _MICROSECOND and not _is_whole_step(unit_s, rate)
    if is_coarse or kind.bit_width == 32:
        unit_s = _MICROSECOND
        if pa.types.is_time(kind) or pa.types.is_duration(kind):
            kind = pa.time64("us") if pa.types.is_time(kind) else pa.duration("us")
        else:
            kind = pa.timestamp("us", getattr(kind, "tz", None))
    ticks = _rounded(seconds / float(unit_s)) + int(clock.origin_s / unit_s)
    return arrays.from_numpy(ticks).view(kind)


def _dates(seconds: Floats, clock: Clock) -> pa.Array:
    """As ISO 8601 to the microsecond; in UTC if the file gave a zone."""
    ticks = _rounded(seconds * 1e6) + round(clock.origin_s / _MICROSECOND)
    text = arrays.from_numpy(ticks).view(pa.timestamp("us")).cast(pa.string())
    if clock.is_time_of_day:
        text = pc.utf8_slice_codeunits(text, len("1970-01-01 "))
        if NO_DAYS in clock.example:
            text = arrays.joined(NO_DAYS, text)
    elif clock.example[10:11] == "T":
        text = pc.replace_substring(text, " ", "T")
    zone = "Z" if any(mark in clock.example[11:] for mark in "Z+-") else ""
    quote = '"' if clock.columns[0].kind is CellKind.JSON else ""
    return arrays.joined(quote, text, zone + quote)


def _whole(values: Ints, column: Column) -> pa.Array:
    if column.kind is not CellKind.TYPED:
        return _text(values)
    return arrays.from_numpy(values).cast(column.arrow_field.type, safe=False)


def _is_temporal(column: Column) -> bool:
    return column.kind is CellKind.TYPED and bool(pa.types.is_temporal(column.arrow_field.type))


def _text(values: Ints) -> pa.Array:
    return arrays.from_numpy(values).cast(pa.string())


def _rounded(values: Floats) -> Ints:
    return np.rint(values).astype(np.int64)
