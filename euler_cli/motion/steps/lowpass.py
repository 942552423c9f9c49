"""--lowpass: the one step that holds the whole take, as a filter without lag runs both ways."""

from collections.abc import Iterator

import numpy as np

from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, require
from euler_cli.motion.batch import Batch, rows_by_group
from euler_cli.notes import Note
from euler_cli.phrases import counted
from euler_cli.rotation.lowpass import SHORTEST, Lowpass, stretches
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.types import Bools, Floats, Ints
from euler_cli.tracks.clock import is_plausible, seconds_per_unit

# Rounded timestamps and the odd dropped frame pass; jitter and holes do not.
_OFF_BEAT = 0.35
_MOST_OFF_BEAT = 0.02
_LONGEST_STEP = 2.5


class Filtering:
    def __init__(
        self,
        cutoff: float,
        rate: float | None,
        table: Table,
        time_column: int | None,
        notes: list[Note],
    ) -> None:
        require("scipy.signal", "filter", "--lowpass")
        self._cutoff = cutoff
        self._given_rate = rate
        self._table = table
        self._clock = None if time_column is None or rate else table.columns[time_column]
        self._notes = notes
        self._file = table.source.name
        self._filters: dict[float, Lowpass] = {}
        self._motions: list[Batch] = []
        if self._clock is None:
            self._filter_for(rate or table.rate)

    def __call__(self, motions: Iterator[Batch]) -> Iterator[Batch]:
        held = self._motions = list(motions)
        if not held:
            return
        quat = np.concatenate([motion.rotations.quat() for motion in held], axis=-1)
        groups = None if held[0].groups is None else np.concatenate([m.groups for m in held])
        times = None if held[0].times is None else np.concatenate([m.times for m in held])
        short = sum(
            self._filter(quat, rows, times) for _, rows in rows_by_group(groups, quat.shape[-1])
        )
        if rates := sorted({f"{rate:.5g}" for rate in self._filters}, key=float):
            span = rates[0] if len(rates) == 1 else f"{rates[0]} to {rates[-1]}"
            self._notes.append(
                Note(f"Filtered at {self._cutoff:g} Hz, with the rate taken as {span} Hz.")
            )
        if short:
            self._notes.append(
                Note(f"{counted(short, 'row')} lay in stretches too short to filter.")
            )
        start = 0
        for motion in held:
            motion.rotations = Rotations(quat[..., start : start + motion.rows])
            start += motion.rows
            yield motion

    def _filter(self, quat: Floats, rows: Ints, times: Floats | None) -> int:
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

    def _rate(self, rows: Ints, bridged: Bools, times: Floats | None) -> float | None:
        stated = self._given_rate or self._table.rate
        if self._clock is None or times is None or np.isnan(times[rows]).all():
            return stated
        scale = seconds_per_unit(self._clock, float(np.nanmedian(times[rows])))
        steps = np.nan_to_num(np.diff(times[rows])[bridged] * scale)
        beat = float(np.median(steps))
        if stated and not is_plausible(beat):
            return stated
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

    def _filter_for(self, rate: float | None) -> Lowpass:
        if rate is None:
            raise EulerError(
                f"{self._file} has no frame rate and no time column, and --lowpass needs one.",
                "Give --rate HZ.",
            )
        if self._cutoff >= rate / 2 * (1 - 1e-4):
            source = f" by its column {self._clock.name}" if self._clock else ""
            raise EulerError(
                f"{self._file}: --lowpass {self._cutoff:g} must be below half the rate, "
                f"which is {rate:.5g} Hz{source}.",
                f"Use a cutoff under {rate / 2:.5g} Hz, or correct the rate with --rate.",
            )
        if rate not in self._filters:
            self._filters[rate] = Lowpass(self._cutoff, rate)
        return self._filters[rate]

    def _place(self, row: int) -> str:
        for motion in self._motions:
            if row < motion.rows:
                break
            row -= motion.rows
        return motion.cells.place(row)
