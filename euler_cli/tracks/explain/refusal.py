"""The error for a table in which no track was found, with the hints that may fit its values."""

import shlex
from collections.abc import Iterator
from itertools import islice

from euler_cli.cells.column import Ref
from euler_cli.errors import EulerError, Hint, NoTrackError, offering
from euler_cli.meaning import fit, vocabulary
from euler_cli.meaning.names import words
from euler_cli.phrases import listed, printable
from euler_cli.rotation.orders import Order
from euler_cli.tracks.explain.column_advice import Offer, column_offers
from euler_cli.tracks.explain.faults import fault_error
from euler_cli.tracks.find.by_name import incomplete_quaternions, rotation_candidates
from euler_cli.tracks.find.packed import is_hinted
from euler_cli.tracks.find.search import Search
from euler_cli.tracks.find.triples import listed_triples
from euler_cli.tracks.find.unnamed import are_measurements, number_columns
from euler_cli.tracks.track import KIND_NAMES, TRIPLES, Naming
from euler_cli.tracks.wording import column_list, column_span

_AS_ANGLES = {"kind": "euler", "from_order": Order("xyz", intrinsic=False)}
_AS_VECTORS = {"kind": "rotvec", "from_order": None, "from_units": "rad"}
_NAME_THEM = "If it holds angles, name the three with --columns and give --from-order."


def nothing_found(search: Search) -> EulerError:
    """Say what the columns are, or why the likeliest ones are no rotations."""
    table, options = search.table, search.options
    if not table.columns and table.facts.has_keyed_rows:
        return NoTrackError(f"{table.source.name} is empty: it has no records.", "Export it again.")
    names = [column.name for column in table.columns if not column.hidden]
    sought = KIND_NAMES[options.kind] if options.kind else "rotations"
    among = f"the columns {listed(names, 40, width=120) or '(none)'}"
    finding = f"{table.source.name}: no {sought} found among {among}."
    offers = list(_offers(search))
    if not search.rejected:
        hints = (Hint(offer.options, NoTrackError(finding, offer.words)) for offer in offers)
        return offering(hints, NoTrackError(finding, _what_they_are(search)))
    candidate, track, cells, row = search.rejected[0]
    miss = fault_error(cells, table, track, row, options.normalize, is_first=True)
    if miss.settled_by:
        return NoTrackError(miss.finding, miss.remedy, miss.settled_by)
    # Where these columns were only a guess, their fault is of no interest beside better ones.
    beside = miss.finding if track.is_named else finding
    elsewhere = [Hint(offer.options, NoTrackError(beside, offer.words)) for offer in offers]
    repairs = [
        Hint(asked, NoTrackError(refusal.finding, refusal.remedy, refusal.settled_by))
        for asked, refusal in miss.hints
        if refusal.settled_by
    ]
    is_likely = candidate.stem or track.kind == "matrix"
    otherwise = NoTrackError(miss.finding, _what_they_are(search))
    return offering([*repairs, *elsewhere] if is_likely else [*elsewhere, *repairs], otherwise)


def _offers(search: Search) -> Iterator[Offer]:
    """What the names and values suggest, the surest first."""
    table, options = search.table, search.options
    for named in rotation_candidates(search.labels):
        if named.naming is Naming.PLAIN and options.kind not in (None, named.kind):
            option = "--from-order" if options.from_order else f"--from {options.kind}"
            yield Offer(
                f"The file has a {KIND_NAMES[named.kind]} in "
                f"{column_list(table, sorted(named.columns))}. Leave out {option} to convert it "
                "(--order sets the order of the output), or say where to look with --columns.",
                {"kind": None, "from_order": None},
            )
    if options.kind in TRIPLES:
        yield from _lists_of_triples(search, is_named=False)
        return
    for cells in islice(search.evidence.samples(), 2):
        for offer in column_offers(cells, table):
            yield offer._replace(words=offer.words + " Leave out --from." * bool(options.kind))
    yield from _lists_of_triples(search, is_named=True)
    for triple in listed_triples(search.labels):
        is_euler = triple.kind == "euler"
        yield Offer(
            f"The names of {column_list(table, sorted(triple.columns))} look like "
            f"{'Euler angles' if is_euler else 'a rotation vector'}: give "
            f"{'--from-order' if is_euler else '--from rotvec and --from-units'}, "
            "or choose other --columns.",
            dict(_AS_ANGLES if is_euler else _AS_VECTORS),
        )
    for columns in incomplete_quaternions(search.labels):
        span = column_span(table, [Ref(column) for column in sorted(columns)])
        yield Offer(
            f"The quaternion in {column_list(table, sorted(columns))} lacks a component. Name all "
            f"four with --columns. For x, y and z without w, give --columns {span} --from quat.",
            {"columns": (span,), "kind": "quat"},
        )
    refs = _last_three(search)
    if refs and not (are_measurements(refs, table) or _look_like_positions(search)):
        yield Offer(
            f"If the three numbers are Euler angles, give --columns {column_span(table, refs)} "
            "with --from-order; for a rotation vector, with --from rotvec and --from-units.",
            {"columns": (column_span(table, refs),), **_AS_ANGLES},
        )


def _lists_of_triples(search: Search, is_named: bool) -> Iterator[Offer]:
    """Lists that suit a position with three angles, or three numbers for each joint."""
    lists = [
        (search.table.columns[column].name, words(label), size)
        for column, label in enumerate(search.labels)
        if label and not words(label) & (vocabulary.MEASURED | vocabulary.DERIVED)
        if not is_named
        or is_hinted(label)
        or words(label) & (vocabulary.POSE_OF_SIX | vocabulary.TOOL)
        if (size := search.evidence.size_of(column)) and size % 3 == 0
    ]
    for name, said, size in lists:
        # A state of joints is that of a robot's arm, and no pose.
        if size == 6 and said & (vocabulary.POSE_OF_SIX | vocabulary.TOOL) and "joint" not in said:
            yield Offer(
                f"If the six numbers of {printable(name)} are a position and a rotation, give "
                f"--columns {shlex.quote(printable(name) + '[3-5]')} with --from-order, or with "
                "--from rotvec and --from-units.",
                {"columns": (f"{name}[3-5]",), **_AS_ANGLES},
            )
    for name, _, size in lists:
        shown = shlex.quote(printable(name))
        yield Offer(
            f"If the {size} numbers of {printable(name)} are three for each joint, give --columns "
            f"{shown} with --from rotvec and --from-units, or with --from-order. "
            f"--columns {shlex.quote(printable(name) + '[0-2]')} takes a part of them.",
            {"columns": (name,), **_AS_VECTORS},
        )


def _what_they_are(search: Search) -> str:
    """What can be said when no hint works."""
    if search.options.kind in TRIPLES:
        return "If three of them are the angles, name those with --columns, as in --columns a,b,c."
    if search.options.kind == "axis-angle":
        return "Name the axis and then its angle with --columns, as in --columns x,y,z,angle."
    for columns in incomplete_quaternions(search.labels):
        return f"The quaternion in {column_list(search.table, sorted(columns))} lacks a component."
    if _are_matrices_among_lines(search):
        return (
            "Some of its lines together make a 3x3 rotation, but other lines of numbers stand "
            "between the matrices. Take those out, or put each matrix on a line of its own."
        )
    if _look_like_positions(search):
        return "These look like positions. Export the rotations of the bodies instead."
    return f"No adjoining numbers have unit length or make a rotation matrix. {_NAME_THEM}"


def _last_three(search: Search) -> tuple[Ref, ...]:
    """The columns of a table that has three numbers and perhaps a time; else none."""
    refs = number_columns(search.evidence)
    has_three = len(refs) == 3 or (len(refs) == 4 and search.evidence.rises(refs[0]))
    return refs[-3:] if has_three and not _are_matrices_among_lines(search) else ()


def _are_matrices_among_lines(search: Search) -> bool:
    refs = number_columns(search.evidence)
    return len(refs) == 3 and fit.has_matrix_among_lines(search.evidence.numbers(refs))


def _look_like_positions(search: Search) -> bool:
    """Whether it is a table of x, y and z, perhaps after a number, too large for angles."""
    refs = number_columns(search.evidence)
    return len(refs) in (3, 4) and fit.are_beyond_angles(search.evidence.numbers(refs[-3:]))
