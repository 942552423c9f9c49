"""The two triples of angles that give one rotation, and their windings."""

import numpy as np

from euler_cli.rotation.algebra.quaternions import dot
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Floats

TURN = 2 * np.pi
# A few units in the last place: rounding noise must not decide between -180° and 180°.
_SEAM = 4e-15


def signed(angles: Floats) -> Floats:
    """Wrapped into (-π, π]."""
    if not (np.abs(angles) > np.pi - _SEAM).any():
        # Adding zero turns -0.0 into 0.0, as wrapping does.
        return angles + 0.0
    wrapped = angles - TURN * np.rint(angles / TURN)
    wrapped[np.abs(wrapped) > np.pi - _SEAM] = np.pi
    return wrapped


def unsigned(angles: Floats) -> Floats:
    """Wrapped into [0, 2π)."""
    wrapped = signed(angles)
    return np.where(wrapped < -_SEAM, wrapped + TURN, np.maximum(wrapped, 0))


def other_solution(angles: Floats, order: Order) -> Floats:
    """The same rotation with the middle angle reflected; not wrapped."""
    a, b, c = angles
    return np.stack([a + np.pi, -b if order.repeats else np.pi - b, c + np.pi])


def smallest(angles: Floats, order: Order) -> Floats:
    first, second = signed(angles), signed(other_solution(angles, order))
    return np.where(dot(second, second) < dot(first, first) - 1e-12, second, first)


def nearest(angles: Floats, reference: Floats, order: Order) -> Floats:
    """The solution and winding with the least sum of differences from `reference`."""
    first, second = (
        option - TURN * np.rint((option - reference) / TURN)
        for option in (angles, other_solution(angles, order))
    )
    gain = np.abs(first - reference) - np.abs(second - reference)
    return np.where(gain[0] + gain[1] + gain[2] > 0, second, first)


def folded(angles: Floats) -> tuple[Floats, Floats]:
    """Split any canonical angles into their first solution and the half turns added to it."""
    flips = np.rint(angles[1] / np.pi)
    half_turns = flips + 2 * np.rint((angles - flips * np.pi) / TURN)
    half_turns[1] = flips
    first = angles - half_turns * np.pi
    first[1] *= 1 - 2 * (flips % 2)
    return first, half_turns
