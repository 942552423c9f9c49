"""Notice the identity that some trackers write in place of a pose when they lose a body.

An exact identity is often a true pose, so it is doubted only where the motion says otherwise:
the body jumps to it, although it hardly moved on the step before, or comes straight back.
"""

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.types import Bools, Floats, Ints

_LEAST_JUMP_RAD = np.radians(30)
_JUMP_OVER_STEP = 5
# The poses that are compared lie within so many rows, so only these are kept between batches.
_REACH = 256
FEWEST_ROWS = 3
"""A jump is judged beside another step, so fewer rows than this show no placeholder."""


class _Rhythm:
    """Whether a track's identities recur at one interval, as a still body's do in a long table."""

    def __init__(self, first: int) -> None:
        self.first = self.last = first
        self.interval = 0
        self.is_even = True

    def add(self, starts: Ints) -> None:
        steps = np.diff(starts, prepend=self.last)
        steps = steps[steps > 0]
        if len(steps):
            self.interval = self.interval or int(steps[0])
            self.is_even &= bool((steps == self.interval).all())
            self.last = int(starts[-1])

    def fills(self, rows: int) -> bool:
        if not (self.is_even and self.interval) or rows % self.interval:
            return False
        return self.first < self.interval and rows - self.last <= self.interval


class Placeholders:
    def __init__(self) -> None:
        self._rows = 0
        self._recent: Floats | None = None
        self._recent_groups: Ints = np.zeros(0, np.int64)
        self._has_identities = False
        """Whether there is one among the recent rows."""
        self._first_rows: dict[int, int] = {}
        self._rhythms: dict[int, _Rhythm] = {}

    def see(self, values: Floats, groups: Ints | None) -> None:
        """Look at the next batch of quaternions or matrices, shaped (..., tracks, rows)."""
        recent = values[..., :0] if self._recent is None else self._recent
        if groups is not None:
            groups = np.concatenate([self._recent_groups, groups])
            self._recent_groups = groups[-_REACH:]
        identities = _are_identities(values)
        if self._has_identities or np.count_nonzero(identities):
            identities = np.concatenate([_are_identities(recent), identities], axis=-1)
            self._judge(recent, values, identities, groups)
            self._has_identities = bool(identities[:, -_REACH:].any())
        self._rows += values.shape[-1]
        if values.shape[-1] < _REACH:
            values = np.concatenate([recent, values], axis=-1)
        self._recent = values[..., -_REACH:].copy()

    @property
    def has_suspects(self) -> bool:
        """Whether any identity was reached by a jump, even if its rhythm may yet excuse it."""
        return bool(self._first_rows)

    def _judge(
        self, recent: Floats, values: Floats, identities: Bools, groups: Ints | None
    ) -> None:
        """`identities` and `groups` are of the `recent` rows and then of the new ones."""
        held = recent.shape[-1]
        for track in np.flatnonzero(identities.any(axis=1) & ~identities.all(axis=1)).tolist():
            is_identity, first_row = identities[track], self._rows - held
            self._follow_rhythm(track, first_row + _run_starts(is_identity, held))
            if track not in self._first_rows:
                poses = np.concatenate([recent[..., track, :], values[..., track, :]], axis=-1)
                found = _first_placeholder(poses, is_identity, groups, held)
                if found is not None:
                    self._first_rows[track] = first_row + found
        if not self._rows:
            for track in np.flatnonzero(identities.all(axis=1)).tolist():
                self._rhythms[track] = _Rhythm(0)

    def first_rows(self) -> dict[int, int]:
        """For each track that has placeholders, the row of the first, counting from 0."""
        return {
            track: row
            for track, row in sorted(self._first_rows.items())
            if not self._rhythms[track].fills(self._rows)
        }

    def _follow_rhythm(self, track: int, starts: Ints) -> None:
        if len(starts):
            first = int(starts[0])
            self._rhythms.setdefault(track, _Rhythm(first)).add(starts)


def _are_identities(values: Floats) -> Bools:
    is_quat = len(values) == 4
    found: Bools = np.abs(values[0]) == 1 if is_quat else values[0, 0] + values[1, 1] == 2
    return found


def _run_starts(is_identity: Bools, held: int) -> Ints:
    """Where runs of identities begin, after the `held` rows that were seen before."""
    starts = np.flatnonzero(is_identity & ~np.concatenate([[False], is_identity[:-1]]))
    return starts[starts >= held]


def _first_placeholder(
    poses: Floats, is_identity: Bools, groups: Ints | None, held: int
) -> int | None:
    """The row of the first identity that the rows after the `held` ones show to be false."""
    # Line up each body's tracked rows, and let the first row of a run of identities stand for it.
    rows = np.flatnonzero(~Rotations(poses).gaps())
    bodies = np.zeros(len(is_identity), np.int64) if groups is None else groups
    rows = rows[np.argsort(bodies[rows], kind="stable")]
    repeats = is_identity[rows[1:]] & is_identity[rows[:-1]] & (np.diff(bodies[rows]) == 0)
    rows = np.delete(rows, np.flatnonzero(repeats) + 1)
    # Of three rows running, the last may be the identity, or else the middle one.
    first, middle, last = rows[:-2], rows[1:-1], rows[2:]
    is_judged = (bodies[first] == bodies[last]) & (last >= held) & (last - first <= _REACH)
    is_judged &= ~is_identity[first] & (is_identity[middle] | is_identity[last])
    first, middle, last = first[is_judged], middle[is_judged], last[is_judged]
    ends_there = is_identity[last]
    identity = np.where(ends_there, last, middle)
    before = Rotations(poses[..., np.where(ends_there, middle, first)]).quat()
    beside = Rotations(poses[..., np.where(ends_there, first, last)]).quat()
    jump = 2 * np.arccos(np.minimum(np.abs(before[0]), 1))
    step = quaternions.distance(before, beside)
    is_false = (jump > _LEAST_JUMP_RAD) & (jump > _JUMP_OVER_STEP * step)
    return int(identity[is_false][np.argmin(last[is_false])]) if is_false.any() else None
