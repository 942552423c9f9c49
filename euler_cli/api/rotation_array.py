"""Read the rotations out of an array: which axes are frames and joints, and which one rotation."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli.api.frames import is_instance
from euler_cli.api.wording import joint_name
from euler_cli.cells import arrays
from euler_cli.cells.column import positional_names
from euler_cli.convert.in_memory import HeldTable
from euler_cli.errors import EulerError, UsageError, reason
from euler_cli.meaning import fit
from euler_cli.meaning.sizes import MATRIX_SHAPES, SIZES
from euler_cli.notes import Note, warning
from euler_cli.rotation.types import Bools, Floats

_EXPECTED = {
    "quat": "(n, 4) quaternions, or (frames, joints, 4)",
    "matrix": "(n, 3, 3), (n, 3, 4) or (n, 4, 4) matrices, or (frames, joints, 3, 3)",
    "rotvec": "(n, 3) rotation vectors, or (frames, joints, 3)",
    "euler": "(n, 3) angles, or (frames, joints, 3)",
    "axis-angle": "(n, 4) axes, each followed by its angle, or (frames, joints, 4)",
    None: "(n, 4) quaternions or (n, 3, 3) matrices, with an axis of joints after n if need be",
}
_SCIPY = "scipy.spatial.transform"
_SAY_WHICH = 'Pass from_="matrix", or for quaternions quat_order="wxyz" or "xyzw".'
_FRAMES_JUDGED = 100


@dataclass
class RotationArray:
    values: Floats
    """Each rotation lies flat along the last axis. Before it may stand frames, and then joints."""
    notes: list[Note] = field(default_factory=list)
    assumed_matrices: Floats | None = None
    """The numbers as they came, if only their shape says that they are 3x3 matrices."""

    @property
    def has_joints(self) -> bool:
        return self.values.ndim == 3

    @property
    def width(self) -> int:
        return int(self.values.shape[-1])

    def other_reading(self) -> str:
        """The other way to read this shape, to be offered if the numbers prove no rotations."""
        if self.assumed_matrices is None or _what_fits(self.assumed_matrices.reshape(-1, 3, 3))[0]:
            return ""
        return (
            'This shape was read as matrices. For rotation vectors pass from_="rotvec", and '
            "for angles `from_order`."
        )

    def held(self) -> HeldTable:
        """The joints side by side, a column for each of their numbers."""
        rows = np.atleast_2d(self.values)
        count = int(np.prod(rows.shape[1:]))
        columns = [arrays.from_numpy(column) for column in rows.reshape(len(rows), count).T]
        return HeldTable("the array", pa.Table.from_arrays(columns, positional_names(count)), False)

    def tracks(self) -> list[str]:
        """Where each joint stands in `held`, as values for the option `columns`."""
        if not self.has_joints:
            return [f"1-{self.width}"]
        return [
            f"{joint_name(joint)}={joint * self.width + 1}-{(joint + 1) * self.width}"
            for joint in range(self.values.shape[1])
        ]


def scipy_quaternions(value: Any) -> Floats | None:
    """The xyzw of a SciPy Rotation or of a list of them; None for anything else."""
    if is_instance(value, _SCIPY, "Rotation"):
        return np.asarray(value.as_quat(), np.float64)
    is_list = isinstance(value, list | tuple) or is_instance(value, "pandas", "Series")
    if is_list and is_instance(next(iter(value), None), _SCIPY, "Rotation"):
        return _numbers([scipy_quaternions(item) for item in value])[0]
    return None


def rotation_array(value: Any, kind: str | None, has_quat_order: bool) -> RotationArray:
    """`kind` is what the keywords say that the array holds, if they do."""
    is_transform = is_instance(value, _SCIPY, "RigidTransform")
    numbers, mask = _numbers(value.as_matrix() if is_transform else value)
    array, shape = RotationArray(numbers), numbers.shape
    if shape[-2:] in MATRIX_SHAPES and _holds_matrices(array, kind, has_quat_order):
        numbers = numbers.reshape(*shape[:-2], shape[-2] * shape[-1])
    _check_shape(numbers.shape, shape, kind)
    array.values = numbers
    if mask is not None:
        # A rotation that lacks one of its numbers is as lost as one that lacks all.
        is_lost = mask.reshape(numbers.shape).any(axis=-1, keepdims=True)
        array.values = np.where(is_lost, np.nan, numbers)
    return array


def _numbers(value: Any) -> tuple[Floats, Bools | None]:
    """The numbers, with NaN for those that are masked, and the mask if any are."""
    try:
        has_masks = isinstance(value, list | tuple) and any(map(np.ma.isMaskedArray, value))
        has_masks = has_masks or np.ma.isMaskedArray(value)
        given = np.ma.asarray(value) if has_masks else np.asarray(value)
        if given.dtype.kind in "cmM":
            raise TypeError(f"its dtype is {given.dtype}")
        numbers = np.asarray(given, np.float64)
    except (TypeError, ValueError, OverflowError, RuntimeError) as error:
        raise EulerError(
            f"The array is not all numbers, in rows of one length: {reason(error)}.",
            "Use NaN or a mask for gaps.",
        ) from error
    if not (has_masks and np.ma.is_masked(given)):
        return numbers, None
    mask = np.ma.getmaskarray(given)
    return np.where(mask, np.nan, numbers), mask


def _holds_matrices(array: RotationArray, kind: str | None, has_quat_order: bool) -> bool:
    """The last two axes have a matrix's shape, but 3 or 4 joints or frames have it too."""
    values = array.values
    shape, joints = values.shape, values.shape[-2]
    if kind in ("euler", "rotvec") and values.ndim == 3 and _what_fits(values)[0]:
        doubt = f"The array was read as {joints} joints' angles, but looks like rotation matrices."
        array.notes.append(warning(f"{doubt} If it is, pass it to to_euler as it is."))
    if kind is not None:
        return kind == "matrix"
    if values.ndim > 3:
        return True
    if shape[-1] == 3:
        array.assumed_matrices = values
        return True
    if values.ndim == 2:
        if has_quat_order:
            return False
        finding = f"An array of shape {shape} may be one matrix or several quaternions."
        raise UsageError(finding, _SAY_WHICH)

    are_matrices, are_quaternions = _what_fits(values)
    if not has_quat_order:
        if are_quaternions and not are_matrices:
            finding = f"An array of shape {shape} may be matrices or {joints} joints' quaternions."
            raise UsageError(finding, _SAY_WHICH)
        return True
    if are_matrices and are_quaternions:
        array.notes.append(
            warning(
                f"The array was read as {joints} joints' quaternions, but would make matrices too. "
                'Pass from_="quat" or from_="matrix".'
            )
        )
    return are_matrices and not are_quaternions


def _what_fits(values: Floats) -> tuple[bool, bool]:
    """Whether most of these frames would make a matrix, and whether quaternions."""
    frames = values[np.isfinite(values).all(axis=(1, 2))][:_FRAMES_JUDGED]
    if not len(frames):
        return False, False
    are_quaternions = fit.are_unit(np.moveaxis(frames, 2, 0)).all(axis=1)
    return bool(fit.are_orthonormal(frames).mean() > 0.5), bool(are_quaternions.mean() > 0.5)


def _check_shape(flat: tuple[int, ...], given: tuple[int, ...], kind: str | None) -> None:
    widths = SIZES[kind] if kind else (3, 4, 9, 12, 16)
    if not 1 <= len(flat) <= 3 or flat[-1] not in widths or 0 in flat[1:]:
        raise UsageError(
            f"An array of shape {given} holds no rotations.", f"Pass {_EXPECTED[kind]}."
        )
    if kind is None and flat[-1] == 3:
        raise UsageError(
            f"An array of shape {given} may hold Euler angles or rotation vectors.",
            'Pass `from_order`, or from_="rotvec" with `from_units`.',
        )
