"""Choose among the readings of an array's shape by a sample of its values."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells.table import ReadOptions
from euler_cli.meaning import fit, shapes
from euler_cli.meaning.fit import Support
from euler_cli.meaning.names import named_kind
from euler_cli.meaning.shapes import AxisRoles, Form, described
from euler_cli.notes import Note, warning
from euler_cli.rotation.types import Floats

_WINDOWS = 8
_WINDOW_ROWS = 16
_WINDOW_NUMBERS = 50_000
_FEWEST_FRAMES = 10
_JOINTS_OF_A_BODY = 60
_MOST_JOINTS = 300
_WIDEST_SEARCHED = 200
_SIX_NUMBERS = Note(
    "The six numbers of a row were read as two rotations. "
    "If three are a position, choose the others with --columns."
)


class SampledArray(Protocol):
    """An array of which any rows can be read."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def dtype(self) -> np.dtype[Any]: ...
    @property
    def leaf(self) -> str:
        """Its name."""

    def rows(self, axis: int | None, start: int, stop: int) -> NDArray[Any]:
        """(rows, all the rest) along `axis`."""


@dataclass(frozen=True)
class Reading:
    """How an array is read, and how well its values bear that out."""

    roles: AxisRoles
    support: Support
    notes: tuple[Note, ...] = ()


def read_shape(array: SampledArray, options: ReadOptions, is_matlab: bool) -> Reading | None:
    """How to read an array's rotations, or None if it holds none."""
    if array.dtype.kind not in "fiu" or 0 in array.shape:
        return None
    chooser = _Chooser(array, is_matlab)
    if options.from_ in ("rotvec", "euler"):
        return chooser.triples(options.from_)
    # What is named or asked for is taken even if its values are bad, so that the fault is told.
    expected = options.from_ or named_kind(array.leaf)
    forms = [form for form in shapes.FORMS if options.from_ in (None, form.kind)]
    return chooser.rotations(forms, expected or ("quat" if options.quat_order else None))


class _Chooser:
    def __init__(self, array: SampledArray, is_matlab: bool) -> None:
        self._array = array
        self._is_matlab = is_matlab
        self._sample = cache(self._read_sample)

    def rotations(self, forms: list[Form], expected: str | None) -> Reading | None:
        shape = self._array.shape
        # Integers are labels or images, unless they are one small matrix or called rotations.
        is_small_matrix = len(shapes.long_axes(shape)) > 1 and math.prod(self._array.shape) <= 16
        if not (self._array.dtype.kind == "f" or expected or is_small_matrix):
            return None
        whole = [match for form in forms for match in shapes.readings(shape, form, self._is_matlab)]
        packed = (f for form in forms for f in shapes.packed_readings(shape, form, self._is_matlab))
        within = self._within_rows() if shapes.QUATERNION in forms else ()
        for roles in self._affordable(chain(whole, packed, within)):
            if self._support(roles) >= Support.CONSTANT:
                roles = self._with_position_placed(roles)
                rivals = [other for other in whole if other.form == roles.form]
                return self._reading(roles, self._support(roles), rivals)
        # The values bear out none, so the first that fits is taken if it was expected.
        for roles in self._affordable(whole):
            is_blank = self._support(roles) is Support.UNTESTED
            is_plain = roles.form.shape in ((4,), (3, 3), (4, 4))
            if expected in (roles.form.kind, "any") and (is_plain or expected != "any"):
                return Reading(roles, Support.UNTESTED if is_blank else Support.REFUTED)
        return None

    def triples(self, kind: str) -> Reading | None:
        shape, form = self._array.shape, shapes.triple(kind)
        matches = list(shapes.readings(shape, form, self._is_matlab))
        packed = list(shapes.packed_readings(shape, form, self._is_matlab))
        # Three rows of 3J are a short take of many joints, unless J would be too many.
        is_short_take = packed and not self._is_matlab and packed[0].width <= 3 * _JOINTS_OF_A_BODY
        matches = [*packed, *matches] if is_short_take else [*matches, *packed]
        roles = next(self._affordable(matches), None)
        if roles is None:
            return None
        # Outside MATLAB, N by 3 by 3 is three joints, as N by J by 3 is J.
        rivals = [
            match for match in matches if self._is_matlab or match.time_axis != roles.time_axis
        ]
        reading = self._reading(roles, Support.UNTESTED, rivals)
        if roles.is_packed and roles.width == 6:
            return replace(reading, notes=(*reading.notes, _SIX_NUMBERS))
        return reading

    def _with_position_placed(self, roles: AxisRoles) -> AxisRoles:
        """Of seven numbers, the four whose length is nearest to 1 are the quaternion.

        In a small turn and a small shift, the middle number is nearly 1 and the rest nearly 0,
        so the four at either end would pass.
        """
        if roles.form != shapes.POSITION_FIRST:
            return roles
        other = replace(roles, form=shapes.POSITION_LAST)
        is_nearer = self._usual_drift(other) < self._usual_drift(roles)
        return other if is_nearer and self._support(other) >= Support.CONSTANT else roles

    def _usual_drift(self, roles: AxisRoles) -> float:
        quaternions = self._sample(roles.time_axis)[..., roles.places[:, roles.form.rotation]]
        return fit.usual_error(np.moveaxis(quaternions, -1, 0))

    def _reading(self, roles: AxisRoles, support: Support, rivals: list[AxisRoles]) -> Reading:
        """The reading, with a warning if another one fits the values as well or better."""
        is_in_doubt = any(
            rival.axis != roles.axis and self._support(rival) >= support
            for rival in self._affordable(rivals)
        )
        for other in self._affordable(roles.other_time_axes()):
            # Where the rotation comes last, time comes first. Elsewhere, it was only a guess.
            is_custom = roles.is_rotation_last
            is_first = (roles.time_axis or 0) < roles.axis
            if is_first and other.rows <= max(roles.rows, _FEWEST_FRAMES):
                continue
            # Poses change far less from one frame to the next than from one joint to the next.
            if 3 * self._roughness(other) < self._roughness(roles):
                roles, is_in_doubt = roles if is_custom else other, True
        is_in_doubt |= len(roles.places) > max(_MOST_JOINTS, roles.rows)
        if not is_in_doubt or roles.time_axis is None:
            return Reading(roles, support)
        note = warning(
            f"The shape {described(roles.shape)} can be read in more than one way, and axis "
            f"{roles.time_axis + 1} was taken for time. If that is wrong, save the array with "
            "time along another axis, or choose its numbers with --columns."
        )
        return Reading(roles, support, (note,))

    def _affordable(self, readings: Iterable[AxisRoles]) -> Iterator[AxisRoles]:
        """Each of these, with another axis for time if its rows would be too wide."""
        for roles in readings:
            choices = (roles, *roles.other_time_axes())
            if narrow := [choice for choice in choices if choice.width <= limits.COLUMNS]:
                yield narrow[0]

    def _within_rows(self) -> Iterator[AxisRoles]:
        """The one run of four unit-length columns in a table, as in TUM's t x y z qx qy qz qw."""
        shape = self._array.shape
        axes = sorted(shapes.long_axes(shape), key=shape.__getitem__, reverse=True)
        if len(axes) != 2 or self._array.dtype.kind != "f":
            return
        for time_axis, axis in (axes, axes[::-1]):
            width = shape[axis]
            if not 4 < width <= _WIDEST_SEARCHED:
                continue
            values = self._sample(time_axis).reshape(-1, width).T
            spans = fit.graded_quaternions(values)
            if len(spans) == 1 and not fit.fits_by_chance(spans[0], values):
                start = spans[0].start
                # A position precedes it in TUM's rows of 8, in a robot's pose followed by its
                # gripper, and in Isaac's root states of 13.
                has_position = (width, start) in ((8, 4), (8, 3), (13, 3))
                position = tuple(range(start - 3, start)) if has_position else ()
                form = Form("quat", (width,), tuple(range(start, start + 4)), position)
                yield AxisRoles(shape, form, axis, time_axis)

    def _support(self, roles: AxisRoles) -> Support:
        form = roles.form
        if form.kind not in ("quat", "matrix"):
            return Support.UNTESTED
        values = self._sample(roles.time_axis).reshape(-1, roles.width)[:, roles.places].T
        # A bare width is weak evidence, so a few stray rows are all that it may have.
        is_bare = roles.is_packed or (form.kind == "quat" and form.shape != (4,))
        return fit.support_of(values[list(form.rotation)], values[list(form.zeros)], is_bare)

    def _roughness(self, roles: AxisRoles) -> float:
        """The mean change from row to row. Signs are ignored, as q and -q are one rotation."""
        places = roles.places[:, roles.form.rotation]
        with np.errstate(all="ignore"):
            steps = np.abs(np.diff(np.abs(self._sample(roles.time_axis)[..., places]), axis=1))
            steps = steps[np.isfinite(steps)]
            return float(steps.mean()) if len(steps) else math.nan

    def _read_sample(self, time_axis: int | None) -> Floats:
        """(windows, rows, numbers) from places all through the take, which may start with gaps."""
        count = 1 if time_axis is None else self._array.shape[time_axis]
        width = math.prod(self._array.shape) // count
        windows, size = _WINDOWS, max(min(_WINDOW_ROWS, _WINDOW_NUMBERS // width), 2)
        if count <= windows * size:
            windows, size = 1, count
        starts = (window * (count - size) // max(windows - 1, 1) for window in range(windows))
        with np.errstate(all="ignore"):
            return np.array([self._array.rows(time_axis, at, at + size) for at in starts], float)
