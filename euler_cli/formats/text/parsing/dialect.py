"""How a delimited file separates and spells its cells."""

from typing import NamedTuple

RUNS = "spaces"
"""The delimiter that stands for any run of spaces and tabs."""
DELIMITERS = (",", "\t", ";", "|")
_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "single spaces", RUNS: "spaces"}


class Dialect(NamedTuple):
    delimiter: str
    decimal: str | None = "."
    """None where the first rows prove neither mark; both are then understood."""
    padded: bool = False
    """Whether spaces round an unquoted cell are decoration."""
    verbatim: frozenset[int] = frozenset()
    """The fields whose commas are no decimal marks, as in the list of markers 3,4."""
    backslashes: bool = False
    """Whether the first rows escape their quotes with a backslash, as Spark does."""

    @property
    def character(self) -> str:
        return " " if self.delimiter == RUNS else self.delimiter

    @property
    def spaces(self) -> bytes:
        """The white space that can stand inside a cell."""
        return b" \t".replace(self.character.encode(), b"")

    def __str__(self) -> str:
        name = f"separated by {_NAMES.get(self.delimiter, repr(self.delimiter))}"
        return f"{name}, decimal commas" if self.decimal == "," else name
