"""Read JSON and JSON Lines as a table whose columns are the leaves of its records."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, KeysView
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column, Path, dotted, unique_names
from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import EulerError
from euler_cli.formats.catalog import format_by_extension
from euler_cli.formats.json import leaves as parsing
from euler_cli.formats.json.leaves import Flat, Leaves
from euler_cli.formats.json.shapes import WHOLE, Records, sections_of, take_records
from euler_cli.formats.json.values import DECODER, too_deep
from euler_cli.formats.sections import choose_section
from euler_cli.streams.lines import (
    Block,
    as_utf8,
    detect_encoding,
    head_text,
    line_blocks,
    utf8_pieces,
    without_comments,
)
from euler_cli.streams.source import Source
from euler_cli.threads import Workers, usable_cores

_BYTES_PER_LEAF = 32
_SPACE = re.compile(r"\s*")


def open_json(source: Source, options: ReadOptions) -> Table:
    encoding = options.encoding or detect_encoding(source.head)
    try:
        if options.input_format == "jsonl" or _is_lines(source, encoding):
            return LinesTable(source, encoding)
        return DocumentTable(source, _read_document(source, encoding), options.section)
    except RecursionError:
        raise too_deep(source.name) from None


class _LeafTable(Table):
    def __init__(self, source: Source, format_name: str) -> None:
        super().__init__(source, format_name, [])
        self._filled: dict[Path, bool] = {}
        """Every leaf seen, and whether it ever held more than a null."""
        self._paths: list[Path] = []
        """Where each column comes from; detection may rename the columns of bare arrays."""

    def _learn(self, examples: Iterable[Flat]) -> None:
        complete: KeysView[Path] | None = None
        for flat in examples:
            if self._filled and not self.has_header:
                break
            if flat.keys() == complete:
                continue
            for path, leaf in flat.items():
                if not self._filled.get(path):
                    self._filled[path] = leaf not in ("null", "{}", "[]")
            limits.check_columns(len(self._filled), self.source.name)
            complete = flat.keys() if all(map(self._filled.get, flat)) else None

    def _fix_columns(self) -> None:
        parents = {path[:depth] for path in self._filled for depth in range(1, len(path))}
        self._paths = list(self._filled)
        names = unique_names(map(dotted, self._filled))
        self.columns = [
            Column(name, CellKind.JSON, path, dotted(path), hidden=path in parents and not filled)
            for name, (path, filled) in zip(names, self._filled.items(), strict=True)
        ]

    def _batch(
        self, leaves: Leaves, cells: dict[Path, pa.Array], place: Callable[[int], str]
    ) -> Cells:
        absent = pa.nulls(leaves.rows, pa.string())
        found = {index: cells.pop(path, absent) for index, path in enumerate(self._paths)}
        late = [(Column(dotted(path), CellKind.JSON, path), array) for path, array in cells.items()]
        if self.has_header or not self._filled:
            return Cells(leaves.rows, found, place, leaves.broken, late)
        # In bare arrays only position tells what a number is, so all must be equally long.
        first, last = found[len(found) - len(self._filled)], found[len(found) - 1]
        uneven = arrays.nulls(first) != arrays.nulls(last)
        for _, array in late:
            uneven |= ~arrays.nulls(array)
        why = f"the array does not have {len(self._filled)} values, as the first one has"
        broken = dict.fromkeys(np.flatnonzero(uneven).tolist(), why)
        return Cells(leaves.rows, found, place, broken | leaves.broken)


class LinesTable(_LeafTable):
    """A file is searched for its keys first. A pipe cannot be, so its first records decide."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        super().__init__(source, "jsonl")
        self._encoding = encoding
        self.has_header = not _opening(source, encoding).startswith("[")
        self._has_all_columns = not source.live
        if self._has_all_columns:
            with Workers(1 if source.is_small() else usable_cores()) as workers:
                for examples in workers.map(line_blocks(source, encoding), self._examples):
                    self._learn(examples)
            self._fix_columns()
            source.restart()
        else:
            self.look_ahead()

    def look_ahead(self) -> bool:
        known = dict(self._filled)
        more = super().look_ahead()
        if known != self._filled:
            self.samples = [parse(Request()) for parse in self._ahead]
        return more

    def pending(self) -> Iterator[PendingCells]:
        self._has_all_columns = True
        return super().pending()

    def _examples(self, block: Block) -> list[Flat]:
        return list(parsing.of_lines(block, self.source.name)[0].examples())

    def _cut(self) -> Iterator[PendingCells]:
        for block in line_blocks(self.source, self._encoding):
            if not self._has_all_columns:
                self._learn(self._examples(block))
                self._fix_columns()
            yield partial(self._parse, block)

    def _parse(self, block: Block, _: Request) -> Cells:
        leaves, lines = parsing.of_lines(block, self.source.name)
        return self._batch(leaves, leaves.columns(), lambda row: f"line {lines[row]}")


class DocumentTable(_LeafTable):
    def __init__(self, source: Source, document: Any, section: str | None) -> None:
        super().__init__(source, "json")
        sections = sections_of(document)
        if len(sections) > 1:
            self.sections = list(sections)
            self.section = choose_section(section, self.sections, source.name)
            self.open_section = partial(DocumentTable, source, document)
        self.found: Records = take_records(document, sections[self.section or next(iter(sections))])
        records = self.found.records
        self.has_header = not isinstance(next(filter(None, records), None), list)
        self._parts: list[tuple[int, int, dict[Path, pa.Array]]] = []
        leaves_each = len(parsing.of_records(records[:1], 1, source.name).columns())
        size = max(source.block_bytes // (_BYTES_PER_LEAF * max(leaves_each, 8)), 1)
        for start in range(0, len(records), size):
            leaves = parsing.of_records(records[start : start + size], start + 1, source.name)
            self._learn(leaves.examples())
            self._parts.append((start, leaves.rows, leaves.columns()))
        self._fix_columns()
        self.key_column: Column | None = None
        if self.found.keys is not None:
            label = "key" if any(key.startswith('"') for key in self.found.keys) else "frame"
            name = unique_names([*(column.name for column in self.columns), label])[-1]
            self.key_column = Column(name, CellKind.JSON, (name,), label)
            self.columns.insert(0, self.key_column)
            self._paths.insert(0, self.key_column.path)

    def fraction_done(self, rows: int) -> float | None:
        return rows / max(len(self.found.records), 1)

    def _cut(self) -> Iterator[PendingCells]:
        for part in self._parts:
            yield partial(self._parse, *part)

    def _parse(self, start: int, rows: int, cells: dict[Path, pa.Array], _: Request) -> Cells:
        cells = dict(cells)
        if self.key_column and self.found.keys:
            cells[self.key_column.path] = arrays.from_strings(self.found.keys[start : start + rows])
        return self._batch(Leaves(rows), cells, lambda row: f"record {start + row + 1}")


def _opening(source: Source, encoding: str | None) -> str:
    return without_comments(head_text(source, encoding)).lstrip()


def _is_lines(source: Source, encoding: str | None) -> bool:
    """Whether the first line is a whole value, and one of several."""
    while True:
        first, newline, rest = _opening(source, encoding).partition("\n")
        if newline or source.ended:
            try:
                value = DECODER.decode(first)
            except json.JSONDecodeError:
                return format_by_extension(source.name) == "jsonl" and len(first) > 1
            if rest.strip() or source.ended:
                return bool(rest.strip()) or format_by_extension(source.name) == "jsonl"
            # A live pipe's first record must not wait for its second.
            if source.live and not source.ready() and list(sections_of(value)) == [WHOLE]:
                return True
        if len(source.head) > limits.LINE_BYTES:
            return False
        source.peek_more()


def _read_document(source: Source, encoding: str | None) -> Any:
    data = bytearray()
    for piece in utf8_pieces(source, encoding):
        data += piece
        if len(data) > limits.JSON_DOCUMENT_BYTES:
            raise EulerError(
                f"{source.name}: a JSON document is read whole, and this one is larger than "
                f"the limit of {limits.JSON_DOCUMENT_BYTES // limits.MIB} MiB.",
                "Write it as JSON Lines, which may have any size.",
            )
    text = without_comments(as_utf8(bytes(data), source.notes).decode("utf-8-sig")).rstrip()
    values, position = [], 0
    try:
        # jq and many loggers write indented records one after another.
        while position < len(text):
            space = _SPACE.match(text, position)
            value, position = DECODER.raw_decode(text, space.end() if space else position)
            values.append(value)
    except json.JSONDecodeError as error:
        raise EulerError(
            f"{source.name} line {error.lineno}: the JSON is invalid or cut short "
            f"({parsing.syntax_finding(error)}).",
            "Repair it there, or export the file again.",
        ) from error
    return values[0] if len(values) == 1 else values
