"""`euler compare`."""

from contextlib import suppress
from copy import copy
from typing import Any

import click

from euler_cli.cli.command import Option, command
from euler_cli.cli.options import ANGLES, MOTION, PATH, QUIET, READING, only, option
from euler_cli.cli.terminal import ProgressBar
from euler_cli.errors import UsageError
from euler_cli.options.options import Options
from euler_cli.options.values import flag

_FOR_EACH = ("quat_order", "matrix_layout", "from_order", "from_units")
_CHANGES = [*only(ANGLES, "group_by"), *MOTION]


def _for_each_file(shared: Option) -> Option:
    twice = copy(shared)
    twice.multiple, twice.help = True, f"{shared.help} Twice: for A, then for B."
    return twice


def _for_the_first(shared: Option) -> Option:
    moved = copy(shared)
    moved.group = "Changing the motion of A"
    return moved


_PARAMS = [
    click.Argument(["a"], type=PATH),
    click.Argument(["b"], type=PATH),
    option(
        "Comparing",
        "tolerance",
        "The largest angle that counts as the same. Default: 0.01.",
        metavar="DEG",
        type=float,
        default=0.01,
    ),
    *(_for_each_file(shared) if shared.name in _FOR_EACH else shared for shared in READING),
    *map(_for_the_first, _CHANGES),
    QUIET,
]


@command("compare", _PARAMS)
def compare(a: str, b: str, tolerance: float, quiet: bool, **given: Any) -> int:
    """Say whether two files hold the same rotations.

    \b
    euler compare take.csv angles.parquet
    euler compare take.csv angles.csv --from-order ZXY
    euler compare walk.bvh clean.bvh --tolerance 0.25

    Tracks pair by name, else by position. Exit 0: the same. Exit 1: beyond the tolerance, or
    rows, tracks or gaps differ. Exit 2: could not compare.
    """
    if not tolerance >= 0:
        raise UsageError(f"--tolerance cannot be {tolerance}.", "Give degrees, 0 or more.")
    if a == b == "-":
        raise UsageError("Only one file can be standard input.", "Name the other.")
    for name in _FOR_EACH:
        if len(given[name]) > 2:
            raise UsageError(
                f"{flag(name)} is given too often.", "Give it once, or once for each file."
            )
    first, second = (
        {name: given[name][n] if given[name] else None for name in _FOR_EACH} for n in (0, -1)
    )
    unchanged = {shared.name or "": None for shared in _CHANGES}
    options = Options.of(**given | first), Options.of(**given | second | unchanged)
    from euler_cli.report.compare.figures import compare_files

    with ProgressBar("compare", wanted=not quiet) as progress:
        result = compare_files((a, b), options, tolerance, progress)
    if not quiet:
        from euler_cli.report.compare.text import print_comparison

        # The verdict stands even if nobody reads the table.
        with suppress(BrokenPipeError):
            print_comparison(result)
    return 0 if result.is_same else 1
