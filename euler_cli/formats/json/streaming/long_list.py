"""A list of records that stays in its file, and is read a piece at a time."""

import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.errors import EulerError
from euler_cli.formats.json.records.flattening import FlatRecord, Flattener
from euler_cli.formats.json.records.leaves import Alike, Leaves, Piece, of_records, of_texts
from euler_cli.formats.json.records.template import Template
from euler_cli.formats.json.streaming.outline import ListExtent, value_ends
from euler_cli.formats.json.values import decode_all
from euler_cli.streams.lines import as_utf8, count_lines
from euler_cli.streams.source import Source


class DocumentFile:
    """The bytes of a document by their offsets, for any thread."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._file = source.spool()
        self._lock = threading.Lock()

    def read(self, start: int, stop: int) -> bytes:
        if stop - start > limits.JSON_DOCUMENT_BYTES:
            raise too_large(self.source.name)
        with self._lock:
            self._file.seek(start)
            return self._file.read(stop - start)

    def text(self, start: int, stop: int) -> bytes:
        return as_utf8(self.read(start, stop), self.source.notes)

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of a byte, both from 1."""
        line, line_start, size = 1, 0, self.source.block_bytes
        for start in range(0, offset, size):
            block = self.read(start, min(start + size, offset))
            if b"\n" in block:
                line, line_start = line + count_lines(block), start + block.rfind(b"\n") + 1
        return line, offset - line_start + 1


class LongList(list[Any]):
    """As a Python list it holds only its first record, which is enough to tell its shape."""

    def __init__(self, file: DocumentFile, extent: ListExtent) -> None:
        self.file = file
        self.extent = extent
        super().__init__(self.decoded(extent.start, extent.first_end)[:1])

    def batches(self) -> Iterator[list[Any]]:
        return (self.decoded(start, stop) for start, stop in self.extent.spans())

    def decoded(self, start: int, stop: int) -> list[Any]:
        """The records between two offsets."""
        text, opening = self.file.text(start, stop).decode(), ""
        if self.extent.is_list:
            # A later piece starts with a comma, so a null stands in for the records before it.
            opening = "[" if start == self.extent.start else "[null"
            text = f"{opening}{text}]"

        def locate(position: int) -> tuple[int, int]:
            return self.file.locate(start + len(text[len(opening) : position].encode()))

        values = decode_all(text, self.file.source.name, locate)
        if not self.extent.is_list:
            return values
        return list(values[0] if start == self.extent.start else values[0][1:])


class LongListPieces:
    """Cuts a long list for one table. What the survey proved need not be proved again."""

    def __init__(self, records: LongList) -> None:
        self._records = records
        self._extent = records.extent
        self._rows_before = records.extent.counts
        self._is_surveyed = False
        self._templates: dict[int, tuple[Template, FlatRecord]] = {}
        """By the start of a piece, the template that all of its records fit, if there is one."""

    def __iter__(self) -> Iterator[Piece]:
        for (start, stop), before in zip(self._extent.spans(), self._rows_before, strict=False):
            yield partial(self._flattened, start, stop, record_places(before))

    def end_survey(self, rows_before: list[int]) -> None:
        """`rows_before` counts the null records too, which the search for brackets could not."""
        self._rows_before, self._is_surveyed = rows_before, True

    def _flattened(
        self, start: int, stop: int, place: Callable[[int], str], flattener: Flattener
    ) -> Leaves:
        file, lead = self._records.file, "," if self._extent.is_list else ""
        data = file.text(start, stop)
        if start == self._extent.start:
            # Each record's text starts with the comma before it, so the first is lent one.
            data = lead.encode() + data
        known = self._templates.get(start) if self._is_surveyed else None
        if known:
            texts = known[0].records_in(data) if lead else _texts(data)
            alike = Alike(np.arange(len(texts)), texts, *known)
            return Leaves(len(texts), place, [alike])
        self._templates.pop(start, None)
        texts = _texts(data)
        end = int(arrays.bounds_of(texts)[-1])
        if not data[end:].strip():
            leaves = of_texts(texts, place, file.source.name, flattener, lead)
            if len(leaves.templated) == 1 and not (leaves.singles or leaves.broken or data[end:]):
                self._templates[start] = leaves.templated[0].template, leaves.templated[0].example
            if not leaves.broken:
                return leaves
        # Either nulls stand among the records, or the parser will say where the fault is.
        return of_records(self._records.decoded(start, stop), place, file.source.name, flattener)


def _texts(data: bytes) -> pa.Array:
    return arrays.from_bounds(data, np.concatenate([[0], value_ends(data)]))


def record_places(before: int) -> Callable[[int], str]:
    return lambda row: f"record {before + row + 1}"


def too_large(file: str) -> EulerError:
    return EulerError(
        f"{file}: this JSON has to be read whole, and it is larger than the limit of "
        f"{limits.JSON_DOCUMENT_BYTES // limits.MIB} MiB.",
        "Write its records as one list or as JSON Lines, which may have any size.",
    )
