"""The cells of some rows of a table, as a reader parsed them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells.column import Column, Ref
from euler_cli.cells.numbers import Numbers, read_numbers, read_packed


@dataclass(frozen=True)
class Request:
    """What to parse. A reader may leave other columns out, and numeric ones as text."""

    wanted: frozenset[int] | None = None
    numeric: frozenset[int] = frozenset()
    keep_empty_rows: bool = True


@dataclass
class Cells:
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


PendingCells = Callable[[Request], Cells]
"""A piece of input that was cheap to cut, and that any thread may parse."""
