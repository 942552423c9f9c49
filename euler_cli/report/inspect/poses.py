"""What the poses of some rows show: how near each order comes to lock, and how they start."""

from collections.abc import Sequence

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.angles.canonical import least_lock_margins
from euler_cli.rotation.axes import axis_name
from euler_cli.rotation.orders import ORDERS, THREE_AXIS_ORDERS, Order
from euler_cli.rotation.types import Floats

# An intrinsic order locks where its twin does.
_EXTRINSIC = tuple(order for order in ORDERS if not order.intrinsic)


def lock_margins(batch: Batch) -> Floats:
    """What `PoseFigures.add` needs of a batch. Any thread may work it out."""
    return least_lock_margins(batch.rotations.matrix(), _EXTRINSIC)


class PoseFigures:
    """Sees the batches of a recording, or of one of its groups, in order."""

    def __init__(self, tracks: int) -> None:
        self.rows = 0
        self.first = np.full((4, tracks), np.nan)
        """The first pose of each track, as a quaternion."""
        self._margins = np.full((len(_EXTRINSIC), tracks), np.nan)

    def add(self, batch: Batch, margins: Floats) -> None:
        self.rows += batch.rows
        self._margins = np.fmin(self._margins, margins)
        if np.isnan(self.first).any():
            quat = batch.rotations.quat()
            first_rows = np.argmin(np.isnan(quat[0]), axis=1)
            firsts = quat[:, np.arange(quat.shape[1]), first_rows]
            self.first = np.where(np.isnan(self.first), firsts, self.first)

    def margin_deg(self, order: Order, tracks: Sequence[int] | None = None) -> float:
        """The nearest that these tracks, or all, come to lock; NaN if they have no pose."""
        margins = self._margins[_EXTRINSIC.index(order.twin if order.intrinsic else order)]
        nearest = np.fmin.reduce(margins if tracks is None else margins[list(tracks)])
        return round(float(np.degrees(nearest)), 3)

    def ranking(self, tracks: Sequence[int] | None = None) -> list[tuple[Order, float]]:
        """The three-axis orders with their margins, the farthest from lock first."""
        margins = [(order, self.margin_deg(order, tracks)) for order in THREE_AXIS_ORDERS]
        return [] if np.isnan(margins[0][1]) else sorted(margins, key=lambda pair: -pair[1])

    def upright_axis(self, track: int, up: int) -> tuple[str, float] | None:
        """The body's axis that is nearest to pointing up at the start, and how many degrees off.

        `up` is the world's axis, from 1 for x, and negative if it points down.
        """
        matrix = quaternions.to_matrix(self.first[:, [track]]).reshape(3, 3)
        if np.isnan(matrix).any():
            return None
        # A row of the matrix says how far each of the body's axes reaches along one of the world's.
        heights = np.sign(up) * matrix[abs(up) - 1]
        axis = int(np.abs(heights).argmax())
        off_deg = float(np.degrees(np.arccos(min(abs(heights[axis]), 1))))
        return axis_name(int(np.sign(heights[axis])) * (axis + 1)), round(off_deg, 1)
