"""Tell which kind of table a value is."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli.api.frames import ArrowFrame, Frame, PolarsFrame, is_instance


def frame_of(value: Any) -> Frame | None:
    """None if it is no table. A lone column is one if each of its cells holds several numbers."""
    if is_instance(value, "polars", "Series"):
        return PolarsFrame(value.to_frame()) if value.dtype.is_nested() else None
    if is_instance(value, "polars", "DataFrame", "LazyFrame"):
        return PolarsFrame(value)
    if isinstance(value, pa.Array | pa.ChunkedArray):
        is_number = pa.types.is_primitive(value.type)
        return None if is_number else ArrowFrame(pa.table({"rotation": value}))
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {name: value[name] for name in value.dtype.names}
    if isinstance(value, Mapping) or is_instance(value, "pandas", "DataFrame", "Series"):
        return _through_pandas(value)
    return ArrowFrame(value) if hasattr(value, "__arrow_c_stream__") else None


def one_row(value: Any) -> dict[Any, list[Any]] | None:
    """As a table, one rotation whose numbers have names: a dict, or a row of a DataFrame."""
    if not (isinstance(value, Mapping) or is_instance(value, "pandas", "Series")):
        return None
    if len(value) and all(isinstance(key, str) and np.isscalar(v) for key, v in value.items()):
        return {key: [cell] for key, cell in value.items()}
    return None


def _through_pandas(value: Any) -> Frame | None:
    from euler_cli.api.pandas_frames import DictFrame, PandasFrame

    if isinstance(value, Mapping):
        return DictFrame(value)
    if value.ndim == 2:
        return PandasFrame(value)
    if all(np.isscalar(cell) or cell is None for cell in value):
        return None
    return PandasFrame(value.to_frame("rotation" if value.name is None else value.name))
