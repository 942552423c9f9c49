"""What a conversion did, as plain data that can cross processes."""

from collections.abc import Callable
from dataclasses import dataclass

from euler_cli.phrases import counted, printable

WARNING = "Warning: "
"""Opens a finding that puts the result itself in doubt."""

Progress = Callable[[int, float | None], None]
"""Told the rows done so far, and the fraction of the whole where that is known."""


@dataclass(frozen=True)
class Summary:
    """`str()` gives the summary that the command prints."""

    source: str
    rows: int
    tracks: tuple[str, ...]
    gaps: int
    invalid: int
    read_as: str
    written_as: str
    findings: tuple[str, ...]
    """About the curves."""
    notes: tuple[str, ...]
    """About what was assumed or done."""

    def __str__(self) -> str:
        counts = [
            f"{counted(self.gaps, 'gap')} kept." if self.gaps else "",
            f"{counted(self.invalid, 'invalid rotation')} blanked." if self.invalid else "",
        ]
        lines = [
            f"{self.source}: {counted(self.rows, 'row')}, {counted(len(self.tracks), 'track')} "
            f"({self.read_as}) -> {self.written_as}",
            " ".join(filter(None, [*counts, *self.findings[:1]])),
            *self.findings[1:],
            *self.notes,
        ]
        return "\n".join(printable(line) for line in lines if line)
