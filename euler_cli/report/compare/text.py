"""Lay a comparison out for a terminal."""

from collections.abc import Iterator

from euler_cli.phrases import NO_NAME, counted, listed
from euler_cli.report.compare.figures import Comparison, Pair
from euler_cli.report.tables import console, plain, table


def print_comparison(result: Comparison) -> None:
    out = console()
    for letter, file, rows, reading in zip(
        "AB", result.files, result.rows, result.readings, strict=True
    ):
        out.print(plain(f"{letter}: {file}, {counted(rows, 'row')} ({reading})"), soft_wrap=True)
    headings = ["track", ">largest", ">RMS", ">worst row", ">gaps that differ"]
    out.print(plain(""), table("", headings, map(_row, result.pairs)), plain(""))
    for line in (*map(str, result.notes), *_verdict(result)):
        out.print(plain(line), soft_wrap=True)


def _title(pair: Pair) -> str:
    return " / ".join(name or NO_NAME for name in dict.fromkeys(pair.names))


def _row(pair: Pair) -> list[str]:
    angles = [
        f"{angle:.6f}°" if pair.compared else "-" for angle in (pair.largest_deg, pair.rms_deg)
    ]
    gaps = f"{pair.gaps_differ:,}, from row {pair.first_gap_row:,}" if pair.gaps_differ else "0"
    return [_title(pair), *angles, f"{pair.worst_row:,}" if pair.worst_row else "-", gaps]


def _verdict(result: Comparison) -> Iterator[str]:
    if result.is_same:
        yield f"Same rotations, within {result.tolerance_deg:g}°."
    if result.rows[0] != result.rows[1]:
        yield f"Different: A has {counted(result.rows[0], 'row')} and B has {result.rows[1]:,}."
    for letter, names in zip("AB", result.unpaired, strict=True):
        if names:
            yield f"Different: only {letter} has {listed(name or NO_NAME for name in names)}."
    if gaps := sum(pair.gaps_differ for pair in result.pairs):
        yield f"Different: {counted(gaps, 'gap')} in one file only."
    if beyond := result.beyond:
        worst = max(pair.largest_deg for pair in beyond)
        tracks_beyond = f"{counted(len(beyond), 'track')} beyond {result.tolerance_deg:g}°"
        yield f"Different: {tracks_beyond}, by up to {worst:.6g}°."
    # A track that is within the same slack as it stands is rounded, not mixed up.
    mixed = [pair for pair in beyond if pair.mix_up and pair.largest_deg > 1]
    for mix_up in dict.fromkeys(pair.mix_up for pair in mixed):
        tracks = [_title(pair) for pair in mixed if pair.mix_up == mix_up]
        where = "" if len(tracks) == len(result.pairs) else f" in {listed(tracks)}"
        yield f"B is A {mix_up}{where}."
