"""Open JSON as a table whose columns are the leaves of its records."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.formats.catalog import format_by_extension
from euler_cli.formats.json.collections import WHOLE, sections_of
from euler_cli.formats.json.document import open_document
from euler_cli.formats.json.gltf import gltf_sections, is_gltf
from euler_cli.formats.json.records.flattening import Flattener
from euler_cli.formats.json.records.leaves import Leaves, Piece, of_texts
from euler_cli.formats.json.streaming.loading import load_outline, load_whole
from euler_cli.formats.json.table import RecordTable
from euler_cli.formats.json.values import DECODER, too_deep
from euler_cli.streams.lines import Block, detect_encoding, head_text, line_blocks, without_comments
from euler_cli.streams.source import Source


class LinesTable(RecordTable):
    def __init__(self, source: Source, encoding: str | None, is_bare: bool) -> None:
        super().__init__(source, "jsonl", is_bare)
        self._encoding = encoding
        self.first_line = _opening(source, encoding).partition("\n")[0] if is_bare else ""
        """Of bare arrays, whose nesting the columns do not show."""
        if source.live:
            self._survey_pipe()
        else:
            self._survey_file(keep_cells=source.is_small())

    def _pieces(self) -> Iterator[Piece]:
        if not self.source.live:
            self.source.restart()
        for block in line_blocks(self.source, self._encoding):
            yield partial(_of_block, block, self.source.name)


def _of_block(block: Block, file: str, flattener: Flattener) -> Leaves:
    codes = np.frombuffer(block.data, np.uint8)
    bounds = np.concatenate([[0], np.flatnonzero(codes == ord("\n")) + 1])
    lines = arrays.from_bounds(block.data, bounds)
    numbers = np.arange(len(lines)) + block.line
    # Blank lines and comments all start with a character below the brackets.
    if (codes[bounds[:-1]] < ord("[")).any():
        is_record = arrays.matches(lines, r"^\s*[^\s#/]")
        lines, numbers = lines.filter(is_record), numbers[arrays.to_bools(is_record)]
    return of_texts(lines, lambda row: f"line {numbers[row]}", file, flattener)


def open_json(source: Source, options: ReadOptions) -> Table | list[Section[Table]]:
    encoding = options.encoding or detect_encoding(source.head)
    try:
        if options.input_format == "jsonl" or _is_lines(source, encoding):
            return LinesTable(source, encoding, _opening(source, encoding).startswith("["))
        return _open_document(source, encoding, options)
    except RecursionError:
        raise too_deep(source.name) from None


def _open_document(
    source: Source, encoding: str | None, options: ReadOptions
) -> Table | list[Section[Table]]:
    def load_again() -> Any:
        source.restart()
        return load_whole(source, encoding)

    document = load_outline(source, encoding)
    reload = None if document is None else load_again
    if document is None or is_gltf(document):
        document, reload = reload() if reload else load_whole(source, encoding), None
    if is_gltf(document):
        return gltf_sections(source, document, options)
    return open_document(source, "json", document, options.section, reload)


def _opening(source: Source, encoding: str | None) -> str:
    return without_comments(head_text(source, encoding)).lstrip()


def _is_lines(source: Source, encoding: str | None) -> bool:
    """Whether the first line is a whole value, and one of several."""
    is_named_so = format_by_extension(source.name) == "jsonl"
    while True:
        # A document on one long line is not decoded again and again in search of its end.
        if b"\n" in source.head or b"\r" in source.head or (source.ended and is_named_so):
            first, newline, rest = _opening(source, encoding).partition("\n")
            if newline or source.ended:
                try:
                    value = DECODER.decode(first)
                except json.JSONDecodeError:
                    return (is_named_so and len(first) > 1) or _starts_alike(first, rest)
                if rest.strip() or source.ended:
                    return bool(rest.strip()) or is_named_so
                # A live pipe's first record must not wait for its second.
                if source.live and not source.ready() and list(sections_of(value)) == [WHOLE]:
                    return True
        if source.ended or len(source.head) >= limits.LINE_BYTES:
            return False
        source.peek_more()


def _starts_alike(first: str, rest: str) -> bool:
    """Whether the second line opens a record just as the first does, which is damaged."""
    key = first.partition(":")[0]
    return key.startswith('{"') and first.rstrip().endswith("}") and rest.startswith(key + ":")
