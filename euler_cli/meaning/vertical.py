"""What speaks for y, and not z, as the vertical of a recording."""

from collections.abc import Sequence
from math import isfinite

_Y_UP_FORMATS = ("bvh",)
_Y_UP_PRODUCERS = ("OptiTrack Motive",)
_FEWEST_POINTS = 3
# Spread arms are as wide as a figure is tall, so its height must be well beyond its depth.
_TIMES_DEPTH = 2


def is_usually_y_up(format_name: str, dialect: str) -> bool:
    """Whether files of this format, or of the producer that opens `dialect`, mostly have y up."""
    return format_name in _Y_UP_FORMATS or dialect.startswith(_Y_UP_PRODUCERS)


def stand_along_y(points: Sequence[Sequence[float]]) -> bool:
    """Whether the parts of a figure, each at its x, y and z, reach far more along y than z."""
    known = [point for point in points if all(map(isfinite, point))]
    if len(known) < _FEWEST_POINTS:
        return False
    extents: list[float] = [max(axis) - min(axis) for axis in zip(*known, strict=True)]
    along_x, along_y, along_z = extents
    return along_y > _TIMES_DEPTH * along_z and _TIMES_DEPTH * along_y > along_x
