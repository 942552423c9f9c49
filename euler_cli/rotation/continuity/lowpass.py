"""A zero-phase Butterworth filter for rotations and positions.

The components of sign-continuous quaternions are filtered, and the result is renormalised. That
is linear in the quaternion, so it is the same in any frame and for any order.

But the components of a spinning body oscillate, at half its rate. Once that is near the cutoff,
the filter shrinks the motion itself, and renormalising magnifies whatever else is left. There the
spin is taken out first: the smoothed turn of each row is integrated into a *carrier* c, what
remains of the motion is q·c⁻¹, which is slow, and that is filtered and multiplied by c again.
"""

from collections.abc import Callable
from math import atan, ceil, cos, log, pi, sqrt, tan

import numpy as np

from euler_cli.errors import require
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.continuity.chains import Chains
from euler_cli.rotation.continuity.jumps import JUMP_RAD, AbruptStepFinder
from euler_cli.rotation.continuity.unwinding import SignKeeper
from euler_cli.rotation.types import Floats

SHORTEST = 3
_POLES = 2
# The ends of a stretch are continued for this many periods of the cutoff.
_RUN_UP_PERIODS = 3
# A row's weight in the result counts as nothing below this, even after three filterings.
_NEGLIGIBLE = 1e-18
# The carrier is faded in between these spins, in turns for each period of the cutoff. At the
# first, filtering shrinks a quaternion to 0.88; no such spin leaves it as long as _UNSHRUNK.
_FADE_TURNS = (1.5, 2.0)
_UNSHRUNK = 0.97


class Lowpass:
    """Filters stretches of at least SHORTEST evenly spaced rows that have no gap."""

    def __init__(self, cutoff_hz: float, rate_hz: float) -> None:
        self._signal = require("scipy.signal", "filter", "--lowpass")
        self._period_rows = rate_hz / cutoff_hz
        # The filter runs twice, so each pass is widened to lose 1.5 dB at the cutoff.
        widened = tan(pi * cutoff_hz / rate_hz) / (sqrt(2) - 1) ** (0.5 / _POLES)
        self._sections = self._signal.butter(_POLES, 2 * atan(widened) / pi, output="sos")
        self._run_up = min(ceil(_RUN_UP_PERIODS * rate_hz / cutoff_hz) + 8, 1_000_000)
        # Its response shrinks by the modulus of its poles in each row. This is that, squared.
        decay = 1 - 2 * sqrt(2) * widened / (1 + sqrt(2) * widened + widened**2)
        fading_rows = 2 * log(_NEGLIGIBLE) / log(min(decay, 1 - 1e-12))
        self.reach = max(ceil(fading_rows), self._run_up)
        """No row has any effect on one that is more than this many rows away."""

    def rotations(self, q: Floats) -> tuple[Floats, Floats]:
        """The filtered (4, rows) quaternions, and their lengths before renormalising.

        A length well under 1 means that far different poses were averaged on that row.
        """
        padded = self._padded(_with_steady_signs(q), _mirrored_rotations)
        inner = slice(self._run_up, self._run_up + q.shape[1])
        smooth = self._filtered(padded)[:, inner]
        lengths = quaternions.length(smooth)
        if lengths.min() < _UNSHRUNK:
            spin = self._filtered(self._filtered(_turns_without_jumps(padded)))
            turns = quaternions.length(spin[:, inner]) * self._period_rows / (2 * pi)
            share = np.interp(turns, _FADE_TURNS, (0, 1))
            if share.any():
                smooth += share * (self._filtered_on_carrier(padded, spin)[:, inner] - smooth)
                lengths = quaternions.length(smooth)
        return smooth / np.maximum(lengths, np.finfo(np.float64).tiny), lengths

    def positions(self, p: Floats) -> Floats:
        """The filtered (3, rows) positions."""
        padded = self._padded(p, lambda last, earlier: 2 * last - earlier)
        return self._filtered(padded)[:, self._run_up : -self._run_up]

    def _filtered(self, values: Floats) -> Floats:
        smooth: Floats = self._signal.sosfiltfilt(self._sections, values, padtype=None)
        return smooth

    def _filtered_on_carrier(self, q: Floats, spin: Floats) -> Floats:
        carrier = _running_product(np.column_stack([q[:, 0], quaternions.from_rotvec(spin)]))
        remainder = quaternions.multiply(q, quaternions.inverse(carrier))
        return quaternions.multiply(self._filtered(remainder), carrier)

    def _padded(self, values: Floats, mirrored: Callable[[Floats, Floats], Floats]) -> Floats:
        """Continued past both ends by point reflection, which carries steady motion straight on."""
        for _ in ("the end", "the start"):
            target = values.shape[1] + self._run_up
            while (missing := target - values.shape[1]) > 0:
                last, earlier = values[:, -1:], values[:, -2::-1][:, :missing]
                values = np.concatenate([values, mirrored(last, earlier)], axis=1)
            values = values[:, ::-1]
        return values


def _mirrored_rotations(last: Floats, earlier: Floats) -> Floats:
    return quaternions.normalized(2 * quaternions.dot(earlier, last) * last - earlier)


def _with_steady_signs(q: Floats) -> Floats:
    """Were the sign left turned after a glitch, the filter would spread a whole turn around it."""
    q = quaternions.positive(q)
    closeness = quaternions.dot(q[:, 1:], q[:, :-1])
    if np.abs(closeness).min() < cos(JUMP_RAD / 2):
        return SignKeeper()(q, _one_chain(q))
    q[:, 1:] *= 1 - 2 * (np.cumsum(closeness < 0) & 1)
    return q


def _turns_without_jumps(q: Floats) -> Floats:
    """The rotation vector from each row to the next, in the body's axes. A jump is no spin."""
    turns = quaternions.to_rotvec(quaternions.multiply(quaternions.inverse(q[:, :-1]), q[:, 1:]))
    turns[:, [step.sample - 1 for step in AbruptStepFinder()(q, _one_chain(q)) if step.is_jump]] = 0
    return turns


def _one_chain(q: Floats) -> Chains:
    return Chains(np.zeros((1, q.shape[1]), bool))


def _running_product(q: Floats) -> Floats:
    """q₀, q₀·q₁, q₀·q₁·q₂ and so on, in place. Each round doubles the factors that each has."""
    factors = 1
    while factors < q.shape[1]:
        q[:, factors:] = quaternions.multiply(q[:, :-factors], q[:, factors:])
        factors *= 2
    return q
