"""Running figures for each track as it is read: gaps, drift, flips, jumps and glitches."""

from collections.abc import Iterable

import numpy as np

from euler_cli.checks.as_read import AsRead
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.validation import MAX_DRIFT
from euler_cli.rotation.continuity.chains import Carry, Chains
from euler_cli.rotation.continuity.glitches import Glitch, GlitchFinder
from euler_cli.rotation.types import Floats

# No limb or vehicle turns this far in one row at a usual rate; a swapped marker does.
REAL_JUMP_DEG = 30
# Four in five steps between unrelated poses are larger than this, and few of any motion.
_LEAP_DEG = 90
# A tracker samples so often that three in four of its steps are smaller than this.
_SMALL_STEP_DEG = 5


class Health:
    """Each array has one figure for each track. Steps are taken within groups."""

    def __init__(self, tracks: int) -> None:
        self.rows = 0
        self.valid, self.gaps, self.invalid, self.scaled = np.zeros((4, tracks), np.int64)
        """`scaled` counts the rows that are valid only with --normalize."""
        self.flips, self.jumps, self.glitches = np.zeros((3, tracks), np.int64)
        self.drift, self.largest_step = np.zeros((2, tracks))
        self.largest_step_row = np.zeros(tracks, np.int64)
        self._steps, self._small_steps, self._leaps = np.zeros((3, tracks), np.int64)
        self.can_be_bridged = False
        """Whether any glitch has rows on both sides, unlike a false start."""
        self._last_pose_and_row = Carry(5)
        self._glitch_finder = GlitchFinder()

    @property
    def is_a_motion(self) -> bool:
        """Whether its rows follow from each other, unlike a list of cameras or of crystals."""
        return bool(self._leaps.sum() <= self._steps.sum() / 2)

    @property
    def are_glitches_sure(self) -> bool:
        """Between rows that are far apart, a body may really turn away and back."""
        is_dense = self._small_steps >= 3 / 4 * self._steps
        return bool(is_dense[self.glitches > 0].all())

    def see(self, as_read: AsRead) -> None:
        decoded = as_read.decoded
        missing = decoded.rotations.gaps()
        self.valid += (~missing).sum(axis=1)
        self.invalid += decoded.invalid.sum(axis=1)
        self.gaps += (missing & ~decoded.invalid).sum(axis=1)
        self.scaled += (~missing & (decoded.drift > MAX_DRIFT)).sum(axis=1)
        measured = np.isfinite(decoded.drift) & (decoded.invalid | ~missing)
        self.drift = np.maximum(self.drift, np.where(measured, decoded.drift, 0).max(axis=1))
        quat, chains = decoded.rotations.quat(), Chains(missing, as_read.groups)
        self._add_steps(quat, chains, is_grouped=as_read.groups is not None)
        self._count(self._glitch_finder.watch(chains.gather(quat), chains))
        self.rows += as_read.cells.rows

    def finish(self) -> None:
        self._count(self._glitch_finder.finish())

    def _count(self, glitches: Iterable[Glitch]) -> None:
        for glitch in glitches:
            self.glitches[glitch.track] += 1
            self.can_be_bridged |= not glitch.is_false_start

    def _add_steps(self, quat: Floats, chains: Chains, is_grouped: bool) -> None:
        rows = np.broadcast_to(self.rows + np.arange(quat.shape[-1]), quat.shape[1:])
        now = chains.gather(np.concatenate([quat, rows[None]]))
        before = chains.before(now, self._last_pose_and_row.recall(chains.keys))
        self._last_pose_and_row.store(chains.keys, now[:, chains.ends])
        # The body may have turned while it was hidden, so a turn is spread over the rows of a gap.
        # Between the rows of a group lie those of other groups, which are no gap.
        rows_elapsed = 1 if is_grouped else now[4] - before[4]
        turns = np.degrees(quaternions.distance(now[:4], before[:4]))
        found = np.array([quaternions.dot(now[:4], before[:4]), turns / rows_elapsed])
        agreement, steps = chains.scatter(found)
        self._steps += (~np.isnan(steps)).sum(axis=1)
        self._small_steps += (steps < _SMALL_STEP_DEG).sum(axis=1)
        self._leaps += (steps > _LEAP_DEG).sum(axis=1)
        steps = np.nan_to_num(steps)
        self.flips += ((agreement < 0) & (steps <= REAL_JUMP_DEG)).sum(axis=1)
        self.jumps += (steps > REAL_JUMP_DEG).sum(axis=1)
        largest = steps.max(axis=1)
        is_larger = largest > self.largest_step
        self.largest_step[is_larger] = largest[is_larger]
        self.largest_step_row[is_larger] = self.rows + 1 + steps.argmax(axis=1)[is_larger]
