"""What pandas records beside a table: its index, its dtypes, and names of several levels."""

import ast
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.formats.columnar.contents import Contents

KEY = b"pandas"


def as_pandas_wrote_it(contents: Contents, rows: int | None) -> Contents:
    """With plain names, and with a column for an index that only the metadata holds.

    The metadata is brought up to date. If it is damaged it is ignored, as pandas alone needs it.
    """
    try:
        record = json.loads((contents.schema.metadata or {})[KEY])
        if len(record.get("column_indexes", ())) > 1:
            contents = _with_plain_names(contents, record)
        for level, index in enumerate(record["index_columns"]):
            if isinstance(index, dict):
                contents = _with_range_index(contents, rows, record, level)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        if isinstance(error, pa.ArrowException):
            raise
        return contents
    metadata = {**contents.schema.metadata, KEY: json.dumps(record).encode()}
    return replace(contents, schema=contents.schema.with_metadata(metadata))


def for_output(recorded: bytes, kept: Mapping[str, pa.DataType], schema: pa.Schema) -> bytes | None:
    """The metadata of an output that has only the `kept` columns, which had these types."""
    try:
        record = json.loads(recorded)
        record["columns"] = [c for c in record["columns"] if c.get("field_name", c["name"]) in kept]
        types = dict(zip(schema.names, schema.types, strict=True))
        for column in record["columns"]:
            name = column.get("field_name", column["name"])
            if types.get(name) != kept[name]:
                column.update(pandas_type="object", numpy_type="object", metadata=None)
        record["index_columns"] = [
            name for name in record["index_columns"] if isinstance(name, str) and name in kept
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    # Our new names are plain text, whatever the old ones were.
    record["column_indexes"] = []
    return json.dumps(record).encode()


def _with_plain_names(contents: Contents, record: Mapping[str, Any]) -> Contents:
    """The column that pandas stores as "('hip', 'qw')" becomes hip_qw."""
    names = {name: _plain_name(name) for name in contents.schema.names}
    for column in record["columns"]:
        if column["field_name"] not in record["index_columns"]:
            column["name"] = column["field_name"] = _plain_name(column["field_name"])
    names.update((name, name) for name in record["index_columns"] if isinstance(name, str))
    return contents.renamed([names[name] for name in contents.schema.names])


def _plain_name(name: str) -> str:
    try:
        levels = ast.literal_eval(name) if name.startswith("(") else None
    except (ValueError, SyntaxError):
        return name
    if not isinstance(levels, tuple):
        return name
    return "_".join(str(level) for level in levels if level != "")


def _with_range_index(
    contents: Contents, rows: int | None, record: dict[str, Any], level: int
) -> Contents:
    """Evenly spaced whole numbers are stored as a range. Only the default one says nothing."""
    index = record["index_columns"][level]
    values = range(index["start"], index["stop"], index["step"])
    if index["name"] is None and (values.start, values.step) == (0, 1):
        return contents
    if rows is None:
        rows = sum(batch.num_rows for batch in contents)
    if len(values) != rows or max(map(abs, (values.start, values.stop))) >= 2**63:
        return contents  # Another program has since changed the rows; pandas ignores it too.
    is_free = index["name"] is not None and str(index["name"]) not in contents.schema.names
    name = str(index["name"]) if is_free else f"__index_level_{level}__"
    if index["name"] is not None and not is_free and _holds(contents, str(index["name"]), values):
        return contents

    def batches() -> Iterator[pa.RecordBatch]:
        done = 0
        for batch in contents:
            yield batch.append_column(name, _cells(values[done : done + batch.num_rows]))
            done += batch.num_rows

    types = {"pandas_type": "int64", "numpy_type": "int64", "metadata": None}
    record["columns"].append({"name": index["name"], "field_name": name, **types})
    record["index_columns"][level] = name
    # It comes last, as do the indexes that pandas stores as columns.
    schema = contents.schema.append(pa.field(name, pa.int64()))
    return replace(contents, schema=schema, batches=batches)


def _holds(contents: Contents, name: str, values: range) -> bool:
    """Whether a column has these values already, as after set_index(drop=False)."""
    for cells in contents.column(contents.schema.names.index(name)):
        if not cells.equals(_cells(values[: len(cells)])):
            return False
        values = values[len(cells) :]
    return True


def _cells(values: range) -> pa.Array:
    return arrays.from_numpy(values.start + values.step * np.arange(len(values), dtype=np.int64))
