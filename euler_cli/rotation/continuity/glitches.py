"""Find glitches: short stretches that leave the motion by a jump, and come back by one.

A false start is a glitch too: it has no motion before it, and so only the jump back.
"""

from collections.abc import Iterator
from itertools import islice, takewhile
from math import radians
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.continuity.chains import Carry, Chains
from euler_cli.rotation.continuity.jumps import (
    BRIEF_ROWS,
    JUMP_RAD,
    NEAR_RAD,
    TIMES_USUAL,
    AbruptStep,
    AbruptStepFinder,
    Trajectory,
)
from euler_cli.rotation.continuity.look_back import Past, turn_between
from euler_cli.rotation.types import Bools, Floats

USUAL_LONGEST = BRIEF_ROWS
"""The value of --despike that is offered, and for which glitches are counted."""

# A burst of wrong poses may begin or end with one that is too near the motion to make a jump.
_EDGE_RAD = radians(10)
# A body may be hidden for this many rows after a glitch, and its return still be recognised.
_LONGEST_WAIT = 120
# After a large step that was no glitch's, the motion must be calm for this many rows.
_CALM_ROWS = 3
# A tracker samples so often that its usual step is smaller than this.
_CALM_STEP_RAD = radians(5)
# How far a row may miss the body's trajectory, and still be taken for its return.
_ON_TRAJECTORY_RAD = radians(5)
_CLOSE_RAD = radians(20)
# A stretch that lasts longer than this is not offered for blanking, even if it is undone.
_LONGEST_FLIP = 1_000
# A group may end at any row, so its first rows wait for no more than this many of all groups.
_OPENING_STREAM_ROWS = 2_000


class Glitch(NamedTuple):
    group: int
    track: int
    start: int
    """Its first row, counted from the start of the stream."""
    stop: int
    """The row on which the motion is back."""
    tracked: int
    """How many rows it has, not counting gaps or the rows of other groups."""
    is_sure: bool
    """Whether it breaks a calm motion. Between rows far apart, a body may turn away and back."""
    is_false_start: bool


class Flip(NamedTuple):
    """A stretch that would be a glitch, were it not longer than was asked for."""

    rows: int
    """The least `longest` that makes it one."""
    start: int
    stop: int


class _Wait(NamedTuple):
    """A chain's first undecided step can be judged once it has more than either count of rows."""

    rows: int
    tracked: int
    first_row: int
    """The row of the stream from which that may blank."""

    def is_over(self, rows_seen: int, tracked_seen: int) -> bool:
        return rows_seen > self.rows or tracked_seen > self.tracked


class _Openings:
    """The first `rows` rows of each chain, gaps included, which may yet prove a false start."""

    def __init__(self, rows: int) -> None:
        self.rows = rows
        self.first_open_row = 0
        """No opening that a later step can fall in starts before this row of the stream."""
        # Each chain's first row, counted in the stream and in its group.
        self._firsts = Carry(2)
        self._open_keys = np.empty(0, np.int64)

    def watch(self, chains: Chains, past: Past) -> None:
        """`past` must include this batch."""
        is_new = past.samples_by_chain.of(chains.keys) == chains.lengths
        keys, starts = chains.keys[is_new], chains.starts[is_new]
        self.first_open_row = past.stream_rows
        if not (len(keys) or len(self._open_keys)):
            return
        groups = keys // chains.tracks
        rows_in_batch = chains.group_rows[np.searchsorted(chains.groups, groups)]
        in_group = past.rows_by_group.of(groups) - rows_in_batch + chains.rows_in_group(starts)
        in_stream = past.stream_rows - chains.rows + chains.rows_of(starts)
        self._firsts.store(keys, np.array([in_stream, in_group], np.float64))

        keys = np.append(self._open_keys, keys)
        first_in_stream, first_in_group = self._firsts.recall(keys)
        is_open = past.rows_by_group.of(keys // chains.tracks) - first_in_group <= self.rows
        is_open &= past.stream_rows - first_in_stream <= _OPENING_STREAM_ROWS
        self._open_keys = keys[is_open]
        self.first_open_row = int(first_in_stream[is_open].min(initial=past.stream_rows))

    def first_row(self, key: int) -> int:
        return int(self._firsts.recall(np.array(key))[0])

    def holds(self, step: AbruptStep) -> bool:
        """Whether all the rows before this step are in its chain's opening."""
        if step.tracked > self.rows:
            return False
        in_stream, in_group = self._firsts.recall(np.array(step.key)).tolist()
        is_soon: bool = step.stream_row - in_stream <= _OPENING_STREAM_ROWS
        return is_soon and step.row - in_group <= self.rows


class GlitchFinder:
    """Finds the glitches of up to `longest` rows in the batches of one stream, in order.

    A glitch is reported a few rows after its end, and so perhaps with a later batch. With a
    `find_steps` that sees only jumps it is quicker, but may miss a glitch's first or last row.
    """

    def __init__(
        self, longest: int = USUAL_LONGEST, find_steps: AbruptStepFinder | None = None
    ) -> None:
        self._longest = longest
        self._find_steps = find_steps or AbruptStepFinder(_EDGE_RAD)
        self._tracks = 1
        self._undecided: dict[int, list[AbruptStep]] = {}
        self._waits: dict[int, _Wait] = {}
        # For each chain: its last large step that is decided, and any trajectory it returned to.
        self._decided: dict[int, tuple[int, Trajectory | None]] = {}
        self._openings = _Openings(min(longest, BRIEF_ROWS))
        # For each chain: its last jump that had no return, and the trajectory that it left.
        self._unanswered: dict[int, tuple[AbruptStep, Trajectory]] = {}
        self.flips = 0
        self.longest_flip = Flip(0, 0, 0)

    def watch(
        self, values: Floats, chains: Chains, is_suspect: Bools | None = None
    ) -> list[Glitch]:
        """Takes what a `AbruptStepFinder` takes. A batch that has only gaps must come too."""
        self._find_steps(values, chains, is_suspect)
        return self.catch_up(chains)

    def catch_up(self, chains: Chains) -> list[Glitch]:
        """Like `watch`, for a batch that someone else has just shown to the `AbruptStepFinder`."""
        self._tracks = chains.tracks
        self._openings.watch(chains, self._find_steps.past)
        for step in self._find_steps.latest:
            self._undecided.setdefault(step.key, []).append(step)
        return self._decide_all(has_ended=False)

    def finish(self) -> list[Glitch]:
        """The glitches that were still undecided when the stream ended."""
        return self._decide_all(has_ended=True)

    def first_undecided_row(self) -> int:
        """No glitch that is yet to be reported starts before this row of the stream."""
        firsts = (wait.first_row for wait in self._waits.values())
        return min([self._openings.first_open_row, *firsts])

    def _decide_all(self, has_ended: bool) -> list[Glitch]:
        if not self._undecided:
            return []
        keys, past = np.array(list(self._undecided)), self._find_steps.past
        rows, tracked = past.rows_by_group.of(keys // self._tracks), past.samples_by_chain.of(keys)
        progress = zip(keys.tolist(), rows.tolist(), tracked.tolist(), strict=True)
        glitches: list[Glitch] = []
        for key, rows_seen, tracked_seen in progress:
            wait = self._waits.get(key)
            if has_ended or wait is None or wait.is_over(rows_seen, tracked_seen):
                glitches += self._decide(key, rows_seen, tracked_seen, has_ended)
        return glitches

    def _decide(
        self, key: int, rows_seen: int, tracked_seen: int, has_ended: bool
    ) -> Iterator[Glitch]:
        """Go through a chain's steps, as far as enough rows have been seen after them."""
        steps, first = self._undecided.pop(key), 0
        self._waits.pop(key, None)
        while first < len(steps):
            out = steps[first]
            is_opening = self._is_opening(out)
            # The return is at most `longest` tracked rows on, and the row after it matters too.
            reach = self._longest + 1 + (self._openings.rows if is_opening else 0)
            first_row = self._openings.first_row(key) if is_opening else out.stream_row
            wait = _Wait(out.row + reach + _LONGEST_WAIT, out.tracked + reach, first_row)
            if not (has_ended or wait.is_over(rows_seen, tracked_seen)):
                self._undecided[key], self._waits[key] = steps[first:], wait
                return
            if (
                is_opening
                and (last := self._end_of_false_start(steps, first, rows_seen)) is not None
            ):
                yield self._glitch(first_row, 0, out, steps[last])
                self._decided[key] = steps[last].tracked, None
                first = last + 1
                continue
            trajectory = self._trajectory_left(out)
            last = _way_back(steps, first, trajectory, self._longest) if trajectory else None
            if last is None:
                if not _is_edge(out):
                    self._decided[key] = out.tracked, None
                    self._look_for_flip(out, trajectory)
                first += 1
                continue
            if not _is_movement(steps[first : last + 1]):
                yield self._glitch(out.stream_row, out.tracked, out, steps[last])
            self._decided[key] = steps[last].tracked, trajectory
            first = last + 1

    def _glitch(self, start: int, tracked_before: int, out: AbruptStep, back: AbruptStep) -> Glitch:
        group, track = divmod(out.key, self._tracks)
        tracked, is_sure = back.tracked - tracked_before, out.usual_rad < _CALM_STEP_RAD
        return Glitch(group, track, start, back.stream_row, tracked, is_sure, tracked_before == 0)

    def _is_opening(self, step: AbruptStep) -> bool:
        """Whether a step comes so early that all the rows before it may be wrong."""
        return step.key not in self._decided and self._openings.holds(step)

    def _end_of_false_start(
        self, steps: list[AbruptStep], first: int, rows_seen: int
    ) -> int | None:
        """The index of the jump by which a chain leaves its first pose for good, if it does.

        The motion after it must hold for longer than a false start can, as held keys do not.
        """
        early = takewhile(self._openings.holds, islice(steps, first, None))
        last = max((index for index, step in enumerate(early, first) if step.is_jump), default=None)
        if last is None:
            return None
        jump, first_motion = steps[last], steps[first].left
        calm_until = jump.row + self._openings.rows
        soon = takewhile(lambda step: step.row <= calm_until, islice(steps, last + 1, None))
        if rows_seen <= calm_until or any(step.is_jump for step in soon):
            return None
        if first_motion.miss(jump.pose, jump.row) < NEAR_RAD or jump.keeps_pace():
            return None
        return last if _way_back(steps, last, first_motion, self._longest) is None else None

    def _look_for_flip(self, jump: AbruptStep, left: Trajectory | None) -> None:
        """Pair a jump that belongs to no glitch with the last such one, if it is the way back."""
        if jump.turn_rad < NEAR_RAD or jump.keeps_pace():
            return
        if earlier := self._unanswered.pop(jump.key, None):
            out, trajectory = earlier
            rows = jump.left.row - out.row + 1
            if self._longest < rows <= _LONGEST_FLIP and _way_back(
                [out, jump], 0, trajectory, rows
            ):
                self.flips += 1
                self.longest_flip = max(
                    self.longest_flip, Flip(rows, out.stream_row, jump.stream_row)
                )
                return
        if left and jump.is_jump and jump.usual_rad < _CALM_STEP_RAD:
            self._unanswered[jump.key] = jump, left

    def _trajectory_left(self, out: AbruptStep) -> Trajectory | None:
        """The motion that a step leaves; None if the rows before it are too rough to show one."""
        if out.key not in self._decided:
            return out.left
        tracked, trajectory = self._decided[out.key]
        if trajectory is None:
            return out.left if out.tracked - tracked > _CALM_ROWS else None
        # A lone row between two glitches shows no heading, so the trajectory before both stands in.
        return trajectory if tracked == out.tracked - 1 else out.left


def _way_back(
    steps: list[AbruptStep], first: int, trajectory: Trajectory, longest: int
) -> int | None:
    """The index of the step that ends a glitch begun by the `first`, if there is one.

    A wrong pose may lie near the motion by chance, but calm rows seldom follow it. So the less
    calm comes after a step, the nearer it must land. Failing a sure return, the nearest is taken.
    """
    start = steps[first].row
    last_row = start + longest + _LONGEST_WAIT

    def is_followed(index: int) -> bool:
        """Whether the very next tracked row is reached by an abrupt step too."""
        if index + 1 == len(steps) or steps[index + 1].row > last_row + 1:
            return False
        return steps[index + 1].tracked == steps[index].tracked + 1

    out = first + 1 if _is_edge(steps[first]) and is_followed(first) else first
    if not steps[out].is_jump:
        return None
    # A row that is hardly nearer than the first wrong one may be the motion after a real cut.
    least_miss, nearest = 0.7 * steps[out].turn_rad, None
    for index in range(out + 1, len(steps)):
        step = steps[index]
        if step.left.row - start >= longest or step.row > last_row:
            break
        follows_jump_back = index > out + 1 and steps[index - 1].is_jump and is_followed(index - 1)
        if _is_edge(step) and not follows_jump_back:
            continue
        # A body that swings through its old pose at speed has not come back to it.
        if is_followed(index) and not (steps[index + 1].is_jump or _is_edge(steps[index + 1])):
            continue
        miss = trajectory.miss(step.pose, step.row)
        if (
            step.row - start > BRIEF_ROWS
            and (undoing := _miss_of_undoing(steps[out], step)) < _CLOSE_RAD
        ):
            miss = min(miss, undoing)
        if is_followed(index) or _is_edge(step):
            sure = _ON_TRAJECTORY_RAD + trajectory.speed_rad
            possible = max(sure, min(_CLOSE_RAD, steps[out].turn_rad / 6))
        else:
            sure, possible = _CLOSE_RAD, NEAR_RAD
        if miss < min(possible, least_miss):
            if miss < sure:
                return index
            least_miss, nearest = miss, index
    return nearest


def _miss_of_undoing(out: AbruptStep, back: AbruptStep) -> float:
    """How far one step is from being the other backwards, about the body's own axes.

    Swapped markers turn a body by a fixed amount, so this holds wherever it went in between.
    """
    before = np.transpose([out.left.pose, back.pose])
    flipped = np.transpose([out.pose, back.left.pose])
    errors = quaternions.multiply(quaternions.inverse(before), flipped)
    return float(turn_between(errors[:, :1], errors[:, 1:])[0])


def _is_movement(steps: list[AbruptStep]) -> bool:
    """Whether the rows from the first step to the last move nearly as fast as those steps do.

    So does a runner's foot at a low rate. Wrong poses keep to the body's pace, or leap about.
    """
    inner = steps[-1].recent_rad[: steps[-1].tracked - steps[0].tracked - 1].tolist()
    largest = max(step.turn_rad for step in steps)
    if not inner or largest > NEAR_RAD:
        return False
    return bool(largest / TIMES_USUAL < sorted(inner)[(len(inner) - 1) // 2] <= JUMP_RAD)


def _is_edge(step: AbruptStep) -> bool:
    return step.turn_rad <= JUMP_RAD
