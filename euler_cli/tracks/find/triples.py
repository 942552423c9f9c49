"""Euler angles and rotation vectors among flat columns, from their names alone."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from euler_cli.cells.column import Ref
from euler_cli.cells.table import Table
from euler_cli.meaning import names, vocabulary
from euler_cli.meaning.names import words
from euler_cli.rotation.orders import Order
from euler_cli.tracks.find import components
from euler_cli.tracks.find.components import Group, occurrences, refs_of
from euler_cli.tracks.track import Candidate, Labelling, Naming

_ATTITUDE = ("roll", "pitch", "yaw")
# Other words for roll, pitch and yaw. Each may mean something else where it stands alone.
_ATTITUDE_SYNONYMS = (
    ({"roll", "bank"}, {"pitch"}, {"yaw", "heading", "azimuth"}),
    ({"roll", "bank"}, {"elevation"}, {"azimuth"}),
)
_GREEK = ({"phi", "theta", "psi"}, {"alpha", "beta", "gamma"})


@lru_cache(maxsize=8)
def triple_candidates(labels: tuple[str, ...]) -> list[Candidate]:
    """Triples whose names give their axes. An ANONYMOUS one is any x, y, z."""
    found: list[Candidate] = []
    for group in components.groups(labels, components.letters):
        found += _attitudes(group)
        if not any(member.label == "w" for member in group.members):
            found += _lettered(group, labels)
    for group in components.groups(labels, components.lettered_attitudes):
        # Where all three have the same letter, it belongs to the body's name.
        known = [candidate.refs for candidate in found]
        found += [candidate for candidate in _attitudes(group) if candidate.refs not in known]
    for group in components.groups(labels, components.numbered_axes):
        axes = [member.label for member in group.members]
        if len(axes) == 3 and (axes[0][1:], axes[1][1:], axes[2]) == ("1", "", axes[0][0] + "2"):
            refs, order = refs_of(dict(group.members), axes), "".join(axis[0] for axis in axes)
            found.append(Candidate("euler", refs, Naming.LIKELY, group.stem, order))
    return found


def table_triples(table: Table) -> list[Candidate]:
    """The triples by name, of which a row of units may show more to be angles."""
    found = []
    for triple in triple_candidates(table.labels()):
        unit = table.columns[triple.refs[0].column].unit
        is_named_by_unit = not triple.naming and triple_naming(triple.stem, unit)[1]
        if is_named_by_unit and names.angle_unit(unit):
            triple = triple._replace(naming=Naming.LIKELY)
        found.append(triple)
    return found


def listed_triples(labels: tuple[str, ...], order: Order | None = None) -> list[Candidate]:
    """Triples with less usual names: Euler1..3, euler_h,r,p, azimuth,pitch,roll or phi,theta,psi.

    Such names are weak, so they count only in a file that has nothing better.
    """
    found = []
    for group in components.groups(labels, components.tokens):
        kind, naming = triple_naming(group.stem, "")
        parts = [member.label for member in group.members]
        is_named = naming and words(group.stem) & (
            vocabulary.EULER | vocabulary.ROTATION | vocabulary.ROTVEC
        )
        if not is_named or len(parts) != 3 or any(len(part) > 1 for part in parts):
            continue
        refs = tuple(Ref(member.column) for member in sorted(group.members))
        if set(parts) == set("rpy"):
            refs = refs_of(dict(group.members), "rpy")
            found.append(
                Candidate(kind, refs, Naming.LIKELY, group.stem, labelling=Labelling.ATTITUDE)
            )
        elif all(part.isdigit() for part in parts):
            found.append(listed_candidate(refs, group.stem, ""))
        elif set(parts) != set("xyz"):
            found.append(Candidate(kind, tuple(sorted(refs)), Naming.LIKELY, group.stem))
    if refs := _attitude_by_synonyms(labels):
        # Android and Cinema 4D have these words for other axes, so other orders go by position.
        if order is None or order in names.AEROSPACE or order.attitude_axes:
            found.append(Candidate("euler", refs, Naming.LIKELY, labelling=Labelling.ATTITUDE))
        else:
            found.append(Candidate("euler", tuple(sorted(refs)), Naming.LIKELY))
    # Photogrammetry's angles are about x, y and z by definition.
    if refs := _one_of_each(labels, ({"omega"}, {"phi"}, {"kappa"})):
        found.append(Candidate("euler", refs, Naming.LIKELY, letters="xyz"))
    for letters in _GREEK:
        columns = _columns_with(labels, letters)
        if len(columns) == 3:
            found.append(Candidate("euler", tuple(map(Ref, columns)), Naming.LIKELY))
    return found


def listed_candidate(refs: tuple[Ref, ...], stem: str, unit: str) -> Candidate:
    """Three numbers that share one name, such as the elements of a list."""
    kind, naming = triple_naming(stem, unit)
    if "ypr" in words(stem):
        return Candidate(kind, refs[::-1], naming, stem, labelling=Labelling.ATTITUDE)
    labelling = Labelling.ATTITUDE if "rpy" in words(stem) else None
    return Candidate(kind, refs, naming, stem, labelling=labelling)


def triple_naming(stem: str, unit: str) -> tuple[str, Naming]:
    """Which kind of triple `stem` names, and how plainly."""
    said = words(stem)
    # Only a letter joined to the axis counts, as in rx: the R of p_RS_R_x names a frame.
    initial = names.last_word(stem) if stem[-1:].isalpha() else ""
    if initial == "v" and names.angle_unit(unit):
        return "rotvec", Naming.PLAIN
    if said & (vocabulary.DERIVED | vocabulary.QUATERNION) or (unit and not names.angle_unit(unit)):
        return "euler", Naming.ANONYMOUS
    if names.is_rotation_vector(stem) or said & vocabulary.ROTVEC or said >= {"axis", "angle"}:
        return "rotvec", Naming.LIKELY
    is_named = unit or initial == "r" or said & (vocabulary.EULER | vocabulary.ROTATION)
    return "euler", Naming.LIKELY if is_named else Naming.ANONYMOUS


def _attitudes(group: Group) -> Iterator[Candidate]:
    naming = Naming.ANONYMOUS if words(group.stem) & vocabulary.DERIVED else Naming.LIKELY
    for columns in occurrences(group.members):
        if columns.keys() >= set(_ATTITUDE):
            yield Candidate(
                "euler",
                refs_of(columns, _ATTITUDE),
                naming,
                group.stem,
                labelling=Labelling.ATTITUDE,
            )


def _lettered(group: Group, labels: tuple[str, ...]) -> Iterator[Candidate]:
    for columns in occurrences(group.members):
        if columns.keys() >= set("xyz"):
            kind, naming = triple_naming(group.stem, names.split_unit(labels[columns["x"]])[1])
            yield Candidate(kind, refs_of(columns, "xyz"), naming, group.stem, "xyz")


def _attitude_by_synonyms(labels: tuple[str, ...]) -> tuple[Ref, ...]:
    """The columns of roll, pitch and yaw, if they have other words or only their initials."""
    for word_sets in _ATTITUDE_SYNONYMS:
        if refs := _one_of_each(labels, word_sets):
            return refs
    bare = [names.split_unit(label)[0].lower() for label in labels]
    for start in range(len(bare) - 2):
        if set(bare[start : start + 3]) == set("rpy") and "x" not in bare:
            return tuple(Ref(bare.index(initial, start)) for initial in "rpy")
    return ()


def _columns_with(labels: tuple[str, ...], wanted: set[str]) -> list[int]:
    """The columns that have one of these words in their name, and are no rates or the like."""
    said = map(words, labels)
    return [n for n, each in enumerate(said) if each & wanted and not each & vocabulary.DERIVED]


def _one_of_each(labels: tuple[str, ...], word_sets: Sequence[set[str]]) -> tuple[Ref, ...]:
    """The column for each set of words, if each has exactly one of its own."""
    found = [_columns_with(labels, wanted) for wanted in word_sets]
    if any(len(columns) != 1 for columns in found):
        return ()
    refs = tuple(Ref(columns[0]) for columns in found)
    return refs if len(set(refs)) == len(refs) else ()
