"""Columns as messages name them."""

from collections.abc import Iterable, Sequence

from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.phrases import listed, printable


def column_list(table: Table, columns: Sequence[int]) -> str:
    """Columns as a message names them: "columns qw,qx,qy,qz"."""
    names = [table.columns[index].name for index in columns]
    names = [f"{names[0]}..{names[-1]}"] if len(names) > 4 else names
    noun = "columns" if len(columns) > 1 else "column"
    return f"{noun} {listed(names, separator=',')}"


def column_span(table: Table, refs: Sequence[Ref]) -> str:
    """Numbers as --columns takes them: 4-7, or state[3-6] for part of a list."""
    first, last = refs[0], refs[-1]
    if first.size > 1:
        name = printable(table.columns[first.column].name)
        return name if len(refs) == first.size else f"{name}[{first.element}-{last.element}]"
    visible = [index for index, column in enumerate(table.columns) if not column.hidden]
    places = [visible.index(ref.column) + 1 for ref in refs]
    if places == list(range(places[0], places[0] + len(places))):
        return f"{places[0]}-{places[-1]}"
    return ",".join(map(str, places))


def column_place(table: Table, columns: Iterable[int]) -> str:
    """The file and columns with which an error opens."""
    return f"{table.source.name}, {column_list(table, sorted(columns))}"


def column_labels(table: Table, refs: Sequence[Ref]) -> list[str]:
    """The name that the file gives each number; none if they have no names of their own."""
    if not table.facts.has_header or refs[0].size > 1:
        return []
    return [table.columns[ref.column].label for ref in refs]


def spelled(refs: Sequence[Ref], table: Table) -> str:
    """Columns as --position-columns takes them."""
    names = [table.columns[ref.column].name for ref in refs]
    if refs[0].size == len(refs):
        return names[0]
    return ",".join(
        f"{name}[{ref.element}]" if ref.size > 1 else name
        for name, ref in zip(names, refs, strict=True)
    )
