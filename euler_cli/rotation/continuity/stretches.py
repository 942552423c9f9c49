"""Decide which row the motion goes on from after a jump.

Continuity follows the row before. But when a tracker swaps markers for a few rows, the way out
and the way back can enclose gimbal lock or a seam, and every later row then stays 180° or 360°
away. So chains are cut at their jumps into *stretches*, the ends of a few are remembered, and a
new stretch goes on from the end that best explains it. A glitch becomes a side branch, on which
nothing else depends. Trackers often start flipped, so a jump away from a chain's first few rows
goes on from nothing: it starts afresh. All this needs only the past, so pipes stay live.
"""

from dataclasses import dataclass, field
from itertools import compress
from math import pi, radians
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.continuity.chains import Carry, Chains, Sequences, run_lengths
from euler_cli.rotation.continuity.jumps import (
    BRIEF_ROWS,
    NEAR_RAD,
    AbruptStep,
    AbruptStepFinder,
    Trajectory,
)
from euler_cli.rotation.types import Floats, Ints

# A stretch that has lasted this many rows has full trust, and is taken for the true motion.
_FULL_TRUST = BRIEF_ROWS + 1
# A stretch that starts near an earlier one's trajectory takes over its trust. A lone row may be
# near by chance, so it must be this close.
_CLOSE_RAD = radians(15)
# Having no trust, and each row of age, count against an end like misses of these angles.
_DOUBT_RAD = radians(90)
_AGE_RAD = radians(0.2)
_REMEMBERED_ROWS = 500


class Stretches(Sequences):
    """Chains, cut at their jumps. Each stretch goes on from the last row of its origin."""

    def __init__(self, starts: Ints, samples: int, keys: Ints) -> None:
        super().__init__(starts, run_lengths(starts, samples), keys)
        self.origin_keys = keys.copy()
        """Where its origin's last row is carried. Without a jump, a stretch is its own origin."""
        self.fresh = np.empty(0, np.int64)
        """The stretches that go on from nothing, as a chain's first does."""
        self.jumped = np.empty(0, np.int64)
        """The stretches that go on from their origin by a jump."""
        self.speeds_rad = np.empty(0)
        """For each of those, how far its origin was turning in one row."""
        self.is_return = np.empty(0, bool)
        """For each of those, whether it goes on from an earlier row than the one before."""
        self.links: list[tuple[int, int]] = []
        """In order, each stretch whose origin ends in this very batch, and that origin."""

    def origins(self, carry: Carry, at_ends: Floats) -> Floats:
        """What each stretch goes on from, given what `carry` will keep of each one's last row."""
        past = carry.recall(self.origin_keys)
        if self.links:
            linked, origins = np.transpose(self.links)
            past[:, linked] = at_ends[:, origins]
        return past


class _End(NamedTuple):
    """The last row of a stretch."""

    key: int
    trajectory: Trajectory
    speed_rad: float
    trust: int


class _Choice(NamedTuple):
    origin: _End
    miss_rad: float
    is_near: bool


@dataclass(repr=False, eq=False)
class _History:
    """What is known of a chain that has jumped."""

    key: int
    """That of the stretch that is running."""
    first_tracked: int = 0
    """How many tracked rows came before that stretch."""
    choice: _Choice | None = None
    """What it went on from, unless it started afresh."""
    ends: list[_End] = field(default_factory=list)

    def end_before(self, jump: AbruptStep) -> _End:
        """The running stretch, which this jump ends."""
        trust = rows = jump.tracked - self.first_tracked
        if self.choice and self.choice.is_near and (rows > 1 or self.choice.miss_rad < _CLOSE_RAD):
            trust += self.choice.origin.trust
        speed = max(jump.left.speed_rad, jump.usual_rad)
        return _End(self.key, jump.left, speed, min(trust, _FULL_TRUST))


class StretchCutter:
    """Cuts the batches of one stream, which must come in order."""

    def __init__(self) -> None:
        self.find_steps = AbruptStepFinder()
        self._histories: dict[int, _History] = {}
        self._running_keys = Carry(1)
        self._key_count = 0
        self._free_keys: list[int] = []

    def __call__(self, values: Floats, chains: Chains) -> Stretches:
        """`values` are (4, samples) quaternions, or (3, samples) canonical angles."""
        jumps = [step for step in self.find_steps(values, chains) if step.is_jump]
        running, new_chains = self._keys_for(chains)
        if not jumps:
            stretches = Stretches(chains.starts, values.shape[1], running)
            stretches.fresh = new_chains
            return stretches

        samples = np.array([jump.sample for jump in jumps])
        starts = np.union1d(chains.starts, samples)
        stretches = Stretches(starts, values.shape[1], running[chains.containing(starts)])
        opened = stretches.containing(samples)
        choices, new_keys = self._follow(jumps, stretches.keys[opened].tolist())
        stretches.keys[opened] = stretches.origin_keys[opened] = new_keys
        goes_on = np.array([choice is not None for choice in choices])
        stretches.fresh = np.append(
            stretches.containing(chains.starts[new_chains]), opened[~goes_on]
        )
        stretches.jumped = opened[goes_on]

        origins = [choice.origin for choice in choices if choice]
        stretches.origin_keys[stretches.jumped] = [origin.key for origin in origins]
        stretches.speeds_rad = np.array([origin.speed_rad for origin in origins])
        pairs = zip(origins, compress(jumps, choices), strict=True)
        stretches.is_return = np.array(
            [origin.trajectory is not jump.left for origin, jump in pairs]
        )
        by_key = {key: index for index, key in enumerate(stretches.keys.tolist())}
        stretches.links = [
            (index, by_key[origin.key])
            for index, origin in zip(stretches.jumped.tolist(), origins, strict=True)
            if origin.key in by_key
        ]
        last_keys = stretches.keys[stretches.containing(chains.ends)]
        self._running_keys.store(chains.keys, last_keys.astype(np.float64))
        return stretches

    def _keys_for(self, chains: Chains) -> tuple[Ints, Ints]:
        """The key of the stretch that each chain is in, and which chains are new."""
        keys = self._running_keys.recall(chains.keys)[0]
        if len(new := np.flatnonzero(np.isnan(keys))):
            keys[new] = self._key_count + np.arange(len(new))
            self._key_count += len(new)
            self._running_keys.store(chains.keys, keys)
        return keys.astype(np.int64), new

    def _follow(
        self, jumps: list[AbruptStep], first_keys: list[int]
    ) -> tuple[list[_Choice | None], list[int]]:
        """What the stretch that each jump opens goes on from, and its key."""
        choices, new_keys, forgotten = [], [], []
        for jump, first_key in zip(jumps, first_keys, strict=True):
            if jump.key not in self._histories:
                self._histories[jump.key] = _History(first_key)
            history = self._histories[jump.key]
            history.ends, dropped = _sifted([*history.ends, history.end_before(jump)], jump.row)
            forgotten += dropped
            history.choice = _choose(history.ends, jump)
            history.key, history.first_tracked = self._spare_key(), jump.tracked
            choices.append(history.choice)
            new_keys.append(history.key)
        # This batch may still read those keys, so only the next one can have them.
        self._free_keys += forgotten
        return choices, new_keys

    def _spare_key(self) -> int:
        if self._free_keys:
            return self._free_keys.pop()
        self._key_count += 1
        return self._key_count - 1


def _sifted(ends: list[_End], row: int) -> tuple[list[_End], list[int]]:
    """The ends that are worth remembering on this row, and the keys of the others.

    An end is forgotten when it is out of date, or when two later ones have as much trust.
    So key frames that are held for a while go on round the circle, and do not return to the first.
    """
    kept, dropped = [ends[-1]], []
    highest, second_highest = ends[-1].trust, 0
    for end in ends[-2::-1]:
        elapsed = row - end.trajectory.row
        is_current = elapsed <= _REMEMBERED_ROWS and elapsed * end.speed_rad < 2 * pi
        if is_current and end.trust > second_highest:
            kept.append(end)
            second_highest, highest = sorted((highest, end.trust))
        else:
            dropped.append(end.key)
    return kept[::-1], dropped


def _choose(ends: list[_End], jump: AbruptStep) -> _Choice | None:
    """The end that best explains the new pose; None if it is best to start afresh.

    The choice is among the ends that the pose is near, and the latest of those with most trust.
    """
    main = max(reversed(ends), key=lambda end: end.trust)
    choices = []
    for end in ends:
        miss = end.trajectory.miss(jump.pose, jump.row)
        elapsed = jump.row - end.trajectory.row
        travel = max(end.speed_rad, jump.usual_rad) * elapsed
        is_near = miss < NEAR_RAD or (end is ends[-1] and jump.keeps_pace())
        # The shorter way from an end is the wrong one, if the body has since made half a turn.
        if end is main or (is_near and travel < pi):
            age = travel / 4 + _AGE_RAD * elapsed
            doubt = _DOUBT_RAD * (1 - end.trust / _FULL_TRUST)
            choices.append((miss + age + doubt, _Choice(end, miss, is_near)))
    best = min(reversed(choices), key=itemgetter(0))[1]
    return best if best.is_near or jump.tracked > BRIEF_ROWS else None
