"""The Python interface. Keywords are the options of `euler convert`, with _ for - and `from_`."""

import os
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from euler_cli.cells import arrays
from euler_cli.cells.column import positional_names, unique_names
from euler_cli.convert.conversion import convert
from euler_cli.convert.in_memory import convert_columns
from euler_cli.convert.summary import Summary
from euler_cli.errors import EulerError, EulerWarning, UsageError
from euler_cli.extractors.registry import register_extractor
from euler_cli.notes import warnings_among
from euler_cli.options.options import Options

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "convert_file",
    "convert_frame",
    "from_euler",
    "register_extractor",
    "smooth",
    "to_euler",
]

_MATRIX_SHAPES = ((3, 3), (3, 4), (4, 4))
_ABOUT_TABLES = (
    "columns",
    "track",
    "group_by",
    "joint",
    "keep",
    "names",
    "diagnostics",
    "precision",
)


def to_euler(
    rotations: ArrayLike,
    order: str = "xyz",
    *,
    units: str = "deg",
    quat_order: str | None = None,
    smooth: bool = False,
    **options: Any,
) -> NDArray[np.float64]:
    """Euler angles, (n, 3), of quaternions (n, 4) or of matrices (n, 3, 3), (n, 3, 4), (n, 4, 4).

    One rotation alone gives (3,), and ``solution="both"`` gives 6 angles for 3. Quaternions need
    `quat_order`; rotation vectors need ``from_="rotvec"`` and `from_units`. Gaps are NaN.
    """
    values = _as_floats(rotations)
    is_matrix = values.shape[-2:] in _MATRIX_SHAPES and (
        values.ndim == 3 or options.get("from_", None if quat_order else "matrix") == "matrix"
    )
    if is_matrix and values.shape in ((3, 4), (4, 4)) and "from_" not in options:
        raise UsageError(
            f"An array of shape {values.shape} may be one matrix or several quaternions.",
            'Pass from_="matrix", or quat_order="wxyz" or "xyzw".',
        )
    if is_matrix:
        values = values.reshape(*values.shape[:-2], values.shape[-2] * values.shape[-1])
    given = {"order": order, "units": units, "quat_order": quat_order, "smooth": smooth}
    return _convert_array(values, **given, to="euler", **options)


def from_euler(
    angles: ArrayLike,
    order: str = "xyz",
    *,
    units: str = "deg",
    to: str = "quat",
    to_quat_order: str = "wxyz",
    **options: Any,
) -> NDArray[np.float64]:
    """Quaternions (n, 4), matrices (n, 3, 3) or rotation vectors (n, 3) of Euler angles (n, 3).

    `order` and `units` describe `angles`; `from_order` and `from_units` mean the same.
    """
    given = {"from_order": order, "from_units": units, "units": units, **options}
    result = _convert_array(_as_floats(angles), to=to, to_quat_order=to_quat_order, **given)
    return result.reshape(*result.shape[:-1], 3, 3) if to == "matrix" else result


def smooth(
    angles: ArrayLike, order: str = "xyz", *, units: str = "deg", **options: Any
) -> NDArray[np.float64]:
    """The same poses as `angles`, (n, 3), without wraps, flips or spikes at lock."""
    given = {"from_order": order, "from_units": units, "order": order, "units": units, **options}
    return _convert_array(_as_floats(angles), smooth=True, **given)


def convert_frame(frame: "pd.DataFrame", **options: Any) -> "pd.DataFrame":
    """A new DataFrame with angles in place of the rotations. Its index and dtypes are kept."""
    import pandas as pd

    labels = [
        "_".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns
    ]
    columns = [_as_arrow(frame.iloc[:, index]) for index in range(len(labels))]
    is_unnamed = isinstance(frame.columns, pd.RangeIndex)
    table, kept, summary = convert_columns(
        "the frame", labels, columns, Options.of(**options), not is_unnamed
    )
    _warn(summary)
    given = {name: index for index, name in enumerate(unique_names(labels)) if name in kept}
    parts = []
    for name, cells in zip(table.column_names, table.columns, strict=True):
        index = given.get(name)
        if index is not None and cells.type == columns[index].type:
            parts.append(frame.iloc[:, index])
        else:
            parts.append(cells.to_pandas().set_axis(frame.index).rename(name))
    return pd.concat(parts, axis=1)


def convert_file(
    input: str | os.PathLike[str], output: str | os.PathLike[str], **options: Any
) -> Summary:
    """Convert one file, as `euler convert INPUT -o OUTPUT` does, but print nothing.

    The result has `rows`, `tracks` (their names) and `gaps`; its `str` is the command's summary.
    """
    options.pop("quiet", None)
    summary = convert(os.fspath(input), os.fspath(output), Options.of(**options))
    _warn(summary)
    return summary


def _as_floats(values: ArrayLike) -> NDArray[np.float64]:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise EulerError(f"The array is not all numbers: {error}.", "Use NaN for gaps.") from error


def _convert_array(values: NDArray[np.float64], **given: Any) -> NDArray[np.float64]:
    if unfit := [name for name in _ABOUT_TABLES if name in given]:
        raise UsageError(f"{unfit[0]} is for tables, not arrays.", "Use convert_frame.")
    if values.ndim not in (1, 2) or values.shape[-1] not in (3, 4, 9, 12, 16):
        raise UsageError(
            f"An array of shape {values.shape} holds no rotations.",
            "Pass (n, 4) quaternions, (n, 3, 3) matrices or (n, 3) angles.",
        )
    width = values.shape[-1]
    columns = [arrays.from_numpy(column) for column in np.atleast_2d(values).T]
    options = Options.of(columns=f"1-{width}", keep="none", **given)
    table, _, summary = convert_columns(
        "the array", positional_names(width), columns, options, False
    )
    _warn(summary, 4)
    result = np.stack(
        [arrays.to_floats(column.combine_chunks()) for column in table.columns], axis=-1
    )
    return result[0] if values.ndim == 1 else result


def _as_arrow(series: "pd.Series[Any]") -> pa.Array:
    cells = (
        series.map(lambda cell: cell.tolist() if isinstance(cell, np.ndarray) else cell)
        if series.dtype == object
        else series
    )
    try:
        array = pa.array(cells, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        array = pa.array(cells.map(str), pa.string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _warn(summary: Summary, depth: int = 3) -> None:
    for note in warnings_among(summary.notes):
        warnings.warn(note.text, EulerWarning, stacklevel=depth)
