"""The cells of rows that are all alike, as positions in their text, converted without a loop.

Arrow sees a buffer and a list of rising offsets as strings, without a copy. If the offsets are
the start and the stop of each cell in turn, the even strings are the cells, and the odd ones are
what lies between them:

    text      0.5,"a b",7
    offsets   0, 3,   5, 8,   10, 11
    strings   0.5   ,"   a b   ",   7

So one call takes the text of any columns, and one call parses the numbers of all the others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.cells.compute import as_float64, pc, take

START, STOP = 0, 1
"""The last index of `Grid.bounds`."""
# Up to this many fields, a column is read as quickly from its rows as from a copy.
_NARROW = 16


class Grid(NamedTuple):
    data: bytes
    bounds: NDArray[np.int32]
    """Of shape (rows, fields, 2): where each cell starts and stops in `data`."""
    has_doubled_quotes: bool = False

    @classmethod
    def of_cells(cls, rows: Sequence[Sequence[str]], fields: int) -> "Grid":
        """A grid of rows that were split already, each into `fields` cells."""
        cells = [cell.encode() for row in rows for cell in row]
        edges = np.cumsum([0, *map(len, cells)], dtype=np.int32)
        bounds = np.stack([edges[:-1], edges[1:]], axis=-1)
        return cls(b"".join(cells), bounds.reshape(len(rows), fields, 2))

    @property
    def rows(self) -> int:
        return len(self.bounds)

    @property
    def fields(self) -> int:
        return int(self.bounds.shape[1])

    def only(self, rows: NDArray[np.bool_]) -> "Grid":
        return Grid(self.data, self.bounds.compress(rows, axis=0), self.has_doubled_quotes)

    def strings(self, fields: Sequence[int]) -> list[pa.Array]:
        """The text of each of these fields."""
        if not self.rows or not fields:
            return [arrays.from_strings([])] * len(fields)
        row_starts = np.arange(0, self.bounds.size, 2 * self.fields, dtype=np.int32)
        places = np.add.outer(2 * np.array(fields, np.int32), row_starts)
        everything = arrays.from_bounds(self.data, self.bounds.ravel())
        cells = take(everything, arrays.from_numpy(places.ravel()))
        if self.has_doubled_quotes:
            cells = pc.replace_substring(cells, '""', '"')
        return [cells.slice(n * self.rows, self.rows) for n in range(len(fields))]

    def numbers(self, fields: list[int], commas: bool) -> list[NDArray[np.float64]] | None:
        """Each field's numbers, with NaN for empty cells; None if any is not plainly a number."""
        if not self.rows or not fields:
            return [np.empty(0)] * len(fields)
        data = self.data.replace(b",", b".") if commas else self.data
        offsets = self.bounds.ravel()
        # Arrow passes over null strings, so all are null but the filled cells of these fields.
        in_one_row = np.zeros((self.fields, 2), bool)
        in_one_row[fields, START] = True
        is_wanted = np.frombuffer(in_one_row.tobytes() * self.rows, bool)
        is_parsed = offsets[:-1] < offsets[1:]
        is_parsed &= is_wanted[:-1]
        try:
            parsed = as_float64(arrays.from_bounds(data, offsets, is_parsed))
        except pa.ArrowInvalid:
            return None
        values = arrays.values_of(parsed, np.float64)[::2]
        if np.count_nonzero(is_parsed) < len(fields) * self.rows:
            values = np.where(is_parsed[::2], values, np.nan)
        columns = values.reshape(self.rows, self.fields).T
        return [columns[n] for n in fields] if self.fields <= _NARROW else list(columns[fields])
