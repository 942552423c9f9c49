"""Convert whatever holds rotations into an array, for the public functions that give one."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli.api.boundary import errors_reworded, options_of, texts_among, warn_of
from euler_cli.api.kinds import frame_of, one_row
from euler_cli.api.planned import plan_for
from euler_cli.api.rotation_array import (
    RotationArray,
    rotation_array,
    scipy_quaternions,
)
from euler_cli.api.wording import ArrayWording, FrameWording, Wording, joint_name
from euler_cli.convert.in_memory import Converted, HeldTable, convert_held
from euler_cli.errors import EulerError, NoTrackError, UsageError
from euler_cli.meaning.names import stated_axis
from euler_cli.meaning.sizes import MATRIX_SHAPES, SIZES
from euler_cli.notes import Note, refuse_warnings, warning
from euler_cli.options.options import Options
from euler_cli.rotation.types import Floats

# These shape a table, and an array comes back.
_ABOUT_OUTPUT = ("keep", "names", "diagnostics", "precision")
# These need names of columns or tracks.
_ABOUT_NAMES: tuple[str, ...]
_ABOUT_NAMES = ("columns", "track", "group_by", "joint", "time", "time_unit", "position_columns")
_ABOUT_NAMES += ("isb", "forward", "still_from")


def converted_array(rotations: Any, given: Mapping[str, Any]) -> Floats:
    """The results lie along the last axis. The axes before it are those of `rotations`."""
    if (angles := _by_plan(rotations, given)) is not None:
        return angles
    row = one_row(rotations)
    quaternions = scipy_quaternions(rotations)
    frame = frame_of(row or rotations) if quaternions is None else None
    unfit = _ABOUT_OUTPUT if frame else (*_ABOUT_OUTPUT, *_ABOUT_NAMES)
    if misplaced := [name for name in unfit if name in given]:
        raise UsageError(f"`{misplaced[0]}` is for tables, not arrays.", "Use convert_frame.")
    if frame is None:
        given = {name: _by_joint_names(value) for name, value in given.items()}
    with errors_reworded(Wording(set(texts_among(given.values())), unfit)):
        options = options_of({**given, "keep": "none"})
    if options.to == "same":
        raise UsageError(
            'to="same" puts numbers back into a table\'s own columns, and this gives a new array.',
            'Give to="euler", "quat", "matrix" or "rotvec", or use convert_frame.',
        )
    if options.negates_angles:
        # A table must not show negated angles under their usual names. An array shows no names.
        options = replace(options, names=("first", "second", "third"))
    if quaternions is not None:
        return _of_array(*_from_scipy(quaternions, options), unfit)
    if frame is None or _is_one_matrix(frame.held, options):
        array = rotation_array(rotations, options.input_kind, options.quat_order is not None)
        return _of_array(array, options, unfit)
    values = _of_table(frame.held, options, unfit)
    return values[0] if row else values


def _by_plan(rotations: Any, given: Mapping[str, Any]) -> Floats | None:
    """The angles of a plain array or a SciPy Rotation; None if they need the whole pipeline."""
    plan = plan_for(given)
    if plan is None:
        return None
    kind, quat_order = plan.options.input_kind, plan.options.quat_order
    is_array = type(rotations) is np.ndarray and not rotations.dtype.names
    if not is_array and (quaternions := scipy_quaternions(rotations)) is not None:
        if quat_order == "wxyz":
            return None
        rotations, kind, quat_order = quaternions, "quat", "xyzw"
    elif not (is_array or type(rotations) in (list, tuple)):
        return None
    return plan.angles(rotation_array(rotations, kind, quat_order is not None), quat_order)


def _is_one_matrix(held: HeldTable, options: Options) -> bool:
    """A table may show a single matrix as it is printed, with a row to a row."""
    shapes = {None: ((3, 3),), "matrix": MATRIX_SHAPES}.get(options.input_kind, ())
    return held.cells.shape in shapes and not any(map(pa.types.is_nested, held.cells.schema.types))


def _of_array(array: RotationArray, options: Options, unfit: tuple[str, ...]) -> Floats:
    options = replace(_in_own_sequence(options), columns=tuple(array.tracks()))
    wording = ArrayWording((), unfit, array.width if array.has_joints else None)
    try:
        with errors_reworded(wording):
            converted = convert_held(array.held(), replace(options, strict=False))
    except EulerError as error:
        if not isinstance(error, UsageError) and (other := array.other_reading()):
            raise EulerError(error.finding, f"{error.remedy} {other}") from None
        raise
    _tell(converted, array.notes, wording, options)
    values = converted.values()
    if array.has_joints:
        return values
    return values[0, 0] if array.values.ndim == 1 else values[:, 0]


def _from_scipy(quaternions: Floats, options: Options) -> tuple[RotationArray, Options]:
    if options.input_kind in ("euler", "rotvec"):
        raise UsageError(
            "A SciPy Rotation is no array of angles or of rotation vectors.",
            "Pass it to to_euler, with no keyword that describes the input.",
        )
    array = rotation_array(quaternions, "quat", has_quat_order=True)
    if options.quat_order == "wxyz":
        array.notes.append(warning("A SciPy Rotation needs no --quat-order, so it was not used."))
    return array, replace(options, from_=None, quat_order="xyzw")


def _of_table(held: HeldTable, options: Options, unfit: tuple[str, ...]) -> Floats:
    names = held.cells.column_names
    order = options.from_order
    if order and not any(stated_axis(name, order) for name in names):
        options = _in_own_sequence(options)
    wording = FrameWording({*names, *held.levels}, unfit)
    with errors_reworded(wording):
        converted = _by_names_else_whole(held, replace(options, strict=False))
    _tell(converted, [], wording, options)
    values = converted.values()
    return values[:, 0] if values.shape[1] == 1 else values


def _by_names_else_whole(held: HeldTable, options: Options) -> Converted:
    """Where the names lead to no rotations, the columns are one rotation, as an array's are."""
    width, kind = held.cells.num_columns, options.input_kind
    widths = SIZES[kind] if kind else (*SIZES["quat"], *SIZES["matrix"])
    if options.columns or width not in (1, *widths):
        return convert_held(held, options)
    whole = replace(options, columns=(f"1-{width}",))
    if not held.has_header:
        return convert_held(held, whole)
    try:
        return convert_held(held, options)
    except EulerError as by_names:
        try:
            return convert_held(held, whole)
        except EulerError as error:
            raise error if isinstance(by_names, NoTrackError) else by_names from None


def _in_own_sequence(options: Options) -> Options:
    """An array lists its angles as their order applies them, whichever application names it."""
    order = options.from_order
    return replace(options, from_order=order and replace(order, preset=""))


def _by_joint_names(value: Any) -> Any:
    """A dict may pick an array's joints by their indices."""
    if not isinstance(value, Mapping):
        return value
    return {joint_name(int(k)) if isinstance(k, Integral) else k: v for k, v in value.items()}


def _tell(converted: Converted, notes: list[Note], wording: Wording, options: Options) -> None:
    """Strictness is applied only here, so that it cannot sway how the input is read."""
    notes = [*notes, *converted.summary.notes]
    if options.strict:
        with errors_reworded(wording):
            refuse_warnings(notes, converted.summary.source)
    if options.wants_best_order:
        # Nothing in an array shows its order. That is no doubt, so it does not stop a strict call.
        orders = [f'"{track.order}"' for track in converted.arrangement.stated]
        chosen = orders[0] if len(set(orders)) == 1 else f"{', '.join(orders)}, joint by joint"
        notes.append(warning(f'order="best" chose {chosen}.'))
    warn_of(notes, wording)
