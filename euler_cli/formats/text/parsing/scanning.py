"""Sort the records of a block into regular rows and odd ones, without a loop.

A regular row has the usual number of fields, quotes only round whole cells, and no comment's
mark. NumPy finds all its cells from the places of the punctuation alone. Only the odd records are
left to be split one by one. Arrow's own CSV reader is slower, most of all for small files, and
for each column of text it reserves the size of the whole block.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from euler_cli.formats.text.parsing.codes import Bytes, Places, moved_past, one_of
from euler_cli.formats.text.parsing.dialect import RUNS, Dialect
from euler_cli.formats.text.parsing.grid import START, STOP, Grid
from euler_cli.formats.text.parsing.quoting import NO_QUOTES, Quotes, Quoting
from euler_cli.formats.text.parsing.records import Splitter
from euler_cli.rotation.types import Bools

_COMMA, _QUOTE, _SLASH, _CR, _LF = b',"/\r\n'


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
        self._quoting = Quoting(dialect, splitter)
        self._is_space = one_of(dialect.spaces)
        self._may_start_comment = one_of(b"#%/" + dialect.spaces)

    def scan(self, data: bytes) -> Scan:
        if self._dialect.delimiter == RUNS:
            data = _single_spaced(data)
        codes = np.frombuffer(data, np.uint8)
        ends, ends_record, quotes = self._cell_ends(data, codes)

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
        if len(quotes.spoiled):
            is_regular[np.searchsorted(ends[last_cells], quotes.spoiled)] = False

        bounds = _bounds_between(ends)
        is_odd = ~is_regular
        if is_odd.any():
            is_odd &= ~_is_blank(codes, bounds[last_cells], counts)
            bounds = bounds.compress(np.repeat(is_regular, counts), axis=0)
        bounds = bounds.reshape(-1, fields, 2)
        is_suspect = self._trim(data, codes, bounds) | self._is_unlike_a_row(codes, bounds)
        grid = Grid(data, bounds, quotes.enclosed is not None and _unquote(codes, bounds))
        if is_suspect.any():
            suspects = np.flatnonzero(is_regular)[is_suspect]
            is_regular[suspects], is_odd[suspects] = False, True
            grid = grid.only(~is_suspect)

        lines = np.arange(len(counts))
        if len(quotes.inner_breaks):
            lines[1:] += np.searchsorted(quotes.inner_breaks, ends[last_cells[:-1]])
        return Scan(grid, lines if grid.rows == len(lines) else lines[is_regular], lines[is_odd])

    def _cell_ends(self, data: bytes, codes: Bytes) -> tuple[Places, Bools, Quotes]:
        """Where each cell ends, whether its record ends there too, and what the quotes do."""
        # One pass finds every byte that can matter, as all of them sort before the digits.
        is_punctuation = codes <= _COMMA
        if self._delimiter > _COMMA:
            is_punctuation |= codes == self._delimiter
        places = np.flatnonzero(is_punctuation)
        kinds = codes.take(places)
        is_break = kinds == _LF
        is_end = is_break | (kinds == self._delimiter)
        if is_end.all():
            return places, is_break, NO_QUOTES
        quotes = self._quoting.find(data, places, kinds) if b'"' in data else NO_QUOTES
        if quotes.enclosed is not None:
            is_end &= ~quotes.enclosed
        return places[is_end], is_break[is_end], quotes

    def _trim(self, data: bytes, codes: Bytes, bounds: NDArray[np.int32]) -> Bools:
        """Move `bounds` past carriage returns and padding. Returns the rows that have too much."""
        is_untrimmed = np.zeros(len(bounds), bool)
        if b"\r" in data:
            stops = bounds[:, -1, STOP]
            stops[:] = moved_past(one_of(b"\r"), codes, stops - 1, -1) + 1
        if self._dialect.padded:
            starts = moved_past(self._is_space, codes, bounds[..., START].ravel(), 1)
            lasts = moved_past(self._is_space, codes, bounds[..., STOP].ravel() - 1, -1)
            is_padded = self._is_space[codes[starts]] | self._is_space[codes[lasts]]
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
            solid = moved_past(self._is_space, codes, firsts[is_unlike], 1)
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
