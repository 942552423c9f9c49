"""Read delimited text as a table."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from euler_cli import limits
from euler_cli.cells.cells import PendingCells
from euler_cli.cells.column import CellKind, Column, unique_names
from euler_cli.cells.table import ReadOptions, Table
from euler_cli.formats.text.dialect import last_record_end
from euler_cli.formats.text.head import Head, Layout, NeedMore
from euler_cli.formats.text.parser import Parser
from euler_cli.formats.text.sniff import sniff
from euler_cli.formats.vendors import VENDORS
from euler_cli.streams.lines import (
    Block,
    between,
    count_lines,
    detect_encoding,
    head_text,
    line_blocks,
)
from euler_cli.streams.source import Source

_FIRST_LINES = 14


def open_delimited(source: Source, options: ReadOptions) -> "DelimitedTable":
    return DelimitedTable(source, options, _find_layout(source, options))


class DelimitedTable(Table):
    def __init__(self, source: Source, options: ReadOptions, layout: Layout) -> None:
        limits.check_columns(len(layout.labels), f"{source.name} line {layout.first_line}")
        units = [*layout.units, *[""] * len(layout.labels)]
        fields = [(label, units[n]) for n, label in enumerate(layout.labels) if label is not None]
        names = unique_names(label for label, _ in fields)
        columns = [
            Column(name, CellKind.TEXT, (name,), label, unit)
            for name, (label, unit) in zip(names, fields, strict=True)
        ]
        super().__init__(source, "tsv" if layout.dialect.delimiter == "\t" else "csv", columns)
        self._layout = layout
        self._encoding = options.encoding or detect_encoding(source.head)
        self.parser = Parser(layout)
        self.dialect = ", ".join(
            filter(None, [layout.producer, str(layout.dialect), self._encoding])
        )
        self.has_header, self.rate, self.stated = layout.has_header, layout.rate, layout.stated
        self.section, self.sections, self.notes = layout.section, layout.sections, layout.notes
        self.open_section = partial(self._reopen, options)

    def _reopen(self, options: ReadOptions, section: str) -> Table:
        self.source.restart()
        return open_delimited(self.source, replace(options, section=section))

    def _cut(self) -> Iterator[PendingCells]:
        for block in self.blocks():
            yield partial(self.parser.parse, block)

    def blocks(self) -> Iterator[Block]:
        """The table's lines, cut only between records."""
        layout = self._layout
        lines = line_blocks(self.source, self._encoding)
        rest = Block(0, b"")
        for block in between(lines, layout.first_line, layout.stop_line):
            line, data = (rest.line, rest.data + block.data) if rest.data else block
            end = last_record_end(data, layout.dialect.delimiter)
            if end:
                yield Block(line, data[:end])
            rest = Block(line + count_lines(data[:end]) if end < len(data) else 0, data[end:])
            if len(rest.data) > limits.LINE_BYTES:
                raise limits.line_too_long(f"{self.source.name} line {rest.line}")
        if rest.data:
            yield rest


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


def _find_layout(source: Source, options: ReadOptions) -> Layout:
    skipped, count = options.skip_rows, _FIRST_LINES
    while True:
        lines, final = peek_lines(source, options, skipped + count)
        hurried = not final and len(lines) < skipped + count
        lines[:skipped] = [""] * len(lines[:skipped])
        _check_widths(lines, source.name)
        head = Head(source, options, lines, final or count >= limits.HEADER_LINES, hurried)
        try:
            layouts = (vendor(head) for vendor in VENDORS if not options.no_header)
            return next(filter(None, layouts), None) or sniff(head)
        except NeedMore:
            if hurried:
                source.peek_more()
            else:
                count = min(4 * count, limits.HEADER_LINES)


def _check_widths(lines: list[str], file: str) -> None:
    """Refuse absurd lines before any time is spent on their cells."""
    for number, line in enumerate(lines, 1):
        if len(line) > limits.COLUMNS:
            cells = max(*map(line.count, ",;\t|"), len(line.split(None, limits.COLUMNS)) - 1) + 1
            limits.check_columns(cells, f"{file} line {number}")
