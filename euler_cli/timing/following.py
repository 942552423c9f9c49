"""Follow a clock from row to row: past midnight or a counter's wrap, and over lost packets."""

import numpy as np

from euler_cli.rotation.continuity.chains import Carry, Chains, running_sum
from euler_cli.rotation.types import Floats, Ints
from euler_cli.timing.clock import Clock
from euler_cli.timing.reading import DAY_S

# Packet counters have 8, 16 or 32 bits.
_COUNTER_RANGES = np.array([2.0**8, 2.0**16, 2.0**32, np.inf])
# A counter that goes back has wrapped if that loses under this share of its range.
_MOST_LOST = 1 / 8
# A step forwards of this share of a period is a row that came late, from before the wrap.
_NEARLY_ALL = 0.99


class ClockFollower:
    """Sees the batches of one stream in order, and follows each group by itself."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._period_s = float((clock.wraps_at or 0) * clock.unit_s)
        if clock.starts_again_at_midnight:
            self._period_s = DAY_S
        self._first_times, self._last_times, self._totals = Carry(1), Carry(1), Carry(1)

    def follow(self, times: Floats, groups: Ints | None) -> None:
        """Correct these times, which `Clock.read` gave, in place."""
        if not (self._period_s or self._clock.counts_ticks):
            return
        chains = Chains(np.isnan(times)[None], groups)
        if not chains:
            return
        raw = chains.gather(times[None, None])
        steps = np.nan_to_num(chains.steps(raw, self._last_times.recall(chains.keys))[0])
        self._last_times.store(chains.keys, raw[:, chains.ends])
        if self._clock.counts_ticks and self._clock.rate:
            ticks = self._summed(self._ticks(raw[0], steps, self._clock.rate), chains)
            followed = self._starts(raw, chains) + ticks / self._clock.rate
        else:
            followed = raw[0] + self._period_s * self._summed(self._wraps(steps), chains)
        times[:] = chains.scatter(followed[None])[0, 0]

    def _wraps(self, steps: Floats) -> Floats:
        """1 where the clock starts again, and -1 for a row from before that."""
        is_wrap, is_late = steps < -self._period_s / 2, steps > _NEARLY_ALL * self._period_s
        return is_wrap - is_late.astype(np.float64)

    def _ticks(self, times: Floats, steps: Floats, rate: float) -> Floats:
        """How many frames each step spans. Counting them undoes the rounding of the stamps."""
        if self._period_s:
            return np.rint((steps + self._period_s * self._wraps(steps)) * rate)
        ticks: Floats = np.rint(steps * rate)
        counts_before = np.rint(times * rate) - ticks + self._clock.origin
        ranges = _COUNTER_RANGES[np.searchsorted(_COUNTER_RANGES[:-1], counts_before, "right")]
        # A counter that goes back without wrapping was reset, and tells nothing of that step.
        across = np.where(ticks + ranges < _MOST_LOST * ranges, ticks + ranges, 1)
        return np.where(ticks < 0, across, ticks)

    def _summed(self, increments: Floats, chains: Chains) -> Floats:
        before = np.nan_to_num(self._totals.recall(chains.keys)[0])
        totals = running_sum(increments, chains.starts, before)
        self._totals.store(chains.keys, totals[None, chains.ends])
        return totals

    def _starts(self, raw: Floats, chains: Chains) -> Floats:
        """For each sample, the first time of its group."""
        if self._clock.counts_each_group_from_0:
            return np.zeros(raw.shape[1])
        known = self._first_times.recall(chains.keys)
        firsts = np.where(np.isnan(known), raw[:, chains.starts], known)
        self._first_times.store(chains.keys, firsts)
        return np.repeat(firsts[0], chains.lengths)
