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
    """Make a method of extracting angles available in this process, as ``method=name``.

    The 24 orders, the second solution, gimbal lock and smoothing are all done for it.

    Args:
        name: Any name but those of the built-in methods.
        extractor: Takes many matrices as ``m[row][column]``, each entry a 1-D array. Returns
            three arrays (a, b, c), in radians, such that R = Rz(c)·Ry(b)·Rx(a). It may be called
            from several threads at once.

    Example:
        >>> import numpy as np
        >>> from euler_cli import to_euler
        >>> def textbook(m):
        ...     b = np.arcsin(-m[2][0])
        ...     return np.arctan2(m[2][1], m[2][2]), b, np.arctan2(m[1][0], m[0][0])
        >>> register_extractor("textbook", textbook)
        >>> to_euler([0.5, 0.5, 0.5, 0.5], quat_order="wxyz", method="textbook").round().tolist()
        [90.0, 0.0, 90.0]
    """
    if not isinstance(name, str) or name in BUILT_IN or not name:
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
        from difflib import get_close_matches

        names = method_names()
        remedy = f"Use one of: {listed(names)}."
        if near := get_close_matches(name.lower(), names, 1):
            remedy = f"Did you mean --method {near[0]}? {remedy}"
        raise UsageError(f"There is no method {name!r}.", remedy)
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
