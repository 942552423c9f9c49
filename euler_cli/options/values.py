"""The values that each option may have, parsed from how a user writes them."""

import codecs
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from numbers import Integral, Real
from typing import Any, Generic, TypeVar

from euler_cli.errors import UsageError
from euler_cli.formats.catalog import FORMATS, WRITABLE
from euler_cli.meaning.time_units import parse_time_unit
from euler_cli.options.spellings import canonical, flag
from euler_cli.rotation.axes import parse_axes, parse_axis
from euler_cli.rotation.isb import JOINTS
from euler_cli.rotation.orders import QUAT_ORDERS, Order, parse_order

Value = TypeVar("Value", covariant=True)
Parsed = TypeVar("Parsed")
_END = r"\s*([0-9]{1,15}(?:\.[0-9]{1,12})?)\s*([^\W\d_]*)\s*"
_WINDOW = f"{_END}(?:-{_END})?"
KINDS = ("quat", "matrix", "rotvec", "euler")
_UNITS = ("deg", "rad")
CHOICES = {
    "input_format": tuple(FORMATS),
    "from_": (*KINDS, "axis-angle"),
    "quat_order": QUAT_ORDERS,
    "matrix_layout": ("row-major", "column-major"),
    "from_units": _UNITS,
    "on_invalid": ("error", "gap"),
    "decimal": (".", ","),
    "units": _UNITS,
    "solution": ("first", "second", "both", "smallest"),
    "lock_zero": ("third", "first"),
    "to": (*KINDS, "swing-twist", "same"),
    "to_quat_order": QUAT_ORDERS,
    "output_format": WRITABLE,
    "velocity": ("body", "world"),
    "keep": ("others", "all", "time", "none"),
}
RANGES = ("signed", "positive")
BEST = "best"
_MOST_DECIMALS = 30
# Name: whether it is whole, and its least and greatest value.
_NUMBERS = {
    "skip_rows": (True, 0, 10**6),
    "zero": (True, 1, 10**15),
    "despike": (True, 0, 10**6),
    "fill_gaps": (True, 0, 10**15),
    "lock_tolerance": (False, 0, 45),
    "lowpass": (False, 1e-9, 1e12),
    "resample": (False, 1e-9, 1e9),
    "rate": (False, 1e-9, 1e12),
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|"}


@dataclass(frozen=True)
class ForTracks(Generic[Value]):
    pattern: str | None
    """The glob that chooses the tracks; None for all of them."""
    value: Value


def per_track(given: Any, parse: Callable[[Any], Parsed]) -> tuple[ForTracks[Parsed], ...]:
    """From `VALUE`, `GLOB=VALUE`, a list of those, or in Python a dict of values by glob."""
    if isinstance(given, Mapping):
        return tuple(ForTracks(str(pattern), parse(value)) for pattern, value in given.items())
    is_list = isinstance(given, list | tuple) and not any(isinstance(n, Real) for n in given)
    return tuple(_one(item, parse) for item in (given if is_list else [given]))


def _one(item: Any, parse: Callable[[Any], Parsed]) -> ForTracks[Parsed]:
    if isinstance(item, str) and "=" in item:
        # A track's name may hold an equals sign, but no value does.
        pattern, _, value = item.rpartition("=")
        return ForTracks(pattern, parse(value))
    return ForTracks(None, parse(item))


@dataclass(frozen=True)
class Span:
    """Some rows or some seconds. Both ends belong to it, and rows count from 1."""

    first: float
    last: float
    in_seconds: bool

    def __str__(self) -> str:
        unit = "s" if self.in_seconds else ""
        return f"{self.first:.15g}{unit}-{self.last:.15g}{unit}"


def _span(name: str, value: Any) -> Span:
    """From `1-50`, `2s-4s`, `2-4s`, a single row, or in Python a pair."""
    text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    span = _read(text)
    if span is None or span.first > span.last:
        expected = "the first and the last row, counting from 1 (1-50), or two times (2s-4s)"
        raise _bad(name, value, expected)
    return span


def _read(text: str) -> Span | None:
    found = re.fullmatch(_WINDOW, text)
    if not found:
        return None
    first, last = float(found[1]), float(found[3] or found[1])
    first_unit, last_unit = found[2] or found[4], found[4] or found[2]
    if not first_unit:
        are_rows = first >= 1 and first.is_integer() and last.is_integer()
        return Span(first, last, in_seconds=False) if are_rows else None
    first_s, last_s = parse_time_unit(first_unit), parse_time_unit(last_unit)
    if first_s is None or last_s is None:
        return None
    return Span(first * first_s, last * last_s, in_seconds=True)


_DELIMITER_NAMES |= dict.fromkeys((" ", "space", "spaces", "whitespace"), "spaces")


def parsed(name: str, value: Any) -> Any:
    if name in CHOICES:
        return canonical(name, value, CHOICES[name])
    if name in _NUMBERS:
        return _number(name, value)
    if name == "from_order":
        return parse_order(str(value), flag(name))
    if name in ("turn_world", "turn_body"):
        return per_track(value, partial(_three_angles, name, "such as 0,0,12.5"))
    if name in ("still", "between"):
        return _span(name, value)
    if name in ("up", "forward", "twist_axis"):
        return parse_axis(str(value), flag(name))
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
        if most < 1e9:
            span = f"from {least} to {most:,}"
        else:
            span = f"of {least} or more" if whole else "above 0"
        raise _bad(name, value, f"a {'whole number' if whole else 'number'} {span}")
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


def _joints(name: str, value: Any) -> tuple[tuple[str, ...], ...]:
    joints = [value] if value and isinstance(value[0], str) else value
    if any(isinstance(joint, str) or len(joint) != 3 or not joint[0] for joint in joints):
        raise _bad(name, value, "a name, a parent and a child")
    return tuple(map(tuple, joints))


def _isb_joints(value: Any) -> tuple[tuple[str, ...], ...]:
    given = _joints("isb", value)
    joints = tuple((canonical("isb", name, list(JOINTS)), *ends) for name, *ends in given)
    names = [joint[0] for joint in joints]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise UsageError(f"--isb {twice} is given twice.", "Give each joint once.")
    return joints


def _sections(value: Any) -> str | tuple[str, ...] | None:
    names = (value,) if isinstance(value, str) else tuple(value)
    return names if len(set(names)) > 1 else next(iter(names), None)


def _trial_path(value: Any) -> str:
    path = os.fsdecode(value)
    if path in ("", "-") or "\0" in path:
        raise _bad("still_from", path, "the path of a recording in which the subject is at rest")
    return path


def _skeleton(value: Any) -> str:
    path = os.fsdecode(value)
    if path in ("", "-") or "\0" in path:
        raise _bad("skeleton", path, "the path of a BVH, FBX or glTF file, or smpl")
    return path


def _order(value: Any) -> Order | None:
    """None stands for the best."""
    return None if str(value).strip().lower() == BEST else parse_order(str(value), "--order")


def _signs(value: Any) -> tuple[int, ...]:
    marks = _parts(value)
    marks = list(marks[0]) if len(marks) == 1 else marks
    meanings = {"+": 1, "1": 1, "+1": 1, "-": -1, "-1": -1}
    if len(marks) != 3 or not set(marks) <= meanings.keys():
        raise _bad("signs", value, "a plus or a minus for each angle, such as -++")
    return tuple(meanings[mark] for mark in marks)


def _ranges(value: Any) -> tuple[str, ...]:
    ranges = [canonical("range", part, RANGES) for part in _parts(value)]
    if len(ranges) not in (1, 3):
        expected = "signed or positive, or one for each angle: positive,signed,signed"
        raise _bad("range", value, expected)
    return tuple(ranges * 3)[:3]


def _heading(value: Any) -> ForTracks[int]:
    headings = per_track(value, lambda axis: parse_axis(str(axis), "--zero-heading"))
    if len(headings) != 1:
        raise _bad("zero_heading", value, "one axis, such as x, or one track and its axis")
    return headings[0]


def _three_angles(name: str, example: str, value: Any) -> tuple[float, ...]:
    try:
        angles = tuple(map(float, _parts(value)))
    except ValueError:
        angles = ()
    if len(angles) != 3 or not all(math.isfinite(angle) and abs(angle) < 1e12 for angle in angles):
        raise _bad(name, value, f"three angles, {example}")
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
    "section": _sections,
    "time_unit": _time_unit,
    "columns": _columns,
    "track": lambda value: (value,) if isinstance(value, str) else tuple(value),
    "joint": partial(_joints, "joint"),
    "isb": _isb_joints,
    "order": partial(per_track, parse=_order),
    "signs": partial(per_track, parse=_signs),
    "range": _ranges,
    "reference": partial(_three_angles, "reference", "such as 0,0,360"),
    "zero_heading": _heading,
    "still_from": _trial_path,
    "skeleton": _skeleton,
    "position_columns": _columns,
    "names": _names,
    "precision": _precision,
    "delimiter": _delimiter,
    "encoding": _encoding,
}
