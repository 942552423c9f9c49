"""Options that were given but have nothing to act on. They hint at a misunderstanding."""

from collections.abc import Iterator

from euler_cli.formats.catalog import FORMATS, Holds, Need
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.options.spellings import flag

_OF_EULER_ANGLES = ("order", "method", "range", "reference", "lock_zero", "lock_tolerance")
_OF_TEXT = ("delimiter", "decimal", "skip_rows", "no_header")
_DEFAULTS = Options()


def idle_options(options: Options, input_format: str, output_format: str) -> list[Note]:
    """A warning for each. `output_format` is "plot" for a drawing."""
    return [
        warning(f"{flag(name)} did nothing: {why}.")
        for name, why in _without_effect(options, input_format, output_format)
        if getattr(options, name) != getattr(_DEFAULTS, name)
    ]


def _without_effect(
    options: Options, input_format: str, output_format: str
) -> Iterator[tuple[str, str]]:
    """The options that could do nothing in this run, each with the reason."""
    yield from _of_the_quantity(options)
    # A BVH that is not made from one needs a clock for its frame time.
    if output_format != "bvh" or (input_format == "bvh" and not options.skeleton):
        yield from _of_the_clock(options, output_format)
    if options.world_axes and options.body_axes:
        yield "axes", "--world-axes and --body-axes take its place"
    if not (options.zero_heading or options.isb):
        yield "up", "it is for --zero-heading and --isb"
    if not options.isb:
        yield "forward", "it is for --isb"
    if not options.needs_still_pose:
        for name in ("still", "still_from"):
            yield name, "it is for --zero-heading and --calibrate"
    if input_format not in ("csv", "tsv", "xlsx", "bvh"):
        yield from ((name, f"it is for text tables, not {input_format}") for name in _OF_TEXT)
    if _holds(output_format).every_digit and options.precision != "full":
        yield "precision", f"{output_format} holds every digit"


def _holds(output_format: str) -> Holds:
    return FORMATS[output_format].holds if output_format in FORMATS else Holds()


def _of_the_quantity(options: Options) -> Iterator[tuple[str, str]]:
    if options.to == "same":
        for name in ("order", "units"):
            yield name, "--to same keeps those of the input"
    elif options.to != "euler":
        for name in _OF_EULER_ANGLES:
            yield name, f"it is for Euler angles, not --to {options.to}"
    if options.to in ("quat", "matrix") and not options.velocity:
        yield "units", f"--to {options.to} has none, and those of the input are --from-units"
    if options.to == "matrix":
        yield "smooth", "a rotation has only one matrix"
    if options.to != "swing-twist":
        yield "twist_axis", "it is for --to swing-twist"
    if options.to != "quat":
        yield "to_quat_order", "it is for --to quat, and the order of the input is --quat-order"


def _of_the_clock(options: Options, output_format: str) -> Iterator[tuple[str, str]]:
    is_trial_timed = options.still_from and options.still and options.still.in_seconds
    has_timed_step = options.needs_seconds or is_trial_timed or options.lowpass
    holds = _holds(output_format)
    shows_times = output_format == "plot" or holds.clock is not Need.NEVER
    if has_timed_step or options.merge or shows_times:
        return
    if not holds.rate:
        yield "rate", "it only says how fast the rows were taken; --resample HZ changes the rate"
    if not (options.fill_gaps or options.keep == "time"):
        yield from ((name, "no other option needs a clock") for name in ("time", "time_unit"))
