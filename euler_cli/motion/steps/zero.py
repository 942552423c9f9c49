"""--zero: each track relative to the mean of its first tracked rows."""

from collections.abc import Iterator

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.motion.steps.still_poses import FirstTracked, StillPoses
from euler_cli.notes import Note
from euler_cli.phrases import NO_NAME, counted, printable
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.types import Bools


class Zero(HistoryStep):
    """With R̄ and p̄ the mean pose, R becomes R̄ᵀ·R and a position R̄ᵀ·(p - p̄)."""

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.zero is not None

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        rows = self.options.zero or 1
        still = StillPoses(FirstTracked(rows), len(self.context.selection.names))
        for batch, keys in still.hold(batches):
            undo = quaternions.inverse(still.quat[:, keys])
            relative = Rotations(quaternions.multiply(undo, batch.rotations.quat()))
            positions = batch.positions
            if positions is not None:
                moved = positions - still.position(keys)
                self._refuse_losing(np.isnan(moved[0]) & ~np.isnan(positions[0] + undo[0]))
                positions = quaternions.rotate(undo, moved)
            yield batch._replace(rotations=relative, positions=positions)
        if short := np.count_nonzero((still.counts > 0) & (still.counts < rows)):
            self.context.notes.append(
                Note(f"--zero {rows}: {counted(int(short), 'track')} had fewer rows, and used all.")
            )

    def _refuse_losing(self, is_lost: Bools) -> None:
        if is_lost.any():
            name = self.context.selection.names[int(np.argmax(is_lost.any(axis=1)))]
            raise EulerError(
                f"{self.context.file}: the track {printable(name or NO_NAME)} has no position in "
                f"the rows of --zero {self.options.zero}.",
                "Give --zero more rows, or leave out --positions.",
            )
