"""Decimal commas and the Unicode minus: when a file has them, and their plain spelling.

A comma in a kept cell may as well separate thousands, as in 1,234, or a list, as in 3,4. So a
cell is changed only where the first rows prove that it is a decimal mark.
"""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.cells import Cells
from euler_cli.cells.compute import pc
from euler_cli.cells.numbers import MINUS, read_numbers
from euler_cli.formats.text.parsing.dialect import Dialect
from euler_cli.formats.text.parsing.rows import TEXT, Row

_LOCAL_NUMBER = rf"^ *[+\-{MINUS}]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+\-{MINUS}]?\d+)? *$"
_THOUSANDS = r"^ *[+-]?[1-9]\d{0,2},\d{3} *$"
# No list of whole numbers looks like -3,4 or 3,04 or 3,4567.
_PLAINLY_DECIMAL = r"\W\d*,\d+.*|\d*,(?:0\d|\d{4}|\d+[eE]).*"
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"


def dialect_of(delimiter: str, data: Sequence[Row], decimal: str | None) -> Dialect:
    """The dialect that these rows show. `decimal` is the mark that the user gave, if any."""
    padded = any(map(_is_padded, data))
    backslashes = any(row.has_backslashes for row in data)
    if decimal == "." or (decimal is None and not any("," in "".join(row.cells) for row in data)):
        has_points = any("." in cell for row in data for cell in _numbers_of(row))
        mark = "." if decimal or has_points or delimiter == "," else None
        return Dialect(delimiter, mark, padded, backslashes=backslashes)

    columns = [
        [(cell, kind) for cell, kind in column if kind]
        for column in zip_longest(
            *(zip(row.cells, row.kinds, strict=True) for row in data), fillvalue=("", 0)
        )
    ]
    text = {n for n, column in enumerate(columns) if _is_text([kind for _, kind in column])}
    numbers = {
        n: [cell for cell, kind in column if kind == 1]
        for n, column in enumerate(columns)
        if n not in text
    }
    with_commas = {n: cells for n, cells in numbers.items() if any("," in c for c in cells)}
    mark = decimal or _decimal_mark(delimiter, list(numbers.values()))
    verbatim = text if mark == "," else text | with_commas.keys()
    return Dialect(delimiter, mark, padded, frozenset(verbatim), backslashes)


def respell(cells: Cells, data: bytes, dialect: Dialect, fields: Sequence[int]) -> None:
    """Give the numbers among the text of `cells` a decimal point and an ASCII minus.

    `data` is the text that they came from, and `fields` has the field of each column.
    """
    # Looking for the first byte of a character is many times quicker than looking for it all.
    may_have_minus = MINUS.encode()[:1] in data
    may_have_commas = dialect.decimal != "." and b"," in data
    if dialect.padded and _NO_BREAK_SPACE.encode()[:1] in data:
        cells.arrays = {n: pc.utf8_trim(text, _NO_BREAK_SPACE) for n, text in cells.arrays.items()}
    if not (may_have_minus or may_have_commas):
        return
    for index, text in cells.arrays.items():
        characters = arrays.characters(text)
        commas = may_have_commas and b"," in characters
        if not commas and MINUS.encode() not in characters:
            continue
        plain = arrays.translated(text, b",", b".") if commas else text
        plain = pc.replace_substring(plain, MINUS, "-")
        is_changed = arrays.matches(text, _LOCAL_NUMBER)
        is_verbatim = fields[index] in dialect.verbatim
        if commas and (is_verbatim or dialect.decimal is None):
            doubtful = arrays.matches(text, "," if is_verbatim else _THOUSANDS)
            is_changed = pc.and_not(is_changed, doubtful)
            _offer_numbers(cells, index, plain)
        cells.arrays[index] = pc.if_else(is_changed, plain, text)


def _offer_numbers(cells: Cells, index: int, plain: pa.Array) -> None:
    """A column that keeps its commas may yet be a rotation's, and is then read with them."""
    numbers = read_numbers(plain)
    if numbers.unreadable is None:
        cells.floats[index] = numbers.values


def _numbers_of(row: Row) -> list[str]:
    return [cell for cell, kind in zip(row.cells, row.kinds, strict=True) if kind == 1]


def _is_padded(row: Row) -> bool:
    """Spaces round a number mean nothing; round text, or inside quotes, they might."""
    if row.raw == row.cells:
        return False
    return any(
        kind == 1 and raw != cell and n not in row.quoted
        for n, (raw, cell, kind) in enumerate(zip(row.raw, row.cells, row.kinds, strict=True))
    )


def _is_text(kinds: list[int]) -> bool:
    """Whether a column's filled cells are mostly words, or include a list of numbers."""
    return kinds.count(TEXT) > kinds.count(1) or any(kind > 1 for kind in kinds)


def _decimal_mark(delimiter: str, columns: list[list[str]]) -> str | None:
    """The mark that these columns of numbers prove, if any."""
    points = sum("." in cell for column in columns for cell in column)
    commas = [
        found
        for column in columns
        if (found := [c for c in column if "," in c and not re.match(_THOUSANDS, c)])
    ]
    if sum(map(len, commas)) <= points:
        return "." if points or delimiter == "," else None
    # Semicolons are written because commas are taken. Elsewhere one column proves too little.
    if delimiter == ";" or len(commas) > 1 or _holds_fractions(commas[0]):
        return ","
    return "." if points else None


def _holds_fractions(cells: list[str]) -> bool:
    """Whether cells with commas are unlike lists: by their digits, or by rising like a clock."""
    if any(re.fullmatch(_PLAINLY_DECIMAL, cell) for cell in cells):
        return True
    values = [float(c.replace(",", ".")) for c in cells if re.fullmatch(r"[0-9]+,[0-9]+", c)]
    return len(values) > 3 and all(0 < later - value < 1 for value, later in pairwise(values))
