"""What a conversion did, as plain data that can cross processes."""

from dataclasses import dataclass
from enum import Enum, auto

from euler_cli.notes import Note
from euler_cli.phrases import counted, printable


class Detail(Enum):
    """How much to find out about the curves. It changes no output, and no warning."""

    NONE = auto()
    """Nobody will read the summary."""
    COUNTS = auto()
    """Jumps, glitches and swings, as for one take among many."""
    TRIED = auto()
    """Those, and which lock tolerance cures the swings. That is found by trying it."""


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
    notes: tuple[Note, ...]

    def __str__(self) -> str:
        counts = [
            f"{counted(self.gaps, 'gap')} kept." if self.gaps else "",
            f"{counted(self.invalid, 'invalid rotation')} blanked." if self.invalid else "",
        ]
        lines = [
            f"{self.source}: {counted(self.rows, 'row')}, {counted(len(self.tracks), 'track')} "
            f"({self.read_as}) -> {self.written_as}",
            " ".join(filter(None, counts)),
            # Warnings come last, where the eye rests.
            *map(str, sorted(self.notes, key=lambda note: note.level)),
        ]
        return "\n".join(printable(line) for line in lines if line)
