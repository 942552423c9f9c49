"""--between: keep the rows of one span."""

from collections.abc import Iterator

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.motion.steps.span_rows import SpanRows


class Between(HistoryStep):
    """It comes last, so that filters and velocities have had the rows on either side."""

    mixes_rows = False

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        span = context.options.between
        assert span is not None
        self.needs_times = span.in_seconds
        self._window = SpanRows(context, "--between", span)

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.between is not None

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        has_rows, last_group = False, 0
        for batch in batches:
            is_inside, _ = self._window.locate(batch)
            last_group = int(batch.group_numbers()[-1])
            if is_inside.any():
                has_rows = True
                yield batch if is_inside.all() else batch.take(np.flatnonzero(is_inside))
        if not has_rows:
            raise EulerError(
                f"{self.context.file} has no row in {self._window}."
                + self._window.extent(last_group),
                "Give other rows (1-50) or times (2s-4s); `euler plot` shows them.",
            )
        self.context.notes += self._window.notes()
