"""Decide which row the motion goes on from after a jump.

Continuity follows the row before. But when a tracker swaps markers for a few rows, the way out
and the way back can enclose gimbal lock or a seam, and every later row then stays 180° or 360°
away. So chains are cut at their jumps into *stretches*, the ends of a few are remembered, and a
new stretch goes on from the end that best explains it. A glitch becomes a side branch, on which
nothing else depends. This needs only the past, so pipes stay live.
"""

from dataclasses import dataclass, field
from math import pi, radians
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.chains import Carry, Chains, Runs, run_lengths
from euler_cli.rotation.jumps import Course, Step, StepFinder
from euler_cli.rotation.types import Floats, Ints

# A stretch that has lasted this many rows has full standing: it is taken for the true motion.
_FULL_STANDING = 16
# A pose this near to the course of an earlier stretch resumes it, and takes over its standing.
_NEAR_RAD = radians(60)
# A lone row may be near by chance, so it must be this close.
_CLOSE_RAD = radians(15)
# Having no standing, and each row of age, count against an end like misses of these angles.
_DOUBT_RAD = radians(90)
_AGE_RAD = radians(0.2)
_REMEMBERED_ROWS = 500


class Stretches(Runs):
    """Chains, cut at their jumps. Each stretch goes on from the last row of its origin."""

    def __init__(self, starts: Ints, cells: int, slots: Ints) -> None:
        super().__init__(starts, run_lengths(starts, cells), slots)
        self.origin_slots = slots.copy()
        """Where its origin's last row is carried. Without a jump, a stretch is its own origin."""
        self.jumped = np.empty(0, np.int64)
        """The stretches that open with a jump."""
        self.speeds_rad = np.empty(0)
        """For each of those, how far its origin was turning in one row."""
        self.is_return = np.empty(0, bool)
        """For each of those, whether it goes on from an earlier row than the one before."""
        self.links: list[tuple[int, int]] = []
        """In order, each stretch whose origin ends in this very batch, and that origin."""

    def origins(self, carry: Carry, at_ends: Floats) -> Floats:
        """What each stretch goes on from, given what `carry` will keep of each one's last row."""
        past = carry.recall(self.origin_slots)
        if self.links:
            linked, origins = np.transpose(self.links)
            past[:, linked] = at_ends[:, origins]
        return past


class _End(NamedTuple):
    """The last row of a stretch."""

    slot: int
    course: Course
    speed_rad: float
    standing: int


class _Choice(NamedTuple):
    origin: _End
    miss_rad: float
    is_near: bool


@dataclass
class _History:
    """What is known of a chain that has jumped."""

    slot: int
    """That of the stretch that is running."""
    first_tracked: int = 0
    """How many tracked rows came before that stretch."""
    choice: _Choice | None = None
    """What it went on from."""
    ends: list[_End] = field(default_factory=list)

    def end_before(self, jump: Step) -> _End:
        """The running stretch, which this jump ends."""
        standing = rows = jump.tracked - self.first_tracked
        if self.choice and self.choice.is_near and (rows > 1 or self.choice.miss_rad < _CLOSE_RAD):
            standing += self.choice.origin.standing
        speed = max(jump.left.speed_rad, jump.usual_rad)
        return _End(self.slot, jump.left, speed, min(standing, _FULL_STANDING))


class StretchCutter:
    """Cuts the batches of one stream, which must come in order."""

    def __init__(self) -> None:
        self.find_steps = StepFinder()
        self._histories: dict[int, _History] = {}
        self._running_slots = Carry(1)
        self._slot_count = 0
        self._free_slots: list[int] = []

    def __call__(self, values: Floats, chains: Chains) -> Stretches:
        """`values` are (4, cells) quaternions, or (3, cells) canonical angles."""
        jumps = [step for step in self.find_steps(values, chains) if step.is_jump]
        running = self._slots_for(chains)
        if not jumps:
            return Stretches(chains.starts, values.shape[1], running)

        cells = np.array([jump.cell for jump in jumps])
        starts = np.union1d(chains.starts, cells)
        stretches = Stretches(starts, values.shape[1], running[chains.containing(starts)])
        stretches.jumped = stretches.containing(cells)
        origins, new_slots = self._follow(jumps, stretches.slots[stretches.jumped].tolist())
        stretches.slots[stretches.jumped] = new_slots
        stretches.origin_slots[stretches.jumped] = [origin.slot for origin in origins]
        stretches.speeds_rad = np.array([origin.speed_rad for origin in origins])
        pairs = zip(origins, jumps, strict=True)
        stretches.is_return = np.array([origin.course is not jump.left for origin, jump in pairs])
        by_slot = {slot: index for index, slot in enumerate(stretches.slots.tolist())}
        stretches.links = [
            (index, by_slot[origin.slot])
            for index, origin in zip(stretches.jumped.tolist(), origins, strict=True)
            if origin.slot in by_slot
        ]
        last_slots = stretches.slots[stretches.containing(chains.ends)]
        self._running_slots.store(chains.slots, last_slots.astype(np.float64))
        return stretches

    def _slots_for(self, chains: Chains) -> Ints:
        """The slot of the stretch that each chain is in; a new chain gets an unused one."""
        slots = self._running_slots.recall(chains.slots)[0]
        if len(new := np.flatnonzero(np.isnan(slots))):
            slots[new] = self._slot_count + np.arange(len(new))
            self._slot_count += len(new)
            self._running_slots.store(chains.slots, slots)
        running: Ints = slots.astype(np.int64)
        return running

    def _follow(self, jumps: list[Step], first_slots: list[int]) -> tuple[list[_End], list[int]]:
        """The origin and the slot of the stretch that each jump opens."""
        origins, new_slots, forgotten = [], [], []
        for jump, first_slot in zip(jumps, first_slots, strict=True):
            if jump.slot not in self._histories:
                self._histories[jump.slot] = _History(first_slot)
            history = self._histories[jump.slot]
            history.ends, dropped = _sifted([*history.ends, history.end_before(jump)], jump.row)
            forgotten += dropped
            history.choice = _choose(history.ends, jump)
            history.slot, history.first_tracked = self._spare_slot(), jump.tracked
            origins.append(history.choice.origin)
            new_slots.append(history.slot)
        # This batch may still read those slots, so only the next one can have them.
        self._free_slots += forgotten
        return origins, new_slots

    def _spare_slot(self) -> int:
        if self._free_slots:
            return self._free_slots.pop()
        self._slot_count += 1
        return self._slot_count - 1


def _sifted(ends: list[_End], row: int) -> tuple[list[_End], list[int]]:
    """The ends that are worth remembering on this row, and the slots of the others.

    An end is forgotten when it is out of date, or when two later ones have as much standing.
    So keys that are each held for a while go on round the circle, and do not return to the first.
    """
    kept, dropped = [ends[-1]], []
    highest, second_highest = ends[-1].standing, 0
    for end in ends[-2::-1]:
        elapsed = row - end.course.row
        is_current = elapsed <= _REMEMBERED_ROWS and elapsed * end.speed_rad < 2 * pi
        if is_current and end.standing > second_highest:
            kept.append(end)
            second_highest, highest = sorted((highest, end.standing))
        else:
            dropped.append(end.slot)
    return kept[::-1], dropped


def _choose(ends: list[_End], jump: Step) -> _Choice:
    """The end that best explains the new pose.

    The choice is among the ends that the pose is near, and the latest of those with most standing.
    """
    main = max(reversed(ends), key=lambda end: end.standing)
    choices = []
    for end in ends:
        miss = end.course.miss(jump.pose, jump.row)
        elapsed = jump.row - end.course.row
        travel = max(end.speed_rad, jump.usual_rad) * elapsed
        # Across a gap the body may have changed its course, but hardly its pace.
        is_near = miss < _NEAR_RAD or (end is ends[-1] and jump.turn_rad < 1.5 * travel)
        # The shorter way from an end is the wrong one, if the body has since made half a turn.
        if end is main or (is_near and travel < pi):
            age = travel / 4 + _AGE_RAD * elapsed
            doubt = _DOUBT_RAD * (1 - end.standing / _FULL_STANDING)
            choices.append((miss + age + doubt, _Choice(end, miss, is_near)))
    return min(reversed(choices), key=itemgetter(0))[1]
