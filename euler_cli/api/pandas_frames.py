"""A pandas DataFrame with its index, and a dict of columns, each as Arrow and back again."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from euler_cli.api.frames import NAME, Frame
from euler_cli.convert.in_memory import Converted, HeldTable
from euler_cli.errors import UsageError, reason


class PandasFrame(Frame):
    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame
        labels = [_label(name) for name in frame.columns]
        columns = [_as_arrow(frame.iloc[:, place]) for place in range(len(labels))]
        self._level_names = _level_names(frame.index, labels)
        levels = {
            name: _as_arrow(pd.Series(frame.index.get_level_values(level)))
            for level, name in self._level_names.items()
        }
        has_header = not isinstance(frame.columns, pd.RangeIndex)
        self.held = HeldTable(NAME, pa.Table.from_arrays(columns, labels), has_header, levels)

    def rebuilt(self, converted: Converted) -> Any:
        given = self._frame if converted.rows is None else self._frame.iloc[converted.rows]
        parts = [
            given.iloc[:, converted.own_columns[name]].reset_index(drop=True)
            if name in converted.own_columns
            else cells.to_pandas().rename(name)
            for name, cells in zip(converted.cells.column_names, converted.cells, strict=True)
        ]
        return pd.concat(parts, axis=1).set_axis(self._index(given.index, converted))

    def _index(self, taken: "pd.Index[Any]", converted: Converted) -> "pd.Index[Any]":
        """`taken` labels each row as the one that it came from; a time must be its own."""
        if converted.rows is None:
            return taken
        if taken.name is None and pd.api.types.is_integer_dtype(taken):
            return pd.RangeIndex(len(taken))
        levels = [taken.get_level_values(level) for level in range(taken.nlevels)]
        for level, old in enumerate(levels):
            if (times := self._new_times(level, converted)) is not None:
                levels[level] = pd.Index(times.to_pandas()).rename(old.name)
        return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)

    def _new_times(self, level: int, converted: Converted) -> pa.ChunkedArray | None:
        if level in self._level_names:
            return converted.new_levels.get(self._level_names[level])
        # After set_index(..., drop=False), the clock is the column of the same name.
        name = _label(self._frame.index.names[level])
        is_rewritten = name in converted.cells.column_names and name not in converted.own_columns
        return converted.cells[name] if is_rewritten else None


class DictFrame(PandasFrame):
    """Columns by name. An array of (rows, 4) or (rows, 3, 3) is one column of rotations."""

    def __init__(self, columns: Mapping[Any, Any]) -> None:
        self._columns = columns
        try:
            frame = pd.DataFrame({name: _as_column(cells) for name, cells in columns.items()})
        except (TypeError, ValueError) as error:
            raise UsageError(
                f"The dict is no table: {reason(error)}.",
                "Give each key a list or an array, all of one length.",
            ) from error
        super().__init__(frame)

    def rebuilt(self, converted: Converted) -> Any:
        keys, result = list(self._columns), {}
        for name, cells in zip(converted.cells.column_names, converted.cells, strict=True):
            if name not in converted.own_columns:
                result[name] = np.array(cells)
                continue
            key = keys[converted.own_columns[name]]
            own = self._columns[key]
            is_as_given = converted.rows is None or np.isscalar(own)
            result[key] = own if is_as_given else np.asanyarray(own)[converted.rows]
        return result


def _label(name: Hashable) -> str:
    return "_".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _level_names(index: "pd.Index[Any]", labels: list[str]) -> dict[int, str]:
    """The levels that can serve as columns: those with a name, and those of dates or durations."""
    names: dict[int, str] = {}
    for level, name in enumerate(index.names):
        if name is not None:
            choices = [_label(name)]
        elif index.get_level_values(level).dtype.kind in "mM":
            choices = ["time", "index"]
        else:
            continue
        if free := [choice for choice in choices if choice not in (*labels, *names.values())]:
            names[level] = free[0]
    return names


def _as_column(cells: Any) -> Any:
    if getattr(cells, "ndim", 1) < 2:
        return cells
    if isinstance(cells, np.ma.MaskedArray):
        cells = np.ma.filled(cells.astype(np.float64), np.nan)
    return list(np.asarray(cells))


def _as_arrow(series: "pd.Series[Any]") -> pa.Array:
    cells = series
    if series.dtype == object:
        cells = series.map(lambda cell: cell.tolist() if isinstance(cell, np.ndarray) else cell)
    try:
        array = pa.array(cells, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        # As text it is still good to group by, and the result gets the column itself.
        array = pa.array([str(cell) for cell in cells], pa.string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
