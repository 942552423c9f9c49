"""Candidates among columns whose names say nothing, where position and values must tell."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.meaning import fit, names
from euler_cli.meaning.sizes import MATRIX_SIZES
from euler_cli.notes import warning
from euler_cli.phrases import listed
from euler_cli.timing.columns import is_time_or_frame
from euler_cli.tracks.evidence import Evidence, sample_of
from euler_cli.tracks.find.packed import POSE_SIZE, joint_candidates, joint_triples
from euler_cli.tracks.find.triples import triple_candidates
from euler_cli.tracks.track import TRIPLES, Candidate, Labelling, Naming, Track, TrackOptions
from euler_cli.tracks.wording import column_list, column_span

_TUM_SIZE = POSE_SIZE + 1
_MOST_SEARCHED = 100
_ROWS_FOR_A_CLOCK = 3
# ax, gx, mx, px and tx are what sensors write for other things, but some call angles so.
_OTHER_INITIAL = r"(?i)[afgmptw][ _.]?[xyz]"


def positional_candidates(options: TrackOptions, evidence: Evidence) -> list[Candidate]:
    """A rotation among the table's numbers, perhaps after a time, an index or a position.

    Under a header this needs an option that says what to look for, and must fill the row.
    """
    table = evidence.table
    if table.facts.has_header and not (options.kind or options.quat_order):
        return []
    refs = number_columns(evidence)
    if options.kind in TRIPLES:
        found = _triples(refs, options, evidence)
    else:
        found = [*_matrices(refs, evidence), *_quaternions(refs, options, evidence)]
    if not table.facts.has_header:
        return found
    return [
        candidate._replace(naming=min(candidate.naming, Naming.LIKELY))
        for candidate in found
        if len(candidate.refs) == len(refs)
    ]


def number_columns(evidence: Evidence) -> tuple[Ref, ...]:
    """The columns that hold single numbers, and are not named as a time or a frame."""
    return tuple(
        Ref(index)
        for index, column in enumerate(evidence.table.columns)
        if not (column.hidden or is_time_or_frame(column) or evidence.is_text(index))
    )


def vector_parts(evidence: Evidence, in_cells: Sequence[Candidate]) -> Iterator[Candidate]:
    """Three numbers that --from quat makes a quaternion's x, y and z, as Android writes them."""
    table = evidence.table
    triples = [
        each for each in (*triple_candidates(table.labels()), *in_cells) if len(each.refs) == 3
    ]
    named = [each for each in triples if names.is_rotation_vector(each.stem)]
    for candidate in named:
        yield candidate._replace(kind="quat", naming=Naming.LIKELY)
    refs = number_columns(evidence)
    if not named and len(refs) == 3 and not are_measurements(refs, table):
        doubt = warning(
            "Read three numbers as a quaternion's x, y and z, with a w that is never negative. "
            "Give --columns to confirm it."
        )
        yield Candidate("quat", refs, Naming.LIKELY, notes=(doubt,))


def if_scaled(candidate: Candidate, evidence: Evidence) -> Candidate | None:
    """The candidate for --normalize to repair, unless that would make a rotation of anything."""
    if candidate.stem or candidate.is_labelled or len(candidate.refs) == 3:
        return candidate
    values = evidence.numbers(candidate.refs)
    if candidate.kind == "matrix":
        return candidate if fit.are_scaled_rotations(fit.rotation_part(values)) else None
    if fit.has_steady_length(values):
        return candidate
    doubt = warning(
        f"Took {column_list(evidence.table, sorted(candidate.columns))} for a quaternion, "
        "although their length varies from row to row. Give --columns to confirm it."
    )
    return candidate._replace(notes=(doubt,))


def column_titles(candidate: Candidate, track: Track) -> dict[int, str]:
    """The names that a lone track's layout implies for the other columns of a headerless file."""
    titles: dict[Ref, str] = dict(zip(track.translation, ("tx", "ty", "tz"), strict=False))
    if candidate.labelling is Labelling.TUM:
        first = candidate.refs[0].column - 4
        titles = {Ref(first + n): name for n, name in enumerate(("timestamp", "tx", "ty", "tz"))}
    return {ref.column: name for ref, name in titles.items() if ref.size == 1}


def _triples(refs: tuple[Ref, ...], options: TrackOptions, evidence: Evidence) -> list[Candidate]:
    table, kind = evidence.table, options.kind or ""
    if len(refs) in (3, 4) and not are_measurements(refs[-3:], table):
        is_doubtful = all(re.fullmatch(_OTHER_INITIAL, table.columns[r.column].label) for r in refs)
        if not (is_doubtful or evidence.joint_width(refs, "quat")):
            return [Candidate(kind, refs[-3:])]
        doubt = warning(
            f"Took {column_list(table, [ref.column for ref in refs[-3:]])} for angles, "
            "although they look like something else. Give --columns to confirm it."
        )
        return [Candidate(kind, refs[-3:], notes=(doubt,))]
    if kind != "rotvec" or table.facts.has_header or evidence.joint_width(refs, None):
        return []
    if named := joint_triples(refs, table.section or "", options, evidence):
        return named
    # Six numbers are more often a position and one rotation than two rotations.
    if len(refs) < 9:
        return []
    if len(refs) % 3 == 1 and evidence.rises(refs[0]):
        refs = refs[1:]
    doubt = warning(
        f"Read all {len(refs)} unnamed numbers as rotation vectors, three to a joint. "
        "If some are not, give --columns for each that is."
    )
    joints = joint_candidates(refs, "joint", options, evidence)
    return [joint._replace(notes=(doubt,)) for joint in joints]


def are_measurements(refs: Sequence[Ref], table: Table) -> bool:
    """Whether names or units say that these are accelerations, positions or the like."""
    columns = (table.columns[ref.column] for ref in refs)
    return any(names.names_measurement(column.label, column.unit) for column in columns)


def _matrices(refs: tuple[Ref, ...], evidence: Evidence) -> list[Candidate]:
    if len(refs) == 9 and _has_valid_row(refs, evidence):
        return [Candidate("matrix", refs)]
    # After an index, so many numbers are as often something else, and a miss is not worth telling.
    return [
        Candidate("matrix", refs[-size:], Naming.LIKELY if len(refs) == size else Naming.ANONYMOUS)
        for size in MATRIX_SIZES
        if len(refs) - size in (0, 1)
    ]


def _quaternions(
    refs: tuple[Ref, ...], options: TrackOptions, evidence: Evidence
) -> list[Candidate]:
    if len(refs) == 4:
        is_plain = options.quat_order or _has_valid_row(refs, evidence)
        # A time and three steady angles have a steady length too, as a scaled quaternion has.
        if not is_plain and _ticks_evenly(refs[0], evidence):
            return []
        return [Candidate("quat", refs, Naming.PLAIN if is_plain else Naming.LIKELY)]
    if len(refs) < 4:
        return []
    starts_with_clock = evidence.rises(refs[0])
    if joints := _joints(refs, starts_with_clock, options, evidence):
        return joints
    if len(refs) > (_MOST_SEARCHED if options.quat_order else _TUM_SIZE):
        return []
    starts = _unit_starts(refs, evidence)
    # After a time, a position or both, the quaternion usually ends the row.
    last = len(refs) - 4 if len(refs) in (5, POSE_SIZE, _TUM_SIZE) else None
    if last is None or (starts and last not in starts):
        if len(starts) != 1:
            return []
        return [_lone_quaternion(refs[starts[0] : starts[0] + 4], evidence)]
    table = evidence.table
    is_tum_shaped = starts_with_clock and len(refs) == _TUM_SIZE == refs[-1].column + 1
    labelling = Labelling.TUM if is_tum_shaped else None
    candidate = Candidate("quat", refs[-4:], Naming.LIKELY, labelling=labelling)
    rivals = [start for start in starts if start != last and (start or not starts_with_clock)]
    if not rivals:
        return [candidate]
    others = listed((column_span(table, refs[start : start + 4]) for start in rivals), 3)
    doubt = warning(
        f"Took columns {column_span(table, refs[-4:])} for the quaternion, but {others} have "
        "unit length too. Give --columns to say which."
    )
    return [candidate._replace(notes=(doubt,))]


def _lone_quaternion(refs: tuple[Ref, ...], evidence: Evidence) -> Candidate:
    """Four numbers that only their length picks out of a row, with a warning if it fits loosely."""
    candidate, values = (
        Candidate("quat", refs, Naming.ANONYMOUS),
        fit.thinned(evidence.numbers(refs)),
    )
    if not any(fit.fits_by_chance(span, values) for span in fit.valid_spans(values, 4)):
        return candidate
    doubt = warning(
        f"Took columns {column_span(evidence.table, refs)} for the quaternion, though their length "
        "is only roughly 1, as that of gravity may be. Give --columns to confirm it."
    )
    return candidate._replace(notes=(doubt,))


def _joints(
    refs: tuple[Ref, ...], starts_with_clock: bool, options: TrackOptions, evidence: Evidence
) -> list[Candidate]:
    """Several rotations that fill the row, or all of it but a time."""
    # In a row or two, a time and a position may have unit length by chance.
    may_be_tum = len(refs) == _TUM_SIZE and starts_with_clock
    if may_be_tum and evidence.numbers(refs).shape[-1] < _ROWS_FOR_A_CLOCK:
        return []
    for part in (refs, refs[1:]) if starts_with_clock else (refs,):
        if evidence.joint_width(part, options.kind):
            return joint_candidates(part, "joint", options, evidence)
    return []


def _unit_starts(refs: Sequence[Ref], evidence: Evidence) -> list[int]:
    for cells in evidence.samples():
        values = sample_of(cells, refs)
        if found := fit.best_spans(fit.valid_spans(values, 4)):
            return [span.start for span in found]
    # A live pipe may not have shown a tracked row yet.
    evidence.numbers(refs)
    return []


def _ticks_evenly(ref: Ref, evidence: Evidence) -> bool:
    times = evidence.numbers([ref])[0]
    steps = np.diff(times[np.isfinite(times)])
    has_enough = len(steps) + 1 >= _ROWS_FOR_A_CLOCK
    return bool(has_enough and steps.min() > 0 and steps.max() < 2 * steps.min())


def _has_valid_row(refs: Sequence[Ref], evidence: Evidence) -> bool:
    """Whether any row is a rotation, or none can be judged yet."""
    values = evidence.numbers(refs)
    # An index beside three zeros has unit length too, so such rows count only among their like.
    graded = values[:, ~np.isin(np.nan_to_num(values), (-1, 0, 1)).all(axis=0)]
    return not values.any() or fit.count_valid(graded if graded.size else values) > 0
