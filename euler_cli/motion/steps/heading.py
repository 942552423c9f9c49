"""--zero-heading: turn about the vertical until a body axis points along heading 0."""

from collections.abc import Iterator

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.selection import find_track
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.motion.steps.trial_pose import still_pose
from euler_cli.motion.steps.turn import with_world_turned
from euler_cli.motion.steps.upright import upright_notes
from euler_cli.notes import Note
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.axes import axis_name
from euler_cli.rotation.types import Floats, Ints

_Z = 3
# Nearer to the vertical than this, a degree of tilt moves the heading by over five.
_LEAST_TILT_DEG = 10


class ZeroHeading(HistoryStep):
    """With ψ the heading of the forward axis in the still pose, R becomes R_up(-ψ)·R."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.needs_times = context.options.needs_seconds
        self._still = still_pose(context, "--zero-heading")
        self._heading = HeadingTurn(context)
        context.notes += upright_notes(context)

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.zero_heading is not None

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        context = self.context
        for batch, still, keys in self._still.hold(batches, self._heading.base):
            turn = self._heading.turn(still, keys)
            if context.heading_pose is None and (is_known := ~np.isnan(still[0])).any():
                context.heading_pose = quaternions.multiply(turn, still)[:, is_known][:, 0]
            yield with_world_turned(batch, turn)
        context.notes.append(self._heading.note())


class HeadingTurn:
    """The turn of the world that --zero-heading asks for."""

    def __init__(self, context: Context) -> None:
        heading = context.options.zero_heading
        assert heading is not None
        self._context = context
        self._forward, self._up = heading.value, context.options.vertical
        self._north = north_axis(self._forward, self._up)
        self.base = None
        """The track, among those that are read, whose heading serves all."""
        if heading.pattern is not None:
            names = [track.name for track in context.tracks]
            base = names[find_track(heading.pattern, names, context.file, "--zero-heading")]
            self.base = [track.name for track in context.selection.read].index(base)

    def turn(self, still: Floats, keys: Ints) -> Floats:
        """The turns that give these (4, tracks, rows) poses the heading 0."""
        forward, up, north = (_unit(axis) for axis in (self._forward, self._up, self._north))
        west = np.cross(up, north, axis=0)
        pointing = quaternions.rotate(still, forward)
        along, across = quaternions.dot(pointing, north), quaternions.dot(pointing, west)
        is_vertical = np.hypot(along, across) < np.sin(np.radians(_LEAST_TILT_DEG))
        if is_vertical.any():
            raise self._no_heading(int(keys[is_vertical][0]), still[:, is_vertical][:, 0])
        return quaternions.from_rotvec(-np.arctan2(across, along) * up)

    def note(self) -> Note:
        return Note(
            f"The heading of the body's {axis_name(self._forward)} is now 0, which is along "
            f"the world's {axis_name(self._north)}, with {axis_name(self._up)} up."
        )

    def _no_heading(self, key: int, still: Floats) -> EulerError:
        heights = np.abs(quaternions.to_matrix(still[:, None])[abs(self._up) - 1, :, 0])
        level = " or ".join("xyz"[axis] for axis in sorted(np.argsort(heights)[:2]))
        return EulerError(
            f"{self._context.file}: in the still pose, the {axis_name(self._forward)} axis of "
            f"{self._context.describe(key)} is within {_LEAST_TILT_DEG}° of the vertical, so it "
            "has no heading.",
            f"Give --zero-heading the axis that points forwards ({level}, perhaps with a minus). "
            f"If {axis_name(self._up)} is not the world's vertical, give --up.",
        )


def north_axis(forward: int, up: int) -> int:
    """The world axis at heading 0.

    With z up it is x. Worlds with y up disagree on what is forward, so there it is the forward
    axis's namesake, which leaves an unturned body as it is.
    """
    if abs(up) == _Z:
        return 1
    return forward if abs(forward) != abs(up) else abs(up) + 1


def _unit(axis: int) -> Floats:
    """A signed axis as a vector, shaped to fit (3, tracks, rows)."""
    vector: Floats = np.sign(axis) * np.eye(3)[abs(axis) - 1][:, None, None]
    return vector
