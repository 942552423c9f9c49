"""The sentences that end a comparison."""

from collections.abc import Iterator

from euler_cli.phrases import counted, listed
from euler_cli.report.compare.comparison import Comparison


def verdict(result: Comparison) -> Iterator[str]:
    tolerance = f"{result.method.tolerance_deg:g}°"
    once_aligned = " once aligned" if result.method.align else ""
    if result.is_same:
        yield f"Same rotations{once_aligned}, within {tolerance}."
    for letter, members in zip("AB", result.unpaired, strict=True):
        if members:
            yield f"Different: only {letter} has {listed(member.title for member in members)}."
    if result.is_of_copies:
        yield from _of_shapes(result)
    elif apart := result.never_both_tracked:
        yield f"Different: no row has {listed(pair.title for pair in apart)} in both files."
    if beyond := result.beyond:
        worst = max(pair.errors.largest_deg or 0 for pair in beyond)
        tracks = counted(len(beyond), "track")
        yield f"Different{once_aligned}: {tracks} beyond {tolerance}, by up to {worst:.6g}°."
    for mix_up in dict.fromkeys(pair.mix_up for pair in beyond if pair.mix_up):
        titles = [pair.title for pair in beyond if pair.mix_up == mix_up]
        yield mix_up.format(
            where="" if len(titles) == len(result.pairs) else f" in {listed(titles)}"
        )


def _of_shapes(result: Comparison) -> Iterator[str]:
    rows_a, rows_b = result.rows
    if rows_a != rows_b:
        yield f"Different: A has {counted(rows_a, 'row')} and B has {rows_b:,}."
    elif result.uneven_groups:
        yield f"Different: {listed(result.uneven_groups)} have more rows in one file."
    if result.gaps_differ:
        yield f"Different: {counted(result.gaps_differ, 'gap')} in one file only."
