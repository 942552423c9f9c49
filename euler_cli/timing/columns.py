"""Which columns tell when, judged by their names: times, frames and counters."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import pyarrow as pa

from euler_cli.cells.column import Column
from euler_cli.meaning import vocabulary
from euler_cli.meaning.names import TOKEN, letter_words, split_unit, words
from euler_cli.meaning.time_units import SECONDS_IN, parse_time_unit

_UNIT_WORDS = SECONDS_IN.keys() - {"min", "minute", "hour"}
_HOUR, _MINUTE = SECONDS_IN["hours"], SECONDS_IN["minutes"]
_BRACKETED = r"[\[(][^\[\]()]*[\])]\s*$"
# The 100 of time_100ns multiplies the unit, but the 2 of imu2ms counts sensors.
_MULTIPLE = r"(?<![^\W_])(?<!\.)[0-9][0-9.]*[^\W\d_]+$"


def is_time(column: Column) -> bool:
    """Whether a column holds times of any kind, by its name or its type."""
    said = _name_words(column.label)
    kind = pa.null() if column.arrow_field is None else column.arrow_field.type
    is_pandas_index = column.name.startswith("__index_level_")
    is_dated = pa.types.is_timestamp(kind) or (pa.types.is_duration(kind) and is_pandas_index)
    is_short = bool(said & vocabulary.SHORT_TIME) and said <= vocabulary.SHORT_TIME | _UNIT_WORDS
    return not column.hidden and (is_dated or is_short or bool(said & vocabulary.TIME))


def is_time_or_frame(column: Column) -> bool:
    """Whether a column holds times, or counts the rows."""
    # An unnamed column is a data frame's index.
    return is_time(column) or is_count(column) or not (column.hidden or column.label)


def is_count(column: Column) -> bool:
    """Whether its name says that it numbers the frames, the samples or the packets."""
    said = words(column.label)
    return not column.hidden and bool(said & vocabulary.COUNT) and not said & vocabulary.NO_COUNT


def is_packet_counter(column: Column) -> bool:
    """Whether it is a sensor's own count of what it has sent, in which a hole is a lost packet."""
    said = words(column.label)
    return bool(said & vocabulary.PACKET_COUNT) and said <= vocabulary.PACKET_COUNT | {
        "sample",
        "number",
    }


def is_sample_time_fine(column: Column) -> bool:
    """Whether it is the clock of an Xsens or Movella sensor."""
    return words(column.label) >= {"sample", "time", "fine"}


def may_name_clock(name: str) -> bool:
    """Whether a series that stands beside an array may be its clock, as time, t_imu or ms may."""
    said = letter_words(name)
    is_timed = said & (vocabulary.TIME | vocabulary.SHORT_TIME) or (said and said <= _UNIT_WORDS)
    return bool(is_timed) and not said & (vocabulary.DURATION | set("xyz"))


def likely_clocks(columns: Sequence[Column]) -> list[tuple[int, ...]]:
    """The columns of each possible clock, the best first.

    A plain `time` beats one with other words in its name, and then one that names its unit wins.
    """
    times = [
        index
        for index, column in enumerate(columns)
        if is_time(column) and not words(column.label) & vocabulary.DURATION
    ]
    clocks = [with_parts(index, columns) for index in times]
    parts = {index for clock in clocks if len(clock) > 1 for index in clock}

    def rank(clock: tuple[int, ...]) -> tuple[bool, bool, bool]:
        column = columns[clock[0] if len(clock) < 3 else clock[2]]
        said = _name_words(column.label)
        is_plain = said <= vocabulary.TIME | vocabulary.SHORT_TIME | _UNIT_WORDS
        # A ROS header's stamp is often left at zero, unlike the time of recording.
        return not is_plain, "stamp" in said and "time" not in said, stated_unit(column) is None

    return sorted((clock for clock in clocks if len(clock) > 1 or clock[0] not in parts), key=rank)


def named_by_unit(columns: Sequence[Column]) -> list[tuple[int, ...]]:
    """Columns such as `Milliseconds`, which may be a finer clock beside a coarse one."""
    return [(n,) for n, column in enumerate(columns) if column.label.lower() in _UNIT_WORDS]


def with_parts(index: int, columns: Sequence[Column]) -> tuple[int, ...]:
    """The columns that make one time with this one, from the largest unit down.

    They are seconds and their fractions, or hours, minutes, seconds and perhaps fractions.
    """
    stem, unit = _stem_and_unit(columns[index])
    if unit != 1:
        return (index,)
    siblings: dict[Fraction, int] = {}
    for other, (other_stem, other_unit) in enumerate(map(_stem_and_unit, columns)):
        if other_stem == stem and other_unit:
            siblings.setdefault(other_unit, other)
    fractions = [other for other_unit, other in siblings.items() if other_unit < 1]
    if _HOUR in siblings and _MINUTE in siblings:
        return siblings[_HOUR], siblings[_MINUTE], index, *fractions[:1]
    # time_s and time_ns are one time given twice; stamp.sec and stamp.nsec are its parts.
    fractions = [other for other in fractions if _is_spelled_out(columns[other])]
    return (index, *fractions[:1]) if _is_spelled_out(columns[index]) else (index,)


def part_unit(column: Column) -> Fraction:
    """The seconds in one unit of a column that `with_parts` joined to others."""
    return _stem_and_unit(column)[1] or Fraction(1)


def stated_unit(column: Column) -> Fraction | None:
    """The seconds in one unit of the column, if its name or its units row says."""
    endings = (re.search(pattern, column.label[-80:]) for pattern in (_BRACKETED, _MULTIPLE))
    spellings = [column.unit, *(ending[0] for ending in endings if ending)]
    spellings += sorted(words(f"{column.label} {column.unit}") & _UNIT_WORDS)
    return next(filter(None, map(parse_time_unit, spellings)), None)


@lru_cache(maxsize=4096)
def _name_words(label: str) -> frozenset[str]:
    return words(re.sub(_MULTIPLE, "", split_unit(label)[0]))


def _stem_and_unit(column: Column) -> tuple[list[str], Fraction | None]:
    *stem, last = [token.lower() for token in TOKEN.findall(column.label)] or [""]
    return stem, SECONDS_IN.get(last)


def _is_spelled_out(column: Column) -> bool:
    return column.label.lower().endswith(("sec", "secs", "seconds", "nanos"))
