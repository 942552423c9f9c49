"""Spark's own schema, which it stores in Parquet and trusts over the file's types."""

import json
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from euler_cli.formats.columnar.contents import Contents

KEY = b"org.apache.spark.sql.parquet.row.metadata"
_DAMAGED = (ValueError, LookupError, TypeError, RecursionError)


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
