"""What a rotation is written as. Euler angles, the usual quantity, have a file of their own."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from euler_cli.cells.facts import Stated
from euler_cli.convert.given_names import Named, named_components
from euler_cli.motion.batch import Batch
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import UNIT_NAMES, listed
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.continuity.chains import Chains
from euler_cli.rotation.continuity.unwinding import SignKeeper
from euler_cli.rotation.types import Floats


class Quantity(ABC):
    """Makes (components, tracks, rows) of rotations in three stages. `follow` runs in order."""

    def __init__(self, options: Options, in_degrees: bool) -> None:
        self.options = options
        self.decimals = options.decimals(is_coarse=in_degrees)

    @abstractmethod
    def labels(self, track: int) -> list[str]:
        """The default name of each component."""

    def further_labels(self) -> list[str]:
        """The names of the values that follow the components, which --names leaves alone."""
        return []

    def named(self, track: int) -> Named:
        """The components under the names of --names, or else under their labels."""
        if self.options.names:
            return self.column_names(track, self.options.names)
        return Named([(label, component) for component, label in enumerate(self.labels(track))])

    def naming_notes(self, tracks: Sequence[str]) -> list[Note]:
        """What --names gave each name, said once for those of the written tracks that are alike."""
        alike: dict[Note, list[str]] = {}
        for track, name in enumerate(tracks):
            if note := self.named(track).note:
                alike.setdefault(note, []).append(name)
        return [
            note if len(names) == len(tracks) else note.about(listed(names, 4))
            for note, names in alike.items()
        ]

    @abstractmethod
    def column_names(self, track: int, names: Sequence[str]) -> Named:
        """Which component each of the names that --names gives is for."""

    @abstractmethod
    def stated(self, name: str, track: int, columns: list[int]) -> Stated | None:
        """How to read a written track back, given where its values stand; None if it cannot be."""

    @abstractmethod
    def prepare(self, batch: Batch) -> Floats: ...

    @abstractmethod
    def follow(self, batch: Batch, values: Floats) -> Floats: ...

    @abstractmethod
    def finish(
        self, batch: Batch, values: Floats, printed: bool
    ) -> list[tuple[Floats, int | None]]:
        """Blocks of final values, each with its decimals."""

    @abstractmethod
    def __str__(self) -> str: ...

    def notes(self) -> list[Note]:
        return []


class Quaternions(Quantity):
    """Quaternions, and the matrices and rotation vectors made from them."""

    def __init__(self, options: Options) -> None:
        super().__init__(options, options.to == "rotvec" and options.units == "deg")
        self._signs = SignKeeper()

    def __str__(self) -> str:
        options = self.options
        return {
            "quat": f"quaternion {options.to_quat_order}",
            "matrix": "matrix 3x3",
            "rotvec": f"rotation vector, {UNIT_NAMES[options.units]}",
        }[options.to]

    def labels(self, track: int) -> list[str]:
        options = self.options
        return {
            "quat": [f"q{letter}" for letter in options.to_quat_order],
            "matrix": [f"r{row}{column}" for row in "123" for column in "123"],
            "rotvec": [f"v{axis}_{options.units}" for axis in "xyz"],
        }[options.to]

    def column_names(self, track: int, names: Sequence[str]) -> Named:
        letters = {"quat": self.options.to_quat_order, "rotvec": "xyz"}.get(self.options.to, "")
        return named_components(names, self.labels(track), letters)

    def stated(self, name: str, track: int, columns: list[int]) -> Stated:
        options = self.options
        if options.to == "quat":
            columns = [columns[options.to_quat_order.index(letter)] for letter in "wxyz"]
        return Stated(
            name,
            options.to,
            tuple(columns),
            units=options.units if options.to == "rotvec" else None,
        )

    def prepare(self, batch: Batch) -> Floats:
        return quaternions.positive(batch.rotations.quat())

    def follow(self, batch: Batch, values: Floats) -> Floats:
        return with_steady_signs(values, batch, self._signs) if self.options.smooth else values

    def finish(
        self, batch: Batch, values: Floats, printed: bool
    ) -> list[tuple[Floats, int | None]]:
        options = self.options
        if options.to == "quat":
            values = values[["wxyz".index(letter) for letter in options.to_quat_order]]
        elif options.to == "matrix":
            values = quaternions.to_matrix(values).reshape(9, *values.shape[1:])
        else:
            values = quaternions.to_rotvec(values) * (180 / np.pi if options.units == "deg" else 1)
        return [(values, self.decimals)]


def with_steady_signs(quats: Floats, batch: Batch, signs: SignKeeper) -> Floats:
    """Of q and -q, the one that is nearer to the row before. Batches must come in order."""
    chains = Chains(np.isnan(quats[0]), batch.groups)
    return chains.scatter(signs(chains.gather(quats), chains))
