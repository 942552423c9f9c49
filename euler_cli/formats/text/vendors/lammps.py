"""LAMMPS dumps: for each time step, a few `ITEM:` settings and then a table of the atoms."""

import re
from collections.abc import Iterator

from euler_cli.cells.facts import Facts
from euler_cli.formats.text.layout.head import Head, NeedMore
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.dialect import RUNS, Dialect
from euler_cli.formats.text.rewriting import line_by_line
from euler_cli.streams.lines import Block

_STEP = "ITEM: TIMESTEP"
_ATOMS = "ITEM: ATOMS"


def recognise(head: Head) -> Layout | None:
    first_line = next((line for line, text in head.content if text == _STEP), None)
    if first_line is None:
        return None
    header = re.search(rf"(?m)^{_ATOMS} (.+)", head.text)
    if header is None:
        if head.final:
            return None
        raise NeedMore
    labels = ["step", *header[1].split()]
    return Layout(
        Dialect(RUNS),
        list(labels),
        first_line,
        rewrite=_with_steps,
        producer="LAMMPS",
        shape="a table for each time step",
        facts=Facts(body_column=labels.index("id") if "id" in labels else None),
    )


def _with_steps(blocks: Iterator[Block]) -> Iterator[Block]:
    """The lines of the atoms alone, each after the number of its time step."""
    item = step = ""

    def as_row(line: str) -> str:
        nonlocal item, step
        text = line.strip()
        if text.startswith("ITEM:"):
            item = text
        elif text and item == _STEP:
            step = text
        elif text and item.startswith(_ATOMS):
            return f"{step} {text}"
        return ""

    return line_by_line(as_row)(blocks)
