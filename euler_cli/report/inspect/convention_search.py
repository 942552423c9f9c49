"""Which convention turns a file's rotations into the angles that its producer wrote beside them."""

from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from euler_cli.rotation import quaternions
from euler_cli.rotation.orders import ORDERS, Order
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.types import Floats

_MATCH_DEG = 1.0
# A rival within this factor of the best error is as good an explanation.
_CLEAR_LEAD = 3
_SCREENING_ROWS = 24
_FINALISTS = 48
# Every intrinsic order is an extrinsic one with its columns reversed, and inverting a rotation
# reverses and negates its angles: so these cover all orders and both directions, once each.
_GUESSES = list(product(permutations(range(3)), product((1, -1), repeat=3), ("deg", "rad")))
_ORDERS = [order for order in ORDERS if not order.intrinsic]


@dataclass(frozen=True)
class Convention:
    verdict: str
    """ "found", "too small" (several fit) or "none"."""
    order: Order
    columns: tuple[int, ...]
    """Which of the three holds each angle of `order`."""
    signs: tuple[int, ...]
    units: str
    inverse: bool
    rms_deg: float
    max_deg: float


def find_convention(quat: Floats, angles: Floats) -> Convention | None:
    """From (4, n) rotations and the (3, n) numbers beside them; None if no row has both."""
    both = np.isfinite(quat[0]) & (np.abs(angles) < 1e9).all(axis=0)
    if not both.any():
        return None
    quat, angles = quat[:, both], angles[:, both]
    few = np.unique(np.linspace(0, both.sum() - 1, _SCREENING_ROWS).astype(int))
    everything = list(range(len(_GUESSES)))
    screened = [_rms(_errors(quat[:, few], angles[:, few], order, everything)) for order in _ORDERS]
    finalists = [
        divmod(int(n), len(_GUESSES))
        for n in np.argsort(screened, axis=None, kind="stable")[:_FINALISTS]
    ]
    errors = np.concatenate([_errors(quat, angles, _ORDERS[o], [guess]) for o, guess in finalists])
    rms = _rms(errors)
    fitting = np.flatnonzero(rms <= _CLEAR_LEAD * rms.min() + 1e-6)
    verdict = "found" if len(fitting) == 1 else "too small"
    # Of several that fit, the plainest: fewest minus signs, and columns as they stand.
    best = min(fitting, key=lambda n: (_GUESSES[finalists[n][1]][1].count(-1), *finalists[n][::-1]))
    order, (columns, signs, units) = _ORDERS[finalists[best][0]], _GUESSES[finalists[best][1]]
    inverse = signs == (-1, -1, -1)
    if inverse:
        order, signs = Order(order.axes, intrinsic=True), (1, 1, 1)
    if columns[0] > columns[2]:
        order, columns, signs = order.twin, columns[::-1], signs[::-1]
    verdict = verdict if rms.min() < _MATCH_DEG else "none"
    return Convention(
        verdict, order, columns, signs, units, inverse, float(rms[best]), float(errors[best].max())
    )


def _errors(quat: Floats, angles: Floats, order: Order, guesses: list[int]) -> Floats:
    """(guesses, rows), in degrees."""
    tried = [
        angles[list(columns)] * np.array(signs)[:, None] * (np.pi / 180 if units == "deg" else 1)
        for columns, signs, units in (_GUESSES[guess] for guess in guesses)
    ]
    rebuilt = Rotations.from_euler(np.stack(tried, axis=1), order).quat()
    return np.degrees(quaternions.distance(rebuilt, quat[:, None]))


def _rms(errors: Floats) -> Floats:
    rms: Floats = np.sqrt((errors * errors).mean(axis=-1))
    return rms
