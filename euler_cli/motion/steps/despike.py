"""--despike: blank the short stretches in which a tracker gave wrong poses.

A jump starts a glitch only if the motion comes back, so after each jump the batches wait until
enough rows have come to tell.
"""

from collections.abc import Iterator

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.holding.waiting import Waiting
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.notes import Note
from euler_cli.phrases import counted
from euler_cli.rotation.continuity.chains import Chains
from euler_cli.rotation.continuity.glitches import Glitch, GlitchFinder


class Despike(HistoryStep):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._pending: list[Glitch] = []
        self._glitches = self._rows = 0

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.despike > 0

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        finder = GlitchFinder(self.options.despike)
        with Waiting() as waiting:
            for batch in batches:
                chains = Chains(batch.rotations.gaps(), batch.groups)
                self._add(finder.watch(chains.gather(batch.rotations.quat()), chains))
                first_unsure = finder.first_undecided_row()
                for part in self.context.parts_to_hold(batch, first_unsure - waiting.rows_in):
                    waiting.add(part)
                for first_row, ready in waiting.before(first_unsure):
                    yield self._blanked(ready, first_row)
            self._add(finder.finish())
            for first_row, ready in waiting.before(waiting.rows_in):
                yield self._blanked(ready, first_row)
        self.context.notes.append(self._note())

    def _add(self, glitches: list[Glitch]) -> None:
        self._pending += glitches
        self._glitches += len(glitches)
        self._rows += sum(glitch.tracked for glitch in glitches)

    def _blanked(self, batch: Batch, first_row: int) -> Batch:
        stop_row = first_row + batch.rows
        due = [glitch for glitch in self._pending if glitch.start < stop_row]
        if not due:
            return batch
        self._pending = [glitch for glitch in self._pending if glitch.stop > stop_row]
        groups, is_wrong = batch.group_numbers(), np.zeros_like(batch.rotations.gaps())
        for glitch in due:
            rows = slice(max(glitch.start - first_row, 0), glitch.stop - first_row)
            is_wrong[glitch.track, rows] |= groups[rows] == glitch.group
        positions = None if batch.positions is None else np.where(is_wrong, np.nan, batch.positions)
        return batch._replace(rotations=batch.rotations.blanked(is_wrong), positions=positions)

    def _note(self) -> Note:
        if not self._glitches:
            return Note(f"No glitch of up to {counted(self.options.despike, 'row')} was found.")
        glitches = "1 glitch" if self._glitches == 1 else f"{self._glitches:,} glitches"
        return Note(f"Blanked {counted(self._rows, 'row')} in {glitches}.")
