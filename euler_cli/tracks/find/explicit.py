"""Tracks given with --columns."""

import re

from euler_cli.cells.column import Ref, dotted, packed_refs
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, UsageError
from euler_cli.meaning.names import quat_order_in
from euler_cli.meaning.sizes import SIZES
from euler_cli.phrases import counted, listed
from euler_cli.rotation.orders import QUAT_ORDERS
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find.by_name import rotation_candidates
from euler_cli.tracks.find.packed import joint_candidates
from euler_cli.tracks.find.triples import triple_candidates
from euler_cli.tracks.track import KIND_NAMES, TRIPLES, Candidate, Labelling, TrackOptions

_RANGE = r"([0-9]{1,9})(?:-([0-9]{1,9}))?"
_ELEMENTS = r"(.+)\[([0-9]{1,9})(?:-([0-9]{1,9}))?\]"


def explicit_candidates(
    spec: str, options: TrackOptions, evidence: Evidence
) -> list[tuple[str, Candidate]]:
    """The candidates that one --columns describes, each with the name given, if any.

    There is more than one only where a list holds many joints.
    """
    table = evidence.table
    known = {column.name for column in table.columns}
    name, equals, rest = spec.partition("=")
    if not equals or spec.split(",")[0] in known or spec in known:
        name, rest = "", spec
    refs = column_refs(rest, evidence, "--columns", SIZES[options.kind or "quat"][0])
    name = name.strip()
    if refs[0].size > 1 and not _kinds(len(refs), options):
        label = table.columns[refs[0].column].label
        if joints := joint_candidates(refs, label, options, evidence):
            return [(name and f"{name}_{n}", joint) for n, joint in enumerate(joints)]
    candidate = Candidate(_kind(spec, len(refs), options), tuple(refs), is_chosen=True)
    parts, by_name = _parts(rest, table)
    by_position = not by_name and all(re.fullmatch(_RANGE, part) for part in parts)
    return [(name, _with_labels(candidate, table, options, by_position))]


def column_refs(spec: str, evidence: Evidence, option: str, usual_size: int = 3) -> list[Ref]:
    """The numbers that `option` names as A,B,C, as 2-4, as pose[0-2] or as one column of lists.

    A column of lists that are all empty is taken to have `usual_size` numbers in each.
    """
    parts, by_name = _parts(spec, evidence.table)
    refs = [ref for part in parts for ref in _refs(part, by_name, evidence, option)]
    if len(set(refs)) < len(refs):
        raise UsageError(f"{option} {spec} names a column twice.", "Name each once.")
    if len(refs) == 1 and refs[0].size == 1:
        return list(packed_refs(refs[0].column, evidence.size_of(refs[0].column) or usual_size))
    return refs


def _parts(spec: str, table: Table) -> tuple[list[str], bool]:
    """The parts of a list of columns, and whether all are names.

    Under a header of numbers, 1,2,3,4 is either all names or all positions.
    """
    known = {column.name for column in table.columns}
    parts = [spec] if spec in known else [part.strip() for part in spec.split(",")]
    return parts, all(part in known for part in parts)


def _refs(part: str, by_name: bool, evidence: Evidence, option: str) -> list[Ref]:
    table = evidence.table
    visible = [index for index, column in enumerate(table.columns) if not column.hidden]
    if (span := re.fullmatch(_RANGE, part)) and not by_name:
        first, last = int(span[1]), int(span[2] or span[1])
        if 1 <= first <= last <= len(visible):
            return [Ref(index) for index in visible[first - 1 : last]]
    for fold in (str, str.casefold):
        named = [index for index in visible if fold(table.columns[index].name) == fold(part)]
        inside = [n for n in visible if fold(dotted(table.columns[n].path[:-1])) == fold(part)]
        if part and (named or inside):
            return [Ref(index) for index in named[:1] or inside]
    if elements := re.fullmatch(_ELEMENTS, part):
        column = _refs(elements[1], True, evidence, option)[0].column
        first, last = int(elements[2]), int(elements[3] or elements[2])
        if first <= last < (size := evidence.size_of(column) or 0):
            return list(packed_refs(column, size)[first : last + 1])
    raise EulerError(
        f"{table.source.name} has no column {part!r}.",
        f"Give {option} names, or positions from 1 to {len(visible)}, "
        f"of: {listed((table.columns[index].name for index in visible), 30)}.",
    )


def _kinds(count: int, options: TrackOptions) -> list[str]:
    """The kinds of rotation that so many numbers may be."""
    if options.kind == "quat" and count == 3:
        return ["quat"]
    # Four numbers are an axis and an angle only if --from says so.
    kinds = [options.kind] if options.kind else ["quat", "matrix", *TRIPLES]
    return [kind for kind in kinds if count in SIZES[kind]]


def _kind(spec: str, count: int, options: TrackOptions) -> str:
    kinds = _kinds(count, options)
    if len(kinds) == 1:
        return kinds[0]
    finding = f"--columns {spec} gives {counted(count, 'number')}"
    if kinds:
        raise UsageError(
            f"{finding}, which may be Euler angles or a rotation vector.",
            "Add --from euler with --from-order, or --from rotvec with --from-units; "
            "or --from quat for a quaternion's x, y and z, as Android writes.",
        )
    raise UsageError(
        f"{finding}, which is no {KIND_NAMES[options.kind] if options.kind else 'rotation'}.",
        "Give 4 for a quaternion; 9, 12 or 16 for a matrix; 3 for angles or a rotation vector. "
        "pose[3-6] takes part of a list, counting from 0.",
    )


def _with_labels(
    candidate: Candidate, table: Table, options: TrackOptions, by_position: bool
) -> Candidate:
    """Add what the names say, as their letters and indices settle the order here too."""
    refs = candidate.refs
    labels = tuple(table.columns[ref.column].label for ref in refs)
    if candidate.kind == "axis-angle":
        return candidate._replace(stem=labels[0] if refs[0].size > 1 else "")
    if refs[0].size > 1:
        order = quat_order_in(labels[0]) if len(refs) == 4 else ""
        return candidate._replace(stem=labels[0], letters=order)
    named = triple_candidates(labels) if len(refs) == 3 else rotation_candidates(labels)
    match = next((other for other in named if len(other.refs) == len(refs)), None)
    if match is None:
        return candidate
    candidate = candidate._replace(stem=match.stem)
    # The match was made among these columns alone, so its refs are places in the user's list.
    places = [ref.column for ref in match.refs]
    if match.letters in QUAT_ORDERS:
        letters = sorted(zip(places, match.letters, strict=True))
        return candidate._replace(letters="".join(letter for _, letter in letters))
    if len(refs) == 3:
        # Producers disagree on which axis is roll, and some call any three angles X, Y, Z.
        repeats = options.from_order is not None and options.from_order.repeats
        is_trusted = match.labelling is not Labelling.ATTITUDE and not (by_position and repeats)
    else:
        is_overruled = match.labelling is Labelling.FROM_ZERO and options.quat_order
        is_trusted = match.is_labelled and not is_overruled
    if not is_trusted:
        return candidate
    in_order = tuple(refs[place] for place in places)
    return candidate._replace(refs=in_order, letters=match.letters, labelling=match.labelling)
