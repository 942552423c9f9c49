"""At which shifts the angular speeds of two evenly sampled recordings rise and fall together."""

from collections.abc import Sequence
from math import radians

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats

# Speed is measured over each of these numbers of samples. Over one, noise may drown slow motion.
_BASELINES = (1, 4, 16, 64, 256)
_PEAKS_TAKEN = 24
# The least overlap that is considered: this part of the shorter recording, and this many samples.
_LEAST_OVERLAP, _FEWEST_SAMPLES = 0.1, 5
# A turn per sample that varies less than this is steady but for rounding.
_STEADY = radians(0.001)


def likely_shifts(a: Sequence[Floats], b: Sequence[Floats]) -> list[tuple[float, int]]:
    """From (4, samples) quaternions of each track: shifts, and how far each may be off.

    At a shift of k, sample n of A shows the moment of sample n + k of B.
    """
    length_a, length_b = a[0].shape[-1], b[0].shape[-1]
    found: list[tuple[float, int]] = []
    for baseline in _BASELINES:
        if min(length_a, length_b) < _FEWEST_SAMPLES * baseline:
            break
        weighted, overlap = np.zeros((2, length_a + length_b - 2 * baseline - 1))
        for quat_a, quat_b in zip(a, b, strict=True):
            pearson, counts = _correlation(_speeds(quat_a, baseline), _speeds(quat_b, baseline))
            weighted += pearson * counts
            overlap += counts
        mean = weighted / np.maximum(overlap, 1)
        doubt = max(2, baseline // 2)
        # Short overlaps correlate by chance, and long ones by repetition, so both have a say.
        for score in (mean, mean * np.sqrt(overlap)):
            for shift in (_highest_peaks(score, doubt) - (length_a - baseline - 1)).tolist():
                if all(abs(shift - other) >= reach for other, reach in found):
                    found.append((shift, doubt))
    return found


def _speeds(quat: Floats, baseline: int) -> Floats:
    """Their square roots, so that a few glitches do not outweigh all the motion."""
    turns = quaternions.distance(quat[:, baseline:], quat[:, :-baseline])
    known = turns[~np.isnan(turns)]
    if not len(known) or np.ptp(known) < _STEADY:
        return np.full(len(turns), np.nan)
    centred: Floats = np.sqrt(turns) - np.sqrt(known).mean()
    return centred


def _correlation(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Pearson's r over the samples that both have, and their number, at every shift.

    Each of its six sums is a convolution, in which a missing sample counts as 0 (Padfield, 2012).
    Both results are 0 where too few samples overlap.
    """
    length = len(x) + len(y) - 1
    size = 1 << length.bit_length()
    has_x, has_y = ~np.isnan(x), ~np.isnan(y)
    x, y = np.nan_to_num(x), np.nan_to_num(y)

    def sums(of_x: Floats, of_y: Floats) -> Floats:
        spectrum = np.fft.rfft(of_x[::-1], size) * np.fft.rfft(of_y, size)
        return np.fft.irfft(spectrum, size)[:length]

    ones_x, ones_y = has_x.astype(float), has_y.astype(float)
    counts = np.rint(sums(ones_x, ones_y))
    n = np.maximum(counts, 1)
    sum_x, sum_y = sums(x, ones_y), sums(ones_x, y)
    covariance = sums(x, y) - sum_x * sum_y / n
    variance_x = sums(x * x, ones_y) - sum_x * sum_x / n
    variance_y = sums(ones_x, y * y) - sum_y * sum_y / n
    is_usable = counts >= max(_FEWEST_SAMPLES, _LEAST_OVERLAP * min(has_x.sum(), has_y.sum()))
    # Where either is steady, its variance is only the rounding of the transform.
    is_usable &= (variance_x > 1e-9 * (x @ x)) & (variance_y > 1e-9 * (y @ y))
    scale = np.sqrt(np.where(is_usable, variance_x * variance_y, 1))
    return np.where(is_usable, covariance / scale, 0), np.where(is_usable, counts, 0)


def _highest_peaks(score: Floats, width: int) -> Floats:
    """The places of the highest positive peaks, none within twice `width` of another."""
    padded = np.pad(score, 1)
    peaks = np.flatnonzero((score > 0) & (score >= padded[:-2]) & (score > padded[2:]))
    taken: list[int] = []
    while len(peaks) and len(taken) < _PEAKS_TAKEN:
        taken.append(int(peaks[np.argmax(score[peaks])]))
        peaks = peaks[np.abs(peaks - taken[-1]) > 2 * width]
    # The top of a parabola through three scores places a peak between samples.
    before, top, after = (padded[np.array(taken, np.int64) + offset] for offset in range(3))
    places: Floats = taken + (before - after) / (2 * (before - 2 * top + after))
    return places
