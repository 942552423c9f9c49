"""Put flattened columns back into the tree that their paths describe."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pyarrow as pa

from euler_cli.cells.column import CellKind, Column

ORDER = -1
"""Ends the path of a hidden column that says which items each row's list has, as in "2,0"."""


@dataclass(repr=False, eq=False)
class Node:
    """A column, or an object or a list of further nodes."""

    column: Column | None = None
    cells: pa.Array = None
    children: dict[str | int, "Node"] = field(default_factory=dict)
    order: pa.Array = None
    """For a list whose rows differ, the cells of its `ORDER` column."""

    def holds(self, kind: CellKind) -> bool:
        """Whether this node, or any below it, is a column of that kind."""
        is_one = self.column is not None and self.column.kind is kind
        return is_one or any(child.holds(kind) for child in self.children.values())


def nest(columns: Iterable[tuple[Column, pa.Array]]) -> Node:
    root = Node()
    for column, cells in columns:
        node = root
        is_order = column.path[-1] == ORDER
        for key in column.path[:-1] if is_order else column.path:
            node = node.children.setdefault(key, Node())
        if is_order:
            node.order = cells
        else:
            node.column, node.cells = column, cells
    _drop_empty_shells(root)
    return root


def _drop_empty_shells(node: Node) -> None:
    """A struct that held nothing but a rotation is gone with it."""
    for key, child in list(node.children.items()):
        _drop_empty_shells(child)
        if not child.children and (child.column is None or child.column.hidden):
            del node.children[key]
