"""Euler angles as the output: extraction, continuity, range, and what the summary says of them."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from math import degrees, radians

import numpy as np

from euler_cli.extractors.registry import find_extractor
from euler_cli.formats.table import Stated
from euler_cli.phrases import counted
from euler_cli.pipeline.forms import UNIT_NAMES, Form
from euler_cli.pipeline.motion import Motion
from euler_cli.pipeline.options import Options
from euler_cli.rotation import quaternions, solutions
from euler_cli.rotation.angles import AngleRules, AngleStream, extract
from euler_cli.rotation.canonical import least_lock_margins, lock_margin, to_written
from euler_cli.rotation.chains import Chains
from euler_cli.rotation.lock import EXACT_LOCK_DEG
from euler_cli.rotation.orders import THREE_AXIS_ORDERS, Order
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.roughness import JUMP_DEG, NEAR_LOCK_DEG, Roughness
from euler_cli.rotation.types import Floats
from euler_cli.rotation.validation import matrix_drift

SMOOTH_TOLERANCE_DEG = 0.001
_NOISE_TOLERANCE_DEG = 0.25
_MISS_DEG = 0.01
_DIAGNOSTICS = ["lock_margin_deg", "error_deg"]
# Enough of a batch to see which orders stay clear of lock, at no cost to speak of.
_SURVEY_CELLS = 512


@dataclass
class _Bank:
    """The tracks that share an order: all of them, except in BVH."""

    tracks: list[int]
    rules: AngleRules
    stream: AngleStream
    roughness: Roughness


class EulerForm(Form):
    def __init__(self, options: Options, orders: Sequence[Order]) -> None:
        super().__init__(options, options.units == "deg")
        self._orders = list(orders)
        self._per_radian = 180 / np.pi if options.units == "deg" else 1.0
        default = SMOOTH_TOLERANCE_DEG if options.smooth else EXACT_LOCK_DEG
        given = options.lock_tolerance
        self._tolerance_deg = default if given is None else max(given, EXACT_LOCK_DEG)
        self._banks = [self._bank(order) for order in dict.fromkeys(orders)]
        self._lock = threading.Lock()
        self._margins = np.full(len(THREE_AXIS_ORDERS), np.nan)
        self._misses = 0
        self._worst_miss = (0.0, "")

    def __str__(self) -> str:
        options = self.options
        order = self._orders[0].words if len(self._banks) == 1 else "each joint's own order"
        return (
            f"{order}, {UNIT_NAMES[options.units]}, {options.method}{', smoothed' * options.smooth}"
        )

    def labels(self, track: int) -> list[str]:
        options = self.options
        marks = ("", "_alt") if options.solution == "both" else ("",)
        angles = [
            f"{axis}{mark}_{options.units}" for mark in marks for axis in self._orders[track].labels
        ]
        return angles + _DIAGNOSTICS * options.diagnostics

    def stated(self, name: str, track: int, columns: list[int]) -> Stated:
        return Stated(
            name, "euler", tuple(columns[:3]), str(self._orders[track]), self.options.units
        )

    def prepare(self, motion: Motion) -> Floats:
        parts = []
        for bank in self._banks:
            matrix = motion.rotations.tracks(bank.tracks).matrix()
            parts.append(extract(matrix, bank.rules))
            self._survey(matrix)
            if self.options.method != "day":
                self._check(motion, matrix, to_written(parts[-1], bank.rules.order), bank.rules)
        return self._merged(parts)

    def settle(self, motion: Motion, values: Floats) -> Floats:
        parts = []
        for bank in self._banks:
            canonical = self._of(bank, values)
            chains = Chains(np.isnan(canonical[0]), motion.groups)
            angles = np.empty((6 if self.options.solution == "both" else 3, 0))
            if chains:
                angles = bank.stream.settle(chains.gather(canonical), chains)
                bank.roughness.watch(self._in_range(angles[:3]), chains)
            parts.append(chains.scatter(angles))
        return self._merged(parts)

    def finish(
        self, motion: Motion, values: Floats, printed: bool
    ) -> list[tuple[Floats, int | None]]:
        angles = self.in_units(values)
        if printed and self.decimals is not None:
            self._keep_digits_in_range(angles, 10.0**self.decimals)
        if not self.options.diagnostics:
            return [(angles, self.decimals)]
        checks = self._merged([self._diagnose(bank, motion, values) for bank in self._banks])
        return [
            (angles, self.decimals),
            (checks, 6 if self.options.precision is None else self.decimals),
        ]

    def in_units(self, settled: Floats) -> Floats:
        return self._in_range(settled) * self._per_radian

    def findings(self) -> list[str]:
        options, found = self.options, []
        jumps = sum(bank.roughness.jumps for bank in self._banks)
        swings = sum(bank.roughness.swings for bank in self._banks)
        if jumps:
            cure = self._cure(jumps, sum(bank.roughness.lasting for bank in self._banks))
            found.append(f"{counted(jumps, 'jump')} over {JUMP_DEG}° in the angles; {cure}.")
        if swings:
            found.append(
                f"The angles swing near gimbal lock on {counted(swings, 'row')}: {self._advice()}."
            )
        if self._misses:
            error, place = self._worst_miss
            found.append(
                f"Warning: {options.method} gave a wrong pose on {counted(self._misses, 'row')}, "
                f"at worst by {degrees(error):.3g}° at {place}. --method day has no such fault."
            )
        return found

    def _bank(self, order: Order) -> _Bank:
        options = self.options
        rules = AngleRules(
            order,
            find_extractor(options.method),
            options.solution,
            options.smooth,
            options.reference and tuple(angle / self._per_radian for angle in options.reference),
            radians(self._tolerance_deg),
            free_angle=0 if options.lock_zero == "first" else 2,
        )
        tracks = [index for index, other in enumerate(self._orders) if other == order]
        return _Bank(tracks, rules, AngleStream(rules), Roughness(order))

    def _of(self, bank: _Bank, values: Floats) -> Floats:
        return values if len(self._banks) == 1 else values.take(bank.tracks, axis=1)

    def _merged(self, parts: list[Floats]) -> Floats:
        if len(parts) == 1:
            return parts[0]
        back = np.argsort([track for bank in self._banks for track in bank.tracks])
        return np.concatenate(parts, axis=1).take(back, axis=1)

    def _in_range(self, angles: Floats) -> Floats:
        wrap = {"signed": solutions.signed, "positive": solutions.unsigned}.get(
            self.options.range or ""
        )
        return wrap(angles) if wrap else angles

    def _keep_digits_in_range(self, angles: Floats, scale: float) -> None:
        """-179.9999999 would print as -180, and 359.9999999 as 360."""
        options, half_turn = self.options, np.pi * self._per_radian
        is_unbounded = options.smooth or options.reference is not None
        if options.range == "positive":
            angles[np.rint(angles * scale) >= 2 * half_turn * scale] = 0
        elif options.range or not is_unbounded:
            angles[np.rint(angles * scale) <= -half_turn * scale] = half_turn

    def _diagnose(self, bank: _Bank, motion: Motion, values: Floats) -> Floats:
        angles, order = self._of(bank, values[:3]), bank.rules.order
        rebuilt = Rotations.from_euler(angles, order).quat()
        error = quaternions.distance(rebuilt, motion.rotations.tracks(bank.tracks).quat())
        return np.degrees([lock_margin(angles, order), error])

    def _check(self, motion: Motion, matrix: Floats, angles: Floats, rules: AngleRules) -> None:
        """Every method but Day's can give a wrong pose near lock."""
        rebuilt = Rotations.from_euler(angles, rules.order).quat()
        error = quaternions.distance(rebuilt, quaternions.from_matrix(matrix))
        allowed = (
            radians(_MISS_DEG) + rules.lock_tolerance * (not rules.smooth) + matrix_drift(matrix)
        )
        worst = np.where(error > allowed, error, 0).max(axis=0, initial=0)
        with self._lock:
            self._misses += int(np.count_nonzero(worst))
            if worst.max(initial=0) > self._worst_miss[0]:
                self._worst_miss = float(worst.max()), motion.cache.batch.place(int(worst.argmax()))

    def _survey(self, matrix: Floats) -> None:
        some = matrix[..., :: 1 + matrix[0, 0].size // _SURVEY_CELLS].reshape(3, 3, 1, -1)
        margins = least_lock_margins(some, THREE_AXIS_ORDERS)[:, 0]
        with self._lock:
            self._margins = np.fmin(self._margins, margins)

    def _cure(self, jumps: int, lasting: int) -> str:
        if lasting == jumps:
            return "no smoothing removes them (`euler inspect` shows if the body itself jumps)"
        how_many = f"{jumps - lasting:,} of them" if lasting else "them"
        return (
            f"--range causes {how_many}" if self.options.smooth else f"--smooth removes {how_many}"
        )

    def _advice(self) -> str:
        tolerance = max(_NOISE_TOLERANCE_DEG, 2 * self._tolerance_deg * self.options.smooth)
        advice = f"try --smooth --lock-tolerance {min(tolerance, 45):g}"
        best = int(np.argmax(np.nan_to_num(self._margins)))
        if not degrees(self._margins[best]) > 2 * NEAR_LOCK_DEG:
            return f"{advice}, or another --order (`euler inspect` ranks them)"
        order = THREE_AXIS_ORDERS[best]
        order = order.twin if self._orders[0].intrinsic else order
        margin = degrees(self._margins[best])
        return f"{advice}, or --order {order}, which stays about {margin:.0f}° from lock"
