"""How long work tells a progress bar where it stands."""

from collections.abc import Callable
from typing import Protocol


class Progress(Protocol):
    def __call__(self, done: int, fraction: float | None) -> None:
        """Told the rows done so far, and the fraction of the whole where that is known."""

    def poll(self, fraction: Callable[[], float | None]) -> None:
        """Told how to ask for the fraction, until rows are counted: some readers scan first."""
