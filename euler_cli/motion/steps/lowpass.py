"""--lowpass: the one step that holds the whole take, as a filter without lag runs both ways."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from euler_cli.errors import EulerError, require
from euler_cli.motion.batch import Batch, rows_by_group
from euler_cli.motion.context import Context
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.notes import Note
from euler_cli.phrases import counted
from euler_cli.rotation.lowpass import SHORTEST, Lowpass, stretches
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.types import Bools, Floats, Ints

# Rounded timestamps and the odd dropped frame pass; jitter and holes do not.
_OFF_BEAT = 0.35
_MOST_OFF_BEAT = 0.02
_LONGEST_STEP = 2.5


class Filter(HistoryStep):
    needs_times = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        require("scipy.signal", "filter", "--lowpass")
        self._cutoff = context.options.lowpass or 0.0
        self._clock = context.required_clock("--lowpass")
        self._file = context.file
        self._filters: dict[float, Lowpass] = {}
        self._batches: list[Batch] = []
        if self._clock.counts_rows and self._clock.rate:
            self._filter_for(self._clock.rate)

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.lowpass is not None

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        held = self._batches = list(batches)
        if not held:
            return
        quat = np.concatenate([batch.rotations.quat() for batch in held], axis=-1)
        groups = np.concatenate([batch.group_numbers() for batch in held])
        times = np.concatenate([np.empty(0), *(b.times for b in held if b.times is not None)])
        short = sum(
            self._filter(quat, rows, times) for _, rows in rows_by_group(groups, quat.shape[-1])
        )
        notes = self.context.notes
        if rates := sorted({f"{rate:.5g}" for rate in self._filters}, key=float):
            span = rates[0] if len(rates) == 1 else f"{rates[0]} to {rates[-1]}"
            notes.append(
                Note(f"Filtered at {self._cutoff:g} Hz, with the rate taken as {span} Hz.")
            )
        if short:
            notes.append(Note(f"{counted(short, 'row')} lay in stretches too short to filter."))
        start = 0
        for batch in held:
            yield replace(batch, rotations=Rotations(quat[..., start : start + batch.rows]))
            start += batch.rows

    def _filter(self, quat: Floats, rows: Ints, times: Floats) -> int:
        """Filter one group in place; gives how many of its cells had to be left."""
        gaps = np.isnan(quat[0][:, rows])
        runs = [(track, rows[run]) for track, lost in enumerate(gaps) for run in stretches(lost)]
        long = [(track, run) for track, run in runs if len(run) >= SHORTEST]
        if long:
            # A step in time matters only where some track is filtered across it.
            bridged = (~gaps[:, 1:] & ~gaps[:, :-1]).any(axis=0)
            lowpass = self._filter_for(self._rate(rows, bridged, times))
            for track, run in long:
                quat[:, track, run] = lowpass(quat[:, track, run])
        return sum(len(run) for _, run in runs if len(run) < SHORTEST)

    def _rate(self, rows: Ints, bridged: Bools, times: Floats) -> float:
        stated = self._clock.rate
        if stated and self._clock.counts_rows:
            return stated
        steps = np.nan_to_num(np.diff(times[rows])[bridged])
        beat = float(np.median(steps))
        off_beat = ~(np.abs(steps - beat) < _OFF_BEAT * beat)
        broken = (steps <= 0) | (steps > _LONGEST_STEP * beat)
        if broken.any() or np.count_nonzero(off_beat) > max(_MOST_OFF_BEAT * len(steps), 1):
            first = int(np.argmax(broken if broken.any() else off_beat))
            raise EulerError(
                f"{self._file} {self._place(int(rows[1:][bridged][first]))}: the timestamps in "
                f"{self._clock.name} are too uneven to filter. This step is {steps[first]:.4g} s, "
                f"the usual one {beat:.4g} s, and {np.count_nonzero(off_beat):,} are irregular.",
                "Resample the take, use --group-by if it holds several, "
                "or give --rate HZ to treat the rows as evenly spaced.",
            )
        measured = 1 / float(steps[~off_beat].mean())
        return stated if stated and abs(measured / stated - 1) < 0.02 else measured

    def _filter_for(self, rate: float) -> Lowpass:
        if self._cutoff >= rate / 2 * (1 - 1e-4):
            source = "" if self._clock.counts_rows else f" by its column {self._clock.name}"
            raise EulerError(
                f"{self._file}: --lowpass {self._cutoff:g} must be below half the rate, "
                f"which is {rate:.5g} Hz{source}.",
                f"Use a cutoff under {rate / 2:.5g} Hz, or correct the rate with --rate.",
            )
        if rate not in self._filters:
            self._filters[rate] = Lowpass(self._cutoff, rate)
        return self._filters[rate]

    def _place(self, row: int) -> str:
        for batch in self._batches:
            if row < batch.rows:
                break
            row -= batch.rows
        return batch.cells.place(row)
