"""Sort raw numbers into rotations, gaps and invalid values. Repair only on request."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.quaternions import dot, length
from euler_cli.rotation.types import Bools, Floats

# Two-decimal data drifts by up to 0.02, and must pass.
MAX_DRIFT = 0.03
# A matrix this flat, relative to its row lengths, has no nearest rotation worth the name.
_FLAT = 1e-9
# Trackers mark a lost body by writing one impossible number in every component: a huge one,
# a row of nines, or the end of an integer's range.
_HUGE_MARKER = 1e15
_NINES = [10.0**digits - last for digits in range(3, 10) for last in (1, 0.1, 0.01, 0.001)]
_MARKERS = np.array([*_NINES, 2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1])
LEAST_MARKER = 999


class Fault(IntEnum):
    NONE = 0
    INFINITE = 1
    LENGTH = 2
    MIRROR = 3
    SKEWED = 4
    FLAT = 5
    MARKER = 6
    """The producer's own sign for a missing value. It counts as a gap, and is no error."""
    NO_AXIS = 7
    """An angle other than zero, about an axis of three zeros."""


class Checked(NamedTuple):
    values: Floats
    """NaN at gaps and faults."""
    faults: NDArray[np.int8]
    drift: Floats
    """How far each was from unit length or from orthonormal."""


def check_quaternions(raw: Floats, normalize: bool) -> Checked:
    """For quaternions shaped (4, ...). `normalize` accepts any length."""
    with np.errstate(all="ignore"):
        lengths = length(raw)
        values = quaternions.normalized(_tamed(raw)) if normalize else raw * (1 / lengths)
        drift = np.abs(np.subtract(lengths, 1, out=lengths), out=lengths)
    suspect = np.isnan(values[0]) | markers(raw) if normalize else ~(drift <= MAX_DRIFT)
    return _sorted_out(raw, values, drift, suspect, Fault.LENGTH)


def check_vector_parts(raw: Floats) -> Checked:
    """For quaternions given as x, y and z alone, whose w is the root that is not negative."""
    with np.errstate(all="ignore"):
        w = np.sqrt(np.maximum(1 - dot(raw, raw), 0))
    # A marker is known by filling every component.
    w = np.where(markers(raw), raw[0], w)
    return check_quaternions(np.concatenate([w[None], raw]), normalize=False)


def check_matrices(raw: Floats, normalize: bool) -> Checked:
    """For matrices shaped (3, 3, ...). `normalize` replaces each by its nearest rotation."""
    entries = raw.reshape(9, *raw.shape[2:])
    with np.errstate(all="ignore"):
        drift = matrix_drift(raw)
        m = _tamed(entries).reshape(raw.shape) if normalize else raw.copy()
        volume = dot(m[0], _cross(m[1], m[2])) / (length(m[0]) * length(m[1]) * length(m[2]))
    suspect = ~(volume > _FLAT) if normalize else ~((volume > 0) & (drift <= MAX_DRIFT))
    if normalize:
        m[:, :, ~suspect] = _nearest_rotations(m[:, :, ~suspect])
    kinds = np.select(
        [volume[suspect] < -_FLAT, volume[suspect] > _FLAT],
        [Fault.MIRROR, Fault.SKEWED],
        Fault.FLAT,
    )
    return _sorted_out(entries, m, drift, suspect, kinds)


def check_angles(raw: Floats) -> Checked:
    """For Euler angles and rotation vectors, where three zeros are a pose and no gap."""
    with np.errstate(over="ignore"):
        suspect = ~np.isfinite(dot(raw, raw)) | markers(raw)
    return _sorted_out(raw, raw.copy(), np.zeros(suspect.shape), suspect, Fault.INFINITE)


def check_axis_angles(raw: Floats) -> Checked:
    """For (4, ...) x, y, z and an angle. An axis of any length comes back with length 1.

    Four zeros are the identity and no gap, as a turn by nothing needs no axis.
    """
    axis, angle = raw[:3], raw[3]
    values = raw.copy()
    with np.errstate(all="ignore"):
        values[:3] = np.where(raw.any(axis=0), quaternions.normalized(_tamed(axis)), 0)
        is_too_large = np.isinf(angle * angle)
    suspect = np.isnan(values).any(axis=0) | is_too_large | markers(raw)
    kinds = np.where(is_too_large[suspect], Fault.INFINITE, Fault.NO_AXIS)
    return _sorted_out(raw, values, np.zeros(suspect.shape), suspect, kinds)


def markers(raw: Floats) -> Bools:
    """Where all components hold the same number, and it is one that stands for "missing"."""
    found: Bools = np.abs(raw[0]) >= LEAST_MARKER
    if found.any():
        cells = raw[:, found]
        found[found] = is_marker(cells[0]) & (cells == cells[0]).all(axis=0)
    return found


def is_marker(numbers: Floats) -> Bools:
    """Which of these numbers are commonly written for "missing"."""
    size = np.abs(numbers)
    found: Bools = np.isin(size, _MARKERS) | ((size >= _HUGE_MARKER) & np.isfinite(size))
    return found


def matrix_drift(m: Floats) -> Floats:
    """The worst error in the length of a row or in the dot product of two."""
    errors = [length(row) - 1 for row in m] + [dot(m[n], m[n - 1]) for n in range(3)]
    worst: Floats = np.abs(errors).max(axis=0)
    return worst


def _sorted_out(
    raw: Floats, values: Floats, drift: Floats, suspect: Bools, kind: Fault | NDArray[np.int64]
) -> Checked:
    """Blank the `suspect` values. Those that are neither gaps nor markers get the fault `kind`."""
    faults = np.zeros(suspect.shape, np.int8)
    if suspect.any():
        cells = raw[:, suspect]
        is_gap = np.isnan(cells).any(axis=0) | ~cells.any(axis=0)
        is_infinite = np.isinf(cells).any(axis=0)
        faults[suspect] = np.select(
            [is_infinite, is_gap, markers(cells)], [Fault.INFINITE, Fault.NONE, Fault.MARKER], kind
        )
        values[..., suspect] = np.nan
    return Checked(values, faults, drift)


def _tamed(raw: Floats) -> Floats:
    """Scaled so that squares can neither overflow nor vanish."""
    scaled: Floats = raw / np.abs(raw).max(axis=0)
    return scaled


def _cross(u: Floats, v: Floats) -> Floats:
    return np.stack([u[n - 2] * v[n - 1] - u[n - 1] * v[n - 2] for n in range(3)])


def _nearest_rotations(m: Floats) -> Floats:
    u, _, vt = np.linalg.svd(np.moveaxis(m, -1, 0))
    nearest: Floats = np.moveaxis(u @ vt, 0, -1)
    return nearest
