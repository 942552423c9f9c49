"""The words in column names, and what they say of a rotation. Free of NumPy."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

from euler_cli.rotation.orders import QUAT_ORDERS, Order

Item = TypeVar("Item")

TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W0-9_A-Za-z]+")

QUATERNION = frozenset({"quat", "quats", "quaternion", "quaternions", "qvec", *QUAT_ORDERS})
ROTATION = frozenset(
    {
        "rot",
        "rotation",
        "rotations",
        "orientation",
        "orientations",
        "ori",
        "orient",
        "att",
        "attitude",
    }
)
ROTATION_MATRIX = frozenset({"dcm", "rotm", "rotmat", "rmat"})
MATRIX = frozenset(
    {"mat", "matrix", "transform", "transformation", "pose", "extrinsic", "extrinsics"}
)
EULER = frozenset({"euler", "eul", "angle", "angles", "rpy", "ypr"})
ROTVEC = frozenset({"rotvec", "rvec", "helical"})
INCREMENT = frozenset({"dq", "delta", "inc", "increment"})
# Quantities about a rotation, that are none themselves.
DERIVED = frozenset(
    {"cov", "covariance", "var", "variance", "std", "stddev", "sd", "sigma", "uncertainty"}
    | {"accuracy", "dot", "vel", "velocity", "rate", "rates", "speed", "acc", "accel"}
    | {"acceleration", "gyro", "gain", "bias", "err", "error", "alt"}
)
# Other things that sensors measure along x, y and z.
MEASURED = frozenset(
    {"acc", "accel", "acceleration", "accelerometer", "gravity", "grav", "force", "torque"}
    | {"gyr", "gyro", "gyroscope", "omega", "vel", "velocity", "speed", "rate", "rates"}
    | {"mag", "magn", "magnetic", "magnetometer", "pos", "position", "positions", "translation"}
    | {"trans", "location", "loc", "scale", "lat", "latitude", "lon", "longitude", "marker"}
    | {"temp", "temperature", "pressure", "humidity", "voltage", "altitude", "distance"}
)
# Matrices that can be exactly the identity, so that only their names tell.
OTHER_MATRIX = frozenset(
    {"cov", "covariance", "covar", "intrinsic", "intrinsics", "k", "proj", "projection"}
    | {"inertia", "homography", "distortion", "information", "jacobian"}
)
_BRACKETED_UNIT = re.compile(r"(?i)\s*[\[(](?![wxyzijk0-9][\])]|[0-9]+\W)([^\[\]()]*)[\])]\s*$")
_TRAILING_UNIT = re.compile(r"(?i)[ _.](deg|degs|degrees?|rad|rads|radians?)$")
_AXIS_WORD = (
    r"(?:r|rot|rotation|ang|angle|eul|euler|theta)?([xyz])|([xyz])(?:rot|rotation|ang|angle|axis)"
)
ATTITUDE_WORDS = {"roll": "roll", "pitch": "pitch", "yaw": "yaw", "heading": "yaw"}
AEROSPACE = (Order("xyz", intrinsic=False), Order("zyx", intrinsic=True))
"""The order, in both spellings, in which roll, pitch and yaw are about x, y and z by consent."""


@lru_cache(maxsize=4096)
def words(text: str) -> frozenset[str]:
    return frozenset(token.lower() for token in TOKEN.findall(text))


def last_word(text: str) -> str:
    return "".join(TOKEN.findall(text)[-1:]).lower()


def quat_order_in(text: str) -> str:
    """The order that a name such as quat_xyzw spells out; empty if it has none."""
    return next((order for order in QUAT_ORDERS if order in words(text)), "")


def is_rotation_vector(text: str) -> bool:
    """Whether a name says "rotation vector" in words, as Android's sensor of that name does."""
    return bool(words(text) & ROTATION and words(text) & {"vec", "vector"})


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
