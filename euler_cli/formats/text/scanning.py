"""Sort the records of a block into regular rows and odd ones, without a loop.

A regular row has the usual number of fields, quotes only round whole cells, and no comment's
mark. NumPy finds all its cells from the places of the punctuation alone. Only the odd records are
left to be split one by one. Arrow's own CSV reader is slower, most of all for small files, and
for each column of text it reserves the size of the whole block.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from euler_cli.formats.text.dialect import RUNS, Dialect
from euler_cli.formats.text.grid import START, STOP, Grid
from euler_cli.formats.text.records import Splitter

Bytes = NDArray[np.uint8]
Bools = NDArray[np.bool_]
Places = NDArray[np.intp]

_COMMA, _QUOTE, _SLASH, _BACKSLASH, _CR, _LF = b',"/\\\r\n'
_NOWHERE: Places = np.empty(0, np.intp)
# A row with more padding round a cell than this takes the slow way.
_MOST_PADDING = 64


class Scan(NamedTuple):
    grid: Grid
    """The regular rows."""
    lines: Places
    """The line on which each of them starts, counting from 0 in the block."""
    odd_lines: Places
    """The lines on which the other records start. Blank lines are in neither list."""


class Scanner:
    """Scans the blocks of a table that has `width` fields."""

    def __init__(self, dialect: Dialect, width: int, splitter: Splitter) -> None:
        self._dialect = dialect
        self._delimiter = ord(dialect.character)
        self._width = max(width, 1)
        self._splitter = splitter
        spaces = b" \t".replace(dialect.character.encode(), b"")
        self._is_space = _one_of(spaces)
        self._is_padding = _one_of(spaces if dialect.padded else b"")
        self._is_return = _one_of(b"\r")
        self._may_start_comment = _one_of(b"#%/" + spaces)

    def scan(self, data: bytes) -> Scan:
        if self._dialect.delimiter == RUNS:
            data = _single_spaced(data)
        codes = np.frombuffer(data, np.uint8)
        ends, ends_record, spoiled, enclosed_breaks = self._cell_ends(data, codes)

        # Records are counted by their last cells. Of those wide enough, most have `fields` cells.
        last_cells = np.flatnonzero(ends_record)
        counts = last_cells + 1
        counts[1:] -= last_cells[:-1] + 1
        is_regular = counts == counts[0]
        fields = max(int(counts[0]), self._width)
        if fields > counts[0] or not is_regular.all():
            tally = np.bincount(counts, minlength=self._width + 1)
            fields = self._width + int(tally[self._width :].argmax())
            is_regular = counts == fields
        if len(spoiled):
            is_regular[np.searchsorted(ends[last_cells], spoiled)] = False

        bounds = _bounds_between(ends)
        is_odd = ~is_regular
        if is_odd.any():
            is_odd &= ~_is_blank(codes, bounds[last_cells], counts)
            bounds = bounds.compress(np.repeat(is_regular, counts), axis=0)
        bounds = bounds.reshape(-1, fields, 2)
        is_suspect = self._trim(data, codes, bounds) | self._is_unlike_a_row(codes, bounds)
        grid = Grid(data, bounds, b'"' in data and _unquote(codes, bounds))
        if is_suspect.any():
            suspects = np.flatnonzero(is_regular)[is_suspect]
            is_regular[suspects], is_odd[suspects] = False, True
            grid = grid.only(~is_suspect)

        lines = np.arange(len(counts))
        if len(enclosed_breaks):
            lines[1:] += np.searchsorted(enclosed_breaks, ends[last_cells[:-1]])
        return Scan(grid, lines if grid.rows == len(lines) else lines[is_regular], lines[is_odd])

    def _cell_ends(self, data: bytes, codes: Bytes) -> tuple[Places, Bools, Places, Places]:
        """Where each cell ends, and whether its record ends there too.

        Also places that make their records odd, and the line breaks that are inside quotes.
        """
        # One pass finds every byte that can matter, as all of them sort before the digits.
        is_punctuation = codes <= _COMMA
        if self._delimiter > _COMMA:
            is_punctuation |= codes == self._delimiter
        places = np.flatnonzero(is_punctuation)
        kinds = codes.take(places)
        is_break = kinds == _LF
        is_end = is_break | (kinds == self._delimiter)
        if is_end.all():
            return places, is_break, _NOWHERE, _NOWHERE
        spoiled = enclosed_breaks = _NOWHERE
        if b'"' in data:
            is_enclosed, spoiled = self._enclosed(data, codes, places, kinds)
            is_end &= ~is_enclosed
            enclosed_breaks = places[is_break & is_enclosed]
        return places[is_end], is_break[is_end], spoiled, enclosed_breaks

    def _enclosed(
        self, data: bytes, codes: Bytes, places: Places, kinds: Bytes
    ) -> tuple[Bools, Places]:
        """Which of `places` are inside quotes, and places in the records with odd quotes."""
        is_quote, is_break = kinds == _QUOTE, kinds == _LF
        quotes = places[is_quote]
        if self._dialect.delimiter == RUNS:
            # The spaces inside these quotes were squeezed with all the others.
            return np.zeros(len(places), bool), quotes
        # A place is inside quotes if an odd number of them come before it.
        is_enclosed = np.logical_xor.accumulate(is_quote)
        spoiled = self._misplaced(data, codes, quotes, is_enclosed[is_quote])
        inner_breaks = places[is_break & is_enclosed]
        if not len(inner_breaks):
            return is_enclosed, spoiled
        is_sound = not len(spoiled) and not is_enclosed[-1]
        if is_sound and not any(self._splitter.is_full_row(data, n + 1) for n in inner_breaks):
            return is_enclosed, spoiled
        # One stray quote would turn all later rows inside out, so each line's end closes it.
        breaks = np.flatnonzero(is_break)
        left_open = breaks[np.diff(is_enclosed[breaks], prepend=False)]
        toggles = is_quote.copy()
        toggles[left_open] = True
        is_enclosed = np.logical_xor.accumulate(toggles)
        spoiled = self._misplaced(data, codes, quotes, is_enclosed[is_quote])
        return is_enclosed, np.concatenate([spoiled, places[left_open]])

    def _misplaced(self, data: bytes, codes: Bytes, quotes: Places, opens: Bools) -> Places:
        """The quotes that stand neither at the edge of a cell, nor doubled inside one."""
        opening, closing = quotes[opens], quotes[~opens]
        before, after = opening - 1, closing + 1
        # The byte before the first is the last, which is a line feed as well.
        is_doubled = codes[before] == _QUOTE, codes[after] == _QUOTE
        if self._dialect.padded:
            before = _moved_past(self._is_padding, codes, before, -1)
            after = _moved_past(self._is_padding, codes, after, 1)
        after = _moved_past(self._is_return, codes, after, 1)
        misplaced = [
            at[~((codes[beside] == self._delimiter) | (codes[beside] == _LF) | doubled)]
            for at, beside, doubled in zip(
                (opening, closing), (before, after), is_doubled, strict=True
            )
        ]
        if self._dialect.backslashes and b"\\" in data:
            misplaced.append(np.flatnonzero(codes == _BACKSLASH))
        return np.concatenate(misplaced)

    def _trim(self, data: bytes, codes: Bytes, bounds: NDArray[np.int32]) -> Bools:
        """Move `bounds` past carriage returns and padding. Returns the rows that have too much."""
        is_untrimmed = np.zeros(len(bounds), bool)
        if b"\r" in data:
            stops = bounds[:, -1, STOP]
            stops[:] = _moved_past(self._is_return, codes, stops - 1, -1) + 1
        if self._dialect.padded:
            starts = _moved_past(self._is_padding, codes, bounds[..., START].ravel(), 1)
            lasts = _moved_past(self._is_padding, codes, bounds[..., STOP].ravel() - 1, -1)
            is_padded = self._is_padding[codes[starts]] | self._is_padding[codes[lasts]]
            is_untrimmed[np.flatnonzero(is_padded) // bounds.shape[1]] = True
            bounds[..., START] = starts.reshape(bounds.shape[:2])
            # In a cell of spaces alone, the two have passed each other.
            bounds[..., STOP] = np.maximum(lasts + 1, starts).reshape(bounds.shape[:2])
        return is_untrimmed

    def _is_unlike_a_row(self, codes: Bytes, bounds: NDArray[np.int32]) -> Bools:
        """The rows that may be comments or white space, or that are filled beyond the width."""
        firsts = bounds[:, 0, START]
        is_unlike: Bools = self._may_start_comment.take(codes.take(firsts))
        if is_unlike.any():
            solid = _moved_past(self._is_space, codes, firsts[is_unlike], 1)
            code, following = codes[solid], codes.take(solid + 1, mode="clip")
            is_path = (code == _SLASH) & (following != _SLASH)
            is_empty = solid >= bounds[is_unlike, 0, STOP]
            is_unlike[is_unlike] = (self._may_start_comment[code] & ~is_path) | is_empty
        if bounds.shape[1] > self._width:
            beyond = bounds[:, self._width :]
            is_unlike |= (beyond[..., START] < beyond[..., STOP]).any(axis=1)
        if bounds.shape[1] == 1:
            is_unlike |= firsts == bounds[:, 0, STOP]
        return is_unlike


def _one_of(characters: bytes) -> Bools:
    """A table to look bytes up in."""
    table = np.zeros(256, bool)
    table[list(characters)] = True
    return table


def _bounds_between(ends: Places) -> NDArray[np.int32]:
    """The start and stop of each cell, which starts right after the end of the one before."""
    bounds = np.empty((len(ends), 2), np.int32)
    bounds[:, STOP] = ends
    bounds[0, START] = 0
    np.add(bounds[:-1, STOP], 1, out=bounds[1:, START])
    return bounds


def _is_blank(codes: Bytes, last_cells: NDArray[np.int32], counts: Places) -> Bools:
    starts, stops = last_cells.T
    is_blank: Bools = (counts == 1) & (stops - starts == (codes.take(starts) == _CR))
    return is_blank


def _moved_past(is_passed: Bools, codes: Bytes, places: NDArray[Any], step: int) -> Places:
    """Each place, moved by `step` for as long as its byte is to be passed, within a limit."""
    places = places.copy()
    moving = np.flatnonzero(is_passed.take(codes.take(places)))
    for _ in range(_MOST_PADDING):
        if not len(moving):
            break
        places[moving] = moved = places.take(moving) + step
        moving = moving[is_passed.take(codes.take(moved))]
    return places


def _unquote(codes: Bytes, bounds: NDArray[np.int32]) -> bool:
    """Move `bounds` inside the quotes. Returns whether any cell may hold doubled quotes."""
    is_quoted = codes.take(bounds[..., START]) == _QUOTE
    bounds[..., START] += is_quoted
    bounds[..., STOP] -= is_quoted
    return bool(np.count_nonzero(codes == _QUOTE) > 2 * np.count_nonzero(is_quoted))


def _single_spaced(data: bytes) -> bytes:
    data = data.replace(b"\t", b" ").replace(b"\r", b"")
    while b"  " in data:
        data = data.replace(b"  ", b" ")
    return data.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")
