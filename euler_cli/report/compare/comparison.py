"""What a comparison is asked to do, what it finds, and the sentences that end it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from euler_cli.notes import Note
from euler_cli.phrases import counted, listed
from euler_cli.report.compare.drift import Drift
from euler_cli.report.compare.error_sums import Errors
from euler_cli.report.compare.pairing import PairedTrack
from euler_cli.report.compare.turns import Turns

Z_UP = 3


@dataclass(frozen=True)
class Method:
    tolerance_deg: float
    by: str | None = None
    """ "row" or "time"; None leaves the choice to the other options."""
    align: bool = False
    lag_s: Fraction | None = None
    """B's time less A's, for the same moment."""
    up: int = Z_UP
    """The world's vertical, as a signed axis: 1, 2 and 3 are x, y and z."""


@dataclass(frozen=True)
class Pair:
    a: PairedTrack
    b: PairedTrack
    errors: Errors
    mix_up: str = ""
    """A sentence that explains the difference, with {where} in place of the tracks."""
    turns: Turns | None = None
    drift: Drift = field(default_factory=Drift)

    @property
    def title(self) -> str:
        return " / ".join(dict.fromkeys([self.a.title, self.b.title]))


@dataclass
class Comparison:
    method: Method
    by_time: bool
    pairs: list[Pair]
    unpaired: tuple[list[PairedTrack], list[PairedTrack]]
    rows: tuple[int, int]
    notes: list[Note] = field(default_factory=list)
    lag_s: Fraction | None = None
    """As given or found."""
    rows_in_overlap: int | None = None
    """Of B, by time."""
    uneven_groups: list[str] = field(default_factory=list)
    """Those with more rows in one file than in the other, by row."""

    @property
    def is_of_copies(self) -> bool:
        """Whether rows and gaps must match too. Two systems do not lose sight of a body at once."""
        return not (self.by_time or self.method.align)

    @property
    def beyond(self) -> list[Pair]:
        tolerance = self.method.tolerance_deg
        return [pair for pair in self.pairs if (pair.errors.largest_deg or 0) > tolerance]

    @property
    def gaps_differ(self) -> int:
        return sum(pair.errors.gaps_differ for pair in self.pairs)

    @property
    def never_both_tracked(self) -> list[Pair]:
        """The pairs of which nothing could be compared, though one of the two has poses."""
        return [pair for pair in self.pairs if pair.errors.gaps_differ and not pair.errors.compared]

    @property
    def is_same(self) -> bool:
        if self.beyond or any(self.unpaired) or self.never_both_tracked:
            return False
        shapes_differ = self.gaps_differ or self.rows[0] != self.rows[1] or self.uneven_groups
        return not (self.is_of_copies and shapes_differ)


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
