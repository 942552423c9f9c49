"""Which track of A is compared with which of B."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from euler_cli.phrases import NO_NAME


class PairedTrack(NamedTuple):
    """One track of one group. The group is "" where rows are not grouped."""

    group: str
    track: int
    track_name: str

    @property
    def name(self) -> str:
        return ": ".join(filter(None, [self.group, self.track_name]))

    @property
    def title(self) -> str:
        return self.name or NO_NAME


def pair_name(a: PairedTrack, b: PairedTrack) -> str:
    """Both names, where they differ; empty if neither has one."""
    return " / ".join(dict.fromkeys(filter(None, [a.name, b.name])))


@dataclass(frozen=True)
class Pairing:
    pairs: list[tuple[PairedTrack, PairedTrack]]
    unpaired: tuple[list[PairedTrack], list[PairedTrack]]

    def by_groups(self) -> list[list[tuple[PairedTrack, PairedTrack]]]:
        """The pairs, with those together whose rows are the same."""
        found: dict[tuple[str, str], list[tuple[PairedTrack, PairedTrack]]] = {}
        for a, b in self.pairs:
            found.setdefault((a.group, b.group), []).append((a, b))
        return list(found.values())


def pair_up(
    tracks: tuple[Sequence[str], Sequence[str]],
    groups: tuple[Sequence[str], Sequence[str]] = ([""], [""]),
) -> Pairing:
    a, b = (
        [PairedTrack(group, *track) for group, track in product(its_groups, enumerate(its_tracks))]
        for its_groups, its_tracks in zip(groups, tracks, strict=True)
    )
    if any(groups[0]) == any(groups[1]):
        pairs = [
            (a[group_a * len(tracks[0]) + track_a], b[group_b * len(tracks[1]) + track_b])
            for (group_a, group_b), (track_a, track_b) in product(
                _paired(*groups), _paired(*tracks)
            )
        ]
    else:
        # One file has a row for each body, and the other has the bodies side by side.
        names = (
            [_body(m, len(its)) for m in side] for side, its in zip((a, b), tracks, strict=True)
        )
        pairs = [(a[left], b[right]) for left, right in _paired(*names)]
    paired_a, paired_b = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
    return Pairing(
        pairs, ([m for m in a if m not in paired_a], [m for m in b if m not in paired_b])
    )


def _body(member: PairedTrack, tracks: int) -> str:
    return member.group if member.group and tracks == 1 else member.name


def _paired(left: Sequence[str], right: Sequence[str]) -> list[tuple[int, int]]:
    """By name; what is left, by position, unless the names show that one is missing."""
    places = {name: index for index, name in enumerate(right)}
    pairs = {index: places[name] for index, name in enumerate(left) if name in places}
    rest_left = [index for index in range(len(left)) if index not in pairs]
    rest_right = sorted(set(range(len(right))) - set(pairs.values()))
    if not pairs or len(rest_left) == len(rest_right):
        pairs.update(zip(rest_left, rest_right, strict=False))
    return sorted(pairs.items())
