"""Which runs of adjoining numbers are rotations, judged by their values alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref
from euler_cli.rotation.algebra import validation
from euler_cli.rotation.algebra.quaternions import length
from euler_cli.rotation.algebra.validation import MAX_DRIFT, Fault
from euler_cli.rotation.types import Floats, Ints
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.track import Track

_ROWS_JUDGED = 200
# Where the 3x3 stands in each run. A 4x4 has it in the same places by rows as by columns.
_ROTATION_PART = {
    9: np.arange(9),
    12: np.arange(12).reshape(3, 4)[:, :3].ravel(),
    16: np.arange(16).reshape(4, 4)[:3, :3].ravel(),
}
# A run loses to one that overlaps it and fits so much better, unless rounding explains its error.
_CLEARLY_BETTER = 10
_ROUNDING = 5e-4
_WORST_ERROR = 0.1
# Scaled rotations all have one length, to within this ratio.
_STEADY = 1.1
_MOST_SKEW = 0.2


class Run(NamedTuple):
    start: int
    size: int
    error: float
    """Its mean distance from unit length, or from orthonormal."""

    def overlaps(self, other: "Run") -> bool:
        return self.start < other.start + other.size and other.start < self.start + self.size

    def beats(self, other: "Run") -> bool:
        return other.error > max(_CLEARLY_BETTER * self.error, _ROUNDING)


def thinned(values: Floats) -> Floats:
    """Enough rows to judge by, spread evenly over all."""
    return values[..., :: max(values.shape[-1] // _ROWS_JUDGED, 1)]


def valid_runs(values: Floats, size: int) -> list[Run]:
    """The runs of `size` numbers that are mostly rotations, of values shaped (numbers, rows)."""
    starts = np.arange(max(len(values) - size + 1, 0))
    good, bad, errors = _judged(values, starts, size)
    return [Run(int(start), size, float(errors[start])) for start in starts[good > bad]]


def count_valid(values: Floats) -> int:
    """How many rows are rotations, of one quaternion's or matrix's values."""
    return int(_judged(values, np.zeros(1, np.int64), len(values))[0][0])


def rotation_part(values: Floats) -> Floats:
    """The nine entries of the 3x3, of a matrix's 9, 12 or 16."""
    return values[_ROTATION_PART[len(values)]]


def best_runs(runs: Sequence[Run]) -> list[Run]:
    """Those that no overlapping run beats. A unit vector and a small number fit only loosely."""
    return [
        run
        for place, run in enumerate(runs)
        if not any(
            other.overlaps(run) and other.beats(run)
            for other in runs[max(place - run.size, 0) : place + run.size]
        )
    ]


def joint_width(refs: Sequence[Ref], evidence: Evidence, kind: str | None) -> int | None:
    """The size of the rotations that fill `refs` from end to end, if any do.

    Matrices go first, as each row of a 4x4 at the origin has unit length too.
    """
    sizes = {"quat": (4,), "matrix": (9, 16, 12), None: (9, 16, 12, 4)}.get(kind, ())
    sizes = tuple(size for size in sizes if len(refs) % size == 0)
    for cells in evidence.samples() if sizes else ():
        values = thinned(np.array([cells.values(ref) for ref in refs]))
        for size in sizes:
            good, bad, _ = _judged(values, np.arange(0, len(refs), size), size)
            # Some joints may be untracked, but most must show that they are rotations.
            if 2 * np.count_nonzero(good) > len(good) and (good >= bad).all():
                return size
        if np.nan_to_num(values).any():
            break
    return None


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


def is_scaled(cells: Cells, track: Track) -> bool:
    """Whether most of a track's values in these cells are rotations but for their scale."""
    values = thinned(np.array([cells.values(ref) for ref in track.refs]))
    if track.kind == "matrix":
        return are_scaled_rotations(values)
    return len(values) == 4 and has_steady_length(values)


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
    """For the run at each start: its valid rows, its invalid rows, and its mean error."""
    if size == 4:
        checked = validation.check_quaternions(values[np.arange(4)[:, None] + starts], False)
        is_valid = ~np.isnan(checked.values[0])
    else:
        entries = values[_ROTATION_PART[size][:, None] + starts]
        checked = validation.check_matrices(entries.reshape(3, 3, *entries.shape[1:]), False)
        is_valid = ~np.isnan(checked.values[0, 0])
    is_invalid = (checked.faults != Fault.NONE) & (checked.faults != Fault.MARKER)
    if size == 16:
        has_other_corner = is_valid & ~(np.abs(values[starts + 15] - 1) <= MAX_DRIFT)
        is_valid, is_invalid = is_valid & ~has_other_corner, is_invalid | has_other_corner
    good, bad = is_valid.sum(axis=-1), is_invalid.sum(axis=-1)
    errors = np.where(is_valid, checked.drift, 0).sum(axis=-1) + _WORST_ERROR * bad
    return good, bad, errors / np.maximum(good + bad, 1)
