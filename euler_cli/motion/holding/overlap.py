"""For steps that look at neighbouring rows: see each batch together with the rows before it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.phrases import printable
from euler_cli.rotation.types import Bools, Floats, Ints


@dataclass(frozen=True)
class Window:
    """Rows kept from earlier batches and the rows of a new one, with each group's side by side."""

    batch: Batch
    numbers: Ints
    """Each row's number in the whole stream, from 0."""
    is_new: Bools
    opens_group: Bools
    """Whether the row before it in the window is of another group, or there is none."""

    @property
    def closes_group(self) -> Bools:
        return np.append(self.opens_group[1:], True)


class Overlap:
    def __init__(self) -> None:
        self._kept: Batch | None = None
        self._kept_numbers = np.empty(0, np.int64)
        self._rows_seen = 0

    def window(self, batch: Batch) -> Window:
        first_new = self._rows_seen
        self._rows_seen += batch.rows
        numbers = np.concatenate([self._kept_numbers, np.arange(first_new, self._rows_seen)])
        joined = batch if self._kept is None else self._kept.followed_by(batch)
        if joined.groups is not None:
            by_group = np.argsort(joined.groups, kind="stable")
            joined, numbers = joined.take(by_group), numbers[by_group]
        opens_group = np.diff(joined.group_numbers(), prepend=-1) != 0
        return Window(joined, numbers, numbers >= first_new, opens_group)

    def keep(self, window: Window, wanted: Bools) -> None:
        """Choose the rows of this window that the next one starts with."""
        rows = np.flatnonzero(wanted)
        self._kept = window.batch.take(rows).without_places()
        self._kept_numbers = window.numbers[rows]


class _Patch(NamedTuple):
    tracks: Ints
    numbers: Ints
    values: Floats


class Patches:
    """Values worked out for rows that are still waiting, to be put in as those rows leave."""

    def __init__(self) -> None:
        self._patches: list[_Patch] = []

    def add(self, tracks: Ints, numbers: Ints, values: Floats) -> None:
        """(k, n) values for n tracks and row numbers. A later one for the same place wins."""
        if len(numbers):
            self._patches.append(_Patch(tracks, numbers, values))

    def applied(self, values: Floats, first_row: int) -> Floats:
        """(k, tracks, rows) values with the patches of their rows, which are then forgotten."""
        stop = first_row + values.shape[-1]
        patched = values.copy() if self._patches else values
        later = []
        for tracks, numbers, new in self._patches:
            is_due = (numbers >= first_row) & (numbers < stop)
            patched[:, tracks[is_due], numbers[is_due] - first_row] = new[:, is_due]
            if not is_due.all():
                later.append(_Patch(tracks[~is_due], numbers[~is_due], new[:, ~is_due]))
        self._patches = later
        return patched


def checked_times(window: Window, context: Context, option: str) -> tuple[Floats, Floats]:
    """The window's times, and each one's step from the row before: NaN where a group opens."""
    times = window.batch.times
    assert times is not None
    steps = np.where(window.opens_group, np.nan, np.diff(times, prepend=np.nan))
    is_faulty = np.isnan(times) | (steps < 0)
    if not is_faulty.any():
        return times, steps
    faulty = np.flatnonzero(is_faulty)
    row = int(faulty[np.argmin(window.numbers[faulty])])
    place = f"{context.file} {window.batch.cells.place(row)}: {printable(context.clock.name)}"
    by_rate = "or give --rate HZ to treat the rows as evenly spaced."
    if np.isnan(times[row]):
        raise EulerError(
            f"{place} holds no time, and {option} needs one on every row.",
            f"Repair it, choose another column with --time, {by_rate}",
        )
    raise EulerError(
        f"{place} goes back by {-steps[row]:.6g} s, and {option} needs it to run forwards.",
        f"Sort the rows by time, use --group-by if they are of several bodies, {by_rate}",
    )
