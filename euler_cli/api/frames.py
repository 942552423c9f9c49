"""The kinds of table that a program may hold, each as Arrow and back again.

No library is imported to tell its objects: one that is not loaded cannot have made any.
"""

import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Any

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.convert.in_memory import Converted, HeldTable

NAME = "the frame"


class Frame(ABC):
    held: HeldTable

    @abstractmethod
    def rebuilt(self, converted: Converted) -> Any:
        """The result as the kind of table that was given, its other columns as they were."""


def is_instance(value: Any, module: str, *classes: str) -> bool:
    found = (getattr(sys.modules.get(module), name, None) for name in classes)
    return isinstance(value, tuple(filter(None, found)))


class ArrowFrame(Frame):
    """A Table, a RecordBatch, or anything that can give a stream of them, as DuckDB does."""

    def __init__(self, table: Any) -> None:
        self._is_batch = isinstance(table, pa.RecordBatch)
        self.held = HeldTable(NAME, table if isinstance(table, pa.Table) else pa.table(table))

    def rebuilt(self, converted: Converted) -> Any:
        table, given = converted.cells, self.held.cells
        if converted.rows is None:
            for name, place in converted.own_columns.items():
                field = given.field(place).with_name(name)
                table = table.set_column(table.column_names.index(name), field, given[place])
        if not self._is_batch:
            return table
        columns = [column.combine_chunks() for column in table.columns]
        return pa.RecordBatch.from_arrays(columns, schema=table.schema)


class PolarsFrame(Frame):
    def __init__(self, frame: Any) -> None:
        self._polars = sys.modules["polars"]
        self._is_lazy = isinstance(frame, self._polars.LazyFrame)
        self._frame = frame.collect() if self._is_lazy else frame
        columns = {series.name: self._as_arrow(series) for series in self._frame.get_columns()}
        self.held = HeldTable(NAME, pa.table(columns))

    def rebuilt(self, converted: Converted) -> Any:
        given = self._frame if converted.rows is None else self._frame[converted.rows]
        columns = [
            given.get_column(name)
            if name in converted.own_columns
            else self._polars.Series(name, converted.cells[name])
            for name in converted.cells.column_names
        ]
        frame = self._polars.DataFrame(columns)
        return frame.lazy() if self._is_lazy else frame

    def _as_arrow(self, series: Any) -> pa.Array:
        """Types that Arrow lacks go as text, which is enough to group by."""
        if series.dtype != self._polars.Object:
            with suppress(pa.ArrowException):
                return series.to_arrow()
        return arrays.from_strings([str(cell) for cell in series])
