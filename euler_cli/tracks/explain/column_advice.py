"""Look through all the numbers of some rows for rotations, so that advice can name them."""

import shlex
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.column import Ref, packed_refs
from euler_cli.cells.table import Table
from euler_cli.meaning import names, vocabulary
from euler_cli.phrases import listed
from euler_cli.rotation.algebra.quaternions import length
from euler_cli.rotation.types import Floats
from euler_cli.tracks import runs
from euler_cli.tracks.evidence import size_in
from euler_cli.tracks.runs import Run
from euler_cli.tracks.track import MATRIX_SIZES
from euler_cli.tracks.wording import column_span

_MOST_NUMBERS = 2000
_MOST_NAMED = 4
_FEW_ROWS = 10
_MOST_ERROR_IN_FEW_ROWS = 0.01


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
    values = np.array([runs.thinned(cells.values(ref)) for ref in series])
    # The rows of a matrix have unit length, and a 4x4 holds a 3x4, so the larger goes first.
    found: list[Run] = []
    for size in (16, 12, 9, 4):
        fitting = runs.best_runs(runs.valid_runs(values, size))
        larger = [run for run in found if not _is_trivial(run, values)]
        found += [
            run
            for run in fitting
            if not any(map(run.overlaps, larger)) and not _fits_by_chance(run, values)
        ]
    for run in found:
        is_trivial = _is_trivial(run, values)
        # Most matrices that are no rotation still have a row such as 0, 0, 0, 1.
        if not (is_trivial and run.size == 4 and len(series) in MATRIX_SIZES):
            yield Find(series[run.start : run.start + run.size], is_trivial)


def _is_trivial(run: Run, values: Floats) -> bool:
    return runs.is_trivial(values[run.start : run.start + run.size])


def _fits_by_chance(run: Run, values: Floats) -> bool:
    """Whether four numbers fit loosely in a few rows, or are a direction and a small number."""
    if run.size != 4:
        return False
    if values.shape[-1] < _FEW_ROWS:
        return run.error > _MOST_ERROR_IN_FEW_ROWS
    with np.errstate(all="ignore"):
        errors = [np.abs(length(values[n : n + 3]) - 1) for n in (run.start, run.start + 1)]
    return any(Run(0, 3, float(np.nanmean(error))).beats(run) for error in errors)
