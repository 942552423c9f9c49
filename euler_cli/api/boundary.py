"""Where a call enters and leaves: keywords become options, and notes become warnings."""

import inspect
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from euler_cli.api.wording import KEYWORDS, Wording
from euler_cli.errors import EulerError, EulerWarning, UsageError, explained
from euler_cli.notes import Level, Note
from euler_cli.options.options import Options
from euler_cli.options.spellings import nearest
from euler_cli.options.values import parsed

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_OTHER_NAMES = {"from": "from_", "sheet": "section", "global": "global_"}
# What SciPy and pandas call the same things.
_ELSEWHERE = {"degrees": "units", "scalar_first": "quat_order", "seq": "order", "sep": "delimiter"}
_TEXTS = ("group_by", "section", "method")


def given_only(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords by their own names, without those left at None."""
    given = {_OTHER_NAMES.get(k, k): value for k, value in keywords.items() if value is not None}
    for name in sorted(given.keys() - KEYWORDS.keys()):
        near = _ELSEWHERE.get(name) or nearest(name, list(KEYWORDS))
        remedy = "Keywords are the options of the command's `convert`, with _ for each hyphen."
        raise UsageError(
            f"There is no option {name!r}.", f"Did you mean `{near}`?" if near else remedy
        )
    return given


def options_of(given: Mapping[str, Any]) -> Options:
    """The command gives each option a value of the right type, but a program may give anything."""
    given = {name: str(value) if name in _TEXTS else value for name, value in given.items()}
    for name, value in given.items():
        wrong = UsageError(f"`{name}` cannot be {value!r}.", "Give it what the command takes.")
        if isinstance(KEYWORDS[name].default, bool):
            if not (isinstance(value, bool | int) or getattr(value, "shape", None) == ()):
                raise UsageError(wrong.finding, "Give True or False.")
            continue
        try:
            parsed(name, value)
        except (TypeError, ValueError, AttributeError, LookupError, OverflowError) as error:
            raise wrong from error
    return Options.of(**given)


def texts_among(values: Iterable[Any]) -> Iterator[str]:
    """Every string in these values and in their lists and dicts."""
    for value in values:
        if isinstance(value, str):
            yield value
        elif isinstance(value, Mapping):
            yield from texts_among([*value.keys(), *value.values()])
        elif isinstance(value, list | tuple):
            yield from texts_among(value)


@contextmanager
def errors_reworded(wording: Wording) -> Iterator[None]:
    try:
        yield
    except EulerError as error:
        error.finding = wording.of_finding(error.finding)
        error.remedy = wording.of_remedy(error.remedy)
        error.args = (error.finding, error.remedy, error.settled_by)
        raise
    except OSError as error:
        raise explained(error) from error


def warn_of(notes: Iterable[Note], wording: Wording, least: Level, strict: bool = False) -> None:
    """Warn, at the caller's own line, of each note of level `least` or above."""
    doubts = [wording.of_finding(note.text) for note in notes if note.level >= least]
    if strict and doubts:
        raise EulerError(" ".join(doubts), "Settle that, or leave out strict=True.")
    for doubt in doubts:
        warnings.warn(doubt, EulerWarning, stacklevel=_depth_of_caller())


def _depth_of_caller() -> int:
    """How many frames up from the function that asks stands the first one outside euler."""
    frame, depth = inspect.currentframe(), 0
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, depth = frame.f_back, depth + 1
    return depth
