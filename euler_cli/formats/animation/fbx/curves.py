"""Unpack the keys of an FBX curve, and sample it.

The rules for automatic slopes are those that the ufbx library found the FBX SDK to follow.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from euler_cli.formats.animation.fbx.records import FbxRecord
from euler_cli.formats.animation.keys import Segments, bezier, check_key_times, locate
from euler_cli.formats.animation.limits import KeyAllowance
from euler_cli.formats.damage import DamageError
from euler_cli.rotation.types import Floats, Ints

# The bits of a key's flags. They govern the segment that follows the key.
_CONSTANT, _CUBIC = 0x2, 0x8
_AUTOMATIC, _TCB, _USER = 0x100, 0x200, 0x400
_HOLDS_NEXT = 0x100
_FLAT_BESIDE_EQUAL, _TIME_INDEPENDENT, _CLAMPED = 0x1000, 0x2000, 0x4000
_START_WEIGHTED, _END_WEIGHTED = 0x1000000, 0x2000000
_VELOCITIES = 0x30000000

_WEIGHT_UNIT = 10_000
_HALVINGS = 32
# Some exporters put their keys a few microseconds off the frames.
_SNAP_S = 1e-5


class KeyCurve(NamedTuple):
    times_s: Floats
    values: Floats
    attribute_ends: Ints
    """Runs of keys share their attributes. This is the key before which each run ends."""
    flags: Ints
    """For each run."""
    tangents: NDArray[np.float32]
    """(runs, 4): the slopes at the segment's start and end, their weights, and velocities."""
    is_extrapolated: bool
    """Whether it does anything but hold its value beyond its keys."""

    def runs_of(self, keys: Ints) -> Ints:
        return np.searchsorted(self.attribute_ends, keys, side="right")


class Samples(NamedTuple):
    values: Floats
    is_interpolated: bool
    """Whether any row lies between two keys."""
    ignored: list[str]
    """The features that bear on these rows but were not evaluated."""


def read_key_times(record: FbxRecord, ticks_per_s: int, allowance: KeyAllowance) -> Floats:
    times_s: Floats = _unpack(record, "KeyTime", "i", allowance) / ticks_per_s
    check_key_times(times_s, str(record))
    return times_s


def read_curve(record: FbxRecord, ticks_per_s: int, allowance: KeyAllowance) -> KeyCurve:
    times_s = read_key_times(record, ticks_per_s, allowance)
    values = _unpack(record, "KeyValueFloat", "f", allowance).astype(np.float64)
    flags = _unpack(record, "KeyAttrFlags", "i", allowance).astype(np.int64)
    tangents = _unpack(record, "KeyAttrDataFloat", "f", allowance).astype("<f4", copy=False)
    counts = _unpack(record, "KeyAttrRefCount", "i", allowance).astype(np.int64)
    runs_agree = len(tangents) == 4 * len(flags) == 4 * len(counts) and (counts >= 0).all()
    if not (runs_agree and len(times_s) == len(values) <= counts.sum()):
        raise DamageError(f"the arrays of {record} differ in length")
    ends = np.cumsum(counts)
    return KeyCurve(times_s, values, ends, flags, tangents.reshape(-1, 4), _is_extrapolated(record))


def sample(curve: KeyCurve, times_s: Floats) -> Samples:
    held, segments = locate(curve.times_s, times_s, _SNAP_S)
    values, ignored = curve.values[held], []
    if len(segments.rows):
        flags = curve.flags[curve.runs_of(segments.starts)]
        values[segments.rows] = _interpolate(curve, segments, flags)
        cubic_flags = flags[flags & _CUBIC != 0]
        features = {"TCB keys": _TCB, "tangent velocities": _VELOCITIES}
        ignored = [name for name, bits in features.items() if (cubic_flags & bits).any()]
    overhang_s = max(curve.times_s[0] - times_s[0], times_s[-1] - curve.times_s[-1])
    if curve.is_extrapolated and overhang_s > _SNAP_S:
        ignored.append("extrapolated curves")
    return Samples(values, len(segments.rows) > 0, ignored)


def _unpack(record: FbxRecord, name: str, kind: str, allowance: KeyAllowance) -> NDArray[Any]:
    """The array of that name, which must be of integers ("i") or floats ("f") as `kind` says."""
    array = record.child(name).array()
    if array.dtype.kind != kind:
        raise DamageError(f"{record.child(name)} holds the wrong kind of numbers")
    return array.unpack(allowance)


def _is_extrapolated(record: FbxRecord) -> bool:
    kinds = (record.child(f"{side}-Extrapolation").child("Type") for side in ("Pre", "Post"))
    return any(kind.values not in ([], ["C"], [ord("C")]) for kind in kinds)


def _interpolate(curve: KeyCurve, segments: Segments, flags: Ints) -> Floats:
    start, end = curve.values[segments.starts], curve.values[segments.starts + 1]
    values = start + (end - start) * segments.fractions
    is_cubic = flags & _CUBIC != 0
    if is_cubic.any():
        values = np.where(is_cubic, _cubic(curve, segments), values)
    stepped = np.where(flags & _HOLDS_NEXT, end, start)
    return np.where(flags & _CONSTANT, stepped, values)


def _cubic(curve: KeyCurve, segments: Segments) -> Floats:
    """Each segment as a Bézier curve, whose handles reach a weight's share of its duration."""
    starts, ends = segments.starts, segments.starts + 1
    runs = curve.runs_of(starts)
    flags, tangents = curve.flags[runs], curve.tangents[runs]
    # The bytes of the third float are two 16-bit integers.
    weights = np.minimum(tangents.view("<u2")[:, 4:6] / _WEIGHT_UNIT, 1)
    start_weight = np.where(flags & _START_WEIGHTED, weights[:, 0], 1 / 3)
    end_weight = np.where(flags & _END_WEIGHTED, weights[:, 1], 1 / 3)
    along = segments.fractions
    if (flags & (_START_WEIGHTED | _END_WEIGHTED)).any():
        along = _solve_bezier(start_weight, 1 - end_weight, segments.fractions)
    rise = _slopes(curve, starts, tangents[:, 0]) * start_weight * segments.durations_s
    fall = _slopes(curve, ends, tangents[:, 1]) * end_weight * segments.durations_s
    start, end = curve.values[starts], curve.values[ends]
    return bezier(start, start + rise, end - fall, end, along)


def _solve_bezier(first: Floats, second: Floats, wanted: Floats) -> Floats:
    """How far along a rising Bézier curve from 0 to 1 it reaches `wanted`, by bisection."""
    along = np.full_like(wanted, 0.5)
    for halving in range(2, _HALVINGS + 2):
        along += np.sign(wanted - bezier(0.0, first, second, 1.0, along)) * 0.5**halving
    return along


def _slopes(curve: KeyCurve, keys: Ints, stored: NDArray[np.float32]) -> Floats:
    """The slopes at these keys. Automatic ones are worked out, as some files store zeros."""
    flags = curve.flags[curve.runs_of(keys)]
    is_automatic = flags & (_AUTOMATIC | _USER | _CLAMPED | _CONSTANT) == _AUTOMATIC
    # In place of its slopes, a TCB key stores its tension, continuity and bias.
    is_tcb = (flags | curve.flags[curve.runs_of(np.maximum(keys - 1, 0))]) & _TCB != 0
    return np.where(is_automatic | is_tcb, _automatic_slopes(curve, keys, flags), stored)


def _automatic_slopes(curve: KeyCurve, keys: Ints, flags: Ints) -> Floats:
    """From the key before to the key after, or from the key itself at an end of the curve."""
    before, after = np.maximum(keys - 1, 0), np.minimum(keys + 1, len(curve.values) - 1)
    rise_in = curve.values[keys] - curve.values[before]
    rise_out = curve.values[after] - curve.values[keys]
    time_in = curve.times_s[keys] - curve.times_s[before]
    time_out = curve.times_s[after] - curve.times_s[keys]
    chord = (rise_in + rise_out) / (time_in + time_out)
    secant_in = np.divide(rise_in, time_in, out=chord.copy(), where=time_in > 0)
    secant_out = np.divide(rise_out, time_out, out=chord.copy(), where=time_out > 0)
    blend = (secant_in * time_out + secant_out * time_in) / (time_in + time_out)
    slopes = np.where(flags & _TIME_INDEPENDENT, chord, (chord + blend) / 2)
    is_level = ((rise_in == 0) & (time_in > 0)) | ((rise_out == 0) & (time_out > 0))
    return np.where(is_level & (flags & _FLAT_BESIDE_EQUAL != 0), 0.0, slopes)
