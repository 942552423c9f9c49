"""The first lines of a text, from which its layout is found."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from euler_cli import limits
from euler_cli.cells.table import ReadOptions
from euler_cli.formats.text.parsing.dialect import DELIMITERS, Dialect
from euler_cli.formats.text.parsing.records import COMMENT_MARKS, Splitter
from euler_cli.formats.text.parsing.rows import Row
from euler_cli.formats.text.parsing.spelling import dialect_of
from euler_cli.formats.text.rewriting import Rewrite
from euler_cli.meaning import statements
from euler_cli.streams.lines import Block, between, head_text, line_blocks
from euler_cli.streams.source import Source

# Settings above a table may be labelled, tagged or matrices too, so this many lines are looked at.
LINES_PAST_SETTINGS = 200


class NeedMore(Exception):
    """The lines seen so far do not settle the layout."""


@dataclass(repr=False, eq=False)
class Head:
    """The first lines of a text, in which its layout is sought."""

    source: Source
    options: ReadOptions
    lines: list[str]
    """Whole lines; those that --skip-rows covers are blank."""
    final: bool
    """No more lines will be offered."""
    hurried: bool
    """More would mean waiting on a live pipe."""
    lines_before: int = 0
    """How many lines of the file come before these, in the head of a further table."""
    _rows: dict[str, list[Row]] = field(default_factory=dict, init=False)

    @cached_property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    @cached_property
    def content(self) -> list[tuple[int, str]]:
        """The lines that are neither blank nor comments, stripped, each with its number."""
        numbered = enumerate(map(str.strip, self.lines), 1)
        return [(n, text) for n, text in numbered if text and not text.startswith(COMMENT_MARKS)]

    @property
    def takes_positions(self) -> bool:
        """Whether --columns counts columns, which must then be those of the plain table."""
        specs = self.options.columns
        return bool(specs) and all(re.fullmatch(r"(?:.*=)?[0-9, -]+", spec) for spec in specs)

    def wait_for_lines(self, count: int) -> None:
        """Ask for at least so many lines, where they can be had without waiting on a pipe."""
        if len(self.lines) < self.options.skip_rows + count and not (self.final or self.hurried):
            raise NeedMore

    def rows(self, delimiter: str) -> list[Row]:
        """The records that hold anything but white space."""
        if delimiter not in self._rows:
            rows = map(Row, Splitter(delimiter).records(self.text.encode()))
            self._rows[delimiter] = [row for row in rows if row.width or len(row.cells) > 1]
        return self._rows[delimiter]

    def rewritten(self, rewrite: Rewrite) -> "Head":
        blocks = rewrite(iter([Block(1, self.text.encode())]))
        text = b"".join(block.data for block in blocks).decode()
        return replace(self, lines=text.split("\n")[:-1])

    def whole_text(self) -> Iterator[Block]:
        """Read all of the input, and go back to its start. A pipe is read to its end for this."""
        self.source.spool()
        self.source.restart()
        yield from between(
            line_blocks(self.source, self.options.encoding), self.options.skip_rows + 1
        )
        self.source.restart()

    def delimiter_after(self, opening: str) -> str | None:
        """The delimiter, if some line starts with this pattern and a delimiter."""
        found = re.search(rf'(?im)^[ \t]*"?{opening}"? *([{"".join(DELIMITERS)}])', self.text)
        return found and (self.options.delimiter or found[1])

    def dialect(self, delimiter: str, data: Sequence[Row]) -> Dialect:
        dialect = dialect_of(delimiter, data, self.options.decimal)
        # Splitting drops the spaces before a quote, so only the line itself shows those.
        lines = (self.lines[r.line - 1] for r in data if r.quoted and r.line <= len(self.lines))
        if any(re.search(rf'\d"{re.escape(delimiter)} +"-?\d', line) for line in lines):
            return dialect._replace(padded=True)
        return dialect

    def rate_above(self, line: int, delimiter: str) -> float | None:
        """A frame rate stated in the lines above this one."""
        return statements.rate_in_text(self.lines[: line - 1], delimiter == ",")


def peek_lines(source: Source, options: ReadOptions, count: int) -> tuple[list[str], bool]:
    """Up to `count` first lines, or what a pipe has ready; and whether no more can be had."""
    while True:
        *lines, unfinished = head_text(source, options.encoding).split("\n", count)
        if len(lines) == count:
            return lines, False
        if source.ended:
            return [*lines, unfinished] if unfinished else lines, True
        if len(unfinished) > limits.LINE_BYTES:
            raise limits.line_too_long(f"{source.name} line {len(lines) + 1}")
        if lines and (not source.ready() or len(source.head) > limits.LINE_BYTES):
            return lines, len(source.head) > limits.LINE_BYTES
        source.peek_more()
