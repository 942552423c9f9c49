"""Check that smoothing loses no whole turn which the file's own angles hold."""

from collections.abc import Sequence

import numpy as np

from euler_cli.checks.as_read import AsRead
from euler_cli.notes import Note, warning
from euler_cli.rotation.continuity.chains import Carry, Chains
from euler_cli.rotation.types import Floats
from euler_cli.tracks.track import Track

# Angles within these bounds may be wrapped, so their steps say nothing of whole turns.
_LOWEST_WRAPPED_DEG, _HIGHEST_WRAPPED_DEG = -181, 361
# A step this near to half a turn is a flip, and one this near to a whole turn is a wrap.
_NEAR_DEG = 45


class TurnCheck:
    """Looks for a wound angle that moves by over half a turn in one row, as keys by hand may.

    Only the poses are smoothed, and between two poses the shorter way is taken.
    """

    def __init__(self, tracks: Sequence[Track]) -> None:
        self._tracks = {n: track for n, track in enumerate(tracks) if track.kind == "euler"}
        self._last_angles = Carry(3)
        self.notes: list[Note] = []

    def see(self, as_read: AsRead) -> None:
        if self.notes:
            return
        cells, tracks = as_read.cells, self._tracks.values()
        angles = np.array([[cells.values(track.refs[n]) for track in tracks] for n in range(3)])
        if any(track.units != "deg" for track in tracks):
            angles *= np.array([[1 if track.units == "deg" else 180 / np.pi] for track in tracks])
        chains = Chains(as_read.decoded.rotations.gaps()[list(self._tracks)], as_read.groups)
        if not chains:
            return
        now, carried = chains.gather(angles), self._last_angles.recall(chains.keys)
        self._last_angles.store(chains.keys, now[:, chains.ends])
        if not (_has_wound(now) or _has_wound(carried)):
            return
        sizes = np.abs(chains.steps(now, carried))
        is_large = (sizes > 180 + _NEAR_DEG) & (np.abs(sizes - 360) > _NEAR_DEG)
        if not is_large.any():
            return
        before = chains.before(now, carried)
        is_wound = np.fmin(now, before) < _LOWEST_WRAPPED_DEG
        is_wound |= np.fmax(now, before) > _HIGHEST_WRAPPED_DEG
        samples = np.flatnonzero((is_large & is_wound).any(axis=0))
        if len(samples):
            first = samples[np.argmin(chains.rows_of(samples))]
            place = cells.place(int(chains.rows_of(np.array([first]))[0]))
            self.notes.append(
                warning(
                    f"At {place} an angle of the file moves by {sizes[:, first].max():.0f}° in one "
                    "row. --smooth takes the shortest way between poses, so whole turns are lost "
                    "there. Export more rows, or leave out --smooth if only the poses matter."
                )
            )


def _has_wound(angles_deg: Floats) -> bool:
    lowest, highest = np.fmin.reduce(angles_deg, axis=None), np.fmax.reduce(angles_deg, axis=None)
    return bool(lowest < _LOWEST_WRAPPED_DEG or highest > _HIGHEST_WRAPPED_DEG)
