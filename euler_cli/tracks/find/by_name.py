"""Quaternions and matrices among flat columns, from their names alone."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product

from euler_cli.cells.column import Ref
from euler_cli.meaning import names, vocabulary
from euler_cli.meaning.names import TOKEN, last_word, words
from euler_cli.meaning.sizes import MATRIX_SIZES
from euler_cli.tracks.find import components
from euler_cli.tracks.find.components import Group, occurrences, refs_of
from euler_cli.tracks.track import Candidate, Labelling, Naming

_SYNONYMS = {"s": "w", "i": "x", "j": "y", "k": "z"}
_MATRIX_SHAPES = ((4, 4), (3, 4), (4, 3), (3, 3))


@lru_cache(maxsize=8)
def rotation_candidates(labels: tuple[str, ...]) -> list[Candidate]:
    """Quaternions and matrices. Of those that share columns, the earlier is the better."""
    lettered = components.groups(labels, components.letters)
    numbered = components.groups(labels, components.indices)
    found = [
        *(c for group in lettered for c in _lettered_quaternions(group, labels)),
        *(c for group in components.groups(labels, components.index_pairs) for c in _grids(group)),
        *(c for group in sorted(numbered, key=_index_is_astray) for c in _numbered(group)),
    ]
    return sorted(found, key=lambda candidate: -candidate.naming)


@lru_cache(maxsize=8)
def incomplete_quaternions(labels: tuple[str, ...]) -> list[frozenset[int]]:
    """Columns that are plainly a quaternion's, but for one that is missing."""
    return [
        frozenset(member.column for member in group.members)
        for group in components.groups(labels, components.letters)
        if {member.label for member in group.members} < set("wxyz")
        and words(group.stem) & (vocabulary.QUATERNION | {"q"})
        and not words(group.stem) & (vocabulary.INCREMENT | vocabulary.DERIVED)
    ]


def quaternion_naming(stem: str, lettered: bool) -> Naming:
    """How plainly `stem` names a quaternion whose components have letters, or only numbers."""
    said = words(stem)
    if said & vocabulary.INCREMENT:
        return Naming.ANONYMOUS
    if said & vocabulary.DERIVED:
        return Naming.LIKELY if lettered else Naming.ANONYMOUS
    if said & vocabulary.QUATERNION or (lettered and said & (vocabulary.ROTATION | {"q"})):
        return Naming.PLAIN
    return Naming.LIKELY if lettered or said & (vocabulary.ROTATION | {"q"}) else Naming.ANONYMOUS


def matrix_naming(stem: str, labelled: bool) -> Naming | None:
    """How plainly `stem` names a rotation matrix; None if it names another kind of matrix."""
    said = words(stem)
    if said & vocabulary.OTHER_MATRIX or said == {"camera", "matrix"} or said == {"p"}:
        return None
    if said & (vocabulary.ROTATION | vocabulary.ROTATION_MATRIX) and not said & vocabulary.DERIVED:
        return Naming.PLAIN
    # An inertial sensor's matrix of gains is close to the identity, and passes for a rotation.
    if said & vocabulary.INERTIAL and said & vocabulary.MATRIX == {"matrix"}:
        return Naming.ANONYMOUS
    if labelled and (last_word(stem) in ("m", "r", "mat") or said == {"matrix"}):
        return Naming.PLAIN
    is_hinted = labelled or said & (vocabulary.MATRIX | {"m", "r", "t", "c", "w"})
    return Naming.LIKELY if is_hinted else Naming.ANONYMOUS


def _lettered_quaternions(group: Group, labels: Sequence[str]) -> Iterator[Candidate]:
    present = {member.label for member in group.members}
    renamed = {old: new for old, new in _SYNONYMS.items() if new not in present}
    members = [m._replace(label=renamed.get(m.label, m.label)) for m in group.members]
    members = [member for member in members if member.label in ("w", "x", "y", "z")]
    counts = Counter(member.label for member in members)
    naming = quaternion_naming(group.stem, lettered=True)
    if len(counts) == 4 and len(set(counts.values())) == 1:
        if "w" not in present and naming is not Naming.PLAIN:
            naming = Naming.ANONYMOUS
        for at in occurrences(members):
            yield Candidate("quat", refs_of(at, "wxyz"), naming, group.stem, "wxyz")
        return
    # Among other x, y, z, or with a bare w beside qx, qy, qz, a quaternion's columns adjoin.
    by_column = {member.column: member.label for member in members}
    for x in (member.column for member in members if member.label == "x"):
        if (by_column.get(x + 1), by_column.get(x + 2)) != ("y", "z"):
            continue
        for w in (x + 3, x - 1):
            is_bare = 0 <= w < len(labels) and labels[w].lower() == "w" and naming is Naming.PLAIN
            if by_column.get(w) == "w" or is_bare:
                refs = tuple(map(Ref, (w, x, x + 1, x + 2)))
                yield Candidate("quat", refs, min(naming, Naming.LIKELY), group.stem, "wxyz")


def _grids(group: Group) -> Iterator[Candidate]:
    naming = matrix_naming(group.stem, labelled=True)
    for at, (rows, columns), base in product(occurrences(group.members), _MATRIX_SHAPES, (0, 1)):
        if naming is None or len(at) != rows * columns:
            continue
        wanted = [
            f"{base + row}{base + column}" for row in range(rows) for column in range(columns)
        ]
        if at.keys() == set(wanted):
            # A 4x3 has its translation in the last row: it is a 3x4 for row vectors.
            wanted = sorted(wanted, key=lambda label: label[::-1]) if rows > columns else wanted
            yield Candidate(
                "matrix", refs_of(at, wanted), naming, group.stem, labelling=Labelling.GRID
            )


def _numbered(group: Group) -> Iterator[Candidate]:
    for at in occurrences(group.members):
        base = 0 if "0" in at else 1
        wanted = [str(index) for index in range(base, base + len(at))]
        if at.keys() != set(wanted):
            continue
        kind, naming, letters, labelling = "matrix", None, "", None
        if len(at) in MATRIX_SIZES:
            naming = matrix_naming(group.stem, labelled=False)
        elif len(at) == 4:
            kind, naming = "quat", quaternion_naming(group.stem, lettered=False)
            letters = names.quat_order_in(group.stem)
            if base == 0 and "q" in words(group.before) and not letters:
                labelling = Labelling.FROM_ZERO
                naming = Naming.PLAIN if naming is Naming.LIKELY else naming
        if naming is not None:
            naming = min(naming, Naming.LIKELY) if _index_is_astray(group) else naming
            yield Candidate(kind, refs_of(at, wanted), naming, group.stem, letters, labelling)


def _index_is_astray(group: Group) -> bool:
    """Whether the number that varies counts something other than components.

    In imu1_q0 the 1 counts sensors. A component's index comes last, or right after its word.
    """
    follows_word = last_word(group.before) in vocabulary.QUATERNION | vocabulary.ROTATION | {"q"}
    is_last = not TOKEN.search(group.after)
    return not (follows_word or (is_last and not last_word(group.before).isdigit()))
