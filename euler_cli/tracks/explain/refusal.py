"""The error for a table in which no track was found, with advice that fits its values."""

from collections.abc import Iterator

from euler_cli.cells.column import Ref
from euler_cli.errors import NoTrackError
from euler_cli.meaning import fit, vocabulary
from euler_cli.meaning.names import words
from euler_cli.phrases import listed, printable
from euler_cli.tracks.evidence import sample_of
from euler_cli.tracks.explain.column_advice import column_advice
from euler_cli.tracks.explain.faults import fault_error
from euler_cli.tracks.find.by_name import incomplete_quaternions, rotation_candidates
from euler_cli.tracks.find.packed import is_hinted
from euler_cli.tracks.find.search import Search
from euler_cli.tracks.find.triples import listed_triples
from euler_cli.tracks.find.unnamed import are_measurements, number_columns
from euler_cli.tracks.track import KIND_NAMES, TRIPLES, Naming
from euler_cli.tracks.wording import column_list, column_span


def nothing_found(search: Search) -> NoTrackError:
    table, options = search.table, search.options
    if not table.columns and table.facts.has_keyed_rows:
        return NoTrackError(f"{table.source.name} is empty: it has no records.", "Export it again.")
    seen = listed((column.name for column in table.columns if not column.hidden), 40)
    sought = KIND_NAMES[options.kind] if options.kind else "rotations"
    finding = f"{table.source.name}: no {sought} found among the columns {seen or '(none)'}."
    advice = next(_advice(search), "")
    if not search.rejected:
        return NoTrackError(finding, advice or _general_advice(search))
    candidate, track, cells, row = search.rejected[0]
    miss = fault_error(cells, table, track, row, options.normalize, is_first=True)
    choice = f"use --columns to choose from: {seen}."
    is_scaled = miss.settled_by == "normalize" and (
        track.is_named or fit.are_scaled(sample_of(cells, track.refs))
    )
    if is_scaled and (candidate.stem or track.kind == "matrix" or not advice):
        remedy = f"Use --normalize for scaled data. If they are no rotations, {choice}"
        return NoTrackError(miss.finding, remedy, "normalize")
    if miss.settled_by in ("matrix_layout", "decimal"):
        return NoTrackError(miss.finding, miss.remedy, miss.settled_by)
    if advice and not track.is_named:
        # These columns were only a guess, so their fault is of no interest.
        return NoTrackError(finding, advice)
    return NoTrackError(miss.finding, advice or f"No other rotations were found, so {choice}")


def _advice(search: Search) -> Iterator[str]:
    """What the names and values suggest, the surest first."""
    table, options = search.table, search.options
    for named in rotation_candidates(search.labels):
        if named.naming is Naming.PLAIN and options.kind not in (None, named.kind):
            option = "--from-order" if options.from_order else f"--from {options.kind}"
            yield (
                f"The file has a {KIND_NAMES[named.kind]} in "
                f"{column_list(table, sorted(named.columns))}. Leave out {option} to convert it "
                "(--order sets the order of the output), or say where to look with --columns."
            )
    if options.kind in TRIPLES:
        yield from _of_lists_of_triples(search, is_named=False)
        return
    for cells in search.evidence.samples():
        if advice := column_advice(cells, table):
            yield f"{advice} Leave out --from." if options.kind else advice
    yield from _of_lists_of_triples(search, is_named=True)
    for triple in listed_triples(search.labels):
        option = "--from-order" if triple.kind == "euler" else "--from rotvec and --from-units"
        yield (
            f"The names of {column_list(table, sorted(triple.columns))} look like "
            f"{'Euler angles' if triple.kind == 'euler' else 'a rotation vector'}: give {option}, "
            "or choose other --columns."
        )
    for columns in incomplete_quaternions(search.labels):
        span = column_span(table, [Ref(column) for column in sorted(columns)])
        yield (
            f"The quaternion in {column_list(table, sorted(columns))} lacks a component. Name all "
            f"four with --columns. For x, y and z without w, give --columns {span} --from quat."
        )


def _of_lists_of_triples(search: Search, is_named: bool) -> Iterator[str]:
    """Lists whose length suits three numbers for each joint, with or without a telling name."""
    for column, label in enumerate(search.labels):
        if not label or (is_named and not is_hinted(label)):
            continue
        size = search.evidence.size_of(column)
        if size and size % 3 == 0 and not words(label) & (vocabulary.MEASURED | vocabulary.DERIVED):
            name = printable(search.table.columns[column].name)
            yield (
                f"If the {size} numbers of {name} are three for each joint, give --columns {name} "
                "with --from rotvec and --from-units, or with --from-order. "
                f"--columns {name}[0-2] takes a part of them."
            )


def _general_advice(search: Search) -> str:
    if search.options.kind in TRIPLES:
        return "If three of them are the angles, name those with --columns, as in --columns a,b,c."
    refs = number_columns(search.evidence)
    has_three = len(refs) == 3 or (len(refs) == 4 and search.evidence.rises(refs[0]))
    if len(refs) == 3 and fit.has_matrix_among_lines(search.evidence.numbers(refs)):
        return (
            "Some of its lines together make a 3x3 rotation, but other lines of numbers stand "
            "between the matrices. Take those out, or put each matrix on a line of its own."
        )
    if has_three and not are_measurements(refs, search.table):
        return (
            f"If the three numbers are Euler angles, give --columns "
            f"{column_span(search.table, refs[-3:])} with --from-order; "
            "for a rotation vector, with --from rotvec and --from-units."
        )
    return (
        "No adjoining numbers have unit length or make a rotation matrix. If the file holds "
        "angles, name the three with --columns and give --from-order, or --from rotvec."
    )
