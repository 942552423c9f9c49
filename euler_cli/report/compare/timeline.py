"""The poses of one body or group, kept so that they can be looked up at any time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from euler_cli.report.compare.scratch import Scratch, Stored
from euler_cli.rotation import quaternions
from euler_cli.rotation.types import Bools, Floats, Ints

# Rows this many usual steps and this many seconds apart have a dropout between them.
_DROPOUT_STEPS, _DROPOUT_S = 10, 0.1
# A time within this part of a step from a row is that row's time, but for rounding.
_ROUNDING_STEPS = 1e-3


@dataclass(frozen=True)
class Poses:
    """Rows with rising times. Two or more are needed to interpolate."""

    times: Floats
    quat: Floats
    """(4, tracks, rows); NaN at gaps."""
    step: float
    """The usual time from one row to the next."""

    def at(self, times: Floats) -> Floats:
        """The poses at these times, by slerp; NaN outside, in a dropout, and next to a gap."""
        last = len(self.times) - 1
        after = np.searchsorted(self.times, times).clip(min(1, last), last)
        before = np.maximum(after - 1, 0)
        since, until = times - self.times[before], self.times[after] - times
        span = since + until
        is_between = (since >= 0) & (until >= 0) & (span > 0)
        is_between &= span <= max(_DROPOUT_STEPS * self.step, _DROPOUT_S)
        fractions = np.divide(since, span, out=np.full(len(times), np.nan), where=is_between)
        found = quaternions.slerp(self.quat[..., before], self.quat[..., after], fractions)
        # A row stands for its own time, whatever its neighbours are.
        nearest = np.where(np.abs(since) < np.abs(until), before, after)
        is_on_row = np.abs(times - self.times[nearest]) <= _ROUNDING_STEPS * self.step
        return np.where(is_on_row & np.isnan(found), self.quat[..., nearest], found)


@dataclass(frozen=True, slots=True)
class _Stretch:
    """Some rows as they are stored. Each but the first starts with the last of the one before."""

    start: float
    rows_and_times: Stored
    quat: Stored
    """(tracks, 4, rows), so that one track can be read without the others."""


class Timeline:
    """Takes rows in the order of their times, and holds few of them in memory."""

    def __init__(self, scratch: Scratch) -> None:
        self.rows = 0
        self.start, self.end = np.inf, -np.inf
        self._scratch = scratch
        self._stretches: list[_Stretch] = []
        self._last: tuple[Ints, Floats, Floats] | None = None
        self._usual_steps: list[float] = []

    def add(self, numbers: Ints, times: Floats, quat: Floats) -> None:
        """`numbers` are the rows' own in the file."""
        self.rows += len(times)
        self.start, self.end = min(self.start, float(times[0])), float(times[-1])
        if self._last:
            numbers = np.concatenate([self._last[0], numbers])
            times = np.concatenate([self._last[1], times])
            quat = np.concatenate([self._last[2], quat], axis=-1)
        self._last = numbers[-1:].copy(), times[-1:].copy(), quat[..., -1:].copy()
        if len(times) > 1:
            self._usual_steps.append(float(np.median(np.diff(times))))
        put = self._scratch.put
        self._stretches.append(
            _Stretch(float(times[0]), put(np.stack([numbers, times])), put(quat.swapaxes(0, 1)))
        )

    @cached_property
    def step(self) -> float:
        """The usual time from one row to the next, once all have been added."""
        return float(np.median(self._usual_steps)) if self._usual_steps else 0.0

    def spans(self, times: Floats) -> Bools:
        """Which of these times lie from its first row to its last."""
        rounding = _ROUNDING_STEPS * self.step
        return (times >= self.start - rounding) & (times <= self.end + rounding)

    def stretches(self, tracks: Sequence[int]) -> Iterator[tuple[Ints, Poses]]:
        """Every row once, in order: the rows' numbers in the file, and their poses."""
        for index, stretch in enumerate(self._stretches):
            numbers, poses = self._load(stretch, tracks)
            new = slice(1 if index else 0, None)
            yield numbers[new], Poses(poses.times[new], poses.quat[..., new], self.step)

    def at(self, times: Floats, tracks: Sequence[int]) -> Floats:
        """As `Poses.at`, for rising times."""
        found = np.full((4, len(tracks), len(times)), np.nan)
        borders = np.searchsorted(times, [stretch.start for stretch in self._stretches[1:]])
        firsts, stops = np.append(0, borders), np.append(borders, len(times))
        for index in np.flatnonzero(stops > firsts):
            _, poses = self._load(self._stretches[index], tracks)
            served = slice(firsts[index], stops[index])
            found[..., served] = poses.at(times[served])
        return found

    def near(self, times: Floats, reach: float, track: int) -> Poses:
        """Just the rows that interpolating within `reach` of these rising times can need."""
        kept_times, kept_quat = [], []
        for stretch in self._stretches:
            _, poses = self._load(stretch, [track])
            # A row serves the times from the row before it to the row after it.
            padded = np.pad(poses.times, 1, "edge")
            first = np.searchsorted(times, padded[:-2] - reach)
            is_needed = first < np.searchsorted(times, padded[2:] + reach, "right")
            kept_times.append(poses.times[is_needed])
            kept_quat.append(poses.quat[..., is_needed])
        once, where = np.unique(np.concatenate(kept_times), return_index=True)
        return Poses(once, np.concatenate(kept_quat, axis=-1)[..., where], self.step)

    def _load(self, stretch: _Stretch, tracks: Sequence[int]) -> tuple[Ints, Poses]:
        numbers, times = self._scratch.get(stretch.rows_and_times)
        quat = np.stack([self._scratch.get(stretch.quat.part(n)) for n in tracks], axis=1)
        return numbers.astype(np.int64), Poses(times, quat, self.step)
