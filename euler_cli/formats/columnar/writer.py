"""Write Parquet and Arrow IPC, in groups of rows that do not depend on how input arrived."""

import inspect
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from itertools import count
from typing import Any

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind, Column
from euler_cli.cells.compute import pc
from euler_cli.cells.nesting import Node, nest
from euler_cli.cells.table import Table
from euler_cli.formats.columnar import metadata, pandas_metadata, parquet_types
from euler_cli.formats.columnar.contents import leaf_types, with_leaves_changed
from euler_cli.formats.columnar.reader import TypedTable
from euler_cli.formats.columnar.text_types import TypeFinder
from euler_cli.formats.writer import Writer
from euler_cli.streams.temporary import TemporaryStore

_GROUP_CELLS = 1 << 18
_GROUP_BYTES = 32 << 20
_FEWEST_ROWS = 4096


class TypedWriter(Writer):
    """Text can be typed only once all of it is seen, so until then it waits in a temporary file."""

    @classmethod
    def nests(cls, table: Table) -> bool:
        return isinstance(table, TypedTable)

    def begin(self) -> None:
        self._finders = {
            index: TypeFinder(column.kind)
            for index, column in enumerate(self.columns)
            if column.kind in (CellKind.TEXT, CellKind.JSON)
        }
        table = self.plan.table
        self._stored_types = table.stored_types if isinstance(table, TypedTable) else {}
        self._resources = ExitStack()
        self._file: Any = None
        self._waiting: list[pa.RecordBatch] = []
        self._group_rows = max(_GROUP_CELLS // len(self.columns), _FEWEST_ROWS)
        if self._finders:
            self._spool = self._resources.enter_context(TemporaryStore("the rows")).file
            self._spooler = pa.ipc.new_stream(self._spool, self.encode(self._no_rows(), ()).schema)

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> pa.RecordBatch:
        pairs = [
            (column, self._as_stored(column, array))
            for column, array in zip(self.columns, cells, strict=True)
        ]
        if self.nests(self.plan.table):
            fields, cells = _children(nest(pairs))
        else:
            fields = [pa.field(column.name, array.type) for column, array in pairs]
        return pa.RecordBatch.from_arrays(cells, schema=pa.schema(fields))

    def write(self, encoded: pa.RecordBatch) -> None:
        if not self._finders:
            self._add(encoded)
            return
        for index, finder in self._finders.items():
            finder.watch(encoded.column(index))
        self._spooler.write_batch(encoded)

    def end(self) -> None:
        if self._finders:
            self._spooler.close()
            self._spool.seek(0)
            for batch in pa.ipc.open_stream(self._spool):
                self._add(self._typed(batch.columns))
        if not (self._file or self._waiting):
            self._add(self._typed(self._no_rows()))
        if self._waiting:
            self._write_group(pa.Table.from_batches(self._waiting))
        self._file.close()

    def close(self) -> None:
        self._resources.close()

    @abstractmethod
    def _open(self, schema: pa.Schema) -> Any:
        """Begin the file, and return an object that has `write_table` and `close`."""

    def _as_stored(self, column: Column, cells: pa.Array) -> pa.Array:
        is_kept = column.kind is CellKind.TYPED and not column.hidden
        stored = self._stored_types.get(column.path) if is_kept else None
        # Resampling may have made times finer than the stored type, which is still the one wanted.
        return cells if stored is None else cells.cast(stored, safe=False)

    def _add(self, batch: pa.RecordBatch) -> None:
        """Hold the rows until they fill a group, and write every group that is full."""
        self._waiting.append(batch)
        table = pa.Table.from_batches(self._waiting)
        while table.num_rows >= self._group_rows or table.nbytes > _GROUP_BYTES:
            self._write_group(table.slice(0, self._group_rows))
            table = table.slice(min(self._group_rows, table.num_rows))
            self._waiting = table.to_batches() if table.num_rows else []
            if not self._waiting:
                break

    def _write_group(self, table: pa.Table) -> None:
        if self._file is None:
            self._file = self._open(table.schema.with_metadata(self._metadata(table.schema)))
            self._resources.callback(_abandon, self._file)
        self._file.write_table(table.combine_chunks())

    def _metadata(self, schema: pa.Schema) -> dict[bytes, bytes]:
        """The input's metadata, with what describes its columns brought up to date or dropped."""
        table = self.plan.table
        given = table.metadata if isinstance(table, TypedTable) else {}
        updated: dict[bytes, bytes | None] = {**given, b"huggingface": None}
        if (recorded := given.get(pandas_metadata.KEY)) is not None:
            kept = {
                column.name: column.arrow_field.type
                for column in self.columns
                if column.kind is CellKind.TYPED and not column.hidden
            }
            updated[pandas_metadata.KEY] = pandas_metadata.for_output(recorded, kept, schema)
        if (recorded := given.get(parquet_types.KEY)) is not None:
            updated[parquet_types.KEY] = parquet_types.for_output(recorded, schema)
        updated[metadata.KEY] = metadata.dump(self.plan.stated, self.columns, self.plan.rate)
        return {key: value for key, value in updated.items() if value is not None}

    def _typed(self, cells: Sequence[pa.Array]) -> pa.RecordBatch:
        """Encode the cells with each column of text in the type that was found for it."""
        finders = self._finders
        return self.encode(
            [finders[n].convert(a) if n in finders else a for n, a in enumerate(cells)], ()
        )

    def _no_rows(self) -> list[pa.Array]:
        return [pa.nulls(0, _type_of(column)) for column in self.columns]


class ParquetWriter(TypedWriter):
    def _open(self, schema: pa.Schema) -> Any:
        from pyarrow import parquet

        # Measured values seldom repeat and hardly compress; trying doubles the time to write.
        leaves = dict(leaf for field in schema for leaf in _parquet_leaves(field.name, field.type))
        plain = {path for path, kind in leaves.items() if pa.types.is_floating(kind)}
        computed = {column.name for column in self.columns if column.kind is CellKind.COMPUTED}
        # Newer releases end a page every 20,000 rows, and each page is two calls back into Python.
        limits_rows = "max_rows_per_page" in inspect.signature(parquet.ParquetWriter).parameters
        page_settings = {"max_rows_per_page": self._group_rows} if limits_rows else {}
        return parquet.ParquetWriter(
            pa.PythonFile(self.out, "w"),
            schema,
            use_dictionary=[path for path in leaves if path not in plain],
            compression={path: "none" if path in plain else "snappy" for path in leaves},
            write_statistics=[path for path in leaves if path not in computed],
            write_batch_size=_GROUP_CELLS // 16,
            **page_settings,
        )


class ArrowWriter(TypedWriter):
    def _open(self, schema: pa.Schema) -> Any:
        options = pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)
        return pa.ipc.new_file(pa.PythonFile(self.out, "w"), schema, options=options)

    def begin(self) -> None:
        super().begin()
        self._dictionaries: dict[tuple[int, int], pa.Array] = {}

    def _write_group(self, table: pa.Table) -> None:
        table = table.combine_chunks()
        for index, field in enumerate(table.schema):
            if table.num_rows and any(map(pa.types.is_dictionary, leaf_types(field.type))):
                recode = partial(self._recoded, index, count())
                cells = with_leaves_changed(table[index].chunk(0), recode)
                table = table.set_column(index, field, cells)
        super()._write_group(table)

    def _recoded(self, column: int, leaf_numbers: Iterator[int], cells: pa.Array) -> pa.Array:
        """An IPC file lets a dictionary grow, but not change."""
        index = column, next(leaf_numbers)
        if not pa.types.is_dictionary(cells.type):
            return cells
        known = self._dictionaries.get(index, cells.dictionary)
        new = cells.dictionary.filter(pc.invert(pc.is_in(cells.dictionary, value_set=known)))
        known = self._dictionaries[index] = pa.concat_arrays([known, new])
        codes = pc.index_in(cells.dictionary, value_set=known).take(cells.indices)
        return pa.DictionaryArray.from_arrays(
            codes.cast(cells.type.index_type), known, ordered=cells.type.ordered
        )


def _parquet_leaves(path: str, kind: pa.DataType) -> Iterator[tuple[str, pa.DataType]]:
    """The type of each leaf, under the path that Parquet gives it."""
    if pa.types.is_struct(kind):
        for field in kind:
            yield from _parquet_leaves(f"{path}.{field.name}", field.type)
    elif arrays.is_list(kind):
        yield from _parquet_leaves(f"{path}.list.element", kind.value_type)
    else:
        yield path, kind


def _abandon(file: Any) -> None:
    """Close a file whose writing may have failed, without hiding that failure by another."""
    with suppress(Exception):
        file.close()


def _type_of(column: Column) -> pa.DataType:
    if column.kind is CellKind.TYPED and not column.hidden:
        return column.arrow_field.type
    return pa.float64() if column.kind is CellKind.COMPUTED else pa.string()


def _children(node: Node) -> tuple[list[pa.Field], list[pa.Array]]:
    """The fields and cells of a node's children, with flattened structs put together again."""
    fields, cells = [], []
    for key, child in node.children.items():
        array = child.cells
        if child.children:
            inner_fields, inner = _children(child)
            mask = None if array is None else array.is_valid()
            array = pa.StructArray.from_arrays(inner, fields=inner_fields, mask=mask)
        old = child.column.arrow_field if child.column else None
        new = pa.field(str(key), array.type)
        fields.append(new if old is None else old.with_name(new.name).with_type(array.type))
        cells.append(array)
    return fields, cells
