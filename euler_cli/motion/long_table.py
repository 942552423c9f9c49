"""Notice a table with one row per body per frame, whose bodies a history would mix."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.printing import as_text
from euler_cli.cells.table import Table
from euler_cli.motion.batch import AsRead
from euler_cli.motion.groups import encoded
from euler_cli.notes import Note, warning
from euler_cli.phrases import printable
from euler_cli.rotation import quaternions
from euler_cli.rotation.types import Floats, Ints
from euler_cli.tracks.clock_columns import is_time_or_frame
from euler_cli.tracks.names import words
from euler_cli.tracks.track import Track

_BODY_WORDS = frozenset(
    {"id", "name", "label", "body", "object", "obj", "track", "tracker", "sensor", "imu", "device"}
    | {"joint", "bone", "segment", "link", "child", "tool", "tag", "marker", "camera", "hand"}
    | {"subject", "person", "player", "agent", "robot", "trial", "take", "episode", "serial"}
)
_MOST_ROWS = 20_000
_MOST_LABEL_COLUMNS = 12
_MOST_KEY_COLUMNS = 3
# Only the first rows are searched for fractions, which show that a column holds measurements.
_ROWS_FOR_FRACTIONS = 64
# Bodies are told apart if each alone moves this many times less than the rows as they stand.
_CALMER_BY = 3
_ROWS_PER_BODY = 3


class LongTable:
    """Watches the first rows of the columns that may name a body or a frame."""

    def __init__(self, table: Table, tracks: Sequence[Track]) -> None:
        self._table = table
        rotations = {column for track in tracks for column in track.columns}
        others = {
            index: column
            for index, column in enumerate(table.columns)
            if not (column.hidden or index in rotations)
        }
        keys = (index for index, column in others.items() if is_time_or_frame(column))
        self._keys = list(islice(keys, _MOST_KEY_COLUMNS))
        if not table.has_header and 0 in others:
            self._keys = [0]
        self._named = {index for index in others if words(others[index].label) & _BODY_WORDS}
        labels = [index for index in others if index in self._named or index not in self._keys]
        labels.sort(key=lambda index: index not in self._named)
        self._labels = labels[:_MOST_LABEL_COLUMNS]
        self.columns = {*self._labels, *self._keys} if self._labels else set()
        """Those that the rows it sees must have."""
        self._texts: dict[int, list[pa.Array]] = {index: [] for index in self.columns}
        self._quats: list[Floats] = []
        self._rows = 0

    def see(self, as_read: AsRead) -> None:
        count = min(as_read.cells.rows, _MOST_ROWS - self._rows)
        if not (self._labels and count):
            return
        if (unsearched := _ROWS_FOR_FRACTIONS - self._rows) > 0:
            firsts = {index: self._text(as_read, index, unsearched) for index in self._labels}
            self._labels = [index for index, text in firsts.items() if not _is_measured(text)]
        for index in {*self._labels, *self._keys}:
            self._texts[index].append(self._text(as_read, index, count))
        first_track = as_read.decoded.rotations.tracks([0]).take(np.arange(count))
        self._quats.append(first_track.quat()[:, 0])
        self._rows += count

    def column(self) -> str | None:
        """The name of the column that tells the bodies apart, if the table has several."""
        if not (self._labels and self._rows):
            return None
        quat = np.concatenate(self._quats, axis=1)
        codes = {
            index: encoded(pa.concat_arrays(self._texts[index]))[0]
            for index in {*self._labels, *self._keys}
        }
        for index in self._labels:
            bodies = codes[index]
            if not 2 <= bodies.max() + 1 < self._rows:
                continue
            keys = (codes[key] for key in self._keys if key != index)
            splits_frames = any(_splits_frames(bodies, frames) for frames in keys)
            is_label = index in self._named or _is_text(pa.concat_arrays(self._texts[index]))
            if (splits_frames and is_label) or _is_calmer_apart(bodies, quat):
                return self._table.columns[index].name
        return None

    def notes(self) -> list[Note]:
        if (name := self.column()) is None:
            return []
        quoted = printable(name) if name.replace(".", "_").isidentifier() else repr(name)
        return [
            warning(
                "The rows seem to be of several bodies, but were followed as one motion. "
                f"--group-by {quoted} keeps them apart."
            )
        ]

    def _text(self, as_read: AsRead, index: int, rows: int) -> pa.Array:
        cells = as_read.cells.arrays[index].slice(0, rows)
        # A copy, so that the rest of the block is freed.
        return pa.concat_arrays([as_text(cells, self._table.columns[index].kind)])


def _is_measured(text: pa.Array) -> bool:
    """Whether any cell is a fraction or a list, which no name of a body is."""
    return bool(
        arrays.matches(text, r"^[\[({]|^[-+]?[0-9]*\.[0-9]*[1-9][0-9]*(?:$|[eE,; ])").true_count
    )


def _is_text(text: pa.Array) -> bool:
    return not arrays.matches(text, r"\pL").false_count


def _splits_frames(bodies: Ints, frames: Ints) -> bool:
    """Whether frames come several times over, but hardly ever twice for one body."""
    repeats = len(frames) - (int(frames.max()) + 1)
    repeats_within_bodies = len(frames) - len(np.unique(bodies * len(frames) + frames))
    return repeats >= len(frames) / 5 and repeats_within_bodies <= repeats / 20


def _is_calmer_apart(bodies: Ints, quat: Floats) -> bool:
    """Whether the bodies take turns, and each moves far less than the rows do as they stand."""
    changes = bodies[1:] != bodies[:-1]
    by_body = np.argsort(bodies, kind="stable")
    is_same_body = np.diff(bodies[by_body]) == 0
    mixed = quaternions.distance(quat[:, 1:], quat[:, :-1])[changes]
    apart = quaternions.distance(quat[:, by_body[1:]], quat[:, by_body[:-1]])[is_same_body]
    mixed, apart = mixed[~np.isnan(mixed)], apart[~np.isnan(apart)]
    has_histories = len(bodies) >= _ROWS_PER_BODY * (bodies.max() + 1)
    if changes.mean() < 1 / 4 or not has_histories or min(len(mixed), len(apart)) < 4:
        return False
    return bool(np.median(mixed) > _CALMER_BY * np.median(apart) + np.radians(1))
