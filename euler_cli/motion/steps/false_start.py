"""Notice a take that opens with a few wrong poses, as a tracker gives before it has locked on."""

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.groups import earlier_alike
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.continuity.glitches import USUAL_LONGEST
from euler_cli.rotation.continuity.jumps import JUMP_RAD
from euler_cli.rotation.types import Ints

_ROWS = 2 * USUAL_LONGEST + 1
_TIMES_USUAL = 5
# A log may name a new body on every row, and memory must stay flat.
_MOST_KEYS = 1_000


class FalseStarts:
    """Keeps the first tracked poses of each key, which is a track of a group."""

    def __init__(self) -> None:
        self._poses = np.empty((4, _MOST_KEYS, _ROWS))
        self._counts = np.zeros(_MOST_KEYS, np.int64)

    def see(self, batch: Batch, keys: Ints) -> None:
        has_room = (keys < _MOST_KEYS) & (self._counts.take(keys, mode="clip") < _ROWS)
        is_wanted = has_room & ~batch.rotations.gaps()
        if not is_wanted.any():
            return
        owners = keys[is_wanted]
        places = self._counts[owners] + earlier_alike(owners)
        fits = places < _ROWS
        self._poses[:, owners[fits], places[fits]] = batch.rotations.quat()[:, is_wanted][:, fits]
        np.add.at(self._counts, owners[fits], 1)

    def rows_before_jump(self) -> dict[int, int]:
        """For each key that soon jumps away from its first pose for good, the rows before that.

        The usual step is judged by the rows on both sides, so one wrong row is enough.
        """
        found = {}
        for key in np.flatnonzero(self._counts > 2).tolist():
            poses = self._poses[:, key, : self._counts[key]]
            steps = quaternions.distance(poses[:, :-1], poses[:, 1:])
            is_jump = steps > max(JUMP_RAD, _TIMES_USUAL * float(np.median(steps)))
            rows = int(is_jump.argmax()) + 1
            stays_away = (quaternions.distance(poses[:, :1], poses[:, rows:]) > JUMP_RAD).all()
            if is_jump.any() and 2 * rows < len(steps) + 1 and stays_away:
                found[key] = rows
        return found
