"""Give each row its time by counting, where the rate is the clock."""

from collections.abc import Iterator

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.groups import earlier_alike
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.rotation.continuity.chains import Carry


class EvenTimes(HistoryStep):
    """Each group starts at the time of its first row, or at 0 if that has none."""

    needs_times = True

    @staticmethod
    def is_wanted(context: Context) -> bool:
        needs_seconds = context.options.needs_seconds or context.writes_times
        return needs_seconds and context.clock.counts_rows

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        rate = self.context.clock.rate or 1.0
        starts, rows_seen = Carry(1), Carry(1)
        for batch in batches:
            groups = batch.group_numbers()
            numbers = np.nan_to_num(rows_seen.recall(groups)[0]) + earlier_alike(groups)
            # Of several values for one group, the last is the one that stays.
            rows_seen.store(groups, numbers[None] + 1)
            starts.recall(groups)
            if batch.times is not None:
                starts.store(groups[numbers == 0], batch.times[None, numbers == 0])
            yield batch._replace(times=np.nan_to_num(starts.recall(groups)[0]) + numbers / rate)
