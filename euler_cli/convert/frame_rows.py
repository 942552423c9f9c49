"""The rows of a format that has a row for each frame: their times, and those it cannot hold."""

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.formats.catalog import FORMATS, Gaps, Need
from euler_cli.motion.batch import Batch
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.phrases import counted, listed
from euler_cli.rotation.types import Bools, Floats

_TIME_DECIMALS = 9


class FrameRows:
    """Sees every batch, in order."""

    def __init__(self, recording: Recording, name: str) -> None:
        self._recording = recording
        self._name = name
        self._holds = FORMATS[name].holds
        self.is_timed = self._holds.clock is not Need.NEVER and bool(recording.clock)
        self._rows = self._left_out = 0
        recording.context.writes_times = self.is_timed
        self._last_s = -np.inf
        self._groups: set[int] = set()

    def fitted(self, batch: Batch, values: Floats) -> tuple[Batch, Floats]:
        """The rows to write, with their times in seconds from the clock's own zero."""
        self._check_one_body(batch)
        if self.is_timed:
            assert batch.times is not None
            origin_s = float(self._recording.clock.origin_s)
            batch = batch._replace(times=batch.times.round(_TIME_DECIMALS) + origin_s)
        self._rows += batch.rows
        is_unfit = self._unfit(batch)
        if is_unfit.any():
            self._left_out += int(np.count_nonzero(is_unfit))
            rows = np.flatnonzero(~is_unfit)
            batch, values = batch.take(rows), values[..., rows]
        if self._holds.rising_times and batch.rows:
            self._check_rising(batch)
        return batch, values

    def notes(self) -> list[Note]:
        """Refuses an output that would be empty only because all rows were left out."""
        if not self._left_out:
            return []
        lacking = "a time" if self._holds.gaps is Gaps.KEPT else "a time or a whole pose"
        if self._left_out == self._rows:
            raise EulerError(
                f"{self._recording.name}: every row lacks {lacking}, which a .{self._name} file "
                "needs.",
                "Choose another --track, or write CSV.",
            )
        return [Note(f"Left out {counted(self._left_out, 'row')} without {lacking}.")]

    def _unfit(self, batch: Batch) -> Bools:
        is_unfit = np.zeros(batch.rows, bool)
        if self._holds.gaps is not Gaps.KEPT:
            is_unfit |= batch.rotations.gaps().any(axis=0)
            if batch.positions is not None:
                is_unfit |= np.isnan(batch.positions).any(axis=(0, 1))
        if self._holds.gaps is Gaps.REFUSED and is_unfit.any():
            raise EulerError(
                f"{self._place(batch, is_unfit)} has a gap, and a .{self._name} file needs a pose "
                "for every frame.",
                "Use --fill-gaps N, or write .tum or CSV.",
            )
        if self._holds.clock is Need.ALWAYS and batch.times is not None:
            is_unfit |= np.isnan(batch.times)
        return is_unfit

    def _check_one_body(self, batch: Batch) -> None:
        groups = self._recording.groups
        if groups is None or batch.groups is None:
            return
        self._groups.update(np.unique(batch.groups).tolist())
        if len(self._groups) > 1:
            names = listed(sorted(map(groups.name_of, self._groups)), 6)
            raise EulerError(
                f"{self._recording.name} has rows of several bodies, which a .{self._name} file "
                "cannot tell apart.",
                f"Choose one with --track, from: {names}; or write CSV.",
            )

    def _check_rising(self, batch: Batch) -> None:
        assert batch.times is not None
        is_late = np.diff(batch.times, prepend=self._last_s) <= 0
        self._last_s = batch.times[-1]
        if is_late.any():
            raise EulerError(
                f"{self._place(batch, is_late)}: the time is no later than the one before, and in "
                f"a .{self._name} file it must rise.",
                "Give --rate HZ to count the rows instead. If bodies take turns, choose one with "
                "--group-by COLUMN --track NAME.",
            )

    def _place(self, batch: Batch, where: Bools) -> str:
        return f"{self._recording.name} {batch.cells.place(int(np.argmax(where)))}"
