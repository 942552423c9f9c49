"""Rows of several bodies in one table: the numbering of their groups."""

import threading

import numpy as np

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Column
from euler_cli.cells.printing import as_text
from euler_cli.rotation.types import Ints


class Groups:
    """Numbers the values of one column as they turn up, on any thread."""

    def __init__(self, index: int, column: Column) -> None:
        self.index = index
        self.column = column
        self.numbers: dict[str, int] = {}
        self._lock = threading.Lock()

    def of(self, cells: Cells) -> Ints:
        """The number of each row's group."""
        codes, values = arrays.encoded(as_text(cells.arrays[self.index], self.column.kind))
        known = self.numbers
        with self._lock:
            numbers = [known.setdefault(value, len(known)) for value in values.to_pylist()]
        return np.array(numbers, np.int64)[codes]

    def names(self) -> list[str]:
        """Those met so far, by their numbers."""
        with self._lock:
            return list(self.numbers)

    def name_of(self, number: int) -> str:
        return self.names()[number]


def earlier_alike(numbers: Ints) -> Ints:
    """For each number, how many equal ones stand before it."""
    order = np.argsort(numbers, kind="stable")
    starts = np.flatnonzero(np.diff(numbers[order], prepend=-1))
    counts = np.empty(len(numbers), np.int64)
    counts[order] = np.arange(len(numbers)) - np.repeat(starts, np.diff(starts, append=len(order)))
    return counts
