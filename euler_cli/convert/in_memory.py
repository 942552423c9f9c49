"""Convert a table that is in memory, through the same pipeline as a file."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from euler_cli.convert.conversion import Conversion
from euler_cli.convert.summary import Summary
from euler_cli.formats.columnar.reader import TypedTable
from euler_cli.formats.columnar.writer import TypedWriter
from euler_cli.motion.recording import Recording
from euler_cli.options.options import Options
from euler_cli.streams.source import Source


class _Collector(TypedWriter):
    """Hands its tables to `out` as they are."""

    def _open(self, schema: pa.Schema) -> "_Collector":
        return self

    def write_table(self, table: pa.Table) -> None:
        self.out.write(table)

    def close(self) -> None:
        """Nothing is held."""


class _Tables(list[pa.Table]):
    def write(self, table: Any) -> None:
        self.append(table)


def convert_columns(
    name: str,
    labels: Sequence[str],
    columns: Sequence[pa.Array],
    options: Options,
    has_header: bool = True,
) -> tuple[pa.Table, set[str | int], Summary]:
    """The result, the names of its columns that passed through, and the summary."""
    batch = pa.RecordBatch.from_arrays(list(columns), list(labels))
    table = TypedTable(Source.of_bytes(name, b""), "arrow", batch.schema, [batch], batch.num_rows)
    table.has_header = has_header
    tables = _Tables()
    conversion = Conversion(Recording(table, options), "arrow", _Collector, tables)
    summary = conversion.run()
    kept = {table.columns[index].path[0] for index in conversion.arrangement.kept}
    return pa.concat_tables(tables), kept, summary
