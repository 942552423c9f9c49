"""Recast any of the 24 orders as R = Rz(c)·Ry(b)·Rx(a), the one an extractor solves.

Relabelling the axes only moves and negates matrix entries, so it loses no accuracy. Angles in
this form are called canonical: b is within ±90°, and gimbal lock is at its two ends.
"""

import numpy as np

from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Entries, Floats


def canonical_entries(m: Floats, order: Order) -> Entries:
    first, middle, _ = order.indices
    source = m.swapaxes(0, 1) if order.intrinsic else m
    flip = -1 if order.intrinsic else 1
    columns = [(first, flip), (middle, flip), (3 - first - middle, _parity(order))]
    rows = columns
    if order.repeats:
        # Ry(-90°) on the left turns the repeated axis into a third one.
        rows = [(columns[2][0], -columns[2][1]), columns[1], columns[0]]
    return [
        [source[r, c] if row_sign == sign else -source[r, c] for c, sign in columns]
        for r, row_sign in rows
    ]


def to_written(angles: Floats, order: Order) -> Floats:
    """Canonical angles as the order has them."""
    return _shifted(angles, order, np.pi / 2)


def to_canonical(angles: Floats, order: Order) -> Floats:
    return _shifted(angles, order, -np.pi / 2)


def lock_margin(angles: Floats, order: Order) -> Floats:
    """How far written angles, of either solution and any winding, are from gimbal lock."""
    beyond = angles[1] if order.repeats else angles[1] - np.pi / 2
    margin: Floats = np.abs(beyond - np.pi * np.rint(beyond / np.pi))
    return margin


def least_lock_margins(m: Floats, orders: tuple[Order, ...]) -> Floats:
    """How near (3, 3, tracks, rows) matrices come to lock, as (orders, tracks); NaN if all gaps."""
    # An order locks where its first axis is carried onto its last.
    pairs = [(o.twin if o.intrinsic else o).indices for o in orders]
    alignment = [np.fmax.reduce(np.abs(m[k, i]), axis=-1, initial=np.nan) for i, _, k in pairs]
    margins: Floats = np.arccos(np.minimum(alignment, 1))
    return margins


def _parity(order: Order) -> int:
    first, middle, _ = order.indices
    return 1 if (middle - first) % 3 == 1 else -1


def _shifted(angles: Floats, order: Order, middle_offset: float) -> Floats:
    """May give back `angles` itself."""
    a, b, c = angles
    if order.repeats:
        return np.stack([a, b + middle_offset, c])
    return np.stack([a, b, -c]) if (_parity(order) > 0) == order.intrinsic else angles
