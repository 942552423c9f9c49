"""Continuous angles, by Abbas's rule ("Well-behaved Euler Angles"), and continuous signs.

Of a row's two solutions, each moved by whole turns towards the row before, take the one with the
smaller sum of absolute differences. Whether that switches solution or adds a turn depends only
on the two raw rows, so the choices are running sums of whole numbers: no loop, no rounding that
builds up, and no trace of where batches were cut.
"""

import numpy as np

from euler_cli.rotation import quaternions
from euler_cli.rotation.chains import Carry, Chains, running_sum
from euler_cli.rotation.solutions import TURN, folded
from euler_cli.rotation.types import Bools, Floats, Ints


class Unwinder:
    """Makes canonical first solutions continuous, in place."""

    def __init__(self) -> None:
        self._carry = Carry(6)

    def unseen(self, slots: Ints) -> Bools:
        never: Bools = np.isnan(self._carry.recall(slots)[0])
        return never

    def begin(self, slots: Ints, angles: Floats) -> None:
        """Let these chains start as if they followed `angles`."""
        self._carry.store(slots, np.concatenate(folded(angles)))

    def __call__(self, angles: Floats, chains: Chains) -> Floats:
        last, carried = np.split(self._carry.recall(chains.slots), 2)
        # Neither a wrap nor a switch can be nearer unless the outer angles moved this much.
        moves = chains.steps(angles[::2], last[::2])
        np.abs(moves, out=moves)
        eventful = np.add(moves[0], moves[1], out=moves[0]) > np.pi
        eventful[chains.starts] = True
        events = np.flatnonzero(eventful)
        starts = np.searchsorted(events, chains.starts)
        middle_before = angles[1, events - 1]
        middle_before[starts] = last[1]
        half_turns = _half_turns(
            chains.steps_at(events, angles[::2], last[::2]),
            angles[1, events],
            middle_before,
            starts,
            carried,
        )
        finals = half_turns[:, np.append(starts[1:], len(events)) - 1]
        self._carry.store(chains.slots, np.concatenate([angles[:, chains.ends], finals]))

        spans = np.diff(events, append=angles.shape[1])
        if half_turns[1].any():
            angles[1] *= np.repeat(_alternating(half_turns[1]), spans)
        for angle, turns in zip(angles, half_turns, strict=True):
            if turns.any():
                angle += np.repeat(turns * np.pi, spans)
        return angles


def _half_turns(
    outer_steps: Floats, middle: Floats, middle_before: Floats, starts: Ints, carried: Floats
) -> Floats:
    """How many half turns each angle has gained, at each event."""
    moves = np.abs(outer_steps - TURN * np.rint(outer_steps / TURN))
    # Comparing the two sums of differences reduces to this, as both middles are within ±90°.
    steepest = np.maximum(np.abs(middle), np.abs(middle_before))
    switches = (moves[0] + moves[1] + steepest > 1.5 * np.pi).astype(np.float64)
    outer = -switches - 2 * np.rint((outer_steps - switches * np.pi) / TURN)
    facing = _alternating(running_sum(switches, starts, carried[1]) - switches)
    over_the_pole = np.copysign(switches, middle + middle_before) * facing
    increments = (outer[0], over_the_pole, outer[1])
    return np.stack([running_sum(increments[n], starts, carried[n]) for n in range(3)])


def _alternating(counts: Floats) -> Floats:
    """1 for even counts, -1 for odd ones."""
    return 1.0 - 2.0 * (counts.astype(np.int64) & 1)


class SignKeeper:
    """Of q and -q, picks the one nearer to the row before; the first has w positive."""

    def __init__(self) -> None:
        self._carry = Carry(5)

    def __call__(self, q: Floats, chains: Chains) -> Floats:
        q = quaternions.positive(q)
        past = np.nan_to_num(self._carry.recall(chains.slots))
        turned = quaternions.dot(q, chains.before(q, past[:4])) < 0
        flips = running_sum(turned.astype(np.float64), chains.starts, past[4])
        self._carry.store(chains.slots, np.vstack([q[:, chains.ends], flips[chains.ends]]))
        return q * _alternating(flips) + 0.0
