"""The rows of one part, kept in a temporary file and looked up by their times."""

import threading
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from euler_cli.rotation.types import Floats
from euler_cli.streams.temporary import TemporaryStore
from euler_cli.timing.interpolation import lie_within, neighbours
from euler_cli.timing.intervals import usual_interval

_CHUNK_ROWS = 8192
_Extent = tuple[int, int]


class SharedStore(TemporaryStore):
    """A temporary store that several threads may read."""

    def __init__(self) -> None:
        super().__init__("the parts")
        self._lock = threading.Lock()

    def put(self, data: bytes | pa.Buffer) -> _Extent:
        return self.append(data), len(data)

    def get(self, extent: _Extent) -> bytes:
        with self._lock:
            return self.read(*extent)


class StoredRows(NamedTuple):
    """Some consecutive rows. The row before them is stored too, to interpolate up to the first."""

    rows: int
    last_s: float
    numbers: _Extent
    cells: _Extent | None


class PartTimeline:
    """Times never go back. Poses are (4, tracks, rows), or (7, tracks, rows) with positions."""

    def __init__(self, store: SharedStore) -> None:
        self._store = store
        self.chunks: list[StoredRows] = []
        self.rows = 0
        self.first_s = np.nan
        self.last_s = -np.inf
        self.repeats = 0
        """How many rows have the time of the row before."""
        self._starts_s: list[float] = []
        self._usual_steps_s: list[float] = []
        self._usual_step_s: float | None = None
        self._shape = (0, 0)
        self._last_row = np.empty((0, 0))

    @property
    def usual_step_s(self) -> float:
        """0 for a single row."""
        if self._usual_step_s is None:
            self._usual_step_s = float(np.median(self._usual_steps_s or [0]))
        return self._usual_step_s

    def add(self, times: Floats, poses: Floats, cells: pa.RecordBatch | None) -> None:
        """Keep the next rows, and with them any columns that are to pass through."""
        numbers = np.concatenate([times[None], poses.reshape(-1, len(times))])
        if not self.rows:
            self.first_s, self._shape = float(times[0]), (poses.shape[0], poses.shape[1])
            self._last_row = numbers[:, :0]
        for start in range(0, len(times), _CHUNK_ROWS):
            own = numbers[:, start : start + _CHUNK_ROWS]
            stored = np.concatenate([self._last_row, own], axis=1)
            steps = np.diff(stored[0])
            self.repeats += int(np.count_nonzero(steps == 0))
            self._usual_steps_s += filter(None, [usual_interval(steps)])
            self._starts_s.append(float(stored[0, 0]))
            self._last_row, self.last_s = own[:, -1:].copy(), float(own[0, -1])
            kept = None if cells is None else self._put_cells(cells.slice(start, _CHUNK_ROWS))
            extent = self._store.put(stored.tobytes())
            self.chunks.append(StoredRows(own.shape[1], self.last_s, extent, kept))
        self.rows += len(times)
        self._usual_step_s = None

    def rows_of(self, chunk: StoredRows) -> tuple[Floats, Floats, list[pa.Array]]:
        """Its times, poses and columns, as they were added."""
        times, poses = self._stored(chunk)
        columns = []
        if chunk.cells:
            columns = pa.ipc.open_stream(self._store.get(chunk.cells)).read_next_batch().columns
        return times[-chunk.rows :], poses[..., -chunk.rows :], columns

    def within(
        self, start_s: float, end_s: float, step_s: float
    ) -> Iterator[tuple[StoredRows, range]]:
        """Each chunk's rows between two times, but for the rounding of a clock with this step."""
        for chunk, earliest in zip(self.chunks, self._starts_s, strict=True):
            if start_s <= earliest and chunk.last_s <= end_s:
                yield chunk, range(chunk.rows)
            elif earliest <= end_s + step_s and chunk.last_s >= start_s - step_s:
                times = self._stored(chunk)[0][-chunk.rows :]
                if len(rows := np.flatnonzero(lie_within(start_s, end_s, step_s, times))):
                    yield chunk, range(rows[0], rows[-1] + 1)

    def at(self, times: Floats) -> Floats:
        """The poses at these times, which must not go back; NaN in a gap or a dropout."""
        found = np.empty((*self._shape, len(times)))
        first, last = (max(bisect_right(self._starts_s, t) - 1, 0) for t in times[[0, -1]])
        borders = [0, *np.searchsorted(times, self._starts_s[first + 1 : last + 1]), len(times)]
        for chunk, (start, stop) in zip(self.chunks[first:], pairwise(borders), strict=False):
            if start < stop:
                row_times, poses = self._stored(chunk)
                around = neighbours(row_times, self.usual_step_s, times[start:stop])
                found[:4, :, start:stop] = around.poses(poses[:4])
                if len(poses) > 4:
                    found[4:, :, start:stop] = around.positions(poses[4:])
        return found

    def _stored(self, chunk: StoredRows) -> tuple[Floats, Floats]:
        numbers = np.frombuffer(self._store.get(chunk.numbers))
        numbers = numbers.reshape(1 + self._shape[0] * self._shape[1], -1)
        return numbers[0], numbers[1:].reshape(*self._shape, -1)

    def _put_cells(self, cells: pa.RecordBatch) -> _Extent:
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, cells.schema) as writer:
            writer.write_batch(cells)
        return self._store.put(sink.getvalue())
