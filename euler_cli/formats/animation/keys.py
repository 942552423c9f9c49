"""Find rows among keys, and join keys by cubics."""

from typing import NamedTuple

import numpy as np

from euler_cli.formats.damage import DamageError
from euler_cli.rotation.types import Floats, Ints


class Segments(NamedTuple):
    """The rows that lie strictly between two keys. Each array has an entry for each of them."""

    rows: Ints
    starts: Ints
    """The key before the row."""
    durations_s: Floats
    """From that key to the next."""
    fractions: Floats
    """How much of that time has passed."""


def check_key_times(key_times_s: Floats, owner: str) -> None:
    if not np.isfinite(key_times_s).all() or (np.diff(key_times_s) < 0).any():
        raise DamageError(f"the key times of {owner} do not rise")


def locate(key_times_s: Floats, times_s: Floats, snap_s: float = 0.0) -> tuple[Ints, Segments]:
    """The key that holds on each row, and the rows that need interpolating instead.

    The first and last keys hold beyond the ends. A row within `snap_s` of a key is on that key.
    """
    following = np.searchsorted(key_times_s, times_s + snap_s, side="right")
    held = np.maximum(following - 1, 0)
    elapsed_s = times_s - key_times_s[held]
    rows = np.flatnonzero((elapsed_s > snap_s) & (following < len(key_times_s)))
    starts = held[rows]
    durations_s = key_times_s[starts + 1] - key_times_s[starts]
    return held, Segments(rows, starts, durations_s, elapsed_s[rows] / durations_s)


def bezier(
    start: Floats | float, first: Floats, second: Floats, end: Floats | float, along: Floats
) -> Floats:
    """The cubic from `start` to `end` with these two control points, `along` from 0 to 1."""
    left = 1 - along
    near_start = left * left * (left * start + 3 * along * first)
    near_end = along * along * (3 * left * second + along * end)
    point: Floats = near_start + near_end
    return point
