"""Gimbal lock: the rule exactly at it, and steadiness near it. All angles are canonical.

Moving one outer angle by δ and solving again for the other two changes the pose by only
asin(cos b·sin δ). Near lock that leaves room to hold the angle still while noise would swing it.
"""

from collections.abc import Iterator
from math import pi, remainder

import numpy as np

from euler_cli.rotation.chains import Carry, Chains
from euler_cli.rotation.types import Bools, Entries, Floats, Ints

EXACT_LOCK_DEG = 1e-12
# Steadying reaches this many tolerances from lock; rows beyond stay exact.
ZONE = 40
# Spending a little less than the tolerance leaves room for rounding the printed angles.
_SPENT = 0.998


def split_twist(angles: Floats, m: Entries, tolerance: float, free: int, value: float) -> None:
    """Within `tolerance` of lock, set the `free` outer angle to `value`, in place.

    There the pose fixes only a - c (at b = 90°) or a + c (at b = -90°).
    """
    reach = np.sin(tolerance)
    if not (np.abs(m[0][0]) <= reach).any():
        return
    locked = m[0][0] * m[0][0] + m[1][0] * m[1][0] <= reach * reach
    pole = np.where(m[2][0][locked] < 0, 1.0, -1.0)
    twist = np.arctan2(
        pole * m[0][1][locked] - m[1][2][locked], m[1][1][locked] + pole * m[0][2][locked]
    )
    angles[1][locked] = pole * (pi / 2)
    angles[free][locked] = value
    angles[2 - free][locked] = twist + pole * value if free == 2 else pole * (value - twist)


class Steadier:
    """Keeps one outer angle as near its previous value as the tolerance allows, in place.

    The `free` one is held, unless the other was plainly the calmer on the way in.
    """

    def __init__(self, tolerance: float, free: int) -> None:
        self._sine = np.sin(tolerance * _SPENT)
        self._zone = min(ZONE * tolerance, pi / 2)
        self._free = free
        # Of each chain's last row: both outer angles as extracted, δ, and which angle to hold.
        self._carry = Carry(4)

    def begin(self, slots: Ints, angles: Floats) -> None:
        self._carry.recall(slots)
        rest = np.broadcast_to([[0.0], [self._free]], (2, len(slots)))
        self._carry.store(slots, np.concatenate([angles[::2], rest]))

    def __call__(self, angles: Floats, chains: Chains) -> Floats:
        past, ends = self._carry.recall(chains.slots), chains.ends
        last_steps = chains.steps_at(ends, angles[::2], past[:2])
        state = np.vstack([angles[::2, ends], np.zeros(len(ends)), self._calmer(last_steps)])
        inside = np.abs(angles[1]) > pi / 2 - self._zone
        if inside.any():
            rows = np.flatnonzero(inside)
            near = angles.take(rows, axis=1)
            held, shifts = self._hold(angles, rows, chains, past)
            ending = np.searchsorted(rows, ends[inside[ends]])
            state[2:, inside[ends]] = shifts[ending], held[ending]
            for target, moved in zip(angles, _moved(near, shifts, held == 0), strict=True):
                target[rows] = moved
        self._carry.store(chains.slots, state)
        return angles

    def _hold(
        self, angles: Floats, rows: Ints, chains: Chains, past: Floats
    ) -> tuple[Floats, Floats]:
        """For the `rows` inside the zone: which angle is held, and by how much it is moved."""
        opens_chain = np.zeros(angles.shape[1], bool)
        opens_chain[chains.starts] = True
        visits = np.flatnonzero((np.diff(rows, prepend=-2) > 1) | opens_chain[rows])
        resumed = opens_chain[rows[visits]]
        chain = np.searchsorted(chains.starts, rows[visits[resumed]])
        choices = np.empty(len(visits))
        choices[resumed] = past[3, chain]
        choices[~resumed] = self._calmer(
            chains.steps_at(rows[visits[~resumed]] - 1, angles[::2], past[:2])
        )
        held = np.repeat(choices, np.diff(visits, append=len(rows)))
        steps = chains.steps_at(rows, angles[::2], past[:2])
        pulls = -np.where(held == 0, steps[0], steps[1])
        pulls[visits[resumed]] += past[2, chain]
        # A row with no room before each visit resets δ, so that one flat loop serves them all.
        rooms = np.insert(self._room(angles[1].take(rows)), visits, 0)
        shifts = np.fromiter(_follow(np.insert(pulls, visits, 0), rooms), np.float64, len(rooms))
        return held, np.delete(shifts, visits + np.arange(len(visits)))

    def _room(self, middle: Floats) -> Floats:
        """The largest δ allowed, tapering to nothing over the outer half of the zone."""
        margin = pi / 2 - np.abs(middle)
        sine = np.maximum(np.sin(margin), self._sine)
        taper = np.clip(2 - 2 * margin / self._zone, 0, 1)
        room: Floats = np.arcsin(self._sine / sine) * taper
        return room

    def _calmer(self, steps: Floats) -> Floats:
        moves = np.abs(steps - pi * np.rint(steps / pi))
        free, other = moves if self._free == 0 else moves[::-1]
        return np.where(2 * other + 1e-4 < free, 2.0 - self._free, self._free)


def _follow(pulls: Floats, rooms: Floats) -> Iterator[float]:
    """The one row-by-row loop. It works in half turns: the two solutions are that far apart."""
    shift = 0.0
    for pull, room in zip(pulls.data, rooms.data, strict=True):
        shift = remainder(shift + pull, pi)
        if shift > room:
            shift = room
        elif shift < -room:
            shift = -room
        yield shift


def _moved(angles: Floats, shifts: Floats, holds_first: Bools) -> tuple[Floats, Floats, Floats]:
    """The nearest pose that has the held angle moved by `shifts`."""
    a, b, c = angles
    # Tangents, because NumPy has vector code for them and none for sines.
    tan_b, tan_shift = np.tan(b), np.tan(shifts)
    other = np.arctan(tan_shift * tan_b / np.sqrt(1 + tan_b * tan_b))
    middle = np.arctan(tan_b * np.sqrt(1 + tan_shift * tan_shift))
    return (
        a + np.where(holds_first, shifts, other),
        middle,
        c + np.where(holds_first, other, shifts),
    )
