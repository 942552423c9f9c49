"""Some rows of a recording, with everything that belongs to them."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from euler_cli.cells.cells import Cells
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.types import Floats, Ints

_Value = TypeVar("_Value", np.float64, np.int64)


class Batch(NamedTuple):
    """Rows are the last axis of every array. A step gives a new batch, and leaves the old be."""

    rotations: Rotations
    cells: Cells
    """The columns that pass through, and the place of each row in the file."""
    positions: Floats | None = None
    """(3, tracks, rows), with --positions; NaN at gaps, and for a track that has none."""
    velocities: Floats | None = None
    """(3, tracks, rows) in radians a second, with --velocity."""
    times: Floats | None = None
    """Seconds from the clock's origin, if a step asked for them; NaN where a row has none."""
    groups: Ints | None = None
    """The number of each row's group, from 0, if the rows are grouped."""

    @property
    def rows(self) -> int:
        return self.cells.rows

    def group_numbers(self) -> Ints:
        """Like `groups`, but rows that are not grouped are all of group 0."""
        return np.zeros(self.rows, np.int64) if self.groups is None else self.groups

    def rows_by_group(self) -> list[tuple[int, Ints]]:
        return rows_by_group(self.groups, self.rows)

    def take(self, rows: Ints) -> "Batch":
        """These rows, in this order; a row may come more than once."""
        return Batch(
            self.rotations.take(rows),
            self.cells.take(rows),
            _taken(self.positions, rows),
            _taken(self.velocities, rows),
            _taken(self.times, rows),
            _taken(self.groups, rows),
        )

    def cut_at(self, row: int) -> list["Batch"]:
        """The rows before this one and the rest, or the whole if either would be empty."""
        if not 0 < row < self.rows:
            return [self]
        return [self.take(np.arange(row)), self.take(np.arange(row, self.rows))]

    def followed_by(self, later: "Batch") -> "Batch":
        return Batch(
            self.rotations.followed_by(later.rotations),
            self.cells.followed_by(later.cells),
            _joined(self.positions, later.positions),
            _joined(self.velocities, later.velocities),
            _joined(self.times, later.times),
            _joined(self.groups, later.groups),
        )

    def without_cells(self) -> "Batch":
        return self._replace(cells=Cells(self.rows, {}, self.cells.place))

    def without_places(self) -> "Batch":
        return self._replace(cells=self.cells.without_places())


def rows_by_group(groups: Ints | None, rows: int) -> list[tuple[int, Ints]]:
    """Each group's number, and its rows."""
    if groups is None:
        return [(0, np.arange(rows))]
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    return list(zip(groups[order[starts]].tolist(), np.split(order, starts[1:]), strict=True))


def _taken(values: NDArray[_Value] | None, rows: Ints) -> NDArray[_Value] | None:
    return None if values is None else values.take(rows, axis=-1)


def _joined(first: NDArray[_Value] | None, then: NDArray[_Value] | None) -> NDArray[_Value] | None:
    return None if first is None or then is None else np.concatenate([first, then], axis=-1)
