"""Candidates among numbers that share one name: a list in each cell, or pose_0, pose_1, ..."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import Ref, packed_refs
from euler_cli.meaning import names, vocabulary
from euler_cli.meaning.names import words
from euler_cli.meaning.sizes import MATRIX_SIZES
from euler_cli.notes import warning
from euler_cli.phrases import printable
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find.by_name import matrix_naming, quaternion_naming
from euler_cli.tracks.find.triples import listed_candidate, triple_naming
from euler_cli.tracks.track import TRIPLES, Candidate, Naming, TrackOptions

POSE_SIZE = 7
"""A position and a quaternion."""
_HINTS = vocabulary.ANY_ROTATION.union(
    vocabulary.MATRIX, vocabulary.EULER, vocabulary.ROTVEC, vocabulary.JOINT_VECTORS, "qrcw"
)
_LAST_INDEX = r"(.*?)[ _.\[]*([0-9]{1,4})\]?"


def is_hinted(label: str) -> bool:
    """Whether a name gives reason to look into its cells for a rotation."""
    return bool(words(label) & _HINTS)


def is_named_rotation(label: str) -> bool:
    return bool(words(label) & (vocabulary.QUATERNION | vocabulary.ROTATION))


def size_when_empty(column: int, options: TrackOptions, evidence: Evidence) -> int | None:
    """How many numbers to expect in a column that has none, if its name or type tells."""
    described = evidence.table.columns[column]
    if words(described.label) & vocabulary.QUATERNION:
        return 4
    field = described.arrow_field
    if field is None or not arrays.is_list(field.type) or not is_hinted(described.label):
        return None
    if options.kind in TRIPLES:
        return 3
    if not is_named_rotation(described.label) and not matrix_naming(described.label, False):
        return None
    if options.quat_order:
        return 4
    # With no rows at all, any reading gives the same empty result, and a matrix needs no option.
    is_fixed_four = pa.types.is_fixed_size_list(field.type) and field.type.list_size == 4
    return 4 if is_fixed_four else None if evidence.has_rows() else 9


def packed_candidates(
    column: int, size: int, options: TrackOptions, evidence: Evidence
) -> list[Candidate]:
    """What a column may be that has `size` numbers in each cell."""
    if size < 3:
        return []
    label = evidence.table.columns[column].label
    refs, said = packed_refs(column, size), words(label)
    stem, unit = names.split_unit(label)
    if size == 4 and column in evidence.table.facts.quat_orders and options.kind not in TRIPLES:
        return [Candidate("quat", refs, Naming.PLAIN, stem)]
    if size == 3:
        candidate = listed_candidate(refs, stem, unit)
        is_joint = options.kind == "rotvec" and _names_joint_vectors(names.last_word(label))
        # A pose of three numbers alone is as often x, y and a heading.
        is_joint &= said != {"pose"}
        found = [candidate._replace(naming=Naming.LIKELY) if is_joint else candidate]
    elif options.kind in TRIPLES:
        is_table = _lists_frames(column, evidence)
        found = [] if is_table else joint_triples(refs, label, options, evidence)
    elif size == 4:
        naming = quaternion_naming(stem, lettered=False)
        if naming is Naming.LIKELY and said & vocabulary.ROTATION:
            naming = Naming.PLAIN
        found = [Candidate("quat", refs, naming, stem, names.quat_order_in(label))]
    elif size == POSE_SIZE and said & {"pose", "transform"}:
        order = names.quat_order_in(label)
        found = [
            Candidate("quat", part, Naming.LIKELY, stem, order) for part in (refs[3:], refs[:4])
        ]
    else:
        found = _matrix_or_joints(refs, label, options, evidence)
    if not evidence.has_rows() and evidence.saw_everything:
        # No values can confirm a likely name.
        return [each._replace(naming=Naming.PLAIN) if each.naming else each for each in found]
    return found


def spread_candidates(options: TrackOptions, evidence: Evidence) -> Iterator[Candidate]:
    """The joints of a long list that was spread over columns, as pose_0 to pose_71."""
    lists: dict[str, dict[int, Ref]] = defaultdict(dict)
    for column, label in enumerate(
        evidence.table.labels() if evidence.table.facts.has_header else ()
    ):
        if is_hinted(label) and (found := re.fullmatch(_LAST_INDEX, label[-200:])):
            lists[found[1]][int(found[2])] = Ref(column)
    for label, by_index in lists.items():
        if min(by_index) <= 1 and max(by_index) - min(by_index) + 1 == len(by_index):
            refs = [by_index[index] for index in sorted(by_index)]
            if options.kind == "rotvec":
                yield from joint_triples(refs, label, options, evidence)
            elif options.kind != "euler":
                yield from joint_candidates(refs, label, options, evidence)


def joint_candidates(
    refs: Sequence[Ref], label: str, options: TrackOptions, evidence: Evidence
) -> list[Candidate]:
    """Cut a list into joints: triples if asked for, else whatever all its parts really are."""
    if options.kind in TRIPLES:
        return _cut(refs, options.kind, 3, label, Naming.LIKELY)
    width = evidence.joint_width(refs, options.kind) or {"quat": 4}.get(options.kind or "")
    if not width:
        return []
    return _cut(refs, "quat" if width == 4 else "matrix", width, label, Naming.PLAIN)


def _cut(refs: Sequence[Ref], kind: str, width: int, label: str, naming: Naming) -> list[Candidate]:
    if len(refs) % width or len(refs) == width:
        return []
    stem = names.split_unit(label)[0]
    order = names.quat_order_in(label) if kind == "quat" else ""
    return [
        Candidate(kind, tuple(refs[start : start + width]), naming, f"{stem}_{joint}", order)
        for joint, start in enumerate(range(0, len(refs), width))
    ]


def _matrix_or_joints(
    refs: Sequence[Ref], label: str, options: TrackOptions, evidence: Evidence
) -> list[Candidate]:
    stem, said = names.split_unit(label)[0], words(label)
    as_matrix, as_quaternions = matrix_naming(stem, False), quaternion_naming(stem, False)
    if as_matrix is None:
        return []
    width = evidence.joint_width(refs, options.kind)
    if width and width < len(refs) and not said & (vocabulary.DERIVED | vocabulary.INCREMENT):
        naming = max(as_quaternions, min(as_matrix, Naming.LIKELY))
        return _cut(refs, "quat" if width == 4 else "matrix", width, label, naming)
    if len(refs) in MATRIX_SIZES and (len(refs) == 9 or not said & vocabulary.SEVERAL_QUATERNIONS):
        return [Candidate("matrix", tuple(refs), as_matrix, stem)]
    return _cut(refs, "quat", 4, label, as_quaternions) if as_quaternions else []


def joint_triples(
    refs: Sequence[Ref], label: str, options: TrackOptions, evidence: Evidence
) -> list[Candidate]:
    """Any numbers make valid triples, so the name must tell, and no other rotation may fit."""
    said = words(label)
    kind, naming = triple_naming(*names.split_unit(label))
    if options.kind == "rotvec":
        is_named = bool(naming) or _names_joint_vectors(label)
    else:
        is_named = bool(naming) and kind == "euler" and "joint" not in said
    if not is_named or said & vocabulary.TOOL or evidence.joint_width(refs, None):
        return []
    joints = joint_candidates(refs, label, options, evidence)
    if len(joints) == 2 and "pose" in said:
        doubt = warning(
            f"Read the six numbers of {printable(label)} as two rotation vectors. "
            "If three are a position, give --columns for the other three."
        )
        return [joint._replace(notes=(doubt,)) for joint in joints]
    return joints


def _lists_frames(column: int, evidence: Evidence) -> bool:
    """Whether a document's list is one of its sections, with more than one joint in each item."""
    table = evidence.table
    if table.columns[column].name not in table.section_names():
        return False
    text = str(next(evidence.samples()).arrays[column][0].as_py())
    return text[: text.find("]")].count(",") >= 3


def _names_joint_vectors(label: str) -> bool:
    said = words(label)
    return bool(said & vocabulary.JOINT_VECTORS) and not said & (
        vocabulary.MEASURED | vocabulary.DERIVED
    )
