"""The errors users see. Each gives place and finding, then a remedy on its own line."""

import importlib
from types import ModuleType


class EulerError(Exception):
    """The data, or reading or writing it, is at fault."""

    exit_code = 1

    def __init__(self, finding: str, remedy: str = "") -> None:
        super().__init__(finding, remedy)
        self.finding = finding
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.finding}\n{self.remedy}".rstrip()


class UsageError(EulerError):
    """The options are at fault."""

    exit_code = 2


class NoTrackError(EulerError):
    """A table was read, but no rotations were found in it."""


def require(module: str, library: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which library to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise EulerError(
            f"{purpose} needs {library}, which is not installed.", f"Run: pip install {library}"
        ) from error


def reason(error: BaseException) -> str:
    """The gist of someone else's exception, on one line."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return text.splitlines()[0].rstrip(".")[:200]
