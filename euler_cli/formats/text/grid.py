"""Find every cell of a block whose rows are all alike, without a loop.

NumPy finds the delimiters and Arrow converts what lies between, all columns in one call. Arrow's
own CSV reader is slower, most of all for small files, and for each column of text it reserves
the size of the whole block.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.cells.compute import parse_floats, pc, take

_COMMA, _QUOTE, _SPACE, _CR, _LF = b'," \r\n'
# Up to this many fields, a column is read as quickly from its rows as from a copy.
_NARROW = 16


class Grid:
    """`starts` and `stops`, each (rows, fields), bound the cells in `data`."""

    def __init__(self, data: bytes, ends: NDArray[np.intp], fields: int) -> None:
        self.data = data
        self.codes = np.frombuffer(data, np.uint8)
        # As Arrow's offsets, these make strings of the cells and of what lies between them.
        self._bounds = np.empty(2 * len(ends) + 1, np.int32)
        self._bounds[0], self._bounds[1::2] = 0, ends
        np.add(self._bounds[1::2], 1, out=self._bounds[2::2])
        self.starts, self.stops = self._bounds[:-1].reshape(-1, fields, 2).transpose(2, 0, 1)
        self.rows, self.fields = self.starts.shape
        self.is_bare = False
        """It has no spaces, quotes, comment marks but /, or bytes beyond ASCII."""
        self._has_escapes = False

    @classmethod
    def of(cls, data: bytes, delimiter: str, padded: bool) -> "Grid | None":
        """None if the rows differ in length, or quotes stand anywhere but round whole cells."""
        codes = np.frombuffer(data, np.uint8)
        # One pass finds every byte that can matter: as signed, they all sort before the digits.
        low = codes.view(np.int8) <= _COMMA
        if ord(delimiter) > _COMMA:
            low |= codes == ord(delimiter)
        places = np.flatnonzero(low)
        kinds = codes.take(places)
        is_end = (kinds == _LF) | (kinds == ord(delimiter))
        is_bare = bool(is_end.all())
        quotes = places[:0] if is_bare else places[kinds == _QUOTE]
        if len(quotes):
            is_end &= ~np.logical_xor.accumulate(kinds == _QUOTE)
        ends, closers = (places, kinds) if is_bare else (places[is_end], kinds[is_end])
        rows = int(np.count_nonzero(closers == _LF))
        if not rows or len(quotes) % 2 or len(ends) % rows:
            return None
        fields = len(ends) // rows
        if (closers[fields - 1 :: fields] != _LF).any():
            return None
        grid = cls(data, ends, fields)
        grid.is_bare = is_bare
        if not is_bare:
            grid._trim(_CR, slice(-1, None))
        if padded:
            grid._trim(_SPACE, slice(None))
        return grid if not len(quotes) or grid._unquote(quotes) else None

    def strings(self, fields: Sequence[int]) -> list[pa.Array]:
        cells = take(self._everything(self.data), self._places(fields))
        if self._has_escapes:
            cells = pc.replace_substring(cells, '""', '"')
        return [cells.slice(n * self.rows, self.rows) for n in range(len(fields))]

    def numbers(self, fields: list[int], commas: bool) -> list[NDArray[np.float64]] | None:
        """Each field's numbers, with NaN for empty cells; None if any is not plainly a number."""
        data = self.data.replace(b",", b".") if commas else self.data
        pattern = np.zeros((self.fields, 2), bool)
        pattern[fields, 0] = True
        wanted = np.tile(pattern.ravel(), self.rows)
        filled = wanted & (self._bounds[:-1] < self._bounds[1:])
        try:
            parsed = parse_floats(self._everything(data, filled))
        except pa.ArrowInvalid:
            return None
        values = arrays.values_of(parsed, np.float64)
        if np.count_nonzero(filled) < len(fields) * self.rows:
            values = np.where(filled[::2], values[::2], np.nan)
        columns = values.reshape(self.rows, self.fields, -1)[:, :, 0].T
        return [columns[n] for n in fields] if self.fields <= _NARROW else list(columns[fields])

    def _everything(self, data: bytes, valid: NDArray[np.bool_] | None = None) -> pa.Array:
        return arrays.from_bounds(data, self._bounds, valid)

    def _places(self, fields: Sequence[int]) -> pa.Array:
        firsts = np.arange(0, len(self._bounds) - 1, 2 * self.fields, dtype=np.int32)
        return arrays.from_numpy(np.add.outer(2 * np.array(fields, np.int32), firsts).ravel())

    def _trim(self, code: int, fields: slice) -> None:
        """Only so far: a cell with more padding keeps the rest, for the caller to strip."""
        starts, stops = self.starts[:, fields], self.stops[:, fields]
        for edge, step, offset in ((stops, -1, 1), (starts, 1, 0)):
            for _ in range(32):
                moves = (self.codes[edge - offset] == code) & (starts < stops)
                if not moves.any():
                    break
                np.add(edge, step, out=edge, where=moves)

    def _unquote(self, quotes: NDArray[np.intp]) -> bool:
        opening, closing = quotes[::2], quotes[1::2]
        doubled = closing[:-1] + 1 == opening[1:]
        quoted = self.codes[self.starts] == _QUOTE
        self._has_escapes = bool(doubled.any())
        self.starts += quoted
        self.stops -= quoted
        return np.array_equal(opening[np.append(True, ~doubled)] + 1, self.starts[quoted]) and (
            np.array_equal(closing[np.append(~doubled, True)], self.stops[quoted])
        )
