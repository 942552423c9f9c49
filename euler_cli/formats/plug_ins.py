"""Readers that others add: registered by a program, or installed as plug-ins. Free of NumPy."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from euler_cli.errors import EulerError, UsageError, reason
from euler_cli.formats.catalog import format_by_extension
from euler_cli.streams.paths import COMPRESSIONS, split_name

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "euler_cli.readers"


class PlugIn(NamedTuple):
    extension: str
    origin: str
    """The module and the name of its function."""
    load: Callable[[], Callable[[str], Any]]

    def failure(self, what: str, cause: BaseException) -> EulerError:
        """The error that names it, says `what` it did, and gives the cause."""
        return EulerError(
            f"The plug-in for {self.extension} ({self.origin}) {what}: {reason(cause)}.",
            "Check the file, or repair or uninstall the plug-in. --input-format passes it by.",
        )


_registered: dict[str, PlugIn] = {}


def register_reader(extension: str, function: Callable[[str], Any]) -> None:
    """Read files with this extension through `function`, in this process.

    Finding the rotations, the clock and the bodies, and every step, are all done for it.

    Args:
        extension: Such as ``".bin"`` or ``"bin"``; any but those of the built-in formats.
        function: Takes a path as a string. Returns an Arrow table, a pandas or Polars DataFrame,
            or an iterator of Arrow record batches. It may be called more than once for a file.

    Example:
        >>> import pandas as pd
        >>> register_reader(".fixed", pd.read_fwf)
    """
    if not isinstance(extension, str) or not _is_free(_with_dot(extension)):
        raise UsageError(
            f"{extension!r} cannot name a new format.",
            "Give one extension, such as .bin, that no built-in format has.",
        )
    if not callable(function):
        raise UsageError(f"The reader for {extension!r} is no function.", "Pass a function.")
    origin = getattr(function, "__name__", type(function).__name__)
    _registered[_with_dot(extension)] = PlugIn(_with_dot(extension), origin, lambda: function)


def plug_in_for(path: str) -> PlugIn | None:
    """The reader for this file's extension. For a built-in format, none is even looked for."""
    extension = split_name(path)[1].lower()
    if not _is_free(extension):
        return None
    return _registered.get(extension) or _installed().get(extension)


def plug_ins() -> list[PlugIn]:
    """All of them, in the order of their extensions. None is loaded for this."""
    every = _installed() | _registered
    return [every[extension] for extension in sorted(every) if _is_free(extension)]


@cache
def _installed() -> dict[str, PlugIn]:
    from importlib.metadata import entry_points

    found = map(_of_entry_point, entry_points(group=ENTRY_POINT_GROUP))
    return {plug_in.extension: plug_in for plug_in in found}


def _of_entry_point(point: "EntryPoint") -> PlugIn:
    return PlugIn(_with_dot(point.name), point.value, point.load)


def _with_dot(extension: str) -> str:
    return f".{extension.removeprefix('.').lower()}"


def _is_free(extension: str) -> bool:
    is_one = len(extension) > 1 and extension.count(".") == 1
    return is_one and extension not in COMPRESSIONS and not format_by_extension(f"x{extension}")
