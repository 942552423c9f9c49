"""Cut the values out of many JSON lines at once.

Loggers write every record alike. One line gives a template: its punctuation and keys, with any
scalar in the place of each value. A regular expression proves which lines fit it, and in those
each value stands at a fixed distance from its commas. Unlike Arrow's JSON reader this changes
no number, takes no string for a date, and tells a missing key from a null.
"""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import Path
from euler_cli.cells.compute import pc
from euler_cli.cells.numbers import JSON_NUMBER

_TOKEN = re.compile(rb'"[^"]*"(\s*:)?|[^\s,:\[\]{}"]+')
_BARE = rf"(?:{JSON_NUMBER}|null|true|false|NaN)"
_STRING = r'(?:"[^"\\,\x00-\x1f]*"|null)'


@dataclass(frozen=True)
class _Slot:
    path: Path
    first_field: int
    lead: int
    last_field: int
    trail: int
    spaced: bool


@dataclass(frozen=True)
class Template:
    pattern: str
    slots: list[_Slot]

    def fits(self, lines: pa.Array) -> pa.Array:
        return arrays.matches(lines, self.pattern)

    def cut(self, lines: pa.Array) -> dict[Path, pa.Array]:
        """The leaves of lines that all fit."""
        bounds = arrays.bounds_of(lines)
        data = np.frombuffer(lines.buffers()[2], np.uint8)[: bounds[-1]]
        commas = np.flatnonzero(data[bounds[0] :] == ord(",")).reshape(len(lines), -1) + bounds[0]
        starts, stops = [bounds[:-1], *(commas.T + 1)], [*commas.T, bounds[1:]]
        leaves = {}
        for slot in self.slots:
            first, last = starts[slot.first_field] + slot.lead, stops[slot.last_field] - slot.trail
            cells = arrays.from_spans(data, first, last)
            leaves[slot.path] = pc.replace_substring(cells, " ", "") if slot.spaced else cells
        return leaves


def learn(line: bytes, leaves: dict[Path, str]) -> Template | None:
    """The template of a line with these leaves, unless it is too intricate for one."""
    if b"\\" in line:
        return None
    tokens = [found for found in _TOKEN.finditer(line) if not found[1]]
    slots, used = [], 0
    for path, leaf in leaves.items():
        text = leaf.encode()
        is_list = text.startswith(b"[")
        count = len(_TOKEN.findall(text))
        if not count or used + count > len(tokens) or (is_list and b'"' in text):
            return None
        start = tokens[used].start() - (len(text) - len(text.lstrip(b"[")))
        stop = tokens[used + count - 1].end() + (len(text) - len(text.rstrip(b"]")))
        span = line[start:stop]
        if (span.replace(b" ", b"") if is_list else span) != text:
            return None
        slots.append(_slot(path, line, start, stop, span != text))
        used += count
    return Template(_pattern(line, tokens), slots) if slots and used == len(tokens) else None


def _slot(path: Path, line: bytes, start: int, stop: int, spaced: bool) -> _Slot:
    lead = start - line.rfind(b",", 0, start) - 1
    comma = line.find(b",", stop)
    trail = (len(line) if comma < 0 else comma) - stop
    return _Slot(path, line.count(b",", 0, start), lead, line.count(b",", 0, stop), trail, spaced)


def _pattern(line: bytes, tokens: list[re.Match[bytes]]) -> str:
    pieces, position = [], 0
    for token in tokens:
        # A null stays a null: a template then shows which of its leaves ever hold a value.
        value = "null" if token[0] == b"null" else _STRING if token[0][:1] == b'"' else _BARE
        pieces.append(rf"\Q{line[position : token.start()].decode()}\E{value}")
        position = token.end()
    return rf"^{''.join(pieces)}\Q{line[position:].decode()}\E$"
