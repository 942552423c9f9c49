"""Gimbal lock: the rule exactly at it, and steadiness near it. All angles are canonical.

Moving one outer angle by a *shift* δ, and solving again for the other two, changes the pose by
only asin(cos b·sin δ). Near lock cos b is small, so a small tolerance leaves much *room* for δ:
enough to hold that angle still while noise would swing it.
"""

from collections.abc import Iterator
from math import pi, remainder

import numpy as np

from euler_cli.rotation.continuity.chains import Carry, run_lengths
from euler_cli.rotation.continuity.stretches import Stretches
from euler_cli.rotation.types import Bools, Entries, Floats, Ints

EXACT_LOCK_DEG = 1e-12
# The zone in which angles are steadied reaches this many tolerances from lock.
ZONE = 40
# Using a little less than the tolerance leaves room for rounding the printed angles.
_USED = 0.998


def split_twist(angles: Floats, m: Entries, tolerance_rad: float, free: int, value: float) -> None:
    """Within the tolerance of lock, set the `free` outer angle to `value`, in place.

    There the pose fixes only the twist: a - c at b = 90°, or a + c at b = -90°.
    """
    reach = np.sin(tolerance_rad)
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
    """Keeps one outer angle as near its value on the row before as the tolerance allows, in place.

    A *passage* is a run of samples in the zone. Throughout one, the same angle is held: the `free`
    one, unless the other was plainly the calmer on the step before the passage.
    """

    def __init__(self, tolerance_rad: float, free: int) -> None:
        self._sine = np.sin(tolerance_rad * _USED)
        self._zone_rad = min(ZONE * tolerance_rad, pi / 2)
        self._free = free
        # Of each stretch's last row: both outer angles as extracted, which to hold, and its shift.
        self._outer = Carry(2)
        self._held = Carry(1)
        self._shifts = Carry(1)

    def begin(self, keys: Ints, angles: Floats) -> None:
        """Let these stretches start as if they followed `angles`."""
        self._outer.store(keys, angles[::2])
        self._held.store(keys, np.full(len(keys), float(self._free)))
        self._shifts.store(keys, np.zeros(len(keys)))

    def __call__(self, angles: Floats, stretches: Stretches) -> Floats:
        outer, last_outer = angles[::2], angles[::2, stretches.ends]
        past = stretches.origins(self._outer, last_outer)
        self._outer.store(stretches.keys, last_outer)
        # These stand for the stretches that end outside the zone.
        last_held = self._calmer(stretches.steps_at(stretches.ends, outer, past))
        last_shifts = np.zeros(len(stretches))

        is_inside = np.abs(angles[1]) > pi / 2 - self._zone_rad
        if is_inside.any():
            passages = _Passages(is_inside, stretches)
            near = angles.take(passages.samples, axis=1)
            steps_before = stretches.steps_at(passages.samples_before, outer, past)
            held = self._held_in(passages, self._calmer(steps_before), last_held)
            first_steps, third_steps = stretches.steps_at(passages.samples, outer, past)
            pulls = -np.where(held == 0, first_steps, third_steps)
            shifts = self._shifts_in(passages, pulls, self._room(near[1]))
            for angle, moved in zip(angles, _moved(near, shifts, held == 0), strict=True):
                angle[passages.samples] = moved
            last_held[passages.closed] = held[passages.closings]
            last_shifts[passages.closed] = shifts[passages.closings]

        self._held.store(stretches.keys, last_held)
        self._shifts.store(stretches.keys, last_shifts)
        return angles

    def _held_in(self, passages: "_Passages", calmer: Floats, last_held: Floats) -> Floats:
        """Which angle is held, 0 or 2, for each sample in the zone."""
        held = np.empty(len(passages.firsts))
        held[~passages.is_opening] = calmer
        inherited = passages.stretches.origins(self._held, last_held[None])[0]
        held[passages.is_opening] = inherited[passages.opened]
        for passage, origin in passages.links:
            held[passage] = held[origin]
        return np.repeat(held, passages.lengths)

    def _shifts_in(self, passages: "_Passages", pulls: Floats, rooms: Floats) -> Floats:
        """The shift of each sample in the zone. A pull is what would undo the held angle's step."""
        stretches = passages.stretches
        inherited = stretches.origins(self._shifts, np.zeros((1, len(stretches))))[0]
        pulls[passages.firsts[passages.is_opening]] += inherited[passages.opened]

        # A spacer with no room before each passage resets the shift, so one loop serves them all.
        pulls, rooms = np.insert(pulls, passages.firsts, 0), np.insert(rooms, passages.firsts, 0)
        spacers = passages.firsts + np.arange(len(passages.firsts))
        shifts, done = np.empty(len(pulls)), 0
        # The loop pauses only for a passage that needs the last shift of an earlier one.
        for passage, origin in passages.links:
            pause = spacers[passage]
            shifts[done:pause] = np.fromiter(_follow(pulls[done:pause], rooms[done:pause]), float)
            pulls[pause + 1] += shifts[spacers[origin + 1] - 1]
            done = pause
        shifts[done:] = np.fromiter(_follow(pulls[done:], rooms[done:]), float, len(pulls) - done)
        return np.delete(shifts, spacers)

    def _room(self, middle: Floats) -> Floats:
        """The largest shift allowed, tapering to nothing over the outer half of the zone."""
        margin = pi / 2 - np.abs(middle)
        cos_middle = np.maximum(np.sin(margin), self._sine)
        taper = np.clip(2 - 2 * margin / self._zone_rad, 0, 1)
        room: Floats = np.arcsin(self._sine / cos_middle) * taper
        return room

    def _calmer(self, outer_steps: Floats) -> Floats:
        """The angle to hold after these steps: the free one, unless it moved twice as much."""
        moves = np.abs(outer_steps - pi * np.rint(outer_steps / pi))
        free, other = moves if self._free == 0 else moves[::-1]
        return np.where(2 * other + 1e-4 < free, 2.0 - self._free, self._free)


class _Passages:
    """The passages of one batch. A *place* is an index into `samples`."""

    def __init__(self, is_inside: Bools, stretches: Stretches) -> None:
        self.stretches = stretches
        self.samples = np.flatnonzero(is_inside)
        """All the samples in the zone."""
        self.opened = np.flatnonzero(is_inside[stretches.starts])
        """The stretches that start in the zone."""
        self.closed = np.flatnonzero(is_inside[stretches.ends])
        """The stretches that end in the zone."""
        openings = np.searchsorted(self.samples, stretches.starts[self.opened])
        self.closings = np.searchsorted(self.samples, stretches.ends[self.closed])
        """The places at which they end."""

        is_first = np.diff(self.samples, prepend=-2) > 1
        is_first[openings] = True
        self.firsts = np.flatnonzero(is_first)
        """The place at which each passage starts."""
        self.lengths = run_lengths(self.firsts, len(self.samples))
        opening_passages = np.searchsorted(self.firsts, openings)
        self.is_opening = np.zeros(len(self.firsts), bool)
        """For each passage, whether it opens a stretch, and so goes on from that one's origin."""
        self.is_opening[opening_passages] = True
        self.samples_before = self.samples[self.firsts[~self.is_opening]] - 1
        """The sample before each of the other passages."""

        self.links: list[tuple[int, int]] = []
        """Each passage that goes on from an earlier one of this batch, and that one."""
        if stretches.links:
            closing_passages = np.searchsorted(self.firsts, self.closings, side="right") - 1
            first_of = dict(zip(self.opened.tolist(), opening_passages.tolist(), strict=True))
            last_of = dict(zip(self.closed.tolist(), closing_passages.tolist(), strict=True))
            self.links = [
                (first_of[stretch], last_of[origin])
                for stretch, origin in stretches.links
                if stretch in first_of and origin in last_of
            ]


def _follow(pulls: Floats, rooms: Floats) -> Iterator[float]:
    """The one row-by-row loop: each shift is the last one plus its pull, clipped to its room.

    Shifts wrap at half a turn, as the outer angles of the two solutions are that far apart.
    """
    shift = 0.0
    for pull, room in zip(pulls.data, rooms.data, strict=True):
        shift = remainder(shift + pull, pi)
        if shift > room:
            shift = room
        elif shift < -room:
            shift = -room
        yield shift


def _moved(angles: Floats, shifts: Floats, holds_first: Bools) -> tuple[Floats, Floats, Floats]:
    """The nearest pose that has the held angle moved by `shifts`.

    The other outer angle moves by atan(tan δ·sin b), and tan b grows by a factor of 1/cos δ.
    """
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
