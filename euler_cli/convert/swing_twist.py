"""--to swing-twist: a rotation's whole angle, how far it tilts an axis, and its turn about it."""

from collections.abc import Sequence

import numpy as np

from euler_cli.convert.given_names import Named, named_components
from euler_cli.convert.quantities import Quantity
from euler_cli.motion.batch import Batch
from euler_cli.options.options import Options
from euler_cli.phrases import UNIT_NAMES
from euler_cli.rotation.algebra.swing_twist import swing_twist
from euler_cli.rotation.angles import solutions
from euler_cli.rotation.axes import axis_name
from euler_cli.rotation.continuity.chains import Carry, Chains, running_sum
from euler_cli.rotation.types import Floats

_Z = 3


class SwingTwist(Quantity):
    """With --smooth the twist goes on past ±180°. The other two have no seam."""

    def __init__(self, options: Options) -> None:
        super().__init__(options, options.units == "deg")
        self._axis = options.twist_axis or _Z
        self._last_twist_and_turns = Carry(2)

    def __str__(self) -> str:
        return f"swing and twist about {axis_name(self._axis)}, {UNIT_NAMES[self.options.units]}"

    def labels(self, track: int) -> list[str]:
        return [f"{name}_{self.options.units}" for name in ("total", "swing", "twist")]

    def column_names(self, track: int, names: Sequence[str]) -> Named:
        return named_components(names, self.labels(track), "")

    def stated(self, name: str, track: int, columns: list[int]) -> None:
        """The direction of the swing is not written, so no rotation can be read back."""

    def prepare(self, batch: Batch) -> Floats:
        angles = swing_twist(batch.rotations.quat(), abs(self._axis) - 1)
        if self._axis < 0:
            angles[2] = solutions.signed(-angles[2])
        return angles

    def follow(self, batch: Batch, values: Floats) -> Floats:
        if not self.options.smooth or not (chains := Chains(np.isnan(values[0]), batch.groups)):
            return values
        twist = chains.gather(values[2:])[0]
        last_twist, last_turns = self._last_twist_and_turns.recall(chains.keys)
        wraps = np.nan_to_num(np.rint(chains.steps(twist, last_twist) / (2 * np.pi)))
        turns = running_sum(wraps, chains.starts, np.nan_to_num(last_turns))
        self._last_twist_and_turns.store(chains.keys, np.stack([twist, turns])[:, chains.ends])
        return np.concatenate([values[:2], chains.scatter((twist - 2 * np.pi * turns)[None])])

    def finish(
        self, batch: Batch, values: Floats, printed: bool
    ) -> list[tuple[Floats, int | None]]:
        return [(np.degrees(values) if self.options.units == "deg" else values, self.decimals)]
