"""Print numbers as text: never an exponent, never a minus before zero, and gaps empty."""

from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from euler_cli.formats import arrays

# Below this, a float64 holds every whole number with room to round.
_EXACT = 1e15
_DIGITS = (np.arange(10_000)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8)
_FOUR_DIGITS = _DIGITS.view(np.uint32).ravel()
_POINT_AND_THREE = np.insert(_DIGITS[:1000, 1:], 0, ord("."), axis=1).view(np.uint32).ravel()


def print_numbers(values: NDArray[np.float64], decimals: int | None) -> pa.Array:
    """With fixed `decimals`, or as the shortest text that reads back to the same float."""
    if decimals is None:
        printed = arrays.from_numpy(values + 0.0, np.isnan(values)).cast(pa.string())
        return arrays.filled(without_exponents(printed, "e"), "")
    scaled = np.rint(values * 10.0**decimals)
    magnitudes = np.abs(scaled)
    if magnitudes.max(initial=0) < _EXACT:
        return _fixed(magnitudes.astype(np.int64), scaled < 0, decimals, None)
    printable = magnitudes < _EXACT
    units = np.where(printable, magnitudes, 0).astype(np.int64)
    printed = _fixed(units, scaled < 0, decimals, ~printable)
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
    units: NDArray[np.int64],
    negative: NDArray[np.bool_],
    decimals: int,
    blank: NDArray[np.bool_] | None,
) -> pa.Array:
    """Lay digits out four at a time in cells of one width, then cut each number from its cell.

    This is over twice as fast as Arrow's own printing of decimals.
    """
    whole = units // 10**decimals
    most_digits = len(str(whole.max(initial=0)))
    whole_groups = most_digits // 4 + 1
    fraction_groups = decimals // 4 + 1 if decimals else 0
    cells = np.empty((len(units), whole_groups + fraction_groups), np.uint32)
    _fill(cells[:, :whole_groups], whole, _FOUR_DIGITS)
    if decimals:
        fraction = (units - whole * 10**decimals) * 10 ** (4 * fraction_groups - 1 - decimals)
        _fill(cells[:, whole_groups:], fraction, _POINT_AND_THREE)

    lead = np.full(len(units), 2, np.int8)
    for power in range(1, most_digits):
        lead += whole >= 10**power
    data = cells.view(np.uint8).ravel()
    points = np.arange(4 * whole_groups, len(data) + 1, 4 * cells.shape[1])[: len(units)]
    starts = points - lead
    data[starts] = ord("-")
    starts += ~negative
    stops = points + (decimals + 1 if decimals else 0)
    return arrays.from_spans(
        data, starts, stops if blank is None else np.where(blank, starts, stops)
    )


def _fill(
    groups: NDArray[np.uint32], numbers: NDArray[np.int64], first: NDArray[np.uint32]
) -> None:
    for column in range(groups.shape[1] - 1, 0, -1):
        higher = numbers // 10_000
        groups[:, column] = _FOUR_DIGITS.take(numbers - higher * 10_000, mode="wrap")
        numbers = higher
    groups[:, 0] = first.take(numbers, mode="wrap")
