"""One pass over a recording, and all that it shows."""

from collections.abc import Sequence

import numpy as np

from euler_cli.errors import EulerError, UsageError
from euler_cli.motion.batch import AsRead, Batch
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.progress import Progress
from euler_cli.report.inspect.health import Health
from euler_cli.report.inspect.opening import problem
from euler_cli.report.inspect.producer_angles import ProducerAngles
from euler_cli.rotation.angles.canonical import least_lock_margins
from euler_cli.rotation.orders import ORDERS, THREE_AXIS_ORDERS, Order
from euler_cli.rotation.types import Floats
from euler_cli.threads import Stages, unchanged
from euler_cli.timing.intervals import is_plausible

_ROWS_FOR_A_RATE = 10_000
# An intrinsic order locks where its twin does.
_EXTRINSIC = tuple(order for order in ORDERS if not order.intrinsic)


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
        self.first_poses = np.full((4, written), np.nan)
        self._margins = np.full((len(_EXTRINSIC), written), np.nan)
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

    def margin_deg(self, order: Order, tracks: Sequence[int] | None = None) -> float:
        """The nearest that these tracks, or all, come to lock; NaN if they have no pose."""
        margins = self._margins[_EXTRINSIC.index(order.twin if order.intrinsic else order)]
        nearest = np.fmin.reduce(margins if tracks is None else margins[list(tracks)])
        return round(float(np.degrees(nearest)), 3)

    def ranking(self, tracks: Sequence[int] | None = None) -> list[tuple[Order, float]]:
        """The three-axis orders with their margins, the farthest from lock first."""
        margins = [(order, self.margin_deg(order, tracks)) for order in THREE_AXIS_ORDERS]
        if np.isnan(margins[0][1]) or not self.knows_poses:
            return []
        return sorted(margins, key=lambda pair: -pair[1])

    def rate_hz(self) -> float | None:
        return (
            self.recording.options.rate or self.recording.table.facts.rate or self._measured_rate()
        )

    def _run(self, progress: Progress | None) -> None:
        def with_margins(batch: Batch) -> tuple[Batch, Floats]:
            return batch, least_lock_margins(batch.rotations.matrix(), _EXTRINSIC)

        with self.recording.workers() as workers:
            for batch, margins in self.recording.stream(
                workers,
                Stages(with_margins, unchanged, unchanged),
                kept=self._own.columns,
                timed=True,
                finds_bodies=True,
                watchers=[self._see],
                progress=progress,
            ):
                self._margins = np.fmin(self._margins, margins)
                self._own.add(batch)
                self._keep_first_poses(batch)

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

    def _keep_first_poses(self, batch: Batch) -> None:
        if np.isnan(self.first_poses).any():
            quat = batch.rotations.quat()
            first_rows = np.argmin(np.isnan(quat[0]), axis=1)
            firsts = quat[:, np.arange(quat.shape[1]), first_rows]
            self.first_poses = np.where(np.isnan(self.first_poses), firsts, self.first_poses)

    def _measured_rate(self) -> float | None:
        """From the mean of the steps near the median, as dropped rows lengthen the others."""
        times = np.concatenate([np.empty(0), *self._times])
        steps = np.diff(times[np.isfinite(times)])
        if not len(steps):
            return None
        median = float(np.median(steps))
        usual = steps[np.abs(steps - median) <= median / 2]
        return round(1 / float(usual.mean()), 3) if is_plausible(median) and len(usual) else None
