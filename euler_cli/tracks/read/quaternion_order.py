"""Which of a quaternion's numbers is the scalar: stated, given, usual, or not to be told."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from euler_cli.cells.column import Ref
from euler_cli.errors import EulerError
from euler_cli.meaning import names, vocabulary
from euler_cli.meaning.fit import are_matrix_lines, count_valid, is_trivial
from euler_cli.notes import Note, warning
from euler_cli.rotation.orders import QUAT_ORDERS
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.track import Candidate, Track, TrackOptions
from euler_cli.tracks.wording import column_labels, column_place, column_span

# The scalar as PX4 and Xsens MT Manager name it. Both document that it comes first.
_DOCUMENTED_SCALAR = r"(.*[./])?(\w+_)?q(_\w+)?\[0\]|Quat_q0"
_MVN_SEGMENT = r"(Pelvis|L5|T8|(Left|Right) (Upper|Lower) (Arm|Leg)) q0"
# Times since 1970 are larger than this in any unit finer than seconds.
_MOST_SECONDS = 1e11
_LONGEST_STEP_S = 1000


def resolve_quaternion(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    table, given = evidence.table, options.quat_order
    if len(candidate.refs) == 3:
        refs = names.in_axis_order(candidate.refs, column_labels(table, candidate.refs))
        return Track("", "quat", refs, "quaternion xyz, with w worked out")
    if doubt := _matrix_lines(candidate, evidence):
        return Track("", "quat", candidate.refs, "lines of a matrix", doubt=doubt)
    is_as_listed = list(candidate.refs) == sorted(candidate.refs)
    stated = table.facts.quat_orders.get(candidate.refs[0].column, "") if is_as_listed else ""
    spelled = "" if table.facts.has_header else stated
    if stated and not spelled:
        candidate = candidate._replace(labels=stated)
    is_lettered = sorted(candidate.labels) == sorted("wxyz") and not spelled
    is_bare = len(table.columns) == 4 and not table.facts.has_header
    order, note = candidate.labels if is_lettered else given, None
    if spelled:
        order, note = given or spelled, _of_spelled_order(spelled, given)
    if order is None:
        order, note = _usual_order(candidate, evidence)
    elif options.kind is None and is_bare and _may_be_matrix(candidate, evidence):
        note = warning(
            "These lines were read as quaternions because of --quat-order, but together they also "
            "make a matrix. Give --from quat to confirm it; for the matrix, leave out --quat-order."
        )
    if order is None:
        read_as, doubt = "quaternion, order unknown", _unknown_order(candidate, evidence)
        return Track("", "quat", candidate.refs, read_as, doubt=doubt, lacks="quat_order")
    refs = tuple(candidate.refs[order.index(letter)] for letter in "wxyz")
    in_file = "".join(letter for _, letter in sorted(zip(refs, "wxyz", strict=True)))
    # Under --columns, the option may describe the user's list as well as the file.
    agrees = given == in_file or (given == order and (candidate.is_chosen or not is_lettered))
    how = in_file if in_file in QUAT_ORDERS else "by its names" if candidate.labels else order
    return Track(
        "",
        "quat",
        refs,
        f"quaternion {how}",
        notes=tuple(filter(None, (note, _of_omitted_zeros(refs, evidence)))),
        follows=frozenset(["quat_order"] if agrees else []),
    )


def _of_omitted_zeros(refs: Sequence[Ref], evidence: Evidence) -> Note | None:
    """Protocol Buffers leave out a member that is 0, so that a whole pose looks like a gap."""
    if not evidence.table.facts.has_keyed_rows:
        return None
    for cells in islice(evidence.samples(), 1):
        values = np.array([cells.values(ref) for ref in refs])
        partial = values[:, np.isnan(values).any(axis=0)]
        if count_valid(np.nan_to_num(partial)):
            return warning(
                "Some quaternions lack a component, and were left as gaps although the others "
                "have unit length. If the writer leaves out zeros, as Protocol Buffers do, export "
                "the file again with them."
            )
    return None


def _may_be_matrix(candidate: Candidate, evidence: Evidence) -> bool:
    """With a small translation, each line of a pose matrix has unit length too."""
    is_named = candidate.labels or names.words(candidate.stem) & (vocabulary.QUATERNION | {"q"})
    if is_named or candidate.is_chosen or candidate.refs[0].size > 1:
        return False
    return are_matrix_lines(evidence.numbers(candidate.refs))


def _matrix_lines(candidate: Candidate, evidence: Evidence) -> EulerError | None:
    """The refusal of a matrix's lines. Those of the identity are half turns too, and may pass."""
    if not _may_be_matrix(candidate, evidence) or is_trivial(evidence.numbers(candidate.refs)):
        return None
    table = evidence.table
    return EulerError(
        f"{table.source.name}: these rows are the lines of a matrix, and no quaternions.",
        "Put each matrix in one row or one record, or leave nothing in the file but its numbers. "
        f"To read quaternions all the same, give --columns {column_span(table, candidate.refs)}.",
    )


def _of_spelled_order(spelled: str, given: str | None) -> Note | None:
    said = f"The text above the table lists the quaternion as {', '.join(spelled)}"
    if given is None:
        return Note(f"{said}.")
    if given == spelled:
        return None
    return warning(
        f"{said}, but it was read as {given}. Leave out --quat-order to follow the file."
    )


def _usual_order(candidate: Candidate, evidence: Evidence) -> tuple[str | None, Note | None]:
    """The order that files of this shape have, with a warning unless it is documented."""
    table = evidence.table
    if candidate.labels == "q0":
        is_documented = re.fullmatch(
            _DOCUMENTED_SCALAR, table.columns[candidate.refs[0].column].label
        )
        if is_documented or any(re.fullmatch(_MVN_SEGMENT, label) for label in table.labels()):
            return "wxyz", Note("q0..q3 read as scalar-first (wxyz); --quat-order xyzw overrides.")
        return "wxyz", warning(
            "q0..q3 were read as scalar-first, as is usual. "
            "Give --quat-order wxyz to confirm it, or --quat-order xyzw if the scalar is last."
        )
    if candidate.labels != "tum":
        return None, None
    # TUM has spaces and seconds. Other programs write the same shape with the scalar first.
    has_spaces, has_seconds = table.facts.delimiter.isspace(), _counts_seconds(evidence)
    taken = "With no header, the 8 numbers were taken for TUM: t tx ty tz qx qy qz qw."
    if has_spaces and has_seconds:
        return "xyzw", Note(taken)
    if not (has_spaces or has_seconds):
        return None, None
    return "xyzw", warning(
        f"{taken} A TUM file has {'its time in seconds' if has_spaces else 'spaces between them'}, "
        "so give --quat-order xyzw to confirm it, or --quat-order wxyz if the scalar is first."
    )


def _counts_seconds(evidence: Evidence) -> bool:
    times = evidence.numbers([Ref(0)])[0]
    times = times[np.isfinite(times)]
    steps = np.diff(times)
    is_slow = len(steps) and np.count_nonzero(steps >= _LONGEST_STEP_S) > len(steps) / 2
    return bool(np.abs(times).max() < _MOST_SECONDS and not is_slow)


def _unknown_order(candidate: Candidate, evidence: Evidence) -> EulerError:
    table = evidence.table
    finding = (
        f"{column_place(table, candidate.columns)}: "
        "nothing says which of the four numbers is the scalar."
    )
    is_unnamed = not (table.facts.has_header or candidate.is_chosen or candidate.stem)
    if is_unnamed and len(table.columns) > 4 and count_valid(evidence.numbers(candidate.refs)):
        finding += f" Columns {column_span(table, candidate.refs)} have unit length."
    return EulerError(
        finding,
        "Use --quat-order wxyz (scalar first) or --quat-order xyzw (scalar last); "
        "`euler inspect` shows both.",
    )
