"""Group columns whose names differ only in a component: a letter, a word or an index."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from euler_cli.cells.column import Ref
from euler_cli.meaning.names import ATTITUDE_WORDS, TOKEN, split_unit, words

Found = Iterable[tuple[str, int, int]]
"""Possible components in a name: each as its label, start and stop."""

_LONGEST_NAME = 500
_WORDS = dict.fromkeys(("scalar", "real", "0", "cos"), "s") | ATTITUDE_WORDS
# A quaternion's letter may have a sensor's name glued on, as in qwa. NDI writes its scalar qo.
_GLUED = r"(q|quat)(?:([wxyz])[a-z]+|o[a-z]?)"
_LETTERED_ATTITUDE = (
    r"(?i)(roll|pitch|yaw|heading)[ _.(\[-]*[xyz](?![a-z])[)\]]?"
    r"|(?<![a-z])[xyz][ _.-]*(roll|pitch|yaw|heading)"
)
_INDEX_PAIR = re.compile(r"(?i)(?<![0-9])([0-4])(?:[^0-9a-z]{0,3}|_?col_?|_?c)([0-4])(?![0-9])")
_AXIS_PAIR = re.compile(r"(?i)([xyz])([xyz])(?![a-z])")
_NUMBERED_AXIS = re.compile(r"(?i)(?<=r)([xyz])[12]?$")


class Member(NamedTuple):
    """A column, and the component that its name gives it."""

    label: str
    column: int


class Group(NamedTuple):
    """Columns whose names share the text `before` and `after` their component."""

    before: str
    after: str
    members: list[Member]

    @property
    def stem(self) -> str:
        after = self.after.lstrip("])")
        return f"{self.before.rstrip('[(_ ')}_{after.lstrip('_ ')}" if after else self.before


@lru_cache(maxsize=32)
def groups(labels: tuple[str, ...], find: Callable[[str], Found]) -> list[Group]:
    """The sets of three or more columns whose names are alike but for what `find` finds."""
    found: dict[tuple[str, str], Group] = {}
    for column, name in enumerate(_bare_names(labels)):
        for component, start, stop in find(name):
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
        if word[0] == "q" and (glued := re.fullmatch(_GLUED, word)):
            yield glued[2] or "s", start + glued.end(1), start + glued.end(1) + 1


def lettered_attitudes(name: str) -> Found:
    """Roll, pitch or yaw together with the letter of its axis, as in roll_x."""
    if words(name).isdisjoint(ATTITUDE_WORDS):
        return []
    found = re.search(_LETTERED_ATTITUDE, name)
    return [(_WORDS[(found[1] or found[2]).lower()], *found.span())] if found else []


def tokens(name: str) -> Found:
    """Each word, letter or number of a name."""
    return [(token[0].lower(), *token.span()) for token in TOKEN.finditer(name)]


def indices(name: str) -> Found:
    """Numbers of one or two digits."""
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


def refs_of(columns: dict[str, int], labels: Iterable[str]) -> tuple[Ref, ...]:
    """One body's columns, in the order of `labels`."""
    return tuple(Ref(columns[label]) for label in labels)


@lru_cache(maxsize=8)
def _bare_names(labels: tuple[str, ...]) -> list[str]:
    """The labels without their units; empty where one is too long to be a name."""
    known = set(labels)
    names = [split_unit(_unmangled(label, known))[0] for label in labels]
    return [name if len(name) <= _LONGEST_NAME else "" for name in names]


def _unmangled(label: str, known: set[str]) -> str:
    """pandas renames a second `x` to `x.1`."""
    base, dot, count = label.rpartition(".")
    return base if dot and count.isdigit() and base in known else label
