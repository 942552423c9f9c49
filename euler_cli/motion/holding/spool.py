"""Numbers for every row of a stream, kept in a temporary file and reached group by group."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Self

import numpy as np

from euler_cli.rotation.continuity.chains import Counts, run_lengths
from euler_cli.rotation.types import Floats, Ints
from euler_cli.streams.temporary import TemporaryStore


class Spool:
    """Batches are added, the rows of each group may be changed, and the batches are taken back.

    In the file, each batch's rows are sorted by group. So the rows of groups with consecutive
    numbers are one *piece* for each batch that they are in. Use it as a context, which removes
    the file.
    """

    def __init__(self) -> None:
        self._store = TemporaryStore("the rows")
        self._sorted_groups = TemporaryStore("the rows")
        self._width = 0
        self._rows_taken = 0
        self._batch_borders = [0]
        self._rows_by_group = Counts()
        self._groups = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._store.close()
        self._sorted_groups.close()

    def add(self, values: Floats, groups: Ints) -> None:
        """Keep the (width, rows) values of the next batch."""
        by_group = np.argsort(groups, kind="stable")
        sorted_groups = groups[by_group]
        starts = np.flatnonzero(np.diff(sorted_groups, prepend=-1))
        self._rows_by_group.add(sorted_groups[starts], run_lengths(starts, len(groups)))
        self._groups = max(self._groups, int(sorted_groups[-1]) + 1)
        self._sorted_groups.append(sorted_groups.astype(np.int32).tobytes())
        self._width = len(values)
        self.write(self._batch_borders[-1], np.ascontiguousarray(values.T).take(by_group, axis=0))
        self._batch_borders.append(self._batch_borders[-1] + len(groups))

    def bundles(self, most_rows: int) -> Iterator["Bundle"]:
        """Every group, once all batches are added. Only a lone group has over `most_rows` rows."""
        if not self._groups:
            return
        borders = _bundle_borders(self._rows_by_group.of(np.arange(self._groups)), most_rows)
        pieces = []
        for start, stop in pairwise(self._batch_borders):
            data = self._sorted_groups.read(4 * start, 4 * (stop - start))
            cuts = start + np.searchsorted(np.frombuffer(data, np.int32), borders)
            present = np.flatnonzero(np.diff(cuts))
            pieces.append([present, cuts[present], np.diff(cuts)[present]])
        bundles, starts, lengths = np.concatenate(pieces, axis=1)
        by_bundle = np.argsort(bundles, kind="stable")
        for its in np.split(by_bundle, np.flatnonzero(np.diff(bundles[by_bundle])) + 1):
            bundle = bundles[its[0]]
            yield Bundle(self, range(*borders[bundle : bundle + 2]), starts[its], lengths[its])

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


def _bundle_borders(rows_by_group: Ints, most_rows: int) -> list[int]:
    """The first group of each bundle, and lastly the number of groups."""
    rows_before = np.concatenate([[0], np.cumsum(rows_by_group)])
    borders = [0]
    while (first := borders[-1]) < len(rows_by_group):
        stop = int(np.searchsorted(rows_before, rows_before[first] + most_rows, "right")) - 1
        borders.append(max(stop, first + 1))
    return borders


class Bundle:
    """The rows of some whole groups, numbered from 0. Those of each group are in their order."""

    def __init__(self, spool: Spool, groups: range, starts: Ints, lengths: Ints) -> None:
        self.groups = groups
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
