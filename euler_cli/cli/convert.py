"""`euler convert`."""

import os
import sys
from dataclasses import replace
from functools import partial
from typing import Any

import click

from euler_cli.cli.command import command
from euler_cli.cli.help_texts import WHICH_TO_CHOOSE
from euler_cli.cli.mistakes import refuse_bare_output
from euler_cli.cli.options import (
    ANGLES,
    EXCEL,
    MANY_FILES,
    MOTION,
    NAMES,
    PATH,
    QUIET,
    READING,
    STRICT,
    VELOCITY,
    option,
)
from euler_cli.cli.terminal import ProgressBar, say
from euler_cli.errors import UsageError
from euler_cli.motion.parts.files import one_recording, title_of
from euler_cli.notes import Note, warnings_among
from euler_cli.options.options import Options
from euler_cli.streams.paths import STDOUT

_writing = partial(option, "Writing")
_PARAMS = [
    click.Argument(["inputs"], nargs=-1, type=PATH, metavar="[INPUT]..."),
    *READING,
    *ANGLES,
    *MOTION,
    _writing(
        "output",
        "Its extension gives the format; .gz, .bz2 and .zst compress.",
        "-o",
        metavar="FILE",
        type=PATH,
    ),
    _writing(
        "output_format", "Default: by extension, else csv; JSON stays JSON.", metavar="FORMAT"
    ),
    _writing(
        "keep",
        "Which of the input's columns are copied to the output. others: every one but the "
        "rotations. all: the rotations too. time: just the time, the frame and the body's name. "
        "Default: others.",
    ),
    NAMES,
    _writing("precision", "Decimals in text. Default: 6 for degrees, else 9.", metavar="N|full"),
    VELOCITY,
    _writing("diagnostics", "Add lock_margin_deg and error_deg for each track."),
    EXCEL,
    option(
        "Many files",
        "out_dir",
        "Convert files, folders and globs into a mirror of their tree.",
        metavar="DIR",
        type=PATH,
    ),
    *MANY_FILES,
    STRICT,
    QUIET,
]
_MOST_USED = (
    *("-o FILE", "--order ORDER", "--smooth", "--units rad", "--to FORM", "--quat-order ORDER"),
    *("--from-order ORDER", "--section NAME", "--track GLOB", "--merge", "--out-dir DIR"),
)


@command("convert", _PARAMS, _MOST_USED, WHICH_TO_CHOOSE)
def convert(
    inputs: tuple[str, ...],
    output: str | None,
    out_dir: str | None,
    include: tuple[str, ...],
    exclude: tuple[str, ...],
    jobs: int | None,
    skip_existing: bool,
    scheduler: str | None,
    quiet: bool,
    **given: Any,
) -> int:
    """Convert rotations to Euler angles, or to any other form.

    \b
    euler convert take.csv
    euler convert take.csv --order ZXY --smooth -o take.parquet
    euler convert walk.fbx --smooth --order best -o clean.bvh
    euler convert takes/ --out-dir angles/ --smooth
    euler convert thigh.csv shank.csv --merge --joint knee thigh shank
    tail -n +1 -f imu.csv | euler convert --units rad | ./controller
    echo 0,0,0.7071,0.7071 | euler convert --quat-order xyzw

    With no INPUT, or -, it reads standard input. Data goes to standard output or -o, and a
    summary to standard error. `euler list formats` shows the formats.
    """
    options = Options.of(**given)
    if out_dir is not None:
        if output is not None:
            raise UsageError("-o names one file, and --out-dir a folder.", "Use one of them.")
        from euler_cli.cli.many_files import ManyFiles

        many = ManyFiles(inputs, options, include, exclude, jobs, scheduler, quiet)
        return many.convert(out_dir, skip_existing)
    if scheduler:
        raise UsageError("--scheduler converts many files.", "Add --out-dir DIR.")
    if include or exclude:
        raise UsageError("--include and --exclude choose among many files.", "Add --out-dir DIR.")
    if not options.has_parts:
        refuse_bare_output(inputs, output)
    source = one_recording(inputs, options, "To convert each file, add --out-dir DIR.")
    output = output or STDOUT
    if not inputs and sys.stdin is not None and sys.stdin.isatty():
        say(
            "Reading standard input from the keyboard; `euler convert --help` shows how to "
            "name a file."
        )
    if skip_existing and output != STDOUT and os.path.isfile(output):
        if not quiet:
            say(f"{output} exists; skipped.")
        return 0
    from euler_cli.convert.conversion import convert as run
    from euler_cli.convert.summary import Detail

    # Rows that scroll past on the same terminal would tear the bar.
    shown = not quiet and not (output == STDOUT and os.isatty(1))
    said: list[Note] = []

    def warn_now(note: Note) -> None:
        said.append(note)
        say(str(note))

    detail = Detail.NONE if quiet else Detail.TRIED
    with ProgressBar(title_of(source), wanted=shown) as progress:
        summary = run(source, output, options, progress, detail=detail, warn_now=warn_now)
    unsaid = tuple(note for note in summary.notes if note not in said)
    for line in warnings_among(unsaid) if quiet else [replace(summary, notes=unsaid)]:
        say(str(line))
    return 0
