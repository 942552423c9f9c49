"""The mean pose of each track over its still rows, for the steps that measure from it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.groups import earlier_alike
from euler_cli.motion.holding.waiting import Waiting
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Bools, Floats, Ints


class StillRows(Protocol):
    """Chooses the still rows. A *key* numbers one track of one group: group * tracks + track."""

    def choose(self, batch: Batch, keys: Ints, counts: Ints) -> tuple[Bools, Ints]:
        """Which of the batch's (tracks, rows) are still, and the keys that will get no more.

        `counts` says how many still rows each key has had.
        """


@dataclass(frozen=True)
class FirstTracked:
    """Each track's first `rows` tracked rows."""

    rows: int

    def choose(self, batch: Batch, keys: Ints, counts: Ints) -> tuple[Bools, Ints]:
        is_still = ~batch.rotations.gaps() & (counts[keys] < self.rows)
        wanting = keys[is_still]
        earlier = counts[wanting] + earlier_alike(wanting)
        is_still[is_still] = earlier < self.rows
        return is_still, wanting[earlier == self.rows - 1]


class StillPoses:
    """Sums the still rows as they pass. Every array is by key, and grows with the groups."""

    def __init__(self, still_rows: StillRows, tracks: int) -> None:
        self._still_rows = still_rows
        self._tracks = tracks
        self.counts = np.zeros(0, np.int64)
        self.is_complete = np.zeros(0, bool)
        self.quat = np.zeros((4, 0))
        """The mean rotation, once the key is complete; NaN if it had no still row."""
        self.spread = np.zeros(0)
        """The RMS angle between the still rows and their mean, in radians."""
        self._scatter = np.zeros((0, 4, 4))
        self._position_sums = np.zeros((0, 4))
        """Of x, y and z, and then how many were added."""

    def hold(
        self, batches: Iterator[Batch], base: int | None = None
    ) -> Iterator[tuple[Batch, Ints]]:
        """Each batch once its poses are known, with the key for each of its (tracks, rows).

        With `base`, every track takes the key of that track in its group.
        """
        awaited: deque[Ints] = deque()
        with Waiting() as waiting:
            for batch in batches:
                self._add(batch)
                waiting.add(batch)
                awaited.append(self._missing_for(batch, base))
                while awaited and self.is_complete[awaited[0]].all():
                    awaited.popleft()
                    yield self._with_keys(waiting.pop(), base)
            self._complete(np.flatnonzero(~self.is_complete))
            while waiting:
                yield self._with_keys(waiting.pop(), base)

    def measure(self, batches: Iterator[Batch]) -> None:
        """Complete every key, for one who needs the poses and not the batches."""
        for batch in batches:
            self._add(batch)
        self._complete(np.flatnonzero(~self.is_complete))

    def position(self, keys: Ints) -> Floats:
        """The mean position of these keys; NaN where their still rows had none."""
        sums = np.moveaxis(self._position_sums[keys], -1, 0)
        return sums[:3] / np.where(sums[3] > 0, sums[3], np.nan)

    def _keys(self, batch: Batch, base: int | None = None) -> Ints:
        tracks = np.arange(self._tracks) if base is None else np.full(self._tracks, base)
        return batch.group_numbers() * self._tracks + tracks[:, None]

    def _with_keys(self, batch: Batch, base: int | None) -> tuple[Batch, Ints]:
        return batch, self._keys(batch, base)

    def _missing_for(self, batch: Batch, base: int | None) -> Ints:
        has_value = ~batch.rotations.gaps()
        if batch.positions is not None:
            has_value |= ~np.isnan(batch.positions[0])
        needed = self._keys(batch, base)[has_value]
        return np.unique(needed[~self.is_complete[needed]])

    def _add(self, batch: Batch) -> None:
        keys = self._keys(batch)
        self._make_room(int(keys.max()) + 1)
        is_still, finished = self._still_rows.choose(batch, keys, self.counts)
        is_still &= ~self.is_complete[keys]
        if is_still.any():
            # `add.at` adds in the order of the rows, so the sums do not show where batches end.
            owners, q = keys[is_still], batch.rotations.quat()[:, is_still]
            np.add.at(self.counts, owners, 1)
            np.add.at(self._scatter, owners, q.T[:, :, None] * q.T[:, None, :])
            if batch.positions is not None:
                positions = np.vstack([batch.positions[:, is_still], np.ones(len(owners))])
                is_known = ~np.isnan(positions[0])
                np.add.at(self._position_sums, owners[is_known], positions.T[is_known])
        self._complete(finished[~self.is_complete[finished]])

    def _complete(self, keys: Ints) -> None:
        self.is_complete[keys] = True
        keys = keys[self.counts[keys] > 0]
        self.quat[:, keys], self.spread[keys] = quaternions.mean_of(self._scatter[keys])

    def _make_room(self, keys: int) -> None:
        if keys <= len(self.counts):
            return
        # At least doubling keeps the time linear in the number of groups.
        self.counts = np.append(self.counts, np.zeros(keys, np.int64))
        self.is_complete = np.append(self.is_complete, np.zeros(keys, bool))
        self.quat = np.hstack([self.quat, np.full((4, keys), np.nan)])
        self.spread = np.append(self.spread, np.zeros(keys))
        self._scatter = np.vstack([self._scatter, np.zeros((keys, 4, 4))])
        self._position_sums = np.vstack([self._position_sums, np.zeros((keys, 4))])
