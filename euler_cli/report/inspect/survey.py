"""One pass over a recording, and all that it shows."""

from collections.abc import Sequence

import numpy as np

from euler_cli.checks.as_read import AsRead
from euler_cli.errors import EulerError, UsageError
from euler_cli.motion.batch import Batch
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.progress import Progress
from euler_cli.report.inspect.health import Health
from euler_cli.report.inspect.opening import problem
from euler_cli.report.inspect.poses import PoseFigures, lock_margins
from euler_cli.report.inspect.producer_angles import ProducerAngles
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Floats
from euler_cli.threads import Stages, unchanged
from euler_cli.timing.intervals import is_plausible

_ROWS_FOR_A_RATE = 10_000
_MOST_GROUPS = 40


class Survey:
    """`health` is of the tracks as they are read; the rest, of the tracks that the steps give."""

    def __init__(self, recording: Recording, progress: Progress | None) -> None:
        selection = recording.selection
        written = len(selection.names)
        self.recording = recording
        self.health = Health(len(selection.read))
        self.problems: list[Note] = []
        self.is_complete = True
        """False if an error ended the pass."""
        self.poses = PoseFigures(written)
        self.groups: dict[int, PoseFigures] = {}
        """The same for each of the first groups, by its number."""
        self._own = ProducerAngles(recording.table, list(map(selection.source_of, range(written))))
        self._times: list[Floats] = []
        self._timed_group: int | None = None
        try:
            self._run(progress)
        except UsageError:
            raise
        except EulerError as error:
            self.problems.append(problem(error))
            self.is_complete = False
        self.health.finish()
        self.own_angles = self._own.conventions() if self.knows_poses else []

    @property
    def knows_poses(self) -> bool:
        """Angles of an unknown order show their gaps and their jumps, but not their poses."""
        return all(track.lacks != "from_order" for track in self.recording.selection.read)

    def ranking(self, tracks: Sequence[int] | None = None) -> list[tuple[Order, float]]:
        return self.poses.ranking(tracks) if self.knows_poses else []

    def rate_hz(self) -> float | None:
        return (
            self.recording.options.rate or self.recording.table.facts.rate or self._measured_rate()
        )

    def _run(self, progress: Progress | None) -> None:
        def with_margins(batch: Batch) -> tuple[Batch, Floats]:
            return batch, lock_margins(batch)

        with self.recording.workers() as workers:
            for batch, margins in self.recording.stream(
                workers,
                Stages(with_margins, unchanged, unchanged),
                kept=self._own.columns,
                timed=True,
                follows_rows=True,
                watchers=[self._see],
                progress=progress,
            ):
                self.poses.add(batch, margins)
                self._own.add(batch)
                if batch.groups is not None:
                    self._add_to_groups(batch)

    def _see(self, as_read: AsRead) -> None:
        health = self.health
        is_first_fault = as_read.decoded.invalid.any() and not health.invalid.any()
        if is_first_fault and self.recording.options.on_invalid == "error":
            self.problems.append(problem(self.recording.first_fault(as_read, not health.rows)))
        if as_read.times is not None and health.rows < _ROWS_FOR_A_RATE:
            self._keep_times(as_read, as_read.times)
        health.see(as_read)

    def _keep_times(self, as_read: AsRead, times: Floats) -> None:
        """Those of the first group, as the rate is that of one body."""
        if as_read.groups is not None:
            if self._timed_group is None:
                self._timed_group = int(as_read.groups[0])
            times = times[as_read.groups == self._timed_group]
        self._times.append(times)

    def _add_to_groups(self, batch: Batch) -> None:
        for group, rows in batch.rows_by_group():
            if group in self.groups or len(self.groups) < _MOST_GROUPS:
                its = batch.without_cells().take(rows)
                poses = self.groups.setdefault(
                    group, PoseFigures(len(self.recording.selection.names))
                )
                poses.add(its, lock_margins(its))

    def _measured_rate(self) -> float | None:
        """From the mean of the steps near the median, as dropped rows lengthen the others."""
        times = np.concatenate([np.empty(0), *self._times])
        steps = np.diff(times[np.isfinite(times)])
        if not len(steps):
            return None
        median = float(np.median(steps))
        usual = steps[np.abs(steps - median) <= median / 2]
        return round(1 / float(usual.mean()), 3) if is_plausible(median) and len(usual) else None
