"""--to same: put the new rotations and positions into the cells that the old ones came from."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import Column, Ref, packed_refs
from euler_cli.cells.packing import Packer
from euler_cli.motion.batch import Batch
from euler_cli.motion.recording import Recording
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Bools, Floats
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.read.decoding import decode
from euler_cli.tracks.track import Track

# Far above the rounding of the steps, and below what nine decimals show.
_UNMOVED_RAD = 1e-10
_BORDER = (0.0, 0.0, 0.0, 1.0)


class _NewNumbers(NamedTuple):
    values: Floats
    decimals: int | None
    changed: Bools
    """The rows in which the file's own number no longer serves."""


class OwnCells:
    """A cell whose pose did not change keeps its characters, so a repair shows in a diff."""

    def __init__(self, recording: Recording, tracks: list[Track], printed: bool) -> None:
        """Must be made before the stream starts, as it looks at the first rows."""
        table, options = recording.table, recording.options
        self._tracks = tracks
        self._options = options
        self._printed = printed
        self._positions = [refs or () for refs in recording.context.written_positions()]
        # These change the numbers, though not the rotation.
        self._respells = bool(options.smooth or options.normalize or options.range)
        self._respells |= options.reference is not None or options.precision is not None
        refs = [ref for track in tracks for ref in (*track.refs, *track.border)]
        refs += [ref for position in self._positions for ref in position]
        self._sizes = {ref.column: ref.size for ref in refs}
        shared = {ref for index, size in self._sizes.items() for ref in packed_refs(index, size)}
        self.untouched = shared - set(refs)
        """The numbers that share a cell with a pose, and pass through as they are."""
        evidence = Evidence(table)
        self._packers = {
            index: Packer(
                table.columns[index], size, (cells.arrays[index] for cells in evidence.samples())
            )
            for index, size in self._sizes.items()
        }
        self._shells = _shells(table.columns, set(self._sizes))

    def columns(self) -> dict[int, Column]:
        """Those that get new numbers, by their places in the input."""
        return {index: packer.column for index, packer in self._packers.items()}

    def rewritten(
        self, batch: Batch, blocks: list[tuple[Floats, int | None]]
    ) -> dict[int, pa.Array]:
        """All the cells of the batch, given the numbers of each track and their decimals."""
        new, cells = self._new_numbers(batch, blocks), dict(batch.cells.arrays)
        has_news: dict[int, Bools] = {}
        for index, packer in self._packers.items():
            numbers = [
                new.get(ref) or _NewNumbers(batch.cells.values(ref), None, np.zeros(1, bool))
                for ref in packed_refs(index, self._sizes[index])
            ]
            values = np.stack([each.values for each in numbers])
            changed = np.zeros(batch.rows, bool)
            for each in numbers:
                changed |= each.changed
            decimals = [each.decimals if self._printed else None for each in numbers]
            cells[index] = packer.rewritten(cells[index], values, decimals, changed)
            has_news[index] = changed & ~np.isnan(values).all(axis=0)
        # An object that was null is so no longer where a gap inside it was filled.
        for index, inside in self._shells.items():
            if index in cells:
                is_filled = np.logical_or.reduce([has_news[column] for column in inside])
                cells[index] = arrays.nulled(cells[index], arrays.from_numpy(is_filled))
        return cells

    def _new_numbers(
        self, batch: Batch, blocks: list[tuple[Floats, int | None]]
    ) -> dict[Ref, _NewNumbers]:
        gaps, changed = batch.rotations.gaps(), self._changed(batch)
        new: dict[Ref, _NewNumbers] = {}
        for n, (track, (block, decimals)) in enumerate(zip(self._tracks, blocks, strict=True)):
            for ref, values in zip(track.refs, block, strict=True):
                new[ref] = _NewNumbers(values, decimals, changed[n])
            for ref, constant in zip(track.border, _BORDER, strict=False):
                old = batch.cells.values(ref)
                is_wrong = changed[n] & ~gaps[n] & (old != constant)
                new[ref] = _NewNumbers(np.where(is_wrong, constant, old), None, is_wrong)
            for axis, ref in enumerate(self._positions[n]):
                assert batch.positions is not None
                values, old = batch.positions[axis, n], batch.cells.values(ref)
                # What stood for the position of a lost body stays, as that of its rotation does.
                is_lost = np.isnan(values) & (np.isnan(old) | (gaps[n] & ~changed[n]))
                is_moved = ~is_lost & ((values != old) | (self._options.precision is not None))
                new[ref] = _NewNumbers(values, self._options.decimals(False), is_moved)
        return new

    def _changed(self, batch: Batch) -> Bools:
        """(tracks, rows): where the cells no longer give the rotation, or its gap."""
        old = decode(batch.cells, self._tracks, self._options.normalize)
        is_same = batch.rotations.gaps() & old.rotations.gaps() & ~old.invalid
        if not self._respells:
            apart_rad = quaternions.distance(batch.rotations.quat(), old.rotations.quat())
            is_same |= apart_rad < _UNMOVED_RAD
        return ~is_same


def _shells(columns: list[Column], rewritten: set[int]) -> dict[int, list[int]]:
    """For each object or struct that may be null, the rewritten columns inside it."""
    hidden = {column.path: index for index, column in enumerate(columns) if column.hidden}
    shells: dict[int, list[int]] = {}
    for index in rewritten:
        path = columns[index].path
        for depth in range(1, len(path)):
            if path[:depth] in hidden:
                shells.setdefault(hidden[path[:depth]], []).append(index)
    return shells
