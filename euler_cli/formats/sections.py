"""Pick one table of a file that has several."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from euler_cli.errors import EulerError
from euler_cli.phrases import listed
from euler_cli.rotation.algebra.validation import MAX_DRIFT

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_SECONDARY = frozenset(
    {"setpoint", "sp", "target", "goal", "desired", "des", "command", "cmd", "action", "actions"}
    | {"plan", "delta", "dq", "increment", "error", "offset", "reset", "next", "prev"}
    | {"static", "initial", "initialpose", "init", "rest", "calibration", "calib"}
)


def choose_section(wanted: str | None, sections: Sequence[str], file: str) -> str:
    """The section of that name, in any letter case; by default the first."""
    if wanted is None:
        return sections[0]
    alike = [name for name in sections if name.casefold() == wanted.casefold()]
    if not alike:
        raise EulerError(
            f"{file} has no section {wanted!r}.", f"Give --section one of: {listed(sections, 30)}."
        )
    return wanted if wanted in alike else alike[0]


def name_words(name: str) -> set[str]:
    """The words of a topic's, an array's or a key's name, in lower case and without numbers."""
    return {word.lower() for word in _WORD.findall(name)}


def is_secondary(name: str) -> bool:
    """Whether the name speaks of a wish, a change or a fixture, and not of the motion itself."""
    return bool(name_words(name) & _SECONDARY)


def liveliness(quaternions: NDArray[np.float64]) -> int:
    """Rank a sample of shape (rows, 4): 2 if it turns, 1 if it is constant, 0 if it is filler."""
    with np.errstate(all="ignore"):
        is_unit = np.abs(np.linalg.norm(quaternions, axis=1) - 1) <= MAX_DRIFT
    valid = quaternions[is_unit]
    if not len(valid):
        return 0
    return 2 if (valid != valid[0]).any() else 1
