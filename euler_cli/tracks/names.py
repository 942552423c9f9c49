"""The words in column names, and what they say of a rotation. Free of NumPy."""

import re
from functools import lru_cache

from euler_cli.rotation.orders import Order

TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W0-9_A-Za-z]+")

QUATERNION = frozenset({"quat", "quats", "quaternion", "quaternions", "qvec", "wxyz", "xyzw"})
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
# Matrices that can be exactly the identity, so that only their names tell.
OTHER_MATRIX = frozenset(
    {"cov", "covariance", "covar", "intrinsic", "intrinsics", "k", "proj", "projection"}
    | {"inertia", "homography", "distortion", "information", "jacobian"}
)
_BRACKETED_UNIT = re.compile(r"(?i)\s*[\[(](?![wxyzijk0-9][\])]|[0-9]+\W)([^\[\]()]*)[\])]\s*$")
_TRAILING_UNIT = re.compile(r"(?i)[ _.](deg|degs|degrees?|rad|rads|radians?)$")
_AXIS_WORD = re.compile(
    r"(?:r|rot|rotation|ang|angle|eul|euler|theta)?([xyz])|([xyz])(?:rot|rotation|ang|angle|axis)"
)
ATTITUDE_WORDS = {"roll": "roll", "pitch": "pitch", "yaw": "yaw", "heading": "yaw"}


@lru_cache(maxsize=4096)
def words(text: str) -> frozenset[str]:
    return frozenset(token.lower() for token in TOKEN.findall(text))


def split_unit(label: str) -> tuple[str, str]:
    """`Roll (deg)` as `Roll` and `deg`."""
    found = _BRACKETED_UNIT.search(label[-80:]) or _TRAILING_UNIT.search(label[-80:])
    return (label[: -len(found[0])], found[1].strip()) if found else (label, "")


def angle_unit(unit: str) -> str | None:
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
    matches = (_AXIS_WORD.fullmatch(word) for word in words(name))
    return {match[1] or match[2] for match in matches if match}
