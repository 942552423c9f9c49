"""Parquet's types that Arrow reads wrongly, or as bare bytes: those of Spark and DuckDB."""

import json
import re
import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.formats.columnar.contents import (
    Change,
    Contents,
    changed_schema,
    leaf_types,
    leaves_of,
    with_leaves_changed,
)
from euler_cli.notes import Note
from euler_cli.phrases import listed

KEY = b"org.apache.spark.sql.parquet.row.metadata"
_DAMAGED = (ValueError, LookupError, TypeError, RecursionError)
_MOST_MICROSECONDS = 2**63 // 1000
_ARROW_WITH_SOUND_INT96 = 23
_TIMES = ("TIME_MILLIS", "TIME_MICROS")


def with_intervals(contents: Contents) -> Contents:
    """Only Spark's schema tells an interval of days and time from a count of microseconds."""
    try:
        fields = json.loads((contents.schema.metadata or {})[KEY])["fields"]
        intervals = {f["name"] for f in fields if str(f["type"]).startswith("interval")}
    except _DAMAGED:
        return contents
    return contents.changed(
        {
            index: lambda cells: cells.view(pa.duration("us"))
            for index, field in enumerate(contents.schema)
            if field.name in intervals and field.type == pa.int64()
        }
    )


def for_output(recorded: bytes, schema: pa.Schema) -> bytes | None:
    """Spark's schema of the output; None if it cannot be told, and Spark must infer it."""
    try:
        return json.dumps(_struct(json.loads(recorded), schema)).encode()
    except _DAMAGED:
        return None


def _struct(old: Any, fields: Iterable[pa.Field]) -> dict[str, Any]:
    known = {field["name"]: field for field in old["fields"]}
    described = []
    for field in fields:
        entry = {"name": field.name, "metadata": {}, **known.get(field.name, {}), "nullable": True}
        if field.type == pa.float64():
            entry["type"] = "double"
        elif pa.types.is_struct(field.type) and entry["type"]["type"] != "udt":
            entry["type"] = _struct(entry["type"], field.type)
        elif field.name not in known or field.type == pa.duration("ns"):
            # Spark would take an interval that was made finer for microseconds still.
            raise KeyError(field.name)
        described.append(entry)
    return {"type": "struct", "fields": described}


def has_int96(about: Any) -> bool:
    return any(_is_int96(about.schema.column(leaf)) for leaf in range(about.num_columns))


def choose_int96_unit(fine: Contents, coarse: Contents, about: Any) -> tuple[Contents, pa.Schema]:
    """Choose between the file in nanoseconds and in microseconds, and give the schema to store.

    Nanoseconds reach only from 1677 to 2262, and Arrow lets other years wrap round. Spark refuses
    nanoseconds, so the stamps are stored as what they mean to it: microseconds in UTC.
    """
    # Older releases of Arrow stored a date before 1970 with a negative time of day. It is right
    # in nanoseconds, but in microseconds it comes out between the years 2262 and 2554.
    arrow = re.match(r"parquet-cpp\D*(\d+)", about.created_by or "")
    is_old_arrow = arrow is not None and int(arrow[1]) < _ARROW_WITH_SOUND_INT96
    latest = 2 * _MOST_MICROSECONDS if is_old_arrow else _MOST_MICROSECONDS
    if any(((us <= -_MOST_MICROSECONDS) | (us >= latest)).any() for us in _int96(coarse, about)):
        chosen = coarse
    elif any((stamps % 1000).any() for stamps in _int96(fine, about)):
        return fine, fine.schema
    else:
        chosen = fine
    changes = _changes(chosen.schema, about, lambda leaf: _in_utc if _is_int96(leaf) else None)
    return chosen, changed_schema(chosen.schema, changes)


def with_duckdbs_types_as_text(contents: Contents, about: Any) -> Contents:
    """Arrow has no Parquet type for an INTERVAL or a TIMETZ. DuckDB casts this text back."""
    leaves = map(about.schema.column, range(about.num_columns))
    if not any(leaf.converted_type in ("INTERVAL", *_TIMES) for leaf in leaves):
        return contents
    # Other programs mark every time of day as UTC, whether or not it is.
    marks_zones = (about.created_by or "").startswith("DuckDB")

    def change_for(leaf: Any) -> Change | None:
        if leaf.converted_type == "INTERVAL":
            return _interval_text
        is_utc_time = leaf.converted_type in _TIMES and (
            '"isAdjustedToUTC":true' in leaf.logical_type.to_json().replace(" ", "")
        )
        return _utc_time_text if marks_zones and is_utc_time else None

    changes = _changes(contents.schema, about, change_for)
    if changes:
        names = listed(contents.schema.names[index] for index in changes)
        contents.notes.append(Note(f"Intervals and times with a zone are read as text: {names}."))
    return contents.changed(changes)


def _described_leaves(schema: pa.Schema, about: Any) -> Iterator[tuple[int, list[Any]]]:
    """Each column's index, and Parquet's description of each of its leaves."""
    start = 0
    for index, field in enumerate(schema):
        count = len(leaf_types(field.type))
        yield index, [about.schema.column(leaf) for leaf in range(start, start + count)]
        start += count


def _changes(
    schema: pa.Schema, about: Any, change_for: Callable[[Any], Change | None]
) -> dict[int, Change]:
    changes: dict[int, Change] = {}
    for index, leaves in _described_leaves(schema, about):
        leaf_changes = [change_for(leaf) for leaf in leaves]
        if any(leaf_changes):
            changes[index] = partial(_change_in_turn, leaf_changes)
    return changes


def _change_in_turn(changes: Sequence[Change | None], cells: pa.Array) -> pa.Array:
    remaining = iter(changes)

    def change_next(leaf: pa.Array) -> pa.Array:
        change = next(remaining)
        return change(leaf) if change else leaf

    return with_leaves_changed(cells, change_next)


def _is_int96(leaf: Any) -> bool:
    return bool(leaf.physical_type == "INT96")


def _int96(contents: Contents, about: Any) -> Iterator[NDArray[np.int64]]:
    """The values of all INT96 timestamps, in the unit that `contents` reads them in."""
    for index, leaves in _described_leaves(contents.schema, about):
        for cells in contents.column(index) if any(map(_is_int96, leaves)) else ():
            for leaf, stamps in zip(leaves, leaves_of(cells), strict=True):
                if _is_int96(leaf):
                    yield arrays.values_of(stamps.drop_null(), np.int64)


def _in_utc(stamps: pa.Array) -> pa.Array:
    return stamps.cast(pa.timestamp("us", stamps.type.tz or "UTC"))


def _utc_time_text(times: pa.Array) -> pa.Array:
    return arrays.joined(times.cast(pa.string()), "+00")


def _interval_text(intervals: pa.Array) -> pa.Array:
    def text(stored: bytes) -> str:
        months, days, milliseconds = struct.unpack("<III", stored)
        return f"{months} months {days} days {milliseconds / 1000:.3f} seconds"

    return arrays.from_strings([cell and text(cell) for cell in intervals.to_pylist()])
