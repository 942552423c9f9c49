"""--resample: evenly spaced rows, from each group's first time up to its last.

A new row is made as soon as the first old row at or after its time has come. New rows leave in
the order of those old rows, so groups stay interleaved as they were.
"""

from collections.abc import Callable, Iterator

import numpy as np

from euler_cli.checks.steps import shortfall_warnings
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.holding.overlap import Overlap, Window, checked_times
from euler_cli.motion.steps.aliasing import Aliasing
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, printable
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.gaps import straight_between
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.continuity.chains import Carry
from euler_cli.rotation.types import Floats, Ints
from euler_cli.timing.intervals import usual_interval
from euler_cli.timing.writing import with_times

# Files round their times, mostly to microseconds. A new time this near an old row is on it.
_SLACK_S = 1e-6
_ROTATIONS_PER_BATCH = 100_000
# More new rows than this between two old ones mean a wrong unit or a broken time.
_MOST_ROWS_PER_STEP = 1_000_000
# With this many, a clock that states no unit is far more likely to count milliseconds or less.
_MOST_ROWS_PER_DOUBTFUL_STEP = 300
# Repeated rows are harmless, but two poses this far apart cannot both be right for one time.
_SAME_POSE_DEG = 0.01
# A step of this many usual ones is a hole in the recording, and no dropped frame or two.
_HOLE = 5
_STEPS_FOR_THE_USUAL = 200


class Resample(HistoryStep):
    needs_times = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._rate = context.options.resample or 1.0
        self._clock = context.required_clock("--resample")
        self._slack_s = min(_SLACK_S, 1e-3 / self._rate)
        self._first_times = Carry(1)
        self._first_steps: list[float] = []
        self._longest_step = 0.0
        self._rows_in = self._rows_out = self._rows_without_own_time = 0
        self._tracked_in, self._tracked_out = np.zeros((2, len(context.selection.names)))
        self._check_unit()

    def _check_unit(self) -> None:
        step = self._clock.odd_step or 0
        is_blown_up = step > 1 and step * self._rate > _MOST_ROWS_PER_DOUBTFUL_STEP
        if is_blown_up and not self._clock.is_sparse:
            raise EulerError(
                f"{self.context.file}: nothing gives the unit of {printable(self._clock.name)}. "
                f"As seconds, its rows are {step:g} s apart, and each would become "
                f"{step * self._rate:,.0f} new ones.",
                "Say the unit with --time-unit, such as ms, us or s.",
            )

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.resample is not None

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        overlap, aliasing = Overlap(), Aliasing(self._rate)
        is_filtered = (self.options.lowpass or np.inf) <= self._rate / 2
        batch = None
        for batch in batches:
            batch = batch._replace(rotations=Rotations(batch.rotations.quat()))
            window = overlap.window(batch)
            yield from self._new_rows(window)
            overlap.keep(window, window.closes_group)
            self._rows_in += batch.rows
            self._tracked_in += (~batch.rotations.gaps()).sum(axis=1)
            if not is_filtered:
                aliasing.see(batch)
        if batch is not None:
            yield from self._last_frame(batch)
        self.context.notes += [*self._notes(), *aliasing.notes()]

    def _last_frame(self, batch: Batch) -> Iterator[Batch]:
        """An animation's last row, if only a rounded frame time puts it before the next new one."""
        facts = self.context.table.facts
        if not (facts.is_animation and facts.rate) or batch.groups is not None or not batch.rows:
            return
        assert batch.times is not None
        due_s = self._rows_out / self._rate
        time_s = self._first_times.recall(np.zeros(1, np.int64))[0] + due_s
        is_on_frame = abs((self._rows_in - 1) / facts.rate - due_s) <= self._slack_s
        if is_on_frame and time_s[0] - batch.times[-1] < 1 / facts.rate:
            last = batch.take(np.array([batch.rows - 1]))
            self._rows_out += 1
            self._tracked_out += ~last.rotations.gaps()[:, 0]
            cells = with_times(last.cells, time_s, self._clock, self._rate)
            yield last._replace(cells=cells, times=time_s)

    def _new_rows(self, window: Window) -> Iterator[Batch]:
        times, steps = checked_times(window, self.context, "--resample")
        self._count_repeated_times(window, steps)
        groups = window.batch.group_numbers()
        starts_group = window.opens_group & window.is_new
        self._first_times.recall(groups)
        self._first_times.store(groups[starts_group], times[None, starts_group])
        origins = self._first_times.recall(groups)[0]

        # New row k is at origin + k / rate. Each old row brings those that the one before did not.
        reached = np.floor((times - origins + self._slack_s) * self._rate) + 1
        already = np.where(window.opens_group, 0, np.roll(reached, 1))
        closers = np.flatnonzero(window.is_new)
        closers = closers[np.argsort(window.numbers[closers], kind="stable")]
        counts = (reached - already)[closers]
        self._check_steps(window, closers, steps[closers], counts)
        ends = np.cumsum(counts.astype(np.int64))

        size = max(_ROTATIONS_PER_BATCH // len(self.context.selection.names), 1)
        for start in range(0, int(ends[-1]), size):
            new = np.arange(start, min(start + size, int(ends[-1])))
            turn = np.searchsorted(ends, new, side="right")
            after = closers[turn]
            k = reached[after] - (ends[turn] - new)
            self._rows_out += len(new)
            batch = self._between(window, after, origins[after] + k / self._rate)
            self._tracked_out += (~batch.rotations.gaps()).sum(axis=1)
            yield batch

    def _between(self, window: Window, after: Ints, new_times: Floats) -> Batch:
        """The rows at `new_times`, each between the old row `after` and the one before that."""
        old, times = window.batch, window.batch.times
        assert times is not None
        before = np.where(window.opens_group[after], after, after - 1)
        span = times[after] - times[before]
        fraction = np.divide(
            new_times - times[before], span, out=np.ones(len(span)), where=span > 0
        )
        # A new row that falls on an old one needs no neighbour, so a gap beside it does no harm.
        is_on_row = new_times >= times[after] - self._slack_s

        def interpolated(
            values: Floats, between: Callable[[Floats, Floats, Floats], Floats]
        ) -> Floats:
            last = values.take(after, axis=-1)
            found = between(values.take(before, axis=-1), last, fraction)
            return np.where(is_on_row & (np.isnan(found[0]) | (fraction == 1)), last, found)

        cells = old.cells.take(np.where(is_on_row, after, before))
        return Batch(
            Rotations(interpolated(old.rotations.quat(), quaternions.slerp)),
            with_times(cells, new_times, self._clock, self._rate),
            None if old.positions is None else interpolated(old.positions, straight_between),
            times=new_times,
            groups=None if old.groups is None else old.groups[after],
        )

    def _count_repeated_times(self, window: Window, steps: Floats) -> None:
        rows, quat = np.flatnonzero((steps == 0) & window.is_new), window.batch.rotations.quat()
        turns_deg = np.degrees(quaternions.distance(quat[..., rows], quat[..., rows - 1]))
        self._rows_without_own_time += int((turns_deg > _SAME_POSE_DEG).any(axis=0).sum())

    def _check_steps(self, window: Window, rows: Ints, steps: Floats, counts: Floats) -> None:
        if counts.max() > _MOST_ROWS_PER_STEP:
            worst = int(np.argmax(counts > _MOST_ROWS_PER_STEP))
            raise EulerError(
                f"{self.context.file} {window.batch.cells.place(int(rows[worst]))}: this row comes "
                f"{steps[worst]:.6g} s after the one before, which would make over "
                f"{_MOST_ROWS_PER_STEP:,} new rows.",
                "Correct its time, or say the clock's unit with --time-unit.",
            )
        rising = steps[steps > 0]
        self._first_steps += rising[: _STEPS_FOR_THE_USUAL - len(self._first_steps)].tolist()
        self._longest_step = max(self._longest_step, float(rising.max(initial=0)))

    def _notes(self) -> list[Note]:
        notes = [
            Note(
                f"Resampled {counted(self._rows_in, 'row')} to {self._rows_out:,} at "
                f"{self._rate:g} Hz; any other column repeats the row before."
            )
        ]
        # A track should be seen on as large a part of the new rows as of the old.
        due = self._tracked_in * self._rows_out / max(self._rows_in, 1)
        names = self.context.selection.names
        notes += shortfall_warnings("--resample", "empty", names, due, due - self._tracked_out)
        if self._rows_without_own_time:
            notes.append(
                warning(
                    f"{self._clock.name} repeats the time before on "
                    f"{counted(self._rows_without_own_time, 'row')} whose pose is new, so some "
                    "motion was passed over. --time COLUMN chooses another clock, and --rate HZ "
                    "counts the rows."
                )
            )
        usual = usual_interval(np.array(self._first_steps)) or np.inf
        facts = self.context.table.facts
        if facts.has_curved_keys:
            notes.append(
                warning(
                    "The file steps or follows splines between its keys, but --resample goes "
                    "straight from key to key. Bake the animation to every frame, and export it "
                    "again."
                )
            )
        # An animation has keys only where it needs them.
        if self._longest_step > _HOLE * max(usual, 1 / self._rate) and not facts.is_animation:
            notes.append(
                warning(
                    f"The clock skips up to {self._longest_step:.4g} s, where its usual step is "
                    f"{usual:.4g} s, and the motion was interpolated straight across. Use "
                    "--group-by if the file holds several takes."
                )
            )
        return notes
