"""What the names of arrays say about them."""

import re

_RATE = re.compile(
    r"(?:mocap|motion|data)?(?:fps|fs|hz|(?:frame|sample|sampling|s)?(?:rate|freq|frequency))(?:hz)?"
)
_TIME_STEP = re.compile(r"dt|timestep|(?:frame|sample|sampling)(?:time|period|interval)")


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
