"""Which of a quaternion's numbers is the scalar: stated, given, usual, or not to be told."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.meaning import names, vocabulary
from euler_cli.meaning.fit import are_matrix_lines, count_valid, is_trivial
from euler_cli.meaning.guess import Basis, Guess, best_founded, given
from euler_cli.notes import Note, warning
from euler_cli.rotation.orders import QUAT_ORDERS
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.track import Candidate, Labelling, Track, TrackOptions
from euler_cli.tracks.wording import column_labels, column_place, column_span

# The scalar as PX4 and Xsens MT Manager name it. Both document that it comes first.
_DOCUMENTED_SCALAR = r"(.*[./])?(\w+_)?q(_\w+)?\[0\]|Quat_q0"
_MVN_SEGMENT = r"(Pelvis|L5|T8|(Left|Right) (Upper|Lower) (Arm|Leg)) q0"
# Times since 1970 are larger than this in any unit finer than seconds.
_MOST_SECONDS = 1e11
_LONGEST_STEP_S = 1000
_OPTION = "--quat-order"
_ALSO_A_MATRIX = warning(
    "These lines were read as quaternions because of --quat-order, but together they also "
    "make a matrix. Give --from quat to confirm it; for the matrix, leave out --quat-order."
)


def resolve_quaternion(candidate: Candidate, options: TrackOptions, evidence: Evidence) -> Track:
    """The track with its numbers as wxyz, or with a doubt if nothing says which is the scalar."""
    table = evidence.table
    if len(candidate.refs) == 3:
        refs = names.in_axis_order(candidate.refs, column_labels(table, candidate.refs))
        return Track("", "quat", refs, "quaternion xyz, with w worked out")
    if doubt := _matrix_lines(candidate, evidence):
        return Track("", "quat", candidate.refs, "lines of a matrix", doubt=doubt)
    stated = _stated_order(candidate, table)
    # Letters in a header or in the cells name each number, so they leave the option nothing to say.
    letters = candidate.letters or (stated.value if stated and table.facts.has_header else "")
    if letters:
        guess: Guess[str] | None = Guess(letters, Basis.STATED, _OPTION)
    else:
        guess = best_founded(given(options.quat_order, _OPTION), stated)
        guess = guess or _usual_order(candidate, evidence)
    if guess is None:
        read_as, doubt = "quaternion, order unknown", _unknown_order(candidate, evidence)
        return Track("", "quat", candidate.refs, read_as, doubt=doubt, lacks="quat_order")
    order, notes = guess.value, list(guess.notes())
    is_bare = len(table.columns) == 4 and not table.facts.has_header
    if (
        options.kind is None
        and is_bare
        and not guess.is_assumed
        and _may_be_matrix(candidate, evidence)
    ):
        notes.append(_ALSO_A_MATRIX)
    refs = tuple(candidate.refs[order.index(letter)] for letter in "wxyz")
    in_file = "".join(letter for _, letter in sorted(zip(refs, "wxyz", strict=True)))
    # Under --columns, the option may describe the user's list as well as the file.
    describes_list = options.quat_order == order and (candidate.is_chosen or not letters)
    agrees = options.quat_order == in_file or describes_list
    how = in_file if in_file in QUAT_ORDERS else "by its names" if candidate.is_labelled else order
    return Track(
        "",
        "quat",
        refs,
        f"quaternion {how}",
        notes=(*notes, *filter(None, [_of_omitted_zeros(refs, evidence)])),
        is_lettered=bool(letters),
        follows=frozenset(["quat_order"] if agrees else []),
    )


def _stated_order(candidate: Candidate, table: Table) -> Guess[str] | None:
    """The order that the file gives for these columns, unless the user has rearranged them."""
    order = table.facts.quat_orders.get(candidate.refs[0].column)
    if order is None or list(candidate.refs) != sorted(candidate.refs):
        return None
    account = f"The text above the table lists the quaternion as {', '.join(order)}"
    return Guess(order, Basis.STATED, _OPTION, account)


def _usual_order(candidate: Candidate, evidence: Evidence) -> Guess[str] | None:
    """The order that files of this shape have, with a doubt unless it is documented."""
    table = evidence.table
    if candidate.labelling is Labelling.FROM_ZERO:
        first = table.columns[candidate.refs[0].column].label
        is_mvn = any(re.fullmatch(_MVN_SEGMENT, label) for label in table.labels())
        if is_mvn or re.fullmatch(_DOCUMENTED_SCALAR, first):
            account = "q0..q3 read as scalar-first (wxyz); --quat-order xyzw overrides"
            return Guess("wxyz", Basis.USUAL, _OPTION, account)
        doubt = "Give --quat-order wxyz to confirm it, or --quat-order xyzw if the scalar is last."
        return Guess(
            "wxyz", Basis.USUAL, _OPTION, "q0..q3 were read as scalar-first, as is usual", doubt
        )
    if candidate.labelling is not Labelling.TUM:
        return None
    # TUM has spaces and seconds. Other programs write the same shape with the scalar first.
    has_spaces, has_seconds = table.facts.delimiter.isspace(), _counts_seconds(evidence)
    if not (has_spaces or has_seconds):
        return None
    account = "With no header, the 8 numbers were taken for TUM: t tx ty tz qx qy qz qw"
    doubt = (
        f"A TUM file has {'its time in seconds' if has_spaces else 'spaces between them'}, "
        "so give --quat-order xyzw to confirm it, or --quat-order wxyz if the scalar is first."
    )
    return Guess("xyzw", Basis.USUAL, _OPTION, account, "" if has_spaces and has_seconds else doubt)


def _of_omitted_zeros(refs: Sequence[Ref], evidence: Evidence) -> Note | None:
    """Warn if gaps are poses whose zeros were left out, as Protocol Buffers do."""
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
    is_named = candidate.is_labelled or names.words(candidate.stem) & (
        vocabulary.QUATERNION | {"q"}
    )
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
