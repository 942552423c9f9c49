"""The two kinds of step."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context


class Step(ABC):
    """Made before the first batch, which is the time to refuse what cannot work."""

    needs_times: bool = False
    """Whether its batches should have `times`, where the recording has a clock."""
    mixes_rows: ClassVar[bool] = False
    """Whether a row's result depends on other rows, so that bodies must be kept apart."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.options = context.options

    @staticmethod
    @abstractmethod
    def is_wanted(context: Context) -> bool:
        """Whether the options ask for this step."""

    @abstractmethod
    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        """The changed batches. It may hold rows back, but gives no batch without rows."""


class RowStep(Step):
    """Changes each row by itself, so any thread may take any batch through it."""

    @abstractmethod
    def apply(self, batch: Batch) -> Batch: ...

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        return map(self.apply, batches)


class HistoryStep(Step):
    """Sees the batches in order. Its result must not depend on where they were cut."""

    mixes_rows = True
