"""Euler angles as the output: extraction, continuity, range and diagnostics."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import radians

import numpy as np

from euler_cli.cells.table import Stated
from euler_cli.convert.curve_notes import CurveNotes
from euler_cli.convert.quantities import Quantity
from euler_cli.extractors.registry import find_extractor
from euler_cli.motion.batch import Batch
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import UNIT_NAMES
from euler_cli.rotation import quaternions, solutions
from euler_cli.rotation.angles import AngleRules, AngleStream, extract
from euler_cli.rotation.canonical import lock_margin
from euler_cli.rotation.chains import Chains
from euler_cli.rotation.lock import EXACT_LOCK_DEG
from euler_cli.rotation.orders import Order
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.types import Floats

_DIAGNOSTICS = ["lock_margin_deg", "error_deg"]


@dataclass
class _Bank:
    """The tracks that share an order: all of them, except in BVH."""

    tracks: list[int]
    rules: AngleRules
    stream: AngleStream


class EulerAngles(Quantity):
    def __init__(self, options: Options, orders: Sequence[Order]) -> None:
        super().__init__(options, options.units == "deg")
        self._orders = list(orders)
        self._per_radian = 180 / np.pi if options.units == "deg" else 1.0
        self._banks = [self._bank(order) for order in dict.fromkeys(orders)]
        self._curve_notes = CurveNotes(options, orders)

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

    def prepare(self, batch: Batch) -> Floats:
        parts = []
        for bank in self._banks:
            matrix = batch.rotations.tracks(bank.tracks).matrix()
            parts.append(extract(matrix, bank.rules))
            self._curve_notes.note_extraction(
                matrix, parts[-1], bank.rules.order, batch.cells.place
            )
        return self._merged(parts)

    def follow(self, batch: Batch, values: Floats) -> Floats:
        parts = []
        for bank in self._banks:
            canonical = self._of(bank, values)
            chains = Chains(np.isnan(canonical[0]), batch.groups)
            angles = np.empty((6 if self.options.solution == "both" else 3, 0))
            if chains:
                angles = bank.stream.follow(chains.gather(canonical), chains)
                self._curve_notes.roughness[bank.rules.order].watch(
                    self._in_range(angles[:3]), chains
                )
            parts.append(chains.scatter(angles))
        return self._merged(parts)

    def finish(
        self, batch: Batch, values: Floats, printed: bool
    ) -> list[tuple[Floats, int | None]]:
        angles = self.in_units(values)
        if printed and self.decimals is not None:
            self._keep_digits_in_range(angles, 10.0**self.decimals)
        if not self.options.diagnostics:
            return [(angles, self.decimals)]
        checks = self._merged([self._diagnose(bank, batch, values) for bank in self._banks])
        return [
            (angles, self.decimals),
            (checks, 6 if self.options.precision is None else self.decimals),
        ]

    def in_units(self, followed: Floats) -> Floats:
        return self._in_range(followed) * self._per_radian

    def notes(self) -> list[Note]:
        return self._curve_notes.notes()

    def _bank(self, order: Order) -> _Bank:
        options = self.options
        rules = AngleRules(
            order,
            find_extractor(options.method),
            options.solution,
            options.smooth,
            options.reference and tuple(angle / self._per_radian for angle in options.reference),
            radians(max(options.lock_tolerance_deg, EXACT_LOCK_DEG)),
            free_angle=0 if options.lock_zero == "first" else 2,
        )
        tracks = [index for index, other in enumerate(self._orders) if other == order]
        return _Bank(tracks, rules, AngleStream(rules))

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

    def _diagnose(self, bank: _Bank, batch: Batch, values: Floats) -> Floats:
        angles, order = self._of(bank, values[:3]), bank.rules.order
        rebuilt = Rotations.from_euler(angles, order).quat()
        error = quaternions.distance(rebuilt, batch.rotations.tracks(bank.tracks).quat())
        return np.degrees([lock_margin(angles, order), error])
