"""What every writer does: encode batches on any thread, and write them in order."""

import io
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.cells.column import Column
from euler_cli.cells.decimals import print_numbers
from euler_cli.cells.facts import Stated
from euler_cli.cells.table import Table
from euler_cli.formats.bvh.plan import BvhPlan
from euler_cli.notes import Note


class ByteSink(Protocol):
    def write(self, data: Any, /) -> Any: ...


class OneWayFile(io.RawIOBase):
    """A sink as a file that cannot seek, for libraries that want a file."""

    def __init__(self, out: ByteSink) -> None:
        self._out = out

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._out.write(data)
        return len(data)


class TrackColumns(NamedTuple):
    """Where the computed numbers of a track stand among the columns."""

    name: str
    rotation: list[int]
    velocity: list[int]
    position: list[int]


class OutputPlan(NamedTuple):
    format: str
    table: Table
    columns: Sequence[Column]
    stated: Sequence[Stated] = ()
    """The rotations among `columns`, for formats that can record them."""
    whole: bool = True
    """Everything that is no rotation passes through, nesting included."""
    excel: bool = False
    rate: float | None = None
    """The frame rate of the output, where it is known."""
    same_rows: bool = True
    """Each row of the input gives one row of the output."""
    bvh: BvhPlan | None = None
    tracks: Sequence[TrackColumns] = ()
    times: Sequence[int] = ()
    """The column of seconds, if one was computed."""
    units: str = "deg"
    """Of the angles that were computed."""
    as_input: bool = False
    """The output is to have the input's own layout, and has the input's columns in their places."""
    rewritten: frozenset[int] = frozenset()
    """With --to same, the columns that have new numbers."""


class Writer(ABC):
    prints: ClassVar[bool] = False
    """Whether numbers become text, to which a precision applies."""
    takes_late_columns: ClassVar[bool] = False

    def __init__(self, plan: OutputPlan, out: ByteSink) -> None:
        self.plan = plan
        self.columns = plan.columns
        self.out = out
        self.begin()

    @classmethod
    def nests(cls, table: Table) -> bool:
        """Whether the nested records of this input stay nested."""
        return False

    @classmethod
    def restores(cls, table: Table, same_rows: bool) -> bool:
        """Whether it can write an input of its own format with all that it says of its columns."""
        return cls.nests(table)

    @abstractmethod
    def begin(self) -> None: ...

    def numbers(self, block: NDArray[np.float64], decimals: int | None) -> list[pa.Array]:
        """Each row of a (columns, rows) block as the cells of a computed column."""
        if (block == 0).any():
            block = block + 0.0  # No negative zeros.
        return [arrays.from_numpy(*pair) for pair in zip(block, np.isnan(block), strict=True)]

    @abstractmethod
    def encode(self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]) -> Any: ...

    @abstractmethod
    def write(self, encoded: Any) -> None: ...

    @abstractmethod
    def end(self) -> None:
        """Finish the output, after the last batch."""

    def notes(self) -> list[Note]:
        """What it leaves out, known before the first row."""
        return []

    def close(self) -> None:  # noqa: B027
        """Free what is held, whether or not the output was finished."""


class TextWriter(Writer):
    prints = True
    _header = b""

    def numbers(self, block: NDArray[np.float64], decimals: int | None) -> list[pa.Array]:
        rows = block.shape[1]
        printed = print_numbers(block.ravel(), decimals)
        return [printed.slice(column * rows, rows) for column in range(len(block))]

    def write(self, encoded: Any) -> None:
        # The header waits for the first rows, so that a refusal prints no data at all.
        self.end()
        self.out.write(encoded)

    def end(self) -> None:
        header, self._header = self._header, b""
        self.out.write(header)
