"""The words in column names: what they say of a rotation, and what is left to name its track."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from euler_cli.cells.column import unique_names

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
_GENERIC = QUATERNION | ROTATION | ROTATION_MATRIX | EULER | ROTVEC
_GENERIC |= {"mat", "matrix", "transform", "element", "vector", "value", "col"}
_INITIALS = {"quat": "q", "matrix": "mr", "rotvec": "vr", "euler": "r"}
_BRACKETED_UNIT = re.compile(r"(?i)\s*[\[(](?![wxyzijk0-9][\])]|[0-9]+\W)([^\[\]()]*)[\])]\s*$")
_TRAILING_UNIT = re.compile(r"(?i)[ _.](deg|degs|degrees?|rad|rads|radians?)$")
_SEPARATORS = frozenset("_-./:|,;")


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


def track_names(stems: Sequence[tuple[str, str]]) -> list[str]:
    """From each (stem, kind), the shortest name that tells it from the others."""
    options = [_shorter_names(*stem) for stem in stems]
    names = [choices[0] for choices in options]
    for level in (1, 2):
        counts = Counter(names)
        names = [
            choices[level] if counts[name] > 1 else name
            for name, choices in zip(names, options, strict=True)
        ]
    counts = Counter(names)
    blank = (
        f"track{n}" if counts[name] > 1 and not name else name for n, name in enumerate(names, 1)
    )
    return unique_names(blank)


def _shorter_names(stem: str, kind: str) -> tuple[str, str, str]:
    """With all the generic words at its ends dropped; with only the last; and whole."""
    whole = _trimmed(stem)
    tokens = [(token[0].lower(), *token.span()) for token in TOKEN.finditer(whole)]
    stop = len(tokens)
    # A lone letter is generic only next to the component: the R of Foot_R_qw is a side.
    if stop and tokens[-1][0] in _INITIALS[kind]:
        stop -= 1
    while stop and tokens[stop - 1][0] in _GENERIC:
        stop -= 1
    if stop == len(tokens):
        leads = len(tokens) > 1 and tokens[0][0] in QUATERNION | ROTATION | {"q"}
        return _trimmed(whole[tokens[0][2] :]) if leads else whole, whole, whole
    shortest = _trimmed(whole[: tokens[stop][1]])
    # ROS wraps every orientation in the same few words.
    shortest = re.sub(r"^field(?:\.|$)|(?<=\w)(?:[./]pose)+$", "", shortest)
    return shortest, _trimmed(whole[: tokens[-1][1]]) or whole, whole


def _trimmed(text: str) -> str:
    """Without the separator that joined it to the rest of a name."""
    text = text.rstrip("[( ")
    joint = text[-1:] if text[-1:] in _SEPARATORS else ""
    return text.rstrip(joint).lstrip("./_ ").rstrip()
