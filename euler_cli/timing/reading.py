"""The times in a clock's cells: numbers, dates, or times of day."""

from contextlib import suppress
from fractions import Fraction

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Column, Ref
from euler_cli.cells.compute import pc
from euler_cli.cells.numbers import read_numbers
from euler_cli.cells.printing import as_text
from euler_cli.meaning.time_units import SECONDS_IN
from euler_cli.rotation.types import Floats

NO_DAYS = "0 days "
"""How pandas starts a time since the start."""
TIME_OF_DAY = rf"(?:{NO_DAYS})?(\d?\d:\d\d:\d\d(?:\.\d{{1,9}})?)"
DAY_S = 86_400
_DATE = r"^\d{4}-\d\d-\d\d(?:[T ][-+:.\dZ]+)?$"


def counts_in(cells: Cells, index: int, column: Column, origin: int) -> Floats:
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


def unit_of_dates(example: pa.Array, column: Column) -> Fraction | None:
    """The seconds in one count of a column of dates; None if this cell of it is no date."""
    kind = arrays.plain(example).type
    if pa.types.is_temporal(kind):
        days_or_ms = Fraction(DAY_S) if kind.bit_width == 32 else SECONDS_IN["ms"]
        return SECONDS_IN.get(getattr(kind, "unit", ""), days_or_ms)
    if read_numbers(example).unreadable is None:
        return None
    return None if _dates(as_text(example, column.kind)) is None else SECONDS_IN["ns"]


def _dates(text: pa.Array) -> pa.Array | None:
    """These cells as dates, with a null for each that is none; None if no cell is a date.

    They may be ISO 8601, with a space before the zone too, the 2023/03/06/02:25:06.5 of ROS,
    or a time of day alone.
    """
    text = pc.replace_substring_regex(text, f"^{TIME_OF_DAY}$", r"1970-01-01 \1")
    text = pc.replace_substring_regex(text, r" (\d:)", r" 0\1")
    text = pc.replace_substring_regex(text, r"^(\d{4})/(\d\d)/(\d\d)[/ ]", r"\1-\2-\3 ")
    text = pc.replace_substring_regex(text, r" (?:([-+]\d\d:?\d\d)|UTC)$", r"\1Z")
    text = pc.replace_substring_regex(text, r"([-+]\d\d:?\d\d)Z$", r"\1")
    text = arrays.nulled(text, pc.invert(arrays.matches(text, _DATE)))
    dates = _valid_dates(text)
    return dates if dates.null_count < len(dates) else None


def _valid_dates(text: pa.Array) -> pa.Array:
    """Arrow refuses a whole array for one bad cell, so the bad ones are found by halving it."""
    for kind in (pa.timestamp("ns"), pa.timestamp("ns", "UTC")):
        with suppress(pa.ArrowInvalid):
            return text.cast(kind).view(pa.timestamp("ns"))
    if len(text) == 1:
        return pa.nulls(1, pa.timestamp("ns"))
    half = len(text) // 2
    return pa.concat_arrays([_valid_dates(text[:half]), _valid_dates(text[half:])])
