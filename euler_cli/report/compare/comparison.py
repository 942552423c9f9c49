"""What a comparison is asked to do, and what it finds."""

from dataclasses import dataclass, field
from fractions import Fraction

from euler_cli.notes import Note
from euler_cli.report.compare.pairing import Member
from euler_cli.report.compare.tally import Errors
from euler_cli.report.compare.turns import Turns


@dataclass(frozen=True)
class Method:
    tolerance_deg: float
    by: str | None = None
    """ "row" or "time"; None leaves the choice to the other options."""
    align: bool = False
    lag_s: Fraction | None = None
    """B's time less A's, for the same moment."""


@dataclass(frozen=True)
class Pair:
    a: Member
    b: Member
    errors: Errors
    mix_up: str = ""
    """A sentence that explains the difference, with {where} in place of the tracks."""
    turns: Turns | None = None

    @property
    def title(self) -> str:
        return " / ".join(dict.fromkeys([self.a.title, self.b.title]))


@dataclass
class Comparison:
    method: Method
    by_time: bool
    pairs: list[Pair]
    unpaired: tuple[list[Member], list[Member]]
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
