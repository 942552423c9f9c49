"""Group columns whose names differ only in a component: a letter, a word or an index."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from euler_cli.tracks.names import TOKEN, split_unit

Found = Iterable[tuple[str, int, int]]
"""Possible components in a name: each as its label, start and stop."""

_LONGEST_NAME = 500
_WORDS = {"scalar": "s", "real": "s", "0": "s", "roll": "roll", "pitch": "pitch", "yaw": "yaw"}
_WORDS |= {"heading": "yaw", "cos": "s"}
_INDEX_PAIR = re.compile(r"(?i)(?<![0-9])([0-4])(?:[^0-9a-z]{0,3}|_?col_?|_?c)([0-4])(?![0-9])")
_AXIS_PAIR = re.compile(r"(?i)([xyz])([xyz])(?![a-z])")
_NUMBERED_AXIS = re.compile(r"(?i)(?<=r)([xyz])[12]?$")


class Member(NamedTuple):
    label: str
    column: int


class Group(NamedTuple):
    before: str
    after: str
    members: list[Member]

    @property
    def stem(self) -> str:
        after = self.after.lstrip("])")
        return f"{self.before.rstrip('[(_ ')}_{after.lstrip('_ ')}" if after else self.before


def groups(labels: Sequence[str], find: Callable[[str], Found]) -> list[Group]:
    """The sets of three or more columns that `find` leaves with the same rest of a name."""
    found: dict[tuple[str, str], Group] = {}
    known = set(labels)
    for column, label in enumerate(labels):
        name = split_unit(_unmangled(label, known))[0]
        for component, start, stop in find(name) if len(name) <= _LONGEST_NAME else ():
            before, after = name[:start], name[stop:]
            group = found.setdefault((before.lower(), after.lower()), Group(before, after, []))
            group.members.append(Member(component, column))
    return [group for group in found.values() if len(group.members) >= 3]


def letters(name: str) -> Found:
    """w, x, y, z and their synonyms, standing alone or at either end of a word."""
    for token in TOKEN.finditer(name):
        word, (start, stop) = token[0].lower(), token.span()
        if word in _WORDS:
            yield _WORDS[word], start, stop
            continue
        if word[-1] in "wxyz" or (word[-1] in "ijkrs" and word[:-1] in ("", "q", "quat")):
            yield word[-1].replace("r", "s"), stop - 1, stop
        if word[0] in "wxyz" and len(word) > 1:
            yield word[0], start, start + 1


def indices(name: str) -> Found:
    return [
        (str(int(n[0])), *n.span()) for n in re.finditer(r"(?<![0-9])[0-9]{1,2}(?![0-9])", name)
    ]


def index_pairs(name: str) -> Found:
    """Row and column, as in m01, R[1][2], r1c2 or Rxy."""
    if axes := _AXIS_PAIR.search(name):
        return [("".join(str("xyz".index(a.lower())) for a in axes.groups()), *axes.span())]
    starts = (digit.start() for digit in re.finditer("[0-4]", name))
    pairs = filter(None, (_INDEX_PAIR.match(name, start) for start in starts))
    return [(pair[1] + pair[2], *pair.span()) for pair in pairs]


def numbered_axes(name: str) -> Found:
    """Our own names for a repeated axis: rz1, rx, rz2."""
    found = _NUMBERED_AXIS.search(name)
    return [(found[0].lower(), *found.span())] if found else []


def occurrences(members: Sequence[Member]) -> Iterator[dict[str, int]]:
    """Each body's columns by label, where the same names come round again for the next."""
    bodies: list[dict[str, int]] = []
    counts: dict[str, int] = defaultdict(int)
    for label, column in members:
        if counts[label] == len(bodies):
            bodies.append({})
        bodies[counts[label]][label] = column
        counts[label] += 1
    return iter(bodies)


def _unmangled(label: str, known: set[str]) -> str:
    """pandas renames a second `x` to `x.1`."""
    base, dot, count = label.rpartition(".")
    return base if dot and count.isdigit() and base in known else label
