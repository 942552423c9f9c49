"""Running figures for each track: gaps, drift, flips, jumps, and nearness to lock."""

import numpy as np

from euler_cli.motion.batch import AsRead, Batch
from euler_cli.rotation import quaternions
from euler_cli.rotation.canonical import least_lock_margins
from euler_cli.rotation.chains import Carry, Chains
from euler_cli.rotation.orders import THREE_AXIS_ORDERS
from euler_cli.rotation.types import Floats

# No limb or vehicle turns this far in one row at a usual rate; a swapped marker does.
REAL_JUMP_DEG = 30


class Health:
    """Of the tracks as read, but for `margins` and `first`, which are of the tracks as written."""

    def __init__(self, read: int, written: int) -> None:
        self.rows = 0
        self.gaps, self.invalid, self.flips, self.jumps = np.zeros((4, read), np.int64)
        self.drift, self.largest_step = np.zeros((2, read))
        self.largest_step_row = np.zeros(read, np.int64)
        self.margins = np.full((len(THREE_AXIS_ORDERS), written), np.nan)
        self.first = np.full((4, written), np.nan)
        self._carry = Carry(5)

    def see(self, as_read: AsRead) -> None:
        decoded = as_read.decoded
        missing = decoded.rotations.gaps()
        self.invalid += decoded.invalid.sum(axis=1)
        self.gaps += (missing & ~decoded.invalid).sum(axis=1)
        measured = np.isfinite(decoded.drift) & (decoded.invalid | ~missing)
        self.drift = np.maximum(self.drift, np.where(measured, decoded.drift, 0).max(axis=1))
        self._add_steps(as_read, Chains(missing, as_read.groups))
        self.rows += as_read.cells.rows

    def add(self, batch: Batch, margins: Floats) -> None:
        self.margins = np.fmin(self.margins, margins)
        if np.isnan(self.first).any():
            q = batch.rotations.quat()
            firsts = q[:, np.arange(q.shape[1]), np.argmin(np.isnan(q[0]), axis=1)]
            self.first = np.where(np.isnan(self.first), firsts, self.first)

    def _add_steps(self, as_read: AsRead, chains: Chains) -> None:
        q = as_read.decoded.rotations.quat()
        rows = np.broadcast_to(self.rows + np.arange(as_read.cells.rows), q.shape[1:])
        cells = chains.gather(np.concatenate([q, rows[None]]))
        before = chains.before(cells, self._carry.recall(chains.slots))
        self._carry.store(chains.slots, cells[:, chains.ends])
        # The body may have turned while it was hidden, so a gap earns it more room.
        elapsed = cells[4] - before[4] if as_read.groups is None else np.ones(cells.shape[1])
        turns = np.degrees(quaternions.distance(cells[:4], before[:4]))
        found = np.array([quaternions.dot(cells[:4], before[:4]), turns / elapsed])
        agreement, steps = np.nan_to_num(chains.scatter(found))
        self.flips += ((agreement < 0) & (steps <= REAL_JUMP_DEG)).sum(axis=1)
        self.jumps += (steps > REAL_JUMP_DEG).sum(axis=1)
        largest = steps.max(axis=1)
        larger = largest > self.largest_step
        self.largest_step[larger] = largest[larger]
        self.largest_step_row[larger] = self.rows + 1 + steps.argmax(axis=1)[larger]


def lock_margins(batch: Batch) -> Floats:
    return least_lock_margins(batch.rotations.matrix(), THREE_AXIS_ORDERS)
