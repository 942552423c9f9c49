"""From matrices to the Euler angles a user asked for."""

from math import radians
from typing import NamedTuple

import numpy as np

from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.angles import solutions
from euler_cli.rotation.angles.canonical import canonical_entries, to_canonical, to_written
from euler_cli.rotation.continuity.chains import Carry, Chains
from euler_cli.rotation.continuity.lock import EXACT_LOCK_DEG, Steadier, split_twist
from euler_cli.rotation.continuity.stretches import StretchCutter, Stretches
from euler_cli.rotation.continuity.unwinding import Unwinder
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Extractor, Floats

_CANONICAL = Order("xyz", intrinsic=False)


class AngleRules(NamedTuple):
    order: Order
    extractor: Extractor
    solution: str
    smooth: bool
    reference_rad: tuple[float, ...] | None
    lock_tolerance_rad: float
    free_angle: int
    """0 or 2: the outer angle that is set to zero at lock."""


def extract(matrix: Floats, rules: AngleRules, out: Floats | None = None) -> Floats:
    """The canonical first solution of each matrix. Rows are independent of each other."""
    entries = canonical_entries(matrix, rules.order)
    angles = np.empty(matrix.shape[1:]) if out is None else out
    angles[0], angles[1], angles[2] = rules.extractor(entries)
    value = 0.0 if rules.reference_rad is None else float(_reference(rules)[rules.free_angle, 0])
    # The steadier may move a pose by the whole tolerance, so with smoothing none is used here.
    tolerance = radians(EXACT_LOCK_DEG) if rules.smooth else rules.lock_tolerance_rad
    split_twist(angles, entries, tolerance, rules.free_angle, value)
    return angles


class AngleStream:
    """Chooses solution and winding for the batches of one stream, which must come in order."""

    def __init__(self, rules: AngleRules) -> None:
        self._rules = rules
        self._cut = StretchCutter()
        self.step_finder = self._cut.find_steps if rules.smooth else None
        """Smoothing finds the abrupt steps anyway, so others need not look for them again."""
        self._steadier = Steadier(rules.lock_tolerance_rad, rules.free_angle)
        self._unwinder = Unwinder(rules.lock_tolerance_rad)
        self._second_windings = Carry(3)

    def follow(self, canonical: Floats, chains: Chains) -> Floats:
        """(3, samples) canonical angles to written ones; (6, samples) with both solutions.

        `canonical` is overwritten. A batch that has only gaps must come too, as its rows count.
        """
        if not self._rules.smooth:
            return self.row_by_row(canonical)
        stretches = self._cut(canonical, chains)
        angles = self._smoothed(canonical, stretches)
        if self._rules.solution != "both":
            return angles
        return np.concatenate([angles, self._second(angles, stretches)])

    def row_by_row(self, canonical: Floats) -> Floats:
        """What `follow` gives without smoothing, for (3, ...) angles that may have gaps."""
        angles = self._chosen(canonical.reshape(3, -1))
        if self._rules.solution == "both":
            second = solutions.signed(solutions.other_solution(angles, self._rules.order))
            angles = np.concatenate([angles, second])
        return angles.reshape(len(angles), *canonical.shape[1:])

    def _smoothed(self, canonical: Floats, stretches: Stretches) -> Floats:
        if len(stretches.fresh):
            self._begin_afresh(canonical, stretches)
        if stretches:
            canonical = self._unwinder(self._steadier(canonical, stretches), stretches)
        return to_written(canonical, self._rules.order)

    def _chosen(self, canonical: Floats) -> Floats:
        """The written angles of each row by itself."""
        order, solution = self._rules.order, self._rules.solution
        angles = to_written(canonical, order)
        if self._rules.reference_rad is not None:
            reference = np.array(self._rules.reference_rad)[:, None]
            return solutions.nearest(angles, reference, order)
        if solution == "smallest":
            return solutions.smallest(angles, order)
        if solution == "second":
            angles = solutions.other_solution(angles, order)
        return solutions.signed(angles)

    def _begin_afresh(self, canonical: Floats, stretches: Stretches) -> None:
        """Let each fresh stretch follow the reference, or else its own first row unsmoothed."""
        rules = self._rules
        keys = stretches.keys[stretches.fresh]
        first = canonical[:, stretches.starts[stretches.fresh]]
        if rules.reference_rad is None:
            if (np.abs(first[1]) >= np.pi / 2 - rules.lock_tolerance_rad).any():
                entries = list(Rotations.from_euler(first, _CANONICAL).matrix())
                split_twist(first, entries, rules.lock_tolerance_rad, rules.free_angle, 0.0)
            start = to_canonical(self._chosen(first), rules.order)
        else:
            start = np.broadcast_to(_reference(rules), first.shape)
        self._steadier.begin(keys, start)
        self._unwinder.begin(keys, start)

    def _second(self, angles: Floats, stretches: Stretches) -> Floats:
        second = solutions.other_solution(angles, self._rules.order)
        # It is as continuous as the first already, and need only start within ±180°.
        first_rows = second[:, stretches.starts[stretches.fresh]]
        windings = self._second_windings.recall(stretches.origin_keys)
        windings[:, stretches.fresh] = solutions.signed(first_rows) - first_rows
        for stretch, origin in stretches.links:
            windings[:, stretch] = windings[:, origin]
        self._second_windings.store(stretches.keys, windings)
        return second + np.repeat(windings, stretches.lengths, axis=1)


def _reference(rules: AngleRules) -> Floats:
    return to_canonical(np.array(rules.reference_rad, np.float64)[:, None], rules.order)
