"""What the names of arrays say about them."""

import re

from euler_cli.formats.sections import name_words

QUATERNION = frozenset({"quat", "quats", "quaternion", "quaternions", "wxyz", "xyzw"})
MATRIX = frozenset({"dcm", "rotm", "rotmat", "rotmats", "rmat"})
ROTATION = frozenset(
    {"rot", "rots", "rotation", "rotations", "ori", "orient", "orientation", "orientations"}
    | {"att", "attitude"}
)
POSITION = frozenset(
    {"p", "pos", "position", "positions", "xyz"}
    | {"t", "trans", "transl", "translation", "translations", "tvec", "tvecs"}
)
_TRIPLE = ROTATION | {"pose", "poses", "rotvec", "rotvecs", "rvec", "rvecs", "aa", "euler", "eul"}
_TRIPLE |= {"rpy", "ypr", "angle", "angles", "fullpose", "theta", "thetas"}
_DERIVED = frozenset(
    {"vel", "velocity", "velocities", "rate", "rates", "acc", "dot", "cov", "covariance", "std"}
    | {"var", "variance", "err", "error"}
)
_TIME = frozenset({"t", "time", "times", "timestamp", "timestamps", "stamp", "stamps", "ts"})
_TIME |= {"tout"}  # Simulink's.
_INTERVAL = frozenset({"delta", "diff", "step", "steps", "duration", "offset", "out", "outs"})
_TIME_UNITS = frozenset({"sec", "secs", "seconds", "ms", "us", "ns"})
_RATE = re.compile(
    r"(?:mocap|motion|data)?(?:fps|fs|hz|(?:frame|sample|sampling|s)?(?:rate|freq|frequency))(?:hz)?"
)
_TIME_STEP = re.compile(r"dt|timestep|(?:frame|sample|sampling)(?:time|period|interval)")
_COMPONENT = re.compile(r"(?i)(?:^|[\W_]|q|quat)[w0]$|[a-z]W$|roll|^[rm]_?[01]{2}$")


def named_kind(name: str) -> str | None:
    """The kind of rotation that a name gives, or "any" if it only speaks of a rotation."""
    said = name_words(name)
    if said & _DERIVED:
        return None
    if said & QUATERNION:
        return "quat"
    if said & MATRIX:
        return "matrix"
    return "any" if said & ROTATION else None


def names_triples(name: str) -> bool:
    said = name_words(name)
    return bool(said & _TRIPLE) and not said & _DERIVED


def names_component(name: str) -> bool:
    """Whether it may be one number of a rotation, such as qw, roll or r11."""
    return bool(_COMPONENT.search(name))


def names_time(name: str) -> bool:
    said = name_words(name)
    is_unit_alone = bool(said) and said <= _TIME_UNITS
    return (bool(said & _TIME) or is_unit_alone) and not said & _INTERVAL


def names_rate(name: str) -> bool:
    return bool(_RATE.fullmatch(_run_together(name)))


def names_time_step(name: str) -> bool:
    return bool(_TIME_STEP.fullmatch(_run_together(name)))


def _run_together(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def stated_order(text: str) -> str | None:
    """The order of a quaternion's components, if the text gives exactly one."""
    letters = re.sub(r"[\W_q]", "", text.lower())
    is_first = bool(re.search("wxyz|wijk|scalarfirst|realfirst", letters))
    is_last = bool(re.search("xyzw|ijkw|scalarlast|reallast", letters))
    if is_first == is_last or "xyzwxyz" in letters:
        return None
    return "wxyz" if is_first else "xyzw"
