"""Read the records of one document, of JSON or of YAML."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells, PendingCells, Request
from euler_cli.cells.column import CellKind, Column, unique_names
from euler_cli.cells.numbers import JSON_NUMBER
from euler_cli.cells.table import Section, Table
from euler_cli.formats.json.collections import Keys, Records, sections_of, take_records, value_at
from euler_cli.formats.json.records.flattening import Flattener
from euler_cli.formats.json.records.leaves import Leaves, Piece, of_records
from euler_cli.formats.json.streaming.long_list import LongList, LongListPieces, record_places
from euler_cli.formats.json.table import RecordTable
from euler_cli.formats.json.values import dumps, too_deep
from euler_cli.streams.source import Source

_BYTES_PER_LEAF = 32
_is_number = re.compile(JSON_NUMBER).fullmatch


def open_document(
    source: Source,
    format_name: str,
    document: Any,
    wanted: str | None,
    load_whole: Callable[[], Any] | None = None,
) -> Table | list[Section[Table]]:
    """The records of a document, or its sections if they may stand in several places.

    If `document` holds a `LongList`, then `load_whole` must be able to give it without.
    """
    try:
        places = sections_of(document)
    except RecursionError:
        raise too_deep(source.name) from None
    likeliest = next(iter(places.values()))
    if load_whole and not _can_stream(document, places.get(wanted or "", likeliest)):
        return open_document(source, format_name, load_whole(), wanted)

    def open_at(path: Keys | None) -> Table:
        whole = load_whole() if load_whole and not _can_stream(document, path) else document
        return DocumentTable(source, format_name, take_records(whole, path))

    if len(places) == 1 and wanted not in places:
        return open_at(likeliest)
    return [Section(name, (), partial(open_at, path)) for name, path in places.items()]


class DocumentTable(RecordTable):
    """The records that were found in one place of a document."""

    def __init__(self, source: Source, format_name: str, found: Records) -> None:
        self.found, records = found, found.records
        super().__init__(source, format_name, isinstance(next(filter(None, records), None), list))
        self.facts = self.facts._replace(rate=found.stated_rate())
        self._streamed = LongListPieces(records) if isinstance(records, LongList) else None
        self._survey_file(keep_cells=not self._streamed)
        self._rows_before = [0, *accumulate(self._survey.rows)]
        if self._streamed:
            self._streamed.end_survey(self._rows_before)
        self.key_column: Column | None = None
        if self.found.keys is not None:
            self._add_key_column(self.found.keys)

    def fraction_done(self, rows: int) -> float | None:
        return rows / max(self._rows_before[-1], 1)

    def _add_key_column(self, keys: list[str]) -> None:
        label = "frame" if all(map(_is_number, keys)) else "key"
        name = unique_names([*(column.name for column in self.columns), label])[-1]
        self.key_column = Column(name, CellKind.JSON, (name,), label)
        self.columns.insert(0, self.key_column)
        self._paths.insert(0, self.key_column.path)

    def _pieces(self) -> Iterator[Piece]:
        if self._streamed:
            yield from self._streamed
            return
        leaves_each = len(self._flattened(0, 1, Flattener()).columns())
        size = max(self.source.block_bytes // (_BYTES_PER_LEAF * max(leaves_each, 8)), 1)
        count = len(self.found.records)
        for start in range(0, count, size):
            self.source.fraction_parsed = start / count
            yield partial(self._flattened, start, start + size)

    def _flattened(self, start: int, stop: int, flattener: Flattener) -> Leaves:
        records = self.found.records[start:stop]
        return of_records(records, record_places(start), self.source.name, flattener)

    def _cut(self) -> Iterator[PendingCells]:
        for parse, before in zip(super()._cut(), self._rows_before, strict=False):
            yield partial(self._with_keys, parse, before) if self.key_column else parse

    def _with_keys(self, parse: PendingCells, before: int, request: Request) -> Cells:
        cells = parse(request)
        keys = (self.found.keys or [])[before : before + cells.rows]
        cells.arrays[0] = arrays.from_strings([k if _is_number(k) else dumps(k) for k in keys])
        return cells


def _can_stream(document: Any, path: Keys | None) -> bool:
    """Whether the records are a long list, and no column of bare arrays beside others."""
    records = None if path is None else value_at(document, path)
    if not isinstance(records, LongList):
        return False
    if not path or isinstance(records[0], dict):
        return True
    return sum(isinstance(item, list) for item in value_at(document, path[:-1]).values()) == 1
