"""Count what makes curves look broken, so that the summary can name the cure."""

import numpy as np

from euler_cli.rotation.angles.canonical import lock_margin, to_canonical
from euler_cli.rotation.angles.solutions import folded, nearest
from euler_cli.rotation.continuity.chains import Carry, Chains
from euler_cli.rotation.continuity.glitches import Flip, Glitch, GlitchFinder
from euler_cli.rotation.continuity.jumps import AbruptStepFinder
from euler_cli.rotation.continuity.lock import Steadier
from euler_cli.rotation.continuity.stretches import Stretches
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Floats, Ints

JUMP_DEG = 90
SWING_DEG = 10
NEAR_LOCK_DEG = 10

# A tolerance is tried on a few excerpts, each of the rows around one swing.
_EXCERPT_REACH = 40
_EXCERPTS_PER_BATCH = 16
_MOST_EXCERPTS = 128
_SWINGS_LEFT_BY_A_CURE = 0.01


class Roughness:
    """Watches written angles go by.

    Here a jump is a large step in any angle, whether the body turned or not. A swing is a step of
    both outer angles near lock that mostly cancels, so that the body itself hardly turned.
    """

    def __init__(self, order: Order, shared_steps: AbruptStepFinder | None = None) -> None:
        """`shared_steps` is a finder that sees each batch just before this does."""
        self._shares_steps = shared_steps is not None
        self._order = order
        self._carry = Carry(3)
        self._glitch_finder = GlitchFinder(find_steps=shared_steps or AbruptStepFinder())
        self._glitches = self._sure_glitches = 0
        self._excerpts: list[Floats] = []
        self.jumps = 0
        self.lasting = 0
        """The jumps that no choice of solution or winding removes."""
        self.swings = 0
        self.false_starts = 0
        """The glitches that have no row before them to bridge from."""

    def watch(self, angles: Floats, chains: Chains) -> None:
        last = self._carry.recall(chains.keys)
        self._carry.store(chains.keys, angles[:, chains.ends])
        is_rough = np.zeros(angles.shape[1], bool)
        for angle, before in zip(angles, last, strict=True):
            step = chains.steps(angle, before)
            is_rough |= np.abs(step, out=step) > np.radians(SWING_DEG)
        if self._shares_steps:
            self._count_glitches(self._glitch_finder.catch_up(chains))
        else:
            # A body cannot turn by 30° unless one of its three angles moves by 10°.
            canonical = to_canonical(angles, self._order)
            self._count_glitches(self._glitch_finder.watch(canonical, chains, is_rough))
        if not is_rough.any():
            return
        rough = np.flatnonzero(is_rough)
        reached, steps = angles.take(rough, axis=1), chains.steps_at(rough, angles, last)
        self._count_jumps(reached, steps)
        swinging = rough[_swings(steps, lock_margin(reached, self._order))]
        self.swings += len(swinging)
        if len(swinging) and len(self._excerpts) < _MOST_EXCERPTS:
            self._keep_excerpts(angles, chains, last, swinging)

    def glitches(self) -> int:
        """How many stretches --despike would blank, unless most may be real motion.

        The stream must have ended.
        """
        self._count_glitches(self._glitch_finder.finish())
        return self._glitches if self._sure_glitches > self._glitches / 2 else 0

    def flips(self) -> tuple[int, Flip]:
        """How many stretches are too long for that, and the longest. Ask for `glitches` first."""
        return self._glitch_finder.flips, self._glitch_finder.longest_flip

    def is_cured_by(self, tolerance_rad: float, free_angle: int) -> bool:
        """Whether smoothing with this lock tolerance removes nearly all the swings."""
        if not self._excerpts:
            return True
        angles = folded(to_canonical(np.concatenate(self._excerpts, axis=1), self._order))[0]
        lengths = np.array([excerpt.shape[1] for excerpt in self._excerpts])
        starts, keys = np.cumsum(lengths) - lengths, np.arange(len(lengths))
        excerpts = Stretches(starts, angles.shape[1], keys)

        def count() -> int:
            steps = excerpts.steps(angles, angles[:, starts])
            return len(_swings(steps, np.pi / 2 - np.abs(angles[1])))

        before, steadier = count(), Steadier(tolerance_rad, free_angle)
        steadier.begin(keys, angles[:, starts])
        steadier(angles, excerpts)
        return count() <= _SWINGS_LEFT_BY_A_CURE * before

    def _count_glitches(self, glitches: list[Glitch]) -> None:
        self._glitches += len(glitches)
        self._sure_glitches += sum(glitch.is_sure for glitch in glitches)
        self.false_starts += sum(glitch.is_false_start for glitch in glitches)

    def _count_jumps(self, reached: Floats, steps: Floats) -> None:
        jumped = np.abs(steps).max(axis=0) > np.radians(JUMP_DEG)
        if not jumped.any():
            return
        origins = (reached - steps)[:, jumped]
        least_steps = np.abs(nearest(reached[:, jumped], origins, self._order) - origins)
        self.jumps += int(np.count_nonzero(jumped))
        self.lasting += int(np.count_nonzero(least_steps.max(axis=0) > np.radians(JUMP_DEG)))

    def _keep_excerpts(self, angles: Floats, chains: Chains, last: Floats, samples: Ints) -> None:
        # Swings come in runs, and one excerpt serves for those that lie together.
        samples = samples[np.diff(samples // _EXCERPT_REACH, prepend=-1) > 0]
        samples = samples[:: 1 + len(samples) // _EXCERPTS_PER_BATCH]
        for sample, chain in zip(samples, chains.containing(samples), strict=True):
            start = max(sample - _EXCERPT_REACH, chains.starts[chain])
            excerpt = angles[:, start : min(sample + _EXCERPT_REACH, chains.ends[chain]) + 1]
            if start == chains.starts[chain] and not np.isnan(last[0, chain]):
                excerpt = np.column_stack([last[:, chain], excerpt])
            self._excerpts.append(excerpt.copy())


def _swings(steps: Floats, lock_margins: Floats) -> Ints:
    """Which of these steps of the angles are swings."""
    near = np.flatnonzero(lock_margins < np.radians(NEAR_LOCK_DEG))
    steps = steps[:, near]
    # A clean flip to the other solution is a half turn, and no swing.
    first, middle, third = np.abs(steps - np.pi * np.rint(steps / np.pi))
    shared, own_motion = np.minimum(first, third), np.abs(first - third) + middle
    swinging: Ints = near[(shared > np.radians(SWING_DEG)) & (shared > own_motion)]
    return swinging
