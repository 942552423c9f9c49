"""The options of `euler compare` that are for A, for B or for both."""

from copy import copy
from typing import Any

from euler_cli.cli.command import Option
from euler_cli.cli.options import ANGLES, MOTION, READING, only, without
from euler_cli.errors import UsageError
from euler_cli.options.spellings import flag

_CLOCK = ("rate", "time", "time_unit")
_TWICE = ("quat_order", "matrix_layout", "from_order", "from_units", "section", *_CLOCK)
_FOR_EITHER = [*READING, *only(MOTION, *_CLOCK), *only(ANGLES, "group_by")]
_FOR_A = without(MOTION, *_CLOCK, "up")


def _for_both(shared: Option) -> Option:
    both = copy(shared)
    both.group = "Reading"
    if shared.name in _TWICE:
        once = "Which table of a file that has several." if shared.multiple else shared.help
        both.multiple, both.help = True, f"{once} Twice: for A, then for B."
    return both


def _for_one(shared: Option, letter: str) -> Option:
    """The help says once that these exist, as listing them would treble it."""
    one = copy(shared)
    one.name, one.hidden = f"{shared.name}_{letter}", True
    one.opts = [f"{spelling}-{letter}" for spelling in shared.opts]
    return one


def _for_the_first(shared: Option) -> Option:
    moved = copy(shared)
    moved.group = "Changing the motion of A"
    return moved


PARAMS = [
    *map(_for_both, _FOR_EITHER),
    *(_for_one(shared, letter) for shared in _FOR_EITHER for letter in "ab"),
    *map(_for_the_first, _FOR_A),
]


def split(given: dict[str, Any], uses_time: bool) -> list[tuple[dict[str, Any], frozenset[str]]]:
    """For A and for B: its options as keywords, and which were given for it alone."""
    sides = []
    for side, letter in enumerate("ab"):
        options = {shared.name or "": given[shared.name or ""] for shared in _FOR_A if not side}
        own = set()
        for name in (shared.name or "" for shared in _FOR_EITHER):
            options[name], is_own = _value_for(side, name, given[name], given[f"{name}_{letter}"])
            if is_own:
                own.add(name)
        # Where rows are compared, a rate is for the steps, and only A has any.
        if side and not uses_time and "rate" not in own:
            options["rate"] = None
        sides.append((options, frozenset(own)))
    return sides


def _value_for(side: int, name: str, shared: Any, alone: Any) -> tuple[Any, bool]:
    """An option's value for one file, and whether it was given for that file alone."""
    if alone is not None and alone is not False and alone != ():
        return alone, True
    if name not in _TWICE:
        return shared, False
    if len(shared) > 2:
        raise UsageError(
            f"{flag(name)} is given too often.", "Give it once, or once for each file."
        )
    if len(shared) == 2:
        return shared[side], True
    return (shared[0] if shared else None), False
