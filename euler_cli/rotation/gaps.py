"""Fill short gaps by slerp."""

from typing import NamedTuple

import numpy as np

from euler_cli.rotation import quaternions
from euler_cli.rotation.types import Floats, Ints


class Filling(NamedTuple):
    tracks: Ints
    rows: Ints
    quat: Floats
    closed_by: Ints
    """The tracked row that ends each filled cell's gap."""
    undecided_from: int
    """The first row of a gap that later rows may yet close in time; else the row count."""


def fill_gaps(q: Floats, times: Floats, longest: int) -> Filling:
    """Poses for each gap of at most `longest` rows between tracked ones in (4, tracks, rows).

    They are spaced by `times` where those rise through the gap, and otherwise evenly.
    """
    count = q.shape[-1]
    gaps = np.isnan(q[0])
    index = np.arange(count)
    before = np.maximum.accumulate(np.where(gaps, -1, index), axis=1)
    after = np.minimum.accumulate(np.where(gaps, count, index)[:, ::-1], axis=1)[:, ::-1]
    short = gaps & (before >= 0) & (after - before - 1 <= longest)
    undecided = np.flatnonzero((short & (after == count)).any(axis=0))
    tracks, rows = np.nonzero(short & (after < count))
    start, end = before[tracks, rows], after[tracks, rows]
    falls = np.cumsum(~(np.diff(times, prepend=np.nan) >= 0))
    timed = (falls[end] == falls[start]) & (times[end] > times[start])
    fraction = (rows - start) / (end - start)
    np.divide(times[rows] - times[start], times[end] - times[start], out=fraction, where=timed)
    poses = quaternions.slerp(q[:, tracks, start], q[:, tracks, end], fraction)
    return Filling(tracks, rows, poses, end, int(undecided[0]) if len(undecided) else count)
