"""Parse one block of records into cells: regular rows all at once, and odd ones one by one.

Every line of the block becomes a row or part of one, is blank, or is counted as skipped.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, Request
from euler_cli.cells.compute import take
from euler_cli.cells.numbers import is_missing
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.codes import Places
from euler_cli.formats.text.parsing.grid import START, STOP, Grid
from euler_cli.formats.text.parsing.records import Record, Splitter
from euler_cli.formats.text.parsing.rows import TEXT, Row
from euler_cli.formats.text.parsing.scanning import Scanner
from euler_cli.formats.text.parsing.spelling import respell
from euler_cli.phrases import counted
from euler_cli.rotation.types import Bools
from euler_cli.streams.lines import Block

# A number that was commented out, such as #0.25 or # 7, as opposed to a label such as #7.
_COMMENTED_OUT = r"(?![#%][0-9]{1,6}$)(?:#+|%+|//+)(?:\s.*|[-+.,:\deE]*)"


def is_row(record: Record, layout: Layout, leads_rotation: bool) -> bool:
    """Whether a marked record is data: as wide as a row, with numbers or gaps where rows have them.

    `leads_rotation` says that the first column is part of a rotation, where no label belongs.
    """
    row = Row(record)
    if not row.comment or (len(layout.labels) == 1 and is_missing(row.cells[0])):
        return True
    if layout.numeric is None or len(record.cells) < len(layout.labels) or leads_rotation:
        return False
    is_label = not re.fullmatch(_COMMENTED_OUT, row.cells[0])
    if row.width > len(layout.labels) or (0 in layout.numeric and not is_label):
        return False
    if row.width == 1:
        # A spreadsheet fills out a comment with delimiters, which makes it look like a gap.
        return layout.leading_text or (is_label and " " not in row.cells[0])
    # If the first rows were all gaps, no column is known to be numeric, and all are judged.
    kinds = [row.kinds[n] for n in layout.numeric or range(row.width) if 0 < n < row.width]
    words = kinds.count(TEXT)
    # A bad cell or two make a bad row, which is reported. More of them make a sentence.
    return not words or (max(kinds) > 0 and 4 * words <= len(kinds))


class Parser:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._dialect = dialect = layout.dialect
        self._width = len(layout.labels)
        self._fields = [n for n, label in enumerate(layout.labels) if label is not None]
        self.splitter = Splitter(dialect.delimiter, self._width, dialect.backslashes)
        self._scanner = Scanner(dialect, self._width, self.splitter)

    def parse(self, block: Block, request: Request) -> Cells:
        grid, lines, odd_lines = self._scanner.scan(block.data)
        lines += block.line
        odd = list(self._odd_records(block, odd_lines))

        # Lines inside a quoted cell of an odd record may have looked like rows of their own.
        is_kept = np.ones(grid.rows, bool)
        for record in odd:
            if record.lines > 1:
                first, stop = np.searchsorted(lines, [record.line, record.line + record.lines])
                is_kept[first:stop] = False
        empty_is_gap = request.keep_empty_rows and not self._layout.any_text
        skipped = 0
        if not empty_is_gap:
            is_empty = _is_empty(grid) & is_kept
            skipped = int(np.count_nonzero(is_empty))
            is_kept &= ~is_empty
        if not is_kept.all():
            grid, lines = grid.only(is_kept), lines[is_kept]

        filled = [record for record in odd if len(record.cells) > 1 or _is_filled(record)]
        rows = [record for record in filled if self._is_row(record, request, empty_is_gap)]
        cells = self._cells(grid, lines, rows, request)
        cells.skipped = skipped + len(filled) - len(rows)
        respell(cells, block.data, self._dialect, self._fields)
        return cells

    def _odd_records(self, block: Block, odd_lines: Places) -> Iterator[Record]:
        if not len(odd_lines):
            return
        breaks = np.flatnonzero(np.frombuffer(block.data, np.uint8) == ord("\n"))
        starts = np.concatenate([[0], breaks + 1])[odd_lines]
        done = 0
        for line, start in zip(odd_lines.tolist(), starts.tolist(), strict=True):
            if start >= done:
                record, done = self.splitter.record_at(block.data, start, block.line + line)
                yield record

    def _is_row(self, record: Record, request: Request, empty_is_gap: bool) -> bool:
        if record.comment:
            return is_row(record, self._layout, leads_rotation=0 in request.numeric)
        return _is_filled(record) or (empty_is_gap and len(record.cells) >= self._width)

    def _cells(self, grid: Grid, lines: Places, odd: list[Record], request: Request) -> Cells:
        """The cells of the regular rows and of the `odd` ones, in the order of their lines."""
        grids, order, broken = [grid], None, {}
        if odd:
            grids.append(Grid.of_cells([self._fitted(record) for record in odd], self._width))
            lines = np.concatenate([lines, [record.line for record in odd]])
            order = np.argsort(lines, kind="stable")
            lines = lines[order]
            faults = {record.line: why for record in odd if (why := self._fault(record))}
            rows = np.searchsorted(lines, list(faults)).tolist()
            broken = dict(zip(rows, faults.values(), strict=True))
        cells = Cells(len(lines), {}, partial(_place, lines), broken)

        numeric = sorted(request.numeric)
        if numbers := self._numbers(grids, [self._fields[n] for n in numeric]):
            for index, *parts in zip(numeric, *numbers, strict=True):
                cells.floats[index] = parts[0] if order is None else np.concatenate(parts)[order]

        wanted = range(len(self._fields)) if request.wanted is None else sorted(request.wanted)
        texts = [index for index in wanted if index not in cells.floats]
        strings = [each.strings([self._fields[n] for n in texts]) for each in grids]
        for index, *pieces in zip(texts, *strings, strict=True):
            cells.arrays[index] = pieces[0] if order is None else _merged(pieces, order)
        return cells

    def _numbers(self, grids: list[Grid], fields: list[int]) -> list[list[NDArray[np.float64]]]:
        """The numbers of these fields in each grid; nothing if some cell is not plainly one."""
        numbers = []
        # The odd rows go first, as they are few and the likelier to fail.
        for grid in reversed(grids):
            columns = grid.numbers(fields, commas=self._dialect.decimal != ".")
            if columns is None:
                return []
            numbers.append(columns)
        return numbers[::-1]

    def _fitted(self, record: Record) -> list[str]:
        """Its cells, as many as the table has fields."""
        cells = record.cells[: self._width]
        if self._dialect.padded:
            cells = [c if n in record.quoted else c.strip(" \t") for n, c in enumerate(cells)]
        return cells + [""] * (self._width - len(cells))

    def _fault(self, record: Record) -> str | None:
        count = len(record.cells)
        others = "the header has" if self._layout.facts.has_header else "other rows have"
        if record.unclosed:
            return "a quote opens and is never closed"
        if self._layout.misfit and count != self._width:
            return self._layout.misfit
        if count < self._width and count not in self._layout.may_end_at:
            return f"the row is cut short: {counted(count, 'field')} where {others} {self._width}"
        if any(cell.strip() for cell in record.cells[self._width :]):
            return f"the row has {count} fields where {others} {self._width}"
        return None


def _is_filled(record: Record) -> bool:
    return any(cell.strip() for cell in record.cells)


def _is_empty(grid: Grid) -> Bools:
    """The rows whose cells are all empty."""
    is_empty: Bools = grid.bounds[:, 0, START] == grid.bounds[:, 0, STOP]
    if is_empty.any():
        bounds = grid.bounds[is_empty]
        is_empty[is_empty] = (bounds[..., START] == bounds[..., STOP]).all(axis=1)
    return is_empty


def _merged(pieces: Sequence[pa.Array], order: Places) -> pa.Array:
    return take(pa.concat_arrays(pieces), arrays.from_numpy(order))


def _place(lines: Places, row: int) -> str:
    return f"line {lines[row]}"
