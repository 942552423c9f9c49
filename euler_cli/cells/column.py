"""The columns of a table: their names, and references to the numbers in them."""

from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

import pyarrow as pa

Path = tuple[str | int, ...]


class CellKind(Enum):
    TEXT = auto()
    """The characters of a delimited file."""
    JSON = auto()
    """JSON text, or null where a record lacks the key."""
    TYPED = auto()
    """Arrow values of any type."""
    COMPUTED = auto()
    """Our own numbers, as the writer's `numbers` made them."""


class Column(NamedTuple):
    name: str
    """Unique in its table."""
    kind: CellKind
    path: Path
    """Where it stands in a nested record."""
    label: str = ""
    """The name as the file has it, which may repeat."""
    unit: str = ""
    hidden: bool = False
    """Marks the rows where a whole struct or object is null; no column of a flat table."""
    arrow_field: pa.Field = None


class Ref(NamedTuple):
    """A column, or one of the `size` numbers packed in each of its cells."""

    column: int
    element: int = 0
    size: int = 1


def packed_refs(column: int, size: int) -> tuple[Ref, ...]:
    return tuple(Ref(column, element, size) for element in range(size))


def unique_names(labels: Iterable[str]) -> list[str]:
    """x, x, x become x, x_2, x_3."""
    labels = list(labels)
    taken = set(labels)
    counts: dict[str, int] = {}
    names = []
    for label in labels:
        name = label
        while label in counts and name in taken:
            counts[label] += 1
            name = f"{label}_{counts[label]}"
        counts.setdefault(label, 1)
        taken.add(name)
        names.append(name)
    return names


def positional_names(count: int) -> list[str]:
    return [f"col{number}" for number in range(1, count + 1)]


def dotted(path: Path) -> str:
    return ".".join(map(str, path))
