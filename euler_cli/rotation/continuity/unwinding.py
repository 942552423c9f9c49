"""Continuous angles, by Abbas's rule ("Well-behaved Euler Angles"), and continuous signs.

The rule: move each of a row's two solutions by whole turns towards the row before, and take the
one with the smaller sum of absolute differences. As stated, it is a loop over rows. It need not be.

Let (a, b, c) be a row's first solution, with b within ±90°. Every triple for that pose is

    (a + i·180°,  ±b + j·180°,  c + k·180°),

where the *half turns* i, j and k are all even and b keeps its sign (the first solution), or all
odd and b is negated (the second). Let Δa and Δc be the sizes of the outer angles' steps from the
row before, each taken the shorter way round, and b' that row's middle angle. Then

    staying on the same solution costs   Δa + Δc + |b - b'|,
    switching to the other costs         (180° - Δa) + (180° - Δc) + (180° - |b + b'|).

As |b - b'| + |b + b'| = 2·max(|b|, |b'|), switching is the cheaper exactly when

    Δa + Δc + max(|b|, |b'|) > 270°.

Neither this nor the number of whole turns to add involves the half turns of the row before. So
i, j and k are running sums of small whole numbers, each known from two rows as extracted. There is
no loop, no rounding that builds up, and no trace of where batches were cut.

After a jump, "the row before" is the last row of the stretch's origin: see stretches.py.
"""

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.angles.shortest_turn import ShortestTurn
from euler_cli.rotation.angles.solutions import TURN, folded
from euler_cli.rotation.continuity.chains import Carry, Chains, run_lengths, running_sum
from euler_cli.rotation.continuity.stretches import StretchCutter, Stretches
from euler_cli.rotation.types import Floats, Ints

# However long a jump is, a way that stays this far from lock did not pass through it.
_WIDEST_REACH_RAD = np.radians(20)


class Unwinder:
    """Makes canonical first solutions continuous, in place."""

    def __init__(self, lock_tolerance_rad: float) -> None:
        self._lock_tolerance_rad = lock_tolerance_rad
        # Of each stretch's last row: its first solution, and the half turns added to that.
        self._angles = Carry(3)
        self._half_turns = Carry(3)

    def begin(self, keys: Ints, angles: Floats) -> None:
        """Let these stretches start as if they followed `angles`."""
        first_solution, half_turns = folded(angles)
        self._angles.store(keys, first_solution)
        self._half_turns.store(keys, half_turns)

    def __call__(self, angles: Floats, stretches: Stretches) -> Floats:
        last_rows = angles[:, stretches.ends]
        past = stretches.origins(self._angles, last_rows)
        self._angles.store(stretches.keys, last_rows)

        events = _events(angles, stretches, past)
        openings = np.searchsorted(events, stretches.starts)
        before, after = stretches.before_at(events, angles, past), angles[:, events]
        gains = _gains(before, after)
        if len(jumps := openings[stretches.jumped]):
            gains[:, jumps] = self._gains_at_jumps(before[:, jumps], after[:, jumps], stretches)
        half_turns = self._summed(gains, openings, stretches)

        # The half turns hold from one event to the next.
        spans = run_lengths(events, angles.shape[1])
        if half_turns[1].any():
            angles[1] *= np.repeat(_alternating(half_turns[1]), spans)
        for angle, turns in zip(angles, half_turns, strict=True):
            if turns.any():
                angle += np.repeat(turns * np.pi, spans)
        return angles

    def _gains_at_jumps(self, before: Floats, after: Floats, stretches: Stretches) -> Floats:
        """Like `_gains`, but a jump switches solution only if its way passes near lock.

        Followed row by row, the rule switches where the body passes within half a step of lock.
        Here the rows between are missing, so the shortest turn stands in for them. A way of
        length L and curvature k strays k·L²/8 from it. A glitch is brief, so k is taken as smaller
        for the way past one than for the way across a gap.
        """
        gains = _gains(before, after)
        way = ShortestTurn(before, after)
        stray = np.where(stretches.is_return, 0.2, 1.0) * way.length_rad**2 / 8
        reach = np.minimum(stretches.speeds_rad / 2 + stray, _WIDEST_REACH_RAD)
        stays = (gains[1] != 0) & (way.lock_margin_rad > reach + self._lock_tolerance_rad)
        whole_turns = np.rint((way.outer_changes - (after - before)[::2]) / TURN)
        gains[::2, stays] = 2 * whole_turns[:, stays]
        gains[1, stays] = 0
        return gains

    def _summed(self, gains: Floats, openings: Ints, stretches: Stretches) -> Floats:
        """The half turns at each event; `openings` are the first events of the stretches."""
        initial = self._half_turns.recall(stretches.origin_keys)
        if not (stretches.links or gains.any()):
            self._half_turns.store(stretches.keys, initial)
            return np.repeat(initial, run_lengths(openings, gains.shape[1]), axis=1)

        # On the second solution the middle angle runs backwards, and so do its gains.
        switches, from_zero = np.abs(gains[1]), np.zeros(len(openings))
        gains[1] *= _alternating(running_sum(switches, openings, from_zero) - switches)
        totals = np.add.reduceat(gains, openings, axis=1)

        if stretches.links:
            initial = _handed_on(initial, totals, stretches.links)
        gains[1] *= np.repeat(_alternating(initial[1]), run_lengths(openings, gains.shape[1]))
        half_turns = np.stack([running_sum(gains[n], openings, initial[n]) for n in range(3)])
        closings = np.append(openings[1:], gains.shape[1]) - 1
        self._half_turns.store(stretches.keys, half_turns[:, closings])
        return half_turns


def _events(angles: Floats, stretches: Stretches, past: Floats) -> Ints:
    """The samples where the half turns may change, and the first of each stretch.

    Neither a wrap nor a switch can be nearer unless the outer angles moved 180° between them.
    """
    moves = stretches.steps(angles[::2], past[::2])
    np.abs(moves, out=moves)
    is_event = np.add(moves[0], moves[1], out=moves[0]) > np.pi
    is_event[stretches.starts] = True
    return np.flatnonzero(is_event)


def _gains(before: Floats, after: Floats) -> Floats:
    """The half turns that each angle gains in a step, if the row before is a first solution."""
    outer_steps = after[::2] - before[::2]
    moves = np.abs(outer_steps - TURN * np.rint(outer_steps / TURN))
    steepest = np.maximum(np.abs(after[1]), np.abs(before[1]))
    switches = (moves[0] + moves[1] + steepest > 1.5 * np.pi).astype(np.float64)
    first, third = -switches - 2 * np.rint((outer_steps - switches * np.pi) / TURN)
    # A switch carries the middle angle over the pole that the two rows are nearer to.
    return np.stack([first, np.copysign(switches, after[1] + before[1]), third])


def _handed_on(initial: Floats, totals: Floats, links: list[tuple[int, int]]) -> Floats:
    """Let each linked stretch start with the half turns that its origin ends with."""
    starts, gained = initial.T.tolist(), totals.T.tolist()
    for stretch, origin in links:
        (first, middle, third), gain = starts[origin], gained[origin]
        middle_gain = -gain[1] if middle % 2 else gain[1]
        starts[stretch] = first + gain[0], middle + middle_gain, third + gain[2]
    return np.array(starts).T


def _alternating(counts: Floats) -> Floats:
    """1 for even counts, -1 for odd ones."""
    return 1.0 - 2.0 * (counts.astype(np.int64) & 1)


class SignKeeper:
    """Of q and -q, picks the one nearer to the row before; a fresh start has w positive."""

    def __init__(self) -> None:
        self._cut = StretchCutter()
        # Of each stretch's last row: its quaternion with w positive, and how often the sign turned.
        self._quats = Carry(4)
        self._flips = Carry(1)

    def __call__(self, q: Floats, chains: Chains) -> Floats:
        q = quaternions.positive(q)
        stretches = self._cut(q, chains)
        if not stretches:
            return q
        fresh_keys = stretches.keys[stretches.fresh]
        self._quats.store(fresh_keys, q[:, stretches.starts[stretches.fresh]])
        self._flips.store(fresh_keys, np.zeros(len(fresh_keys)))
        last_rows = q[:, stretches.ends]
        past = stretches.origins(self._quats, last_rows)
        self._quats.store(stretches.keys, last_rows)

        turned = (quaternions.dot(q, stretches.before(q, past)) < 0).astype(np.float64)
        totals = np.add.reduceat(turned, stretches.starts)
        initial = self._flips.recall(stretches.origin_keys)[0]
        for stretch, origin in stretches.links:
            initial[stretch] = initial[origin] + totals[origin]
        self._flips.store(stretches.keys, initial + totals)
        # Adding zero turns -0.0 into 0.0.
        return q * _alternating(running_sum(turned, stretches.starts, initial)) + 0.0
