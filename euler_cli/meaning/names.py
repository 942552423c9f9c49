"""What the name of a column, a key, an array or a topic says. Free of NumPy."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

from euler_cli.meaning import vocabulary
from euler_cli.rotation.orders import QUAT_ORDERS, Order

Item = TypeVar("Item")

TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W0-9_A-Za-z]+")

_BRACKETED_UNIT = re.compile(r"(?i)\s*[\[(](?![wxyzijk0-9][\])]|[0-9]+\W)([^\[\]()]*)[\])]\s*$")
_TRAILING_UNIT = re.compile(r"(?i)[ _.](deg|degs|degrees?|rad|rads|radians?)$")
_AXIS_WORD = (
    r"(?:r|rot|rotation|ang|angle|eul|euler|theta)?([xyz])|([xyz])(?:rot|rotation|ang|angle|axis)"
)
# These also find words that are run together, as in worldrot or quatw.
_QUATERNION_IN_TEXT = r"(?i)quat|\bq_?[0-4]\b"
_ROTATION_IN_TEXT = (
    rf"{_QUATERNION_IN_TEXT}|rot|orient|euler|angle|roll|\b(?:rpy|ypr)|\bdeg|\br[xyz]\b"
)
_POSE_IN_KEY = r"(?i)rot|quat|orient|matrix|transform|pose|^q?_?w$|^[qr]$|_r_"
_SERIES_IN_KEY = r"(?i)quat|rotations|orientations|frames|data|samples"
_ATTITUDE_IN_FIELD = r"(?i)quat|\bq\b|\bq_?[w0d]\b|\broll\b|\brpy\b"
_FIRST_COMPONENT = r"(?i:(?:^|[\W_]|q|quat)[w0]$|roll|^[rm]_?[01]{2}$)|[a-z]W$"
_COUNTER_IN_TEXT = r"(?i)frame|sample|count|index|packet|seq|step|^(?:n|i|no|nr|id|#)$"
_OTHER_UNIT = r"(?i)[mck]?m|g|n|nm|[uµμ]?t|gauss|.*/.*"
# Quaternions, poses of seven numbers, and matrices. Three numbers need the name of a rotation.
_POSE_SIZES = frozenset({4, 7, 9, 12, 16})
ATTITUDE_WORDS = {"roll": "roll", "pitch": "pitch", "yaw": "yaw", "heading": "yaw"}
AEROSPACE = (Order("xyz", intrinsic=False), Order("zyx", intrinsic=True))
"""The order, in both spellings, in which roll, pitch and yaw are about x, y and z by consent."""


@lru_cache(maxsize=4096)
def words(text: str) -> frozenset[str]:
    """The words and numbers of a name, in lower case: LeftHand_q0 has left, hand, q and 0."""
    return frozenset(token.lower() for token in TOKEN.findall(text))


def letter_words(text: str) -> frozenset[str]:
    """The words of a name, without its numbers."""
    return frozenset(word for word in words(text) if not word.isdigit())


def last_word(text: str) -> str:
    return "".join(TOKEN.findall(text)[-1:]).lower()


def quat_order_in(text: str) -> str:
    """The order that a name such as quat_xyzw spells out; empty if it has none."""
    return next((order for order in QUAT_ORDERS if order in words(text)), "")


def is_rotation_vector(text: str) -> bool:
    """Whether a name says "rotation vector" in words, as Android's sensor of that name does."""
    return bool(words(text) & vocabulary.ROTATION and words(text) & {"vec", "vector"})


def named_kind(name: str) -> str | None:
    """The kind of rotation that a name gives, or "any" if it only speaks of a rotation."""
    said = words(name)
    if said & vocabulary.DERIVED:
        return None
    if said & vocabulary.QUATERNION:
        return "quat"
    if said & vocabulary.ROTATION_MATRIX:
        return "matrix"
    return "any" if said & vocabulary.ROTATION else None


def names_triples(name: str) -> bool:
    """Whether three numbers under this name may be angles or a rotation vector."""
    said = words(name)
    triples = vocabulary.ROTATION | vocabulary.EULER | vocabulary.ROTVEC | vocabulary.JOINT_VECTORS
    return bool(said & triples) and not said & vocabulary.DERIVED


def names_attitude(name: str) -> bool:
    """Whether four numbers under this name are an attitude, and no correction or error of one."""
    said = words(name)
    is_quaternion = bool(said & (vocabulary.QUATERNION | {"q"}))
    return is_quaternion and not said & (vocabulary.CORRECTION | vocabulary.DERIVED)


def names_component(name: str) -> bool:
    """Whether it may be the first number of a rotation, such as qw, roll or r11."""
    return bool(re.search(_FIRST_COMPONENT, name))


def names_logged_quantity(tag: str) -> bool:
    """Whether a line's tag or label says that it holds an acceleration, a position or the like."""
    first = re.match(r"\W?([A-Za-z]*)", tag)
    opening = first[1].lower() if first else ""
    return opening in vocabulary.LOGGED or opening.startswith(("accel", "gyro", "magn", "linear"))


def names_measurement(label: str, unit: str) -> bool:
    """Whether a column's name or unit says that it is an acceleration, a position or the like."""
    name, own_unit = split_unit(label)
    unit = own_unit or unit
    stems = words(name).union(word.rstrip("xyz") for word in words(name))
    is_other = stems & vocabulary.MEASURED or re.fullmatch(_OTHER_UNIT, unit)
    return bool(is_other) and not angle_unit(unit)


@lru_cache(maxsize=4096)
def rotation_sizes(name: str) -> frozenset[int]:
    """How many numbers a rotation under this key may have. Empty if it names no rotation."""
    said = words(name)
    is_axis_angle = said >= {"axis", "angle"}
    if is_axis_angle or said & (vocabulary.ROTATION | vocabulary.ROTVEC | {"euler", "rpy"}):
        return _POSE_SIZES | {3}
    poses = vocabulary.ANY_ROTATION | (vocabulary.MATRIX - {"mat", "matrix"}) | {"q", "r"}
    if said & poses or any(word.startswith(("quat", "orient", "transform")) for word in said):
        return _POSE_SIZES
    return frozenset({9, 12, 16}) if "matrix" in said else frozenset()


@lru_cache(maxsize=1024)
def spell_rotation(keys: tuple[str, ...]) -> bool:
    """Whether these keys are the parts of a rotation, as qw, qx, qy, qz or rot0 to rot3 are."""
    lowered = {key.lower() for key in keys}
    if lowered >= {"roll", "pitch", "yaw"} or lowered >= {"m11", "m12", "m21", "m22"}:
        return True
    for key in lowered:
        for found in re.finditer("[w3]", key):
            others = "xyz" if found[0] == "w" else "12" if rotation_sizes(key) else ""
            siblings = {key[: found.start()] + other + key[found.end() :] for other in others}
            if siblings and siblings <= lowered:
                return True
    return sum(3 in rotation_sizes(key) and key[-1] in "xyzXYZ" for key in keys) >= 3


def end_in_wxyz(labels: Sequence[str]) -> bool:
    """Whether the last letters of these labels include w, x, y and z."""
    return {label[-1:].lower() for label in labels} >= set("wxyz")


def mention_quaternion(labels: Sequence[str]) -> bool:
    """Whether the labels of a table or of a line speak of a quaternion."""
    return end_in_wxyz(labels) or bool(re.search(_QUATERNION_IN_TEXT, " ".join(labels)))


def mention_rotation(labels: Sequence[str]) -> bool:
    """Whether the labels or units of a table or of a line speak of any rotation."""
    return end_in_wxyz(labels) or bool(re.search(_ROTATION_IN_TEXT, " ".join(labels)))


def mentions_pose(key: str) -> bool:
    """Whether a key might name a pose. This errs on the generous side: "purpose" does too."""
    return bool(re.search(_POSE_IN_KEY, key))


def mentions_series(key: str) -> bool:
    """Whether a key says that its list has an item for each frame."""
    return bool(re.search(_SERIES_IN_KEY, key))


def mentions_attitude(fields: str) -> bool:
    """Whether a message's fields speak of a quaternion, or of roll, pitch and yaw."""
    return bool(re.search(_ATTITUDE_IN_FIELD, fields))


def names_counter(label: str) -> bool:
    """Whether a column's name says that it counts the rows."""
    return bool(re.search(_COUNTER_IN_TEXT, label))


def names_angle_of(label: str, axis_stem: str) -> bool:
    """Whether a column is the angle that goes with an axis, as rot_angle does with rot_x."""
    said = frozenset(word for word in words(label) if not angle_unit(word))
    own = said & vocabulary.ANGLE
    is_axis = words(axis_stem) & (vocabulary.ROTATION | {"axis"})
    return bool(own and is_axis) and said - own <= words(axis_stem) | vocabulary.ROTATION


def is_secondary(name: str) -> bool:
    """Whether a section's name says that its poses are commanded, corrections or fixed."""
    return bool(words(name) & vocabulary.SECONDARY)


def split_unit(label: str) -> tuple[str, str]:
    """`Roll (deg)` as `Roll` and `deg`."""
    found = _BRACKETED_UNIT.search(label[-80:]) or _TRAILING_UNIT.search(label[-80:])
    return (label[: -len(found[0])], found[1].strip()) if found else (label, "")


def angle_unit(unit: str) -> str | None:
    """The unit "deg" or "rad" for any spelling of them, and None for other units."""
    found = re.fullmatch(r"(?i)[\[(]?(?:(deg|degs|degrees?|°)|rad|rads|radians?)[\])]?", unit)
    return found and ("deg" if found[1] else "rad")


def stated_axis(name: str, order: Order) -> str | None:
    """The axis that a column's name states, as in x, rx, rot_x, X (deg) or roll_x.

    Roll, pitch and yaw state an axis only where the order's application defines them.
    """
    axes = lettered_axes(name)
    if not axes and (attitude := order.attitude_axes):
        axes = {attitude[ATTITUDE_WORDS[word]] for word in words(name) & ATTITUDE_WORDS.keys()}
    return axes.pop() if len(axes) == 1 else None


def lettered_axes(name: str) -> set[str]:
    """The axes that a name gives by their letters."""
    matches = (re.fullmatch(_AXIS_WORD, word) for word in words(name))
    return {match[1] or match[2] for match in matches if match}


def three_axes(labels: Sequence[str], order: Order | None = None) -> str:
    """The axes of three columns, if their names state different ones; else empty.

    Where two names state theirs, the third column has the axis that is left.
    """
    axes = [stated_axis(label, order or Order("xyz", intrinsic=False)) for label in labels]
    unused = [axis for axis in "xyz" if axis not in axes]
    if len(axes) != 3 or len(unused) > 1 or len(unused) != axes.count(None):
        return ""
    return "".join(axis or unused[0] for axis in axes)


def in_axis_order(items: Sequence[Item], labels: Sequence[str]) -> tuple[Item, ...]:
    """Three items as x, y, z if their labels state the axes, and otherwise as they are."""
    axes = three_axes(labels) or "xyz"
    return tuple(items[axes.index(axis)] for axis in "xyz")
