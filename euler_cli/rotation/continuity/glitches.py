"""Find glitches: short stretches that leave the motion by a jump, and come back by one."""

from collections.abc import Iterator
from math import inf, radians
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.continuity.chains import Chains
from euler_cli.rotation.continuity.jumps import JUMP_RAD, AbruptStep, AbruptStepFinder, Trajectory
from euler_cli.rotation.types import Bools, Floats

USUAL_LONGEST = 15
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
_NEAR_RAD = radians(60)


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
        # For each chain: its last large step that is decided, and any trajectory it returned to.
        self._decided: dict[int, tuple[int, Trajectory | None]] = {}

    def watch(
        self, values: Floats, chains: Chains, is_suspect: Bools | None = None
    ) -> list[Glitch]:
        """Takes what a `AbruptStepFinder` takes. A batch that has only gaps must come too."""
        self._find_steps(values, chains, is_suspect)
        return self.catch_up(chains)

    def catch_up(self, chains: Chains) -> list[Glitch]:
        """Like `watch`, for a batch that someone else has just shown to the `AbruptStepFinder`."""
        self._tracks = chains.tracks
        for step in self._find_steps.latest:
            self._undecided.setdefault(step.key, []).append(step)
        if not self._undecided:
            return []
        keys, past = np.array(list(self._undecided)), self._find_steps.past
        rows, tracked = past.rows_by_group.of(keys // self._tracks), past.samples_by_chain.of(keys)
        progress = zip(keys.tolist(), rows.tolist(), tracked.tolist(), strict=True)
        return [glitch for chain in progress for glitch in self._decide(*chain)]

    def finish(self) -> list[Glitch]:
        """The glitches that were still undecided when the stream ended."""
        return [glitch for key in list(self._undecided) for glitch in self._decide(key, inf, inf)]

    def first_undecided_row(self) -> int:
        """No glitch that is yet to be reported starts before this row of the stream."""
        firsts = (steps[0].stream_row for steps in self._undecided.values())
        return min(firsts, default=self._find_steps.past.stream_rows)

    def _decide(self, key: int, rows_seen: float, tracked_seen: float) -> Iterator[Glitch]:
        """Go through a chain's steps, as far as enough rows have been seen after them."""
        steps, first = self._undecided.pop(key), 0
        while first < len(steps):
            out = steps[first]
            # The return is at most `longest` tracked rows on, and the row after it matters too.
            last_row = out.row + self._longest + _LONGEST_WAIT
            if tracked_seen <= out.tracked + self._longest + 1 and rows_seen <= last_row + 1:
                self._undecided[key] = steps[first:]
                return
            trajectory = self._trajectory_left(out)
            last = _way_back(steps, first, trajectory, self._longest) if trajectory else None
            if last is None:
                if not _is_edge(out):
                    self._decided[key] = out.tracked, None
                first += 1
                continue
            back = steps[last]
            group, track = divmod(key, self._tracks)
            tracked, is_sure = back.tracked - out.tracked, out.usual_rad < _CALM_STEP_RAD
            yield Glitch(group, track, out.stream_row, back.stream_row, tracked, is_sure)
            self._decided[key] = back.tracked, trajectory
            first = last + 1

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
        if is_followed(index) or _is_edge(step):
            sure = _ON_TRAJECTORY_RAD + trajectory.speed_rad
            possible = max(sure, min(_CLOSE_RAD, steps[out].turn_rad / 6))
        else:
            sure, possible = _CLOSE_RAD, _NEAR_RAD
        if miss < min(possible, least_miss):
            if miss < sure:
                return index
            least_miss, nearest = miss, index
    return nearest


def _is_edge(step: AbruptStep) -> bool:
    return step.turn_rad <= JUMP_RAD
