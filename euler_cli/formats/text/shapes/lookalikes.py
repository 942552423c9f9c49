"""Labelled lines that differ in a word or two, such as a body's name, a file's name or a state.

Were each wording a kind of its own, most of the rows would end up in sections that nobody reads.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from euler_cli.formats.text.shapes.labels import FREE_WORD, Kind, kind_of

_TOKEN = re.compile(rf"({FREE_WORD})")
# A number that stands in for a word, so that the word's place becomes that of a value.
_STAND_IN = "918273645"


def lookalikes(kind: Kind, samples: Mapping[Kind, str]) -> list[Kind]:
    """The other kinds with as many values, and as good a claim to hold a rotation."""
    claim = len(kind.names), kind.rotation_rank
    return [k for k in samples if k != kind and (len(k.names), k.rotation_rank) == claim]


def merged(kind: Kind, samples: Mapping[Kind, str]) -> Kind | None:
    """One kind for the lines that letter a quaternion as `kind` does, with their words as values.

    Angles are never merged, as no value would tell them from the rates of another sensor.
    """
    parts = _TOKEN.split(samples[kind])
    marked = list(parts)
    for other in lookalikes(kind, samples):
        others = _TOKEN.split(samples[other])
        if len(others) != len(parts):
            continue
        for index in range(1, len(parts), 2):
            if parts[index] != others[index] and not re.match(r"(?i)nan$|inf$", parts[index]):
                marked[index] = _STAND_IN
    line = "".join(marked)
    found = kind_of(line) if marked != parts else None
    if found is None or not found.names_each or found.rotation_rank != Kind.QUATERNION:
        return None
    words = (index for index, value in enumerate(found.values(line) or ()) if value == _STAND_IN)
    return replace(found, words=frozenset(words))


def are_named_rows(kind: Kind, samples: Mapping[Kind, str]) -> bool:
    """Whether the lines are a plain table whose rows open with a name, as `a.png: 1 0 0 0` does."""
    alike = [kind, *lookalikes(kind, samples)]
    for each in alike:
        name, *cells = samples[each].replace(",", " ").split()
        if not name.endswith(":") or tuple(cells) != each.values(samples[each]):
            return False
    is_numbered = len({re.sub(r"\d+", "", each.title) for each in alike}) == 1
    return len(alike) > 1 and (is_numbered or len(kind.names) in (4, 7))
