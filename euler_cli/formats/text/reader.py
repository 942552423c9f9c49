"""Read delimited text as a table."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from euler_cli import limits
from euler_cli.cells.cells import PendingCells
from euler_cli.cells.column import CellKind, Column, unique_names
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.formats.sections import open_section
from euler_cli.formats.text.finding import check_widths, find_layout
from euler_cli.formats.text.layout.further_tables import (
    FIRST_TABLE,
    Opening,
    TableFinder,
    section_names,
)
from euler_cli.formats.text.layout.head import Head
from euler_cli.formats.text.layout.layout import Found, Layout
from euler_cli.formats.text.layout.sniff import sniff
from euler_cli.formats.text.parsing.parser import Parser
from euler_cli.formats.text.parsing.records import Splitter
from euler_cli.formats.text.rewriting import lines_of
from euler_cli.notes import warning
from euler_cli.phrases import listed
from euler_cli.streams.lines import Block, between, count_lines, detect_encoding, line_blocks
from euler_cli.streams.source import Source

# A further table's header is short, or it would not have been found.
_FURTHER_HEAD_LINES = 40


def open_delimited(source: Source, options: ReadOptions) -> Table | list[Section[Table]]:
    found = find_layout(source, options)
    if isinstance(found, Layout) and options.section is not None and found.may_have_more_tables:
        found = _tables_in_sequence(source, options, found)
    if isinstance(found, Layout):
        return DelimitedTable(source, options, found)

    def open_table(section: Section[Layout]) -> Table:
        source.rewind()
        return DelimitedTable(source, options, section.open())

    return [Section(each.name, each.rank, partial(open_table, each)) for each in found]


class DelimitedTable(Table):
    def __init__(self, source: Source, options: ReadOptions, layout: Layout) -> None:
        limits.check_columns(len(layout.labels), f"{source.name} line {layout.first_line}")
        is_tsv = layout.dialect.delimiter == "\t" and not layout.shape
        self.layout = layout
        self._above = b""
        self.line_end = "\n"
        """As its first line has it, once a row has been read."""
        self._options = options
        self._encoding = options.encoding or detect_encoding(source.head)
        self.parser = Parser(layout)
        described = [layout.producer, layout.shape or str(layout.dialect), self._encoding]
        facts = layout.facts._replace(
            dialect=", ".join(filter(None, described)), delimiter=layout.dialect.character
        )
        super().__init__(source, "tsv" if is_tsv else "csv", _columns(layout), facts)
        self.notes += layout.notes

    def blocks(self) -> Iterator[Block]:
        """The table's lines, cut only between records."""
        parts = self._parts()
        for part in parts:
            if isinstance(part, Opening):
                self._name_further_tables([part, *_openings(parts)])
                return
            yield part

    def preamble(self) -> str:
        """The text above the first row, or of a long one the end, with line feeds alone."""
        if not self.samples:
            self.look_ahead()
        return self._above.decode(errors="ignore").replace("\r", "")

    def further_tables(self) -> list[Opening]:
        """Read the whole input, to find the tables after this one."""
        return _openings(self._parts())

    def _cut(self) -> Iterator[PendingCells]:
        for block in self.blocks():
            yield partial(self.parser.parse, block)

    def _opened_again(self, section: str) -> Table:
        self.source.rewind()
        found = open_delimited(self.source, self._options._replace(section=section))
        return found if isinstance(found, Table) else open_section(found, section, self.source.name)

    def _parts(self) -> Iterator[Block | Opening]:
        layout, splitter = self.layout, self.parser.splitter
        lines = self._noting_start(line_blocks(self.source, self._encoding))
        blocks = between(lines, layout.first_line, layout.stop_line)
        if layout.rewrite:
            blocks = layout.rewrite(blocks)
        blocks = _whole_records(blocks, splitter, self.source.name)
        if layout.may_have_more_tables:
            return TableFinder(layout, splitter).split(blocks)
        return blocks

    def _noting_start(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            if block.line == 1:
                is_crlf = block.data.endswith(b"\r\n", 0, block.data.find(b"\n") + 1)
                self.line_end, self._above = "\r\n" if is_crlf else "\n", b""
            if (lines := self.layout.first_line - block.line) > 0:
                below = block.data.split(b"\n", lines)[-1]
                self._above = self._above[-limits.MIB :] + block.data.removesuffix(below)
            yield block

    def _name_further_tables(self, openings: list[Opening]) -> None:
        names = section_names(openings)
        self.section = FIRST_TABLE
        self.sections = [Section(name, (), partial(self._opened_again, name)) for name in names]
        further = zip(names[1:], openings, strict=True)
        if left := [name for name, opening in further if opening.may_hold_rotations]:
            self.notes.append(
                warning(
                    f"Another table starts on line {openings[0].line}, and only the first was "
                    f"converted. --section picks {listed([FIRST_TABLE, *left], 6, ' or ')}."
                )
            )


def _columns(layout: Layout) -> list[Column]:
    units = [*layout.units, *[""] * len(layout.labels)]
    labels = {field: label for field, label in enumerate(layout.labels) if label is not None}
    columns = []
    for name, (field, label) in zip(unique_names(labels.values()), labels.items(), strict=True):
        columns.append(Column(name, CellKind.TEXT, (name,), label, units[field]))
    return columns


def _whole_records(blocks: Iterable[Block], splitter: Splitter, file: str) -> Iterator[Block]:
    """The same lines, cut again so that no quoted cell is shared between two blocks."""
    rest = Block(0, b"")
    for block in blocks:
        line, data = (rest.line, rest.data + block.data) if rest.data else block
        end = splitter.whole_end(data)
        if end:
            yield Block(line, data[:end])
        rest = Block(line + count_lines(data[:end]) if end < len(data) else 0, data[end:])
        if len(rest.data) > limits.LINE_BYTES:
            raise limits.line_too_long(f"{file} line {rest.line}")
    if rest.data:
        yield rest


def _openings(parts: Iterable[Block | Opening]) -> list[Opening]:
    return [part for part in parts if isinstance(part, Opening)]


def _tables_in_sequence(source: Source, options: ReadOptions, first: Layout) -> Found:
    """A section for the `first` table and for each one after it, if there are any."""
    source.spool()
    openings = DelimitedTable(source, options, first).further_tables()
    source.restart()
    if not openings:
        return first

    def layout_at(start: int, stop: int | None) -> Layout:
        is_first = start == first.first_line
        layout = first if is_first else _further_layout(source, options, start, stop)
        return replace(layout, stop_line=stop, may_have_more_tables=False)

    starts = [first.first_line, *(opening.line for opening in openings)]
    extents = zip(section_names(openings), starts, [*starts[1:], None], strict=True)
    return [Section(name, (), partial(layout_at, start, stop)) for name, start, stop in extents]


def _further_layout(source: Source, options: ReadOptions, start: int, stop: int | None) -> Layout:
    blocks = between(line_blocks(source, options.encoding), start, stop)
    lines = list(islice(chain.from_iterable(map(lines_of, blocks)), _FURTHER_HEAD_LINES))
    source.restart()
    head = Head(source, options._replace(skip_rows=0), lines, True, False, start - 1)
    check_widths(head)
    layout = sniff(head)
    layout.first_line += head.lines_before
    return layout
