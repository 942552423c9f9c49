"""Which columns tell when, judged by their names: times, frames and counters."""

import re
from collections.abc import Sequence
from fractions import Fraction

import pyarrow as pa

from euler_cli.cells.column import Column
from euler_cli.time_units import SECONDS_IN, parse_time_unit
from euler_cli.tracks.names import TOKEN, split_unit, words

_TIME = frozenset(
    {"time", "times", "timestamp", "timestamps", "stamp", "datetime", "elapsed", "epoch"}
)
# These name a time only where nothing but a unit stands beside them.
_SHORT = frozenset({"t", "ts", "sec", "secs", "seconds", "millis", "micros"})
_COUNT = frozenset({"frame", "frames", "counter", "index", "idx", "sample", "packet", "seq"})
# Words that make a time say how long, and not when.
_DURATION = frozenset(
    {"exposure", "duration", "delay", "latency", "delta", "dt", "diff", "period", "interval"}
    | {"integration", "processing", "compute", "execution", "inference", "remaining"}
)
_UNIT_WORDS = SECONDS_IN.keys() - {"min"}
_BRACKETED = re.compile(r"[\[(][^\[\]()]*[\])]\s*$")
# The 100 of time_100ns multiplies the unit, but the 2 of imu2ms counts sensors.
_MULTIPLE = re.compile(r"(?<![^\W_])(?<!\.)[0-9][0-9.]*[^\W\d_]+$")


def is_time(column: Column) -> bool:
    said = _name_words(column)
    is_dated = column.arrow_field is not None and pa.types.is_timestamp(column.arrow_field.type)
    is_short = bool(said & _SHORT) and said <= _SHORT | _UNIT_WORDS
    return not column.hidden and (is_dated or is_short or bool(said & _TIME))


def is_time_or_frame(column: Column) -> bool:
    said = words(column.label)
    # A ROS frame_id names a coordinate frame, and an unnamed column is a data frame's index.
    is_count = bool(said & _COUNT) and not said & {"header", "child", "tracker", "rate"}
    return is_time(column) or (not column.hidden and (is_count or not column.label))


def likely_clocks(columns: Sequence[Column]) -> list[tuple[int, ...]]:
    """The columns of each possible clock, the best first.

    A plain `time` beats one with other words in its name, and then one that names its unit wins.
    """
    times = [
        index
        for index, column in enumerate(columns)
        if is_time(column) and not words(column.label) & _DURATION
    ]
    clocks = [with_fraction(index, columns) for index in times]
    fractions = {clock[1] for clock in clocks if len(clock) > 1}

    def rank(clock: tuple[int, ...]) -> tuple[bool, bool, bool]:
        column = columns[clock[0]]
        said = _name_words(column)
        is_plain = said <= _TIME | _SHORT | _UNIT_WORDS
        # A ROS header's stamp is often left at zero, unlike the time of recording.
        return not is_plain, "stamp" in said and "time" not in said, stated_unit(column) is None

    return sorted((clock for clock in clocks if clock[0] not in fractions), key=rank)


def with_fraction(index: int, columns: Sequence[Column]) -> tuple[int, ...]:
    """The column, and then the one with its fractions if it holds whole seconds: sec, nanosec."""
    stem, unit = _stem_and_unit(columns[index])
    for other, column in enumerate(columns) if unit == 1 else ():
        other_stem, other_unit = _stem_and_unit(column)
        # time_s and time_ns are one time given twice; stamp.sec and stamp.nsec are its parts.
        is_part = other_unit is not None and other_unit < 1 and _is_spelled_out(column)
        if other_stem == stem and is_part and _is_spelled_out(columns[index]):
            return index, other
    return (index,)


def stated_unit(column: Column) -> Fraction | None:
    """The seconds in one unit of the column, if its name or its units row says."""
    endings = (pattern.search(column.label[-80:]) for pattern in (_BRACKETED, _MULTIPLE))
    spellings = [column.unit, *(ending[0] for ending in endings if ending)]
    spellings += sorted(words(f"{column.label} {column.unit}") & _UNIT_WORDS)
    return next(filter(None, map(parse_time_unit, spellings)), None)


def _name_words(column: Column) -> frozenset[str]:
    return words(_MULTIPLE.sub("", split_unit(column.label)[0]))


def _stem_and_unit(column: Column) -> tuple[list[str], Fraction | None]:
    *stem, last = [token.lower() for token in TOKEN.findall(column.label)] or [""]
    return stem, SECONDS_IN.get(last)


def _is_spelled_out(column: Column) -> bool:
    return column.label.lower().endswith(("sec", "secs", "seconds", "nanos"))
