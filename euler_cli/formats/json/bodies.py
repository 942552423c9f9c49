"""Follow each body of a list by its id or name, wherever it stands in the list.

A body has a *seat*, which is the number in its columns' names: `bones.2.rotation`. Its seat is the
place where it first stood, unless another body has that seat. So while a list keeps its order,
seats are places.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from euler_cli import limits
from euler_cli.cells.column import Path

_THING = (
    "(?:rigid)?body|obj|object|track|tracking|tracker|instance|entity|bone|joint|segment|link|node"
    "|sensor|device|imu|cam|camera|marker|tag|fiducial|person|user|actor|subject|player|skeleton"
    "|model|robot|vehicle|agent|tool|controller|hand|childframe"
)
# The keys that tell bodies apart, without case or punctuation, from the surest to the least sure.
_ID_KEYS = [
    re.compile("(?:track|tracking|instance)(?:id|token)"),
    re.compile(f"(?:{_THING})?(?:id|uid|uuid|guid|identifier|serial|serialnumber)"),
    re.compile(f"(?:{_THING})?name|(?:{_THING})(?:index|idx|number)?|(?:joint|bone)type"),
    re.compile(f"(?:{_THING})?label|key|handedness|side|role"),
]
_LEAST_SURE = len(_ID_KEYS) - 1


class Roster(NamedTuple):
    """Who is in one record's list."""

    occupied: tuple[bool, ...]
    """False where a null or an empty object keeps a place."""
    ids: dict[Path, list[str | None]]
    """For each key that may tell bodies apart, its value at each place."""

    def contradicts(self, other: "Roster") -> bool:
        """Whether some place may hold another body here than there."""
        if len(self.occupied) != len(other.occupied):
            return True
        return any(
            mine is not None and theirs is not None and mine != theirs
            for key in self.ids.keys() & other.ids.keys()
            for mine, theirs in zip(self.ids[key], other.ids[key], strict=True)
        )


def roster_of(items: list[Any]) -> Roster:
    ids: dict[Path, list[str | None]] = {}
    for place, item in enumerate(items):
        for key, value in _ids_in(item) if isinstance(item, dict) else ():
            if key not in ids:
                ids[key] = [None] * len(items)
            ids[key][place] = value
    return Roster(tuple(map(bool, items)), ids)


@dataclass(frozen=True)
class Seating:
    """How the bodies of one list get their seats."""

    first: Roster
    key: Path | None
    """The key that tells them apart. Without one, places must do."""
    seats: dict[str, int]
    moves: bool
    """Some body was seen away from its seat."""
    is_doubtful: bool
    """Places must do, although the list was seen to change."""

    def seats_of(self, roster: Roster) -> tuple[list[int], bool]:
        """The seat of each item, and whether every seat surely holds its own body."""
        places = list(range(len(roster.occupied)))
        if roster == self.first:
            return places, True
        if self.key is None:
            return places, not roster.contradicts(self.first)
        ids = roster.ids.get(self.key) or [None] * len(places)
        seated: dict[int, int] = {}
        taken: set[int] = set()
        for place, name in enumerate(ids):
            seat = None if name is None else self.seats.get(name)
            if seat is not None and seat not in taken:
                seated[place] = seat
                taken.add(seat)
        # Placeholders, and bodies that came late in a pipe, borrow the seats of those absent.
        strays = [place for place in places if place not in seated]
        free = (seat for seat in count() if seat not in taken)
        for place in strays:
            seated[place] = next(free) if place in taken else place
            taken.add(seated[place])
        is_sure = not any(roster.occupied[place] for place in strays)
        return [seated[place] for place in places], is_sure


@dataclass
class _Tally:
    """What one key has shown, over all records."""

    seats: dict[str, int] = field(default_factory=dict)
    first_places: dict[str, int] = field(default_factory=dict)
    sightings: int = 0
    moves: bool = False
    swaps: bool = False
    """The same value stood at two places."""
    is_useless: bool = False

    def add(self, ids: list[str | None], records: int, longest: int) -> None:
        present = {name: place for place, name in enumerate(ids) if name is not None}
        self.is_useless |= len(present) < len(ids) - ids.count(None)
        if self.is_useless:
            return
        self.sightings += records * len(present)
        if new := [name for name in present if name not in self.seats]:
            taken = set(self.seats.values())
            free = (seat for seat in count() if seat not in taken)
            for name in new:
                self.first_places[name] = place = present[name]
                self.seats[name] = next(free) if place in taken else place
                taken.add(self.seats[name])
            self.is_useless = len(self.seats) > longest + limits.ABSENT_BODIES
        for name, place in present.items():
            self.moves |= self.seats[name] != place
            self.swaps |= self.first_places[name] != place

    def tells_bodies_apart(self) -> bool:
        # Values that change but never come back number the sightings, and not the bodies.
        recurs = self.sightings > len(self.seats)
        return not self.is_useless and (recurs or not self.moves)


class Census:
    """Watches one list through all records, to choose the key that tells its bodies apart."""

    def __init__(self, first: Roster) -> None:
        self._first = first
        self._tallies: dict[Path, _Tally] = {}
        self._longest = 0
        self._sightings = 0
        self._changes = False

    def add(self, roster: Roster, records: int) -> None:
        self._longest = max(self._longest, len(roster.occupied))
        self._sightings += records * sum(roster.occupied)
        self._changes = self._changes or roster.contradicts(self._first)
        for key, ids in roster.ids.items():
            if key not in self._tallies:
                self._tallies[key] = _Tally()
            self._tallies[key].add(ids, records, self._longest)

    def seating(self) -> Seating:
        usable = [key for key, tally in self._tallies.items() if tally.tells_bodies_apart()]
        if not usable:
            return Seating(self._first, None, {}, moves=False, is_doubtful=self._changes)
        key = min(usable, key=self._preference)
        tally = self._tallies[key]
        # An item without the key borrows a seat, and that need not be its place.
        is_partial = self._changes and tally.sightings < self._sightings
        return Seating(self._first, key, tally.seats, tally.moves or is_partial, is_doubtful=False)

    def _preference(self, key: Path) -> tuple[bool, bool, bool, int]:
        """An id that only counts the places gives way to a name that moves among them."""
        tally, rank = self._tallies[key], _rank("".join(map(str, key))) or 0
        is_mostly_absent = tally.sightings < self._sightings / 2
        return is_mostly_absent, rank == _LEAST_SURE, not tally.swaps, rank


def _ids_in(item: dict[str, Any]) -> list[tuple[Path, str]]:
    """Keys such as `id`, and `name` within `body`, with their values."""
    found: list[tuple[Path, str]] = []
    for key, value in item.items():
        if _rank(key) is None:
            continue
        if isinstance(value, str):
            found.append(((key,), value))
        elif isinstance(value, dict):
            for inner, name in value.items():
                if isinstance(name, str) and _rank(key + inner) is not None:
                    found.append(((key, inner), name))
    return found


@lru_cache(maxsize=4096)
def _rank(key: str) -> int | None:
    letters = re.sub(r"[\W_]", "", key.lower())
    return next((rank for rank, pattern in enumerate(_ID_KEYS) if pattern.fullmatch(letters)), None)
