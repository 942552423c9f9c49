"""Tracks given with --columns."""

import re
from dataclasses import replace

from euler_cli.cells.column import Ref, dotted, packed_refs
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, UsageError
from euler_cli.phrases import counted, listed
from euler_cli.tracks.by_name import rotation_candidates, triple_candidates
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.names import words
from euler_cli.tracks.track import KIND_NAMES, MATRIX_SIZES, Candidate, TrackOptions

_SIZES = {"quat": (4,), "matrix": MATRIX_SIZES, "rotvec": (3,), "euler": (3,)}
_RANGE = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")
_ELEMENTS = re.compile(r"(.+)\[([0-9]{1,9})(?:-([0-9]{1,9}))?\]")


def explicit_candidate(
    spec: str, options: TrackOptions, evidence: Evidence
) -> tuple[str, Candidate]:
    """The name given, if any, and the candidate that one --columns describes."""
    table = evidence.table
    known = {column.name for column in table.columns}
    name, equals, rest = spec.partition("=")
    if not equals or spec.split(",")[0] in known or spec in known:
        name, rest = "", spec
    parts = [rest] if rest in known else [part.strip() for part in rest.split(",")]
    # Under a header of numbers, 1,2,3,4 is either all names or all positions.
    by_name = all(part in known for part in parts)
    refs = [ref for part in parts for ref in _refs(part, by_name, evidence)]
    if len(set(refs)) < len(refs):
        raise UsageError(f"--columns {spec} names a column twice.", "Name each once.")
    if len(refs) == 1:
        size = evidence.size_of(refs[0].column)
        refs = list(packed_refs(refs[0].column, size or _SIZES[options.kind or "quat"][0]))
    candidate = Candidate(_kind(spec, len(refs), options), tuple(refs))
    as_listed = all(_RANGE.fullmatch(part) for part in parts) and not by_name
    return name.strip(), _with_labels(candidate, table, options, as_listed)


def _refs(part: str, by_name: bool, evidence: Evidence) -> list[Ref]:
    table = evidence.table
    visible = [index for index, column in enumerate(table.columns) if not column.hidden]
    if (span := _RANGE.fullmatch(part)) and not by_name:
        first, last = int(span[1]), int(span[2] or span[1])
        if 1 <= first <= last <= len(visible):
            return [Ref(index) for index in visible[first - 1 : last]]
    for fold in (str, str.casefold):
        named = [index for index in visible if fold(table.columns[index].name) == fold(part)]
        inside = [n for n in visible if fold(dotted(table.columns[n].path[:-1])) == fold(part)]
        if part and (named or inside):
            return [Ref(index) for index in named[:1] or inside]
    if elements := _ELEMENTS.fullmatch(part):
        column = _refs(elements[1], True, evidence)[0].column
        first, last = int(elements[2]), int(elements[3] or elements[2])
        if first <= last < (size := evidence.size_of(column) or 0):
            return list(packed_refs(column, size)[first : last + 1])
    raise EulerError(
        f"{table.source.name} has no column {part!r}.",
        f"Give --columns names, or positions from 1 to {len(visible)}, "
        f"of: {listed((table.columns[index].name for index in visible), 30)}.",
    )


def _kind(spec: str, count: int, options: TrackOptions) -> str:
    kinds = [
        kind for kind, sizes in _SIZES.items() if count in sizes and options.kind in (None, kind)
    ]
    if len(kinds) == 1:
        return kinds[0]
    finding = f"--columns {spec} gives {counted(count, 'number')}"
    if kinds:
        raise UsageError(
            f"{finding}, which may be Euler angles or a rotation vector.",
            "Add --from euler with --from-order, or --from rotvec with --from-units.",
        )
    raise UsageError(
        f"{finding}, which is no {KIND_NAMES[options.kind] if options.kind else 'rotation'}.",
        "Give 4 for a quaternion; 9, 12 or 16 for a matrix; 3 for angles or a rotation vector. "
        "pose[3-6] takes part of a list, counting from 0.",
    )


def _with_labels(
    candidate: Candidate, table: Table, options: TrackOptions, as_listed: bool
) -> Candidate:
    """Letters and indices in the names settle the order here too."""
    refs = candidate.refs
    labels = tuple(table.columns[ref.column].label for ref in refs)
    if refs[0].size > 1:
        order = "".join(words(labels[0]) & {"wxyz", "xyzw"}) if candidate.kind == "quat" else ""
        return replace(candidate, stem=labels[0], labels=order)
    named = triple_candidates(labels) if len(refs) == 3 else rotation_candidates(labels)
    match = next((other for other in named if len(other.refs) == len(refs)), None)
    if match is None:
        return candidate
    if len(refs) == 3:
        # Producers disagree on which axis is roll, and some call any three angles X, Y, Z.
        repeats = options.from_order is not None and options.from_order.repeats
        trusted = match.labels != "rpy" and not (as_listed and repeats)
    else:
        trusted = bool(match.labels) and not (match.labels == "q0" and options.quat_order)
    if not trusted:
        return replace(candidate, stem=match.stem)
    in_order = tuple(refs[ref.column] for ref in match.refs)
    return replace(candidate, refs=in_order, stem=match.stem, labels=match.labels)
