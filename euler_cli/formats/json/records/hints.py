"""Whether a value seems to hold a rotation.

This decides only which lists are looked into. The tracks are found later, among the columns.
"""

import re
from functools import lru_cache
from typing import Any

from euler_cli import limits
from euler_cli.cells.numbers import DECIMAL
from euler_cli.formats.json.values import Raw
from euler_cli.formats.sections import name_words

ROTATION_KEY = re.compile(r"(?i)rot|quat|orient|matrix|transform|pose|^q?_?w$|^[qr]$|_r_")
"""Any key that might name a rotation. It errs on the generous side: "purpose" matches too."""

_ANGLE_WORD = re.compile(r"rot|rotations?|rotvec|rvec|ori|orient\w*|attitude|euler|rpy")
_OTHER_WORD = re.compile(r"q|r|qvec|quat\w*|wxyz|xyzw|dcm|rotmat|transform\w*|pose|extrinsics?")
# Quaternions, poses of seven numbers, and matrices. Three numbers need the name of a rotation.
_SIZES = frozenset({4, 7, 9, 12, 16})
_NUMBER = re.compile(DECIMAL)


def holds_rotation(value: Any, depth: int = 0) -> bool:
    """Whether an object, at any depth, has both the names and the numbers of a rotation."""
    if depth > limits.JSON_DEPTH:
        raise RecursionError
    if isinstance(value, dict):
        if spells_components(tuple(value)):
            return True
        if any(_is_rotation(key, item) for key, item in value.items()):
            return True
        value = value.values()
    return any(holds_rotation(item, depth + 1) for item in value if isinstance(item, (list, dict)))


@lru_cache(maxsize=1024)
def spells_components(keys: tuple[str, ...]) -> bool:
    """Whether these keys are the parts of a rotation, as qw, qx, qy, qz or rot0 to rot3 are."""
    lowered = {key.lower() for key in keys}
    if lowered >= {"roll", "pitch", "yaw"} or lowered >= {"m11", "m12", "m21", "m22"}:
        return True
    for key in lowered:
        for found in re.finditer("[w3]", key):
            others = "xyz" if found[0] == "w" else "12" if _sizes_named_by(key) else ""
            siblings = {key[: found.start()] + other + key[found.end() :] for other in others}
            if siblings and siblings <= lowered:
                return True
    return sum(3 in _sizes_named_by(key) and key[-1] in "xyzXYZ" for key in keys) >= 3


def _is_rotation(key: str, value: Any) -> bool:
    sizes = _sizes_named_by(key)
    return bool(sizes) and _count_numbers(value) in sizes


@lru_cache(maxsize=4096)
def _sizes_named_by(key: str) -> frozenset[int]:
    """How many numbers a rotation under this key may have. Empty if it names no rotation."""
    words = name_words(key)
    if any(map(_ANGLE_WORD.fullmatch, words)):
        return _SIZES | {3}
    if any(map(_OTHER_WORD.fullmatch, words)):
        return _SIZES
    return frozenset({9, 12, 16}) if "matrix" in words else frozenset()


def _count_numbers(value: Any) -> int:
    if type(value) is Raw:
        return 1
    if isinstance(value, str):
        return len(_NUMBER.findall(value[:1000]))
    if isinstance(value, dict):
        return sum(map(_count_numbers, value.values()))
    return sum(map(_count_numbers, value)) if isinstance(value, list) else 0
