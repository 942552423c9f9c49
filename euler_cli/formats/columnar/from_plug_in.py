"""Open what a plug-in returns as a table, and blame the plug-in for whatever fails in it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from itertools import chain
from typing import Any

import pyarrow as pa

from euler_cli.cells.table import Table
from euler_cli.formats.columnar.contents import Contents
from euler_cli.formats.columnar.pandas_metadata import as_pandas_wrote_it
from euler_cli.formats.columnar.reader import TypedTable
from euler_cli.formats.plug_ins import PlugIn
from euler_cli.streams.source import Source


def open_with(plug_in: PlugIn, source: Source) -> Table:
    """Batches are not kept, so a second look at an iterator's columns calls the plug-in again."""
    with _blaming(plug_in, "does not load"):
        function = plug_in.load()
        if not callable(function):
            raise TypeError("it is no function")
    source.unpack()
    path, failed = source.real_path(plug_in.extension), f"failed on {source.name}"

    def read() -> pa.Table | Iterator[pa.RecordBatch]:
        with _blaming(plug_in, failed):
            found = _as_arrow(function(path))
        return found if isinstance(found, pa.Table) else _guarded(found, plug_in, failed)

    found = read()
    if isinstance(found, pa.Table):
        contents, rows = Contents.of(found.schema, found.to_batches), len(found)
    else:
        first = next(found)
        unread = [chain([first], found)]
        contents, rows = Contents.of(first.schema, lambda: unread.pop() if unread else read()), None
    contents = as_pandas_wrote_it(contents, rows)
    return TypedTable(source, plug_in.extension[1:], contents.schema, contents, rows)


def _as_arrow(result: Any) -> pa.Table | Iterator[pa.RecordBatch]:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(result, pandas.DataFrame):
        return pa.Table.from_pandas(result)
    if isinstance(result, pa.RecordBatchReader):
        return iter(result)
    if hasattr(result, "__arrow_c_stream__"):
        return pa.table(result)
    if isinstance(result, Iterator | list):
        return iter(result)
    raise TypeError(f"it gave {type(result).__name__}, and no table or iterator of record batches")


def _guarded(batches: Iterator[Any], plug_in: PlugIn, failed: str) -> Iterator[pa.RecordBatch]:
    """The same batches. There must be at least one, and all must have the same columns."""
    schema = None
    while True:
        with _blaming(plug_in, failed):
            batch = next(batches, None)
            if batch is None and schema is None:
                raise ValueError("it gave no rows")
            if batch is None:
                return
            if not isinstance(batch, pa.RecordBatch):
                raise TypeError(f"it gave {type(batch).__name__} among its record batches")
            if schema is not None and batch.schema != schema:
                raise ValueError("its batches differ in their columns")
        schema = batch.schema
        yield batch


@contextmanager
def _blaming(plug_in: PlugIn, what: str) -> Iterator[None]:
    try:
        # Standard output carries the data, so what a plug-in prints must not land there.
        with redirect_stdout(sys.stderr):
            yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        raise plug_in.failure(what, error) from error
