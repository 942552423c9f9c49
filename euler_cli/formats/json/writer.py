"""Write JSON and JSON Lines, nesting each column where its path says."""

from collections.abc import Sequence

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind, Column
from euler_cli.cells.compute import pc
from euler_cli.cells.nesting import Node, nest
from euler_cli.cells.printing import as_json
from euler_cli.cells.table import Table
from euler_cli.formats.json.reader import DocumentTable
from euler_cli.formats.json.values import dumps
from euler_cli.formats.writer import TextWriter

Pieces = list[pa.Array | str]


class JsonWriter(TextWriter):
    takes_late_columns = True

    @classmethod
    def nests(cls, table: Table) -> bool:
        return True

    def begin(self) -> None:
        table = self.plan.table
        self._is_lines = self.plan.format == "jsonl"
        self._envelope: list[str] | None = None
        self._outside: Column | None = None
        if isinstance(table, DocumentTable) and self.plan.whole and not self._is_lines:
            self._envelope, self._outside = table.found.envelope, table.key_column
        self._written = 0

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> pa.Array:
        pairs = [*zip(self.columns, cells, strict=True), *late]
        root = nest(
            (column, array if column.hidden else as_json(array, column.kind))
            for column, array in pairs
            if column is not self._outside
        )
        pieces = _members(root)
        if self._is_lines:
            return arrays.joined(*pieces, "\n")
        return arrays.joined("" if self._envelope else ",\n", *pieces)

    def write(self, encoded: pa.Array) -> None:
        start, self._written = self._written, self._written + len(encoded)
        if self._envelope:
            encoded = arrays.joined(
                arrays.from_strings(self._envelope[start : self._written]), encoded
            )
        text = arrays.characters(encoded)
        opens_list = not (start or self._is_lines or self._envelope)
        self.out.write(b"[" + text[1:] if opens_list else text)

    def end(self) -> None:
        if self._envelope:
            self.out.write(self._envelope[-1].encode(errors="backslashreplace"))
        elif not self._is_lines:
            self.out.write(b"\n]\n" if self._written else b"[]\n")


def _value(node: Node) -> Pieces:
    """The text of a node, as pieces to be joined: null in the rows where it is absent."""
    if not node.children:
        return [node.cells]
    members = _members(node)
    if node.cells is None or node.cells.null_count == len(node.cells):
        return members
    if node.column and node.column.hidden and node.holds(CellKind.COMPUTED):
        return members
    return [pc.coalesce(node.cells, arrays.joined(*members))]


def _members(node: Node) -> Pieces:
    is_list = all(isinstance(key, int) for key in node.children)
    opening, closing = "[]" if is_list else "{}"
    members: list[Pieces] = [
        ["," if is_list else f",{dumps(str(key))}:", *_value(child)]
        for key, child in node.children.items()
    ]
    pieces = [piece for member in members for piece in member]
    if not any(isinstance(piece, pa.Array) and piece.null_count for piece in pieces):
        return [opening + pieces[0][1:], *pieces[1:], closing]
    present = [arrays.joined(*member) for member in members]
    body = arrays.joined(*(arrays.filled(member, "") for member in present))
    text = arrays.joined(opening, pc.utf8_replace_slice(body, 0, 1, ""), closing)
    return [arrays.nulled(text, pc.equal(body, arrays.text("")))]
