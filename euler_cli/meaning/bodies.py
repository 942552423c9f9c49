"""Follow each body of a list by its id or name, wherever it stands in the list.

A body's *index* is the number in its columns' names: `bones.2.rotation`. It is the place where the
body first stood, unless another body has that index. So while a list keeps its order, indices are
places.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from euler_cli import limits
from euler_cli.cells.column import Path
from euler_cli.meaning import vocabulary

_THING = "|".join(sorted(vocabulary.BODY))
# The keys that tell bodies apart, without case or punctuation, from the surest to the least sure.
_ID_KEYS = [
    "(?:track|tracking|instance)(?:id|token)",
    f"(?:{_THING})?(?:id|uid|uuid|guid|identifier|serial|serialnumber)",
    f"(?:{_THING})?name|(?:{_THING})(?:index|idx|number)?|(?:joint|bone)type",
    f"(?:{_THING})?label|key|handedness|side|role",
]
# Any other id or name may do where nothing surer does, unless it is that of a frame or a class.
_OTHER_ID = r"(?i)(?!(?:frame|class|category)_)\w+_(?:name|id|uid|uuid)"
_LEAST_SURE = len(_ID_KEYS) - 1
# In Parquet and Arrow, a body's columns are named after the first of these that tells it apart.
# Scripts rely on those names, so the list must never change.
_TITLE_KEYS = (
    r"(?:track|tracking|instance)_?id",
    r"(?:\w+_)?name|body|bone|joint|segment|sensor|link",
    r"(?:\w+_)?(?:id|uid|uuid)|(?:body|bone|joint|sensor|object|tracker)id",
    r"label|key|side",
)


class Lineup(NamedTuple):
    """Who is in one record's list."""

    occupied: tuple[bool, ...]
    """False where a null or an empty object keeps a place."""
    ids: dict[Path, list[str | None]]
    """For each key that may tell bodies apart, its value at each place."""

    def contradicts(self, other: "Lineup") -> bool:
        """Whether some place may hold another body here than there."""
        if len(self.occupied) != len(other.occupied):
            return True
        return any(
            mine is not None and theirs is not None and mine != theirs
            for key in self.ids.keys() & other.ids.keys()
            for mine, theirs in zip(self.ids[key], other.ids[key], strict=True)
        )


def lineup_of(items: list[Any]) -> Lineup:
    ids: dict[Path, list[str | None]] = {}
    for place, item in enumerate(items):
        for key, value in _ids_in(item) if isinstance(item, dict) else ():
            if key not in ids:
                ids[key] = [None] * len(items)
            ids[key][place] = value
    return Lineup(tuple(map(bool, items)), ids)


class Numbering(NamedTuple):
    """How the bodies of one list get their indices."""

    first: Lineup
    key: Path | None
    """The key that tells them apart. Without one, places must do."""
    indices: dict[str, int]
    moves: bool
    """Some body was seen away from its index."""
    is_doubtful: bool
    """Places must do, although the list was seen to change."""

    def indices_of(self, lineup: Lineup) -> tuple[list[int], bool]:
        """The index of each item, and whether every index surely holds its own body."""
        places = list(range(len(lineup.occupied)))
        if lineup == self.first:
            return places, True
        if self.key is None:
            return places, not lineup.contradicts(self.first)
        ids = lineup.ids.get(self.key) or [None] * len(places)
        numbered: dict[int, int] = {}
        taken: set[int] = set()
        for place, name in enumerate(ids):
            index = None if name is None else self.indices.get(name)
            if index is not None and index not in taken:
                numbered[place] = index
                taken.add(index)
        # Placeholders, and bodies that came late in a pipe, borrow the indices of those absent.
        strays = [place for place in places if place not in numbered]
        free = (index for index in count() if index not in taken)
        for place in strays:
            numbered[place] = next(free) if place in taken else place
            taken.add(numbered[place])
        is_sure = not any(lineup.occupied[place] for place in strays)
        return [numbered[place] for place in places], is_sure


class _IdHistory:
    """What one key has shown, over all records."""

    def __init__(self) -> None:
        self.indices: dict[str, int] = {}
        self.first_places: dict[str, int] = {}
        self.appearances = 0
        self.moves = False
        self.swaps = False
        """The same value stood at two places."""
        self.is_useless = False

    def add(self, ids: list[str | None], records: int, longest: int) -> None:
        present = {name: place for place, name in enumerate(ids) if name is not None}
        self.is_useless |= len(present) < len(ids) - ids.count(None)
        if self.is_useless:
            return
        self.appearances += records * len(present)
        if new := [name for name in present if name not in self.indices]:
            taken = set(self.indices.values())
            free = (index for index in count() if index not in taken)
            for name in new:
                self.first_places[name] = place = present[name]
                self.indices[name] = next(free) if place in taken else place
                taken.add(self.indices[name])
            self.is_useless = len(self.indices) > longest + limits.ABSENT_BODIES
        for name, place in present.items():
            self.moves |= self.indices[name] != place
            self.swaps |= self.first_places[name] != place

    def tells_bodies_apart(self) -> bool:
        # Values that change but never come back number the appearances, and not the bodies.
        recurs = self.appearances > len(self.indices)
        return not self.is_useless and (recurs or not self.moves)


class IdSurvey:
    """Watches one list through all records, to choose the key that tells its bodies apart."""

    def __init__(self, first: Lineup) -> None:
        self._first = first
        self._histories: dict[Path, _IdHistory] = {}
        self._longest = 0
        self._appearances = 0
        self._changes = False

    def add(self, lineup: Lineup, records: int) -> None:
        self._longest = max(self._longest, len(lineup.occupied))
        self._appearances += records * sum(lineup.occupied)
        self._changes = self._changes or lineup.contradicts(self._first)
        for key, ids in lineup.ids.items():
            if key not in self._histories:
                self._histories[key] = _IdHistory()
            self._histories[key].add(ids, records, self._longest)

    def numbering(self) -> Numbering:
        usable = [key for key, seen in self._histories.items() if seen.tells_bodies_apart()]
        if not usable:
            return Numbering(self._first, None, {}, moves=False, is_doubtful=self._changes)
        key = min(usable, key=self._preference)
        history = self._histories[key]
        # An item without the key borrows an index, and that need not be its place.
        is_partial = self._changes and history.appearances < self._appearances
        return Numbering(
            self._first, key, history.indices, history.moves or is_partial, is_doubtful=False
        )

    def _preference(self, key: Path) -> tuple[bool, bool, bool, int]:
        """An id that only counts the places gives way to a name that moves among them."""
        history, rank = self._histories[key], id_rank("_".join(map(str, key)))
        rank = _LEAST_SURE if rank is None else rank
        is_mostly_absent = history.appearances < self._appearances / 2
        return is_mostly_absent, rank == _LEAST_SURE, not history.swaps, rank


def _ids_in(item: dict[str, Any]) -> list[tuple[Path, str]]:
    """Keys such as `id`, and `name` within `body`, with their values."""
    found: list[tuple[Path, str]] = []
    for key, value in item.items():
        if id_rank(key) is None:
            continue
        if isinstance(value, str):
            found.append(((key,), value))
        elif isinstance(value, dict):
            for inner, name in value.items():
                if isinstance(name, str) and id_rank(key + inner) is not None:
                    found.append(((key, inner), name))
    return found


@lru_cache(maxsize=4096)
def id_rank(key: str) -> int | None:
    """How surely a key tells bodies apart, from 0 for the surest; None if it does not."""
    letters = re.sub(r"[\W_]", "", key.lower())
    ranks = (rank for rank, pattern in enumerate(_ID_KEYS) if re.fullmatch(pattern, letters))
    return next(ranks, _LEAST_SURE if re.fullmatch(_OTHER_ID, key) else None)


def title_keys(keys: Sequence[str]) -> list[str]:
    """Those of these keys whose values may name a body's columns, the best first."""
    return [key for pattern in _TITLE_KEYS for key in keys if re.fullmatch(pattern, key.lower())]
