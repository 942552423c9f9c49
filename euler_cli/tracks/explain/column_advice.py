"""Look through all the numbers of some rows for rotations, so that advice can name them."""

import shlex
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref, packed_refs
from euler_cli.cells.table import Table
from euler_cli.meaning import fit, names, vocabulary
from euler_cli.meaning.fit import Span
from euler_cli.meaning.sizes import MATRIX_SIZES
from euler_cli.phrases import counted
from euler_cli.rotation.types import Floats
from euler_cli.tracks.evidence import sample_of, size_in
from euler_cli.tracks.wording import column_span

_MOST_NUMBERS = 2000


class Find(NamedTuple):
    refs: Sequence[Ref]
    is_trivial: bool
    """It holds only zeros and ones, as flags and covariances often do."""


class Offer(NamedTuple):
    """A remedy in words, and its options as fields of `TrackOptions`."""

    words: str
    options: dict[str, Any]


def column_offers(cells: Cells, table: Table) -> Iterator[Offer]:
    """Offer --columns for all the quaternions in these rows, and then for all the matrices."""
    found = [each for series in _series(cells, table) for each in _finds(series, cells)]
    found = [each for each in found if not each.is_trivial] or found
    may_be_flags = " They hold only zeros and ones, so they may be flags." * any(
        each.is_trivial for each in found
    )
    if spans := _apart([each.refs for each in found if len(each.refs) == 4], table):
        yield Offer(
            f"{counted(len(spans), 'set')} of four numbers {'has' if len(spans) == 1 else 'have'} "
            f"unit length, as a quaternion has. Use {_options(spans)} --quat-order wxyz (scalar "
            f"first), or the same with xyzw (scalar last).{may_be_flags}",
            {"columns": spans, "quat_order": "wxyz", "kind": None, "from_order": None},
        )
    if spans := _apart([each.refs for each in found if len(each.refs) > 4], table):
        yield Offer(
            f"A rotation matrix is among them. Use {_options(spans)}, and --matrix-layout "
            f"column-major if it is listed by columns.{may_be_flags}",
            {"columns": spans, "kind": None, "from_order": None},
        )


def _apart(found: Sequence[Sequence[Ref]], table: Table) -> tuple[str, ...]:
    """Each of these that overlaps none before it, as --columns takes it."""
    spans, used = [], set[Ref]()
    for refs in found:
        if used.isdisjoint(refs):
            used.update(refs)
            spans.append(column_span(table, refs))
    return tuple(spans)


def _options(spans: Sequence[str]) -> str:
    return " ".join(f"--columns {shlex.quote(span)}" for span in spans)


def _series(cells: Cells, table: Table) -> Iterator[Sequence[Ref]]:
    """Each list, and each stretch of columns that hold one number."""
    sizes = {
        index: size_in(cells, index) if _is_worth_a_look(index, cells, table) else 0
        for index, column in enumerate(table.columns[:_MOST_NUMBERS])
        if not column.hidden
    }
    for is_flat, columns in groupby(sizes, key=lambda index: sizes[index] == 1):
        if is_flat:
            yield [Ref(index) for index in columns]
            continue
        for index in columns:
            if 4 <= (size := sizes[index] or 0) <= _MOST_NUMBERS:
                yield packed_refs(index, size)


def _is_worth_a_look(column: int, cells: Cells, table: Table) -> bool:
    is_parsed = column in cells.arrays or column in cells.floats
    said = names.words(table.columns[column].label)
    return is_parsed and not said & (vocabulary.OTHER_MATRIX - {"k"})


def _finds(series: Sequence[Ref], cells: Cells) -> Iterator[Find]:
    values = sample_of(cells, series)
    # The rows of a matrix have unit length, and a 4x4 holds a 3x4, so the larger goes first.
    found: list[Span] = []
    for size in (16, 12, 9, 4):
        fitting = fit.best_spans(fit.valid_spans(values, size))
        larger = [span for span in found if not _is_trivial(span, values)]
        found += [
            span
            for span in fitting
            if not any(map(span.overlaps, larger)) and not fit.fits_by_chance(span, values)
        ]
    for span in found:
        is_trivial = _is_trivial(span, values)
        # Most matrices that are no rotation still have a row such as 0, 0, 0, 1.
        if not (is_trivial and span.size == 4 and len(series) in MATRIX_SIZES):
            yield Find(series[span.start : span.start + span.size], is_trivial)


def _is_trivial(span: Span, values: Floats) -> bool:
    return fit.is_trivial(values[span.start : span.start + span.size])
