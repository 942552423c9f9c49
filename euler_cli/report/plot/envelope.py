"""Reduce any number of rows to a few thousand buckets, keeping each one's least and greatest."""

import numpy as np

from euler_cli.rotation.types import Floats, Ints

_BUCKETS = 4096


class Envelope:
    """Buckets of equal numbers of rows, which merge in pairs whenever they run out."""

    def __init__(self) -> None:
        self.rows = 0
        self.rows_per_bucket = 1
        self.bounds = np.empty((2, 0, 0, 0))
        """(least and greatest, channels, tracks, buckets)."""

    def add(self, values: Floats) -> None:
        """(channels, tracks, rows)."""
        count = values.shape[-1]
        while self.rows + count > self.rows_per_bucket * _BUCKETS:
            self.rows_per_bucket *= 2
            least, greatest = self.bounds
            self.bounds = _reduced(least, greatest, np.arange(0, least.shape[-1], 2))
        # The first of the new rows fill up the last bucket, if that has room.
        room = -self.rows % self.rows_per_bucket
        new = _reduced(values, values, np.unique([0, *range(room, count, self.rows_per_bucket)]))
        full = self.bounds
        if room:
            full, last = full[..., :-1], full[..., -1]
            new[..., 0] = np.fmin(last[0], new[0, ..., 0]), np.fmax(last[1], new[1, ..., 0])
        self.bounds = np.concatenate([full, new], axis=-1) if self.rows else new
        self.rows += count


def _reduced(least: Floats, greatest: Floats, starts: Ints) -> Floats:
    if not len(starts):
        return np.stack([least, greatest])
    return np.stack(
        [np.fmin.reduceat(least, starts, axis=-1), np.fmax.reduceat(greatest, starts, axis=-1)]
    )
