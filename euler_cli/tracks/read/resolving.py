"""Settle how a candidate is to be read: by its names, by the options, or not at all."""

import numpy as np

from euler_cli.cells.column import Ref, packed_refs
from euler_cli.cells.facts import Stated
from euler_cli.errors import EulerError
from euler_cli.meaning import names, vocabulary
from euler_cli.meaning.guess import Basis, Guess, given
from euler_cli.meaning.sizes import SIZES
from euler_cli.rotation.algebra.validation import MAX_DRIFT
from euler_cli.rotation.orders import parse_order
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.read.angles import resolve_angles, resolve_axis_angle, resolve_vector
from euler_cli.tracks.read.quaternion_order import resolve_quaternion
from euler_cli.tracks.track import Candidate, Labelling, Track, TrackOptions
from euler_cli.tracks.wording import column_place


def resolve(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    """A track without a name yet. What cannot be settled becomes its `doubt`."""
    resolver = {
        "quat": resolve_quaternion,
        "matrix": _resolve_matrix,
        "rotvec": resolve_vector,
        "euler": resolve_angles,
        "axis-angle": resolve_axis_angle,
    }[candidate.kind]
    track = resolver(candidate, options, evidence)
    is_named = candidate.is_labelled or bool(
        names.words(candidate.stem) & (vocabulary.ANY_ROTATION | {"q"})
    )
    return track._replace(notes=(*candidate.notes, *track.notes), is_named=is_named)


def resolve_stated(stated: Stated, options: TrackOptions, evidence: Evidence) -> Track:
    """The track that a file's header declares."""
    source = evidence.table.source.name
    refs = tuple(map(Ref, stated.columns))
    if len(refs) == 1:
        size, sizes = evidence.size_of(refs[0].column), SIZES[stated.kind]
        refs = packed_refs(refs[0].column, size if size and size in sizes else sizes[0])
    doubt = None
    letters, labelling = "", None
    if stated.kind == "matrix":
        labelling = Labelling.STATED if stated.is_labelled else Labelling.UNKNOWN
    elif stated.is_labelled:
        letters = "wxyz" if stated.kind == "quat" else "xyz"
    if stated.order:
        order = parse_order(stated.order, f"{source}: the order")
        if options.from_order not in (None, order, order if order.repeats else order.twin):
            doubt = EulerError(
                f"{source} states that its angles are {order}, "
                f"but --from-order says {options.from_order}.",
                "Leave out --from-order, or overrule the file by adding --columns.",
            )
        options, letters = options._replace(from_order=order), order.axes
    candidate = Candidate(
        stated.kind, refs, letters=letters, labelling=labelling, unit=stated.units
    )
    track = resolve(candidate, options, evidence)
    return track._replace(
        name=stated.name,
        translation=track.translation or tuple(map(Ref, stated.position)),
        signs=stated.signs,
        is_named=True,
        doubt=doubt or track.doubt,
    )


def _resolve_matrix(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    refs = candidate.refs
    rows, columns = (4, 4) if len(refs) == 16 else (3, len(refs) // 3)
    is_labelled = candidate.labelling in (Labelling.GRID, Labelling.STATED)
    guess = given(options.matrix_layout, "--matrix-layout")
    if guess is None and rows == 4:
        guess = _shown_layout(refs, evidence)
    is_transposed = guess is not None and guess.value == "column-major"
    if is_labelled and options.matrix_layout:
        # Labels say where each entry belongs. Only those listed by rows can be a row-vector matrix.
        is_listed_by_rows = candidate.labelling is Labelling.GRID and list(refs) == sorted(refs)
        is_transposed &= rows == columns and is_listed_by_rows
    grid = [
        refs[row::rows] if is_transposed else refs[row * columns : (row + 1) * columns]
        for row in range(rows)
    ]
    how = " column-major" if is_transposed else "" if is_labelled else " row-major"
    is_untold = not (guess or is_labelled)
    # Entries that are labelled and listed by columns agree with column-major as they are.
    agrees = is_transposed or options.matrix_layout != "column-major" or list(refs) != sorted(refs)
    track = Track(
        "",
        "matrix",
        tuple(ref for row in grid[:3] for ref in row[:3]),
        f"matrix {rows}x{columns}{how}",
        translation=tuple(ref for row in grid[:3] for ref in row[3:]),
        border=tuple(grid[3]) if rows == 4 else (),
        is_layout_assumed=is_untold and rows == 4,
        notes=guess.notes() if guess else (),
        follows=frozenset(["matrix_layout"] if agrees else []),
    )
    if not (is_untold and candidate.labelling is Labelling.UNKNOWN):
        return track
    doubt = EulerError(
        f"{column_place(evidence.table, candidate.columns)}: nothing says whether the matrix "
        "is listed by rows or by columns.",
        "Use --matrix-layout row-major or --matrix-layout column-major; "
        "each gives the inverse of the other.",
    )
    read_as = f"matrix {rows}x{columns}, layout unknown"
    return track._replace(
        read_as=read_as, is_layout_assumed=False, doubt=doubt, lacks="matrix_layout"
    )


def _shown_layout(refs: tuple[Ref, ...], evidence: Evidence) -> Guess[str] | None:
    """The layout of a 4x4, by where its translation stands; None if it has shown none."""
    # A translation too small to be a fault in the wrong place is the weaker sign.
    for least in (MAX_DRIFT, 0):
        for cells in evidence.samples():
            in_last_row, in_last_column = (
                sum(np.count_nonzero(np.abs(cells.values(ref)) > least) for ref in edge)
                for edge in (refs[12:15], refs[3:12:4])
            )
            if in_last_row > in_last_column and (least or not in_last_column):
                account = "The 4x4 has its translation last, so it was read as column-major"
                return Guess("column-major", Basis.INFERRED, "--matrix-layout", account)
            if in_last_column > in_last_row or (in_last_column and not least):
                return Guess("row-major", Basis.INFERRED, "--matrix-layout")
    return None
