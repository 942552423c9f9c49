"""The one frame time of a BVH, measured from the times of its rows."""

from collections.abc import Iterator

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.rotation.types import Floats
from euler_cli.streams.temporary import TemporaryStore

# Times are mostly rounded to microseconds, or are single floats.
_ROUNDING_S = 1e-6
_SINGLE_PRECISION = 2e-7
# How far a row may be moved to its frame. One dropped row moves another by half a frame or more.
_MOST_SHIFT_FRAMES = 1 / 3
_MOST_SHIFT_S = 0.01


class FrameTimes:
    """Takes the times in order. It must be closed."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._store = TemporaryStore("the times")
        self._count = 0
        self._first_s = self._last_s = 0.0

    def add(self, times_s: Floats) -> None:
        self._store.append(times_s.tobytes())
        if not self._count:
            self._first_s = float(times_s[0])
        self._count += len(times_s)
        self._last_s = float(times_s[-1])

    def rate_hz(self, likely_hz: float | None) -> float | None:
        """The likely rate or a whole one where that fits, else the mean. Refuses uneven rows."""
        if self._count < 2:
            return likely_hz
        steps, span_s = self._count - 1, self._last_s - self._first_s
        allowed_s = min(_MOST_SHIFT_FRAMES * span_s / steps, _MOST_SHIFT_S)
        if not all(shift_s < allowed_s for shift_s in self._worst_shifts_s(span_s / steps)):
            raise EulerError(
                f"{self._file}: its rows are not evenly spaced in time, as a BVH's frames are.",
                "Give --resample HZ to interpolate even frames, or --rate HZ if the rows are even "
                "and only their times are off.",
            )
        measured_hz = steps / span_s
        slack_s = _ROUNDING_S + _SINGLE_PRECISION * span_s
        fitting = (
            rate_hz
            for rate_hz in (likely_hz, round(measured_hz))
            if rate_hz and abs(steps / rate_hz - span_s) <= slack_s
        )
        return next(fitting, measured_hz)

    def close(self) -> None:
        self._store.close()

    def _worst_shifts_s(self, frame_s: float) -> Iterator[float]:
        """For each part of the rows, how far one lies from its frame; NaN if one has no time."""
        start = 0
        for piece in self._store.pieces():
            times_s = np.frombuffer(piece)
            even_s = self._first_s + (start + np.arange(len(times_s))) * frame_s
            yield float(np.abs(times_s - even_s).max())
            start += len(times_s)
