"""Find the steps that a moving body would not make.

A step is *abrupt* if it is over five times the usual one, which is the lower quartile of the 32
steps before it. So a burst of wrong poses does not change what is usual, and key frames, whose
steps are all large, have no abrupt ones. An abrupt step is a *jump* if it is over 30°, and is not
just the step before it over again, as it is in a spin that starts suddenly.
"""

from math import acos, cos, radians, sin
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.continuity.chains import Chains
from euler_cli.rotation.continuity.look_back import RECENT_STEPS, LookBack, Past, turn_between
from euler_cli.rotation.types import Bools, Floats, Ints

JUMP_RAD = radians(30)
TIMES_USUAL = 5
BRIEF_ROWS = 15
"""A stretch of up to this many rows may well be wrong. A longer one is taken for the motion."""
NEAR_RAD = radians(60)
"""After a jump, a pose this near to a trajectory may belong to it."""
# A step this large may resemble the last by chance, so it must repeat it almost exactly.
_WILD_RAD = radians(90)
_ALMOST_EXACTLY_RAD = radians(5)
# Half a turn out and half a turn back are the same step twice, and yet no spin.
_FASTEST_SPIN_RAD = radians(160)
# For more rows than this, the last step says nothing of where the body went.
_FORESEEN_ROWS = 64

Pose = list[float]


class Trajectory(NamedTuple):
    """Where a body was on some row, and where it was heading."""

    row: int
    pose: Pose
    heading: Pose
    """The unit quaternion at right angles to `pose` towards which it moved; zeros if unknown."""
    speed_rad: float
    """Its turn in one row."""

    def miss(self, pose: Pose, row: int) -> float:
        """How far a later pose is from where the body would be, had it stopped or gone on."""
        stopped = _dot(self.pose, pose)
        if row - self.row > _FORESEEN_ROWS:
            return _turn(stopped)
        half_angle = self.speed_rad * (row - self.row) / 2
        gone_on = cos(half_angle) * stopped + sin(half_angle) * _dot(self.heading, pose)
        return _turn(max(abs(stopped), abs(gone_on)))


class AbruptStep(NamedTuple):
    """An abrupt step, from the end of `left` to `pose`."""

    sample: int
    key: int
    stream_row: int
    """How many rows of any group came before it."""
    row: int
    """How many rows of its group came before it, gaps included."""
    tracked: int
    """How many of those were tracked."""
    pose: Pose
    turn_rad: float
    usual_rad: float
    is_jump: bool
    left: Trajectory
    recent_rad: Floats
    """The turns of the steps before it, the latest first."""

    def keeps_pace(self) -> bool:
        """Whether the body may have turned so far while hidden, in whatever direction."""
        travel = max(self.left.speed_rad, self.usual_rad) * (self.row - self.left.row)
        return self.turn_rad < 1.5 * travel


class AbruptStepFinder:
    """Finds the abrupt steps of over `least_rad` in the batches of one stream, in order."""

    def __init__(self, least_rad: float = JUMP_RAD) -> None:
        self._least_rad = least_rad
        self._last_look_back: LookBack | None = None
        self.past = Past()
        self.latest: list[AbruptStep] = []
        """The steps of the last batch."""

    def __call__(
        self, values: Floats, chains: Chains, is_suspect: Bools | None = None
    ) -> list[AbruptStep]:
        """`values` are (4, samples) quaternions, or (3, samples) canonical angles.

        To save time, `is_suspect` may mark the only samples that can have turned far enough.
        """
        # This is left until now, as most files are a single batch and never need it.
        if self._last_look_back:
            self._last_look_back.close()
            self._last_look_back = None
        steps = []
        if chains:
            look_back = self._last_look_back = LookBack(values, chains, self.past)
            samples = look_back.turning_over(self._least_rad, is_suspect)
            if len(samples):
                steps = _abrupt(look_back, chains, samples, self.past.stream_rows)
            self.past.samples_by_chain.add(chains.keys, chains.lengths)
        self.past.rows_by_group.add(chains.groups, chains.group_rows)
        self.past.stream_rows += chains.rows
        self.latest = steps
        return steps


def _abrupt(look_back: LookBack, chains: Chains, samples: Ints, first_row: int) -> list[AbruptStep]:
    chain = chains.containing(samples)
    turns = look_back.turns(samples, chain)
    rest = np.flatnonzero(~_among_large_steps(samples, chain, turns))
    samples, chain, turns = samples[rest], chain[rest], turns[rest]
    recent = look_back.recent_turns(samples, chain)
    usual = _usual_steps(recent, look_back.counts(samples, chain))
    abrupt = np.flatnonzero((turns > TIMES_USUAL * usual) & (usual <= JUMP_RAD))
    if not len(abrupt):
        return []
    samples, chain, turns, usual = samples[abrupt], chain[abrupt], turns[abrupt], usual[abrupt]

    pose, before, earlier = (look_back.poses(samples - back, chain) for back in range(3))
    row, row_before, row_earlier = (look_back.rows(samples - back, chain) for back in range(3))
    closeness = quaternions.dot(before, earlier)
    repeated = 2 * closeness * before - earlier
    leeway = np.where(turns < _WILD_RAD, JUMP_RAD, _ALMOST_EXACTLY_RAD)
    is_repeat = (turn_between(repeated, pose) <= leeway) & (turns < _FASTEST_SPIN_RAD)
    # Among wrong poses a step may repeat by chance, but a spin does not follow a far larger step.
    is_chance = look_back.turns(samples - 2, chain) > look_back.turns(samples - 1, chain) + JUMP_RAD
    is_jump = (turns > JUMP_RAD) & (is_chance | ~is_repeat)

    # The part of the last step that is at right angles to its end gives the way ahead.
    ahead = (closeness * before - earlier) * np.sign(closeness)
    sine = quaternions.length(ahead)
    last_turn = 2 * np.arctan2(sine, np.abs(closeness))
    is_motion = (sine > 0) & (last_turn <= np.maximum(JUMP_RAD, TIMES_USUAL * usual))
    heading = np.divide(ahead, sine, out=np.zeros_like(ahead), where=is_motion)
    speed = np.where(is_motion, last_turn / (row_before - row_earlier), 0)

    left = (row_before.astype(np.int64), before.T, heading.T, speed)
    trajectories = map(Trajectory, *(field.tolist() for field in left))
    rows = (
        first_row + chains.rows_of(samples),
        row.astype(np.int64),
        look_back.counts(samples, chain),
    )
    fields = (samples, chains.keys[chain], *rows, pose.T, turns, usual, is_jump)
    return list(
        map(AbruptStep, *(field.tolist() for field in fields), trajectories, recent[abrupt])
    )


def _among_large_steps(samples: Ints, chain: Ints, turns: Floats) -> Bools:
    """Where the usual step is plainly over 30°. This spares unrelated poses the sorting."""
    large = np.flatnonzero(turns > JUMP_RAD)
    enough = RECENT_STEPS - RECENT_STEPS // 4 + 1
    later, earlier = large[enough:], large[:-enough]
    is_among = np.zeros(len(samples), bool)
    is_among[later] = (samples[later] - samples[earlier] <= RECENT_STEPS) & (
        chain[later] == chain[earlier]
    )
    return is_among


def _usual_steps(recent: Floats, samples_before: Ints) -> Floats:
    """The lower quartile of each row of recent steps; NaN for a chain's first step."""
    known = np.clip(samples_before - 1, 1, RECENT_STEPS)
    # Steps from before a chain began are NaN, and sort last.
    usual: Floats = np.sort(recent, axis=1)[np.arange(len(recent)), (known - 1) // 4]
    return usual


def _dot(p: Pose, q: Pose) -> float:
    return p[0] * q[0] + p[1] * q[1] + p[2] * q[2] + p[3] * q[3]


def _turn(dot: float) -> float:
    return 2 * acos(min(abs(dot), 1))
