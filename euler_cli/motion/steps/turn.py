"""--turn-world and --turn-body: fixed turns, such as a declination or a mounting."""

from collections.abc import Sequence

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.selection import matching
from euler_cli.motion.steps.base import RowStep
from euler_cli.options.options import DEFAULT_ORDER
from euler_cli.options.values import ForTracks
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.types import Floats

Turns = Sequence[ForTracks[tuple[float, ...]]]


class Turn(RowStep):
    """Turns that apply to one track follow each other in the order given."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._of_world = self._by_track(self.options.turn_world, "--turn-world")
        self._of_body = self._by_track(self.options.turn_body, "--turn-body")
        turns = self.options.turn_world
        context.world_turns = [turn_quat(turn.value) for turn in turns if turn.pattern is None]

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return bool(context.options.turn_world or context.options.turn_body)

    def apply(self, batch: Batch) -> Batch:
        for turn in self._of_world:
            batch = with_world_turned(batch, turn)
        for turn in self._of_body:
            batch = with_body_turned(batch, turn)
        return batch

    def _by_track(self, turns: Turns, option: str) -> list[Floats]:
        """Each turn as (4, tracks, 1), with no turn for the tracks that it leaves out."""
        context, found = self.context, []
        names = [track.name for track in context.tracks]
        for turn in turns:
            pattern = "*" if turn.pattern is None else turn.pattern
            chosen = {names[index] for index in matching(pattern, names, context.file, option)}
            is_turned = np.array([[track.name in chosen] for track in context.selection.read])
            found.append(np.where(is_turned, turn_quat(turn.value)[:, None, None], _NO_TURN))
        return found


_NO_TURN = np.array([1.0, 0, 0, 0])[:, None, None]


def turn_quat(angles_deg: Sequence[float]) -> Floats:
    return Rotations.from_euler(np.radians(angles_deg), DEFAULT_ORDER).quat()


def with_world_turned(batch: Batch, turn: Floats) -> Batch:
    """R becomes W·R and a position W·p, for quaternions shaped (4, tracks, 1 or rows)."""
    quat = quaternions.multiply(turn, batch.rotations.quat())
    positions = None if batch.positions is None else quaternions.rotate(turn, batch.positions)
    return batch._replace(rotations=Rotations(quat), positions=positions)


def with_body_turned(batch: Batch, turn: Floats) -> Batch:
    """R becomes R·B. The body stays where it is."""
    return batch._replace(rotations=Rotations(quaternions.multiply(batch.rotations.quat(), turn)))
