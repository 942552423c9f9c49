"""Read JSON Lines: a record a line."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from euler_cli.cells import arrays
from euler_cli.formats.json.flattening import Flattener
from euler_cli.formats.json.leaves import Leaves, Piece, of_texts
from euler_cli.formats.json.table import RecordTable
from euler_cli.streams.lines import Block, line_blocks
from euler_cli.streams.source import Source


class LinesTable(RecordTable):
    def __init__(self, source: Source, encoding: str | None, is_bare: bool) -> None:
        super().__init__(source, "jsonl")
        self._encoding = encoding
        self.has_header = not is_bare
        if source.live:
            self._survey_pipe()
        else:
            self._survey_file(keep_cells=source.is_small())

    def _pieces(self) -> Iterator[Piece]:
        if not self.source.live:
            self.source.restart()
        for block in line_blocks(self.source, self._encoding):
            yield partial(_of_block, block, self.source.name)


def _of_block(block: Block, file: str, flattener: Flattener) -> Leaves:
    codes = np.frombuffer(block.data, np.uint8)
    bounds = np.concatenate([[0], np.flatnonzero(codes == ord("\n")) + 1])
    lines = arrays.from_bounds(block.data, bounds)
    numbers = np.arange(len(lines)) + block.line
    # Blank lines and comments all start with a character below the brackets.
    if (codes[bounds[:-1]] < ord("[")).any():
        is_record = arrays.matches(lines, r"^\s*[^\s#/]")
        lines, numbers = lines.filter(is_record), numbers[arrays.to_bools(is_record)]
    return of_texts(lines, lambda row: f"line {numbers[row]}", file, flattener)
