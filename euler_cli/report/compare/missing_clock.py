"""What to say of a file that has no clock, where one is wanted."""

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note, warning
from euler_cli.phrases import printable
from euler_cli.timing.finding import NO_COLUMN
from euler_cli.timing.intervals import is_nearly_sorted
from euler_cli.timing.reading import counts_in

_SORT = "Sort its rows by time, or give --rate HZ to count them as they stand."


def refusal(recording: Recording) -> EulerError:
    if finding := _backward_time(recording):
        return EulerError(f"{finding}, and --by time needs a clock.", _SORT)
    return EulerError(
        f"{recording.name} has no frame rate and no time column, and --by time needs one.",
        "Give --rate HZ, or name the column with --time COLUMN.",
    )


def note(recording: Recording) -> Note:
    """For --align, which goes on by row. This must come before the rows are read."""
    by_row = "so rows were compared as they stand, and no lag was sought."
    if finding := _backward_time(recording):
        return warning(f"{finding}, {by_row} {_SORT}")
    return Note(f"{recording.name} has no clock, {by_row} --rate HZ gives it a clock.")


def _backward_time(recording: Recording) -> str | None:
    """Where the first column runs backwards, if it would otherwise pass for the time."""
    table = recording.table
    is_rotation = any(ref.column == 0 for track in recording.tracks for ref in track.refs)
    if is_rotation or recording.options.time == NO_COLUMN or not table.samples:
        return None
    parts = [counts_in(cells, 0, table.columns[0], 0) for cells in table.samples]
    times = np.concatenate(parts)
    if not is_nearly_sorted(times) or not (goes_back := np.diff(times) < 0).any():
        return None
    row = int(np.argmax(goes_back)) + 1
    for cells in table.samples:
        if row < cells.rows:
            break
        row -= cells.rows
    name = printable(table.columns[0].name)
    return f"{recording.name} {cells.place(row)}: the time in {name} runs backwards"
