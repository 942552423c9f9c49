"""What the writer of BVH must know beside its columns."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from euler_cli.cells.facts import Skeleton
from euler_cli.timing.clock import Clock


class BvhPlan(NamedTuple):
    skeleton: Callable[[], Skeleton]
    """As it is to be written, with all its channels. Ask once the first rows have been made."""
    columns: Mapping[tuple[int, int], int]
    """By a bone and one of its channels: its column of the output. The others stay at rest."""
    decimals: int | None
    rate_hz: float | None
    """The frame rate, or with a `clock` the one that is likely."""
    keeps_counts: bool = False
    """The skeleton's own lines give the number of frames and their time."""
    clock: Clock | None = None
    """If its times must be measured, they are the first columns of the output."""
