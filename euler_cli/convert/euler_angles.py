"""Euler angles as the output: extraction, continuity, range and diagnostics."""

from collections.abc import Callable, Sequence
from itertools import cycle
from math import radians
from typing import NamedTuple

import numpy as np

from euler_cli.cells.facts import Stated
from euler_cli.convert.angle_orders import AngleOrder
from euler_cli.convert.curve_notes import CurveNotes
from euler_cli.convert.given_names import Named, named_angles
from euler_cli.convert.quantities import Quantity
from euler_cli.convert.summary import Detail
from euler_cli.errors import UsageError
from euler_cli.extractors.registry import find_extractor
from euler_cli.motion.batch import Batch
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import UNIT_NAMES
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.angle_stream import AngleRules, AngleStream, extract
from euler_cli.rotation.angles import solutions
from euler_cli.rotation.angles.canonical import lock_margin
from euler_cli.rotation.continuity.chains import Chains
from euler_cli.rotation.continuity.lock import EXACT_LOCK_DEG
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Floats, Ints

_DIAGNOSTICS = ["lock_margin_deg", "error_deg"]
_WRAPS = {"signed": solutions.signed, "positive": solutions.unsigned}
_SIGNED = ("signed",) * 3


class _Bank(NamedTuple):
    """The tracks that share an order, and so are extracted in one call."""

    tracks: list[int]
    rules: AngleRules
    stream: AngleStream
    ranges: tuple[str, ...] | None
    signs: Floats | None
    """As (3, tracks, 1), if any angle is written negated."""


class EulerAngles(Quantity):
    def __init__(
        self,
        options: Options,
        orders: Sequence[AngleOrder],
        notes: Sequence[Note] = (),
        detail: Detail = Detail.TRIED,
    ) -> None:
        """There is one of `orders` for each track. The `notes` say how they were chosen."""
        super().__init__(options, options.units == "deg")
        self.orders = list(orders)
        self._notes = notes
        self._per_radian = 180 / np.pi if options.units == "deg" else 1.0
        distinct = list(dict.fromkeys(track.order for track in self.orders))
        self._banks = [self._bank(order) for order in distinct]
        self._curve_notes = CurveNotes(
            options, {bank.rules.order: bank.stream.step_finder for bank in self._banks}, detail
        )

    def __str__(self) -> str:
        options = self.options
        order = self.orders[0].order.words if len(self._banks) == 1 else "each track's own order"
        parts = [order, UNIT_NAMES[options.units], f"method {options.method}"]
        return ", ".join([*parts, "smoothed"] if options.smooth else parts)

    def labels(self, track: int) -> list[str]:
        options = self.options
        marks = ("", "_alt") if options.solution == "both" else ("",)
        axes = self.orders[track].order.labels
        return [f"{axis}{mark}_{options.units}" for mark in marks for axis in axes]

    def further_labels(self) -> list[str]:
        return _DIAGNOSTICS if self.options.diagnostics else []

    def column_names(self, track: int, names: Sequence[str]) -> Named:
        chosen = self.orders[track]
        return named_angles(names, chosen.order, chosen.signs, self.options.solution == "both")

    def stated(self, name: str, track: int, columns: list[int]) -> Stated:
        order, signs = self.orders[track].order, self.orders[track].signs
        return Stated(name, "euler", tuple(columns[:3]), str(order), self.options.units, signs)

    def prepare(self, batch: Batch) -> Floats:
        return self.extracted(batch.rotations, batch.cells.place)

    def follow(self, batch: Batch, values: Floats) -> Floats:
        return self.followed(values, batch.groups)

    def extracted(self, rotations: Rotations, place: Callable[[int], str]) -> Floats:
        """The canonical angles, as (3, tracks, rows). `place` names a row in a warning."""
        return self._merged([self._extracted(bank, rotations, place) for bank in self._banks])

    def followed(self, extracted: Floats, groups: Ints | None = None) -> Floats:
        """The chosen solutions, in radians. Batches must come in order, and are overwritten."""
        return self._merged([self._followed(bank, extracted, groups) for bank in self._banks])

    def finish(
        self, batch: Batch, values: Floats, printed: bool
    ) -> list[tuple[Floats, int | None]]:
        angles = self.in_units(values, self.decimals if printed else None)
        if not self.options.diagnostics:
            return [(angles, self.decimals)]
        checks = self._merged([self._diagnose(bank, batch, values) for bank in self._banks])
        return [
            (angles, self.decimals),
            (checks, self.options.decimals(is_coarse=True)),
        ]

    def in_units(self, followed: Floats, decimals: int | None = None) -> Floats:
        """With their signs, in their ranges and units; ready to be printed with `decimals`."""
        return self._merged([self._written(bank, followed, decimals) for bank in self._banks])

    def notes(self) -> list[Note]:
        return [*self._notes, *self._curve_notes.notes()]

    def _bank(self, order: Order) -> _Bank:
        options = self.options
        tracks = [index for index, track in enumerate(self.orders) if track.order == order]
        first = self.orders[tracks[0]]
        direction = -1 if first.is_backwards else 1
        reference = None
        if options.reference:
            if any(self.orders[index].signs != first.signs for index in tracks):
                raise UsageError(
                    "--reference cannot serve tracks whose --signs differ.",
                    "Convert them apart, with --track.",
                )
            pairs = zip(options.reference[::direction], first.signs, strict=True)
            reference = tuple(sign * angle / self._per_radian for angle, sign in pairs)
        rules = AngleRules(
            order,
            find_extractor(options.method),
            options.solution,
            options.smooth,
            reference,
            radians(max(options.lock_tolerance_deg, EXACT_LOCK_DEG)),
            free_angle=0 if (options.lock_zero == "first") != first.is_backwards else 2,
        )
        ranges = options.range and options.range[::direction]
        signs = [self.orders[index].signs for index in tracks]
        negates = any(-1 in each for each in signs)
        factors = np.array(signs, np.float64).T[:, :, None] if negates else None
        return _Bank(tracks, rules, AngleStream(rules), ranges, factors)

    def _extracted(self, bank: _Bank, rotations: Rotations, place: Callable[[int], str]) -> Floats:
        rotations = rotations.tracks(bank.tracks)
        canonical = np.empty((3, *rotations.shape))
        for rows, tile in rotations.tiles():
            matrix = tile.matrix()
            angles = extract(matrix, bank.rules, out=canonical[..., rows])
            self._curve_notes.note_extraction(matrix, angles, bank.rules.order, place, rows.start)
        return canonical

    def _followed(self, bank: _Bank, extracted: Floats, groups: Ints | None) -> Floats:
        canonical = self._of(bank, extracted)
        roughness = self._curve_notes.roughness.get(bank.rules.order)
        if not (bank.rules.smooth or roughness):
            return bank.stream.row_by_row(canonical)
        chains = Chains(np.isnan(canonical[0]), groups)
        angles = bank.stream.follow(chains.gather(canonical), chains)
        if roughness:
            roughness.watch(_in_range(angles[:3], bank.ranges), chains)
        return chains.scatter(angles)

    def _written(self, bank: _Bank, followed: Floats, decimals: int | None) -> Floats:
        options, angles, ranges = self.options, self._of(bank, followed), bank.ranges
        is_bounded = bool(ranges) or not (options.smooth or options.reference)
        if bank.signs is not None:
            angles = angles * np.resize(bank.signs, (len(angles), *bank.signs.shape[1:]))
            # 180° has become -180°, which the usual range lacks.
            ranges = ranges or (_SIGNED if is_bounded else None)
        angles = _in_range(angles, ranges) * self._per_radian
        if decimals is not None and is_bounded:
            for angle, name in zip(angles, cycle(ranges or _SIGNED)):
                _keep_digits_in_range(angle, name, np.pi * self._per_radian, 10.0**decimals)
        return angles

    def _of(self, bank: _Bank, values: Floats) -> Floats:
        return values if len(self._banks) == 1 else values.take(bank.tracks, axis=1)

    def _merged(self, parts: list[Floats]) -> Floats:
        if len(parts) == 1:
            return parts[0]
        back = np.argsort([track for bank in self._banks for track in bank.tracks])
        return np.concatenate(parts, axis=1).take(back, axis=1)

    def _diagnose(self, bank: _Bank, batch: Batch, values: Floats) -> Floats:
        angles, order = self._of(bank, values[:3]), bank.rules.order
        rebuilt = Rotations.from_euler(angles, order).quat()
        error = quaternions.distance(rebuilt, batch.rotations.tracks(bank.tracks).quat())
        return np.degrees([lock_margin(angles, order), error])


def _in_range(angles: Floats, ranges: tuple[str, ...] | None) -> Floats:
    if ranges is None:
        return angles
    return np.stack([_WRAPS[name](angle) for angle, name in zip(angles, cycle(ranges))])


def _keep_digits_in_range(angle: Floats, range_name: str, half_turn: float, scale: float) -> None:
    """In place, as -179.9999999 would print as -180, and 359.9999999 as 360."""
    if range_name == "positive":
        angle[np.rint(angle * scale) >= 2 * half_turn * scale] = 0
    else:
        angle[np.rint(angle * scale) <= -half_turn * scale] = half_turn
