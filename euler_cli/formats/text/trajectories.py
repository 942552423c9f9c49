"""Write TUM and KITTI trajectories: a pose a line, with spaces and no header."""

from abc import abstractmethod
from collections.abc import Sequence

import pyarrow as pa

from euler_cli.cells.column import Column
from euler_cli.formats.text.writer import unquoted_lines
from euler_cli.formats.writer import TextWriter


class _PoseWriter(TextWriter):
    def begin(self) -> None:
        self._fields = self._arranged(self.plan.stated[0].columns, self.plan.tracks[0].position)

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> pa.Buffer:
        return unquoted_lines([cells[index] for index in self._fields], " ")

    @abstractmethod
    def _arranged(self, rotation: Sequence[int], position: Sequence[int]) -> list[int]:
        """The columns of a line."""


class TumWriter(_PoseWriter):
    """t tx ty tz qx qy qz qw"""

    def _arranged(self, rotation: Sequence[int], position: Sequence[int]) -> list[int]:
        w, *xyz = rotation
        return [*self.plan.times, *position, *xyz, w]


class KittiWriter(_PoseWriter):
    """[R | p] by rows."""

    def _arranged(self, rotation: Sequence[int], position: Sequence[int]) -> list[int]:
        return [n for row in range(3) for n in (*rotation[3 * row : 3 * row + 3], position[row])]
