"""Where a call enters and leaves: keywords become options, and notes become warnings."""

import inspect
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from euler_cli.api.wording import KEYWORDS, Wording
from euler_cli.errors import EulerError, EulerWarning, UsageError, explained
from euler_cli.notes import Note, warnings_among
from euler_cli.options.options import Options
from euler_cli.options.spellings import nearest
from euler_cli.options.values import parsed

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_OTHER_NAMES = {"from": "from_", "sheet": "section", "global": "global_"}
# What SciPy and pandas call the same things.
_ELSEWHERE = {"degrees": "units", "scalar_first": "quat_order", "seq": "order", "sep": "delimiter"}
# These take names, and a program's names may be numbers.
_NAMES = ("group_by", "method")
_LISTS_OF_NAMES = ("track", "joint", "isb", "section")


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
    given = {name: _as_names(name, value) for name, value in given.items()}
    for name, value in given.items():
        wrong = UsageError(
            f"`{name}` cannot be {value!r}.", "Give a string, as on the command line."
        )
        if isinstance(KEYWORDS[name].default, bool):
            if not (isinstance(value, bool | int) or getattr(value, "shape", None) == ()):
                raise UsageError(wrong.finding, "Give True or False.")
            continue
        try:
            parsed(name, value)
        except (TypeError, ValueError, AttributeError, LookupError, OverflowError) as error:
            raise wrong from error
    return Options.of(**given)


def _as_names(keyword: str, value: Any) -> Any:
    if keyword in _LISTS_OF_NAMES and isinstance(value, Iterable) and not isinstance(value, str):
        return [_as_names(keyword, item) for item in value]
    return str(value) if keyword in (*_NAMES, *_LISTS_OF_NAMES) else value


def texts_among(values: Iterable[Any]) -> Iterator[str]:
    """Every string in these values and in their lists and dicts."""
    for value in values:
        if isinstance(value, str):
            yield value
        elif isinstance(value, os.PathLike):
            yield os.fsdecode(value)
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


def warn_of(notes: Iterable[Note], wording: Wording) -> None:
    """Pass on the warnings among `notes`, as if they came from the caller's own line."""
    for note in warnings_among(notes):
        warnings.warn(wording.of_finding(note.text), EulerWarning, stacklevel=_depth_of_caller())


def _depth_of_caller() -> int:
    """How many frames up from the function that asks stands the first one outside euler."""
    frame, depth = inspect.currentframe(), 0
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, depth = frame.f_back, depth + 1
    return depth
