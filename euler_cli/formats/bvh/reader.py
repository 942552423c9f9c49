"""Read BVH as a table: a time column, then every channel of every joint."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

import numpy as np

from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column, unique_names
from euler_cli.cells.decimals import print_numbers
from euler_cli.cells.facts import Facts, Link, Stated
from euler_cli.cells.numbers import DECIMAL
from euler_cli.cells.table import ReadOptions
from euler_cli.errors import EulerError
from euler_cli.formats.bvh.hierarchy import Hierarchy, Joint, parse_hierarchy
from euler_cli.formats.text.layout.head import NeedMore, peek_lines
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.dialect import RUNS, Dialect
from euler_cli.formats.text.reader import DelimitedTable
from euler_cli.meaning.statements import unrounded_interval
from euler_cli.notes import Note
from euler_cli.phrases import counted, listed
from euler_cli.rotation.types import Floats
from euler_cli.streams.lines import Block
from euler_cli.streams.source import Source

_FRAME = re.compile(rb"(?m)^[ \t]*[^\s#/%]")
_TIME_DECIMALS = 6


class BvhTable(DelimitedTable):
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.hierarchy = hierarchy = _read_hierarchy(source, options)
        names = unique_names(joint.name for joint in hierarchy.joints)
        labels: list[str | None] = []
        stated, partial_joints = [], []
        for name, joint in zip(names, hierarchy.joints, strict=True):
            if joint.order:
                columns = tuple(1 + len(labels) + n for n in joint.rotations)
                position = tuple(1 + len(labels) + n for n in joint.position)
                stated.append(Stated(name, "euler", columns, joint.order, "deg", position=position))
            elif joint.rotations:
                partial_joints.append(name)
            labels += [f"{name}_{channel}" for channel in joint.channels]
        layout = Layout(Dialect(RUNS, options.decimal), labels, len(hierarchy.lines) + 1)
        super().__init__(source, options, layout)
        self.columns.insert(0, Column("time", CellKind.TEXT, ("time",), "time", "s"))
        name_of = dict(zip(hierarchy.joints, names, strict=True))
        self.format = "bvh"
        self.facts = Facts(
            stated,
            rate=1 / _frame_time(hierarchy) if hierarchy.frame_time else None,
            clock_column=0,
            has_local_rotations=True,
            links={name: _link(joint, name_of) for joint, name in name_of.items() if joint.order},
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


def _link(joint: Joint, name_of: dict[Joint, str]) -> Link:
    """A joint's parent and offset. Joints with no channels are rigid, and add their offsets."""
    offset, above, obstacle = _offset_of(joint), joint.parent, ""
    while above is not None and above.order is None:
        if above.channels or (joint.position and _offset_of(above).any()):
            obstacle = name_of[above]
        offset, above = offset + _offset_of(above), above.parent
    return Link(name_of[above] if above else None, tuple(offset.tolist()), obstacle)


def _offset_of(joint: Joint) -> Floats:
    return np.array(joint.offset.vector if joint.offset else (0.0, 0.0, 0.0))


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
