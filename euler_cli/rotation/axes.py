"""Changes of coordinate axes, such as `z,-x,y`."""

import re

from euler_cli.errors import UsageError

Axes = tuple[int, ...]
"""The new x, y and z, each a signed old axis: 1, 2, 3 for x, y, z."""

UNCHANGED: Axes = (1, 2, 3)


def parse_axes(spelling: str, option: str) -> Axes:
    parts = [re.fullmatch(r"\s*([+-]?)([xyz])\s*", part) for part in spelling.lower().split(",")]
    axes = tuple(int(f"{part[1]}{'xyz'.index(part[2]) + 1}") if part else 0 for part in parts)
    if tuple(sorted(map(abs, axes))) != UNCHANGED:
        raise UsageError(
            f"{option} {spelling!r} is no set of axes.",
            "Name x, y and z once each, with a minus sign where needed: z,-x,y.",
        )
    return axes


def changes_handedness(axes: Axes) -> bool:
    x, y, z = axes
    is_cyclic = (abs(y) - abs(x)) % 3 == 1
    return is_cyclic != (x * y * z > 0)
