"""The units of time, as column names and --time-unit spell them."""

import re
from fractions import Fraction

_MILLI, _MICRO, _NANO = (Fraction(1, 10**power) for power in (3, 6, 9))
SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), Fraction(1)),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), _MILLI),
    **dict.fromkeys(("us", "µs", "μs", "usec", "usecs", "micros", "microseconds"), _MICRO),
    **dict.fromkeys(("ns", "nsec", "nsecs", "nanos", "nanosec", "nanoseconds"), _NANO),
    **dict.fromkeys(("min", "minute", "minutes"), Fraction(60)),
    **dict.fromkeys(("hour", "hours"), Fraction(3600)),
}
_NAMES = {
    3600: "hours",
    60: "minutes",
    1: "seconds",
    _MILLI: "milliseconds",
    _MICRO: "microseconds",
    _NANO: "nanoseconds",
}
_UNIT = rf"(?:([0-9]{{1,9}}(?:\.[0-9]{{1,9}})?) ?)?({'|'.join(SECONDS_IN)})"


def parse_time_unit(text: str) -> Fraction | None:
    """The seconds in a unit such as `ms` or `100ns`; None if it is no unit of time."""
    found = re.fullmatch(_UNIT, text.strip(" []()").lower())
    if not found:
        return None
    return Fraction(found[1] or 1) * SECONDS_IN[found[2]] or None


def time_unit_name(seconds: Fraction) -> str:
    return _NAMES.get(seconds, f"units of {float(seconds):g} s")
