"""Read the batches of Parquet files, and of Arrow files and streams."""

import io
import os
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa

from euler_cli.errors import EulerError
from euler_cli.formats.columnar import metadata
from euler_cli.formats.columnar.contents import Contents, leaf_types
from euler_cli.notes import warning
from euler_cli.phrases import counted
from euler_cli.streams.source import Source

_FEWEST_ROWS = 256
# Typed rows take far less room to work on than text, and each batch has a fixed cost.
_BLOCKS_IN_A_BATCH = 2
# With none, Arrow holds a whole column chunk. Pages larger than this go round it, with no copy.
_READ_BUFFER = 1 << 12
_SEARCH_BYTES = 1 << 20
_MESSAGE_START = b"\xff\xff\xff\xff"


def native_file(source: Source) -> pa.NativeFile:
    file = source.spool()
    # Arrow reads a file of its own without calling back into Python.
    if isinstance(file, io.FileIO) and isinstance(file.name, str):
        return pa.OSFile(os.fsencode(file.name) if os.name == "posix" else file.name)
    file.seek(0)
    return pa.PythonFile(file, "r")


def batch_rows(source: Source, row_bytes: int) -> int:
    fewest = min(_FEWEST_ROWS, source.block_bytes // 8)
    return max(_BLOCKS_IN_A_BATCH * source.block_bytes // max(row_bytes, 1), fewest, 1)


def parquet_contents(
    source: Source, file: pa.NativeFile, int96_unit: str = "ns"
) -> tuple[Contents, Any]:
    """The contents, and Parquet's own metadata."""
    from pyarrow import parquet

    reader = parquet.ParquetFile(
        file, buffer_size=_READ_BUFFER, pre_buffer=False, coerce_int96_timestamp_unit=int96_unit
    )
    about, schema = reader.metadata, reader.schema_arrow
    groups = list(range(about.num_row_groups))
    _refuse_run_together(source, file, b"PAR1PAR1", _last_data_start(about))
    stored = sum(about.row_group(group).total_byte_size for group in groups)
    rows = batch_rows(source, max(stored // max(about.num_rows, 1), 8 * about.num_columns))
    # Arrow cannot carry a batch across row groups if a dictionary lies inside a struct or list.
    nested = (leaf_types(field.type) for field in schema if pa.types.is_nested(field.type))
    is_split = any(pa.types.is_dictionary(leaf) for leaves in nested for leaf in leaves)
    stretches = [[group] for group in groups] if is_split else [groups]

    def batches(names: list[str] | None = None) -> Iterator[pa.RecordBatch]:
        for stretch in stretches:
            yield from reader.iter_batches(rows, stretch, names, use_threads=False)

    def column(index: int) -> Iterator[pa.Array]:
        name = schema.names[index]
        namesakes_before = schema.names[:index].count(name)
        for batch in batches([name]):
            yield batch.column(batch.schema.get_all_field_indices(name)[namesakes_before])

    return Contents(schema, batches, column), about


def arrow_contents(source: Source) -> Contents:
    opening, file = source.head[:4], native_file(source)
    if opening == b"FEA1":
        from pyarrow import feather

        table = feather.read_table(file)
        return Contents.of(table.schema, lambda: _validated(table.to_batches()))
    if opening == b"ARRO":
        _refuse_run_together(source, file, b"ARROW1ARROW1\0\0", 0)
        reader = pa.ipc.open_file(file)
        numbers = range(reader.num_record_batches)
        return Contents.of(reader.schema, lambda: _validated(map(reader.get_batch, numbers)))
    contents = Contents.of(
        pa.ipc.open_stream(file).schema, lambda: _validated(_streams(source, file, contents))
    )
    return contents


def _streams(source: Source, file: pa.NativeFile, contents: Contents) -> Iterator[pa.RecordBatch]:
    """The batches of a stream, and of all that follow it, as after `cat a b`."""
    start = 0
    while start == 0 or file.read_at(len(_MESSAGE_START), start) == _MESSAGE_START:
        file.seek(start)
        stream = pa.ipc.open_stream(file)
        if _layout(stream.schema) != _layout(contents.schema):
            raise EulerError(
                f"{source.name}: at byte {start:,} a second Arrow stream begins, with other "
                "columns or rotations.",
                "Convert each stream by itself.",
            )
        yield from stream
        start = file.tell()
    if file.read_at(min(file.size() - start, _SEARCH_BYTES), start).strip(b"\0\r\n"):
        trailing = counted(file.size() - start, "byte")
        contents.notes.append(warning(f"Ignored {trailing} after the end of the Arrow stream."))


def _layout(schema: pa.Schema) -> object:
    return schema.names, schema.types, (schema.metadata or {}).get(metadata.KEY)


def _validated(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Arrow trusts the offsets in an IPC file, and damaged ones would crash it."""
    for batch in batches:
        batch.validate(full=True)
        yield batch


def _last_data_start(about: Any) -> int:
    if not (about.num_row_groups and about.num_columns):
        return 0
    last = about.row_group(about.num_row_groups - 1).column(about.num_columns - 1)
    return max(int(last.data_page_offset), 0)


def _refuse_run_together(source: Source, file: pa.NativeFile, seam: bytes, start: int) -> None:
    """In `cat a b` the index at the end is b's, but leads to a's rows. The seam gives it away."""
    for offset in range(start, file.size(), _SEARCH_BYTES):
        if seam in file.read_at(min(_SEARCH_BYTES + len(seam), file.size() - offset), offset):
            raise EulerError(
                f"{source.name} is several files run together, which this format does not allow.",
                "Name the files one by one, with --out-dir.",
            )
