"""Write BVH: a skeleton with its channels and offsets as they now are, and then the frames."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells
from euler_cli.cells.column import CellKind, Column
from euler_cli.cells.facts import Bone, Skeleton
from euler_cli.cells.numbers import read_numbers
from euler_cli.errors import EulerError
from euler_cli.extractors.registry import find_extractor
from euler_cli.formats.bvh.frame_time import FrameTimes
from euler_cli.formats.bvh.skeleton import header_lines, plain_number
from euler_cli.formats.text.writer import unquoted_lines
from euler_cli.formats.writer import TextWriter
from euler_cli.phrases import printable
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.angle_stream import AngleRules, extract
from euler_cli.rotation.angles.canonical import to_written
from euler_cli.rotation.continuity.lock import EXACT_LOCK_DEG
from euler_cli.rotation.orders import parse_order
from euler_cli.rotation.types import Floats
from euler_cli.streams.temporary import TemporaryStore

_FRAME_TIME_DECIMALS = 10
_LOCK_RAD = float(np.radians(EXACT_LOCK_DEG))


class _Frames(NamedTuple):
    lines: pa.Buffer
    rows: int
    times_s: Floats | None


class BvhWriter(TextWriter):
    def begin(self) -> None:
        assert self.plan.bvh is not None
        self._bvh, self._file = self.plan.bvh, self.plan.table.source.name
        # The count of frames stands before them, so new rows wait until they are all known.
        self._held = None if self._bvh.keeps_counts else TemporaryStore("the frames")
        self._frames = 0
        self._times = FrameTimes(self._file)
        self._is_started = False

    def numbers(self, block: NDArray[np.float64], decimals: int | None) -> list[pa.Array]:
        return super().numbers(block, self._bvh.decimals if decimals is None else decimals)

    def encode(self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]) -> _Frames:
        rows = len(cells[0])
        for column in self._bvh.columns.values():
            self._check(self.columns[column], cells[column])
        channels = [
            cells[source] if isinstance(source, int) else pa.repeat(arrays.text(source), rows)
            for source in self._channels
        ]
        times_s = None
        if clock := self._bvh.clock:
            times_s = clock.read(Cells(rows, dict(zip(clock.indices, cells, strict=False)), str))
        return _Frames(unquoted_lines(channels, " "), rows, times_s)

    def write(self, encoded: _Frames) -> None:
        self._frames += encoded.rows
        if encoded.times_s is not None:
            self._times.add(encoded.times_s)
        if self._held is None:
            self._start(self._lines)
            self.out.write(encoded.lines)
        else:
            self._held.append(encoded.lines)

    def end(self) -> None:
        lines = self._lines
        if self._held is None:
            self._start(lines)
            return
        motion = max(n for n, line in enumerate(lines) if line.strip().upper() == "MOTION")
        rate_hz = self._times.rate_hz(self._bvh.rate_hz)
        frame_time = plain_number(1 / rate_hz if rate_hz else 0.0, _FRAME_TIME_DECIMALS)
        self._start([*lines[: motion + 1], f"Frames: {self._frames}", f"Frame Time: {frame_time}"])
        for piece in self._held.pieces():
            self.out.write(piece)

    def close(self) -> None:
        self._times.close()
        if self._held:
            self._held.close()

    def _start(self, lines: Sequence[str]) -> None:
        """The header waits for the first rows, so that a refusal prints no data at all."""
        if not self._is_started:
            self._is_started = True
            self.out.write("\n".join([*lines, ""]).encode())

    @cached_property
    def _skeleton(self) -> Skeleton:
        return self._bvh.skeleton()

    @cached_property
    def _lines(self) -> list[str]:
        return header_lines(self._skeleton, self._file)

    @cached_property
    def _channels(self) -> list[int | str]:
        """For each channel its column, or else the text of its value at rest."""
        channels: list[int | str] = []
        for index, bone in enumerate(self._skeleton.bones):
            for place, channel in enumerate(bone.channels or ()):
                column = self._bvh.columns.get((index, place))
                if column is None:
                    value = np.array([[_at_rest(bone, channel)]])
                    channels.append(self.numbers(value, None)[0][0].as_py())
                else:
                    channels.append(column)
        return channels

    def _check(self, column: Column, cells: pa.Array) -> None:
        place = f"{self._file}: {printable(column.name)}"
        if column.kind is CellKind.COMPUTED:
            has_gap = bool((np.diff(arrays.bounds_of(cells)) == 0).any())
        else:
            values, unreadable = read_numbers(cells)
            if unreadable is not None or b'"' in arrays.characters(cells):
                raise EulerError(
                    f"{place} holds text, where BVH has only numbers.", "Correct it, or write CSV."
                )
            has_gap = bool(np.isnan(values).any())
        if has_gap:
            cure = "--fill-gaps" if column.name.endswith("_deg") else "--fill-gaps with --positions"
            raise EulerError(
                f"{place} has a gap, which BVH cannot hold.", f"Use {cure}, or write CSV."
            )


def _at_rest(bone: Bone, channel: str) -> float:
    axis, kind = channel[0], channel[1:]
    if kind == "position":
        return bone.offset["XYZ".index(axis)]
    if kind == "scale":
        return 1.0
    if bone.order is None:
        return 0.0
    order = parse_order(bone.order)
    rules = AngleRules(order, find_extractor("day"), "first", False, None, _LOCK_RAD, free_angle=2)
    canonical = extract(Rotations(np.array(bone.rest_wxyz)[:, None]).matrix(), rules)
    return float(np.degrees(to_written(canonical, order)[bone.order.index(axis), 0]))
