"""`euler stats`."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import click

from euler_cli.cli.command import command
from euler_cli.cli.help_texts import WHICH_TO_CHOOSE
from euler_cli.cli.options import (
    ANGLES,
    EXCEL,
    MANY_FILES,
    MOTION,
    NAMES,
    PATH,
    QUIET,
    READING,
    VELOCITY,
    option,
    without,
)
from euler_cli.cli.terminal import ProgressBar, say
from euler_cli.convert.summary import Detail, Summary
from euler_cli.errors import UsageError
from euler_cli.formats.catalog import FORMATS, output_by_extension
from euler_cli.motion.parts.files import (
    Input,
    is_folder,
    named_path,
    one_recording,
    paths_read,
    title_of,
)
from euler_cli.notes import warnings_among
from euler_cli.options.options import Options
from euler_cli.streams.destination import Destination, refuse_overwriting
from euler_cli.streams.paths import STDIN, STDOUT, expand

_ANGULAR = ("euler", "rotvec", "swing-twist")
_PARAMS = [
    click.Argument(["inputs"], nargs=-1, type=PATH, metavar="[INPUT]..."),
    *READING,
    *without(ANGLES, "to_quat_order"),
    *MOTION,
    option(
        "Writing",
        "output",
        "A table in any format, by its extension. Default: standard output.",
        "-o",
        metavar="FILE",
        type=PATH,
    ),
    option("Writing", "output_format", "Default: by extension, else csv.", metavar="FORMAT"),
    NAMES,
    option(
        "Writing",
        "precision",
        "Decimals. Default: 6 for degrees, else 9; in a terminal 1, else 3.",
        metavar="N|full",
    ),
    VELOCITY,
    EXCEL,
    *without(MANY_FILES, "skip_existing"),
    option("Other", "strict", "Count a file that has a warning as failed."),
    QUIET,
]
_MOST_USED = (
    *("-o FILE", "--order ORDER", "--track GLOB"),
    *("--merge", "--isb JOINT PARENT CHILD", "--between FROM-TO"),
)


@command("stats", _PARAMS, _MOST_USED, WHICH_TO_CHOOSE)
def stats(
    inputs: tuple[str, ...],
    output: str | None,
    include: tuple[str, ...],
    exclude: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    quiet: bool,
    **given: Any,
) -> int:
    """Give the extremes, range, mean and spread of each angle.

    \b
    euler stats take.csv --between 2s-8s
    euler stats trials/ --isb right-knee Thigh Shank --forward y -o knees.csv
    euler stats trials/ --merge --joint knee Thigh Shank
    euler stats head.csv --zero 50 --to swing-twist

    There is a row for each file, track and angle. The figures are those of the continuous curves,
    as with --smooth, and sd is that of a sample. INPUT may be files, folders and globs. A file
    that fails is left out of the table, and the exit code is then 1. With --merge or --stack,
    each folder is one recording.
    """
    options, output = Options.of(**given | {"smooth": True}), output or STDOUT
    format_name = _output_format(output, options)
    for path in paths_read(None, options):
        refuse_overwriting(path, output)
    from euler_cli.convert.output_format import refuse_binary_on_terminal

    sources = inputs or (STDIN,)
    with Destination(output) as destination:
        refuse_binary_on_terminal(format_name or "csv", destination.is_terminal())
        write = partial(_write, options, format_name, destination)
        if _is_one_take(sources, options) and not (include or exclude or scheduler):
            source = one_recording(sources, options)
            for path in paths_read(source, options):
                refuse_overwriting(path, output)
            return _measure_one(source, options, quiet, write)
        from euler_cli.cli.many_files import ManyFiles
        from euler_cli.report.stats.measuring import measure

        many = ManyFiles(sources, options, include, exclude, jobs, scheduler, quiet)
        return many.measure(measure, output, write)


def _output_format(output: str, options: Options) -> str | None:
    from euler_cli.convert.output_format import named_format

    if options.to not in _ANGULAR:
        raise UsageError(
            f"The figures are of angles, and --to {options.to} has none.",
            f"Give --to one of {', '.join(_ANGULAR)}.",
        )
    name = options.output_format or output_by_extension(output)
    if name == "bvh" or (name and not FORMATS[name].holds.other_columns):
        raise UsageError(
            f"{name.upper()} cannot hold a table of figures.", "Write CSV, JSON or Parquet."
        )
    return named_format(output, options)


def _is_one_take(inputs: Sequence[str], options: Options) -> bool:
    """Whether they are one file, or files that are plainly the parts of one recording."""
    if options.has_parts and any(named_path(given)[0] for given in inputs):
        return True
    if not options.joins_files:
        return len(inputs) == 1 and not is_folder(inputs[0]) and expand(inputs[0]) == [inputs[0]]
    paths = [path for given in inputs for path in expand(given)]
    folders = {os.path.dirname(path) for path in paths}
    # A recording's files share a folder, or have one each.
    return len(folders) in (1, len(paths)) and not any(map(is_folder, paths))


def _measure_one(
    source: Input, options: Options, quiet: bool, write: Callable[[Mapping[str, Summary]], None]
) -> int:
    from euler_cli.report.stats.measuring import measure

    with ProgressBar(title_of(source), wanted=not quiet) as progress:
        summary = measure(source, options, progress, detail=Detail.NONE if quiet else Detail.TRIED)
    write({source if isinstance(source, str) else source.name: summary})
    for line in warnings_among(summary.notes) if quiet else [summary]:
        say(str(line))
    return 0


def _write(
    options: Options,
    format_name: str | None,
    destination: Destination,
    summaries: Mapping[str, Summary],
) -> None:
    from euler_cli.report.stats.measuring import Measured
    from euler_cli.report.stats.output import print_figures, write_figures

    files = [(path, each.figures) for path, each in summaries.items() if isinstance(each, Measured)]
    if destination.is_terminal() and not (format_name or options.excel):
        print_figures(files, options)
    else:
        write_figures(files, options, format_name or "csv", destination)
