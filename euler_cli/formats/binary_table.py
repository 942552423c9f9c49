"""The table that binary recordings share: typed columns, read some rows at a time."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column, Path, unique_names
from euler_cli.cells.facts import Facts
from euler_cli.cells.table import Table
from euler_cli.streams.lines import decoded
from euler_cli.streams.source import Source

Values: TypeAlias = NDArray[Any] | pa.Array

_DAYS = np.dtype("datetime64[D]")


@dataclass(frozen=True)
class Heading:
    """What a reader knows of a column."""

    label: str
    type: pa.DataType
    unit: str = ""
    path: Path = ()
    """Where it stands in a nested message, if it does."""


@dataclass(frozen=True)
class Piece:
    """Some rows that have been read from the file. Any thread may ask for their columns."""

    rows: int
    column: Callable[[int], Values]
    place: Callable[[int], str] | None = None
    """A row's place in the file, where that is not simply its number."""
    broken: dict[int, str] = field(default_factory=dict)


class BinaryTable(Table):
    def __init__(
        self,
        source: Source,
        format_name: str,
        headings: Sequence[Heading],
        rows: int | None,
        facts: Facts,
    ) -> None:
        limits.check_columns(len(headings), source.name)
        names = unique_names(heading.label for heading in headings)
        columns = [
            Column(
                name,
                CellKind.TYPED,
                heading.path if heading.path and name == heading.label else (name,),
                heading.label,
                heading.unit,
                arrow_field=pa.field(name, heading.type),
            )
            for name, heading in zip(names, headings, strict=True)
        ]
        super().__init__(source, format_name, columns, facts)
        self._rows = rows

    @abstractmethod
    def _pieces(self, rows: int) -> Iterator[Piece]:
        """The whole table, about so many rows at a time."""

    def fraction_done(self, rows: int) -> float | None:
        return min(rows / self._rows, 1) if self._rows else super().fraction_done(rows)

    def is_small(self) -> bool:
        return super().is_small() if self._rows is None else self._rows <= self._rows_in_a_piece()

    def _rows_in_a_piece(self) -> int:
        return max(self.source.block_bytes // (8 * max(len(self.columns), 1)), 1)

    def _cut(self) -> Iterator[PendingCells]:
        first = 1
        for piece in self._pieces(self._rows_in_a_piece()):
            yield partial(self._cells, piece, first)
            first += piece.rows

    def _cells(self, piece: Piece, first: int, request: Request) -> Cells:
        wanted = range(len(self.columns)) if request.wanted is None else request.wanted
        cells = {index: as_arrow(piece.column(index), index in request.numeric) for index in wanted}
        place = piece.place or (lambda row: f"row {first + row}")
        return Cells(piece.rows, cells, place, dict(piece.broken))


def arrow_type(dtype: DTypeLike) -> pa.DataType:
    """The type of the column that NumPy values of this type become."""
    dtype = np.dtype(dtype)
    if dtype.kind in "SUO":
        return pa.string()
    plain = _plain_type(dtype)
    return pa.date32() if plain == _DAYS else pa.from_numpy_dtype(plain)


def as_string(value: object) -> str:
    """A value as text, up to its first NUL."""
    text = decoded(value) if isinstance(value, bytes) else str(value)
    return text.partition("\0")[0]


def _plain_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The nearest type that Arrow has, in this machine's byte order."""
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    if dtype.kind in "Mm":
        unit, _ = np.datetime_data(dtype)
        if dtype.kind == "M" and unit in ("Y", "M", "W", "D"):
            return _DAYS
        if unit in ("ps", "fs", "as"):
            unit = "ns"
        return np.dtype(f"{dtype.kind}8[{unit if unit in ('ms', 'us', 'ns') else 's'}]")
    return dtype.newbyteorder("=")


def as_arrow(values: Values, is_for_arithmetic: bool = False) -> pa.Array:
    if not isinstance(values, np.ndarray):
        return values
    if values.dtype.kind in "SUO":
        return arrays.from_strings([as_string(value) for value in values])
    with np.errstate(all="ignore"):
        values = np.ascontiguousarray(values, _plain_type(values.dtype))
    if values.dtype.kind in "Mm":
        ticks = values.astype(np.int32) if values.dtype == _DAYS else values.view(np.int64)
        return arrays.from_numpy(ticks, np.isnat(values)).view(arrow_type(values.dtype))
    if values.dtype.kind == "f" and not is_for_arithmetic:
        # A gap passes through as an empty cell.
        return arrays.from_numpy(values, np.isnan(values))
    return arrays.from_numpy(values)
