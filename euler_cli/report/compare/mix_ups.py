"""The usual mistakes that make two files of the same rotations differ."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from euler_cli.extractors import day
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.angles.canonical import canonical_entries, lock_margin, to_written
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Floats

# At gimbal lock, a pose no longer tells which angles it was made from.
_CLEAR_OF_LOCK = np.radians(1)


@dataclass(frozen=True)
class MixUp:
    sentence: str
    """What to tell the user, with {where} in place of the tracks."""
    side: int
    """Which of A and B `undo` mends."""
    undo: Callable[[Floats], Floats]

    def left_over(self, a: Floats, b: Floats) -> Floats:
        """The angles between the two once it is undone; NaN where that cannot be told."""
        if self.side:
            return quaternions.distance(a, self.undo(b))
        return quaternions.distance(self.undo(a), b)


def possible_mix_ups(from_orders: tuple[Order | None, Order | None]) -> list[MixUp]:
    """`from_orders` are those that A and B are read with."""
    swapped = "B is A with its quaternion order swapped (wxyz and xyzw){where}."
    found = [
        MixUp("B is A inverted{where}.", 0, quaternions.inverse),
        MixUp(swapped, 0, partial(np.roll, shift=1, axis=0)),
        MixUp(swapped, 0, partial(np.roll, shift=-1, axis=0)),
    ]
    for side, order in enumerate(from_orders):
        if order:
            other = Order(order.axes, not order.intrinsic)
            sentence = (
                f"They agree{{where}} if {'AB'[side]} is read with --from-order {other}, not "
                f"{order}. Lower case turns about fixed axes, and upper case about the body's own."
            )
            found.append(MixUp(sentence, side, partial(_read_as, order, other)))
    return found


def _read_as(order: Order, other: Order, quat: Floats) -> Floats:
    entries = canonical_entries(quaternions.to_matrix(quat), order)
    angles = to_written(np.stack(day.extract(entries)), order)
    angles = np.where(lock_margin(angles, order) > _CLEAR_OF_LOCK, angles, np.nan)
    return Rotations.from_euler(angles, other).quat()
