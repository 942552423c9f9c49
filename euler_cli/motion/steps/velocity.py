"""--velocity: angular velocity, from the turn between each row's two neighbours."""

from collections.abc import Iterator

import numpy as np

from euler_cli.checks.steps import shortfall_warnings
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.holding.overlap import Overlap, Patches, Window, checked_times
from euler_cli.motion.holding.waiting import Waiting
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.notes import warning
from euler_cli.phrases import counted
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats


class Velocity(HistoryStep):
    """In the body it is log(R₋⁻¹·R₊), and in the world log(R₊·R₋⁻¹), over the time between them.

    At an end or beside a gap, the row itself stands in for the missing neighbour. So the last row
    of each group has a value for now, and waits in case a later row corrects it.
    """

    needs_times = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._clock = context.required_clock("--velocity")
        self._repeated_times = 0
        self._tracked, self._empty = np.zeros((2, len(context.selection.names)))

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.velocity is not None

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        overlap, patches = Overlap(), Patches()

        def corrected(first_row: int, batch: Batch) -> Batch:
            assert batch.velocities is not None
            velocities = patches.applied(batch.velocities, first_row)
            is_tracked = ~batch.rotations.gaps()
            self._tracked += is_tracked.sum(axis=1)
            self._empty += (is_tracked & np.isnan(velocities[0])).sum(axis=1)
            return batch._replace(velocities=velocities)

        with Waiting() as waiting:
            for batch in batches:
                window = overlap.window(batch.without_cells()._replace(positions=None))
                velocities, is_last = self._velocities(window), window.closes_group
                was_last = ~window.is_new & ~is_last & np.append(window.is_new[1:], False)
                tracks, rows = np.nonzero(np.broadcast_to(was_last, velocities.shape[1:]))
                patches.add(tracks, window.numbers[rows], velocities[:, tracks, rows])
                new_rows = np.argsort(window.numbers, kind="stable")[-batch.rows :]
                batch = batch._replace(velocities=velocities.take(new_rows, axis=-1))
                overlap.keep(window, is_last | np.append(is_last[1:], False))
                first_unsure = int(window.numbers[is_last].min())
                for part in self.context.parts_to_hold(batch, first_unsure - waiting.rows_in):
                    waiting.add(part)
                yield from (corrected(*ready) for ready in waiting.before(first_unsure))
            yield from (corrected(*ready) for ready in waiting.before(waiting.rows_in))
        if self._repeated_times:
            self.context.notes.append(
                warning(
                    f"{self._clock.name} repeats the time before on "
                    f"{counted(self._repeated_times, 'row')}, so the velocities there are off or "
                    "empty. --time COLUMN chooses another clock, and --rate HZ counts the rows."
                )
            )
        else:
            self.context.notes += shortfall_warnings(
                "--velocity", "empty", self.context.selection.names, self._tracked, self._empty
            )

    def _velocities(self, window: Window) -> Floats:
        times, steps = checked_times(window, self.context, "--velocity")
        self._repeated_times += int(np.count_nonzero((steps == 0) & window.is_new))
        quat = window.batch.rotations.quat()
        is_tracked, rows = ~np.isnan(quat[0]), np.arange(window.batch.rows)
        has_earlier = is_tracked & np.roll(is_tracked, 1, axis=1) & ~window.opens_group
        has_later = is_tracked & np.roll(is_tracked, -1, axis=1) & ~window.closes_group
        earlier, later = rows - has_earlier, rows + has_later
        undo_earlier = quaternions.inverse(np.take_along_axis(quat, earlier[None], axis=-1))
        reached = np.take_along_axis(quat, later[None], axis=-1)
        if self.options.velocity == "body":
            turn = quaternions.multiply(undo_earlier, reached)
        else:
            turn = quaternions.multiply(reached, undo_earlier)
        elapsed = times[later] - times[earlier]
        shortest = quaternions.to_rotvec(quaternions.positive(turn))
        return shortest / np.where(elapsed > 0, elapsed, np.nan)
