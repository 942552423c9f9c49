"""The two arrays of Qualisys's MATLAB export that hold rotations, known by their names."""

from euler_cli.formats.arrays.stored import Stored
from euler_cli.meaning.fit import Support
from euler_cli.meaning.shape_choice import Reading
from euler_cli.meaning.shapes import AxisRoles, Form

# For a struct and its field: how a rotation is stored, and along which axis. Frames come last.
_ARRAYS = {
    # Bodies by 9 by frames, each matrix column by column.
    ("RigidBodies", "Rotations"): (
        Form("matrix", (9,), (0, 3, 6, 1, 4, 7, 2, 5, 8), is_labelled=True),
        1,
    ),
    # 4 by segments by frames, as x, y, z, w.
    ("Skeletons", "RotationData"): (Form("quat", (4,), (3, 0, 1, 2), is_labelled=True), 0),
}


def reading(array: Stored) -> Reading | None:
    names = [key for key in array.path if isinstance(key, str)]
    if len(names) < 2 or len(array.shape) not in (2, 3) or (names[-2], names[-1]) not in _ARRAYS:
        return None
    form, axis = _ARRAYS[names[-2], names[-1]]
    if array.shape[axis] != form.shape[0]:
        return None
    # MATLAB drops a last axis of length 1, so a single frame has only two.
    time_axis = 2 if len(array.shape) == 3 else None
    return Reading(AxisRoles(array.shape, form, axis, time_axis), Support.MOVING)
