"""Read MATLAB's tables and timetables through mat-io, as their layout is not published."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from euler_cli.cells.column import Path
from euler_cli.errors import EulerError, reason, require
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.stored import Stored, in_memory, with_fields_apart
from euler_cli.phrases import printable

_EXPORT = "Save it as CSV with writetable."
_TABLE = "a MATLAB table", _EXPORT
_OBJECT = (
    "a MATLAB object, such as a quaternion",
    "Save its numbers as a plain array, for example with compact.",
)


def unread_object(class_name: str) -> tuple[str, str]:
    """What an object of this class is, and what the user can do, for `Archive.unread`."""
    return _TABLE if class_name in ("table", "timetable") else _OBJECT


def add_tables(archive: Archive) -> None:
    """List the columns of each table among the unread objects, or else say why it stays unread."""
    paths = [path for path, about in archive.unread.items() if about == _TABLE]
    if not paths:
        return
    try:
        matio = require("matio", "mat", "Reading it")
    except EulerError:
        from euler_cli.installation import install_command

        remedy = f"{_EXPORT} Or install mat-io: {install_command('mat', 'mat-io')}"
        archive.unread.update(dict.fromkeys(paths, ("a MATLAB table, which needs mat-io", remedy)))
        return
    file = archive.source.real_path(".mat")
    variables: dict[Any, Any] = {}
    for path in paths:
        try:
            if path[0] not in variables:
                with warnings.catch_warnings(action="ignore"):
                    variables |= matio.load_from_mat(file, variable_names=[path[0]])
            archive.arrays += list(_columns(path, _value_at(variables[path[0]], path[1:])))
            del archive.unread[path]
        except MemoryError:
            raise
        except Exception as error:  # The file's plain arrays can be read all the same.
            what = f"a MATLAB table that mat-io cannot read ({printable(reason(error))})"
            archive.unread[path] = what, _EXPORT


def _value_at(value: Any, path: Path) -> Any:
    """What a path leads to, through struct and cell arrays as mat-io gives them."""
    for key in path:
        value = _unwrapped(value)
        value = value[key] if isinstance(key, str) else value.ravel(order="F")[key - 1]
    return _unwrapped(value)


def _unwrapped(value: Any) -> Any:
    """The content of a cell array of one element, which has no number in a path."""
    while isinstance(value, np.ndarray) and value.dtype.kind == "O" and value.size == 1:
        value = value.item()
    return value


def _columns(path: Path, frame: Any) -> Iterator[Stored]:
    """A series for each column. A variable `q` of several gives q_1, q_2, as writetable does."""
    if not hasattr(frame, "columns"):
        raise ValueError("its version is unknown")
    columns = list(frame.items())
    # The index holds the times of a timetable, or the names of the rows, or only counts them.
    if frame.index.name or frame.index.dtype.kind != "i":
        columns.insert(0, (frame.index.name or "Row", frame.index))
    for name, column in columns:
        if (values := _plain_values(column)) is not None:
            yield from with_fields_apart(in_memory((*path, str(name)), values[:, None]))


def _plain_values(column: Any) -> NDArray[Any] | None:
    """A column as numbers, times or text; None if its cells hold arrays or objects."""
    values = np.asarray(column.values)
    if values.dtype.kind != "O":
        return values
    cells = [_unwrapped(cell) for cell in column.to_numpy(object, na_value="")]
    if any(np.size(cell) > 1 for cell in cells):
        return None
    return np.array([np.asarray(cell).item() if np.size(cell) else "" for cell in cells], object)
