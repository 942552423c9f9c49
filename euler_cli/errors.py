"""The errors users see. Each gives place and finding, then a remedy on its own line."""

import errno
import importlib
from collections.abc import Iterable, Mapping, Sequence
from types import ModuleType
from typing import Any, NamedTuple

_LIBRARY_OF = {"yaml": "pyyaml"}
# The loader, Python's threads and C++ report refused memory by these words and by no code.
_NO_MEMORY = (
    "failed to map segment",
    "cannot map zero-fill pages",
    "can't start new thread",
    "Failed to launch worker thread",
    "bad_alloc",
)


class EulerError(Exception):
    """The data or the options are at fault, or reading or writing failed.

    Its `str` has the `finding` on one line and the `remedy` on the next. `settled_by` names the
    option, as a keyword, that would let the run go on, if one would.
    """

    exit_code = 1
    hints: Sequence["Hint"] = ()
    """The ways on that are still to be tried, the best first."""

    def __init__(self, finding: str, remedy: str = "", settled_by: str = "") -> None:
        super().__init__(finding, remedy, settled_by)
        self.finding = finding
        self.remedy = remedy
        self.settled_by = settled_by

    def __str__(self) -> str:
        return f"{self.finding}\n{self.remedy}".rstrip()


class Hint(NamedTuple):
    """Options that might let a run go on, and the refusal that offers them."""

    options: Mapping[str, Any]
    """As fields of `TrackOptions`. Where the user must choose a value, any one stands for all."""
    refusal: EulerError


def offering(hints: Iterable[Hint], otherwise: EulerError) -> EulerError:
    """A refusal that offers nothing until `checks.hints.tried` has found one of these to work."""
    otherwise.hints = list(hints)
    return otherwise


class UsageError(EulerError):
    """The options are at fault."""

    exit_code = 2


class NoTrackError(EulerError):
    """A table was read, but no rotations were found in it."""


class EulerWarning(UserWarning):
    """The conversion went on with a doubt. It says what was assumed, and what settles it.

    Pass ``strict=True`` to have an `EulerError` instead.
    """


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install the `extra` that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        from euler_cli.installation import install_command

        package = module.partition(".")[0]
        library = _LIBRARY_OF.get(package, package.replace("_", "-"))
        needs = f"{purpose} needs {library} (the extra `{extra}`)"
        if isinstance(error, ModuleNotFoundError):
            raise EulerError(
                f"{needs}, which is not installed.", f"Run: {install_command(extra, library)}"
            ) from error
        raise EulerError(
            f"{needs}, which is installed but does not load: {reason(error)}.",
            "Uninstall it, and install it again.",
        ) from error


def explained(error: Exception) -> EulerError:
    """Any failure in our words. A lack of memory is called that, whatever was blamed for it."""
    if _is_out_of_memory(error):
        return EulerError(
            "Out of memory.",
            "Close other programs, or convert less at a time: fewer tracks with --track, fewer "
            "files at once with --jobs, or the file in parts.",
        )
    if isinstance(error, EulerError):
        return error
    if isinstance(error, OSError):
        return EulerError(f"{error.filename or 'Input or output'}: {reason(error)}.")
    return EulerError(
        f"Unexpected {type(error).__name__}: {reason(error)}.",
        "This is a fault in euler. Please report it, with what --debug prints.",
    )


def reason(error: BaseException) -> str:
    """The gist of someone else's exception, on one line."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return text.splitlines()[0].rstrip(".")[:200]


def _is_out_of_memory(error: BaseException | None) -> bool:
    """Whether the error, or one that caused it, comes of memory that was refused."""
    if error is None:
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    is_foreign = not isinstance(error, EulerError)
    if is_foreign and any(words in str(error) for words in _NO_MEMORY):
        return True
    return _is_out_of_memory(error.__cause__)
