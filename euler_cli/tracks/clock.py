"""The columns that tell when: times, frames and counters."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import Column
from euler_cli.cells.compute import pc
from euler_cli.cells.numbers import read_numbers
from euler_cli.cells.printing import as_text
from euler_cli.rotation.types import Floats
from euler_cli.tracks.names import split_unit, words

_TIME = frozenset(
    {"time", "times", "timestamp", "timestamps", "stamp", "datetime", "elapsed", "epoch"}
)
_ALONE = frozenset({"t", "ts", "sec", "secs", "seconds", "millis", "micros"})
_COUNT = frozenset({"frame", "frames", "counter", "index", "idx", "sample", "packet", "seq"})
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nsecs", "nanos", "nanosec", "nanoseconds"), 1e-9),
}
# Times since 1970 give their unit away by their size.
_EPOCHS = ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3))


def is_time(column: Column) -> bool:
    said = words(split_unit(column.label)[0])
    is_dated = column.arrow_field is not None and pa.types.is_timestamp(column.arrow_field.type)
    is_short = bool(said & _ALONE) and not said - _ALONE - _SECONDS.keys()
    return not column.hidden and (is_dated or is_short or bool(said & _TIME))


def is_time_or_frame(column: Column) -> bool:
    said = words(column.label)
    # A ROS frame_id names a coordinate frame, and an unnamed column is a data frame's index.
    is_count = bool(said & _COUNT) and not said & {"header", "child", "tracker", "rate"}
    return is_time(column) or (not column.hidden and (is_count or not column.label))


def time_column(columns: Sequence[Column]) -> int | None:
    """The best clock: one that names its unit, if several stand side by side."""
    clocks = [index for index, column in enumerate(columns) if is_time(column)]
    # The parts of a ROS stamp are no clock by themselves.
    whole = [
        n for n in clocks if not ("stamp" in words(columns[n].label) and _named_unit(columns[n]))
    ]
    with_unit = [n for n in (whole or clocks)[:3] if _named_unit(columns[n])]
    return next(iter(with_unit or whole or clocks), None)


def read_times(cells: pa.Array, column: Column) -> Floats:
    """In the column's own unit, or seconds since 1970 for dates; NaN where there is none."""
    if not pa.types.is_temporal(cells.type):
        values, unreadable = read_numbers(cells)
        if unreadable is None:
            return np.where(np.isfinite(values), values, np.nan)
        cells = _dates(as_text(cells, column.kind))
        if cells is None:
            return np.where(np.isfinite(values), values, np.nan)
    whole = cells.view(pa.int64() if cells.type.bit_width == 64 else pa.int32())
    return arrays.to_floats(whole) * _SECONDS.get(getattr(cells.type, "unit", ""), np.nan)


def seconds_per_unit(column: Column, typical: float) -> float:
    by_size = next((scale for least, scale in _EPOCHS if abs(typical) >= least), 1.0)
    return _named_unit(column) or by_size


def is_plausible(step_s: float) -> bool:
    """A clock with steps outside these is in a unit that was not recognised."""
    return 2e-5 <= step_s < 1


def _named_unit(column: Column) -> float | None:
    if column.arrow_field is not None and pa.types.is_temporal(column.arrow_field.type):
        return 1.0
    said = sorted(words(f"{column.label} {column.unit}") | {split_unit(column.label)[1]})
    return next((_SECONDS[word] for word in said if word in _SECONDS), None)


def _dates(text: pa.Array) -> pa.Array | None:
    # ISO 8601, or the 2023/03/06/02:25:06.5 of ROS.
    text = pc.replace_substring_regex(text, r"^(\d{4})/(\d\d)/(\d\d)[/ ]", r"\1-\2-\3 ")
    text = arrays.nulled(text, pc.invert(arrays.matches(text, r"^\d{4}-")))
    for kind in (pa.timestamp("ns"), pa.timestamp("ns", "UTC")):
        try:
            return text.cast(kind) if text.null_count < len(text) else None
        except pa.ArrowInvalid:
            continue
    return None
