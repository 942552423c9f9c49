"""`euler plot`."""

import os
from typing import Any

import click

from euler_cli.cli.command import command
from euler_cli.cli.help_texts import WHICH_TO_CHOOSE
from euler_cli.cli.mistakes import refuse_bare_output
from euler_cli.cli.options import (
    ANGLES,
    MOTION,
    NAMES,
    PATH,
    QUIET,
    READING,
    STRICT,
    VELOCITY,
    option,
    without,
)
from euler_cli.cli.terminal import ProgressBar, say
from euler_cli.errors import UsageError
from euler_cli.motion.parts.files import one_recording, paths_read, title_of
from euler_cli.notes import Note, refuse_warnings, warnings_among
from euler_cli.options.options import Options
from euler_cli.phrases import counted
from euler_cli.streams.destination import Destination, refuse_overwriting

_IMAGE_FORMATS = ("png", "svg", "pdf")
_PARAMS = [
    click.Argument(["inputs"], nargs=-1, type=PATH, metavar="[INPUT]..."),
    *READING,
    *without(ANGLES, "to", "to_quat_order", "twist_axis"),
    *MOTION,
    NAMES,
    VELOCITY,
    option(
        "Writing",
        "output",
        "A .png, .svg or .pdf; needs matplotlib. Default: the terminal.",
        "-o",
        metavar="FILE",
        type=PATH,
    ),
    STRICT,
    QUIET,
]
_MOST_USED = (
    *("--order ORDER", "--smooth", "--quat-order ORDER", "--section NAME"),
    *("--track GLOB", "--merge", "--between FROM-TO", "-o FILE"),
)


@command("plot", _PARAMS, _MOST_USED, WHICH_TO_CHOOSE)
def plot(inputs: tuple[str, ...], output: str | None, quiet: bool, **given: Any) -> int:
    """Draw the three angles over time.

    \b
    euler plot take.csv
    euler plot take.csv --smooth -o take.png
    euler plot walk.bvh --track '*Leg' --order ZXY -o legs.svg

    Gaps stay gaps, and stretches near gimbal lock are marked. With --smooth or --despike, the raw
    curves stand faintly behind. With --velocity, the angular velocity stands beside them.
    """
    options = Options.of(**given)
    if options.solution == "both":
        raise UsageError("A plot shows one solution.", "Use --solution first or second.")
    if not options.has_parts:
        refuse_bare_output(inputs, output)
    source = one_recording(inputs, options)
    image_format = _image_format(paths_read(source, options), output) if output else ""
    from euler_cli.report.plot.gathering import gather_curves

    with ProgressBar(title_of(source), wanted=not quiet) as progress:
        curves = gather_curves(source, options, progress)
        notes, image = curves.notes, b""
        if output:
            from euler_cli.report.plot.image import draw

            progress.poll(lambda: None)
            image, of_fonts = draw(curves, image_format)
            summary = Note(f"{output}: {counted(curves.tracks, 'track')}, {curves.convention}")
            notes = [summary, *notes, *of_fonts]
    if options.strict:
        refuse_warnings(notes, curves.title)
    if output:
        with Destination(output) as destination:
            destination.write(image)
    else:
        from euler_cli.report.plot.terminal import print_curves

        print_curves(curves)
    for note in warnings_among(notes) if quiet else notes:
        say(str(note))
    return 0


def _image_format(inputs: list[str], output: str) -> str:
    image_format = os.path.splitext(output)[1][1:].lower()
    if image_format not in _IMAGE_FORMATS:
        raise UsageError(f"Cannot draw to {output}.", "End its name in .png, .svg or .pdf.")
    for path in inputs:
        refuse_overwriting(path, output)
    from euler_cli.report.plot.image import check_available

    check_available()
    return image_format
