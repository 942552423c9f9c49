"""Whether a value seems to hold a rotation.

This decides only which lists are looked into. The tracks are found later, among the columns.
"""

import re
from typing import Any

from euler_cli import limits
from euler_cli.cells.numbers import DECIMAL
from euler_cli.formats.json.values import Raw
from euler_cli.meaning.names import rotation_sizes, spell_rotation

_NUMBER = re.compile(DECIMAL)


def holds_rotation(value: Any, depth: int = 0) -> bool:
    """Whether an object, at any depth, has both the names and the numbers of a rotation."""
    if depth > limits.JSON_DEPTH:
        raise RecursionError
    if isinstance(value, dict):
        if spell_rotation(tuple(value)):
            return True
        if any(_is_rotation(key, item) for key, item in value.items()):
            return True
        value = value.values()
    return any(holds_rotation(item, depth + 1) for item in value if isinstance(item, (list, dict)))


def _is_rotation(key: str, value: Any) -> bool:
    sizes = rotation_sizes(key)
    return bool(sizes) and _count_numbers(value) in sizes


def _count_numbers(value: Any) -> int:
    if type(value) is Raw:
        return 1
    if isinstance(value, str):
        return len(_NUMBER.findall(value[:1000]))
    if isinstance(value, dict):
        return sum(map(_count_numbers, value.values()))
    return sum(map(_count_numbers, value)) if isinstance(value, list) else 0
