"""Where a table stands in its text, and what the text says about it."""

from dataclasses import dataclass, field
from typing import TypeAlias

from euler_cli.cells.facts import Facts
from euler_cli.cells.table import Section
from euler_cli.formats.text.parsing.dialect import Dialect
from euler_cli.formats.text.rewriting import Rewrite
from euler_cli.notes import Note


@dataclass
class Layout:
    """Where the table stands in a text, and how its lines are read."""

    dialect: Dialect
    labels: list[str | None]
    """One for each field of a row; None for a field that only separates."""
    first_line: int
    stop_line: int | None = None
    rewrite: Rewrite | None = None
    units: list[str] = field(default_factory=list)
    numeric: frozenset[int] | None = None
    """The fields that hold numbers in the first rows. None if no row starts like a comment."""
    leading_text: bool = False
    """The first column holds text."""
    any_text: bool = False
    """Some column holds text, so a row of empty cells is no lost frame."""
    may_end_at: frozenset[int] = frozenset()
    """Lengths at which the producer ends a row when the rest of it is gaps."""
    misfit: str = ""
    """What is wrong with a rewritten row of another length, in terms of the file's own shape."""
    may_have_more_tables: bool = False
    """Whether a blank line and a new header end this table."""
    shape: str = ""
    """How the text is laid out, where the dialect is only that of its rewritten rows."""
    line_width: int | None = None
    """Of matrices over several lines: how many numbers stand on each."""
    producer: str = ""
    facts: Facts = field(default_factory=Facts)
    notes: list[Note] = field(default_factory=list)


Found: TypeAlias = Layout | list[Section[Layout]]
"""What a rule makes of a text: its one table, or its sections."""
