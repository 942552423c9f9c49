"""Euler angles among which are the joints of --isb, with the standard's names and signs."""

from collections.abc import Mapping, Sequence

from euler_cli.cells.facts import Stated
from euler_cli.convert.angle_orders import AngleOrder
from euler_cli.convert.euler_angles import EulerAngles
from euler_cli.convert.given_names import Named, named_angles
from euler_cli.convert.summary import Detail
from euler_cli.motion.batch import Batch
from euler_cli.motion.steps.anatomy import with_axes
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.rotation.isb import IsbJoint
from euler_cli.rotation.types import Floats

_HALF_TURN_ABOUT_Y = (-1, 2, -3)


class JointAngles(EulerAngles):
    """The right shoulder needs the solution of YXY whose middle angle is negative.

    Half a turn of both its frames about y negates that angle and keeps the other two. So it is
    extracted in those frames, where it is the first solution, and every option means what it does
    for any other track.
    """

    def __init__(
        self,
        options: Options,
        orders: Sequence[AngleOrder],
        notes: Sequence[Note],
        detail: Detail,
        joints: Mapping[int, IsbJoint],
    ) -> None:
        self._joints = joints
        self._turned = [n for n, each in joints.items() if each.order.repeats and each.signs[1] < 0]
        extracted = list(orders)
        for track in self._turned:
            first, middle, third = orders[track].signs
            extracted[track] = orders[track]._replace(signs=(first, -middle, third))
        super().__init__(options, extracted, notes, detail)

    def __str__(self) -> str:
        order, _, rest = super().__str__().partition(", ")
        return (
            f"ISB angles, {rest if len(self._joints) == len(self.orders) else f'{order}, {rest}'}"
        )

    def labels(self, track: int) -> list[str]:
        labels = super().labels(track)
        if track not in self._joints:
            return labels
        names = self._joints[track].angles
        return [f"{names[n % 3]}_{label.partition('_')[2]}" for n, label in enumerate(labels)]

    def column_names(self, track: int, names: Sequence[str]) -> Named:
        if track not in self._joints:
            return super().column_names(track, names)
        joint = self._joints[track]
        return named_angles(names, joint.order, joint.signs, self.options.solution == "both")

    def stated(self, name: str, track: int, columns: list[int]) -> Stated:
        stated = super().stated(name, track, columns)
        return stated._replace(signs=self._joints[track].signs) if track in self._joints else stated

    def prepare(self, batch: Batch) -> Floats:
        return super().prepare(self._as_extracted(batch))

    def finish(
        self, batch: Batch, values: Floats, printed: bool
    ) -> list[tuple[Floats, int | None]]:
        return super().finish(self._as_extracted(batch), values, printed)

    def _as_extracted(self, batch: Batch) -> Batch:
        return with_axes(batch, self._turned, _HALF_TURN_ABOUT_Y) if self._turned else batch
