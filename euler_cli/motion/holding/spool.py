"""Numbers for every row of a stream, kept in a temporary file and reached group by group."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from euler_cli.rotation.types import Floats, Ints
from euler_cli.streams.temporary import TemporaryStore


class Spool:
    """Batches are added, the rows of each group may be changed, and the batches are taken back.

    In the file, each batch's rows are sorted by group, so a group's rows are one *piece* for each
    batch that it is in. Use it as a context, which removes the file.
    """

    def __init__(self) -> None:
        self._store = TemporaryStore("the rows")
        self._width = 0
        self._rows_added = self._rows_taken = 0
        self._piece_groups: list[Ints] = []
        self._piece_starts: list[Ints] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._store.close()

    def add(self, values: Floats, groups: Ints) -> None:
        """Keep the (width, rows) values of the next batch."""
        by_group = np.argsort(groups, kind="stable")
        starts = np.flatnonzero(np.diff(groups[by_group], prepend=-1))
        self._piece_groups.append(groups[by_group[starts]])
        self._piece_starts.append(self._rows_added + starts)
        self._width = len(values)
        self.write(self._rows_added, np.ascontiguousarray(values.T).take(by_group, axis=0))
        self._rows_added += len(groups)

    def groups(self) -> Iterator["SpooledGroup"]:
        """Once every batch has been added."""
        if not self._rows_added:
            return
        groups, starts = np.concatenate(self._piece_groups), np.concatenate(self._piece_starts)
        lengths = np.diff(starts, append=self._rows_added)
        by_group = np.argsort(groups, kind="stable")
        for pieces in np.split(by_group, np.flatnonzero(np.diff(groups[by_group])) + 1):
            yield SpooledGroup(self, starts[pieces], lengths[pieces])

    def take(self, groups: Ints) -> Floats:
        """The (width, rows) values of the next batch, given the groups that it was added with."""
        records = self.read(self._rows_taken, len(groups))
        self._rows_taken += len(groups)
        values = np.empty((self._width, len(groups)))
        values[:, np.argsort(groups, kind="stable")] = records.T
        return values

    def read(self, start: int, rows: int) -> Floats:
        """(rows, width) values, from this row of the file on."""
        data = self._store.read(8 * self._width * start, 8 * self._width * rows)
        return np.frombuffer(data).reshape(rows, self._width)

    def write(self, start: int, records: Floats) -> None:
        self._store.write(8 * self._width * start, records.tobytes())


class SpooledGroup:
    """The rows of one group, numbered from 0."""

    def __init__(self, spool: Spool, starts: Ints, lengths: Ints) -> None:
        self._spool = spool
        self._starts_in_file = starts
        self._borders = np.concatenate([[0], np.cumsum(lengths)])
        self.rows = int(self._borders[-1])

    def read(self, start: int, stop: int) -> Floats:
        """The (width, rows) values of these rows, as far as there are any."""
        parts = [self._spool.read(*part) for part in self._parts(start, min(stop, self.rows))]
        return np.ascontiguousarray(np.concatenate(parts).T)

    def write(self, start: int, values: Floats) -> None:
        records, done = np.ascontiguousarray(values.T), 0
        for start_in_file, rows in self._parts(start, start + len(records)):
            self._spool.write(start_in_file, records[done : done + rows])
            done += rows

    def _parts(self, start: int, stop: int) -> list[tuple[int, int]]:
        """For each piece that has some of these rows: where they are in the file, and how many."""
        first = int(np.searchsorted(self._borders, start, side="right")) - 1
        last = int(np.searchsorted(self._borders, stop))
        borders = self._borders[first : last + 1]
        cut = np.clip(borders, start, stop)
        starts = self._starts_in_file[first:last] + (cut - borders)[:-1]
        return list(zip(starts.tolist(), np.diff(cut).tolist(), strict=True))
