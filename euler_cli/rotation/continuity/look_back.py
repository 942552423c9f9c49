"""A look back along each chain, across the borders of batches.

Whoever looks for jumps needs poses and turns at a few samples only, so they are worked out on
demand. Single precision is ample for that, and NumPy's sine is many times faster in it.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.continuity.chains import Carry, Chains, Counts
from euler_cli.rotation.types import Bools, Floats, Ints

RECENT_STEPS = 32
_RECENT_POSES = 2
_PIECE = 2_048


class _Ring:
    """Values of the latest `depth` samples of each chain. A new sample takes the oldest's place.

    A sample is known by its chain's key and by how many came before it. Those before a chain's
    first have places that are not yet taken, and so are NaN.
    """

    def __init__(self, depth: int, width: int, dtype: DTypeLike) -> None:
        self._depth = depth
        self._carry = Carry(width, dtype)

    def recall(self, keys: Ints, counts: Ints) -> Floats:
        return self._carry.recall(keys * self._depth + counts % self._depth)

    def store(self, keys: Ints, counts: Ints, values: Floats) -> None:
        self._carry.store(keys * self._depth + counts % self._depth, values)


class Past:
    """The end of every chain so far."""

    def __init__(self) -> None:
        self.poses = _Ring(_RECENT_POSES, 4, np.float32)
        self.rows = _Ring(_RECENT_POSES, 1, np.float64)
        self.turns = _Ring(RECENT_STEPS, 1, np.float32)
        self.samples_by_chain = Counts()
        self.rows_by_group = Counts()
        self.stream_rows = 0


class LookBack:
    """The samples of one batch, with the `Past` before them.

    `values` are (4, samples) quaternions, or (3, samples) canonical angles. The methods take
    samples together with the index of their chain, so that a sample before the chain's start means
    one of earlier batches. Before the chain's very first sample, everything is NaN.
    """

    def __init__(self, values: Floats, chains: Chains, past: Past) -> None:
        # This is a copy, as the caller may go on to overwrite its values.
        self._values: Floats = values.astype(np.float32, order="C")
        self._chains = chains
        self._past = past
        self._samples_before = past.samples_by_chain.of(chains.keys)
        self._rows_before = past.rows_by_group.of(chains.keys // chains.tracks)

    def turning_over(self, least_rad: float, is_suspect: Bools | None) -> Ints:
        """The samples whose pose is more than `least_rad` from the one before.

        A caller that knows which samples may be, marks them in `is_suspect`.
        """
        if is_suspect is None:
            is_suspect = self._suspects(least_rad)
        samples = np.flatnonzero(is_suspect)
        return samples[self._turns_here(samples) > least_rad] if len(samples) else samples

    def poses(self, samples: Ints, chain: Ints) -> Floats:
        """Unit quaternions of either sign, as (4, ...)."""
        return self._looked_up(samples, chain, self._past.poses, self._poses_here)

    def turns(self, samples: Ints, chain: Ints) -> Floats:
        """The angle from the pose before each sample to its own, in radians."""
        turns: Floats = self._looked_up(samples, chain, self._past.turns, self._turns_here)[0]
        return turns

    def recent_turns(self, samples: Ints, chain: Ints) -> Floats:
        """The turns of the steps before each sample, as (samples, steps), the latest first."""
        steps_back = np.arange(1, RECENT_STEPS + 1)
        # A piece at a time, as each turn takes many times its own room to look up.
        pieces = (slice(start, start + _PIECE) for start in range(0, len(samples) or 1, _PIECE))
        return np.concatenate(
            [self.turns(samples[at, None] - steps_back, chain[at, None]) for at in pieces]
        )

    def rows(self, samples: Ints, chain: Ints) -> Floats:
        """How many rows of its group came before each sample in the stream, gaps included."""
        rows: Floats = self._looked_up(samples, chain, self._past.rows, self._rows_here)[0]
        return rows

    def counts(self, samples: Ints, chain: Ints) -> Ints:
        """How many samples of its chain came before each sample in the stream."""
        return self._samples_before[chain] + samples - self._chains.starts[chain]

    def close(self) -> None:
        """Make the poses, turns and rows of this batch part of the past."""
        chains, past = self._chains, self._past
        samples, chain = chains.last_samples(RECENT_STEPS)
        keys, counts = chains.keys[chain], self.counts(samples, chain)
        past.turns.store(keys, counts, self._turns_here(samples))
        latest = np.flatnonzero(chains.ends[chain] - samples < _RECENT_POSES)
        samples, keys, counts = samples[latest], keys[latest], counts[latest]
        past.poses.store(keys, counts, self._poses_here(samples))
        past.rows.store(keys, counts, self._rows_here(samples))

    def _suspects(self, least_rad: float) -> Bools:
        """A quick test, with a little to spare for rounding."""
        values = self._values
        is_suspect = np.empty(values.shape[1], bool)
        if len(values) == 4:
            closeness = np.abs(quaternions.dot(values[:, 1:], values[:, :-1]))
            np.less(closeness, np.cos(0.98 * least_rad / 2), out=is_suspect[1:])
        else:
            # No turn is larger than the changes of its three angles together.
            changes = values[:, 1:] - values[:, :-1]
            first, middle, third = np.abs(changes, out=changes)
            first += middle
            first += third
            np.greater(first, 0.98 * least_rad, out=is_suspect[1:])
        is_suspect[self._chains.starts] = self._samples_before > 0
        return is_suspect

    def _looked_up(
        self, samples: Ints, chain: Ints, past: _Ring, here: Callable[[Ints], Floats]
    ) -> Floats:
        """(width, ...) values, from this batch or from the past."""
        is_here = samples >= self._chains.starts[chain]
        if is_here.all():
            found = np.atleast_2d(here(samples.ravel()))
            return found.reshape(len(found), *samples.shape)
        found = past.recall(self._chains.keys[chain], self.counts(samples, chain))
        found[:, is_here] = here(samples[is_here])
        return found

    def _poses_here(self, samples: Ints) -> Floats:
        return _as_poses(self._values.take(samples, axis=1))

    def _turns_here(self, samples: Ints) -> Floats:
        if len(samples) > self._values.shape[1] // 4:
            return self._all_turns.take(samples)
        poses = self.poses(np.array([samples - 1, samples]), self._chains.containing(samples))
        return turn_between(poses[:, 0], poses[:, 1])

    def _rows_here(self, samples: Ints) -> Floats:
        rows = self._rows_before[self._chains.containing(samples)] + self._chains.rows_in_group(
            samples
        )
        return rows.astype(np.float64)

    @cached_property
    def _all_turns(self) -> Floats:
        poses = _as_poses(self._values)
        last_poses = self._past.poses.recall(self._chains.keys, self._samples_before - 1)
        return turn_between(self._chains.before(poses, last_poses), poses)


def turn_between(p: Floats, q: Floats) -> Floats:
    """The angle between two poses: quicker than `quaternions.distance`, and good to 0.1°."""
    turn: Floats = 2 * np.arccos(np.minimum(np.abs(quaternions.dot(p, q)), 1))
    return turn


def _as_poses(values: Floats) -> Floats:
    if len(values) == 4:
        return values
    halves = values / 2
    (cos_a, cos_b, cos_c), (sin_a, sin_b, sin_c) = np.cos(halves), np.sin(halves)
    # This is Rz(c) times the quaternion w, x, y, z of Ry(b)·Rx(a).
    w, x, y, z = cos_b * cos_a, cos_b * sin_a, sin_b * cos_a, -sin_b * sin_a
    return np.stack(
        [cos_c * w - sin_c * z, cos_c * x - sin_c * y, cos_c * y + sin_c * x, cos_c * z + sin_c * w]
    )
