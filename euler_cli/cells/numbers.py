"""Read numbers out of cells: one to a cell, or several packed into one."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli.cells import arrays
from euler_cli.cells.compute import pc

_MISSING_WORDS = frozenset(
    {"", "-", "--", "---", "?", ".", "\\n", "\N{EN DASH}", "\N{EM DASH}"}
    | {"na", "n/a", "n.a.", "<na>", "nat", "null", "(null)", "nil", "none", "missing", "undefined"}
    | {"#n/a", "#na", "#nv", "#null!", "#num!", "#value!", "#div/0!", "#ref!", "#name?"}
)
NAN = r"(?i:[+-]?(?:nan(?:\((?:ind|snan)\))?|1[.,]#(?:ind|[qs]nan)0*(?:e\+0+)?))"
"""Not a number, as the C libraries print it."""
# In every language, a spreadsheet's error is # and capitals. Most end in ! or ?, as #REF! and
# #¿NOMBRE? do; those that do not are listed. LibreOffice numbers some of its own.
_SPREADSHEET_ERROR = (
    r"#[^\s0-9a-z!?#,;][^\sa-z!?,;]*[!?]|#(?:N[/.]?[ABDV]\.?|I/T|N/DISP|YOK|GETTING_DATA"
    r"|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|Н/Д|Δ/Υ)|(?:Err|Fehler):[0-9]{3}"  # noqa: RUF001
)
_MISSING_PATTERN = f"{NAN}|{_SPREADSHEET_ERROR}"
MINUS = "\N{MINUS SIGN}"
DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
JSON_NUMBER = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"
WRAPPERS = r"np\.float[0-9]+|array|tensor|[Qq]uaternion|dtype=[\w.]+|\((?i:ind|snan)\)"
"""What Python prints round the numbers of a list, and Visual C after a NaN."""
_LETTER = rf"""["']?([WXYZwxyz])["']? ?[=:] ?({DECIMAL}|{NAN})"""
LETTERED = r"^\W*" + r"[\s,;]+".join([_LETTER] * 4) + r"\W*$"
"""A cell such as X=0.6 Y=0 Z=0 W=0.8, or {"x": 0.6, ...}. Its groups are each letter and number."""
_PUNCTUATION = b"[](){},;|\"'\t\r\n"


class Numbers(NamedTuple):
    values: NDArray[np.float64]
    """NaN where missing or unreadable; (rows,), or (size, rows) from packed cells."""
    unreadable: NDArray[np.bool_] | None = None
    """The rows that hold something else, if there are any."""


def is_missing(cell: str) -> bool:
    """Whether a cell is one of the ways to write that there is no value."""
    cell = cell.strip()
    return cell.lower() in _MISSING_WORDS or bool(re.fullmatch(_MISSING_PATTERN, cell))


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
        return _read_mostly_plain(array)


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


def _read_mostly_plain(strings: pa.Array) -> Numbers:
    """Only the cells that are plainly no decimals take the slow way, if the rest then parse."""
    codes = np.frombuffer(arrays.characters(strings), np.uint8)
    if not len(codes):
        return Numbers(np.full(len(strings), np.nan))
    bounds = arrays.bounds_of(strings)
    starts, stops = bounds[:-1] - bounds[0], bounds[1:] - bounds[0]
    # A plain decimal ends in a digit, and has no byte that sorts outside + to 9 but its exponent.
    is_odd = (starts == stops) | (codes.take(stops - 1) < ord("0"))
    is_foreign = (codes < ord("+")) | ((codes > ord("9")) & (codes != ord("e")))
    is_odd[np.searchsorted(stops, np.flatnonzero(is_foreign), side="right")] = True
    where_odd = arrays.from_numpy(is_odd)
    try:
        values = np.array(arrays.to_floats(arrays.nulled(strings, where_odd)))
    except pa.ArrowInvalid:
        return _read_untidy(strings)
    odd = _read_untidy(strings.filter(where_odd))
    values[is_odd] = odd.values
    if odd.unreadable is None:
        return Numbers(values)
    unreadable = np.zeros(len(strings), bool)
    unreadable[is_odd] = odd.unreadable
    return Numbers(values, unreadable)


def _read_untidy(strings: pa.Array) -> Numbers:
    trimmed = pc.utf8_trim(strings, " \t\r\n\"'\N{NO-BREAK SPACE}")
    cells = pc.replace_substring(pc.ascii_lower(trimmed), MINUS, "-")
    if any(bracket in arrays.characters(cells) for bracket in b"[]()"):
        # An unquoted (x, y, z, w) falls apart into cells, two of which keep a bracket.
        cells = pc.replace_substring_regex(
            cells, rf"^[\[(]({DECIMAL})$|^({DECIMAL})[\])]$", r"\1\2"
        )
    is_number = arrays.matches(cells, rf"^(?:{DECIMAL}|[+-]?inf(?:inity)?)$")
    decimals = arrays.nulled(cells, pc.invert(is_number))
    try:
        values = arrays.to_floats(decimals)
    except pa.ArrowInvalid:
        # Older Arrow refuses a number beyond a double's range, as the label 12e4567 is.
        values = np.array([float(cell or "nan") for cell in decimals.to_pylist()])
    is_gap = pc.or_(
        pc.is_in(cells, value_set=arrays.from_strings(list(_MISSING_WORDS))),
        arrays.matches(trimmed, f"^(?:{_MISSING_PATTERN})$"),
    )
    known = arrays.to_bools(is_number) | arrays.to_bools(is_gap) | arrays.nulls(strings)
    return Numbers(values, _any(~known))


def _unpacked(array: pa.Array) -> tuple[pa.Array, NDArray[np.int64]]:
    """Every element of every cell, and how many each cell has."""
    if array.type == pa.string():
        characters = arrays.characters(array)
        if b"(" in characters:
            array = pc.replace_substring_regex(array, WRAPPERS, "")
        if b"=" in characters or b":" in characters:
            array = pc.replace_substring_regex(array, LETTERED, r"\2 \4 \6 \8")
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
