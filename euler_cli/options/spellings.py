"""Other spellings of an option's choices. What can mean only one choice is accepted."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from euler_cli.errors import UsageError
from euler_cli.formats.catalog import FORMATS, WRITABLE
from euler_cli.rotation.orders import parse_order

# Each choice, with words that can mean nothing else. They are written as `_folded` gives them.
_SAME = {
    "deg": "degree degrees degs °",
    "rad": "radian radians rads",
    "quat": "quaternion quaternions quats",
    "matrix": "matrices mat rotationmatrix rotationmatrices rotmat",
    "rotvec": "rotvecs rotationvector rotationvectors",
    "euler": "angles eulerangles",
    "axis-angle": "angleaxis",
    "swing-twist": "twistswing",
    "wxyz": "scalarfirst wfirst realfirst qwqxqyqz",
    "xyzw": "scalarlast wlast reallast qxqyqzqw",
    "row-major": "row rows",
    "column-major": "column columns col colmajor",
    "error": "raise stop fail",
    "gap": "gaps blank nan",
    ".": "dot point period",
    ",": "comma",
    "first": "1 1st",
    "second": "2 2nd",
    "third": "3 3rd last",
    "positive": "unsigned 0360",
    "others": "other",
    "none": "nothing",
    "all": "everything",
    "world": "global",
    "jsonl": "jsonlines",
    "xlsx": "excel",
}
# Words that probably mean a choice, but may mean something that euler does not do.
_SIMILAR = {
    "matrix": "dcm",
    "rotvec": "axisangle angleaxis rodrigues expmap",
    "euler": "rpy ypr cardan taitbryan",
    "gap": "skip drop ignore",
    "positive": "360",
    "signed": "180",
    "body": "local",
    "csv": "text",
}
_NEIGHBOURS = {
    "from_": ("input_format", tuple(FORMATS), "from_order"),
    "to": ("output_format", WRITABLE, "order"),
}


def flag(name: str) -> str:
    """The keyword `name` as the command spells it."""
    return "--" + name.rstrip("_").replace("_", "-")


def canonical(name: str, value: Any, choices: Sequence[str]) -> str:
    """The one of `choices` that `value` means for the option `name`, or else a UsageError."""
    if isinstance(value, str) and value in choices:
        return value
    typed = _folded(str(value))
    spellings = {word: choice for choice in choices for word in _spellings(choice)}
    # A choice's own name comes before another's extension.
    spellings |= {_folded(choice): choice for choice in choices}
    if typed in spellings:
        return spellings[typed]
    spellings |= {word: choice for choice in choices for word in _SIMILAR.get(choice, "").split()}
    remedy = f"Give one of {', '.join(choices)}."
    if meant := _for_another_option(name, str(value)):
        remedy = f"Did you mean {meant}?"
    elif near := nearest(typed, list(spellings)):
        remedy = f"Did you mean {flag(name)} {spellings[near]}? {remedy}"
    raise UsageError(f"{flag(name)} cannot be {value!r}.", remedy)


def nearest(typed: str, words: Sequence[str]) -> str | None:
    """The word that `typed` alone begins, or that it is a slip of the keys for."""
    begun = [word for word in words if typed and word.startswith(typed)]
    if len(begun) == 1:
        return begun[0]
    from difflib import get_close_matches

    return next(iter(get_close_matches(typed, begun or words, 1, 0.7)), None)


def _for_another_option(name: str, value: str) -> str | None:
    """--from and --to are easily taken to ask for a file's format, or for an order."""
    if name not in _NEIGHBOURS:
        return None
    of_format, formats, of_order = _NEIGHBOURS[name]
    for choice in formats:
        if _folded(value) in (choice, *_spellings(choice)):
            return f"{flag(of_format)} {choice}"
    with suppress(UsageError):
        parse_order(value)
        return f"{flag(of_order)} {value}"
    return None


def _spellings(choice: str) -> list[str]:
    extensions = FORMATS[choice].extensions if choice in FORMATS else ()
    return [*_SAME.get(choice, "").split(), *map(_folded, extensions)]


def _folded(text: str) -> str:
    """Without letter case and separators, unless it is nothing but a separator."""
    return re.sub(r"[-_ .,]", "", text).lower() or text
