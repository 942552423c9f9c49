"""Put flattened columns back into the tree that their paths describe."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pyarrow as pa

from euler_cli.cells.column import CellKind, Column


@dataclass
class Node:
    column: Column | None = None
    cells: pa.Array = None
    children: dict[str | int, "Node"] = field(default_factory=dict)

    def holds(self, origin: CellKind) -> bool:
        is_one = self.column is not None and self.column.kind is origin
        return is_one or any(child.holds(origin) for child in self.children.values())


def nest(columns: Iterable[tuple[Column, pa.Array]]) -> Node:
    root = Node()
    for column, cells in columns:
        node = root
        for key in column.path:
            node = node.children.setdefault(key, Node())
        node.column, node.cells = column, cells
    _drop_empty_shells(root)
    return root


def _drop_empty_shells(node: Node) -> None:
    """A struct that held nothing but a rotation is gone with it."""
    for key, child in list(node.children.items()):
        _drop_empty_shells(child)
        if not child.children and (child.column is None or child.column.hidden):
            del node.children[key]
