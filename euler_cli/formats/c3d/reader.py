"""Read the ROTATION block of a C3D file: a 4x4 pose for each segment in each frame."""

import math
import re
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import BinaryIO

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells.column import unique_names
from euler_cli.cells.facts import Facts, Stated
from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import NoTrackError
from euler_cli.formats.binary_table import BinaryTable, Heading, Piece, Values
from euler_cli.formats.c3d.parameters import BLOCK_BYTES, Parameters
from euler_cli.formats.damage import DamageError, in_our_words, read_at
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted
from euler_cli.streams.source import Source

_KIND = "C3D file"
# A segment's record is its 4x4 column by column, then a reliability that is negative in a gap.
_RECORD_FLOATS = 17
_ENTRIES = {f"t{axis}": 12 + row for row, axis in enumerate("xyz")} | {
    f"r{row + 1}{column + 1}": 4 * column + row for row, column in product(range(3), repeat=2)
}
_PLACES = list(_ENTRIES.values())
_WORD_RANGE = 1 << 16


def open_c3d(source: Source, _: ReadOptions) -> Table:
    file = source.spool()
    with in_our_words(source.name, _KIND):
        parameters = Parameters(file)
        if not parameters.number("ROTATION:USED"):
            raise _no_rotations(source.name, parameters)
        return C3dTable(source, file, parameters)


class C3dTable(BinaryTable):
    def __init__(self, source: Source, file: BinaryIO, parameters: Parameters) -> None:
        self._file = file
        self._processor = parameters.processor
        self._segments = int(parameters.number("ROTATION:USED"))
        limits.check_columns(self._segments * len(_ENTRIES), source.name)
        self._row_bytes = 4 * _RECORD_FLOATS * self._segments
        self._first_frame, frames = _frames(parameters)
        self._per_frame, rate = _sampling(parameters)
        self._start = _first_byte(parameters, frames)
        self._count = frames * self._per_frame

        headings = [Heading("frame", pa.int64())]
        if rate:
            headings.append(Heading("time", pa.float64(), "s"))
        self._leading = len(headings)
        stated = []
        for name in _segment_names(parameters, self._segments):
            own = tuple(range(len(headings), len(headings) + len(_ENTRIES)))
            stated.append(Stated(name, "matrix", own[3:], position=own[:3]))
            headings += [Heading(f"{name}_{entry}", pa.float32()) for entry in _ENTRIES]
        facts = Facts(stated, rate=rate, clock_column=1 if rate else None)
        super().__init__(source, "c3d", headings, self._count, facts)
        if parameters.frame_bytes:
            self.notes.append(Note("Markers and analog channels are not copied to the output."))
        self._check_size()

    def _check_size(self) -> None:
        spare_bytes = self._file.seek(0, 2) - self._start - self._count * self._row_bytes
        if spare_bytes < 0:
            held = max(self._count + spare_bytes // self._row_bytes, 0)
            raise DamageError(f"it holds {held:,} of its {counted(self._count, 'frame')}")
        # Writers pad the file with up to a block or two.
        if spare_bytes >= max(self._row_bytes, 2 * BLOCK_BYTES + 1):
            self.notes.append(
                warning(
                    f"The header counts {counted(self._count, 'frame')}, and {spare_bytes:,} "
                    "bytes after them were not read. If frames are missing, export it again."
                )
            )

    def _pieces(self, rows: int) -> Iterator[Piece]:
        for first in range(0, self._count, rows):
            count = min(rows, self._count - first)
            with in_our_words(self.source.name, _KIND):
                start = self._start + first * self._row_bytes
                data = read_at(self._file, start, count * self._row_bytes)
            records = self._processor.floats(data).reshape(count, self._segments, _RECORD_FLOATS)
            records[records[..., -1] < 0] = np.nan
            samples = np.arange(first, first + count)
            frames = self._first_frame + samples // self._per_frame
            column = partial(self._column, records, samples, frames)
            yield Piece(count, column, partial(_place, frames))

    def _column(
        self,
        records: NDArray[np.float32],
        samples: NDArray[np.int64],
        frames: NDArray[np.int64],
        index: int,
    ) -> Values:
        if index >= self._leading:
            segment, entry = divmod(index - self._leading, len(_ENTRIES))
            return records[:, segment, _PLACES[entry]]
        if index == 0 or not self.facts.rate:
            return frames
        # Frame 1 is at time 0, so that a cropped trial keeps its times.
        return (max(self._first_frame - 1, 0) * self._per_frame + samples) / self.facts.rate


def _place(frames: NDArray[np.int64], row: int) -> str:
    return f"frame {frames[row]}"


def _no_rotations(file: str, parameters: Parameters) -> NoTrackError:
    points = counted(int(parameters.number("POINT:USED")), "point")
    remedy = "Export the segments' poses, as Theia3D and Visual3D can, or rigid bodies as CSV."
    if parameters.strings("POINT:ANGLES"):
        remedy += " Its angle points state no order, so export those as CSV and give --from-order."
    return NoTrackError(f"{file} is a C3D file with {points} and no rotations.", remedy)


def _frames(parameters: Parameters) -> tuple[int, int]:
    """The first frame's number, and how many there are. The header counts only to 65,535."""
    first, last = parameters.first_frame, parameters.last_frame
    ends = [parameters.numbers(f"TRIAL:ACTUAL_{end}_FIELD") for end in ("START", "END")]
    if all(len(words) == 2 for words in ends):
        long_first, long_last = (int(low + high * _WORD_RANGE) for low, high in ends)
        if long_last >= _WORD_RANGE:
            first, last = long_first, long_last
    count = max(parameters.number("POINT:LONG_FRAMES"), parameters.number("POINT:FRAMES"))
    if count >= _WORD_RANGE or (last == _WORD_RANGE - 1 and count > last - first):
        return first, int(count)
    if last < first - 1:
        raise DamageError(f"its frames run from {first} back to {last}")
    return first, last - first + 1


def _sampling(parameters: Parameters) -> tuple[int, float | None]:
    """How many poses each frame holds, and how many a second does."""
    frame_rate = parameters.number("POINT:RATE") or parameters.frame_rate
    has_frame_rate = 0 < frame_rate < math.inf
    rate = parameters.number("ROTATION:RATE")
    per_frame = int(parameters.number("ROTATION:RATIO"))
    if per_frame < 1:
        per_frame = max(round(rate / frame_rate), 1) if has_frame_rate else 1
    if rate <= 0 and has_frame_rate:
        rate = frame_rate * per_frame
    # Printed as the float32 that it is, 59.94 does not become 59.939998626.
    return per_frame, float(f"{rate:.7g}") if rate > 0 else None


def _first_byte(parameters: Parameters, frames: int) -> int:
    """Where the rotations start. After 32 MiB of markers, the stated block has wrapped round."""
    block = int(parameters.number("ROTATION:DATA_START"))
    after_markers = parameters.data_block + frames * parameters.frame_bytes // BLOCK_BYTES
    block += _WORD_RANGE * max(round((after_markers - block) / _WORD_RANGE), 0)
    if block < max(after_markers, 2):
        raise DamageError("ROTATION:DATA_START does not lie after its markers")
    return (block - 1) * BLOCK_BYTES


def _segment_names(parameters: Parameters, count: int) -> list[str]:
    labels = parameters.strings("ROTATION:LABELS")[:count]
    labels += [""] * (count - len(labels))
    return unique_names(
        re.sub(r"(?i)_4X4$", "", label) or f"segment{number}"
        for number, label in enumerate(labels, 1)
    )
