"""Changes of coordinate axes, such as `z,-x,y`."""

import re

from euler_cli.errors import UsageError

Axes = tuple[int, ...]
"""The new x, y and z, each a signed old axis: 1, 2, 3 for x, y, z."""

UNCHANGED: Axes = (1, 2, 3)


def parse_axis(spelling: str, option: str) -> int:
    """One signed axis, numbered as in `Axes`."""
    if axis := _signed_axis(spelling):
        return axis
    raise UsageError(f"{option} {spelling!r} is no axis.", "Give x, y, z, -x, -y or -z.")


def axis_name(axis: int) -> str:
    return ("-" if axis < 0 else "") + "xyz"[abs(axis) - 1]


def parse_axes(spelling: str, option: str) -> Axes:
    axes = tuple(map(_signed_axis, spelling.split(",")))
    if tuple(sorted(map(abs, axes))) != UNCHANGED:
        raise UsageError(
            f"{option} {spelling!r} is no set of axes.",
            "Name x, y and z once each, with a minus sign where needed: z,-x,y. "
            "For a turn by some other angle, use --turn-world or --turn-body.",
        )
    return axes


def changes_handedness(axes: Axes) -> bool:
    x, y, z = axes
    is_cyclic = (abs(y) - abs(x)) % 3 == 1
    return is_cyclic != (x * y * z > 0)


def _signed_axis(spelling: str) -> int:
    """0 if it is none."""
    found = re.fullmatch(r"\s*([+-]?)([xyz])\s*", spelling.lower())
    return int(f"{found[1]}{'xyz'.index(found[2]) + 1}") if found else 0
