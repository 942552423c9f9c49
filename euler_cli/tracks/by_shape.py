"""Candidates that names do not spell out: numbers packed in one cell, and unnamed columns."""

from collections.abc import Iterator, Sequence

import numpy as np

from euler_cli.cells.column import Ref, packed_refs
from euler_cli.rotation.validation import check_quaternions
from euler_cli.tracks import names
from euler_cli.tracks.by_name import matrix_naming, quaternion_naming, triple_naming
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.names import words
from euler_cli.tracks.track import MATRIX_SIZES, Candidate, Naming, TrackOptions

HINTS = names.QUATERNION | names.ROTATION | names.ROTATION_MATRIX | names.MATRIX | names.EULER
HINTS |= names.ROTVEC | {"q", "r", "c", "w"}
TUM_NAMES = ("timestamp", "tx", "ty", "tz", "qx", "qy", "qz", "qw")
_POSE = 7
_MOST_SEARCHED = 100
# Words that make 12 or 16 numbers several quaternions, and no matrix.
_SEVERAL = names.QUATERNION | {"rotations", "orientations"}


def packed_candidates(column: int, label: str, size: int) -> Iterator[Candidate]:
    refs, said = packed_refs(column, size), words(label)
    stem, unit = names.split_unit(label)
    order = next(iter(said & {"wxyz", "xyzw"}), "")
    naming = quaternion_naming(stem, lettered=False)
    if size == 4:
        is_rotation = naming is Naming.LIKELY and said & names.ROTATION
        yield Candidate("quat", refs, Naming.PLAIN if is_rotation else naming, stem, order)
    elif size == 3:
        kind, triple = triple_naming(stem, unit)
        yield Candidate(kind, refs, triple, stem, "rpy" if "rpy" in said else "")
    elif size == _POSE and said & {"pose", "transform"}:
        for part in (refs[3:], refs[:4]):
            yield Candidate("quat", part, Naming.LIKELY, stem, order)
    elif size in MATRIX_SIZES and (size == 9 or not said & _SEVERAL):
        if (matrix := matrix_naming(stem, labelled=False)) is not None:
            yield Candidate("matrix", refs, matrix, stem)
    elif size and size % 4 == 0 and naming is not Naming.ANONYMOUS:
        for joint in range(size // 4):
            yield Candidate(
                "quat", refs[4 * joint : 4 * joint + 4], naming, f"{stem}_{joint}", order
            )


def positional_candidates(
    columns: Sequence[int], options: TrackOptions, evidence: Evidence
) -> list[Candidate]:
    """From the count of columns alone: a rotation, perhaps after a time, an index or a position."""
    refs, count = tuple(map(Ref, columns)), len(columns)
    if options.kind in ("euler", "rotvec"):
        return [Candidate(options.kind, refs[-3:])] if count in (3, 4) else []
    if count == 4 or (count == 9 and not options.quat_order):
        return [Candidate("quat" if count == 4 else "matrix", refs)]
    # After an index, so many numbers are as often something else, and a miss is not worth telling.
    found = [
        Candidate("matrix", refs[-size:], Naming.LIKELY if count == size else Naming.ANONYMOUS)
        for size in MATRIX_SIZES
        if count - size in (0, 1)
    ]
    if count == len(TUM_NAMES) and _rises(refs[0], evidence):
        found.append(Candidate("quat", refs[4:], Naming.LIKELY, labels="tum"))
    elif count in (5, _POSE, _POSE + 1):
        found.append(Candidate("quat", refs[-4:], Naming.LIKELY))
    if 4 < count <= (_MOST_SEARCHED if options.quat_order else _POSE + 1):
        runs = [refs[n : n + 4] for n in range(count - 3) if _is_unit(refs[n : n + 4], evidence)]
        found += [Candidate("quat", runs[0], Naming.ANONYMOUS)] if len(runs) == 1 else []
    return found


def _is_unit(refs: Sequence[Ref], evidence: Evidence) -> bool:
    checked = check_quaternions(evidence.numbers(refs), normalize=False)
    return bool(np.isfinite(checked.values[0]).sum() > np.count_nonzero(checked.faults))


def _rises(ref: Ref, evidence: Evidence) -> bool:
    times = evidence.numbers([ref])[0]
    steps = np.diff(times[np.isfinite(times)])
    # Some trackers log a frame twice.
    return bool(np.isfinite(times).any() and (steps >= 0).all() and (not len(steps) or steps.any()))
