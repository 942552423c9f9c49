"""--lowpass: filter the motion, without lag.

The rate is measured on the whole take, and a filter without lag runs both ways, so no row leaves
before the input has ended. Meanwhile the rows wait on disk. Each group is then filtered there in
windows, which overlap by so much that their edges leave no trace.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from euler_cli.errors import EulerError, require
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.holding.spool import Spool, SpooledGroup
from euler_cli.motion.holding.waiting import Waiting
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted
from euler_cli.rotation.algebra.gaps import spans
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.continuity.glitches import USUAL_LONGEST
from euler_cli.rotation.continuity.lowpass import SHORTEST, Lowpass
from euler_cli.rotation.types import Bools, Floats
from euler_cli.timing.intervals import Ticks, Unevenness, measured_rate

WINDOW_ROWS = 1 << 14
_WINDOW_CELLS = 1 << 18
WAITING_CELLS = 20_000
_LEAVING_ROWS = 8_192
# A filtered quaternion is shorter the more the poses that it averages differ: 0.71 at a cut of
# 180°. Under the first length the pose is doubtful, and under the second it means nothing.
_DOUBTFUL_LENGTH = 0.6
_LEAST_LENGTH = 0.25


class Filter(HistoryStep):
    needs_times = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        require("scipy", "filter", "--lowpass")
        self._cutoff_hz = context.options.lowpass or 0.0
        self._clock = context.required_clock("--lowpass")
        self._waiting = Waiting(WAITING_CELLS)
        self._tracks = 1
        self._lowpass: tuple[float, Lowpass] | None = None
        self._rates: set[str] = set()
        self._unfiltered = self._doubtful = 0
        if self._clock.counts_rows and self._clock.rate:
            self._check_cutoff(self._clock.rate)

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.lowpass is not None

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        with self._waiting as waiting, Spool() as spool:
            for batch in batches:
                self._tracks = len(batch.rotations.gaps())
                spool.add(_packed(batch, waiting.rows_in), batch.group_numbers())
                waiting.add(batch)
            # SciPy's filters are loaded only now, into the memory that reading has given back.
            pa.default_memory_pool().release_unused()
            for group in spool.groups():
                self._filter(group)
            self.context.notes += self._notes()
            while waiting:
                batch = waiting.pop()
                quat, positions = self._motion_in(spool.take(batch.group_numbers()))
                batch = batch._replace(rotations=Rotations(quat))
                if batch.positions is not None:
                    batch = batch._replace(positions=positions)
                # SciPy takes much memory, and smaller batches let the writers make up for it.
                for rows in np.array_split(np.arange(batch.rows), 1 + batch.rows // _LEAVING_ROWS):
                    yield batch.take(rows)

    @property
    def _window_rows(self) -> int:
        return min(WINDOW_ROWS, max(_WINDOW_CELLS // self._tracks, 256))

    def _motion_in(self, values: Floats) -> tuple[Floats, Floats]:
        """Views of the quaternions and the positions, if any, as (k, tracks, rows)."""
        motion = values[2:].reshape(-1, self._tracks, values.shape[1])
        return motion[:4], motion[4:]

    def _filter(self, group: SpooledGroup) -> None:
        if not any(self._has_long_stretch(group, start) for start in self._starts(group)):
            for start in self._starts(group):
                quat, _ = self._motion_in(group.read(start, start + self._window_rows))
                self._unfiltered += int(np.count_nonzero(~np.isnan(quat[0])))
            return
        lowpass = self._filter_for(self._rate(group))
        rows = max(self._window_rows, 2 * lowpass.reach)
        # The rows before a window have been overwritten by then, so they are kept from the last.
        before = group.read(0, 1)[:, :0]
        for start in range(0, group.rows, rows):
            window = np.hstack([before, group.read(start, start + rows + lowpass.reach)])
            core = slice(before.shape[1], before.shape[1] + rows)
            before = window[:, core][:, -lowpass.reach :].copy()
            self._filter_window(window, core, lowpass)
            group.write(start, window[:, core])

    def _filter_window(self, window: Floats, core: slice, lowpass: Lowpass) -> None:
        """In place. Only the rows of its `core` come out right."""
        quat, positions = self._motion_in(window)
        lengths = np.full(quat.shape[1:], np.nan)
        for track, rows in _long_stretches(quat):
            quat[:, track, rows], lengths[track, rows] = lowpass.rotations(quat[:, track, rows])
        for track, rows in _long_stretches(positions):
            positions[:, track, rows] = lowpass.positions(positions[:, track, rows])

        lengths = lengths[:, core]
        self._unfiltered += int(np.count_nonzero(np.isnan(lengths) & ~np.isnan(quat[0][:, core])))
        self._doubtful += int(np.count_nonzero(lengths < _DOUBTFUL_LENGTH))
        if len(lost := window[0, core][(lengths < _LEAST_LENGTH).any(axis=0)]):
            raise EulerError(
                f"{self._place(int(lost[0]))}: the rotation changes too wildly here to be "
                f"filtered at {self._cutoff_hz:g} Hz.",
                self._cure,
            )

    def _starts(self, group: SpooledGroup) -> range:
        return range(0, group.rows, self._window_rows)

    def _has_long_stretch(self, group: SpooledGroup, start: int) -> bool:
        quat, positions = self._motion_in(group.read(start, start + self._window_rows + SHORTEST))
        return bool(_long_stretches(quat) or _long_stretches(positions))

    def _rate(self, group: SpooledGroup) -> float:
        stated = self._clock.rate
        if stated and self._clock.counts_rows:
            return stated
        measured = measured_rate(lambda: map(partial(self._ticks, group), self._starts(group)))
        if isinstance(measured, Unevenness):
            raise EulerError(
                f"{self._place(measured.row)}: the timestamps in {self._clock.name} are too "
                f"uneven to filter. This step is {measured.step_s:.4g} s, the usual one "
                f"{measured.usual_s:.4g} s, and {measured.irregular:,} are irregular.",
                self._cure_for(measured),
            )
        return stated if stated and abs(measured / stated - 1) < 0.02 else measured

    def _cure_for(self, uneven: Unevenness) -> str:
        """Resampling comes after the filter, so the same run cannot make the rows even."""
        rate = f"{1 / uneven.usual_s:.0f}" if 0 < uneven.usual_s < 1 / 2 else "HZ"
        return (
            f"Make them even in a run of its own, with --resample {rate} --to quat, and filter "
            "the result. Or use --group-by if the file holds several takes, or give --rate HZ to "
            "treat the rows as evenly spaced."
        )

    def _ticks(self, group: SpooledGroup, start: int) -> Ticks:
        """A step in time matters only where some track is filtered across it."""
        values = group.read(start, start + self._window_rows + 1)
        is_tracked: Bools = ~np.isnan(values[2:])
        is_bridged = (is_tracked[:, 1:] & is_tracked[:, :-1]).any(axis=0)
        steps = np.nan_to_num(np.diff(values[1]))
        return Ticks(values[0, 1:][is_bridged].astype(np.int64), steps[is_bridged])

    def _check_cutoff(self, rate: float) -> None:
        if self._cutoff_hz >= rate / 2 * (1 - 1e-4):
            source = "" if self._clock.counts_rows else f" by its column {self._clock.name}"
            raise EulerError(
                f"{self.context.file}: --lowpass {self._cutoff_hz:g} must be below half the rate, "
                f"which is {rate:.5g} Hz{source}.",
                f"Use a cutoff under {rate / 2:.5g} Hz, or correct the rate with --rate.",
            )

    def _filter_for(self, rate: float) -> Lowpass:
        self._check_cutoff(rate)
        if self._lowpass is None or self._lowpass[0] != rate:
            self._lowpass = rate, Lowpass(self._cutoff_hz, rate)
            self._rates.add(f"{rate:.5g}")
        return self._lowpass[1]

    @property
    def _cure(self) -> str:
        if self.options.despike >= USUAL_LONGEST:
            return "Use a higher cutoff, or a larger --despike if the tracking is wrong there."
        return f"Use a higher cutoff, or --despike {USUAL_LONGEST} if the tracking is wrong there."

    def _place(self, row: int) -> str:
        return f"{self.context.file} {self._waiting.place(row)}"

    def _notes(self) -> Iterator[Note]:
        if rates := sorted(self._rates, key=float):
            span = rates[0] if len(rates) == 1 else f"{rates[0]} to {rates[-1]}"
            yield Note(f"Filtered at {self._cutoff_hz:g} Hz, with the rate taken as {span} Hz.")
        if self._unfiltered:
            yield Note(f"{counted(self._unfiltered, 'row')} lay in stretches too short to filter.")
        if self._doubtful:
            yield warning(
                f"On {counted(self._doubtful, 'row')} the filter averaged poses that lie far "
                f"apart, so the result there is doubtful. {self._cure}"
            )


def _packed(batch: Batch, first_row: int) -> Floats:
    """For each row: its number in the stream, its time, its quaternions, and any positions."""
    numbers = np.arange(first_row, first_row + batch.rows)
    times = np.full(batch.rows, np.nan) if batch.times is None else batch.times
    motion = [batch.rotations.quat()]
    if batch.positions is not None:
        motion.append(batch.positions)
    return np.vstack([numbers, times, *(values.reshape(-1, batch.rows) for values in motion)])


def _long_stretches(values: Floats) -> list[tuple[int, slice]]:
    """The track and the rows of each stretch without gaps that is long enough to filter."""
    if not len(values):
        return []
    return [
        (track, rows)
        for track, is_gap in enumerate(np.isnan(values.sum(axis=0)))
        for rows in spans(~is_gap)
        if rows.stop - rows.start >= SHORTEST
    ]
