"""Check for several bodies that take turns in one track, and find the column that names them."""

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.numbers import read_numbers
from euler_cli.cells.printing import as_text
from euler_cli.cells.table import Table
from euler_cli.checks.as_read import AsRead
from euler_cli.meaning import vocabulary
from euler_cli.meaning.names import words
from euler_cli.notes import Note, warning
from euler_cli.phrases import printable
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats, Ints
from euler_cli.timing.columns import is_time, is_time_or_frame
from euler_cli.tracks.track import Track

_MOST_ROWS = 20_000
# Of a second body that starts only after those, this many rows are seen.
_LATE_ROWS = 64
_MOST_LABEL_COLUMNS = 12
_MOST_KEY_COLUMNS = 3
# Only the first rows are searched for fractions, which show that a column holds measurements.
_ROWS_FOR_FRACTIONS = 64
# Bodies are told apart if each alone moves this many times less than the rows as they stand.
_CALMER_BY = 3
_FEWEST_TURNS = 4
_ROWS_PER_BODY = 3


class BodyCheck:
    """Watches the columns that may name a body or a frame.

    It keeps their first rows, and a few more from where a label that never changed first does.
    With `at_hand`, it asks for no other column unless its name suggests a body.
    """

    def __init__(
        self, table: Table, tracks: Sequence[Track], at_hand: Collection[int] | None = None
    ) -> None:
        self._table = table
        rotations = {column for track in tracks for column in track.columns}
        others = {
            index: column
            for index, column in enumerate(table.columns)
            if not (column.hidden or index in rotations)
        }
        keys = (index for index, column in others.items() if is_time_or_frame(column))
        self._keys = list(islice(keys, _MOST_KEY_COLUMNS))
        if not table.facts.has_header and 0 in others:
            self._keys = [0]
        self._named = {index for index in others if words(others[index].label) & vocabulary.GROUP}
        # A count such as idx may number the bodies, but a time never does.
        labels = [index for index in others if index in self._named or not is_time(others[index])]
        labels = [index for index in labels if index in self._named or [index] != self._keys]
        if at_hand is not None:
            labels = [index for index in labels if index in self._named or index in at_hand]
        labels.sort(key=lambda index: index not in self._named)
        self._labels = labels[:_MOST_LABEL_COLUMNS]
        self.columns = {*self._labels, *self._keys} if self._labels else set()
        """Those that the rows it sees must have."""
        self._texts: dict[int, list[pa.Array]] = {index: [] for index in self.columns}
        self._quats: list[Floats] = []
        self._rows = 0
        self._most_rows = _MOST_ROWS
        self._unchanged: dict[int, str] | None = None
        """The labels that have had one value so far, with that value."""

    def see(self, as_read: AsRead) -> None:
        if not self._labels:
            return
        if (unsearched := _ROWS_FOR_FRACTIONS - self._rows) > 0:
            firsts = {n: self._text(as_read, n, 0, unsearched) for n in self._labels}
            self._labels = [index for index, text in firsts.items() if not _is_measured(text)]
        start = self._keep(as_read, 0)
        is_waiting = self._keys and self._most_rows == _MOST_ROWS and start < as_read.cells.rows
        if is_waiting and (change := self._first_change(as_read, start)) is not None:
            self._most_rows += _LATE_ROWS
            self._keep(as_read, change)

    def _keep(self, as_read: AsRead, start: int) -> int:
        """Keep the rows from `start` on that there is room for. Gives their number."""
        count = min(as_read.cells.rows - start, self._most_rows - self._rows)
        if count:
            for index in {*self._labels, *self._keys}:
                self._texts[index].append(self._text(as_read, index, start, count))
            first_track = as_read.decoded.rotations.tracks([0]).take(start + np.arange(count))
            self._quats.append(first_track.quat()[:, 0])
            self._rows += count
        return count

    def _first_change(self, as_read: AsRead, start: int) -> int | None:
        """The row at which a label takes its second value. The last row shows whether one does."""
        if self._unchanged is None:
            values = {n: arrays.encoded(pa.concat_arrays(self._texts[n]))[1] for n in self._labels}
            self._unchanged = {
                index: value[0].as_py()
                for index, value in values.items()
                if len(value) == 1 and (index in self._named or _is_text(value))
            }
        rows = as_read.cells.rows
        for index, value in self._unchanged.items():
            if self._text(as_read, index, rows - 1, 1)[0].as_py() != value:
                cells = self._text(as_read, index, start, rows).to_pylist()
                return next(row for row, cell in enumerate(cells, start) if cell != value)
        return None

    @cached_property
    def column(self) -> str | None:
        """The name of the column that tells the bodies apart, if the rows seen have several."""
        if not (self._labels and self._rows):
            return None
        quat = np.concatenate(self._quats, axis=1)
        codes = {
            index: arrays.encoded(pa.concat_arrays(self._texts[index]))[0]
            for index in {*self._labels, *self._keys}
        }
        for index in self._labels:
            bodies = codes[index]
            if not 2 <= bodies.max() + 1 < self._rows:
                continue
            splits_frames = any(
                _splits_frames(bodies, codes[key])
                or _starts_again(bodies, read_numbers(pa.concat_arrays(self._texts[key])).values)
                for key in self._keys
                if key != index
            )
            is_label = index in self._named or _is_text(pa.concat_arrays(self._texts[index]))
            if (splits_frames and is_label) or _is_calmer_apart(bodies, quat):
                return self._table.columns[index].name
        return None

    def notes(self, are_mixed: bool) -> list[Note]:
        """A warning if a step followed the rows as one motion, and otherwise a remark."""
        if (name := self.column) is None:
            return []
        quoted = printable(name) if name.replace(".", "_").isidentifier() else repr(name)
        if not are_mixed:
            return [
                Note(
                    f"The rows seem to be of several bodies; --group-by {quoted} tells them apart."
                )
            ]
        return [
            warning(
                "The rows seem to be of several bodies, but were followed as one motion. "
                f"--group-by {quoted} keeps them apart."
            )
        ]

    def _text(self, as_read: AsRead, index: int, start: int, rows: int) -> pa.Array:
        cells = as_read.cells.arrays[index].slice(start, rows)
        # A copy, so that the rest of the block is freed.
        return pa.concat_arrays([as_text(cells, self._table.columns[index].kind)])


def _is_measured(text: pa.Array) -> bool:
    """Whether any cell is a fraction or a list, which no name of a body is."""
    return bool(
        arrays.matches(
            text, r"^[\[({][-+.\d\s\[({\"']|^[-+]?[0-9]*\.[0-9]*[1-9][0-9]*(?:$|[eE,; ])"
        ).true_count
    )


def _is_text(text: pa.Array) -> bool:
    return not arrays.matches(text, r"\pL").false_count


def _splits_frames(bodies: Ints, frames: Ints) -> bool:
    """Whether frames come several times over, but hardly ever twice for one body."""
    repeats = len(frames) - (int(frames.max()) + 1)
    repeats_within_bodies = len(frames) - len(np.unique(bodies * len(frames) + frames))
    return repeats >= len(frames) / 5 and repeats_within_bodies <= repeats / 20


def _starts_again(bodies: Ints, times: Floats) -> bool:
    """Whether the time goes back where the body changes, and runs forwards for each body."""
    if not (_has_histories(bodies) and (np.diff(times) < 0).any()):
        return False
    by_body = np.argsort(bodies, kind="stable")
    steps = np.diff(times[by_body])[np.diff(bodies[by_body]) == 0]
    return bool((steps > 0).mean() > 1 / 2 and not (steps < 0).any())


def _has_histories(bodies: Ints) -> bool:
    return bool(len(bodies) >= _ROWS_PER_BODY * (bodies.max() + 1))


def _is_calmer_apart(bodies: Ints, quat: Floats) -> bool:
    """Whether the pose jumps where the label changes, and is much as it was when it comes back."""
    changes = bodies[1:] != bodies[:-1]
    by_body = np.argsort(bodies, kind="stable")
    # A body comes back where its next row is not the next row of the table.
    comes_back = (np.diff(bodies[by_body]) == 0) & (np.diff(by_body) > 1)
    mixed = quaternions.distance(quat[:, 1:], quat[:, :-1])[changes]
    apart = quaternions.distance(quat[:, by_body[1:]], quat[:, by_body[:-1]])[comes_back]
    mixed, apart = mixed[~np.isnan(mixed)], apart[~np.isnan(apart)]
    if not _has_histories(bodies) or min(len(mixed), len(apart)) < _FEWEST_TURNS:
        return False
    return bool(np.median(mixed) > _CALMER_BY * np.median(apart) + np.radians(1))
