"""Turn text of another shape into delimited rows, each on the line where it began.

A line that is used up otherwise is left blank, and one that is passed over becomes `SKIPPED`. So
one parser serves every shape, counts what was skipped, and gives the file's own line numbers.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from euler_cli.cells.numbers import DECIMAL
from euler_cli.meaning import fit
from euler_cli.streams.lines import Block

Rewrite = Callable[[Iterator[Block]], Iterator[Block]]
SKIPPED = "#"
"""A comment, which the parser counts."""


def line_by_line(rewrite: Callable[[str], str]) -> Rewrite:
    """A rewrite that makes one line of each line."""

    def rewrite_blocks(blocks: Iterator[Block]) -> Iterator[Block]:
        for block in blocks:
            yield Block(block.line, "\n".join([*map(rewrite, lines_of(block)), ""]).encode())

    return rewrite_blocks


def chained(first: Rewrite, second: Rewrite | None) -> Rewrite:
    return first if second is None else lambda blocks: second(first(blocks))


def lines_of(block: Block) -> list[str]:
    return block.data.replace(b"\r", b"").decode().split("\n")[:-1]


def block_of(rows: Iterable[tuple[int, str]]) -> Block:
    """A block with each of these rows on its line. There must be at least one."""
    in_order = sorted(rows)
    pieces, reached = [], in_order[0][0]
    for line, row in in_order:
        pieces.append("\n" * (line - reached) + row)
        reached = line
    return Block(in_order[0][0], "".join([*pieces, "\n"]).encode())


def quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'


def has_quaternion(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the same four neighbouring cells are a quaternion in most of these rows."""
    numbers = [[float(c) if re.fullmatch(DECIMAL, c) else np.nan for c in row] for row in rows]
    return bool(fit.graded_quaternions(np.array(numbers).T))
