"""Convert a table that is in memory, through the same pipeline as a file."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import unique_names
from euler_cli.convert.columns import Arrangement, Value
from euler_cli.convert.conversion import Conversion
from euler_cli.convert.output_format import Target
from euler_cli.convert.summary import Detail, Summary
from euler_cli.errors import NoTrackError
from euler_cli.formats.columnar.reader import TypedTable
from euler_cli.formats.columnar.writer import TypedWriter
from euler_cli.motion.opening import recording_from
from euler_cli.motion.recording import Recording
from euler_cli.options.idle import idle_options
from euler_cli.options.options import Options
from euler_cli.rotation.types import Floats, Ints
from euler_cli.streams.source import Source
from euler_cli.timing.columns import is_time, likely_clocks

_ROW_NUMBERS = "\0"
"""The name of a hidden column that tells which row of the input each came from."""


@dataclass(frozen=True)
class HeldTable:
    name: str
    """What messages call it."""
    cells: pa.Table
    has_header: bool = True
    levels: dict[str, pa.Array] = field(default_factory=dict)
    """The levels of its index, by names that no column has. They serve as columns do."""


@dataclass(frozen=True)
class Converted:
    cells: pa.Table
    """The result, without the levels of the index."""
    own_columns: dict[str, int]
    """The columns of `cells` that merely passed through, with their places in the input."""
    rows: Ints | None
    """The input's row behind each row of the result; None if they are the same rows."""
    new_levels: dict[str, pa.ChunkedArray]
    """The levels of the index that resampling rewrote."""
    arrangement: Arrangement
    summary: Summary

    def values(self) -> Floats:
        """The computed numbers, as (rows, tracks, numbers): rotation, velocity, then position."""
        pairs = zip(self.arrangement.origins, self.arrangement.columns, strict=True)
        names = {origin: column.name for origin, column in pairs if isinstance(origin, Value)}
        places = sorted({(value.kind.value, value.component) for value in names})
        values = np.full((len(self.cells), len(self.summary.tracks), len(places)), np.nan)
        for value, name in names.items():
            place = places.index((value.kind.value, value.component))
            values[:, value.track, place] = arrays.to_floats(self.cells[name].combine_chunks())
        return values


def convert_held(held: HeldTable, options: Options) -> Converted:
    recording = _recording(held, options)
    # Unlike a file of Arrow's, a table in memory has no use for a rate that no step needs.
    recording.context.notes += idle_options(options, "arrow", "memory")
    tables = _Tables()
    target = Target("arrow", _Collector, as_input=options.to == "same")
    conversion = Conversion(recording, target, tables, Detail.NONE)
    summary = conversion.run()
    result = pa.concat_tables(tables)

    unchanged = set(conversion.arrangement.kept)
    rows = None
    if options.resample:
        unchanged -= set(recording.clock.indices)
    if not recording.keeps_rows:
        rows = arrays.values_of(result[_ROW_NUMBERS].combine_chunks(), np.int64)
    # A struct is the user's own column only if all of its fields are unchanged.
    tops = [column.path[0] for column in recording.table.columns]
    whole = set(tops) - {top for index, top in enumerate(tops) if index not in unchanged}
    names = unique_names(held.cells.column_names)
    added = [name for name in (*held.levels, _ROW_NUMBERS) if name in result.column_names]
    return Converted(
        result.drop_columns(added),
        {name: place for place, name in enumerate(names) if name in whole},
        rows,
        {name: result[name] for name in added if name not in whole},
        conversion.arrangement,
        summary,
    )


def _recording(held: HeldTable, options: Options) -> Recording:
    numbers_rows = (
        not options.keeps_rows or options.merge or bool(options.track and options.group_by)
    )
    try:
        return recording_from(partial(_opened, held, numbers_rows), options)
    except NoTrackError:
        # Unnamed rotations are known by filling their table, which a needless level prevents.
        needed = _needed_levels(held, options)
        if needed.keys() == held.levels.keys():
            raise
    return recording_from(partial(_opened, replace(held, levels=needed), numbers_rows), options)


def _opened(held: HeldTable, numbers_rows: bool) -> TypedTable:
    """The levels follow the columns, so that the positions of those keep their meaning."""
    added = dict(held.levels)
    if numbers_rows:
        added[_ROW_NUMBERS] = arrays.from_numpy(np.arange(len(held.cells), dtype=np.int64))
    cells = held.cells
    for name, column in added.items():
        cells = cells.append_column(name, column)
    batches = cells.combine_chunks().to_batches()
    table = TypedTable(Source.of_bytes(held.name, b""), "arrow", cells.schema, batches, len(cells))
    facts = table.facts._replace(has_header=held.has_header)

    columns = table.columns
    index = [n for n, column in enumerate(columns) if column.path[0] in added]
    if numbers_rows:
        facts = facts._replace(index_columns=tuple(index))
        columns[index[-1]] = columns[index[-1]]._replace(hidden=True)
    # An index of dates or durations is the clock by whatever name, unless a column is.
    if not likely_clocks(columns):
        kinds = {n: columns[n].arrow_field.type for n in index}
        temporal = (n for n in index if pa.types.is_temporal(kinds[n]))
        facts = facts._replace(clock_column=next(temporal, None))
    table.facts = facts
    return table


def _needed_levels(held: HeldTable, options: Options) -> dict[str, pa.Array]:
    times = {column.name for column in _opened(held, False).columns if is_time(column)}
    wanted = times | {options.group_by, options.time}
    return {name: level for name, level in held.levels.items() if name in wanted}


class _Collector(TypedWriter):
    """Hands its tables to `out` as they are."""

    def begin(self) -> None:
        # The row numbers were hidden from detection, but a hidden column would not be written.
        self.columns = [
            column._replace(hidden=False) if column.name == _ROW_NUMBERS else column
            for column in self.columns
        ]
        super().begin()

    def _open(self, schema: pa.Schema) -> "_Collector":
        self._schema = schema
        return self

    def write_table(self, table: pa.Table) -> None:
        self.out.write(table.replace_schema_metadata(self._schema.metadata))

    def close(self) -> None:
        """Nothing is held."""


class _Tables(list[pa.Table]):
    def write(self, table: Any) -> None:
        self.append(table)
