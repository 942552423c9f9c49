"""The shape rules: which axis of an array is time, and which of its numbers are rotations.

A shape only proposes readings. The values decide, since joint positions, stresses and actions
come in the same shapes as rotations do.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.intp]


@dataclass(frozen=True)
class Form:
    """How one rotation is stored. Its numbers are counted in C order."""

    kind: str
    shape: tuple[int, ...]
    rotation: tuple[int, ...]
    position: tuple[int, ...] = ()
    zeros: tuple[int, ...] = ()
    """Where a 4x4 holds 0, 0, 0."""
    is_labelled: bool = False
    """Whether `rotation` lists wxyz, or a matrix by rows, whatever the options say."""


def _span(start: int, stop: int) -> tuple[int, ...]:
    return tuple(range(start, stop))


_BY_ROWS = Form("matrix", (3, 4), _span(0, 12), (3, 7, 11), is_labelled=True)
_BY_COLUMNS = Form(
    "matrix", (4, 3), (0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11), (9, 10, 11), is_labelled=True
)
_MATRICES = (
    Form("matrix", (4, 4), _span(0, 16), (3, 7, 11), zeros=(12, 13, 14)),
    Form("matrix", (4, 4), _span(0, 16), (12, 13, 14), zeros=(3, 7, 11)),
    Form("matrix", (3, 3), _span(0, 9)),
    _BY_ROWS,
)
QUATERNION = Form("quat", (4,), _span(0, 4))
POSITION_FIRST = Form("quat", (7,), _span(3, 7), _span(0, 3))
POSITION_LAST = Form("quat", (7,), _span(0, 4), _span(4, 7))
# Matrices come first: the rows of a 4x4 with no translation are also four unit quaternions.
FORMS = (
    *_MATRICES,
    _BY_COLUMNS,
    *(replace(form, shape=(math.prod(form.shape),)) for form in _MATRICES),
    # Nine numbers beside a position may run by rows or by columns, so these are not labelled.
    Form("matrix", (12,), _span(0, 9), _span(9, 12)),
    Form("matrix", (12,), _span(3, 12), _span(0, 3)),
    QUATERNION,
    POSITION_FIRST,
    POSITION_LAST,
)


def triple(kind: str) -> Form:
    return Form(kind, (3,), _span(0, 3))


@dataclass(frozen=True)
class AxisRoles:
    """One way to take an array for rows of rotations."""

    shape: tuple[int, ...]
    form: Form
    axis: int
    """The first of the axes that `form` takes up. That axis may hold several forms in a row."""
    time_axis: int | None
    """None if the whole array is a single row."""

    @property
    def rows(self) -> int:
        return 1 if self.time_axis is None else self.shape[self.time_axis]

    @property
    def width(self) -> int:
        return math.prod(self.shape) // self.rows

    @property
    def is_packed(self) -> bool:
        """Whether several rotations share an axis, as in SMPL's N by 3J."""
        return self.shape[self.axis] != self.form.shape[0]

    @property
    def is_rotation_last(self) -> bool:
        return max(_free_axes(self.shape, self.form, self.axis), default=-1) < self.axis

    @cached_property
    def places(self) -> Places:
        """For each track, where the numbers of its form stand in a row."""
        axes = [axis for axis in range(len(self.shape)) if axis != self.time_axis]
        row = np.arange(self.width).reshape([self.shape[axis] for axis in axes])
        own = [axes.index(self.axis + offset) for offset in range(len(self.form.shape))]
        form_last = np.moveaxis(row, own, range(-len(own), 0))
        return form_last.reshape(-1, math.prod(self.form.shape))

    def other_time_axes(self) -> list["AxisRoles"]:
        free = _free_axes(self.shape, self.form, self.axis)
        return [replace(self, time_axis=axis) for axis in free if axis != self.time_axis]


def readings(shape: tuple[int, ...], form: Form, is_matlab: bool) -> Iterator[AxisRoles]:
    """Each place where the form fits the shape, the customary one first.

    NumPy's users put time first and the rotation last, and MATLAB's put matrices first.
    """
    starts = range(len(shape) - len(form.shape) + 1)
    is_first = is_matlab and len(form.shape) == 2
    for axis in starts if is_first else reversed(starts):
        if shape[axis : axis + len(form.shape)] == form.shape:
            yield AxisRoles(shape, form, axis, _customary_time_axis(shape, form, axis))


def packed_readings(shape: tuple[int, ...], form: Form, is_matlab: bool) -> Iterator[AxisRoles]:
    """A table whose rows hold several rotations side by side. In MATLAB, its columns may."""
    axes = long_axes(shape)
    if len(form.shape) > 1 or len(axes) not in (1, 2):
        return
    is_lying = is_matlab and shape[axes[0]] < shape[axes[-1]]
    for axis in axes if is_lying else axes[-1:]:
        if shape[axis] > form.shape[0] and shape[axis] % form.shape[0] == 0:
            yield AxisRoles(
                shape, form, axis, next((other for other in axes if other != axis), None)
            )


def long_axes(shape: tuple[int, ...]) -> list[int]:
    """Those with more than one place."""
    return [axis for axis, size in enumerate(shape) if size > 1]


def _free_axes(shape: tuple[int, ...], form: Form, axis: int) -> list[int]:
    return [free for free in long_axes(shape) if not axis <= free < axis + len(form.shape)]


def _customary_time_axis(shape: tuple[int, ...], form: Form, axis: int) -> int | None:
    """The first axis of N by J by 4. Where the rotation is not last, the longest axis."""
    free = _free_axes(shape, form, axis)
    if not free:
        return None
    return free[0] if free[-1] < axis else max(reversed(free), key=shape.__getitem__)


def described(shape: tuple[int, ...]) -> str:
    return "x".join(map(str, shape)) or "1"
