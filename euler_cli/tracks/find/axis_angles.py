"""Candidates that are an axis and an angle: four numbers that are no quaternion."""

from collections.abc import Iterator

import numpy as np

from euler_cli.cells.column import Ref, packed_refs
from euler_cli.meaning import fit, names
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find import components, packed, unnamed
from euler_cli.tracks.track import Candidate, Naming

KIND = "axis-angle"
# Before the four numbers may stand a time, a position or both.
_ROW_WIDTHS = (4, 5, 7, 8)


def named_axis_angles(evidence: Evidence, is_asked: bool) -> Iterator[Candidate]:
    """Each x, y, z that is named as an axis, with the angle that stands beside it.

    Unless `is_asked`, it must have length 1, or be called nothing but an axis: Euler angles may
    be named rot_x, rot_y, rot_z too, and have their total beside them.
    """
    labels = evidence.table.labels()
    for stem, axis in _axes(labels, evidence):
        columns = sorted(ref.column for ref in axis)
        beside = (
            column for column in (columns[-1] + 1, columns[0] - 1) if 0 <= column < len(labels)
        )
        angle = next(
            (column for column in beside if names.names_angle_of(labels[column], stem)), None
        )
        is_plain = "axis" in names.words(stem) and "angle" not in names.words(stem)
        if angle is not None and (is_asked or is_plain or _is_direction(axis, evidence)):
            yield Candidate(KIND, (*axis, Ref(angle)), Naming.PLAIN, stem, "xyz")


def unnamed_axis_angles(evidence: Evidence) -> Iterator[Candidate]:
    """For --from axis-angle: lists of four, else four numbered columns, else the end of the row."""
    labels = evidence.table.labels()
    lists = [n for n, label in enumerate(labels) if label and evidence.size_of(n) == 4]
    hinted = [column for column in lists if packed.is_hinted(labels[column])]
    for column in hinted or lists:
        yield Candidate(
            KIND, packed_refs(column, 4), Naming.LIKELY, names.split_unit(labels[column])[0]
        )
    numbered = [
        group
        for group in components.groups(labels, components.indices)
        if len(group.members) == 4 and packed.is_hinted(group.stem)
    ]
    for group in numbered:
        refs = tuple(Ref(member.column) for member in group.members)
        yield Candidate(KIND, refs, Naming.LIKELY, group.stem)
    refs = unnamed.number_columns(evidence)
    if not (lists or numbered) and len(refs) in _ROW_WIDTHS:
        yield Candidate(KIND, refs[-4:], Naming.LIKELY)


def _axes(labels: tuple[str, ...], evidence: Evidence) -> Iterator[tuple[str, tuple[Ref, ...]]]:
    for group in components.groups(labels, components.letters):
        for at in components.occurrences(group.members):
            if at.keys() >= set("xyz") and "w" not in at:
                yield group.stem, components.refs_of(at, "xyz")
    for column, label in enumerate(labels):
        if "axis" in names.words(label) and evidence.size_of(column) == 3:
            yield label, packed_refs(column, 3)


def _is_direction(axis: tuple[Ref, ...], evidence: Evidence) -> bool:
    values = evidence.numbers(axis)
    return bool(fit.are_unit(values[:, np.nan_to_num(values).any(axis=0)]).all())
