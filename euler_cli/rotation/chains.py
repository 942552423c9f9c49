"""Histories that run across gaps, interleaved groups and batch borders."""

import numpy as np

from euler_cli.rotation.types import Bools, Floats, Ints


class Chains:
    """The tracked cells of a (tracks, rows) batch laid end to end, one history after another.

    A chain is one track of one group. `slots` gives each a number that holds for the whole
    stream, under which a `Carry` keeps what the next batch needs.
    """

    def __init__(self, gaps: Bools, groups: Ints | None = None) -> None:
        self._shape = tracks, rows = gaps.shape
        self._cells: Ints | None = None
        if groups is None:
            lengths = np.full(tracks, rows)
            if gaps.any():
                self._cells = np.flatnonzero(~gaps)
                lengths -= np.count_nonzero(gaps, axis=1)
            self.slots = np.flatnonzero(lengths)
            self.lengths = lengths[self.slots]
            self.starts = np.cumsum(self.lengths) - self.lengths
        else:
            by_group = np.argsort(groups, kind="stable")
            track, place = np.nonzero(~gaps[:, by_group])
            self._cells = track * rows + by_group[place]
            slots = groups[by_group[place]] * tracks + track
            self.starts = np.flatnonzero(np.diff(slots, prepend=-1))
            self.lengths = np.diff(self.starts, append=len(slots))
            self.slots = slots[self.starts]
        self.ends = self.starts + self.lengths - 1

    def __len__(self) -> int:
        return len(self.slots)

    def gather(self, values: Floats) -> Floats:
        """(k, tracks, rows) to (k, cells)."""
        flat = values.reshape(len(values), -1)
        return flat if self._cells is None else flat.take(self._cells, axis=1)

    def scatter(self, values: Floats) -> Floats:
        """(k, cells) to (k, tracks, rows), with NaN in the gaps."""
        if self._cells is None:
            return values.reshape(len(values), *self._shape)
        spread = np.full((len(values), *self._shape), np.nan)
        for target, source in zip(spread, values, strict=True):
            target.reshape(-1)[self._cells] = source
        return spread

    def steps(self, values: Floats, carried: Floats) -> Floats:
        """Each cell less the one before it, which for a chain's first is in `carried`."""
        steps = np.empty_like(values)
        np.subtract(values[..., 1:], values[..., :-1], out=steps[..., 1:])
        steps[..., self.starts] = values[..., self.starts] - carried
        return steps

    def steps_at(self, cells: Ints, values: Floats, carried: Floats) -> Floats:
        """`steps`, for some `cells` only, which must be in order."""
        before = values[:, cells - 1]
        places = np.minimum(np.searchsorted(cells, self.starts), len(cells) - 1)
        opening = cells[places] == self.starts if len(cells) else np.zeros(len(self), bool)
        before[:, places[opening]] = carried[:, opening]
        return values[:, cells] - before

    def before(self, values: Floats, carried: Floats) -> Floats:
        """The cell before each, which for a chain's first is in `carried`."""
        shifted = np.roll(values, 1, axis=-1)
        shifted[..., self.starts] = carried
        return shifted


class Carry:
    """A few numbers for each chain; NaN for one not yet seen."""

    def __init__(self, width: int) -> None:
        self._values = np.full((width, 0), np.nan)

    def recall(self, slots: Ints) -> Floats:
        needed = int(slots.max(initial=-1)) + 1
        if needed > self._values.shape[1]:
            # At least doubling keeps the time linear in the number of groups.
            room = np.full((len(self._values), needed), np.nan)
            self._values = np.concatenate([self._values, room], axis=1)
        return self._values[:, slots]

    def store(self, slots: Ints, values: Floats) -> None:
        """Slots must have been recalled first."""
        self._values[:, slots] = values


def running_sum(increments: Floats, starts: Ints, carried: Floats) -> Floats:
    """A cumulative sum that begins again from `carried` at each start. Exact for whole numbers."""
    totals = np.cumsum(increments)
    base = carried - (totals[starts] - increments[starts])
    return totals + np.repeat(base, np.diff(starts, append=len(totals)))
