"""Write JSON and JSON Lines, nesting each column where its path says."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind, Column, Path
from euler_cli.cells.compute import pc, take
from euler_cli.cells.nesting import Node, nest
from euler_cli.cells.printing import as_json
from euler_cli.cells.table import Table
from euler_cli.formats.json.document import DocumentTable
from euler_cli.formats.json.values import dumps, too_deep
from euler_cli.formats.json.writing.envelope import Wrapping
from euler_cli.formats.writer import TextWriter

Pieces = list[pa.Array | str]
"""Text to be joined row by row. A row in which any piece is null is absent."""


class JsonWriter(TextWriter):
    takes_late_columns = True
    _empty_record = "{}"

    @classmethod
    def nests(cls, table: Table) -> bool:
        return True

    def begin(self) -> None:
        plan, table = self.plan, self.plan.table
        self._written = 0
        self._envelope: Wrapping | None = None
        self._outside: Path | None = None
        """The path of a column that the envelope holds, so that the records do not."""
        if plan.format == "jsonl":
            return
        if isinstance(table, DocumentTable) and plan.whole:
            self._envelope = Wrapping(table.found, plan)
            if table.key_column and self._envelope.holds_keys:
                self._outside = table.key_column.path
        else:
            self._envelope = Wrapping(None, plan)

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> pa.Array:
        pairs = [*zip(self.columns, cells, strict=True), *late]
        root = nest(
            (column, array if column.hidden else as_json(array, column.kind))
            for column, array in pairs
            if column.path != self._outside
        )
        pieces = _members(root)
        if any(isinstance(piece, pa.Array) and piece.null_count for piece in pieces):
            pieces = [arrays.filled(arrays.joined(*pieces), self._empty_record)]
        if self._envelope is None:
            return arrays.joined(*pieces, "\n")
        return arrays.joined("" if self._envelope.separators else ",\n", *pieces)

    def write(self, encoded: pa.Array) -> None:
        envelope, is_first = self._envelope, not self._written
        if not len(encoded):
            return
        self._written += len(encoded)
        if envelope and envelope.separators:
            separators = list(islice(envelope.separators, len(encoded)))
            encoded = arrays.joined(arrays.from_strings(separators), encoded)
        text = arrays.characters(encoded)
        if envelope and is_first:
            self._write_parts(envelope.opening())
            text = text if envelope.separators else b"[" + text.removeprefix(b",")
        self.out.write(text)

    def end(self) -> None:
        if self._envelope:
            if not self._written:
                self._write_parts(self._envelope.opening())
            self._write_parts(self._envelope.closing(self._written))

    def _write_parts(self, parts: Iterable[str]) -> None:
        try:
            for part in parts:
                self.out.write(part.encode(errors="backslashreplace"))
        except RecursionError:
            raise too_deep(self.plan.table.source.name) from None


def _value(node: Node, is_item: bool = False) -> Pieces:
    """The text of a node: its own cell in the rows that have one, and else its members."""
    if not node.children:
        return [node.cells]
    if node.order is not None:
        # The same key may hold a list in some records, and a scalar or an object in others.
        named = Node(children={k: v for k, v in node.children.items() if isinstance(k, str)})
        others = [node.cells, arrays.joined(*_members(named)) if named.children else None]
        return [pc.coalesce(_items(node), *(cells for cells in others if cells is not None))]
    members = _members(node)
    if node.cells is None or node.cells.null_count == len(node.cells):
        return members
    # A null in the place of a rotation gets that rotation's columns, but one in a list stays.
    if node.column and node.column.hidden and not is_item and node.holds(CellKind.COMPUTED):
        return [pc.coalesce(arrays.joined(*members), node.cells)]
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


def _items(node: Node) -> pa.Array:
    """Each row's list with the items that it had in the input, in their order, and no others."""
    rows, orders = len(node.order), pc.split_pattern(arrays.filled(node.order, "0"), ",")
    indices = arrays.to_floats(orders.flatten()).astype(np.int64)
    lengths = arrays.to_floats(pc.list_value_length(orders)).astype(np.int64)
    empty = pa.repeat(arrays.text("{}"), rows)
    by_index = [
        arrays.filled(arrays.joined(*_value(node.children[index], is_item=True)), "{}")
        if index in node.children
        else empty
        for index in range(int(indices.max(initial=0)) + 1)
    ]
    # The texts of all indices lie end to end, so a row's item is at index * rows + row.
    picks = indices * rows + np.repeat(np.arange(rows), lengths)
    items = take(pa.concat_arrays(by_index), arrays.from_numpy(picks))
    offsets = arrays.from_numpy(np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32))
    text = pc.binary_join(pa.ListArray.from_arrays(offsets, items), arrays.text(","))
    return arrays.joined("[", arrays.nulled(text, pc.is_null(node.order)), "]")
