"""What a file says in words: its frame rate, the order of its quaternions, and its units."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from euler_cli.meaning import names
from euler_cli.meaning.time_units import SECONDS_IN
from euler_cli.rotation.orders import QUAT_ORDERS

_RATE_IN_TEXT = (
    r"(?i)(?:(?:sampl[a-z]*|update|output|data|frame)[ _]?(?:rate|freq[a-z]*)"
    r"|^\W*(?:frequency|fps|rate))"
    r"(?P<joint>[\W_]{0,6}?)(?:(?P<unit_before>k?hz|[mu]s)\W{0,4}?)?"
    r"(?P<number>\d+(?:[.,]\d+)?)(?![\d.])[ \t]*[\[(]?(?P<unit>[^\W\d]*)"
)
_HERTZ_IN = {"hz": 1, "khz": 1000}
# A link's speed is called a rate too.
_UNIT_OF_A_LINK = r"[kmg]?(?:baud|bd|bps|bits?|bytes?|b)|[mg]hz"
_RATE_KEY = (
    r"(?:mocap|motion|data)?"
    r"(?:fps|fs|hz|(?:frame|sample|sampling|s)?(?:rate|freq|frequency))(?:hz)?"
)
_INTERVAL_KEY = r"dt|timestep|(?:frame|sample|sampling)(?:time|period|interval)"
# In text that may be about anything, as "qw qx qy qz" or "quaternion (w, x, y, z)".
_ORDER_OF_QUATERNION = (
    r"\bq[_.]?{0}\W+q[_.]?{1}\W+q[_.]?{2}\W+q[_.]?{3}\b"
    r"|(?:\bq|quat[a-z]*|orientation|rotation)[\W_]+{0}\W*{1}\W*{2}\W*{3}\b"
)
# In text that is about the quaternion, as whole words: the w of "z (world frame)" is no component.
_ORDER_ALONE = r"(?<![a-z])(?:q[_.]?)?{0}[\W_q]*{1}[\W_q]*{2}[\W_q]*{3}(?![a-z])"
_SCALAR_AT = {"wxyz": "first", "xyzw": "last"}
_TIME_OR_TRANSLATION = r"(?i)time|(?:.*[\W_])?t[xyz](?:/value)?"
_VIDEO_RATES = tuple(rate / 1.001 for rate in (24, 30, 60, 120, 240))


def rate_in_text(lines: Iterable[str], has_commas_between_cells: bool) -> float | None:
    """The first frame rate that these lines state, in Hz."""
    for line in lines:
        for found in re.finditer(_RATE_IN_TEXT, line):
            is_cell = has_commas_between_cells and "," in found["joint"]
            number = _number(found["number"], is_cell, has_commas_between_cells)
            unit = (found["unit_before"] or found["unit"]).lower()
            if number and not re.fullmatch(_UNIT_OF_A_LINK, unit):
                # "Sample rate: 10 ms" gives the time from one row to the next.
                seconds = SECONDS_IN.get(unit)
                return 1 / (number * seconds) if seconds else number * _HERTZ_IN.get(unit, 1)
    return None


def rate_of_setting(key: str, value: float) -> float | None:
    """The frame rate in Hz that a setting such as fps or dt gives, if it gives one."""
    if names_rate(key) and 1e-9 < value < math.inf:
        return value
    # An interval of 1 or more is likelier in milliseconds, or a count, than in seconds.
    return 1 / value if names_interval(key) and 1e-9 < value < 1 else None


def unrounded_interval(printed: Decimal) -> float:
    """The seconds between frames that a printed value stands for: 1/30 for 0.0333333.

    It stays as it is unless it has the digits to single out one whole rate, or one of video.
    """
    seconds = float(printed)
    _, digits, exponent = printed.as_tuple()
    if len(digits) < 3 or not 1e-9 < seconds < 1:
        return seconds
    last_place = 10.0 ** int(exponent)
    # Rates one hertz apart have intervals that differ by the square of the interval.
    if 2 * last_place > seconds**2:
        return seconds
    # Some writers round the last digit, and others cut the rest off.
    intervals = (1 / rate for rate in (round(1 / seconds), *_VIDEO_RATES))
    return next((each for each in intervals if -0.5 <= (each - seconds) / last_place < 1), seconds)


def may_be_rotational(coordinate: str) -> bool:
    """Whether a model's coordinate may be an angle, unlike time, pelvis_tx and box_transX."""
    if re.fullmatch(_TIME_OR_TRANSLATION, coordinate):
        return False
    # In /jointset/slider/knee_angle/value, the joint's name says nothing of the coordinate.
    own_name = coordinate.removesuffix("/value").removesuffix("/speed").rpartition("/")[2]
    return names.names_triples(own_name) or not names.names_measurement(own_name, "")


def names_rate(key: str) -> bool:
    return bool(re.fullmatch(_RATE_KEY, _run_together(key)))


def names_interval(key: str) -> bool:
    return bool(re.fullmatch(_INTERVAL_KEY, _run_together(key)))


def quat_order_in_text(text: str, is_about_quaternion: bool = False) -> str:
    """The one order of a quaternion that a text spells out; empty if it gives none, or both.

    Unless the text is known to be about it, x y z w must stand beside a word for a quaternion.
    """
    text = text.lower()

    def is_stated(order: str) -> bool:
        patterns = [_ORDER_OF_QUATERNION.format(*order)]
        if is_about_quaternion:
            letters = [{"x": "[xi]", "y": "[yj]", "z": "[zk]"}.get(each, each) for each in order]
            patterns += [
                _ORDER_ALONE.format(*letters),
                rf"(?:scalar|real)[\W_]*{_SCALAR_AT[order]}",
            ]
        return any(re.search(pattern, text) for pattern in patterns)

    orders = list(filter(is_stated, QUAT_ORDERS))
    return orders[0] if len(orders) == 1 else ""


def _number(digits: str, is_cell: bool, has_commas_between_cells: bool) -> float:
    """The value of digits whose comma marks thousands (1,000), decimals (59,94) or a cell's end."""
    whole, _, rest = digits.partition(",")
    if len(whole) == 1 and len(rest) == 3 and not is_cell:
        return float(whole + rest)
    return float(whole if has_commas_between_cells or not rest else f"{whole}.{rest}")


def _run_together(key: str) -> str:
    return re.sub(r"[\W_]", "", key.lower())
