"""The errors users see. Each gives place and finding, then a remedy on its own line."""

import importlib
from types import ModuleType


class EulerError(Exception):
    """The data, or reading or writing it, is at fault.

    `settled_by` names the option, as a keyword, that would let the run go on, if one would.
    """

    exit_code = 1

    def __init__(self, finding: str, remedy: str = "", settled_by: str = "") -> None:
        super().__init__(finding, remedy, settled_by)
        self.finding = finding
        self.remedy = remedy
        self.settled_by = settled_by

    def __str__(self) -> str:
        return f"{self.finding}\n{self.remedy}".rstrip()


class UsageError(EulerError):
    """The options are at fault."""

    exit_code = 2


class NoTrackError(EulerError):
    """A table was read, but no rotations were found in it."""


class EulerWarning(UserWarning):
    """The Python interface went on with a doubt, where the command prints `Warning:`."""


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install the `extra` that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        library = module.partition(".")[0].replace("_", "-")
        raise EulerError(
            f"{purpose} needs {library} (the extra `{extra}`), which is not installed.",
            f"Run: pip install {library}",
        ) from error


def reason(error: BaseException) -> str:
    """The gist of someone else's exception, on one line."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return text.splitlines()[0].rstrip(".")[:200]
