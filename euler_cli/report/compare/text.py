"""Lay a comparison out for a terminal."""

from collections.abc import Iterator

from euler_cli.notes import Level
from euler_cli.phrases import counted
from euler_cli.report.compare.alignment import lag_text, turn_options
from euler_cli.report.compare.comparison import Comparison, Pair, verdict
from euler_cli.report.compare.files import File
from euler_cli.report.tables import console, plain, table
from euler_cli.rotation.axes import axis_name
from euler_cli.shell import command_line

_HEADINGS = ["track", ">largest", ">RMS", ">mean", ">median", ">worst\nrow", ">gaps that\ndiffer"]


def print_comparison(files: list[File], result: Comparison) -> None:
    """All but the warnings, which belong on standard error."""
    out = console()
    for letter, file, rows in zip("AB", files, result.rows, strict=True):
        line = f"{letter}: {file.name}, {counted(rows, 'row')} ({file.read_as})"
        out.print(plain(line), soft_wrap=True)
    out.print()
    out.print(table("", _HEADINGS, map(_row, result.pairs)))
    out.print()
    if any(pair.errors.compared for pair in result.pairs):
        up = axis_name(result.method.up)
        headings = ["track", f">heading RMS\n(about {up})", ">inclination\nRMS"]
        out.print(table("", headings, map(_split_row, result.pairs)))
        out.print()
    remarks = [note.text for note in result.notes if note.level < Level.WARNING]
    for line in (*remarks, *_overlap(result), *_alignment(files[0], result), *verdict(result)):
        out.print(plain(line), soft_wrap=True)


def _row(pair: Pair) -> list[str]:
    errors = pair.errors
    angles = errors.largest_deg, errors.rms_deg, errors.mean_deg, errors.median_deg
    gaps = f"{errors.gaps_differ:,}"
    if errors.gaps_differ:
        gaps += f", from row {errors.first_gap_row:,}"
    return [
        pair.title,
        *map(_degrees, angles),
        f"{errors.worst_row:,}" if errors.worst_row else "-",
        gaps,
    ]


def _split_row(pair: Pair) -> list[str]:
    errors = pair.errors
    return [pair.title, _degrees(errors.heading_rms_deg), _degrees(errors.inclination_rms_deg)]


def _degrees(angle: float | None) -> str:
    return "-" if angle is None else f"{angle:.6f}°"


def _overlap(result: Comparison) -> Iterator[str]:
    if result.rows_in_overlap is not None:
        yield f"A was interpolated at the times of {counted(result.rows_in_overlap, 'row')} of B."
    elif not result.is_of_copies and (result.rows[0] != result.rows[1] or result.uneven_groups):
        yield "The rows past the end of the shorter file were left out."
    if result.gaps_differ and not result.is_of_copies:
        yield "Rows with a gap in either file were left out."


def _alignment(a: File, result: Comparison) -> Iterator[str]:
    if not result.method.align:
        return
    if result.lag_s is not None:
        lag = lag_text(result)
        direction = "earlier" if result.lag_s < 0 else "later"
        yield f"The same moment is {lag.lstrip('-')} s {direction} on B's clock. For euler compare:"
        yield f"  --lag {lag}"
    if a.turns_come_last:
        yield "These turns take A onto B. For euler convert or euler compare:"
    else:
        yield "These turns take A onto B. Convert A with --to quat first, and give them to that:"
    group = ""
    for pair in result.pairs:
        if pair.turns and pair.a.group != group:
            group = pair.a.group
            yield f"For the rows of {group}:"
        if pair.turns:
            yield f"  {command_line(*turn_options(pair, a.has_one_track))}"
