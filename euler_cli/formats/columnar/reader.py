"""Read typed tables. Structs are flattened into their leaves; lists stay whole."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

import pyarrow as pa

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column, Path, dotted, unique_names
from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import EulerError, reason
from euler_cli.formats.columnar import metadata
from euler_cli.notes import warning
from euler_cli.streams.source import Source

_FEWEST_ROWS = 256
_READ_BUFFER = 1 << 16


def open_parquet(source: Source, _: ReadOptions) -> Table:
    from pyarrow import parquet

    with _in_our_words(source, "parquet"):
        reader = parquet.ParquetFile(_native(source), buffer_size=_READ_BUFFER, pre_buffer=False)
        about = reader.metadata
        groups = range(about.num_row_groups)
        stored = sum(about.row_group(n).total_byte_size for n in groups) // max(about.num_rows, 1)
        rows = _batch_rows(source, max(stored, 8 * about.num_columns))
        batches = reader.iter_batches(rows, use_threads=False)
        return TypedTable(source, "parquet", reader.schema_arrow, batches, about.num_rows)


def open_arrow(source: Source, _: ReadOptions) -> Table:
    with _in_our_words(source, "arrow"):
        opening, file = source.head[:4], _native(source)
        if opening == b"FEA1":
            from pyarrow import feather

            reader = feather.read_table(file).to_reader()
        else:
            reader = pa.ipc.open_file(file) if opening == b"ARRO" else pa.ipc.open_stream(file)
        batches = reader
        if opening == b"ARRO":
            batches = map(reader.get_batch, range(reader.num_record_batches))
        return TypedTable(source, "arrow", reader.schema, map(_validated, batches), None)


class TypedTable(Table):
    def __init__(
        self,
        source: Source,
        format_name: str,
        schema: pa.Schema,
        batches: Iterable[pa.RecordBatch],
        rows: int | None,
    ) -> None:
        tops = unique_names(schema.names)
        leaves = [
            leaf for top, field in zip(tops, schema, strict=True) for leaf in _leaves((top,), field)
        ]
        limits.check_columns(len(leaves), source.name)
        names = unique_names(dotted(path) for path, _ in leaves)
        columns = [
            Column(
                name,
                CellKind.TYPED,
                path,
                dotted((*path[:-1], field.name)),
                "",
                _is_struct(field.type),
                field,
            )
            for name, (path, field) in zip(names, leaves, strict=True)
        ]
        super().__init__(source, format_name, columns)
        self.metadata = dict(schema.metadata or {})
        self.states_all_tracks = False
        self._batches = batches
        self._rows = rows
        if recorded := self.metadata.pop(metadata.KEY, None):
            self._take_metadata(recorded)

    def fraction_done(self, rows: int) -> float | None:
        return rows / self._rows if self._rows else super().fraction_done(rows)

    def is_small(self) -> bool:
        cells = (self._rows or 0) * len(self.columns)
        return super().is_small() and 8 * cells <= self.source.block_bytes

    def _take_metadata(self, recorded: bytes) -> None:
        found = metadata.load(recorded, self.columns)
        if found is None:
            self.notes.append(
                warning("Its euler metadata is damaged or from a newer release, and was ignored.")
            )
        else:
            self.stated, self.rate = found[0] or None, found[1]

    def _cut(self) -> Iterator[PendingCells]:
        size, first = _batch_rows(self.source, 8 * len(self.columns)), 1
        with _in_our_words(self.source, self.format):
            for batch in self._batches:
                for start in range(0, batch.num_rows, size):
                    yield partial(_flattened, batch.slice(start, size), first + start)
                first += batch.num_rows


def _native(source: Source) -> pa.NativeFile:
    file = source.spool()
    # Arrow reads a file of its own without calling back into Python.
    if isinstance(file, io.FileIO) and isinstance(file.name, str):
        return pa.OSFile(os.fsencode(file.name) if os.name == "posix" else file.name)
    file.seek(0)
    return pa.PythonFile(file, "r")


def _validated(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Arrow trusts the offsets in an IPC file, and damaged ones would crash it."""
    batch.validate(full=True)
    return batch


def _batch_rows(source: Source, row_bytes: int) -> int:
    fewest = min(_FEWEST_ROWS, source.block_bytes // 8)
    return max(source.block_bytes // max(row_bytes, 1), fewest, 1)


@contextmanager
def _in_our_words(source: Source, format_name: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        raise EulerError(
            f"{source.name} is truncated, damaged or no {format_name.title()} file: "
            f"{reason(error)}.",
            "Copy or export the file again.",
        ) from error


def _is_struct(kind: pa.DataType) -> bool:
    return bool(pa.types.is_struct(kind) and kind.num_fields)


def _leaves(path: Path, field: pa.Field) -> Iterator[tuple[Path, pa.Field]]:
    yield path, field
    if _is_struct(field.type):
        names = unique_names(child.name for child in field.type)
        for name, child in zip(names, field.type, strict=True):
            yield from _leaves((*path, name), child)


def _flattened(batch: pa.RecordBatch, first: int, _: Request) -> Cells:
    cells = (leaf for column in batch.columns for leaf in _leaf_cells(column))
    return Cells(batch.num_rows, dict(enumerate(cells)), lambda row: f"row {first + row}")


def _leaf_cells(array: pa.Array) -> Iterator[pa.Array]:
    if not _is_struct(array.type):
        yield array
        return
    yield arrays.nulled(pa.repeat(arrays.text("null"), len(array)), array.is_valid())
    for child in array.flatten():
        yield from _leaf_cells(child)
