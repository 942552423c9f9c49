"""Batches that a step holds back until later rows have come."""

import pickle
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from euler_cli.motion.batch import Batch
from euler_cli.streams.temporary import TemporaryStore

# Past this many rotations, further batches wait on disk. One body that is lost just before it
# leaves the table can hold up all the rows after it.
MOST_IN_MEMORY = 100_000


@dataclass
class _Entry:
    rows: int
    size: int
    batch: Batch | None
    offset: int = 0
    """Where it is in the temporary file, if `batch` is None."""


class Waiting:
    """A queue of batches in bounded memory. Use it as a context, which removes its file."""

    def __init__(self, most_in_memory: int | None = None) -> None:
        self._most_in_memory = most_in_memory or MOST_IN_MEMORY
        self.rows_in = 0
        self.rows_out = 0
        self._entries: deque[_Entry] = deque()
        self._in_memory = 0
        self._store = TemporaryStore("the rows that wait")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._store.close()

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, batch: Batch) -> None:
        size = batch.rotations.gaps().size
        if self._in_memory < self._most_in_memory:
            self._entries.append(_Entry(batch.rows, size, batch))
            self._in_memory += size
        else:
            pickled = pickle.dumps(batch.without_places(), pickle.HIGHEST_PROTOCOL)
            self._entries.append(_Entry(batch.rows, size, None, self._store.append(pickled)))
        self.rows_in += batch.rows

    def pop(self) -> Batch:
        entry, first_row = self._entries.popleft(), self.rows_out
        self.rows_out += entry.rows
        if entry.batch is None:
            return self._loaded(entry.offset, first_row)
        self._in_memory -= entry.size
        return entry.batch

    def before(self, row: int) -> Iterator[tuple[int, Batch]]:
        """Take out the batches that end before this row of the stream, each with its first row."""
        while self._entries and self.rows_out + self._entries[0].rows <= row:
            yield self.rows_out, self.pop()

    def place(self, row: int) -> str:
        """Where a waiting row is in the file. One that waits on disk has only its number."""
        first_row = self.rows_out
        for entry in self._entries:
            if entry.batch is not None and first_row <= row < first_row + entry.rows:
                return entry.batch.cells.place(row - first_row)
            first_row += entry.rows
        return _numbered(row)

    def _loaded(self, offset: int, first_row: int) -> Batch:
        self._store.file.seek(offset)
        # Only what this process wrote into its own nameless file is ever unpickled.
        batch: Batch = pickle.load(self._store.file)
        cells = replace(batch.cells, place=lambda row: _numbered(first_row + row))
        return batch._replace(cells=cells)


def _numbered(row: int) -> str:
    return f"data row {row + 1:,}"
