"""Read typed tables. Structs are flattened into their leaves; lists stay whole."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import pyarrow as pa

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column, Path, dotted, unique_names
from euler_cli.cells.facts import Facts
from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import EulerError, reason
from euler_cli.formats.columnar import files, metadata, parquet_types
from euler_cli.formats.columnar.contents import Contents, without_views
from euler_cli.formats.columnar.pandas_metadata import as_pandas_wrote_it
from euler_cli.formats.columnar.parquet_types import with_intervals
from euler_cli.meaning import statements
from euler_cli.notes import warning
from euler_cli.streams.source import Source

_CONTROL_CHARACTERS = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]"


def open_parquet(source: Source, _: ReadOptions) -> Table:
    with _in_our_words(source, "parquet"):
        file = files.native_file(source)
        contents, about = files.parquet_contents(source, file)
        stored_types: dict[Path, pa.DataType] = {}
        if parquet_types.has_int96(about):
            coarse, _about = files.parquet_contents(source, file, int96_unit="us")
            contents, stored = parquet_types.choose_int96_unit(contents, coarse, about)
            pairs = zip(_all_leaves(contents.schema), _all_leaves(stored), strict=True)
            stored_types = {path: new.type for (path, old), (_, new) in pairs if old != new}
        contents = with_intervals(parquet_types.with_duckdbs_types_as_text(contents, about))
        contents = as_pandas_wrote_it(contents, about.num_rows)
        table = TypedTable(source, "parquet", contents.schema, contents, about.num_rows)
        table.stored_types.update(stored_types)
        return table


def open_arrow(source: Source, _: ReadOptions) -> Table:
    with _in_our_words(source, "arrow"):
        contents = as_pandas_wrote_it(files.arrow_contents(source), None)
        return TypedTable(source, "arrow", contents.schema, contents, None)


class TypedTable(Table):
    def __init__(
        self,
        source: Source,
        format_name: str,
        schema: pa.Schema,
        batches: Iterable[pa.RecordBatch],
        rows: int | None,
    ) -> None:
        """`batches` may be read more than once, so an iterator is first made a list."""
        if not isinstance(batches, Contents):
            batches = Contents.of(schema, list(batches).copy)
        self._contents = without_views(batches)
        if any(map(arrays.is_list, self._contents.schema.types)):
            # Most tables have no lists, and start sooner without this.
            from euler_cli.formats.columnar.bodies import with_bodies_spread

            self._contents = with_bodies_spread(self._contents, source.name)
        self._rows = rows
        leaves = _all_leaves(self._contents.schema)
        limits.check_columns(len(leaves), source.name)
        names = unique_names(dotted(path) for path, _ in leaves)
        columns = [
            Column(
                name,
                CellKind.TYPED,
                path,
                label=dotted((*path[:-1], field.name)),
                hidden=_is_struct(field.type),
                arrow_field=field,
            )
            for name, (path, field) in zip(names, leaves, strict=True)
        ]
        super().__init__(source, format_name, columns, Facts(states_all_tracks=False))
        self.notes = self._contents.notes
        self.metadata = dict(schema.metadata or {})
        self._text_in_bytes = self._find_text_in_bytes()
        self.stored_types: dict[Path, pa.DataType] = {
            columns[index].path: columns[index].arrow_field.type for index in self._text_in_bytes
        }
        """The types that typed output is to have, where they are not those of the cells."""
        self.facts = self.facts._replace(rate=_rate_among(self.metadata))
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
            self.facts = self.facts._replace(tracks=found[0], rate=found[1])

    def _find_text_in_bytes(self) -> set[int]:
        """The binary columns that hold text throughout. The others are printed as hexadecimal."""
        found: set[int] = set()
        first = 0
        for top, field in enumerate(self._contents.schema):
            kinds = [leaf.type for _, leaf in _leaves((), field)]
            possible = {n for n, kind in enumerate(kinds) if arrays.is_bytes(kind)}
            for cells in self._contents.column(top) if possible else ():
                leaves = list(_leaf_cells(cells))
                possible = {n for n in possible if _is_text(leaves[n])}
                if not possible:
                    break
            found.update(first + n for n in possible)
            first += len(kinds)
        return found

    def _cut(self) -> Iterator[PendingCells]:
        size, first = files.batch_rows(self.source, 8 * len(self.columns)), 1
        with _in_our_words(self.source, self.format):
            for batch in self._contents:
                for start in range(0, batch.num_rows, size):
                    yield partial(self._flattened, batch.slice(start, size), first + start)
                first += batch.num_rows

    def _flattened(self, batch: pa.RecordBatch, first: int, _: Request) -> Cells:
        leaves = dict(enumerate(leaf for column in batch.columns for leaf in _leaf_cells(column)))
        for index in self._text_in_bytes:
            leaves[index] = leaves[index].cast(pa.string())
        return Cells(batch.num_rows, leaves, lambda row: f"row {first + row}")


@contextmanager
def _in_our_words(source: Source, format_name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:  # Arrow's own is an ArrowException too, and shows no damage.
        raise
    except pa.ArrowNotImplementedError as error:
        raise EulerError(
            f"{source.name} uses something that the Arrow library cannot read: {reason(error)}.",
            "Upgrade pyarrow, or write the file again with plainer types; in Polars, cast Int128 "
            "columns to Int64 or String.",
        ) from error
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        remedy = "Copy or export the file again."
        if format_name == "parquet" and int(pa.__version__.partition(".")[0]) < 26:
            remedy += (
                " If other programs read it, upgrade pyarrow: before release 26 it cannot read "
                "a gap in a column of fixed-size arrays."
            )
        raise EulerError(
            f"{source.name} is truncated, damaged or no {format_name.title()} file: "
            f"{reason(error)}.",
            remedy,
        ) from error


def _rate_among(settings: dict[bytes, bytes]) -> float | None:
    """The frame rate that a key of the schema's metadata gives, such as fps."""
    for key, value in settings.items():
        with suppress(ValueError):
            if rate := statements.rate_of_setting(key.decode(), float(value[:40])):
                return rate
    return None


def _is_text(cells: pa.Array) -> bool:
    try:
        return not arrays.matches(cells.cast(pa.string()), _CONTROL_CHARACTERS).true_count
    except pa.ArrowInvalid:
        return False


def _is_struct(kind: pa.DataType) -> bool:
    return bool(pa.types.is_struct(kind) and kind.num_fields)


def _all_leaves(schema: pa.Schema) -> list[tuple[Path, pa.Field]]:
    tops = zip(unique_names(schema.names), schema, strict=True)
    return [leaf for name, field in tops for leaf in _leaves((name,), field)]


def _leaves(path: Path, field: pa.Field) -> Iterator[tuple[Path, pa.Field]]:
    """A field and, if it is a struct, all those inside it."""
    yield path, field
    if _is_struct(field.type):
        names = unique_names(child.name for child in field.type)
        for name, child in zip(names, field.type, strict=True):
            # Flattening hands the nulls of a struct down to its children.
            yield from _leaves((*path, name), child.with_nullable(child.nullable or field.nullable))


def _leaf_cells(array: pa.Array) -> Iterator[pa.Array]:
    """The cells for each of `_leaves`. Those of a struct say "null" where it is null."""
    if not _is_struct(array.type):
        yield array
        return
    yield arrays.nulled(pa.repeat(arrays.text("null"), len(array)), array.is_valid())
    for child in array.flatten():
        yield from _leaf_cells(child)
