"""Histories that run across gaps, interleaved groups and batch borders."""

import numpy as np
from numpy.typing import DTypeLike

from euler_cli.rotation.types import Bools, Floats, Ints


class Runs:
    """Cells laid end to end, and cut into runs that each go on from a past of their own.

    In the methods, `carried` holds that past: one value for each run, on its last axis.
    """

    def __init__(self, starts: Ints, lengths: Ints, slots: Ints) -> None:
        self.starts = starts
        self.lengths = lengths
        self.ends = starts + lengths - 1
        self.slots = slots
        """Where a `Carry` keeps what the next batch needs of each run."""

    def __len__(self) -> int:
        return len(self.slots)

    def containing(self, cells: Ints) -> Ints:
        """The index of the run that each cell is in."""
        return np.searchsorted(self.starts, cells, side="right") - 1

    def before(self, values: Floats, carried: Floats) -> Floats:
        """The value before each cell's."""
        shifted = np.roll(values, 1, axis=-1)
        shifted[..., self.starts] = carried
        return shifted

    def before_at(self, cells: Ints, values: Floats, carried: Floats) -> Floats:
        """Like `before`, but only for some `cells`, which must be in order."""
        before = values[:, cells - 1]
        if len(cells):
            places = np.minimum(np.searchsorted(cells, self.starts), len(cells) - 1)
            is_asked = cells[places] == self.starts
            before[:, places[is_asked]] = carried[:, is_asked]
        return before

    def steps(self, values: Floats, carried: Floats) -> Floats:
        """Each cell's value less the one before it."""
        steps = np.empty_like(values)
        np.subtract(values[..., 1:], values[..., :-1], out=steps[..., 1:])
        steps[..., self.starts] = values[..., self.starts] - carried
        return steps

    def steps_at(self, cells: Ints, values: Floats, carried: Floats) -> Floats:
        """Like `steps`, but only for some `cells`, which must be in order."""
        return values[:, cells] - self.before_at(cells, values, carried)


class Chains(Runs):
    """The tracked cells of a (tracks, rows) batch laid end to end, one chain after another.

    A chain is one track of one group. Its slot, group · tracks + track, holds for the whole
    stream. A chain that has only gaps in this batch is left out.
    """

    def __init__(self, gaps: Bools, groups: Ints | None = None) -> None:
        self.tracks, self.rows = tracks, rows = gaps.shape
        self._cells: Ints | None = None
        # Each cell's row, were the rows sorted by group.
        self._ranks: Ints | None = None
        if groups is None:
            self.groups, self.group_rows = np.array([0]), np.array([rows])
            lengths = np.full(tracks, rows)
            if gaps.any():
                self._cells = np.flatnonzero(~gaps)
                lengths -= np.count_nonzero(gaps, axis=1)
            slots = np.flatnonzero(lengths)
            lengths = lengths[slots]
            super().__init__(np.cumsum(lengths) - lengths, lengths, slots)
            return
        by_group = np.argsort(groups, kind="stable")
        sorted_groups = groups[by_group]
        self._group_starts = np.flatnonzero(np.diff(sorted_groups, prepend=-1))
        self.groups = sorted_groups[self._group_starts]
        self.group_rows = run_lengths(self._group_starts, rows)
        track, self._ranks = np.nonzero(~gaps[:, by_group])
        self._cells = track * rows + by_group[self._ranks]
        cell_slots = sorted_groups[self._ranks] * tracks + track
        starts = np.flatnonzero(np.diff(cell_slots, prepend=-1))
        super().__init__(starts, run_lengths(starts, len(cell_slots)), cell_slots[starts])

    def rows_of(self, cells: Ints) -> Ints:
        """The row of each cell in the batch."""
        rows: Ints = (cells if self._cells is None else self._cells[cells]) % self.rows
        return rows

    def rows_in_group(self, cells: Ints) -> Ints:
        """Like `rows_of`, but counting only the rows of the cell's own group."""
        if self._ranks is None:
            return self.rows_of(cells)
        ranks = self._ranks[cells]
        groups = np.searchsorted(self._group_starts, ranks, side="right") - 1
        rows: Ints = ranks - self._group_starts[groups]
        return rows

    def gather(self, values: Floats) -> Floats:
        """(k, tracks, rows) to (k, cells)."""
        flat = values.reshape(len(values), -1)
        return flat if self._cells is None else flat.take(self._cells, axis=1)

    def scatter(self, values: Floats) -> Floats:
        """(k, cells) to (k, tracks, rows), with NaN in the gaps."""
        shape = len(values), self.tracks, self.rows
        if self._cells is None:
            return values.reshape(shape)
        spread = np.full(shape, np.nan)
        for target, source in zip(spread, values, strict=True):
            target.reshape(-1)[self._cells] = source
        return spread


class Carry:
    """A few numbers for each slot, kept from batch to batch; NaN for a slot not yet stored."""

    def __init__(self, width: int, dtype: DTypeLike = np.float64) -> None:
        self._values: Floats = np.full((width, 1), np.nan, dtype)

    # Room is seldom lacking, and asking first would cost more than the rest of these methods.

    def recall(self, slots: Ints) -> Floats:
        try:
            return self._values.take(slots, axis=1)
        except IndexError:
            self._make_room(slots)
            return self._values.take(slots, axis=1)

    def store(self, slots: Ints, values: Floats) -> None:
        try:
            self._values[:, slots] = values
        except IndexError:
            self._make_room(slots)
            self._values[:, slots] = values

    def _make_room(self, slots: Ints) -> None:
        # At least doubling keeps the time linear in the number of groups.
        room = np.full((len(self._values), int(slots.max()) + 1), np.nan, self._values.dtype)
        self._values = np.concatenate([self._values, room], axis=1)


class Tally:
    """A running count for each slot."""

    def __init__(self) -> None:
        self._carry = Carry(1)

    def of(self, slots: Ints) -> Ints:
        # NaN stands for a slot that has counted nothing, and fmax ignores it.
        counts: Ints = np.fmax(self._carry.recall(slots)[0], 0).astype(np.int64)
        return counts

    def add(self, slots: Ints, counts: Ints) -> None:
        self._carry.store(slots, (self.of(slots) + counts).astype(np.float64))


def run_lengths(starts: Ints, cells: int) -> Ints:
    """From each start to the next, and from the last to the end. `np.diff` is slow for a few."""
    lengths: Ints = np.concatenate([starts[1:], [cells]]) - starts
    return lengths


def running_sum(increments: Floats, starts: Ints, carried: Floats) -> Floats:
    """A cumulative sum that begins again from `carried` at each start. Exact for whole numbers."""
    totals = np.cumsum(increments)
    base = carried - (totals[starts] - increments[starts])
    return totals + np.repeat(base, run_lengths(starts, len(totals)))
