"""Look through all the numbers of some rows for rotations, so that advice can name them."""

import shlex
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref, packed_refs
from euler_cli.cells.table import Table
from euler_cli.meaning import fit, names, vocabulary
from euler_cli.meaning.fit import Span
from euler_cli.meaning.shapes import MATRIX_SIZES
from euler_cli.phrases import listed
from euler_cli.rotation.types import Floats
from euler_cli.tracks.evidence import sample_of, size_in
from euler_cli.tracks.wording import column_span

_MOST_NUMBERS = 2000
_MOST_NAMED = 4


class Find(NamedTuple):
    refs: Sequence[Ref]
    is_trivial: bool
    """It holds only zeros and ones, as flags and covariances often do."""


def column_advice(cells: Cells, table: Table) -> str:
    """Name the columns that really hold rotations and the options for them; empty if none do."""
    found = [each for series in _series(cells, table) for each in _finds(series, cells)]
    found = [each for each in found if not each.is_trivial] or found
    quaternions = [each.refs for each in found if len(each.refs) == 4]
    matrices = [each.refs for each in found if len(each.refs) > 4]
    sentences = []
    if quaternions:
        where, options = _where(quaternions, table)
        sentences.append(
            f"Unit length, as a quaternion has, is found in {where}. Use {options} "
            "--quat-order wxyz (scalar first), or the same with xyzw (scalar last)."
        )
    if matrices:
        where, options = _where(matrices, table)
        sentences.append(
            f"A rotation matrix is found in {where}. Use {options}, "
            "and --matrix-layout column-major if it is listed by columns."
        )
    if found and found[0].is_trivial:
        sentences.append("They hold only zeros and ones, so check that they are not flags.")
    return "\n".join(sentences)


def _where(found: Sequence[Sequence[Ref]], table: Table) -> tuple[str, str]:
    """The places in words, and a --columns for each that overlaps none before it."""
    spans = [column_span(table, refs) for refs in found]
    options, used = [], set[Ref]()
    for refs, span in zip(found, spans, strict=True):
        if used.isdisjoint(refs):
            used.update(refs)
            bare = span.replace("[", "").replace("]", "")
            options.append(f"--columns {span if shlex.quote(bare) == bare else shlex.quote(span)}")
    noun = "columns " if found[0][0].size == 1 else ""
    return noun + listed(spans, _MOST_NAMED), " ".join(options[:_MOST_NAMED])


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
