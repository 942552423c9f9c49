"""--fill-gaps: bridge short gaps, by slerp for rotations and in a straight line for positions.

A gap can be filled only once the tracked row after it has come. So batches wait while they hold
a gap that may yet close in time, and the rows of such a gap, with the tracked row before it, are
seen again with the next batch.
"""

from collections.abc import Callable, Iterator

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.holding.overlap import Overlap, Patches, Window
from euler_cli.motion.holding.waiting import Waiting
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.gaps import fractions_across, short_gaps, straight_between
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.types import Bools, Floats


class FillGaps(HistoryStep):
    needs_times = True

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.fill_gaps > 0

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        turns = _Filler(quaternions.slerp, self.options.fill_gaps)
        moves = _Filler(straight_between, self.options.fill_gaps)

        def filled(first_row: int, batch: Batch) -> Batch:
            quat = turns.patches.applied(batch.rotations.quat(), first_row)
            positions = batch.positions
            positions = None if positions is None else moves.patches.applied(positions, first_row)
            return batch._replace(rotations=Rotations(quat), positions=positions)

        overlap = Overlap()
        with Waiting() as waiting:
            for batch in batches:
                batch = batch._replace(rotations=Rotations(batch.rotations.quat()))
                window = overlap.window(batch.without_cells())
                is_open = turns.fill(window.batch.rotations.quat(), window)
                if window.batch.positions is not None:
                    is_open |= moves.fill(window.batch.positions, window)
                precedes_open = np.append(is_open[1:], False)
                overlap.keep(window, is_open | precedes_open | window.closes_group)
                first_open = int(window.numbers[is_open].min(initial=waiting.rows_in + batch.rows))
                # The batch takes its own new values along, so they wait on disk if it does.
                batch = filled(waiting.rows_in, batch)
                for part in self.context.parts_to_hold(batch, first_open - waiting.rows_in):
                    waiting.add(part)
                yield from (filled(*ready) for ready in waiting.before(first_open))
            yield from (filled(*ready) for ready in waiting.before(waiting.rows_in))
        self.context.notes += self._notes(turns)

    def _notes(self, turns: "_Filler") -> list[Note]:
        clock, count = self.context.clock, counted(turns.count, "gap")
        if not turns.count:
            return [Note(f"{count} filled.")]
        if not turns.has_times:
            return [Note(f"{count} filled, evenly.")]
        notes = [Note(f"{count} filled, spaced by {clock.name or 'the frame rate'}.")]
        if turns.untimed:
            notes.append(
                warning(
                    f"{clock.name} does not rise across {counted(turns.untimed, 'filled gap')}, "
                    "so their rows were taken as evenly spaced. --time COLUMN chooses another "
                    "clock, and --time none uses none."
                )
            )
        return notes


class _Filler:
    """Works out the missing values of one quantity, and keeps them until their rows leave."""

    def __init__(self, between: Callable[[Floats, Floats, Floats], Floats], longest: int) -> None:
        self._between = between
        self._longest = longest
        self.patches = Patches()
        self.count = 0
        self.untimed = 0
        self.has_times = False

    def fill(self, values: Floats, window: Window) -> Bools:
        """Fill the gaps that the window's new rows close. Gives the rows whose gaps stay open."""
        gaps = np.isnan(values[0])
        if not gaps.any():
            return np.zeros(window.batch.rows, bool)
        found = short_gaps(gaps, window.opens_group, self._longest)
        fractions, is_timed = fractions_across(found, window.batch.times)
        # A gap that an old row closes was filled when that row was new.
        fresh = window.is_new[found.after]
        tracks, rows, before, after = (part[fresh] for part in found[:4])
        bridged = self._between(
            values[:, tracks, before], values[:, tracks, after], fractions[fresh]
        )
        self.patches.add(tracks, window.numbers[rows], bridged)
        self.count += len(rows)
        self.untimed += int(np.count_nonzero(~is_timed[fresh]))
        self.has_times = window.batch.times is not None
        return found.is_open
