"""Read numbers out of cells: one to a cell, or several packed into one."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.cells.compute import pc

MISSING = frozenset(
    {"", "-", "--", "---", "?", ".", "\\n", "\N{EN DASH}", "\N{EM DASH}"}
    | {"na", "n/a", "n.a.", "<na>", "nat", "null", "(null)", "nil", "none", "missing", "undefined"}
    | {"nan", "+nan", "-nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind"}
    | {"#n/a", "#na", "#nv", "#null!", "#num!", "#value!", "#div/0!"}
)
MINUS = "\N{MINUS SIGN}"
DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
JSON_NUMBER = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"
WRAPPERS = r"np\.float[0-9]+|array|tensor|dtype=[\w.]+"
"""What Python prints round the numbers of a list."""
_PUNCTUATION = b"[](){},;|\"'\t\r\n"


class Numbers(NamedTuple):
    values: NDArray[np.float64]
    """NaN where missing or unreadable; (rows,), or (size, rows) from packed cells."""
    unreadable: NDArray[np.bool_] | None = None
    """The rows that hold something else, if there are any."""


def read_numbers(array: pa.Array) -> Numbers:
    if array.type != pa.float64():
        array = arrays.plain(array)
    if _is_numeric(array.type):
        return Numbers(arrays.to_floats(array))
    if array.type != pa.string():
        return Numbers(np.full(len(array), np.nan), _any(~arrays.nulls(array)))
    try:
        return Numbers(arrays.to_floats(array))
    except pa.ArrowInvalid:
        return _read_untidy(array)


def read_packed(array: pa.Array, size: int) -> Numbers:
    """Cells that each hold `size` numbers, as lists, nested lists or text."""
    array = arrays.plain(array)
    elements, counts = _unpacked(array)
    numbers = read_numbers(elements)
    whole = counts == size
    if whole.all() and numbers.unreadable is None:
        return Numbers(numbers.values.reshape(-1, size).T)
    owners = np.repeat(np.arange(len(array)), counts)
    values = np.full((size, len(array)), np.nan)
    values[:, whole] = numbers.values[whole[owners]].reshape(-1, size).T
    unreadable = np.zeros(len(array), bool)
    unreadable[owners[~np.isnan(numbers.values)]] = True
    unreadable &= ~whole
    if array.type == pa.string() and unreadable.any():
        # 1,,0,0 is short of a number because one is empty, and that is a gap.
        hollow = arrays.matches(array, r"(?:^|[\[(,;])\s*[,;]|[,;]\s*[\])]?$")
        separators = arrays.to_floats(pc.count_substring_regex(array, "[,;]"))
        unreadable &= ~(arrays.to_bools(hollow) & (separators == size - 1))
    if numbers.unreadable is not None:
        unreadable[owners[numbers.unreadable]] = True
    return Numbers(values, _any(unreadable))


def packed_size(array: pa.Array) -> int | None:
    """How many numbers most cells hold: 0 if they hold other things, None if all are missing."""
    array = arrays.plain(array)
    if not (arrays.is_list(array.type) or array.type == pa.string()):
        return int(_is_numeric(array.type))
    elements, counts = _unpacked(array)
    values, unreadable = read_numbers(elements)
    owners = np.repeat(np.arange(len(array)), counts)
    sizes = counts[np.unique(owners[~np.isnan(values)])]
    if unreadable is not None and len(np.unique(owners[unreadable])) > len(sizes) / 2 + 1:
        return 0
    if len(sizes):
        # Of sizes that are equally common, the first seen.
        return int(sizes[np.argmax(np.bincount(sizes)[sizes])])
    if unreadable is not None:
        return 0
    return int(counts.max()) if counts.max(initial=0) > 1 else None


def _is_numeric(kind: pa.DataType) -> bool:
    return any(
        is_a(kind) for is_a in (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal)
    )


def _any(flags: NDArray[np.bool_]) -> NDArray[np.bool_] | None:
    return flags if flags.any() else None


def _read_untidy(strings: pa.Array) -> Numbers:
    cells = pc.ascii_lower(pc.utf8_trim(strings, " \t\r\n\"'\N{NO-BREAK SPACE}"))
    cells = pc.replace_substring(cells, MINUS, "-")
    if any(bracket in arrays.characters(cells) for bracket in b"[]()"):
        # An unquoted (x, y, z, w) falls apart into cells, two of which keep a bracket.
        cells = pc.replace_substring_regex(
            cells, rf"^[\[(]({DECIMAL})$|^({DECIMAL})[\])]$", r"\1\2"
        )
    is_number = arrays.matches(cells, rf"^(?:{DECIMAL}|[+-]?inf(?:inity)?)$")
    values = arrays.to_floats(arrays.nulled(cells, pc.invert(is_number)))
    is_missing = pc.is_in(cells, value_set=arrays.from_strings(list(MISSING)))
    known = arrays.to_bools(is_number) | arrays.to_bools(is_missing) | arrays.nulls(strings)
    return Numbers(values, _any(~known))


def _unpacked(array: pa.Array) -> tuple[pa.Array, NDArray[np.int64]]:
    """Every element of every cell, and how many each cell has."""
    if array.type == pa.string():
        if b"(" in arrays.characters(array):
            array = pc.replace_substring_regex(array, WRAPPERS, "")
        spaced = arrays.translated(array, _PUNCTUATION, b" " * len(_PUNCTUATION))
        array = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(spaced))
    if not arrays.is_list(array.type):
        return array, np.ones(len(array), np.int64)
    lengths = np.nan_to_num(arrays.to_floats(pc.list_value_length(array))).astype(np.int64)
    elements = array.flatten()
    if not arrays.is_list(elements.type):
        return elements, lengths
    elements, inner = _unpacked(elements)
    totals = np.concatenate([[0], np.cumsum(inner)])
    return elements, np.diff(totals[np.cumsum(lengths)], prepend=0)
