"""The fixed turns W of the world and B of the body that take poses R nearest to poses S.

Wanted is S ≈ W·R·B on every row. The sum of trace(Sᵀ·W·R·B) over the rows is greatest for the
best fit, and equals wᵀ·K·b, where K is the sum of the 9x9 products S ⊗ R, and w and b are W and
Bᵀ written out row by row. So K is all that need be kept of the rows, and its leading singular
vectors are w and b but for noise (Shah, 2013).
"""

from dataclasses import dataclass
from math import radians, sqrt

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats

# Less motion than this about a second axis is rounding; more than this is never just noise.
_LEAST_SECOND_AXIS, _AMPLE_SECOND_AXIS = radians(0.002), radians(5)
_POLISHING_ROUNDS = 20


@dataclass(frozen=True)
class Turns:
    world: Floats
    body: Floats
    """Both are 3x3."""
    are_unique: bool = True
    """False if the motion is about one axis or none, so that other turns fit as well."""

    def applied(self, quat: Floats) -> Floats:
        world, body = (quaternions.from_matrix(m[..., None]) for m in (self.world, self.body))
        return quaternions.multiply(quaternions.multiply(world, quat), body)


class TurnFit:
    """Takes the rows of one pair of tracks, in any number of pieces."""

    def __init__(self) -> None:
        self.rows = 0
        self._sums = np.zeros((3, 3, 3, 3))
        """Of S[i, j]·R[k, l], at [i, j, k, l]."""

    def add(self, r: Floats, s: Floats) -> None:
        """(4, rows) quaternions. A row with a gap in either is left out."""
        both = ~np.isnan(r[0] + s[0])
        r_entries, s_entries = (quaternions.to_matrix(q[:, both]).reshape(9, -1) for q in (r, s))
        self._sums += (s_entries @ r_entries.T).reshape(3, 3, 3, 3)
        self.rows += int(np.count_nonzero(both))

    def of_inverse(self) -> "TurnFit":
        """The fit that Rᵀ would have given."""
        other = TurnFit()
        other.rows, other._sums = self.rows, self._sums.swapaxes(2, 3)
        return other

    def rough_turns(self) -> Turns:
        """Straight from the leading singular vector, whose sign only the fit can tell."""
        leading = np.linalg.svd(self._k())[2][0]
        return min(self._from_body(leading), self._from_body(-leading), key=self.misfit)

    def turns(self) -> Turns:
        """The least-squares fit. Of several that fit, the one that turns the body least."""
        best = self._polished(self.rough_turns())
        _, values, vectors = np.linalg.svd(self._k())
        # Motion about one axis makes three singular values equal, and no motion all nine. What
        # parts them is half the mean square of the motion about other axes.
        other_motion = np.sqrt(2 * (1 - values / values[0]))
        noise = max(_LEAST_SECOND_AXIS, min(self.misfit(best), _AMPLE_SECOND_AXIS))
        if other_motion[1] > noise:
            return best
        equally_good = vectors[: 3 if other_motion[3] > noise else 9]
        plainest = self._from_body(equally_good.T @ equally_good @ np.eye(3).ravel())
        if self.misfit(plainest) <= 1.05 * self.misfit(best) + _LEAST_SECOND_AXIS:
            best = plainest
        return Turns(best.world, best.body, are_unique=False)

    def misfit(self, turns: Turns) -> float:
        """Nearly the RMS angle that is left, in radians: a trace is 1 + 2·cos θ, or 3 - θ²."""
        mean_trace = turns.world.ravel() @ self._k() @ turns.body.T.ravel() / self.rows
        return sqrt(max(3 - float(mean_trace), 0))

    def _k(self) -> Floats:
        return self._sums.swapaxes(1, 2).reshape(9, 9)

    def _from_body(self, b: Floats) -> Turns:
        """The body's turn that is nearest to b, and the best turn of the world to go with it."""
        body_transposed = _nearest_rotation(b)
        return Turns(_nearest_rotation(self._k() @ body_transposed.ravel()), body_transposed.T)

    def _polished(self, turns: Turns) -> Turns:
        """Each round takes the best turn of one side for the other's, so the fit only improves."""
        for _ in range(_POLISHING_ROUNDS):
            turns = self._from_body(turns.world.ravel() @ self._k())
        return turns


def _nearest_rotation(entries: Floats) -> Floats:
    left, _, right = np.linalg.svd(entries.reshape(3, 3))
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    rotation: Floats = left @ right
    return rotation
