"""The public functions for tables and files."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from euler_cli.api.boundary import errors_reworded, given_only, options_of, texts_among, warn_of
from euler_cli.api.kinds import frame_of
from euler_cli.api.wording import FrameWording, Wording
from euler_cli.convert.conversion import convert
from euler_cli.convert.in_memory import convert_held
from euler_cli.convert.output_format import require_names
from euler_cli.convert.summary import Summary
from euler_cli.errors import UsageError
from euler_cli.motion.parts.files import one_recording

_Path = str | os.PathLike[str]


def convert_frame(frame: Any, **options: Any) -> Any:
    """A new table with angles in place of the rotations, which are found as in a file.

    Args:
        frame: A pandas or Polars DataFrame, an Arrow Table or RecordBatch, a dict of columns, or
            a Series whose cells are rotations. A pandas index of times is the clock, and the
            named levels of an index serve `group_by` and `time`.
        **options: The options of `euler convert`, with _ for each hyphen.

    Returns:
        The kind of table that was given; for a Series, a DataFrame. The other columns keep their
        dtypes, and the rows their index. With `resample`, a time index is rewritten.

    Raises:
        EulerError: The data or the options are at fault, or with ``strict=True`` there is a
            doubt that would otherwise be an `EulerWarning`.

    Example:
        >>> import pandas as pd
        >>> take = pd.DataFrame({"time": [0.0], "qw": [0.5], "qx": [0.5], "qy": [0.5], "qz": [0.5]})
        >>> convert_frame(take, order="ZYX").round(3)
           time  rz_deg  ry_deg  rx_deg
        0   0.0    90.0     0.0    90.0
    """
    given = given_only(options)
    table = frame_of(frame)
    if table is None:
        raise UsageError(
            f"convert_frame takes a table, not a {type(frame).__name__}.",
            "Pass an array to to_euler, and a path to convert_file.",
        )
    held = table.held
    wording = FrameWording({*held.cells.column_names, *held.levels, *texts_among(given.values())})
    with errors_reworded(wording):
        checked = options_of(given)
        if checked.stack:
            raise UsageError(
                "--stack is for files.", "Concatenate the tables, and give --group-by for takes."
            )
        require_names(checked)
        converted = convert_held(held, checked)
    warn_of(converted.summary.notes, wording)
    return table.rebuilt(converted)


def convert_file(
    input: _Path | Sequence[_Path] | Mapping[str, _Path], output: _Path, **options: Any
) -> Summary:
    """Convert one file, as `euler convert INPUT -o OUTPUT` does, but print nothing.

    Args:
        input: The file to read, in any format that the command reads. With `merge` or `stack`,
            also a folder, a list of paths, or a dict of paths by the names of their tracks.
        output: The file to write. Its extension gives the format.
        **options: The options of `euler convert`, with _ for each hyphen.

    Returns:
        What was done: `rows`, `tracks` (their names) and `gaps`. Its `str` is the summary that
        the command prints, and each `Warning:` in it is an `EulerWarning` too.

    Raises:
        EulerError: The file or the options are at fault, or with ``strict=True`` there is a
            warning. No output is left behind.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("take.csv").write_text("qw,qx,qy,qz\\n0.5,0.5,0.5,0.5\\n")
        >>> convert_file("take.csv", "angles.csv", precision=1).rows
        1
        >>> print(Path("angles.csv").read_text(), end="")
        rx_deg,ry_deg,rz_deg
        90.0,0.0,90.0
    """
    options.pop("quiet", None)
    given = given_only(options)
    inputs, written = _inputs(input), _path(output, "output")
    wording = Wording({*inputs, written, *texts_among(given.values())})
    with errors_reworded(wording):
        checked = options_of(given)
        summary = convert(one_recording(inputs, checked), written, checked)
    warn_of(summary.notes, wording)
    return summary


def _inputs(value: Any) -> list[str]:
    """As the command takes them."""
    if isinstance(value, Mapping) and value:
        return [f"{name}={_path(path, 'input')}" for name, path in value.items()]
    is_list = isinstance(value, list | tuple) and value
    return [_path(path, "input") for path in (value if is_list else [value])]


def _path(value: Any, name: str) -> str:
    if isinstance(value, str | bytes | os.PathLike) and "\0" not in (path := os.fsdecode(value)):
        return path
    raise UsageError(
        f"`{name}` must be the path of a file, and this {type(value).__name__} is none.",
        "Pass a str or a Path. convert_frame takes a table that is in memory.",
    )
