"""Labelled lines that differ in a word or two, such as a body's name, a file's name or a state.

Were each wording a kind of its own, most of the rows would end up in sections that nobody reads.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from euler_cli.cells.numbers import DECIMAL
from euler_cli.formats.text import header as headers
from euler_cli.formats.text.shapes.labels import FREE_WORD, Kind, kind_of

_TOKEN = re.compile(rf"({FREE_WORD})")
# A number that stands in for a word, so that the word's place becomes that of a value.
_STAND_IN = "918273645"
_LONGEST_MATRIX_ROW = 2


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
    if not 0 < len(lookalikes(kind, samples)) == len(samples) - 1:
        return False
    for each, line in samples.items():
        name, *cells = line.replace(",", " ").split()
        is_row = name.endswith(":") and tuple(cells) == each.values(line)
        if not is_row or headers.names_other_quantity(name) or _is_other_matrix(cells):
            return False
    return True


def _is_other_matrix(cells: list[str]) -> bool:
    """Whether these are a matrix that is no rotation, as the projections in a calibration are."""
    first_row = [float(cell) for cell in cells[:3] if re.fullmatch(DECIMAL, cell)]
    return len(cells) >= 9 and math.hypot(*first_row) > _LONGEST_MATRIX_ROW
