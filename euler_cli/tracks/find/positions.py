"""Which x, y and z are the position of which track, judged by their names."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from euler_cli.cells.column import Ref, packed_refs
from euler_cli.cells.table import Table
from euler_cli.meaning import names, vocabulary
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.find import components
from euler_cli.tracks.track import Track

_POSE_NUMBERS = 7


class Position(NamedTuple):
    refs: tuple[Ref, ...]
    owner: tuple[str, ...]
    """The words of its name that say whose it is."""


def named_positions(table: Table, tracks: Sequence[Track], evidence: Evidence) -> list[Position]:
    """Every x, y, z that its names call a position, or that bears a track's name and no more."""
    labels, owners = table.labels(), {_owner(track.name) for track in tracks}
    taken = {ref.column for track in tracks for ref in (*track.refs, *track.translation)}
    found = []
    for stem, refs in _triples(labels, evidence, vocabulary.POSITION):
        said = names.words(stem)
        is_position = said & vocabulary.POSITION or not _owner(stem) or _owner(stem) in owners
        unit = table.columns[refs[0].column].unit or names.split_unit(labels[refs[0].column])[1]
        is_other = said & vocabulary.DERIVED or names.angle_unit(unit) or "/s" in unit
        if is_position and not is_other and taken.isdisjoint(ref.column for ref in refs):
            # Where a header repeats its names, Position_2 goes with Rotation_2.
            column = table.columns[refs[0].column]
            repeat = column.name.removeprefix(column.label) if said & vocabulary.POSITION else ""
            found.append(Position(refs, _owner(stem + repeat)))
    return found


def named_velocities(table: Table, evidence: Evidence) -> list[tuple[Ref, ...]]:
    """Every x, y, z that its names call a velocity, and not an angular one."""
    triples = _triples(table.labels(), evidence, vocabulary.VELOCITY)
    said = ((names.words(stem), refs) for stem, refs in triples)
    return [refs for words, refs in said if words & vocabulary.VELOCITY and "angular" not in words]


def position_of(
    track: Track, tracks: Sequence[Track], named: Sequence[Position]
) -> tuple[Ref, ...]:
    """The one position that is plainly this track's; none if there is none, or several."""
    if track.translation:
        return track.translation
    first = track.refs[0]
    if track.kind == "quat" and first.size == _POSE_NUMBERS:
        rest = tuple(ref for ref in packed_refs(first.column, first.size) if ref not in track.refs)
        if rest[-1].element - rest[0].element == 2:
            return rest
    owner = _owner(track.name)
    if sum(_owner(other.name) == owner for other in tracks) > 1:
        return ()
    fitting = [position for position in named if position.owner == owner]
    if not fitting and len(tracks) == 1:
        # With one track, a name may say more or less than the other, as in q_RS and p_RS_R.
        mine = set(owner)
        fitting = [p for p in named if set(p.owner) <= mine or mine <= set(p.owner)]
    return fitting[0].refs if len(fitting) == 1 else ()


def _triples(
    labels: tuple[str, ...], evidence: Evidence, telling: frozenset[str]
) -> Iterator[tuple[str, tuple[Ref, ...]]]:
    """Those lettered x, y, z, and those numbered or packed whose names have a `telling` word."""
    for group in components.groups(labels, components.letters):
        for at in components.occurrences(group.members):
            if at.keys() >= set("xyz"):
                yield group.stem, tuple(Ref(at[axis]) for axis in "xyz")
    for group in components.groups(labels, components.indices):
        numbers = [member.label for member in group.members]
        if numbers in (list("012"), list("123")) and names.words(group.stem) & telling:
            yield group.stem, tuple(Ref(member.column) for member in group.members)
    for index, label in enumerate(labels):
        if names.words(label) & telling and evidence.size_of(index) == 3:
            yield names.split_unit(label)[0], packed_refs(index, 3)


def _owner(stem: str) -> tuple[str, ...]:
    tokens = (token.lower() for token in names.TOKEN.findall(stem))
    return tuple(token for token in tokens if token not in vocabulary.OF_NO_POSITION)
