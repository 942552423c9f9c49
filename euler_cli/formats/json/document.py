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
from euler_cli.formats.json.collections import Keys, sections_of, take_records, value_at
from euler_cli.formats.json.records.flattening import Flattener
from euler_cli.formats.json.records.leaves import Leaves, Piece, of_records
from euler_cli.formats.json.streaming.long_list import LongList, LongListPieces, record_places
from euler_cli.formats.json.table import RecordTable
from euler_cli.formats.json.values import dumps, too_deep
from euler_cli.formats.sections import choose_section
from euler_cli.streams.source import Source

_BYTES_PER_LEAF = 32
_is_number = re.compile(JSON_NUMBER).fullmatch


class DocumentTable(RecordTable):
    """If `document` holds a `LongList`, then `load_whole` must be able to give it without."""

    def __init__(
        self,
        source: Source,
        format_name: str,
        document: Any,
        section: str | None,
        load_whole: Callable[[], Any] | None = None,
    ) -> None:
        super().__init__(source, format_name)
        try:
            path = self._choose(document, section)
            if load_whole and not _can_stream(document, path):
                document, load_whole = load_whole(), None
                path = self._choose(document, section)
        except RecursionError:
            raise too_deep(source.name) from None
        self.open_section = partial(
            DocumentTable, source, format_name, document, load_whole=load_whole
        )
        self.found = take_records(document, path)
        records = self.found.records
        self.has_header = not isinstance(next(filter(None, records), None), list)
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

    def _choose(self, document: Any, section: str | None) -> Keys | None:
        sections = sections_of(document)
        self.sections = list(sections) if len(sections) > 1 or section in sections else []
        self.section = None
        if self.sections:
            self.section = choose_section(section, self.sections, self.source.name)
        return sections[self.section or next(iter(sections))]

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
    """Only a long list can, and not one of bare arrays that may be a column beside others."""
    records = None if path is None else value_at(document, path)
    if not isinstance(records, LongList):
        return False
    if not path or isinstance(records[0], dict):
        return True
    return sum(isinstance(item, list) for item in value_at(document, path[:-1]).values()) == 1
