"""Which convention turns a file's rotations into the angles that its producer wrote beside them.

Each guess at the convention turns the producer's numbers back into rotations, and is scored by the
RMS angle between those and the file's. All guesses are scored on a few rows, and the best of them
on the whole sample.
"""

from dataclasses import dataclass
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.orders import ORDERS, Order
from euler_cli.rotation.types import Floats

_MATCH_DEG = 1.0
# A rival within this factor of the best error is as good an explanation.
_CLEAR_LEAD = 3
_ROUNDING_DEG = 1e-6
_SCREENING_ROWS = 24
_FINALISTS = 48


class _Placement(NamedTuple):
    """One way to take three numbers for the angles of an order."""

    columns: tuple[int, ...]
    signs: tuple[int, ...]
    units: str

    def radians(self, numbers: Floats) -> Floats:
        signed: Floats = numbers[list(self.columns)] * np.array(self.signs)[:, None]
        return np.radians(signed) if self.units == "deg" else signed


class _Guess(NamedTuple):
    order: Order
    placement: _Placement


# Every intrinsic order is an extrinsic one with its columns reversed, and inverting a rotation
# reverses and negates its angles. So these cover all orders and both directions, once each.
_ORDERS = [order for order in ORDERS if not order.intrinsic]
_LAYOUTS = [
    _Placement(*parts)
    for parts in product(permutations(range(3)), product((1, -1), repeat=3), ("deg", "rad"))
]


@dataclass(frozen=True)
class Convention:
    verdict: str
    """ "found"; "too small", if the motion is so small that several fit; or "none"."""
    order: Order
    columns: tuple[int, ...]
    """Which of the three holds each angle of `order`."""
    signs: tuple[int, ...]
    units: str
    inverse: bool
    rms_deg: float
    max_deg: float


def find_convention(quat: Floats, numbers: Floats) -> Convention | None:
    """From (4, n) rotations and the (3, n) numbers beside them; None if no row has both."""
    has_both = np.isfinite(quat[0]) & (np.abs(numbers) < 1e9).all(axis=0)
    if not has_both.any():
        return None
    quat, numbers = quat[:, has_both], numbers[:, has_both]
    errors = {
        guess: _errors_deg(quat, numbers, guess.order, [guess.placement])[0]
        for guess in _finalists(quat, numbers)
    }
    rms = {guess: float(_rms(its_errors)) for guess, its_errors in errors.items()}
    least = min(rms.values())
    fitting = [guess for guess in rms if rms[guess] <= _CLEAR_LEAD * least + _ROUNDING_DEG]
    verdict = "found" if len(fitting) == 1 else "too small"
    if least >= _MATCH_DEG:
        verdict = "none"
    best = min(fitting, key=_oddness)
    return _as_people_say_it(best, verdict, rms[best], float(errors[best].max()))


def _finalists(quat: Floats, numbers: Floats) -> list[_Guess]:
    rows = np.unique(np.linspace(0, quat.shape[1] - 1, _SCREENING_ROWS).astype(int))
    scores = [
        _rms(_errors_deg(quat[:, rows], numbers[:, rows], order, _LAYOUTS)) for order in _ORDERS
    ]
    guesses = [_Guess(order, placement) for order in _ORDERS for placement in _LAYOUTS]
    ranking = np.argsort(np.concatenate(scores), kind="stable")
    return [guesses[index] for index in ranking[:_FINALISTS]]


def _oddness(guess: _Guess) -> tuple[int, int, int]:
    """Of several that fit, the plainest has the fewest minus signs, and its columns unmoved."""
    return (
        guess.placement.signs.count(-1),
        _LAYOUTS.index(guess.placement),
        _ORDERS.index(guess.order),
    )


def _as_people_say_it(guess: _Guess, verdict: str, rms_deg: float, max_deg: float) -> Convention:
    order, (columns, signs, units) = guess
    # Three minus signs about fixed axes are the inverse rotation about the body's own.
    inverse = signs == (-1, -1, -1)
    if inverse:
        order, signs = Order(order.axes, intrinsic=True), (1, 1, 1)
    # Columns that run backwards are those of the twin order, as they stand.
    if columns[0] > columns[2]:
        order, columns, signs = order.twin, columns[::-1], signs[::-1]
    return Convention(verdict, order, columns, signs, units, inverse, rms_deg, max_deg)


def _errors_deg(
    quat: Floats, numbers: Floats, order: Order, placements: list[_Placement]
) -> Floats:
    """(placements, rows)."""
    angles = np.stack([placement.radians(numbers) for placement in placements], axis=1)
    rebuilt = Rotations.from_euler(angles, order).quat()
    return np.degrees(quaternions.distance(rebuilt, quat[:, None]))


def _rms(errors: Floats) -> Floats:
    rms: Floats = np.sqrt((errors * errors).mean(axis=-1))
    return rms
