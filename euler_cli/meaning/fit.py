"""Are these numbers rotations? Every format asks here, so all have the same tolerance.

Values are shaped (numbers, rows): 4 numbers for a quaternion, and 9, 12 or 16 for a matrix.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from euler_cli.meaning.names import is_secondary
from euler_cli.rotation.algebra import validation
from euler_cli.rotation.algebra.quaternions import length
from euler_cli.rotation.algebra.validation import MAX_DRIFT, Fault
from euler_cli.rotation.types import Bools, Floats, Ints

_ROWS_JUDGED = 200
# Where the 3x3 stands in each span. A 4x4 has it in the same places by rows as by columns.
_ROTATION_PART = {
    9: np.arange(9),
    12: np.arange(12).reshape(3, 4)[:, :3].ravel(),
    16: np.arange(16).reshape(4, 4)[:3, :3].ravel(),
}
# A span loses to one that overlaps it and fits so much better, unless rounding explains its error.
_CLEARLY_BETTER = 10
_ROUNDING = 5e-4
_WORST_ERROR = 0.1
# Scaled rotations all have one length, to within this ratio.
_STEADY = 1.1
_MOST_SKEW = 0.2
_FEW_ROWS = 10
_MOST_ERROR_IN_FEW_ROWS = 0.01
# A filter that normalises by a quick inverse square root misses unit length by up to this.
_MOST_ERROR_OF_A_FILTER = 3e-3
# Sensors that send whole numbers scale a quaternion by a power of 2 or of 10.
_USUAL_SCALES = np.array([*(2.0 ** np.arange(33)), *(10.0 ** np.arange(10))])
# No angle is written larger than this, in degrees, unless it is wound up.
_LARGEST_ANGLE = 720
# Where only a width suggests rotations, at most one row in so many may be none.
_ROWS_PER_STRAY = 10
_BORDER_ERROR = 1e-4


class Support(IntEnum):
    """How well the values bear out that they are rotations."""

    REFUTED = 0
    """Too many rows are no rotations."""
    UNTESTED = 1
    """They are all gaps, or they are triples, which any three numbers are."""
    CONSTANT = 2
    """They are rotations that never change, or only zeros and ones."""
    NAMED = 3
    """They were not looked at, but their names are those of a rotation."""
    MOVING = 4
    """They are rotations that change from row to row."""


class Span(NamedTuple):
    """Adjoining numbers of a row that are mostly rotations."""

    start: int
    size: int
    error: float
    """Its mean distance from unit length, or from orthonormal."""

    def overlaps(self, other: "Span") -> bool:
        return self.start < other.start + other.size and other.start < self.start + self.size

    def beats(self, other: "Span") -> bool:
        return other.error > max(_CLEARLY_BETTER * self.error, _ROUNDING)


def thinned(values: Floats) -> Floats:
    """Enough rows to judge by, spread evenly over all."""
    return values[..., :: max(values.shape[-1] // _ROWS_JUDGED, 1)]


def support_of(values: Floats, zeros: Floats | None = None, is_strict: bool = False) -> Support:
    """Judge values shaped (numbers, tracks, rows), beside which `zeros` should be 0.

    Most rows must be rotations, and with `is_strict` nearly all.
    """
    checked = _checked(values)
    # A mirror image is surely meant as a pose, and reading it will say what is wrong with it.
    is_mirror = (checked.faults == Fault.MIRROR) & (checked.drift <= MAX_DRIFT)
    is_faulty = checked.faults.astype(bool) & ~is_mirror
    if zeros is not None:
        is_faulty |= (np.abs(zeros) > MAX_DRIFT).any(axis=0)
    is_valid = (_are_valid(checked) | is_mirror) & ~is_faulty
    valid, faulty = np.count_nonzero(is_valid), np.count_nonzero(is_faulty)
    if not (valid or faulty):
        return Support.UNTESTED
    if valid <= faulty * (_ROWS_PER_STRAY - 1 if is_strict else 1):
        return Support.REFUTED
    seen = np.where(is_valid, values, np.nan)
    moves = (np.fmax.reduce(seen, axis=2) > np.fmin.reduce(seen, axis=2)).any()
    # Flags change too, but only between whole numbers.
    return Support.MOVING if moves and not is_trivial(values[:, is_valid]) else Support.CONSTANT


def promise(name: str, support: Support) -> tuple[int, ...]:
    """Rank a section: recorded motion first, then commanded motion, then constants, then filler."""
    is_main = not is_secondary(name)
    return support >= Support.CONSTANT, support > Support.CONSTANT and is_main, support, is_main


def are_unit(vectors: Floats) -> Bools:
    """Which of these vectors, shaped (numbers, ...), have length 1."""
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(np.hypot.reduce(vectors, axis=0) - 1) <= MAX_DRIFT)


def are_orthonormal(matrices: Floats) -> Bools:
    """Which of these, shaped (count, rows, columns), open with a 3x3 that stretches nothing."""
    with np.errstate(all="ignore"):
        drift = validation.matrix_drift(np.moveaxis(matrices[:, :3, :3], 0, -1))
    return np.asarray(drift <= MAX_DRIFT)


def are_borders(edges: Floats) -> Bools:
    """Which of these, shaped (count, 4), are the 0, 0, 0, 1 that ends a 4x4 transform."""
    return np.asarray((np.abs(edges - [0, 0, 0, 1]) < _BORDER_ERROR).all(axis=1))


def usual_error(quaternions: Floats) -> float:
    """Their mean distance from unit length. Gaps and faults count alike, however far off."""
    with np.errstate(all="ignore"):
        return float(np.fmin(np.abs(length(quaternions) - 1), MAX_DRIFT).mean())


def graded_quaternions(values: Floats) -> list[Span]:
    """The spans of four that fit best, without flags and padding, which have unit length too."""
    spans = best_spans(valid_spans(values, 4))
    graded = [span for span in spans if not is_trivial(values[span.start : span.start + 4])]
    return [span for span in graded if not any(other.beats(span) for other in graded)]


def fits_by_chance(span: Span, values: Floats) -> bool:
    """Whether four numbers fit worse than rounding explains, or are a direction and a small one."""
    if span.size != 4:
        return False
    own = values[span.start : span.start + 4]
    if values.shape[-1] < _FEW_ROWS:
        return span.error > _MOST_ERROR_IN_FEW_ROWS
    with np.errstate(all="ignore"):
        errors = [np.abs(length(own[n : n + 3]) - 1) for n in (0, 1)]
        usual = float(np.nanmedian(np.abs(length(own[:, own.any(axis=0)]) - 1)))
    is_direction = any(Span(0, 3, float(np.nanmean(error))).beats(span) for error in errors)
    return is_direction or usual > max(_MOST_ERROR_OF_A_FILTER, _last_digit(own))


def are_directions(triples: Floats, may_be_whole: bool) -> bool:
    """Whether all these have length 1, but for rounding. With `may_be_whole`, 0, 0, 1 counts."""
    if is_trivial(triples):
        return may_be_whole and bool((length(triples) == 1).all())
    with np.errstate(all="ignore"):
        return bool(
            np.abs(length(triples) - 1).max() <= min(max(_last_digit(triples), _ROUNDING), 0.01)
        )


def are_axis_and_angle(values: Floats) -> bool:
    """Whether the first three of four numbers are plainly nearer to length 1 than all four are."""
    with np.errstate(all="ignore"):
        of_three, of_four = (np.abs(length(part) - 1).max() for part in (values[:3], values))
    return bool(np.ptp(values[3]) > 0 and Span(0, 3, of_three).beats(Span(0, 4, of_four)))


def are_one_large_number(quaternions: Floats) -> bool:
    """Whether one number makes nearly all their length, which is no scale that sensors use.

    Normalised, they would be the same pose whatever the other three were.
    """
    filled = quaternions[:, np.nan_to_num(quaternions).any(axis=0)]
    with np.errstate(all="ignore"):
        lengths = length(filled)
        shares = np.abs(filled).max(axis=0) / lengths
        is_usual = are_unit(lengths[None, :, None] / _USUAL_SCALES).any(axis=1)
    return bool(len(lengths) and (shares > 1 - _ROUNDING).all() and not is_usual.all())


def are_beyond_angles(values: Floats) -> bool:
    """Whether any of these numbers is too large for an angle, as positions in mm are."""
    return bool((np.abs(values) > _LARGEST_ANGLE).any())


def fills_row(values: Floats, size: int) -> bool:
    """Whether rotations of this size fill the rows from end to end."""
    good, bad, _ = _judged(values, np.arange(0, len(values), size), size)
    # Some joints may be untracked, but most must show that they are rotations.
    return bool(2 * np.count_nonzero(good) > len(good) and (good >= bad).all())


def are_scaled(values: Floats) -> bool:
    """Whether most of these quaternions or 3x3 matrices are rotations but for their scale."""
    if len(values) == 9:
        return are_scaled_rotations(values)
    return len(values) == 4 and has_steady_length(values)


def valid_spans(values: Floats, size: int) -> list[Span]:
    """The spans of `size` numbers that are mostly rotations, of values shaped (numbers, rows)."""
    starts = np.arange(max(len(values) - size + 1, 0))
    good, bad, errors = _judged(values, starts, size)
    return [Span(int(start), size, float(errors[start])) for start in starts[good > bad]]


def count_valid(values: Floats) -> int:
    """How many rows are rotations, of one quaternion's or matrix's values."""
    return int(_judged(values, np.zeros(1, np.int64), len(values))[0][0])


def rotation_part(values: Floats) -> Floats:
    """The nine entries of the 3x3, of a matrix's 9, 12 or 16."""
    return values[_ROTATION_PART[len(values)]]


def best_spans(spans: Sequence[Span]) -> list[Span]:
    """Those that no overlapping span beats. A unit vector and a small number fit only loosely."""
    return [
        span
        for place, span in enumerate(spans)
        if not any(
            other.overlaps(span) and other.beats(span)
            for other in spans[max(place - span.size, 0) : place + span.size]
        )
    ]


def are_matrix_lines(values: Floats) -> bool:
    """Whether rows of four numbers, shaped (4, rows), are the lines of 3x4 or 4x4 matrices."""
    for height in (3, 4):
        count = min(values.shape[-1] // height, _ROWS_JUDGED)
        matrices = values.T[: count * height].reshape(count, 4 * height).T
        # Half turns about x, y and z in turn look like the identity, so no line may be left over.
        is_chance = is_trivial(matrices) and values.shape[-1] % height
        if count and count_valid(matrices) == count and not is_chance:
            return True
    return False


def has_matrix_among_lines(values: Floats) -> bool:
    """Whether any three rows running, of rows shaped (3, rows), make a rotation matrix."""
    return count_valid(np.concatenate([values[:, :-2], values[:, 1:-1], values[:, 2:]])) > 0


def is_trivial(values: Floats) -> bool:
    """Whether these are only zeros and ones, which fit a rotation by chance."""
    return bool(np.isin(np.nan_to_num(values), (-1, 0, 1)).all())


def has_steady_length(quaternions: Floats) -> bool:
    """Whether nearly all of these, shaped (4, rows), are of one length, as scaled data is."""
    with np.errstate(all="ignore"):
        lengths = np.hypot.reduce(quaternions, axis=0)
    lengths = lengths[(lengths > 0) & np.isfinite(lengths) & ~validation.markers(quaternions)]
    if not len(lengths):
        return False
    low, high = np.quantile(lengths, [0.1, 0.9], method="nearest")
    return bool(high <= _STEADY * low)


def are_scaled_rotations(entries: Floats) -> bool:
    """Whether most of these matrices, shaped (9, rows), are rotations but for a scale per axis."""
    entries = entries[:, np.isfinite(entries).all(axis=0) & entries.any(axis=0)]
    fits = np.zeros(entries.shape[-1], bool)
    by_rows = entries.reshape(3, 3, -1)
    with np.errstate(all="ignore"):
        for matrix in (by_rows, by_rows.swapaxes(0, 1)):
            unscaled = np.array([row / length(row) for row in matrix])
            fits |= validation.matrix_drift(unscaled) <= _MOST_SKEW
    fits &= ~np.isnan(validation.check_matrices(by_rows, normalize=True).values[0, 0])
    return bool(2 * np.count_nonzero(fits) > len(fits))


def _judged(values: Floats, starts: Ints, size: int) -> tuple[Ints, Ints, Floats]:
    """For the span at each start: its valid rows, its invalid rows, and its mean error."""
    checked = _checked(values[np.arange(size)[:, None] + starts])
    is_valid = _are_valid(checked)
    is_invalid = (checked.faults != Fault.NONE) & (checked.faults != Fault.MARKER)
    if size == 16:
        has_other_corner = is_valid & ~(np.abs(values[starts + 15] - 1) <= MAX_DRIFT)
        is_valid, is_invalid = is_valid & ~has_other_corner, is_invalid | has_other_corner
    good, bad = is_valid.sum(axis=-1), is_invalid.sum(axis=-1)
    errors = np.where(is_valid, checked.drift, 0).sum(axis=-1) + _WORST_ERROR * bad
    return good, bad, errors / np.maximum(good + bad, 1)


def _checked(values: Floats) -> validation.Checked:
    if len(values) == 4:
        return validation.check_quaternions(values, normalize=False)
    entries = rotation_part(values)
    return validation.check_matrices(entries.reshape(3, 3, *entries.shape[1:]), normalize=False)


def _are_valid(checked: validation.Checked) -> Bools:
    first_numbers = checked.values[(0,) * (checked.values.ndim - checked.faults.ndim)]
    return np.asarray(~np.isnan(first_numbers))


def _last_digit(values: Floats) -> float:
    """The worth of the last decimal that these numbers have, if they have at most four."""
    known = values[np.abs(values) < _LARGEST_ANGLE]
    decimals = (n for n in range(5) if np.allclose(known, known.round(n), rtol=0, atol=1e-7))
    return 10.0 ** -next(decimals, 9)
