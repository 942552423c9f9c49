"""Print numbers as text: never an exponent, never a minus before zero, and gaps empty."""

from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.cells.compute import pc

# Below this, a float64 holds every whole number with room to round.
_EXACT = 1e15


def _words(characters: NDArray[Any]) -> NDArray[np.uint32]:
    return np.ascontiguousarray(characters, np.uint8).view(np.uint32).ravel()


_DIGITS = np.indices((10, 10, 10, 10), np.uint8).reshape(4, -1).T + ord("0")
_FOUR_DIGITS = _words(_DIGITS)
# Three digits and a point, by how many of them follow it.
_WITH_POINT = [_words(np.insert(_DIGITS[:1000, 1:], 3 - n, ord("."), axis=1)) for n in range(4)]


def print_numbers(values: NDArray[np.float64], decimals: int | None) -> pa.Array:
    """With fixed `decimals`, or as the shortest text that reads back to the same float."""
    if decimals is None:
        printed = arrays.from_numpy(values + 0.0, np.isnan(values)).cast(pa.string())
        return arrays.filled(without_exponents(printed, "e"), "")
    scaled = values * 10.0**decimals
    negative = scaled < -0.5
    magnitudes = np.rint(np.abs(scaled, out=scaled), out=scaled)
    if (largest := magnitudes.max(initial=0)) < _EXACT:
        return _fixed(magnitudes, int(largest), negative, decimals, None)
    printable = magnitudes < _EXACT
    units = np.where(printable, magnitudes, 0)
    printed = _fixed(units, int(units.max()), negative, decimals, ~printable)
    large = magnitudes >= _EXACT
    if not large.any():
        return printed
    cells = arrays.from_strings([f"{value:.{decimals}f}" for value in values[large]])
    return pc.replace_with_mask(printed, arrays.from_numpy(large), cells)


def without_exponents(numbers: pa.Array, marker: str) -> pa.Array:
    """Write out those printed numbers that hold `marker`."""
    where = pc.match_substring(numbers, marker)
    return arrays.rewritten(numbers, where, lambda cell: format(Decimal(cell), "f"))


def _fixed(
    magnitudes: NDArray[np.float64],
    largest: int,
    negative: NDArray[np.bool_],
    decimals: int,
    blank: NDArray[np.bool_] | None,
) -> pa.Array:
    """Lay digits out four at a time in cells of one width, then cut each number from its cell.

    This is nearly twice as fast as Arrow's own printing of decimals. `magnitudes` is used up.
    """
    count, most_digits = len(magnitudes), max(len(str(largest)), decimals + 1)
    # A cell is a row of 4-byte words, each looked up in a table. One table holds the point.
    tables = [_FOUR_DIGITS] * ((most_digits + bool(decimals)) // 4 + 1)
    if decimals:
        tables[-1 - decimals // 4] = _WITH_POINT[decimals % 4]
    lengths = negative.view(np.uint8) + (decimals + 1 + bool(decimals))
    for power in range(decimals + 1, most_digits):
        lengths += (magnitudes >= 10.0**power).view(np.uint8)

    # The words are filled from the right, each with the remainder of a division by its table's
    # size. The three arrays are reused, as fresh ones would cost more than the arithmetic.
    cells = np.empty((count, len(tables)), np.uint32)
    digits, higher, spare = (
        magnitudes.astype(np.int64),
        np.empty(count, np.int64),
        magnitudes.view(np.int64),
    )
    for column in range(len(tables) - 1, 0, -1):
        np.floor_divide(digits, len(tables[column]), out=higher)
        digits -= np.multiply(higher, len(tables[column]), out=spare)
        cells[:, column] = tables[column].take(digits, mode="wrap")
        digits, higher = higher, digits
    cells[:, 0] = tables[0].take(digits, mode="wrap")

    # Numbers stand at the right of their cells, behind zeros. A minus takes the last one's place.
    data, width = cells.view(np.uint8).ravel(), 4 * len(tables)
    stops = np.arange(width, (count + 1) * width, width, dtype=np.int32)
    starts = stops - lengths
    data[starts.compress(negative).astype(np.intp)] = ord("-")
    return arrays.from_spans(
        data, starts if blank is None else np.where(blank, stops, starts), stops
    )
