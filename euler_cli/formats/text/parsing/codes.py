"""Text as an array of bytes, and many places in it moved at once."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from euler_cli.rotation.types import Bools

Bytes = NDArray[np.uint8]
Places = NDArray[np.intp]

# A row with more padding round a cell than this takes the slow way.
_MOST_STEPS = 64


@cache
def one_of(characters: bytes) -> Bools:
    """A table that says of each byte whether it is one of these."""
    table = np.zeros(256, bool)
    table[list(characters)] = True
    return table


def moved_past(is_passed: Bools, codes: Bytes, places: NDArray[Any], step: int) -> Places:
    """Each place, moved by `step` for as long as its byte is to be passed, within a limit."""
    places = places.copy()
    moving = np.flatnonzero(is_passed.take(codes.take(places)))
    for _ in range(_MOST_STEPS):
        if not len(moving):
            break
        places[moving] = moved = places.take(moving) + step
        moving = moving[is_passed.take(codes.take(moved))]
    return places
