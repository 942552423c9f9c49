"""The first values of a table, read only as far as a question needs."""

from collections.abc import Iterator, Sequence

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref
from euler_cli.cells.numbers import packed_size
from euler_cli.cells.table import Table
from euler_cli.meaning import fit
from euler_cli.rotation.types import Floats

# Samples are held until they are converted, so this bounds the memory that looking costs.
_MOST_BLOCKS = 4
_MOST_LIVE_ROWS = 10_000
_ROWS_FOR_A_SIZE = 50


class Evidence:
    """Answers questions about the values of a table, from the first rows that can tell."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.undecided = False
        """Something went unjudged because it was all gaps."""
        self.saw_everything = False

    def samples(self) -> Iterator[Cells]:
        """Batch after batch, for as long as that is cheap and keeps no live pipe waiting."""
        table, index = self.table, 0
        while index < len(table.samples) or self._read_on():
            yield table.samples[index]
            index += 1

    def wait_for_more(self) -> bool:
        """Read on in a live pipe that has shown nothing useful yet; False if that cannot help."""
        table = self.table
        may_change = self.undecided or table.facts.has_keyed_rows
        rows = sum(cells.rows for cells in table.samples)
        if not (may_change and table.source.live and rows < _MOST_LIVE_ROWS):
            return False
        return table.look_ahead()

    def numbers(self, refs: Sequence[Ref]) -> Floats:
        """The values, shaped (refs, rows), of the first batch in which they are not all gaps."""
        for cells in self.samples():
            values = np.array([cells.values(ref) for ref in refs])
            if (np.isfinite(values).all(axis=0) & values.any(axis=0)).any():
                return values
        self.undecided = True
        return np.zeros((len(refs), 1))

    def has_rows(self) -> bool:
        return any(cells.rows for cells in self.samples())

    def is_text(self, column: int) -> bool:
        """Whether the first cells of a column that are not empty hold no single numbers."""
        for cells in self.samples():
            values, unreadable = cells.numbers(Ref(column))
            if not np.isnan(values).all():
                return False
            if unreadable is not None:
                return True
        return False

    def rises(self, ref: Ref) -> bool:
        """Whether a column could be a clock."""
        times = self.numbers([ref])[0]
        steps = np.diff(times[np.isfinite(times)])
        # Some trackers log a frame twice.
        return bool((steps >= 0).all() and (not len(steps) or steps.any()))

    def size_of(self, column: int) -> int | None:
        """How many numbers each cell of a column holds; None if all are empty."""
        for cells in self.samples():
            if (size := size_in(cells, column)) is not None:
                return size
        self.undecided = True
        return None

    def joint_width(self, refs: Sequence[Ref], kind: str | None) -> int | None:
        """The size of the rotations that fill `refs` from end to end, if any do.

        Matrices go first, as each row of a 4x4 at the origin has unit length too.
        """
        sizes = {"quat": (4,), "matrix": (9, 16, 12), None: (9, 16, 12, 4)}.get(kind, ())
        sizes = tuple(size for size in sizes if len(refs) % size == 0)
        for cells in self.samples() if sizes else ():
            values = sample_of(cells, refs)
            if width := next((size for size in sizes if fit.fills_row(values, size)), None):
                return width
            if np.nan_to_num(values).any():
                break
        return None

    def _read_on(self) -> bool:
        count = len(self.table.samples)
        if count and (count >= _MOST_BLOCKS or not self.table.source.ready()):
            return False
        self.saw_everything = not self.table.look_ahead()
        return not self.saw_everything


def sample_of(cells: Cells, refs: Sequence[Ref]) -> Floats:
    """Enough of these numbers to judge them by, shaped (refs, rows)."""
    return np.array([fit.thinned(cells.values(ref)) for ref in refs])


def size_in(cells: Cells, column: int) -> int | None:
    """How many numbers each of these cells of a column holds; None if all are empty."""
    if column in cells.floats:
        return 1
    array = cells.arrays[column]
    size = packed_size(array.slice(0, _ROWS_FOR_A_SIZE))
    return packed_size(array) if size is None else size
