"""The lag between two recordings of one motion: B's time less A's, for the same moment.

No fixed turn of world or body changes how fast a body turns, so the lag is where the angular
speeds correlate. Steps and swings repeat, and then several lags correlate well. So the likeliest
few are each tried, by how much of B's motion is left unexplained once A is turned to fit it. The
best is then refined, on the rows themselves, to well below one sample.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import log, radians, sqrt

import numpy as np

from euler_cli.report.compare.correlation import likely_shifts
from euler_cli.report.compare.timeline import Poses, Timeline
from euler_cli.report.compare.turns import TurnFit
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats

# These bound the memory and the time, however long the recordings are.
_MOST_GRID_POINTS = 1 << 18
_MOST_CURVES = 3
_FINALISTS = 12
_POINTS_TO_RANK, _POINTS_TO_TRY, _POINTS_TO_REFINE = 256, 500, 4000
_MOST_ROWS_HELD = 300_000
# Misfits below this are rounding, and none is better than another.
_LEAST_MISFIT = radians(0.001)
# The turns and the lag are seven unknowns, which a few rows would always fit.
_FEWEST_POINTS = 4
# Lags that differ by this part of the overlap are two answers, whatever lies between them.
_FAR_APART = 0.05
_GOLDEN = (sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Curve:
    """One track of one timeline."""

    timeline: Timeline
    track: int

    def at(self, times: Floats) -> Floats:
        return self.timeline.at(times, [self.track])


@dataclass(frozen=True)
class Lag:
    seconds: float
    """Between the timelines' own times."""
    misfit: float
    """The mean angle between B and the turned A, in radians."""
    motion: float
    """The mean angle between B and its mean pose, which is the misfit of any lag at all."""
    rival: float | None
    """Another lag that fits about as well."""


@dataclass(frozen=True)
class _Trial:
    lag: float
    reach: float
    """How far around its guess the lag was sought."""
    misfit: float
    """The mean angle between B and the turned A."""
    motion: float
    """The mean angle between B and its mean pose, which is the misfit of any lag at all."""
    overlap: float

    @property
    def merit(self) -> float:
        """A close fit counts for more, the longer the stretch over which it holds."""
        return sqrt(self.overlap) * log(max(self.motion, self.misfit) / self.misfit)


def find_lag(pairs: Sequence[tuple[Curve, Curve]]) -> Lag | None:
    """None if the speed never changes, or too few rows are tracked to tell."""
    pairs = sorted(pairs, key=lambda pair: -min(map(_activity, pair)))[:_MOST_CURVES]
    sides = [[pair[side] for pair in pairs] for side in (0, 1)]
    spans = [_span(curves) for curves in sides]
    step = max(
        *(curve.timeline.step for pair in pairs for curve in pair),
        *((end - start) / _MOST_GRID_POINTS for start, end in spans),
    )
    if not step:
        return None
    grids_a, grids_b = (
        [_on_grid(curve, *span, step) for curve in curves]
        for curves, span in zip(sides, spans, strict=True)
    )
    shifts = likely_shifts(
        [grid.quat[:, 0] for grid in grids_a], [grid.quat[:, 0] for grid in grids_b]
    )
    grids = list(zip(grids_a, grids_b, strict=True))
    offset = spans[1][0] - spans[0][0]
    guesses = [(offset + shift * step, doubt * step) for shift, doubt in shifts]
    glanced = _ranked(_try(grids, guess, reach, reach * 2) for guess, reach in guesses)
    trials = _ranked(_try(grids, each.lag, each.reach, step / 50) for each in glanced[:_FINALISTS])
    if not trials:
        return None
    best = trials[0]
    rival = next((trial.lag for trial in trials if _is_rival(grids, best, trial)), None)
    return Lag(_refined(pairs, best.lag, best.reach), best.misfit, best.motion, rival)


def _ranked(trials: Iterable[_Trial | None]) -> list[_Trial]:
    return sorted(filter(None, trials), key=lambda trial: -trial.merit)


def _activity(curve: Curve) -> float:
    timeline = curve.timeline
    quat = curve.at(np.linspace(timeline.start, timeline.end, _POINTS_TO_RANK))
    return float(np.nansum(quaternions.distance(quat[..., 1:], quat[..., :-1])))


def _span(curves: list[Curve]) -> tuple[float, float]:
    timelines = [curve.timeline for curve in curves]
    return min(each.start for each in timelines), max(each.end for each in timelines)


def _on_grid(curve: Curve, start: float, end: float, step: float) -> Poses:
    times = start + step * np.arange(int((end - start) / step + 1.001))
    return Poses(times, curve.at(times), step)


def _try(
    grids: list[tuple[Poses, Poses]], guess: float, reach: float, tolerance: float
) -> _Trial | None:
    """The best lag within `reach` of the guess; None if too few rows overlap."""
    samples = [(a, _sample(a, b, guess)) for a, b in grids]
    samples = [(a, b) for a, b in samples if len(b.times) >= _FEWEST_POINTS]
    if not samples:
        return None
    lag, misfit = _least(lambda lag: _misfit(samples, lag), guess, reach, tolerance)
    motion = float(np.mean([_motion(b.quat[:, 0]) for _, b in samples]))
    overlap = sum(b.step * len(b.times) for _, b in samples)
    return _Trial(lag, reach, max(misfit, _resolution(samples[0][0])), motion, overlap)


def _resolution(grid: Poses) -> float:
    """The misfit that interpolating on this grid leaves by itself. Less than that is luck."""
    rows = np.linspace(1, len(grid.times) - 2, _POINTS_TO_RANK).astype(np.int64)
    before, middle, after = (grid.quat[:, 0, rows + offset] for offset in (-1, 0, 1))
    bend = quaternions.distance(quaternions.slerp(before, after, np.full(len(rows), 0.5)), middle)
    # The error over one step is a quarter of that over two, and the search has its own.
    errors = bend / 4 + quaternions.distance(before, middle) / 100
    return max(float(np.nan_to_num(errors).mean()), _LEAST_MISFIT)


def _sample(a: Poses, b: Poses, lag: float) -> Poses:
    """An even sample of the rows of a grid of B at which both are tracked."""
    shift = round((b.times[0] - lag - a.times[0]) / b.step)
    rows = np.arange(max(-shift, 0), min(len(b.times), len(a.times) - shift))
    rows = rows[~np.isnan(b.quat[0, 0, rows] + a.quat[0, 0, rows + shift])]
    stride = len(rows) // _POINTS_TO_TRY + 1
    return Poses(b.times[rows[::stride]], b.quat[..., rows[::stride]], stride * b.step)


def _is_rival(grids: list[tuple[Poses, Poses]], best: _Trial, other: _Trial) -> bool:
    """Whether it is a second good answer, rather than a poor one or the first found again."""
    apart, step = abs(other.lag - best.lag), grids[0][0].step
    if other.misfit > 1.2 * best.misfit or other.overlap < best.overlap / 2 or apart < 4 * step:
        return False
    if apart > _FAR_APART * best.overlap / len(grids):
        return True
    between = _try(grids, best.lag + _GOLDEN * (other.lag - best.lag), 0, 0)
    return between is None or between.misfit > 1.5 * other.misfit


def _refined(pairs: Sequence[tuple[Curve, Curve]], guess: float, reach: float) -> float:
    """Search on the rows themselves, which the grid may have thinned.

    Interpolating halfway between two rows averages their noise, so noisy rows of B would seem to
    fit best half a sample off. Times that fall anywhere between B's rows have no such bias. But if
    B was computed from A, then B's own rows fit far better, and give the lag exactly.
    """
    tolerance = reach * 1e-6
    on_rows, anywhere = [], []
    for a, b in pairs:
        start = max(a.timeline.start + guess, b.timeline.start)
        end = min(a.timeline.end + guess, b.timeline.end)
        rows_per_point = 2 + 2 * (reach + b.timeline.step) / (a.timeline.step or reach)
        count = int(np.clip(_MOST_ROWS_HELD / rows_per_point, _FEWEST_POINTS, _POINTS_TO_REFINE))
        # Multiples of the golden ratio spread evenly, and keep step with no frame rate.
        times = start + (end - start) * np.sort(np.arange(count) * _GOLDEN % 1)
        if end > start:
            rows_of_b = b.timeline.near(times, 0, b.track)
            rows_of_a = a.timeline.near(times - guess, reach + b.timeline.step, a.track)
            on_rows.append((rows_of_a, rows_of_b))
            anywhere.append((rows_of_a, Poses(times, rows_of_b.at(times), rows_of_b.step)))
    exact, exact_misfit = _least(lambda lag: _misfit(on_rows, lag), guess, reach, tolerance)
    unbiased, misfit = _least(lambda lag: _misfit(anywhere, lag), guess, reach, tolerance)
    return exact if exact_misfit < misfit / 2 else unbiased


def _misfit(samples: list[tuple[Poses, Poses]], lag: float) -> float:
    """The mean angle between the rows of B and the turned A; a mean, as glitches sway it less."""
    angles = []
    for a, b in samples:
        r, s = a.at(b.times - lag)[:, 0], b.quat[:, 0]
        fit = TurnFit()
        fit.add(r, s)
        if fit.rows < _FEWEST_POINTS:
            continue
        # If B is the inverse of A, the comparison can say so only once it has the right lag.
        inverse_fit = fit.of_inverse()
        turns, inverse_turns = fit.rough_turns(), inverse_fit.rough_turns()
        if inverse_fit.misfit(inverse_turns) < fit.misfit(turns) / 2:
            r, turns = quaternions.inverse(r), inverse_turns
        angles.append(np.nanmean(quaternions.distance(turns.applied(r), s)))
    return float(np.mean(angles)) if angles else np.pi


def _motion(quat: Floats) -> float:
    mean, _ = quaternions.mean_of((quat @ quat.T)[None])
    return float(quaternions.distance(quat, mean).mean())


def _least(
    cost: Callable[[float], float], middle: float, reach: float, tolerance: float
) -> tuple[float, float]:
    """Where the cost is least within `reach` of the middle, and that cost, by golden section."""
    at_middle = cost(middle)
    if tolerance >= 2 * reach:
        return middle, at_middle
    outer, far = middle - reach, middle + reach
    inner = outer + _GOLDEN * (far - outer)
    least = cost(inner)
    while abs(far - outer) > tolerance:
        # The probe lies between `outer` and `inner`, which is the longer part of the bracket.
        probe = far + _GOLDEN * (outer - far)
        if (probed := cost(probe)) < least:
            far, inner, least = inner, probe, probed
        else:
            outer, far = far, probe
    # Exact copies lag by whole rows, and the guess is then better than any search.
    return (middle, at_middle) if at_middle <= least else (inner, least)
