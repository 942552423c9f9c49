"""A block of rotations, in whichever form it came."""

from collections.abc import Iterator, Sequence

import numpy as np

from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.orders import Order
from euler_cli.rotation.types import Bools, Floats, Ints

# In smaller tiles, threads would spend their time handing over the GIL.
_TILE = 32_768


class Rotations:
    """Rotations shaped (tracks, rows), held as unit quaternions or as matrices.

    Matrices stay as they were read until a step needs quaternions, so an extractor sees the
    very numbers in the file.
    """

    def __init__(self, values: Floats) -> None:
        self._values = values
        self._is_quat = len(values) == 4

    @classmethod
    def from_euler(cls, angles: Floats, order: Order) -> "Rotations":
        steps = list(zip(order.indices, angles, strict=True))
        q = np.zeros((4, *angles.shape[1:]))
        q[0] = 1
        for axis, angle in steps if order.intrinsic else reversed(steps):
            cos, sin = np.cos(angle / 2), np.sin(angle / 2)
            for a, b in ((0, 1 + axis), (1 + (axis + 2) % 3, 1 + (axis + 1) % 3)):
                q[a], q[b] = q[a] * cos - q[b] * sin, q[b] * cos + q[a] * sin
        return cls(q)

    @classmethod
    def stacked(cls, parts: Sequence["Rotations"]) -> "Rotations":
        """The tracks of all `parts`, one after another."""
        if len(parts) == 1:
            return parts[0]
        if all(part._is_quat for part in parts):
            return cls(np.concatenate([part.quat() for part in parts], axis=-2))
        return cls(np.concatenate([part.matrix() for part in parts], axis=-2))

    @property
    def shape(self) -> tuple[int, ...]:
        """Its tracks and its rows."""
        return tuple(self._values.shape[-2:])

    def quat(self) -> Floats:
        return self._values if self._is_quat else quaternions.from_matrix(self._values)

    def matrix(self) -> Floats:
        return quaternions.to_matrix(self._values) if self._is_quat else self._values

    def as_held(self) -> Floats:
        """The quaternions or the matrices, whichever takes no work."""
        return self._values

    def gaps(self) -> Bools:
        missing: Bools = np.isnan(self._values[0] if self._is_quat else self._values[0, 0])
        return missing

    def tracks(self, indices: Sequence[int]) -> "Rotations":
        if list(indices) == list(range(self._values.shape[-2])):
            return self
        return Rotations(self._values.take(indices, axis=-2))

    def blanked(self, where: Bools) -> "Rotations":
        """With gaps in these (tracks, rows)."""
        return Rotations(np.where(where, np.nan, self._values))

    def take(self, rows: Ints) -> "Rotations":
        return Rotations(self._values.take(rows, axis=-1))

    def tiles(self) -> Iterator[tuple[slice, "Rotations"]]:
        """A few rows at a time, and a view of each. Arithmetic on one stays in the cache."""
        tracks, rows = self.shape
        count = max(round(tracks * rows / _TILE), 1)
        size = max(-(-rows // count), 1)
        for start in range(0, rows, size):
            tile = slice(start, start + size)
            yield tile, Rotations(self._values[..., tile])

    def followed_by(self, later: "Rotations") -> "Rotations":
        """These rows and then those of `later`, which has the same tracks."""
        later_values = later.quat() if self._is_quat else later.matrix()
        return Rotations(np.concatenate([self._values, later_values], axis=-1))

    def inverse(self) -> "Rotations":
        if self._is_quat:
            return Rotations(quaternions.inverse(self._values))
        return Rotations(self._values.swapaxes(0, 1))

    def reframed(self, world: Sequence[int], body: Sequence[int]) -> "Rotations":
        """W·R·Bᵀ, where each row of W and B is a signed axis: 1, 2, 3 for x, y, z."""
        m = self.matrix()
        return Rotations(
            np.array([[m[abs(r) - 1, abs(c) - 1] * np.sign(r * c) for c in body] for r in world])
        )
