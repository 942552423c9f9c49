"""Cut the values out of many JSON records at once.

Programs write every record alike. One record gives a template: its punctuation and keys, with any
scalar in the place of each value. A regular expression proves which records fit it, and in those
each value stands at a fixed distance from its commas. Unlike Arrow's JSON reader this changes
no number, takes no string for a date, and tells a missing key from a null.
"""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import Path
from euler_cli.cells.numbers import JSON_NUMBER
from euler_cli.formats.json.records.flattening import FlatRecord

# A key with its colon, a scalar, or one character of punctuation.
_TOKEN = re.compile(rb'(?P<key>"[^"]*"\s*:)|(?P<scalar>"[^"]*"|[^\s,\[\]{}"]+)|\S')
_BARE = rf"(?:{JSON_NUMBER}|null|true|false|NaN)"
_STRING = r'(?:"[^"\\,\x00-\x1f]*"|null)'
_STRING_WITHOUT_SPACES = r'(?:"[^"\\,\x00-\x20]*"|null)'
_SPACE = b" \t\r\n"


@dataclass(frozen=True)
class _Blank:
    """Where a leaf stands. A field is the text between two commas."""

    path: Path
    first_field: int
    lead: int
    """The bytes of its first field that come before it."""
    last_field: int
    trail: int
    """The bytes of its last field that come after it."""
    spaces: int
    """The bytes of white space between its parts, if it is a list."""


@dataclass(frozen=True)
class Template:
    pattern: str
    blanks: list[_Blank]
    commas: int

    def fits(self, texts: pa.Array) -> pa.Array:
        return arrays.matches(texts, self.pattern)

    def records_in(self, data: bytes) -> pa.Array:
        """The texts of records that are known to fit, and that each start with a comma."""
        commas = np.flatnonzero(np.frombuffer(data, np.uint8) == ord(","))
        return arrays.from_bounds(data, np.append(commas[:: self.commas], len(data)))

    def cut(self, texts: pa.Array) -> dict[Path, pa.Array]:
        """The leaves of records that all fit."""
        bounds = arrays.bounds_of(texts)
        data = np.frombuffer(texts.buffers()[2], np.uint8)[: bounds[-1]]
        commas = np.flatnonzero(data[bounds[0] :] == ord(",")).reshape(len(texts), -1) + bounds[0]
        starts, stops = [bounds[:-1], *(commas.T + 1)], [*commas.T, bounds[1:]]
        leaves = {}
        for blank in self.blanks:
            first, last = (
                starts[blank.first_field] + blank.lead,
                stops[blank.last_field] - blank.trail,
            )
            cells = arrays.from_spans(data, first, last)
            leaves[blank.path] = _compacted(cells, blank.spaces) if blank.spaces else cells
        return leaves


def learn(text: bytes, flat: FlatRecord) -> Template | None:
    """The template of a record that was flattened so, unless it is too intricate for one."""
    if b"\\" in text:
        return None
    tokens = list(_TOKEN.finditer(text))
    words, ids = [token[0] for token in tokens], set(flat.ids)
    blanks, pattern = [], []
    index = copied = 0
    for path, leaf in flat.leaves.items():
        wanted = [token[0] for token in _TOKEN.finditer(leaf.encode())]
        # Only keys and punctuation lie between leaves, unless a key occurs twice.
        while words[index : index + len(wanted)] != wanted:
            if index == len(tokens) or tokens[index]["scalar"]:
                return None
            index += 1
        parts = tokens[index : index + len(wanted)]
        index += len(wanted)
        blank = _blank(path, text, parts[0].start(), parts[-1].end(), len(leaf.encode()))
        if blank.spaces and " " in leaf:
            return None
        blanks.append(blank)
        # An id stays as it is, so that all the records of a template number their bodies alike.
        for token in parts if path not in ids else ():
            if token["scalar"]:
                pattern += [_literal(text[copied : token.start()]), _any_like(token[0], blank)]
                copied = token.end()
    if not blanks or any(token["scalar"] for token in tokens[index:]):
        return None
    return Template(f"^{''.join(pattern)}{_literal(text[copied:])}$", blanks, text.count(b","))


def _blank(path: Path, text: bytes, start: int, stop: int, compact_length: int) -> _Blank:
    next_comma = text.find(b",", stop)
    return _Blank(
        path,
        first_field=text.count(b",", 0, start),
        lead=start - text.rfind(b",", 0, start) - 1,
        last_field=text.count(b",", 0, stop),
        trail=(len(text) if next_comma < 0 else next_comma) - stop,
        spaces=stop - start - compact_length,
    )


def _any_like(scalar: bytes, blank: _Blank) -> str:
    # A null stays a null: a template then shows which of its leaves ever hold a value.
    if scalar == b"null":
        return "null"
    if scalar.startswith(b'"'):
        return _STRING_WITHOUT_SPACES if blank.spaces else _STRING
    return _BARE


def _literal(text: bytes) -> str:
    return rf"\Q{text.decode()}\E"


def _compacted(cells: pa.Array, spaces: int) -> pa.Array:
    """Without white space, of which every cell has the same amount."""
    bounds = arrays.bounds_of(cells)
    shortened = bounds - bounds[0] - spaces * np.arange(len(bounds))
    return arrays.from_bounds(arrays.characters(cells).translate(None, _SPACE), shortened)
