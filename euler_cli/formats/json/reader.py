"""Open JSON as a table whose columns are the leaves of its records."""

import json
from typing import Any

from euler_cli import limits
from euler_cli.cells.table import ReadOptions, Table
from euler_cli.formats.catalog import format_by_extension
from euler_cli.formats.json.document import DocumentTable
from euler_cli.formats.json.gltf import apply_gltf, is_gltf
from euler_cli.formats.json.lines import LinesTable
from euler_cli.formats.json.loading import load_outline, load_whole
from euler_cli.formats.json.shapes import WHOLE, sections_of
from euler_cli.formats.json.values import DECODER, too_deep
from euler_cli.streams.lines import detect_encoding, head_text, without_comments
from euler_cli.streams.source import Source


def open_json(source: Source, options: ReadOptions) -> Table:
    encoding = options.encoding or detect_encoding(source.head)
    try:
        if options.input_format == "jsonl" or _is_lines(source, encoding):
            return LinesTable(source, encoding, _opening(source, encoding).startswith("["))
        return _open_document(source, encoding, options)
    except RecursionError:
        raise too_deep(source.name) from None


def _open_document(source: Source, encoding: str | None, options: ReadOptions) -> Table:
    def load_again() -> Any:
        source.restart()
        return load_whole(source, encoding)

    document = load_outline(source, encoding)
    reload = None if document is None else load_again
    if document is None or is_gltf(document):
        document, reload = reload() if reload else load_whole(source, encoding), None
    if not is_gltf(document):
        return DocumentTable(source, "json", document, options.section, reload)
    table = DocumentTable(source, "json", document, options.section or "nodes")
    apply_gltf(table, document, options)
    return table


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
