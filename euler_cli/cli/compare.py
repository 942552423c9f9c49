"""`euler compare`."""

from contextlib import ExitStack, suppress
from fractions import Fraction
from typing import Any

import click

from euler_cli.cli import for_each_file
from euler_cli.cli.command import command
from euler_cli.cli.help_texts import WHICH_TO_CHOOSE
from euler_cli.cli.options import PATH, QUIET, option
from euler_cli.cli.terminal import ProgressBar, say
from euler_cli.errors import UsageError
from euler_cli.motion.parts.files import paths_read
from euler_cli.notes import refuse_warnings, warnings_among
from euler_cli.options.options import Options
from euler_cli.streams.paths import STDOUT

_LONGEST_LAG_S = 10**12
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
    option(
        "Comparing",
        "by",
        "time interpolates A at B's times, where they overlap. Default: row; but time with "
        "--lag, or with --align if both files have a clock.",
        type=click.Choice(["row", "time"]),
    ),
    option(
        "Comparing",
        "align",
        "Find the lag and the fixed turns of world and body, and judge what is left.",
    ),
    option("Comparing", "lag", "B's time less A's, for the same moment.", metavar="SECONDS"),
    option(
        "Comparing",
        "up",
        "The world's vertical, for the errors of heading and inclination, and for "
        "--zero-heading. Default: z.",
        metavar="AXIS",
    ),
    option("Comparing", "json", "Print the figures as JSON, for scripts."),
    option(
        "Comparing",
        "output",
        "Write the errors row by row, as a table such as .csv or .parquet; or draw them beside "
        "the curves of both files, as .png, .svg or .pdf.",
        "-o",
        metavar="FILE",
        type=PATH,
    ),
    *for_each_file.PARAMS,
    option("Other", "strict", "Exit 2 on any warning."),
    QUIET,
]
_MOST_USED = (
    *("--tolerance DEG", "--align", "--by time", "--from-order ORDER"),
    *("--track GLOB", "-o FILE", "--json"),
)


@command("compare", _PARAMS, _MOST_USED, WHICH_TO_CHOOSE)
def compare(
    a: str,
    b: str,
    tolerance: float,
    by: str | None,
    align: bool,
    lag: str | None,
    up: str | None,
    json: bool,
    output: str | None,
    strict: bool,
    quiet: bool,
    **given: Any,
) -> int:
    """Say whether two files hold the same rotations, and how far apart they are.

    \b
    euler compare take.csv angles.parquet
    euler compare take.csv angles.csv --from-order ZXY
    euler compare walk.bvh clean.bvh --tolerance 0.25
    euler compare imu.csv optical.csv --align --tolerance 3
    euler compare imu.csv optical.csv --align --up y -o errors.png

    Tracks pair by name, else by position. An option such as --quat-order is used for each file
    that needs it. To give it for just one file, end it in -a or -b, as in
    --time-unit-a ms or --track-b Pelvis.

    Exit 0: the same. Exit 1: beyond the tolerance, or tracks differ, or (by row, without --align)
    rows or gaps differ. Exit 2: could not compare.
    """
    if not tolerance >= 0:
        raise UsageError(f"--tolerance cannot be {tolerance}.", "Give degrees, 0 or more.")
    if a == b == "-":
        raise UsageError("Only one file can be standard input.", "Name the other.")
    if lag is not None and by == "row":
        raise UsageError("--lag is a time, and --by row uses none.", "Leave one out.")
    if json and output == STDOUT:
        raise UsageError("--json and -o - would both print.", "Give -o the name of a file.")
    lag_s = None if lag is None else _seconds(lag)
    uses_time = by == "time" or lag is not None or (align and by is None)
    (for_a, own_a), (for_b, own_b) = for_each_file.split(given, uses_time)
    options_a, options_b = Options.of(**for_a, up=up), Options.of(**for_b)
    from euler_cli.report.compare.comparison import Z_UP, Method, verdict
    from euler_cli.report.compare.files import compare_files
    from euler_cli.report.compare.inputs import Input

    inputs = Input(a, options_a, own_a), Input(b, options_b, own_b)
    method = Method(tolerance, by, align, lag_s, options_a.up or Z_UP)
    with ExitStack() as stack:
        written = None
        if output is not None:
            from euler_cli.report.compare.output import Output

            written = Output(output, [*paths_read(a, options_a), *paths_read(b, options_b)], stack)
        with ProgressBar("compare", wanted=not quiet) as progress:
            files, result = compare_files(inputs, method, progress, written)
        if strict:
            refuse_warnings(result.notes, f"{files[0].name} and {files[1].name}")
    # The verdict stands even if nobody reads the figures.
    with suppress(BrokenPipeError):
        if json:
            from json import dumps

            from euler_cli.report.compare.figures import figures

            click.echo(dumps(figures(files, result), indent=2))
        elif output == STDOUT and not quiet:
            for sentence in verdict(result):
                say(sentence)
        elif not quiet:
            from euler_cli.report.compare.text import print_comparison

            print_comparison(files, result)
    for note in warnings_among(result.notes):
        say(str(note))
    return 0 if result.is_same else 1


def _seconds(text: str) -> Fraction:
    """Exact, as a lag between a clock since 1970 and one from 0 has more digits than a float."""
    number = text.strip().removesuffix("s")
    with suppress(ValueError):
        if abs(float(number)) < _LONGEST_LAG_S:
            return Fraction(number) if float(number) else Fraction(0)
    raise UsageError(f"--lag cannot be {text!r}.", "Give seconds, such as 0.25 or -1.5.")
