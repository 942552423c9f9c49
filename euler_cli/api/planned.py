"""Euler angles straight from an array, with the keywords worked out once for many calls.

The mathematics is the pipeline's own. Only its tables and its search for tracks are left out, so
a plan answers only where the pipeline would have nothing to say, and otherwise gives None.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from euler_cli.api.boundary import options_of
from euler_cli.api.rotation_array import RotationArray
from euler_cli.checks.placeholders import FEWEST_ROWS, Placeholders
from euler_cli.checks.values import may_be_axis_and_angle
from euler_cli.convert.angle_orders import AngleOrder
from euler_cli.convert.euler_angles import EulerAngles
from euler_cli.convert.summary import Detail
from euler_cli.errors import EulerError
from euler_cli.options.options import DEFAULT_ORDER, Options
from euler_cli.rotation.algebra import validation
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.types import Floats

# A keyword that is not listed, as a new one is, takes the pipeline.
_SERVED = frozenset(
    {"from_", "quat_order", "normalize", "on_invalid", "strict"}
    | {"to", "order", "signs", "units", "method", "solution", "range"}
    | {"smooth", "reference", "lock_zero", "lock_tolerance"}
)
_PLAIN_TYPES = frozenset({str, bool, int, float})
_MOST_PLANS = 64
# So many rotations stay in the processor's cache from the first step to the last.
_TILE = 32_768
# Where the 3x3 stands among the numbers of a 3x4 or a 4x4.
_IN_ROWS_OF_FOUR = [0, 1, 2, 4, 5, 6, 8, 9, 10]


class CallPlan:
    """What one set of keywords asks for. It never changes, so threads may share it."""

    def __init__(self, options: Options) -> None:
        self.options = options
        order = options.order[-1].value if options.order else DEFAULT_ORDER
        assert order is not None
        self._order = (
            AngleOrder(order, options.signs[-1].value) if options.signs else AngleOrder(order)
        )
        # Smoothing has a history. Other methods count their misses, and may be registered anew.
        is_stateless = options.method == "day" and not options.smooth
        self._for_one_track = self._solver(1) if is_stateless else None

    def angles(self, array: RotationArray, quat_order: str | None) -> Floats | None:
        """The angles of `array`, or None if the pipeline might warn of it or refuse it."""
        values = array.values
        if array.notes or not values.size:
            return None
        tracks = values.shape[1] if array.has_joints else 1
        numbers = values.reshape(-1, tracks, array.width)
        places = _places(numbers, quat_order)
        if places is None:
            return None
        try:
            angles = self._solved(numbers, places)
        except EulerError:
            return None
        return None if angles is None else angles.reshape(*values.shape[:-1], -1)

    def _solver(self, tracks: int) -> EulerAngles:
        return EulerAngles(self.options, [self._order] * tracks, detail=Detail.NONE)

    def _solved(self, numbers: Floats, places: list[int]) -> Floats | None:
        """Both `numbers` and the result are shaped (rows, tracks, numbers)."""
        rows, tracks, _ = numbers.shape
        solver = (self._for_one_track if tracks == 1 else None) or self._solver(tracks)
        placeholders = Placeholders() if rows >= FEWEST_ROWS else None
        angles = np.empty((rows, tracks, 6 if self.options.solution == "both" else 3))
        has_pose = np.zeros(tracks, bool)
        size = max(_TILE // tracks, 1)
        for start in range(0, rows, size):
            values = self._sound_values(numbers[start : start + size].T, places, rows == 1)
            if values is None:
                return None
            if placeholders:
                placeholders.see(values, None)
                if placeholders.has_suspects:
                    return None
            rotations, out = Rotations(values), angles[start : start + size].T
            followed = solver.followed(solver.extracted(rotations, place=str))
            # As in a table, no zero is negative, and no gap is a negative NaN. Given all angles
            # at once, NumPy would loop over the three of each row, which is far slower.
            for angle, target in zip(solver.in_units(followed), out, strict=True):
                np.add(angle, 0.0, out=target)
            gaps = rotations.gaps()
            if gaps.any():
                out[:, gaps] = np.nan
            has_pose |= ~gaps.all(axis=1)
        return angles if has_pose.all() and not solver.notes() else None

    def _sound_values(self, tile: Floats, places: list[int], is_lone_row: bool) -> Floats | None:
        """The rotations of (numbers, tracks, rows), if each is beyond doubt or is a plain NaN."""
        raw, normalize = np.array([tile[place] for place in places]), self.options.normalize
        is_quat = len(raw) == 4
        if is_quat:
            checked = validation.check_quaternions(raw, normalize)
        else:
            checked = validation.check_matrices(raw.reshape(3, 3, *raw.shape[1:]), normalize)
        # Scaled data may be valid, but has checks of its own.
        drift = float(np.fmax.reduce(checked.drift, axis=None, initial=0))
        if drift > validation.MAX_DRIFT or checked.faults.any():
            return None
        if is_quat and not is_lone_row and may_be_axis_and_angle(tile, drift):
            return None
        return checked.values


def plan_for(given: Mapping[str, Any]) -> CallPlan | None:
    """The plan for these keywords; None if they are faulty, or ask for more than a plan does."""
    if not given.keys() <= _SERVED:
        return None
    keywords = []
    for name, value in given.items():
        items = tuple(value) if type(value) in (list, tuple) else None
        if not _PLAIN_TYPES.issuperset(map(type, (value,) if items is None else items)):
            return None
        # The spelling tells apart what is equal but may be read differently, such as 1 and True.
        keywords.append((name, value if items is None else items, repr(value)))
    return _plan(tuple(keywords))


@lru_cache(_MOST_PLANS)
def _plan(keywords: tuple[tuple[str, Any, str], ...]) -> CallPlan | None:
    try:
        options = options_of({name: value for name, value, _ in keywords})
    except EulerError:
        return None
    is_served = options.to == "euler" and options.input_kind in (None, "quat", "matrix")
    picks_tracks = any(each.pattern is not None for each in (*options.order, *options.signs))
    has_one_order = not (picks_tracks or options.wants_best_order)
    return CallPlan(options) if is_served and has_one_order else None


def _places(numbers: Floats, quat_order: str | None) -> list[int] | None:
    """Where w, x, y and z or the nine entries stand in the last axis; None if that is in doubt."""
    width = numbers.shape[-1]
    if width == 4:
        return [quat_order.index(letter) for letter in "wxyz"] if quat_order else None
    if quat_order or (width > 9 and not np.isfinite(numbers).all()):
        return None
    if width == 16:
        # Only a translation in the last column shows that a 4x4 is listed by rows.
        has_moved = numbers[..., 3:12:4].any(axis=(0, 2))
        if not (has_moved.all() and (numbers[..., 12:] == (0, 0, 0, 1)).all()):
            return None
    return list(range(9)) if width == 9 else _IN_ROWS_OF_FOUR
