"""Runs of marked rows, the gaps that are short enough to fill, and how far across each row is."""

from typing import NamedTuple

import numpy as np

from euler_cli.rotation.types import Bools, Floats, Ints


def spans(marked: Bools) -> list[slice]:
    """The runs of consecutive rows that are marked, in order."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def tracked_stretches(is_tracked: Bools, joins: Bools) -> tuple[Ints, Ints, Ints]:
    """The track, the first row and the length of each run of tracked rows in (tracks, rows).

    `joins` says for each row but the first whether a run may go on into it.
    """
    goes_on = np.pad(is_tracked[:, 1:] & is_tracked[:, :-1] & joins, ((0, 0), (1, 1)))
    firsts = np.flatnonzero(is_tracked & ~goes_on[:, :-1])
    lasts = np.flatnonzero(is_tracked & ~goes_on[:, 1:])
    tracks, starts = np.divmod(firsts, is_tracked.shape[1])
    return tracks, starts, lasts - firsts + 1


class ShortGaps(NamedTuple):
    """The first four have an entry for each missing value that lies between two tracked rows."""

    tracks: Ints
    rows: Ints
    before: Ints
    """The last tracked row before it."""
    after: Ints
    """The first tracked row after it."""
    is_open: Bools
    """For each row: whether a gap in it is still short where its group's rows run out."""


def short_gaps(gaps: Bools, opens_group: Bools, longest: int) -> ShortGaps:
    """The gaps of at most `longest` rows in (tracks, rows), where groups stand side by side."""
    count = gaps.shape[1]
    index = np.arange(count)
    starts = np.flatnonzero(opens_group)
    group = np.cumsum(opens_group) - 1
    # A running maximum carries the latest tracked row forwards; a minimum, the next one backwards.
    latest = np.maximum.accumulate(np.where(gaps, -1, index), axis=1)
    upcoming = np.minimum.accumulate(np.where(gaps, count, index)[:, ::-1], axis=1)[:, ::-1]

    tracks, rows = np.nonzero(gaps)
    group_start, group_stop = starts[group[rows]], np.append(starts[1:], count)[group[rows]]
    before, after = latest[tracks, rows], np.minimum(upcoming[tracks, rows], group_stop)
    is_short = (before >= group_start) & (after - before - 1 <= longest)
    is_closed = is_short & (after < group_stop)
    is_open = np.zeros(count, bool)
    is_open[rows[is_short & ~is_closed]] = True
    return ShortGaps(
        tracks[is_closed], rows[is_closed], before[is_closed], after[is_closed], is_open
    )


def fractions_across(found: ShortGaps, times: Floats | None) -> tuple[Floats, Bools]:
    """How far each row is from `before` to `after`, and whether that was judged by the times.

    Times are used only where they rise on every row across the gap. Otherwise rows count equally.
    """
    _, rows, before, after, _ = found
    fractions = (rows - before) / (after - before)
    if times is None:
        return fractions, np.zeros(len(rows), bool)
    stalls_so_far = np.cumsum(~(np.diff(times, prepend=np.nan) > 0))
    is_timed = stalls_so_far[after] == stalls_so_far[before]
    elapsed, whole = times[rows] - times[before], times[after] - times[before]
    return np.divide(elapsed, whole, out=fractions, where=is_timed), is_timed


def straight_between(start: Floats, end: Floats, fraction: Floats) -> Floats:
    """What slerp is to rotations, for positions."""
    return start + (end - start) * fraction
