"""What euler tells the user beside its result."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from euler_cli.errors import EulerError


class Level(IntEnum):
    REMARK = 0
    """Says what was done, or what the file states. The result is not in doubt."""
    WARNING = 1
    """Says what was assumed, and which option settles it. --strict makes it an error."""
    PROBLEM = 2
    """Says why `euler convert` would refuse the file. Only `euler inspect` goes on after one."""


@dataclass(frozen=True)
class Note:
    """One or two whole sentences. Code may act on the level, but never on the text."""

    text: str
    level: Level = Level.REMARK
    is_of_one_motion: bool = False
    """Whether it holds only if the rows are one body's motion, as advice on jumps does."""

    def __str__(self) -> str:
        return f"Warning: {self.text}" if self.level is Level.WARNING else self.text

    def about(self, subject: str) -> "Note":
        """The same note, opening with the file or track that it is about."""
        return Note(f"{subject}: {self.text}", self.level)


def warning(text: str) -> Note:
    return Note(text, Level.WARNING)


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.level is Level.WARNING]


def refuse_warnings(notes: Iterable[Note], file: str) -> None:
    """What --strict does."""
    if found := warnings_among(notes):
        raise EulerError(
            "\n".join([f"{file}: --strict allows no warning.", *map(str, found)]),
            "Settle each with the option that it names, or leave out --strict.",
        )
