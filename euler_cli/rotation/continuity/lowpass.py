"""A zero-phase Butterworth filter for rotations and positions.

The components of sign-continuous quaternions are filtered, and the result is renormalised. That
is linear in the quaternion, so it is the same in any frame and for any order.

But the components of a spinning body oscillate, at half its rate. Once that is near the cutoff,
the filter shrinks the motion itself, and renormalising magnifies whatever else is left. There the
spin is taken out first: the smoothed turn of each row is integrated into a *carrier* c, what
remains of the motion is q·c⁻¹, which is slow, and that is filtered and multiplied by c again.
"""

from collections.abc import Callable
from math import ceil, cos, log, pi, sqrt, tan

import numpy as np

from euler_cli.errors import require
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.continuity.chains import Chains
from euler_cli.rotation.continuity.jumps import JUMP_RAD, AbruptStepFinder
from euler_cli.rotation.continuity.unwinding import SignKeeper
from euler_cli.rotation.types import Floats

SHORTEST = 3
# The ends of a stretch are continued for this many periods of the cutoff.
_RUN_UP_PERIODS = 3
# A row's weight in the result counts as nothing below this, even after three filterings.
_NEGLIGIBLE = 1e-18
# The carrier is faded in between these spins, in turns for each period of the cutoff. At the
# first, filtering shrinks a quaternion to 0.88; no such spin leaves it as long as _UNSHRUNK.
_FADE_TURNS = (1.5, 2.0)
_UNSHRUNK = 0.97


def run_up_rows(period_rows: Floats) -> Floats:
    """By how many rows each end of a stretch is continued, given the rows in a cutoff's period."""
    rows: Floats = np.minimum(np.ceil(_RUN_UP_PERIODS * period_rows) + 8, 1_000_000)
    return rows


def reach_rows(period_rows: float) -> int:
    """No row has any effect on one that is more than this many rows away."""
    # The response shrinks by the modulus of the poles in each row. This is that, squared.
    decay = _butterworth(period_rows)[1][2]
    fading_rows = 2 * log(_NEGLIGIBLE) / log(min(decay, 1 - 1e-12))
    return max(ceil(fading_rows), int(run_up_rows(np.array(period_rows))))


class Lowpass:
    """Filters equally long stretches of at least SHORTEST evenly spaced rows that have no gap.

    `period_rows` is each stretch's rate over the cutoff. They must have the same `run_up_rows`,
    and then no stretch's result depends on which others come with it.
    """

    def __init__(self, period_rows: Floats) -> None:
        self._period_rows = period_rows
        self._run_up = int(run_up_rows(period_rows[0]))

    def rotations(self, q: Floats) -> Floats:
        """The filtered (4, stretches, rows) quaternions, not yet renormalised.

        A length well under 1 means that far different poses were averaged on that row.
        """
        padded = self._padded(_with_steady_signs(q), _mirrored_rotations)
        inner = slice(self._run_up, self._run_up + q.shape[-1])
        smooth = self._each_filtered(padded)[..., inner]
        for stretch in np.flatnonzero(quaternions.length(smooth).min(axis=1) < _UNSHRUNK):
            its, period = padded[:, stretch], float(self._period_rows[stretch])
            spin = _filtered(_filtered(_turns_without_jumps(its), period), period)
            turns = quaternions.length(spin[:, inner]) * period / (2 * pi)
            share = np.interp(turns, _FADE_TURNS, (0, 1))
            if share.any():
                on_carrier = _filtered_on_carrier(its, spin, period)[:, inner]
                smooth[:, stretch] += share * (on_carrier - smooth[:, stretch])
        return smooth

    def positions(self, p: Floats) -> Floats:
        """The filtered (3, stretches, rows) positions."""
        padded = self._padded(p, lambda last, earlier: 2 * last - earlier)
        return self._each_filtered(padded)[..., self._run_up : -self._run_up]

    def _each_filtered(self, values: Floats) -> Floats:
        periods = set(self._period_rows.tolist())
        if len(periods) == 1:
            return _filtered(values, periods.pop())
        smooth = np.empty_like(values)
        for period in periods:
            alike = self._period_rows == period
            smooth[:, alike] = _filtered(values[:, alike], period)
        return smooth

    def _padded(self, values: Floats, mirrored: Callable[[Floats, Floats], Floats]) -> Floats:
        """Continued past both ends by point reflection, which carries steady motion straight on."""
        for _ in ("the end", "the start"):
            target = values.shape[-1] + self._run_up
            while (missing := target - values.shape[-1]) > 0:
                last, earlier = values[..., -1:], values[..., -2::-1][..., :missing]
                values = np.concatenate([values, mirrored(last, earlier)], axis=-1)
            values = values[..., ::-1]
        return values


def _butterworth(period_rows: float) -> tuple[list[float], list[float]]:
    """The numerator and the denominator of one second-order pass, by the bilinear transform.

    SciPy's own design takes far longer than filtering a short stretch does.
    """
    # The filter runs twice, so each pass is widened to lose 1.5 dB at the cutoff.
    k = tan(pi / period_rows) / (sqrt(2) - 1) ** 0.25
    scale = 1 + sqrt(2) * k + k * k
    gain = k * k / scale
    return [gain, 2 * gain, gain], [1, 2 * (k * k - 1) / scale, (1 - sqrt(2) * k + k * k) / scale]


def _filtered(values: Floats, period_rows: float) -> Floats:
    """Forwards and backwards along the last axis. Each pass starts at rest on its first value."""
    lfilter = require("scipy.signal", "filter", "--lowpass").lfilter
    above, below = _butterworth(period_rows)
    at_rest = np.array([1 - above[0], above[2] - below[2]])
    for _ in ("forwards", "backwards"):
        values = lfilter(above, below, values, zi=values[..., :1] * at_rest)[0][..., ::-1]
    return values


def _filtered_on_carrier(q: Floats, spin: Floats, period_rows: float) -> Floats:
    carrier = _running_product(np.column_stack([q[:, 0], quaternions.from_rotvec(spin)]))
    remainder = quaternions.multiply(q, quaternions.inverse(carrier))
    return quaternions.multiply(_filtered(remainder, period_rows), carrier)


def _mirrored_rotations(last: Floats, earlier: Floats) -> Floats:
    return quaternions.normalized(2 * quaternions.dot(earlier, last) * last - earlier)


def _with_steady_signs(q: Floats) -> Floats:
    """Were the sign left turned after a glitch, the filter would spread a whole turn around it."""
    q = quaternions.positive(q)
    closeness = quaternions.dot(q[..., 1:], q[..., :-1])
    has_jump = np.abs(closeness).min(axis=1) < cos(JUMP_RAD / 2)
    is_flipped = (closeness < 0) & ~has_jump[:, None]
    q[..., 1:] *= 1 - 2 * (np.cumsum(is_flipped, axis=1) & 1)
    for stretch in np.flatnonzero(has_jump):
        q[:, stretch] = SignKeeper()(q[:, stretch].copy(), _one_chain(q[:, stretch]))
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
