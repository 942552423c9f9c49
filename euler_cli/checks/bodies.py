"""Check for several bodies that take turns in one track, and find the column that names them."""

import re
from collections.abc import Collection, Sequence
from functools import cached_property, reduce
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
from euler_cli.rotation.algebra.rotations import Rotations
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
_LIST_OR_FRACTION = r"(?a)[\[({][-+.\d\s\[({\"']|[-+]?[0-9]*\.[0-9]*[1-9][0-9]*(?:\Z|[eE,; ])"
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
        labels = [
            index
            for index, column in others.items()
            if index in self._named or not ([index] == self._keys or is_time(column))
        ]
        if at_hand is not None:
            labels = [index for index in labels if index in self._named or index in at_hand]
        labels.sort(key=lambda index: index not in self._named)
        self._labels = labels[:_MOST_LABEL_COLUMNS]
        self.columns = {*self._labels, *self._keys} if self._labels else set()
        """Those that the rows it sees must have."""
        self._texts: dict[int, list[pa.Array]] = {index: [] for index in self.columns}
        self._poses: list[Rotations] = []
        self._rows = 0
        self._most_rows = _MOST_ROWS
        self._unchanged: dict[int, str] | None = None
        """The labels that have had one value so far, with that value."""

    def see(self, as_read: AsRead) -> None:
        if (unsearched := _ROWS_FOR_FRACTIONS - self._rows) > 0:
            self._labels = [
                n for n in self._labels if not self._is_measured(as_read, n, unsearched)
            ]
        if not self._labels:
            return
        start = self._keep(as_read, 0)
        is_waiting = self._keys and self._most_rows == _MOST_ROWS and start < as_read.cells.rows
        if is_waiting and (change := self._first_change(as_read, start)) is not None:
            self._most_rows += _LATE_ROWS
            self._keep(as_read, change)

    def _is_measured(self, as_read: AsRead, index: int, rows: int) -> bool:
        """Whether any of the first cells is a fraction or a list, which no name of a body is."""
        cells = as_read.cells.arrays[index].slice(0, rows)
        if pa.types.is_floating(cells.type):
            numbers = arrays.to_floats(cells)
            return bool((numbers > np.floor(numbers)).any())
        text = as_text(cells, self._table.columns[index].kind)
        characters = arrays.characters(text)
        # Arrow's own patterns take longer to load and to compile than these few cells to match.
        return any(mark in characters for mark in b".[({") and any(
            re.match(_LIST_OR_FRACTION, cell.as_py() or "") for cell in text
        )

    def _keep(self, as_read: AsRead, start: int) -> int:
        """Keep the rows from `start` on that there is room for. Gives their number."""
        count = min(as_read.cells.rows - start, self._most_rows - self._rows)
        if count:
            for index in {*self._labels, *self._keys}:
                self._texts[index].append(self._text(as_read, index, start, count))
            first_track = as_read.decoded.rotations.tracks([0])
            self._poses.append(first_track.take(np.arange(start, start + count)))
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
        for index in self._labels:
            text = pa.concat_arrays(self._texts[index])
            never_changes = text[1:].equals(text[:-1])
            if never_changes:
                continue
            bodies, names = arrays.encoded(text)
            if not 2 <= len(names) < self._rows:
                continue
            is_label = index in self._named or _is_text(names)
            if (is_label and self._shares_frames(index, bodies)) or self._is_calmer_apart(bodies):
                return self._table.columns[index].name
        return None

    def _shares_frames(self, label: int, bodies: Ints) -> bool:
        """Whether a time or a frame's number comes again for each of the bodies."""
        keys = (pa.concat_arrays(self._texts[key]) for key in self._keys if key != label)
        return any(
            _splits_frames(bodies, arrays.encoded(key)[0])
            or _starts_again(bodies, read_numbers(key).values)
            for key in keys
        )

    def _is_calmer_apart(self, bodies: Ints) -> bool:
        """Whether the pose jumps where the label changes, and is as it was when it comes back."""
        changes = np.flatnonzero(bodies[1:] != bodies[:-1])
        if len(changes) < _FEWEST_TURNS or not _has_histories(bodies):
            return False
        by_body = np.argsort(bodies, kind="stable")
        # A body comes back where its next row is not the next row of the table.
        leaves = np.flatnonzero((np.diff(bodies[by_body]) == 0) & (np.diff(by_body) > 1))
        poses = reduce(Rotations.followed_by, self._poses)
        mixed = _angles_between(poses, changes + 1, changes)
        apart = _angles_between(poses, by_body[leaves + 1], by_body[leaves])
        if min(len(mixed), len(apart)) < _FEWEST_TURNS:
            return False
        return bool(np.median(mixed) > _CALMER_BY * np.median(apart) + np.radians(1))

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


def _is_text(text: pa.Array) -> bool:
    """Whether each of these distinct values has a letter."""
    cells = (cell.as_py() for cell in text)
    return all(cell is None or any(map(str.isalpha, cell)) for cell in cells)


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


def _angles_between(poses: Rotations, rows: Ints, others: Ints) -> Floats:
    """The angle from each of the `rows` to its partner among `others`, where both are tracked."""
    angles = quaternions.distance(poses.take(rows).quat(), poses.take(others).quat())
    return angles[~np.isnan(angles)]
