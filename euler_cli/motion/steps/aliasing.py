"""Measure the motion that is too fast for a lower frame rate, and would pass for slow motion."""

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.notes import Note, warning
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats
from euler_cli.timing.intervals import usual_interval

# Above the noise of an optical system or a good inertial sensor.
_MOST_RMS_DEG = 0.25
# Each stretch spans this many new rows, which tells frequencies apart finely enough.
_NEW_ROWS_PER_STRETCH = 32
_FEWEST_ROWS, _MOST_ROWS = 16, 16_384
_MOST_GROUPS = 32


class Aliasing:
    """Looks at the spectrum of each stretch of rows, and keeps the worst."""

    def __init__(self, new_rate: float) -> None:
        self._new_rate = new_rate
        self._unjudged: dict[int, Floats] = {}
        """For each group, its last quaternions and times, as (5, tracks, rows)."""
        self._worst_deg = 0.0
        self._spins_too_fast = False

    def see(self, batch: Batch) -> None:
        assert batch.times is not None
        quat = batch.rotations.quat()
        values = np.concatenate([quat, np.broadcast_to(batch.times, (1, *quat.shape[1:]))])
        for group, rows in batch.rows_by_group():
            if group in self._unjudged:
                joined = np.concatenate([self._unjudged[group], values[..., rows]], axis=-1)
                self._unjudged[group] = self._judge_whole_stretches(joined)
            elif len(self._unjudged) < _MOST_GROUPS:
                self._unjudged[group] = self._judge_whole_stretches(values[..., rows])

    def notes(self) -> list[Note]:
        for rest in self._unjudged.values():
            if rest.shape[-1] >= _FEWEST_ROWS:
                self._judge(rest[..., None, :])
        rate = self._new_rate
        if self._spins_too_fast:
            return [
                warning(
                    f"At {rate:g} rows a second, the body makes over half a turn between rows, "
                    "which will alias as a slower turn. Give --resample a higher rate."
                )
            ]
        if self._worst_deg <= _MOST_RMS_DEG:
            return []
        return [
            warning(
                f"Up to {self._worst_deg:.1f}° RMS of the motion is faster than the "
                f"{rate / 2:g} Hz that {rate:g} rows a second can hold, and will alias as slower "
                f"motion. Add --lowpass {0.4 * rate:.3g} to remove it first."
            )
        ]

    def _judge_whole_stretches(self, values: Floats) -> Floats:
        """Gives the rows left over."""
        if values.shape[-1] < _FEWEST_ROWS:
            return values
        step = _usual_step(values[4, 0, :_FEWEST_ROWS])
        size = int(
            np.clip(_NEW_ROWS_PER_STRETCH / (step * self._new_rate), _FEWEST_ROWS, _MOST_ROWS)
        )
        whole = values.shape[-1] // size * size
        if whole:
            self._judge(values[..., :whole].reshape(*values.shape[:2], -1, size))
        return values[..., whole:].copy()

    def _judge(self, stretches: Floats) -> None:
        """Takes (5, tracks, stretches, rows).

        The spectrum is that of the small turns from row to row, which have no seam as angles do.
        Its power above half the new rate, summed, is the mean square of the motion that aliases.
        """
        quat, step = stretches[:4], _usual_step(stretches[4, 0])
        new_rows_per_old = step * self._new_rate
        if new_rows_per_old > 0.99:
            return
        turn = quaternions.multiply(quaternions.inverse(quat[..., :-1]), quat[..., 1:])
        turns = quaternions.to_rotvec(quaternions.positive(turn))
        # The steps are differences of the angle, which scales each frequency f by 2·sin(πf·step).
        count = turns.shape[-1]
        taper = np.hanning(count + 2)[1:-1]
        steady = turns.mean(axis=-1, keepdims=True)
        spectrum = np.fft.rfft((turns - steady) * taper)
        cycles_per_row = np.fft.rfftfreq(count)
        is_fast = cycles_per_row > new_rows_per_old / 2
        angles = np.abs(spectrum[..., is_fast]) / (2 * np.sin(np.pi * cycles_per_row[is_fast]))
        mean_squares = 2 * (angles**2).sum(axis=(0, -1)) / (count * (taper**2).sum())
        # A steady spin of over half a turn for each new row looks like a slower one, too.
        spins = quaternions.length(steady) / new_rows_per_old
        worst = np.fmax.reduce(np.sqrt(mean_squares), axis=None, initial=0)
        self._worst_deg = max(self._worst_deg, np.degrees(worst))
        self._spins_too_fast |= bool((spins > np.pi).any())


def _usual_step(times: Floats) -> float:
    return usual_interval(np.diff(times)) or np.inf
