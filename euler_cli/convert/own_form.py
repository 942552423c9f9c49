"""--to same: the numbers of each track in the form, order and unit that it was read in."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from euler_cli.convert.angle_orders import AngleOrder
from euler_cli.convert.euler_angles import EulerAngles
from euler_cli.convert.given_names import Named, named_components
from euler_cli.convert.quantities import Quantity, with_steady_signs
from euler_cli.convert.summary import Detail
from euler_cli.motion.batch import Batch
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.continuity.unwinding import SignKeeper
from euler_cli.rotation.types import Floats
from euler_cli.tracks.track import Track

_QUAT_SIZE = 4


class OwnForm(Quantity):
    """`finish` gives a block for each track, with a row for each of its `refs`.

    Until then, a track is its Euler angles if it came as such, and otherwise a quaternion.
    """

    def __init__(self, options: Options, tracks: Sequence[Track], detail: Detail) -> None:
        super().__init__(options, in_degrees=False)
        self.tracks = tracks
        self._signs = SignKeeper()
        self._others = [n for n, track in enumerate(tracks) if not track.order]
        self._angles: list[tuple[list[int], EulerAngles]] = []
        for units in dict.fromkeys(str(track.units) for track in tracks if track.order):
            alike = {
                n: AngleOrder(track.order, track.signs)
                for n, track in enumerate(tracks)
                if track.order and track.units == units
            }
            angles = EulerAngles(replace(options, units=units), list(alike.values()), (), detail)
            self._angles.append((list(alike), angles))

    def __str__(self) -> str:
        return "the same form, smoothed" if self.options.smooth else "the same form"

    def labels(self, track: int) -> list[str]:
        own = self.tracks[track]
        if own.order:
            return [f"{axis}_{own.units}" for axis in own.order.labels]
        return {
            "quat": [f"q{letter}" for letter in "wxyz"[-len(own.refs) :]],
            "matrix": [f"r{row}{column}" for row in "123" for column in "123"],
            "rotvec": [f"v{axis}_{own.units}" for axis in "xyz"],
            "axis-angle": [*(f"axis_{axis}" for axis in "xyz"), f"angle_{own.units}"],
        }[own.kind]

    def column_names(self, track: int, names: Sequence[str]) -> Named:
        return named_components(names, self.labels(track), "")

    def stated(self, name: str, track: int, columns: list[int]) -> None:
        """A track is declared in the output only as the input declared it."""

    def prepare(self, batch: Batch) -> Floats:
        values = np.empty((_QUAT_SIZE, len(self.tracks), batch.rows))
        if self._others:
            values[:, self._others] = batch.rotations.tracks(self._others).quat()
        for tracks, angles in self._angles:
            values[:3, tracks] = angles.prepare(_of_tracks(batch, tracks))
        return values

    def follow(self, batch: Batch, values: Floats) -> Floats:
        # New axes go by way of matrices, which forget the signs that the file had.
        if self._others and (self.options.smooth or self.options.changes_axes):
            steady = with_steady_signs(values[:, self._others], batch, self._signs)
            values[:, self._others] = steady
        for tracks, angles in self._angles:
            values[:3, tracks] = angles.follow(_of_tracks(batch, tracks), values[:3, tracks])
        return values

    def finish(
        self, batch: Batch, values: Floats, printed: bool
    ) -> list[tuple[Floats, int | None]]:
        blocks = {n: self._from_quaternions(self.tracks[n], values[:, n]) for n in self._others}
        for tracks, angles in self._angles:
            in_units = angles.in_units(values[:3, tracks], angles.decimals if printed else None)
            blocks |= {track: in_units[:, n] for n, track in enumerate(tracks)}
        return [
            (blocks[n], self.options.decimals(track.units == "deg" and len(track.refs) == 3))
            for n, track in enumerate(self.tracks)
        ]

    def notes(self) -> list[Note]:
        return [note for _, angles in self._angles for note in angles.notes()]

    def _from_quaternions(self, track: Track, quat: Floats) -> Floats:
        if track.kind == "matrix":
            return quaternions.to_matrix(quat).reshape(9, -1)
        if track.kind == "quat":
            return quat if len(track.refs) == _QUAT_SIZE else quaternions.positive(quat)[1:]
        vector = quaternions.to_rotvec(quat if self.options.smooth else quaternions.positive(quat))
        per_radian = 180 / np.pi if track.units == "deg" else 1.0
        if track.kind == "rotvec":
            return vector * per_radian
        angle = quaternions.length(vector)
        axis = vector / np.where(angle == 0, 1, angle)
        # Any axis serves a turn by nothing, and VRML's default is z.
        axis[2, angle == 0] = 1
        return np.vstack([axis, angle * per_radian])


def _of_tracks(batch: Batch, tracks: list[int]) -> Batch:
    return batch._replace(rotations=batch.rotations.tracks(tracks))
