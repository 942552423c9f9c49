"""What the steps of calibration share: turning the world, and turning the body."""

from euler_cli.motion.batch import Batch
from euler_cli.rotation import quaternions
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.types import Floats


def with_world_turned(batch: Batch, turn: Floats) -> Batch:
    """R becomes W·R and a position W·p, for quaternions shaped (4, tracks, 1 or rows)."""
    quat = quaternions.multiply(turn, batch.rotations.quat())
    positions = None if batch.positions is None else quaternions.rotate(turn, batch.positions)
    return batch._replace(rotations=Rotations(quat), positions=positions)


def with_body_turned(batch: Batch, turn: Floats) -> Batch:
    """R becomes R·B. The body stays where it is."""
    return batch._replace(rotations=Rotations(quaternions.multiply(batch.rotations.quat(), turn)))
