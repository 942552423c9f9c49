"""What the summary says of the curves: jumps, swings at lock, and poses a method got wrong."""

import threading
from collections.abc import Callable, Iterable
from math import degrees, radians

import numpy as np

from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import counted
from euler_cli.rotation import quaternions
from euler_cli.rotation.canonical import least_lock_margins, to_written
from euler_cli.rotation.orders import THREE_AXIS_ORDERS, Order
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.roughness import JUMP_DEG, NEAR_LOCK_DEG, Roughness
from euler_cli.rotation.types import Floats
from euler_cli.rotation.validation import matrix_drift

NOISE_TOLERANCE_DEG = 0.25
_MISS_DEG = 0.01
# Enough of a batch to see which orders stay clear of lock, at no cost to speak of.
_SURVEY_CELLS = 512


class CurveNotes:
    def __init__(self, options: Options, orders: Iterable[Order]) -> None:
        self._options = options
        self.roughness = {order: Roughness(order) for order in orders}
        self._lock = threading.Lock()
        self._margins = np.full(len(THREE_AXIS_ORDERS), np.nan)
        self._misses = 0
        self._worst_miss = (0.0, "")

    def note_extraction(
        self, matrix: Floats, canonical: Floats, order: Order, place: Callable[[int], str]
    ) -> None:
        """May be called on any thread."""
        some = matrix[..., :: 1 + matrix[0, 0].size // _SURVEY_CELLS].reshape(3, 3, 1, -1)
        margins = least_lock_margins(some, THREE_AXIS_ORDERS)[:, 0]
        with self._lock:
            self._margins = np.fmin(self._margins, margins)
        if self._options.method != "day":
            self._check(matrix, to_written(canonical, order), order, place)

    def notes(self) -> list[Note]:
        jumps, lasting, swings = np.sum(
            [(r.jumps, r.lasting, r.swings) for r in self.roughness.values()], axis=0
        )
        found = []
        if jumps:
            cure = self._cure(jumps, lasting)
            found.append(Note(f"{counted(jumps, 'jump')} over {JUMP_DEG}° in the angles; {cure}."))
        if swings:
            rows = counted(swings, "row")
            found.append(Note(f"The angles swing near gimbal lock on {rows}: {self._advice()}."))
        if self._misses:
            error, place = self._worst_miss
            found.append(
                warning(
                    f"{self._options.method} gave a wrong pose on "
                    f"{counted(self._misses, 'row')}, "
                    f"at worst by {degrees(error):.3g}° at {place}. --method day has no such fault."
                )
            )
        return found

    def _check(
        self, matrix: Floats, angles: Floats, order: Order, place: Callable[[int], str]
    ) -> None:
        """Every method but Day's can give a wrong pose near lock."""
        options = self._options
        rebuilt = Rotations.from_euler(angles, order).quat()
        error = quaternions.distance(rebuilt, quaternions.from_matrix(matrix))
        spent = 0 if options.smooth else options.lock_tolerance_deg
        is_miss = error > radians(_MISS_DEG + spent) + matrix_drift(matrix)
        worst = np.where(is_miss, error, 0).max(axis=0)
        with self._lock:
            self._misses += int(np.count_nonzero(worst))
            if worst.max() > self._worst_miss[0]:
                self._worst_miss = float(worst.max()), place(int(worst.argmax()))

    def _cure(self, jumps: int, lasting: int) -> str:
        if lasting == jumps:
            return "no smoothing removes them (`euler inspect` shows if the body itself jumps)"
        how_many = f"{jumps - lasting:,} of them" if lasting else "them"
        return (
            f"--range causes {how_many}" if self._options.smooth else f"--smooth removes {how_many}"
        )

    def _advice(self) -> str:
        options = self._options
        tolerance = max(NOISE_TOLERANCE_DEG, 2 * options.lock_tolerance_deg * options.smooth)
        advice = f"try --smooth --lock-tolerance {min(tolerance, 45):g}"
        best = int(np.argmax(np.nan_to_num(self._margins)))
        margin, order = degrees(self._margins[best]), THREE_AXIS_ORDERS[best]
        if not margin > 2 * NEAR_LOCK_DEG:
            return f"{advice}, or another --order (`euler inspect` ranks them)"
        order = order.twin if next(iter(self.roughness)).intrinsic else order
        return f"{advice}, or --order {order}, which stays about {margin:.0f}° from lock"
