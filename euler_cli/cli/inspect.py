"""`euler inspect`."""

from typing import Any

import click

from euler_cli.cli.command import command
from euler_cli.cli.help_texts import WHICH_TO_CHOOSE
from euler_cli.cli.options import ANGLES, MOTION, PATH, READING, only, option
from euler_cli.cli.terminal import ProgressBar
from euler_cli.motion.parts.files import one_recording, title_of
from euler_cli.options.options import Options

_PARAMS = [
    click.Argument(["inputs"], nargs=-1, type=PATH, metavar="[INPUT]..."),
    *READING,
    *only(ANGLES, "group_by"),
    *MOTION,
    option("Writing", "json", "Print the figures as JSON, for scripts."),
]
_MOST_USED = (
    *("--section NAME", "--quat-order ORDER", "--from-order ORDER", "--track GLOB"),
    *("--group-by COLUMN", "--merge", "--up AXIS", "--json"),
)


@command("inspect", _PARAMS, _MOST_USED, WHICH_TO_CHOOSE)
def inspect(inputs: tuple[str, ...], json: bool, **given: Any) -> int:
    """Say what is in a file, and how to convert it.

    \b
    euler inspect take.csv
    euler inspect take.csv --json | jq -r .best_order

    It reports even on a file that convert would refuse, and says why. It ends with a convert
    command to paste, if there is one that gives a sound result.
    """
    source = one_recording(inputs, Options.of(**given))
    from euler_cli.report.inspect.figures import figures
    from euler_cli.report.inspect.inspection import inspect_file

    with ProgressBar(title_of(source)) as progress:
        report = figures(inspect_file(source, given, progress))
    if json:
        from json import dumps

        click.echo(dumps(report, indent=2))
    else:
        from euler_cli.report.inspect.text import print_inspection

        print_inspection(report)
    return 0
