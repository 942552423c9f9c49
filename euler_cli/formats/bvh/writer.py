"""Write BVH: the skeleton that was read, with each joint's channels in the order now held."""

from collections.abc import Sequence
from typing import cast

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import Column
from euler_cli.errors import EulerError
from euler_cli.formats.bvh.reader import BvhTable
from euler_cli.formats.text.writer import unquoted_lines
from euler_cli.formats.writer import TextWriter


class BvhWriter(TextWriter):
    """Needs the columns of a BVH input, each angle in the place of the channel it replaces."""

    def begin(self) -> None:
        table = cast(BvhTable, self.plan.table)
        axes = {
            column: axis
            for track in self.plan.stated
            for column, axis in zip(track.columns, track.order or "", strict=True)
        }
        lines = list(table.skeleton.lines)
        places = (place for joint in table.skeleton.joints for place in joint.places)
        for column, (line, start) in enumerate(places, 1):
            if column in axes:
                lines[line] = lines[line][:start] + axes[column] + lines[line][start + 1 :]
        self._header = "\n".join([*lines, ""]).encode()

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> pa.Buffer:
        for column, array in zip(self.columns, cells, strict=True):
            bounds = arrays.bounds_of(array)
            if (bounds[1:] == bounds[:-1]).any() or b'"' in arrays.characters(array):
                raise EulerError(
                    f"{self.plan.table.source.name}: {column.name} has a gap, which BVH cannot "
                    "hold.",
                    "Use --fill-gaps, or write CSV.",
                )
        return unquoted_lines(cells[1:], " ")
