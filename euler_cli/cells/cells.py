"""The cells of some rows of a table, as a reader parsed them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays as arrow
from euler_cli.cells.column import Column, Ref
from euler_cli.cells.numbers import Numbers, read_numbers, read_packed


class Request(NamedTuple):
    """What to parse. A reader may leave other columns out, and numeric ones as text."""

    wanted: frozenset[int] | None = None
    numeric: frozenset[int] = frozenset()
    keep_empty_rows: bool = True


@dataclass(repr=False, eq=False)
class Cells:
    """One batch of rows, column by column."""

    rows: int
    arrays: dict[int, pa.Array]
    """The cells of each column that was asked for, by the column's index."""
    place: Callable[[int], str]
    """A row's place in the file: line 12, record 3."""
    broken: dict[int, str] = field(default_factory=dict)
    """Rows that are malformed as a whole, and how."""
    late: list[tuple[Column, pa.Array]] = field(default_factory=list)
    """Keys of piped JSON that turned up after the columns were fixed."""
    floats: dict[int, NDArray[np.float64]] = field(default_factory=dict)
    """Numeric columns that the reader parsed itself, and are not among `arrays`."""
    skipped: int = 0
    """How many lines among these rows held something, but no row. The summary counts them."""
    _numbers: dict[tuple[int, int], Numbers] = field(default_factory=dict, init=False)

    def numbers(self, ref: Ref) -> Numbers:
        """All the numbers in the column of `ref`. Each column is parsed only once."""
        if ref.size == 1 and ref.column in self.floats:
            return Numbers(self.floats[ref.column])
        key = ref.column, ref.size
        if key not in self._numbers:
            array = self.arrays[ref.column]
            self._numbers[key] = (
                read_packed(array, ref.size) if ref.size > 1 else read_numbers(array)
            )
        return self._numbers[key]

    def values(self, ref: Ref) -> NDArray[np.float64]:
        """One number for each row; NaN where it is missing or unreadable."""
        values = self.numbers(ref).values
        return values[ref.element] if ref.size > 1 else values

    def only(self, columns: Collection[int]) -> "Cells":
        """The same rows with these columns alone, so that the others can be freed."""
        arrays = {index: array for index, array in self.arrays.items() if index in columns}
        fewer = Cells(self.rows, arrays, self.place, late=self.late)
        fewer._numbers = {key: found for key, found in self._numbers.items() if key[0] in columns}
        return fewer

    def take(self, rows: NDArray[np.int64]) -> "Cells":
        """These rows, in this order; a row may come more than once."""
        picks, place = arrow.from_numpy(rows), self.place
        return Cells(
            len(rows),
            {index: array.take(picks) for index, array in self.arrays.items()},
            lambda row: place(int(rows[row])),
            late=[(column, array.take(picks)) for column, array in self.late],
        )

    def followed_by(self, later: "Cells") -> "Cells":
        """These rows and then those of `later`, which has the same columns."""
        count, places = self.rows, (self.place, later.place)
        arrays = {
            index: pa.concat_arrays([array, later.arrays[index]])
            for index, array in self.arrays.items()
        }
        late = [
            (column, pa.concat_arrays([part._late_cells(column) for part in (self, later)]))
            for column in dict([*self.late, *later.late])
        ]
        return Cells(
            count + later.rows,
            arrays,
            lambda row: places[0](row) if row < count else places[1](row - count),
            late=late,
        )

    def without_places(self) -> "Cells":
        """For rows that are held long: working out a place needs the bytes they came from."""
        return Cells(self.rows, self.arrays, _unknown_place, late=self.late)

    def _late_cells(self, column: Column) -> pa.Array:
        return dict(self.late).get(column, pa.nulls(self.rows, pa.string()))


def _unknown_place(_row: int) -> str:
    return "(a row held back)"


PendingCells = Callable[[Request], Cells]
"""A piece of input that was cheap to cut, and that any thread may parse."""
