"""Options that may be given once for each set of tracks, as in --order '*Knee=ZXY'."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Generic, TypeVar

Value = TypeVar("Value", covariant=True)
Parsed = TypeVar("Parsed")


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
