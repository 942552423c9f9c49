"""Check the times of the rows, for the steps that cannot work without them."""

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.context import Context
from euler_cli.motion.overlap import Window
from euler_cli.phrases import printable
from euler_cli.rotation.types import Floats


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
