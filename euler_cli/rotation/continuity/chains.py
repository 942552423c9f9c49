"""Histories that run across gaps, interleaved groups and batch borders."""

import numpy as np
from numpy.typing import DTypeLike

from euler_cli.rotation.types import Bools, Floats, Ints


class Sequences:
    """Samples laid end to end, and cut into runs that each go on from a past of their own.

    In the methods, `carried` holds that past: one value for each run, on its last axis.
    """

    def __init__(self, starts: Ints, lengths: Ints, keys: Ints) -> None:
        self.starts = starts
        self.lengths = lengths
        self.ends = starts + lengths - 1
        self.keys = keys
        """Where a `Carry` keeps what the next batch needs of each run."""

    def __len__(self) -> int:
        return len(self.keys)

    def containing(self, samples: Ints) -> Ints:
        """The index of the run that each sample is in."""
        return np.searchsorted(self.starts, samples, side="right") - 1

    def last_samples(self, most: int) -> tuple[Ints, Ints]:
        """Up to `most` samples from the end of each run, in order, and the run of each."""
        counts = np.minimum(self.lengths, most)
        run = np.repeat(np.arange(len(self)), counts)
        return np.arange(len(run)) + (self.ends + 1 - np.cumsum(counts))[run], run

    def before(self, values: Floats, carried: Floats) -> Floats:
        """The value before each sample's."""
        shifted = np.roll(values, 1, axis=-1)
        shifted[..., self.starts] = carried
        return shifted

    def before_at(self, samples: Ints, values: Floats, carried: Floats) -> Floats:
        """Like `before`, but only for some `samples`, which must be in order."""
        before = values[:, samples - 1]
        if len(samples):
            places = np.minimum(np.searchsorted(samples, self.starts), len(samples) - 1)
            is_asked = samples[places] == self.starts
            before[:, places[is_asked]] = carried[:, is_asked]
        return before

    def steps(self, values: Floats, carried: Floats) -> Floats:
        """Each sample's value less the one before it."""
        steps = np.empty_like(values)
        np.subtract(values[..., 1:], values[..., :-1], out=steps[..., 1:])
        steps[..., self.starts] = values[..., self.starts] - carried
        return steps

    def steps_at(self, samples: Ints, values: Floats, carried: Floats) -> Floats:
        """Like `steps`, but only for some `samples`, which must be in order."""
        return values[:, samples] - self.before_at(samples, values, carried)


class Chains(Sequences):
    """The tracked samples of a (tracks, rows) batch laid end to end, one chain after another.

    A *sample* is one row of one track. A *chain* is one track of one group. Its *key*,
    group · tracks + track, holds for the whole stream. A chain that has only gaps in this batch
    is left out.
    """

    def __init__(self, gaps: Bools, groups: Ints | None = None) -> None:
        self.tracks, self.rows = tracks, rows = gaps.shape
        self._samples: Ints | None = None
        # Each sample's row, were the rows sorted by group.
        self._ranks: Ints | None = None
        if groups is None:
            self.groups, self.group_rows = np.array([0]), np.array([rows])
            lengths = np.full(tracks, rows)
            if gaps.any():
                self._samples = np.flatnonzero(~gaps)
                lengths -= np.count_nonzero(gaps, axis=1)
            keys = np.flatnonzero(lengths)
            lengths = lengths[keys]
            super().__init__(np.cumsum(lengths) - lengths, lengths, keys)
            return
        by_group = np.argsort(groups, kind="stable")
        sorted_groups = groups[by_group]
        self._group_starts = np.flatnonzero(np.diff(sorted_groups, prepend=-1))
        self.groups = sorted_groups[self._group_starts]
        self.group_rows = run_lengths(self._group_starts, rows)
        track, self._ranks = np.nonzero(~gaps[:, by_group])
        self._samples = track * rows + by_group[self._ranks]
        sample_keys = sorted_groups[self._ranks] * tracks + track
        starts = np.flatnonzero(np.diff(sample_keys, prepend=-1))
        super().__init__(starts, run_lengths(starts, len(sample_keys)), sample_keys[starts])

    def rows_of(self, samples: Ints) -> Ints:
        """The row of each sample in the batch."""
        rows: Ints = (samples if self._samples is None else self._samples[samples]) % self.rows
        return rows

    def rows_in_group(self, samples: Ints) -> Ints:
        """Like `rows_of`, but counting only the rows of the sample's own group."""
        if self._ranks is None:
            return self.rows_of(samples)
        ranks = self._ranks[samples]
        groups = np.searchsorted(self._group_starts, ranks, side="right") - 1
        rows: Ints = ranks - self._group_starts[groups]
        return rows

    def gather(self, values: Floats) -> Floats:
        """(k, tracks, rows) to (k, samples)."""
        flat = values.reshape(len(values), -1)
        return flat if self._samples is None else flat.take(self._samples, axis=1)

    def scatter(self, values: Floats) -> Floats:
        """(k, samples) to (k, tracks, rows), with NaN in the gaps."""
        shape = len(values), self.tracks, self.rows
        if self._samples is None:
            return values.reshape(shape)
        spread = np.full(shape, np.nan)
        for target, source in zip(spread, values, strict=True):
            target.reshape(-1)[self._samples] = source
        return spread


class Carry:
    """A few numbers for each key, kept from batch to batch; NaN for a key not yet stored."""

    def __init__(self, width: int, dtype: DTypeLike = np.float64) -> None:
        self._values: Floats = np.full((width, 1), np.nan, dtype)

    # Room is seldom lacking, and asking first would cost more than the rest of these methods.

    def recall(self, keys: Ints) -> Floats:
        try:
            return self._values.take(keys, axis=1)
        except IndexError:
            self._make_room(keys)
            return self._values.take(keys, axis=1)

    def store(self, keys: Ints, values: Floats) -> None:
        try:
            self._values[:, keys] = values
        except IndexError:
            self._make_room(keys)
            self._values[:, keys] = values

    def _make_room(self, keys: Ints) -> None:
        # Growing by a share keeps the time linear in the number of groups.
        old = self._values
        self._values = np.full((len(old), int(keys.max()) * 9 // 8 + 1), np.nan, old.dtype)
        self._values[:, : old.shape[1]] = old


class Counts:
    """A running count for each key."""

    def __init__(self) -> None:
        self._carry = Carry(1)

    def of(self, keys: Ints) -> Ints:
        # NaN stands for a key that has counted nothing, and fmax ignores it.
        counts: Ints = np.fmax(self._carry.recall(keys)[0], 0).astype(np.int64)
        return counts

    def add(self, keys: Ints, counts: Ints) -> None:
        self._carry.store(keys, (self.of(keys) + counts).astype(np.float64))


def run_lengths(starts: Ints, samples: int) -> Ints:
    """From each start to the next, and from the last to the end. `np.diff` is slow for a few."""
    lengths: Ints = np.concatenate([starts[1:], [samples]]) - starts
    return lengths


def running_sum(increments: Floats, starts: Ints, carried: Floats) -> Floats:
    """A cumulative sum that begins again from `carried` at each start. Exact for whole numbers."""
    totals = np.cumsum(increments)
    base = carried - (totals[starts] - increments[starts])
    return totals + np.repeat(base, run_lengths(starts, len(totals)))
