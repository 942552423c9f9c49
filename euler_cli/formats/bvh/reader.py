"""Read BVH as a table: a time column, then every channel of every joint."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

import numpy as np

from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column
from euler_cli.cells.decimals import print_numbers
from euler_cli.cells.facts import Facts, Stated
from euler_cli.cells.numbers import DECIMAL
from euler_cli.cells.table import ReadOptions
from euler_cli.errors import EulerError
from euler_cli.formats.bvh.hierarchy import Hierarchy, parse_hierarchy
from euler_cli.formats.bvh.skeleton import skeleton_of
from euler_cli.formats.text.layout.head import NeedMore, peek_lines
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.dialect import RUNS, Dialect
from euler_cli.formats.text.reader import DelimitedTable
from euler_cli.meaning.skeletons import channel_column
from euler_cli.meaning.statements import unrounded_interval
from euler_cli.notes import Note
from euler_cli.phrases import counted, listed
from euler_cli.streams.lines import Block
from euler_cli.streams.source import Source

_FRAME = re.compile(rb"(?m)^[ \t]*[^\s#/%]")
_TIME_DECIMALS = 6


class BvhTable(DelimitedTable):
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.hierarchy = hierarchy = _read_hierarchy(source, options)
        skeleton = skeleton_of(hierarchy)
        names = [bone.name for bone in skeleton.bones]
        labels: list[str | None] = []
        stated, partial_joints = [], []
        for name, joint in zip(names, hierarchy.joints, strict=True):
            if joint.order:
                columns = tuple(1 + len(labels) + n for n in joint.rotations)
                position = tuple(1 + len(labels) + n for n in joint.position)
                stated.append(Stated(name, "euler", columns, joint.order, "deg", position=position))
            elif joint.rotations:
                partial_joints.append(name)
            labels += [channel_column(name, channel) for channel in joint.channels]
        layout = Layout(Dialect(RUNS, options.decimal), labels, len(hierarchy.lines) + 1)
        super().__init__(source, options, layout)
        self.columns.insert(0, Column("time", CellKind.TEXT, ("time",), "time", "s"))
        self.format = "bvh"
        self.facts = Facts(
            stated,
            rate=1 / _frame_time(hierarchy) if hierarchy.frame_time else None,
            clock_column=0,
            has_local_rotations=True,
            skeleton=skeleton,
            is_animation=True,
        )
        if partial_joints:
            self.notes.append(
                Note(
                    "Joints without all three rotation channels pass through: "
                    f"{listed(partial_joints)}."
                )
            )

    def _cut(self) -> Iterator[PendingCells]:
        frames, line = 0, len(self.hierarchy.lines)
        for block in self.blocks():
            yield partial(self._parse, block, frames)
            frames += len(_FRAME.findall(block.data))
            line = block.line + block.data.rstrip().count(b"\n")
        stated = self.hierarchy.frames
        if frames < stated:
            raise EulerError(
                f"{self.source.name} line {line}: the file is cut short after "
                f"{counted(frames, 'frame')} of the {stated:,} it declares.",
                f"Export it again, or change its `Frames:` line to {frames} to accept what is "
                "there.",
            )
        if frames > stated:
            self.notes.append(
                Note(f"It declares {counted(stated, 'frame')} but holds {frames:,}; all were read.")
            )

    def _parse(self, block: Block, first: int, request: Request) -> Cells:
        wanted = request.wanted and frozenset(n - 1 for n in request.wanted if n)
        cells = self.parser.parse(
            block, Request(wanted, frozenset(n - 1 for n in request.numeric if n))
        )
        times = np.arange(first, first + cells.rows, dtype=np.float64) * self.hierarchy.frame_time
        printed = print_numbers(times, _TIME_DECIMALS)
        # The time column stands before the channels, so each of those moves up by one.
        cells.arrays = {0: printed, **{index + 1: array for index, array in cells.arrays.items()}}
        cells.floats = {0: times, **{index + 1: values for index, values in cells.floats.items()}}
        return cells


def _frame_time(hierarchy: Hierarchy) -> float:
    """The seconds between frames, without the rounding of the `Frame Time:` line."""
    printed = re.search(rf"(?i)time\W*?({DECIMAL})", "\n".join(hierarchy.lines[-2:]))
    if printed is None or float(printed[1]) != hierarchy.frame_time:
        return hierarchy.frame_time
    return unrounded_interval(Decimal(printed[1]))


def _read_hierarchy(source: Source, options: ReadOptions) -> Hierarchy:
    count = 256
    while True:
        lines, final = peek_lines(source, options, count)
        try:
            return parse_hierarchy(lines, final, source.name)
        except NeedMore:
            if len(lines) < count:
                source.peek_more()
            else:
                count *= 4
