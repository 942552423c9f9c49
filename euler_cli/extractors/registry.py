"""Find an extractor by name: built in, registered by a program, or installed as a plug-in."""

import importlib
from typing import TYPE_CHECKING

from euler_cli.errors import EulerError, UsageError, reason
from euler_cli.phrases import listed

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from euler_cli.rotation.types import Extractor

ENTRY_POINT_GROUP = "euler_cli.extractors"
BUILT_IN = ("day", "shoemake", "slabaugh")

_registered: dict[str, "Extractor"] = {}


def register_extractor(name: str, extractor: "Extractor") -> None:
    """Make `extractor` available in this process as ``method=name``.

    It takes matrices as ``m[row][column]``, each entry a 1-D array, and returns three arrays
    (a, b, c), in radians, such that R = Rz(c)·Ry(b)·Rx(a).
    """
    if name in BUILT_IN or not name:
        raise UsageError(f"{name!r} cannot name a new method.", "Choose a name of its own.")
    if not callable(extractor):
        raise UsageError(f"The extractor for {name!r} is no function.", "Pass a function.")
    _registered[name] = extractor


def method_names() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *_registered, *_plug_ins()]))


def find_extractor(name: str) -> "Extractor":
    if name in BUILT_IN:
        # Installed packages are not even looked at, so a broken one cannot stop these.
        built_in: Extractor = importlib.import_module(f"{__package__}.{name}").extract
        return built_in
    from euler_cli.extractors.guard import guarded

    return guarded(name, _registered.get(name) or _load_plug_in(name))


def _plug_ins() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def _load_plug_in(name: str) -> "Extractor":
    point = _plug_ins().get(name)
    if point is None:
        raise UsageError(f"There is no method {name!r}.", f"Use one of: {listed(method_names())}.")
    try:
        extractor: Extractor = point.load()
        if not callable(extractor):
            raise TypeError("it is no function")
    except (Exception, SystemExit) as error:
        raise EulerError(
            f"The plug-in {name!r} ({point.value}) does not load: {reason(error)}.",
            "Repair or uninstall its package, or use --method day.",
        ) from error
    return extractor
