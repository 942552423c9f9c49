"""Write the errors as a table: a line for each row of B and pair of tracks."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import PendingCells
from euler_cli.cells.column import CellKind, Column
from euler_cli.cells.compute import take
from euler_cli.cells.facts import Facts
from euler_cli.cells.table import Table
from euler_cli.formats.catalog import FORMATS, load
from euler_cli.formats.writer import ByteSink, OutputPlan, Writer
from euler_cli.report.compare.pairing import pair_name
from euler_cli.report.compare.row_errors import ERROR_NAMES, RowErrors
from euler_cli.streams.source import Source

_DECIMALS = 6


class ErrorTable:
    """Close it, whether or not it was ended."""

    def __init__(self, format_name: str, out: ByteSink, b: Source, by_time: bool) -> None:
        figures = [*(["time"] if by_time else []), *(f"{name}_deg" for name in ERROR_NAMES)]
        columns = [
            Column(name, CellKind.TYPED, (name,), arrow_field=pa.field(name, kind))
            for name, kind in (("track", pa.string()), ("row", pa.int64()))
        ]
        columns += [Column(name, CellKind.COMPUTED, (name,)) for name in figures]
        plan = OutputPlan(format_name, _NoInput(b, format_name, [], Facts()), columns)
        self._writer: Writer = load(str(FORMATS[format_name].writer))(plan, out)

    def add(self, rows: RowErrors) -> None:
        writer, pairs = self._writer, len(rows.pairs)
        names = arrays.from_strings([pair_name(*pair) for pair in rows.pairs])
        which = np.tile(np.arange(pairs), len(rows.numbers))
        figures = rows.degrees.swapaxes(1, 2).reshape(len(ERROR_NAMES), -1)
        if rows.times is not None:
            figures = np.vstack([rows.times.repeat(pairs), figures])
        cells = [
            take(names, arrays.from_numpy(which)),
            arrays.from_numpy(rows.numbers.astype(np.int64).repeat(pairs)),
            *writer.numbers(figures, _DECIMALS),
        ]
        writer.write(writer.encode(cells, ()))

    def end(self) -> None:
        self._writer.end()

    def close(self) -> None:
        self._writer.close()


class _NoInput(Table):
    """Writers keep the nesting and the metadata of their input, and the errors have none."""

    def _cut(self) -> Iterator[PendingCells]:
        return iter(())
