"""One array, or one group of series, as a table, with its times and positions beside it."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells.column import Path, dotted, positional_names
from euler_cli.cells.facts import Facts, Stated
from euler_cli.formats.arrays import neighbours
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.stored import Stored
from euler_cli.formats.binary_table import BinaryTable, Heading, Piece, arrow_type
from euler_cli.formats.damage import in_our_words
from euler_cli.meaning.shapes import AxisRoles
from euler_cli.timing.columns import may_name_clock

# The width of a row and the start of its quaternion: time, then a quaternion or a whole pose.
_AFTER_A_TIME = ((5, 1), (8, 1), (8, 4))
_ROWS_FOR_A_CLOCK = 64


class ColumnSource(NamedTuple):
    """An array that gives some of a table's columns."""

    array: Stored
    time_axis: int | None
    labels: list[str]


class ArrayTable(BinaryTable):
    """The columns of its sources, after a time: the file's own, or one counted from its rate."""

    def __init__(
        self, archive: Archive, path: Path, sources: list[ColumnSource], rows: int
    ) -> None:
        clock, rate = neighbours.clock(archive, path, rows), neighbours.rate(archive, path)
        if clock:
            sources = [series(clock), *(source for source in sources if source.array is not clock)]
        # Numbered labels only repeat the array's name, which may be T for a transform.
        named = (label for source in sources for label in source.labels if not label.endswith("]"))
        has_time = any(map(may_name_clock, named))
        self._counted_rate = None if clock or has_time else rate
        headings = [Heading("time", pa.float64(), "s")] if self._counted_rate else []
        self._starts: dict[Stored, int] = {}
        for array, _, labels in sources:
            self._starts[array] = len(headings)
            kind, unit = arrow_type(array.dtype), neighbours.unit(archive, array)
            headings += [Heading(label, kind, unit) for label in labels]
        facts = Facts(rate=rate, clock_column=0 if clock or self._counted_rate else None)
        super().__init__(archive.source, archive.format, headings, rows, facts)
        self.archive, self.sources, self.rows = archive, sources, rows
        self.notes += archive.notes

    def columns_of(self, array: Stored, places: NDArray[np.intp]) -> tuple[int, ...]:
        return tuple((self._starts[array] + places).tolist())

    def _pieces(self, rows: int) -> Iterator[Piece]:
        # Each column is a place in the rows of one source.
        widths = [len(source.labels) for source in self.sources]
        if self._counted_rate:
            widths.insert(0, 1)
        origins = [(source, place) for source, width in enumerate(widths) for place in range(width)]
        for start in range(0, self.rows, rows):
            stop = min(start + rows, self.rows)
            with in_our_words(self.source.name, self.archive.kind):
                slices = [array.rows(axis, start, stop) for array, axis, _ in self.sources]
            if self._counted_rate:
                slices.insert(0, np.arange(start, stop)[:, None] / self._counted_rate)
            yield Piece(stop - start, partial(_column, slices, origins))


def _column(slices: list[NDArray[Any]], origins: list[tuple[int, int]], index: int) -> NDArray[Any]:
    source, place = origins[index]
    return slices[source][:, place]


def series(array: Stored) -> ColumnSource:
    return ColumnSource(array, array.shape.index(array.size), [array.leaf])


def group_table(archive: Archive, members: list[Stored]) -> ArrayTable:
    """Series of one length, such as the fields of a structured array. Their names must tell."""
    path, rows = members[0].path, members[0].size
    sources = list(map(series, members))
    if others := neighbours.rest_of_pose(archive, members):
        # Their paths within the pose tell position.x from orientation.x.
        sources = [
            series(array)._replace(labels=[dotted(array.path[len(path) - 2 :])])
            for array in (*others, *members)
        ]
    return ArrayTable(archive, path, sources, rows)


def plain_table(archive: Archive, array: Stored, time_axis: int | None) -> ArrayTable:
    """An array whose rotations are left for its headings to tell, or for --columns."""
    rows = 1 if time_axis is None else array.shape[time_axis]
    labels = _labels(archive, array, array.size // rows)
    beside = map(series, neighbours.series_beside(archive, array.path, rows, (len(labels),)))
    return ArrayTable(archive, array.path, [ColumnSource(array, time_axis, labels), *beside], rows)


def rotation_table(archive: Archive, array: Stored, roles: AxisRoles, has_root: bool) -> ArrayTable:
    form = roles.form
    names = neighbours.track_names(archive, array, len(roles.places))
    sources = [ColumnSource(array, roles.time_axis, _labels(archive, array, roles.width))]
    holder, position_places = array, roles.places[:, form.position]
    if sibling := neighbours.positions(archive, array, roles):
        holder, position_places = sibling[0], sibling[1].places
        sources.append(ColumnSource(holder, sibling[1].time_axis, [""] * position_places.size))
    # The file's own headings are kept.
    if holder is not array or not neighbours.headings(archive, array, roles.width):
        for name, places in zip(names, position_places, strict=True):
            for axis, place in zip("xyz", places, strict=False):
                sources[-1].labels[place] = f"{name}_t{axis}" if name else f"t{axis}"
        if _starts_with_time(array, roles):
            sources[0].labels[0] = "time"
    root = neighbours.root_position(archive, array, roles.rows) if has_root else None
    if root and root is not holder:
        sources.append(ColumnSource(root, 0, [f"{root.leaf}_{axis}" for axis in "xyz"]))
    across = roles.width, len(names)
    sources += map(series, neighbours.series_beside(archive, array.path, roles.rows, across))
    table = ArrayTable(archive, array.path, sources, roles.rows)
    stated = [
        Stated(
            name,
            form.kind,
            table.columns_of(array, places[list(form.rotation)]),
            position=table.columns_of(holder, position),
            is_labelled=form.is_labelled,
        )
        for name, places, position in zip(names, roles.places, position_places, strict=True)
    ]
    table.facts = table.facts._replace(tracks=stated)
    return table


def _labels(archive: Archive, array: Stored, width: int) -> list[str]:
    limits.check_columns(width, archive.source.name)
    if stated := neighbours.headings(archive, array, width):
        return stated
    if not array.leaf:
        return positional_names(width)
    return [f"{array.leaf}[{place}]" for place in range(width)]


def _starts_with_time(array: Stored, roles: AxisRoles) -> bool:
    """Whether rows such as t x y z qx qy qz qw start with a number that rises and is no counter."""
    form = roles.form
    if form.shape != (roles.width,) or (roles.width, min(form.rotation)) not in _AFTER_A_TIME:
        return False
    first = array.rows(roles.time_axis, 0, min(roles.rows, _ROWS_FOR_A_CLOCK))[:, 0]
    with np.errstate(all="ignore"):
        steps = np.diff(first)
        return bool((steps >= 0).all() and steps.any() and (steps != 1).any())
