"""Write JSON in the shape that it was read in: bare arrays stay so, and so do tables by column."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa

from euler_cli.cells.column import Column
from euler_cli.cells.table import Table
from euler_cli.formats.json.collections import Keys, Records, value_at
from euler_cli.formats.json.document import DocumentTable
from euler_cli.formats.json.reader import LinesTable
from euler_cli.formats.json.values import DECODER, dumps
from euler_cli.formats.json.writing.writer import JsonWriter


class OwnShapeWriter(JsonWriter):
    """A table by columns was read whole, so its rows may be held until the end too."""

    @classmethod
    def restores(cls, table: Table, same_rows: bool) -> bool:
        found = table.found if isinstance(table, DocumentTable) else None
        is_keyed_bare = bool(found and found.keys and not table.facts.has_header)
        return same_rows or not (_by_columns(table) or is_keyed_bare)

    def begin(self) -> None:
        super().begin()
        table = self.plan.table
        self._found = _by_columns(table) if self.plan.whole else None
        self._rows: list[Any] = []
        if self._found:
            self._envelope = None
        elif not table.facts.has_header and all(len(each.path) == 1 for each in self.columns):
            self._empty_record = "null"
            self.columns = _in_arrays(self.columns, self._outside, _grid_width(table))

    def write(self, encoded: pa.Array) -> None:
        if self._found:
            self._rows += map(DECODER.decode, encoded.to_pylist())
        else:
            super().write(encoded)

    def end(self) -> None:
        if not self._found:
            super().end()
            return
        document, path = self._found.document, self._found.path or ()
        columns = _with_rows(value_at(document, path), self._rows)
        self._write_parts([dumps(_replaced(document, path, columns)), "\n"])


def _by_columns(table: Table) -> Records | None:
    """The records of a document, if they were put together from its columns."""
    found = table.found if isinstance(table, DocumentTable) else None
    if found is None or found.path is None or found.keys is not None:
        return None
    return found if isinstance(value_at(found.document, found.path), dict) else None


def _with_rows(old: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
    """A table by columns with the cells of these rows: split as by pandas, keyed, or listed."""
    if isinstance(old.get("columns"), list) and "columns" not in rows[0]:
        width = len(old["columns"])
        return {**old, "data": [list(row.values())[-width:] for row in rows]}
    is_keyed = all(isinstance(column, dict) for column in old.values())

    def filled(name: str, column: Any) -> Any:
        cells = [row.get(name) for row in rows]
        if is_keyed:
            return dict(zip(column, cells, strict=True))
        return cells if isinstance(column, list) else cells[0]

    return {name: filled(name, column) for name, column in old.items()}


def _replaced(document: Any, path: Keys, value: Any) -> Any:
    if not path:
        return value
    if isinstance(document, list):
        return [_replaced(document[0], path[1:], value)]
    return {**document, path[0]: _replaced(document[path[0]], path[1:], value)}


def _in_arrays(columns: Sequence[Column], outside: object, width: int | None) -> list[Column]:
    """The columns as the items of an array, or of the rows of a grid that is so wide."""
    inside = [column for column in columns if column.path != outside]
    paths = {column: divmod(n, width) if width else (n,) for n, column in enumerate(inside)}
    return [column._replace(path=paths.get(column, column.path)) for column in columns]


def _grid_width(table: Table) -> int | None:
    """The length of a matrix's rows, if each record is one."""
    first = None
    if isinstance(table, DocumentTable):
        first = next(filter(None, table.found.records), None)
    elif isinstance(table, LinesTable):
        with suppress(ValueError):
            first = DECODER.decode(table.first_line)
    rows = first if isinstance(first, list) else []
    lengths = {len(row) if isinstance(row, list) else None for row in rows}
    return lengths.pop() if len(lengths) == 1 else None
