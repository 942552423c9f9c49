"""--isb: tell the joints in the standard's axes, and check that knees and elbows bend its way."""

from collections.abc import Iterator

import numpy as np

from euler_cli.errors import UsageError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.steps.axes import in_axes
from euler_cli.motion.steps.base import Step
from euler_cli.motion.steps.heading import north_axis
from euler_cli.motion.steps.upright import upright_notes
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import listed
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.axes import Axes, axis_name
from euler_cli.rotation.isb import isb_axes
from euler_cli.rotation.types import Floats
from euler_cli.shell import command_line

# No sound knee or elbow bends this far backwards or sideways.
_PLAINLY_BENT_DEG = 30
_DOWN = np.array([0.0, -1, 0])[:, None, None]


class IntoIsbAxes(Step):
    """The joints are made in their segments' axes. Here those become forwards, up and right."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._axes = isb_axes(_forward(self.options), self.options.vertical)
        joints = context.selection.isb
        self._tracks = list(joints)
        self._bends = np.array([joint.bends for joint in joints.values()])
        context.notes += [self._axes_note(), *upright_notes(context)]

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return bool(context.options.isb)

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        swings = np.zeros((3, len(self._tracks)))
        for batch in batches:
            batch = with_axes(batch, self._tracks, self._axes)
            # Where the child's long axis points, summed over the rows on which it is bent.
            limbs = quaternions.rotate(batch.rotations.tracks(self._tracks).quat(), _DOWN)
            is_bent = -limbs[1] < np.cos(np.radians(_PLAINLY_BENT_DEG))
            swings += np.where(is_bent, limbs, 0).sum(axis=-1)
            yield batch
        self.context.notes += self._wrong_bends(swings * self._bends)

    def _axes_note(self) -> Note:
        options = self.options
        forward, up = map(axis_name, self._axes[:2])
        if options.forward or options.zero_heading:
            whose = "the world's " if options.calibrate else "each segment's own "
            return Note(f"--isb takes {whose}{forward} for forwards and {up} for up.")
        return warning(
            f"Nothing says which way the subject faces, so --isb took {forward} for forwards. For "
            "sensors, give --zero-heading TRACK=AXIS and --calibrate; for segments, --forward AXIS."
        )

    def _wrong_bends(self, forwards: Floats) -> Iterator[Note]:
        """`forwards` holds, for each hinge, the direction that its bending shows to be forwards."""
        names_by_axis: dict[int, list[str]] = {}
        for track, (ahead, _, right) in zip(self._tracks, forwards.T, strict=True):
            if abs(right) > abs(ahead):
                axis = self._axes[2] * int(np.sign(right))
            elif ahead < 0:
                axis = -self._axes[0]
            else:
                continue
            names_by_axis.setdefault(axis, []).append(self.context.selection.names[track])
        for axis, names in names_by_axis.items():
            bend = "bends" if len(names) == 1 else "bend"
            way = "backwards" if axis == -self._axes[0] else "sideways"
            yield warning(
                f"{listed(names, separator=' and ')} {bend} mostly {way}, so the forward axis is "
                f"probably wrong. If parent and child are right, {self._cure(axis)} mends it."
            )

    def _cure(self, forward: int) -> str:
        """The option by which this axis of the segments becomes forwards."""
        options, heading, pose = self.options, self.options.zero_heading, self.context.heading_pose
        if options.forward or heading is None:
            return f"--forward {axis_name(forward)}"
        if options.calibrate and pose is not None:
            # Calibrated segments have the world's axes, but the option names one of the sensor's.
            in_sensor = np.sign(forward) * quaternions.to_matrix(pose[:, None])[abs(forward) - 1]
            nearest = int(np.abs(in_sensor).argmax())
            forward = (nearest + 1) * int(np.sign(in_sensor[nearest, 0]))
        track = "" if heading.pattern is None else f"{heading.pattern}="
        return command_line("--zero-heading", track + axis_name(forward))


def with_axes(batch: Batch, tracks: list[int], axes: Axes) -> Batch:
    """These tracks with new axes, of the same handedness, for both their world and their body."""
    quat = batch.rotations.quat().copy()
    quat[1:, tracks] = in_axes(quat[1:, tracks], axes)
    positions = batch.positions
    if positions is not None:
        positions = positions.copy()
        positions[:, tracks] = in_axes(positions[:, tracks], axes)
    return batch._replace(rotations=Rotations(quat), positions=positions)


def _forward(options: Options) -> int:
    """The axis of the segments that points forwards when the subject stands."""
    heading, up = options.zero_heading, options.vertical
    if options.forward:
        return options.forward
    if heading is None:
        return north_axis(1, up)
    if options.calibrate:
        return north_axis(heading.value, up)
    if abs(heading.value) == abs(up):
        raise UsageError(
            f"--isb takes the segments' {axis_name(up)} for up, so {axis_name(heading.value)} "
            "cannot point forwards.",
            "For sensors, add --calibrate. For segments, give --up.",
        )
    return heading.value
