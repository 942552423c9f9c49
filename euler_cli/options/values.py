"""The values that each option may have, parsed from how a user writes them."""

import codecs
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from euler_cli.errors import UsageError
from euler_cli.formats.catalog import FORMATS, WRITABLE
from euler_cli.rotation.axes import parse_axes
from euler_cli.rotation.orders import QUAT_ORDERS, parse_order
from euler_cli.time_units import parse_time_unit

KINDS = ("quat", "matrix", "rotvec", "euler")
_UNITS = ("deg", "rad")
CHOICES = {
    "input_format": tuple(FORMATS),
    "from_": KINDS,
    "quat_order": QUAT_ORDERS,
    "matrix_layout": ("row-major", "column-major"),
    "from_units": _UNITS,
    "on_invalid": ("error", "gap"),
    "decimal": (".", ","),
    "units": _UNITS,
    "solution": ("first", "second", "both", "smallest"),
    "range": ("signed", "positive"),
    "lock_zero": ("third", "first"),
    "to": KINDS,
    "to_quat_order": QUAT_ORDERS,
    "output_format": WRITABLE,
    "keep": ("others", "all", "time", "none"),
}
_MOST_DECIMALS = 30
# Name: whether it is whole, and its least and greatest value.
_NUMBERS = {
    "skip_rows": (True, 0, 10**6),
    "zero": (True, 1, 10**15),
    "despike": (True, 0, 10**6),
    "fill_gaps": (True, 0, 10**15),
    "lock_tolerance": (False, 0, 45),
    "lowpass": (False, 1e-9, 1e12),
    "rate": (False, 1e-9, 1e12),
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|"}
_DELIMITER_NAMES |= dict.fromkeys((" ", "space", "spaces", "whitespace"), "spaces")


def flag(name: str) -> str:
    return "--" + name.rstrip("_").replace("_", "-")


def parsed(name: str, value: Any) -> Any:
    if name in CHOICES and value not in CHOICES[name]:
        raise _bad(name, value, f"one of {', '.join(CHOICES[name])}")
    if name in _NUMBERS:
        return _number(name, value)
    if name in ("order", "from_order"):
        return parse_order(str(value), flag(name))
    if name.endswith("axes"):
        return parse_axes(",".join(_parts(value)), flag(name))
    return _PARSERS[name](value) if name in _PARSERS else value


def _bad(name: str, value: Any, expected: str) -> UsageError:
    return UsageError(f"{flag(name)} cannot be {value!r}.", f"Give {expected}.")


def _parts(value: Any) -> list[str]:
    items = (
        value
        if isinstance(value, Iterable) and not isinstance(value, str)
        else str(value).split(",")
    )
    return [str(item).strip() for item in items]


def _number(name: str, value: Any) -> float:
    whole, least, most = _NUMBERS[name]
    if not (isinstance(value, Integral if whole else Real) and least <= float(value) <= most):
        span = (
            f"from {least} to {most:,}"
            if most < 1e12
            else f"of {least} or more"
            if whole
            else "above 0"
        )
        raise _bad(name, value, f"a {'whole ' * whole}number {span}")
    return round(float(value)) if whole else float(value)


def _columns(value: Any) -> tuple[str, ...]:
    """One track as "a,b,c,d" or as a list of names; several as a list or a dict of those."""
    if isinstance(value, dict):
        return tuple(f"{name}={','.join(_parts(columns))}" for name, columns in value.items())
    if isinstance(value, str):
        return (value,)
    if isinstance(value, list) and len(value) >= 3 and not any(map(_is_track, value)):
        return (",".join(_parts(value)),)
    return tuple(item if isinstance(item, str) else ",".join(_parts(item)) for item in value)


def _is_track(item: Any) -> bool:
    if not isinstance(item, str):
        return isinstance(item, Iterable)
    return "," in item or "=" in item or ("-" in item and item.replace("-", "").isdigit())


def _joints(value: Any) -> tuple[tuple[str, ...], ...]:
    joints = [value] if value and isinstance(value[0], str) else value
    if any(isinstance(joint, str) or len(joint) != 3 or not joint[0] for joint in joints):
        raise _bad("joint", value, "a name, a parent and a child")
    return tuple(map(tuple, joints))


def _reference(value: Any) -> tuple[float, ...]:
    try:
        angles = tuple(map(float, _parts(value)))
    except ValueError:
        angles = ()
    if len(angles) != 3 or not all(math.isfinite(angle) and abs(angle) < 1e12 for angle in angles):
        raise _bad("reference", value, "three angles, such as 0,0,360")
    return angles


def _names(value: Any) -> tuple[str, ...]:
    names = tuple(_parts(value))
    if not all(names) or len(set(names)) < len(names):
        raise _bad("names", value, "names that differ, such as roll,pitch,yaw")
    return names


def _precision(value: Any) -> int | str:
    if value == "full":
        return "full"
    if str(value) not in map(str, range(_MOST_DECIMALS + 1)):
        raise _bad("precision", value, f"a number of decimals from 0 to {_MOST_DECIMALS}, or full")
    return int(value)


def _delimiter(value: Any) -> str:
    mark = _DELIMITER_NAMES.get(value, str(value))
    if mark != "spaces" and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
        raise _bad("delimiter", value, "one character, or tab, or space")
    return mark


def _encoding(value: Any) -> str:
    try:
        b"\0\0\0\0".decode(value, "replace")
        return codecs.lookup(value).name
    except (LookupError, ValueError, TypeError):
        raise _bad("encoding", value, "a name such as utf-8, utf-16, cp1252 or shift_jis") from None


def _time_unit(value: Any) -> Fraction:
    seconds = parse_time_unit(str(value))
    if seconds is None:
        raise _bad("time_unit", value, "a unit such as s, ms, us, ns or 100ns")
    return seconds


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "time": str,
    "time_unit": _time_unit,
    "columns": _columns,
    "track": lambda value: (value,) if isinstance(value, str) else tuple(value),
    "joint": _joints,
    "reference": _reference,
    "names": _names,
    "precision": _precision,
    "delimiter": _delimiter,
    "encoding": _encoding,
}
