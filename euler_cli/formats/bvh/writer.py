"""Write BVH: the skeleton that was read, with its channels, offsets and frames as they now are."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind, Column
from euler_cli.cells.numbers import read_numbers
from euler_cli.errors import EulerError
from euler_cli.formats.bvh.hierarchy import Word
from euler_cli.formats.bvh.reader import BvhTable
from euler_cli.formats.text.writer import unquoted_lines
from euler_cli.formats.writer import TextWriter
from euler_cli.phrases import printable
from euler_cli.streams.lines import count_lines
from euler_cli.streams.temporary import TemporaryStore

_OFFSET_DECIMALS = 9
_FRAME_TIME_DECIMALS = 10


class BvhWriter(TextWriter):
    """Needs the columns of a BVH input, each angle in the place of the channel it replaces."""

    def begin(self) -> None:
        self._hierarchy = cast(BvhTable, self.plan.table).hierarchy
        self._lines = list(self._hierarchy.lines)
        # From the right, so that an edit does not move the words still to be changed.
        for old, new in sorted(self._edits(), key=lambda edit: -edit[0].start):
            line = self._lines[old.line]
            self._lines[old.line] = line[: old.start] + new + line[old.start + len(old.text) :]
        self._header = "\n".join([*self._lines, ""]).encode()
        # The count of frames stands before them, so new rows wait until they are all known.
        self._held = None if self.plan.same_rows else TemporaryStore("the frames")
        self._frames = 0

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> pa.Buffer:
        for column, array in zip(self.columns[1:], cells[1:], strict=True):
            self._check(column, array)
        return unquoted_lines(cells[1:], " ")

    def write(self, encoded: Any) -> None:
        if self._held is None:
            super().write(encoded)
        else:
            self._held.append(encoded)
            self._frames += count_lines(encoded)

    def end(self) -> None:
        if self._held is None:
            super().end()
            return
        motion = max(n for n, line in enumerate(self._lines) if line.strip().upper() == "MOTION")
        frame_time = _plain(1 / (self.plan.rate or math.inf), _FRAME_TIME_DECIMALS)
        counts = [f"Frames: {self._frames}", f"Frame Time: {frame_time}"]
        self.out.write("\n".join([*self._lines[: motion + 1], *counts, ""]).encode())
        for piece in self._held.pieces():
            self.out.write(piece)

    def close(self) -> None:
        if self._held:
            self._held.close()

    def _edits(self) -> Iterator[tuple[Word, str]]:
        """The words of the hierarchy that change, each with its new text."""
        axes = {
            column: axis
            for track in self.plan.stated
            for column, axis in zip(track.columns, track.order or "", strict=True)
        }
        places = (place for joint in self._hierarchy.joints for place in joint.places)
        for column, (line, start) in enumerate(places, 1):
            if column in axes:
                yield Word(self._lines[line][start], line, start), axes[column]
        if self.plan.new_offset is None:
            return
        for offset in self._hierarchy.offsets:
            if any(map(math.isnan, offset.vector)):
                raise EulerError(
                    f"{self.plan.table.source.name}: an OFFSET of its hierarchy is not three "
                    "numbers, so it cannot be turned.",
                    "Repair it there, or export the BVH again.",
                )
            moved = self.plan.new_offset(offset.vector, offset.is_of_root)
            for word, old, new in zip(offset.words, offset.vector, moved, strict=True):
                if new != old:
                    yield word, _plain(new, _OFFSET_DECIMALS)

    def _check(self, column: Column, cells: pa.Array) -> None:
        place = f"{self.plan.table.source.name}: {printable(column.name)}"
        if column.kind is CellKind.COMPUTED:
            has_gap = bool((np.diff(arrays.bounds_of(cells)) == 0).any())
            remedy = "Use --fill-gaps, or write CSV."
        else:
            values, unreadable = read_numbers(cells)
            if unreadable is not None or b'"' in arrays.characters(cells):
                raise EulerError(
                    f"{place} holds text, where BVH has only numbers.", "Correct it, or write CSV."
                )
            has_gap = bool(np.isnan(values).any())
            remedy = "Use --fill-gaps with --positions, or write CSV."
        if has_gap:
            raise EulerError(f"{place} has a gap, which BVH cannot hold.", remedy)


def _plain(value: float, most_decimals: int) -> str:
    return np.format_float_positional(round(value, most_decimals) + 0.0, trim="0")
