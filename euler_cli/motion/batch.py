"""One batch on its way through, and the numbering of its groups."""

import threading
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Column
from euler_cli.cells.printing import as_text
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.types import Floats, Ints
from euler_cli.tracks.decoding import Decoded


@dataclass
class Batch:
    cells: Cells
    decoded: Decoded
    """The file's tracks, as read."""
    rotations: Rotations
    """The tracks to write, as changed so far."""
    groups: Ints | None
    times: Floats | None

    @property
    def rows(self) -> int:
        return self.cells.rows

    def rows_by_group(self) -> list[tuple[int, Ints]]:
        return rows_by_group(self.groups, self.rows)


def rows_by_group(groups: Ints | None, rows: int) -> list[tuple[int, Ints]]:
    if groups is None:
        return [(0, np.arange(rows))]
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    return list(zip(groups[order[starts]].tolist(), np.split(order, starts[1:]), strict=True))


class GroupNumbers:
    """Numbers the values of the --group-by column as they turn up, on any thread."""

    def __init__(self, column: Column) -> None:
        self._column = column
        self._lock = threading.Lock()
        self.numbers: dict[str, int] = {}

    def __call__(self, cells: pa.Array) -> Ints:
        encoded = as_text(cells, self._column.kind).dictionary_encode()
        values, known = encoded.dictionary.to_pylist(), self.numbers
        with self._lock:
            numbers = np.array([known.setdefault(value, len(known)) for value in values], np.int64)
        return np.asarray(numbers[arrays.values_of(encoded.indices, np.int32)], np.int64)
