"""The still pose of --zero-heading and --calibrate: the rows that --still chooses."""

from collections.abc import Iterator

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.groups import earlier_alike
from euler_cli.motion.steps.still_poses import FirstTracked, StillPoses
from euler_cli.notes import Note, warning
from euler_cli.options.values import Still
from euler_cli.phrases import counted, printable
from euler_cli.rotation.continuity.chains import Carry
from euler_cli.rotation.types import Bools, Floats, Ints

# Sway and sensor noise stay well under this; a step or a turn of the head does not.
_MOST_SPREAD_DEG = 2
# Times in files are rounded, and the ends of the window belong to it.
_SLACK_S = 1e-6


class StillPose:
    """Measures each track's still pose as the batches pass, and checks that it is one."""

    def __init__(self, context: Context, option: str) -> None:
        self._context = context
        self._names = [track.name for track in context.selection.read]
        still = context.options.still
        self._window = None
        if still:
            clock = context.required_clock(f"--still {still}") if still.in_seconds else None
            self._window = _Window(still, float(clock.origin_s) if clock else 0.0)
        self._poses = StillPoses(self._window or FirstTracked(1), len(self._names))
        self._option = option

    def hold(
        self, batches: Iterator[Batch], base: int | None = None
    ) -> Iterator[tuple[Batch, Floats, Ints]]:
        """Each batch with the still pose, (4, tracks, rows), and the key of each of its values.

        With `base`, every track gets the pose of that one.
        """
        poses = self._poses
        for batch, keys in poses.hold(batches, base):
            is_lacking = (poses.counts[keys] == 0) & ~batch.rotations.gaps()
            if is_lacking.any():
                raise self._no_rows(int(keys[is_lacking][0]))
            yield batch, poses.quat[:, keys], keys
        self._context.notes += self._notes(base)

    def describe(self, key: int) -> str:
        """A track, and its group if there are several, for a message."""
        group, track = divmod(key, len(self._names))
        name = f"the track {self._names[track]}" if self._names[track] else "the body"
        groups = self._context.groups
        return printable(f"{name} of {groups.name_of(group)}" if groups else name)

    def _no_rows(self, key: int) -> EulerError:
        where = f"in --still {self._window.still}" if self._window else "at all"
        extent = self._window.extent(key // len(self._names)) if self._window else ""
        return EulerError(
            f"{self._context.file}: {self.describe(key)} has no tracked row {where}, so "
            f"{self._option} has no still pose for it.{extent}",
            "Give --still other rows (`euler plot` shows them), or leave it out with --track.",
        )

    def _notes(self, base: int | None) -> list[Note]:
        if self._window is None:
            return [Note("The still pose is each track's first tracked row; --still picks others.")]
        still, notes = self._window.still, []
        if self._window.counts_from_start:
            notes.append(Note(f"--still {still} was counted from the first row's time."))
        spread = np.degrees(self._poses.spread)
        if base is not None:
            spread[np.arange(len(spread)) % len(self._names) != base] = 0
        if spread.max(initial=0) > _MOST_SPREAD_DEG:
            moved = f"{self.describe(int(spread.argmax()))} moved by {spread.max():.1f}° RMS"
            notes.append(
                warning(
                    f"In --still {still}, {moved}, and its mean was taken as the still pose. "
                    "Give --still rows in which it is at rest."
                )
            )
        return notes


class _Window:
    """Rows or times, counted for each group on its own."""

    def __init__(self, still: Still, origin_s: float) -> None:
        self.still = still
        self.counts_from_start = False
        """The times lie before the clock's first, so they can only mean "after the start"."""
        self._origin_s = origin_s
        self._rows_seen = Carry(1)
        self._first_and_last_time = Carry(2)

    def choose(self, batch: Batch, keys: Ints, counts: Ints) -> tuple[Bools, Ints]:
        groups, still = batch.group_numbers(), self.still
        if batch.times is not None and still.in_seconds:
            places, slack = self._times(batch.times, groups), _SLACK_S
        else:
            places, slack = self._row_numbers(groups), 0.0
        is_inside = (places >= still.first - slack) & (places <= still.last + slack)
        is_past = places > still.last + slack
        is_inside &= ~_follows_in_group(is_past, groups)
        finished = np.unique(keys[:, is_past])
        return is_inside & ~batch.rotations.gaps(), finished

    def extent(self, group: int) -> str:
        """A sentence on how far the group's rows reach, if they end before the window."""
        groups = np.array([group])
        if not self.still.in_seconds:
            rows = int(self._rows_seen.recall(groups)[0, 0])
            return f" It has {counted(rows, 'row')}." if rows < self.still.first else ""
        first, last = self._first_and_last_time.recall(groups)[:, 0] + self._origin_s
        return (
            f" Its times run from {first:.10g} s to {last:.10g} s."
            if last < self.still.first
            else ""
        )

    def _row_numbers(self, groups: Ints) -> Floats:
        numbers: Floats = (
            np.nan_to_num(self._rows_seen.recall(groups)[0]) + earlier_alike(groups) + 1
        )
        # Of several values for one group, the last is the one that stays.
        self._rows_seen.store(groups, numbers[None])
        return numbers

    def _note_extent(self, times: Floats, groups: Ints) -> None:
        """Keep each group's first and latest time. All these rows have one."""
        _, first_rows, which = np.unique(groups, return_index=True, return_inverse=True)
        firsts = self._first_and_last_time.recall(groups)[0]
        firsts = np.where(np.isnan(firsts), times[first_rows[which]], firsts)
        self._first_and_last_time.store(groups, np.stack([firsts, times]))

    def _times(self, times: Floats, groups: Ints) -> Floats:
        """The clock's own times, or those since a group's first if it starts after the window."""
        if (is_known := np.isfinite(times)).any():
            self._note_extent(times[is_known], groups[is_known])
        start = self._first_and_last_time.recall(groups)[0]
        is_relative = start + self._origin_s > self.still.last
        self.counts_from_start |= bool(is_relative.any())
        return np.where(is_relative, times - start, times + self._origin_s)


def _follows_in_group(is_marked: Bools, groups: Ints) -> Bools:
    """Whether each row comes after a marked one of its group, as where a clock starts again."""
    first_marked = np.full(int(groups.max()) + 1, len(groups))
    np.minimum.at(first_marked, groups[is_marked], np.flatnonzero(is_marked))
    follows: Bools = np.arange(len(groups)) > first_marked[groups]
    return follows
