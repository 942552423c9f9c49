"""Count what makes curves look broken, so that the summary can name the cure."""

import numpy as np

from euler_cli.rotation.canonical import lock_margin
from euler_cli.rotation.chains import Carry, Chains
from euler_cli.rotation.orders import Order
from euler_cli.rotation.solutions import nearest
from euler_cli.rotation.types import Floats

JUMP_DEG = 90
SWING_DEG = 10
NEAR_LOCK_DEG = 10


class Roughness:
    """Watches written angles go by.

    A jump is a large step in any angle. A swing is a step of both outer angles near lock that
    mostly cancels, so that the body itself hardly turned.
    """

    def __init__(self, order: Order) -> None:
        self._order = order
        self._carry = Carry(3)
        self.jumps = 0
        self.lasting = 0
        """The jumps that no choice of solution or winding removes."""
        self.swings = 0

    def watch(self, angles: Floats, chains: Chains) -> None:
        last = self._carry.recall(chains.slots)
        self._carry.store(chains.slots, angles[:, chains.ends])
        is_rough = np.zeros(angles.shape[1], bool)
        for angle, before in zip(angles, last, strict=True):
            step = chains.steps(angle, before)
            is_rough |= np.abs(step, out=step) > np.radians(SWING_DEG)
        if not is_rough.any():
            return
        rough = np.flatnonzero(is_rough)
        reached, steps = angles.take(rough, axis=1), chains.steps_at(rough, angles, last)
        jumped = np.abs(steps).max(axis=0) > np.radians(JUMP_DEG)
        origins = (reached - steps)[:, jumped]
        least_steps = nearest(reached[:, jumped], origins, self._order) - origins
        self.jumps += int(np.count_nonzero(jumped))
        self.lasting += int(
            np.count_nonzero(np.abs(least_steps).max(axis=0) > np.radians(JUMP_DEG))
        )
        near = steps[:, lock_margin(reached, self._order) < np.radians(NEAR_LOCK_DEG)]
        # A clean flip to the other solution is a half turn, and no swing.
        first, middle, third = np.abs(near - np.pi * np.rint(near / np.pi))
        least = np.minimum(first, third)
        own_motion = np.abs(first - third) + middle
        self.swings += int(np.count_nonzero((least > np.radians(SWING_DEG)) & (least > own_motion)))
