"""The still pose of --zero-heading and --calibrate, from the rows that --still chooses."""

from collections.abc import Iterator

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.false_start import FalseStarts
from euler_cli.motion.steps.span_rows import SpanRows
from euler_cli.motion.steps.still_poses import FirstTracked, StillPoses
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed
from euler_cli.rotation.types import Bools, Floats, Ints

# Sway and sensor noise stay well under this; a step or a turn of the head does not.
_MOST_SPREAD_DEG = 2


class StillPose:
    """Measures each track's still pose as the batches pass, and checks that it is one."""

    def __init__(self, context: Context, option: str) -> None:
        self._context = context
        self._tracks = len(context.selection.read)
        still = context.options.still
        self._window = SpanRows(context, "--still", still) if still else None
        rows = StillInSpan(self._window) if self._window else FirstTracked(1)
        self._poses = StillPoses(rows, self._tracks)
        self._option = option

    def hold(
        self, batches: Iterator[Batch], base: int | None = None
    ) -> Iterator[tuple[Batch, Floats, Ints]]:
        """Each batch with the still pose, (4, tracks, rows), and the key of each of its values.

        With `base`, every track gets the pose of that one.
        """
        context, poses, starts = self._context, self._poses, FalseStarts()
        # An animation may well open with its rest pose. Where both steps run, one warning does.
        is_last = self._option == "--calibrate" or not context.options.calibrate
        doubts_start = is_last and not (self._window or context.table.facts.is_animation)
        measured = slice(None) if base is None else [base]
        for batch, keys in poses.hold(batches, base):
            is_lacking = (poses.counts[keys] == 0) & ~batch.rotations.gaps()
            if is_lacking.any():
                raise self._no_rows(int(keys[is_lacking][0]))
            if doubts_start:
                rotations = batch.rotations if base is None else batch.rotations.tracks([base])
                starts.see(batch._replace(rotations=rotations), keys[measured])
            yield batch, poses.quat[:, keys], keys
        context.notes += [*self._notes(base), *self._of_false_starts(starts.rows_before_jump())]

    def _no_rows(self, key: int) -> EulerError:
        where = f"in {self._window}" if self._window else "at all"
        extent = self._window.extent(key // self._tracks) if self._window else ""
        return EulerError(
            f"{self._context.file}: {self._context.describe(key)} has no tracked row {where}, so "
            f"{self._option} has no still pose for it.{extent}",
            "Give --still other rows (`euler plot` shows them), or leave it out with --track.",
        )

    def _notes(self, base: int | None) -> list[Note]:
        if self._window is None:
            return [Note("The still pose is each track's first tracked row; --still picks others.")]
        spread = self._poses.spread.copy()
        if base is not None:
            spread[np.arange(len(spread)) % self._tracks != base] = 0
        return [*self._window.notes(), *unrest_notes(self._context, spread, str(self._window))]

    def _of_false_starts(self, rows_by_key: dict[int, int]) -> list[Note]:
        if not rows_by_key:
            return []
        bodies = listed(map(self._context.describe, rows_by_key), 3)
        rows = counted(max(rows_by_key.values()), "tracked row")
        return [
            warning(
                f"A jump follows the still pose of {bodies} after {rows}, so that pose may be a "
                "tracking fault. Give --still rows after the jump, or --still 1 if it is right."
            )
        ]


def unrest_notes(context: Context, spread_rad: Floats, where: str) -> list[Note]:
    """A warning if any key, of those whose spread this is, was not at rest."""
    spread = np.degrees(spread_rad)
    if spread.max(initial=0) <= _MOST_SPREAD_DEG:
        return []
    moved = f"{context.describe(int(spread.argmax()))} moved by {spread.max():.1f}° RMS"
    return [
        warning(
            f"In {where}, {moved}, and its mean was taken as the still pose. "
            "Give --still rows in which it is at rest."
        )
    ]


class StillInSpan:
    """The still rows are those of the first pass through a window; with none, they are all."""

    def __init__(self, window: SpanRows | None) -> None:
        self._window = window

    def choose(self, batch: Batch, keys: Ints, counts: Ints) -> tuple[Bools, Ints]:
        is_tracked = ~batch.rotations.gaps()
        if self._window is None:
            return is_tracked, np.empty(0, np.int64)
        is_inside, is_past = self._window.locate(batch)
        is_inside &= ~_follows_in_group(is_past, batch.group_numbers())
        return is_inside & is_tracked, np.unique(keys[:, is_past])


def _follows_in_group(is_marked: Bools, groups: Ints) -> Bools:
    """Whether each row comes after a marked one of its group, as where a clock starts again."""
    first_marked = np.full(int(groups.max()) + 1, len(groups))
    np.minimum.at(first_marked, groups[is_marked], np.flatnonzero(is_marked))
    follows: Bools = np.arange(len(groups)) > first_marked[groups]
    return follows
