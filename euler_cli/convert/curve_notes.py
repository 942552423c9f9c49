"""What the summary says of the curves: jumps, glitches, swings at lock, and wrong poses."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from math import degrees, radians

import numpy as np

from euler_cli.convert.summary import Detail
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import counted
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.algebra.validation import matrix_drift
from euler_cli.rotation.angles.canonical import least_lock_margins, to_written
from euler_cli.rotation.continuity.glitches import USUAL_LONGEST, Flip
from euler_cli.rotation.continuity.jumps import AbruptStepFinder
from euler_cli.rotation.continuity.roughness import JUMP_DEG, NEAR_LOCK_DEG, Roughness
from euler_cli.rotation.orders import THREE_AXIS_ORDERS, Order
from euler_cli.rotation.types import Floats

NOISE_TOLERANCE_DEG = 0.25
_TOLERANCES_DEG = (NOISE_TOLERANCE_DEG, 1.0)
_MISS_DEG = 0.01
_NO_CURE = "No order of three different axes stays clear of it; --to quat has no lock."


class CurveNotes:
    def __init__(
        self, options: Options, orders: Mapping[Order, AbruptStepFinder | None], detail: Detail
    ) -> None:
        """Each order comes with the finder of its abrupt steps, if smoothing has one already."""
        self._options = options
        self._detail = detail
        self.roughness: dict[Order, Roughness] = {}
        if detail is not Detail.NONE:
            self.roughness = {order: Roughness(order, steps) for order, steps in orders.items()}
        self._lock = threading.Lock()
        # For the tracks of each order: how near they come to the lock of each three-axis order.
        self._margins: dict[Order, Floats] = {}
        self._misses = 0
        self._worst_miss = (0.0, "")

    def note_extraction(
        self,
        matrix: Floats,
        canonical: Floats,
        order: Order,
        place: Callable[[int], str],
        first_row: int,
    ) -> None:
        """These are the rows from `first_row` of those that `place` names. Any thread may call."""
        if self.roughness:
            margins = least_lock_margins(matrix, THREE_AXIS_ORDERS)
            with self._lock:
                self._margins[order] = np.fmin(self._margins.get(order, margins), margins)
        if self._options.method != "day":
            self._check(
                matrix, to_written(canonical, order), order, lambda row: place(first_row + row)
            )

    def notes(self) -> list[Note]:
        watched = self.roughness.values()
        jumps, lasting = sum(each.jumps for each in watched), sum(each.lasting for each in watched)
        swings = sum(each.swings for each in watched)
        glitches = sum(each.glitches() for each in watched)
        flips = [each.flips() for each in watched]
        flip_count = sum(count for count, _ in flips)
        found = []
        if jumps:
            found.append(self._jump_note(jumps, lasting, is_explained=glitches + flip_count > 0))
        if glitches and self._options.despike < USUAL_LONGEST:
            found.append(self._glitch_note(glitches))
        # Resampled rows are not the ones that --despike counts.
        if flip_count and not self._options.resample:
            longest = max(flip for _, flip in flips)
            if longest.rows > self._options.despike:
                found.append(_flip_note(flip_count, longest))
        if swings:
            found.append(self._swing_note(swings))
        found = [replace(note, is_of_one_motion=True) for note in found]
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
        allowed_deg = 0 if options.smooth else options.lock_tolerance_deg
        is_miss = error > radians(_MISS_DEG + allowed_deg) + matrix_drift(matrix)
        worst = np.where(is_miss, error, 0).max(axis=0)
        with self._lock:
            self._misses += int(np.count_nonzero(worst))
            if worst.max() > self._worst_miss[0]:
                self._worst_miss = float(worst.max()), place(int(worst.argmax()))

    def _jump_note(self, jumps: int, lasting: int, is_explained: bool) -> Note:
        them = "it" if jumps == 1 else "them"
        # After a false start the angles begin afresh, which no option undoes.
        if lasting == jumps or (self._options.smooth and not self._options.range):
            cure = f"no smoothing removes {them}"
            if not is_explained:
                cure += " (`euler inspect` shows if the body itself jumps)"
        else:
            which = f"{jumps - lasting:,} of them" if lasting else them
            cure = (
                f"--range causes {which}" if self._options.smooth else f"--smooth removes {which}"
            )
        return Note(f"{counted(jumps, 'jump')} over {JUMP_DEG}° in the angles; {cure}.")

    def _glitch_note(self, glitches: int) -> Note:
        found, them = (
            ("1 stretch looks like a tracking glitch", "it")
            if glitches == 1
            else (f"{glitches:,} stretches look like tracking glitches", "them")
        )
        cure = f"--despike {USUAL_LONGEST} blanks {them}"
        false_starts = sum(each.false_starts for each in self.roughness.values())
        if self._options.fill_gaps < USUAL_LONGEST and false_starts < glitches:
            cure += f", and --fill-gaps {USUAL_LONGEST} then bridges {them}"
        return Note(f"{found}: {cure}.")

    def _swing_note(self, swings: int) -> Note:
        """Another order comes first, as it changes no pose."""
        cures = [cure for cure in (self._clear_order(), self._working_tolerance()) if cure]
        advice = f"Try {'; or '.join(cures)}." if cures else _NO_CURE
        return Note(f"The angles swing near gimbal lock on {counted(swings, 'row')}. {advice}")

    def _clear_order(self) -> str | None:
        """One order, or one for each track, that keeps them too far from lock to swing."""
        margins_deg = np.nan_to_num(np.degrees(np.hstack(list(self._margins.values()))), nan=90)
        for_all, for_each = margins_deg.min(axis=1), margins_deg.max(axis=0).min()
        if for_all.max() > NEAR_LOCK_DEG:
            order = THREE_AXIS_ORDERS[int(for_all.argmax())]
            order = order.twin if next(iter(self.roughness)).intrinsic else order
            return f"--order {order} (or --order best), which stays {for_all.max():.0f}° from lock"
        if for_each > NEAR_LOCK_DEG:
            return f'--order "*=best", which keeps each track at least {for_each:.0f}° from lock'
        return None

    def _working_tolerance(self) -> str | None:
        if self._detail is not Detail.TRIED:
            return None
        options = self._options
        in_use_deg = options.lock_tolerance_deg if options.smooth else 0
        free_angle = 0 if options.lock_zero == "first" else 2
        for tolerance_deg in _TOLERANCES_DEG:
            if tolerance_deg > in_use_deg and all(
                roughness.is_cured_by(radians(tolerance_deg), free_angle)
                for roughness in self.roughness.values()
            ):
                return (
                    f"--smooth --lock-tolerance {tolerance_deg:g}, "
                    f"which moves no pose by more than {tolerance_deg:g}°"
                )
        return None


def _flip_note(count: int, longest: Flip) -> Note:
    rows = f"rows {longest.start + 1:,} to {longest.stop:,}"
    if count == 1:
        found = f"Data {rows} look like a lasting tracking flip"
    else:
        found = f"{count:,} stretches look like lasting tracking flips, the longest on data {rows}"
    return Note(f"{found}: --despike {longest.rows} blanks them.")
