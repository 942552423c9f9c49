"""What the angles do along the shortest turn from one pose to another.

Up to a fixed turn in four dimensions, the quaternion of canonical angles is two complex numbers:

    cos(b/2 + 45°)·exp(i·(a + c)/2)    and    sin(b/2 + 45°)·exp(i·(a - c)/2).

The first is zero at the lock b = 90°, and the second at b = -90°. But for its scale, the shortest
turn is a straight line between two quaternions, so each number moves along a straight line in its
plane. How near it comes to zero is how near the turn comes to lock, and its phase changes by less
than 180°, which fixes the winding of a and c.
"""

import numpy as np

from euler_cli.rotation.types import Floats


class ShortestTurn:
    """From each of the (3, n) canonical first solutions `before` to the same one of `after`."""

    def __init__(self, before: Floats, after: Floats) -> None:
        first, _, third = (after - before) / 2
        # Only differences of phase matter, so both numbers may start on the real axis.
        start = _radii(before[1])
        end = _radii(after[1]) * np.exp(1j * np.stack([first + third, first - third]))
        closeness = start[0] * end[0].real + start[1] * end[1].real
        end = np.where(closeness < 0, -end, end)
        self.length_rad: Floats = 2 * np.arccos(np.minimum(np.abs(closeness), 1))

        half_sum, half_difference = np.angle(end)
        self.outer_changes: Floats = np.stack(
            [half_sum + half_difference, half_sum - half_difference]
        )
        """By how much a and c change, if the first solution is followed all the way."""

        along = end - start
        squared_lengths = np.maximum(along.real**2 + along.imag**2, np.finfo(np.float64).tiny)
        fractions = np.clip(-start * along.real / squared_lengths, 0, 1)
        nearest = np.abs(start + fractions * along)
        others = np.abs(start[::-1] + fractions * along[::-1])
        self.lock_margin_rad: Floats = 2 * np.arctan2(nearest, others).min(axis=0)
        """About how near the turn comes to gimbal lock."""


def _radii(middle: Floats) -> Floats:
    return np.stack([np.cos(middle / 2 + np.pi / 4), np.sin(middle / 2 + np.pi / 4)])
