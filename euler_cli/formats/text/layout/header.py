"""Tell a header from the titles, comments, units and data around it."""

import re
from collections.abc import Sequence

from euler_cli.formats.text.parsing.dialect import RUNS
from euler_cli.formats.text.parsing.records import split_line
from euler_cli.formats.text.parsing.rows import TEXT, Row, spread
from euler_cli.meaning.names import end_in_wxyz

_UNIT_WORDS = (
    "s|sec|secs|seconds?|ms|us|µs|μs|ns|min|hz|m|mm|cm|km|met(?:er|re)s?|in|ft|g|kg|n|nm|v|mv|"
    "ut|µt|mt|gauss|pa|kpa|hpa|bar|deg|degs|degrees?|°|°?c|rad|rads|radians?|dps|rpm|%|#|a\\.?u\\.?|"
    "(?:no[ _])?units?|unitless|dimensionless|counts?|frames?|samples?|ticks?|quat|quaternion|"
    "float\\d*|double|u?int\\d*|integer|number|real|bool|boolean|string|text"
)
_UNIT = rf"(?i)\[.*\]|\(.*\)|[-=_]+|(?:{_UNIT_WORDS})(?>(?:[/ *·^²³\d-]+(?:{_UNIT_WORDS})?)*)"
_COMPONENT = r"(?i)[a-z][\w./]*[wxyz\d]\]?(?: ?[\[(].*)?|[wxyz]|\w+\[\d+\]"
_MARKS = r"^\s*(?:#+|//+|%+)\s*"


def is_unit(word: str) -> bool:
    return len(word) < 40 and bool(re.fullmatch(_UNIT, word))


def is_units(row: Row) -> bool:
    """Whether a row, taken alone, looks like the units under a header."""
    words = [cell for cell, kind in zip(row.cells, row.kinds, strict=True) if kind == TEXT]
    if not words and not row.numbers:
        # Dashes for "no unit", unless they are all there is to a rotation: then they are a gap.
        is_all_rotation = "" not in row.cells and len(row.cells) in (3, 4, 9, 12, 16)
        return "-" in row.cells and not is_all_rotation
    ones = row.cells.count("1")
    units = sum(map(is_unit, words))
    return row.numbers == ones and units > 0 and units >= len(words) / 2


def is_units_over(row: Row, below: Sequence[Row]) -> bool:
    """Whether `row` has the units of the rows `below`, rather than being a first row with a gap.

    A gap's words, such as the subject S01 or the state N, stand in columns that hold no numbers.
    """
    if not is_units(row):
        return False
    words = {n: row.cells[n] for n, kind in enumerate(row.kinds) if kind == TEXT}
    columns = {
        n: [(other.cells[n], other.kinds[n]) for other in below if other.cell(n)] for n in words
    }
    if not words:
        return True
    # A frame number among mostly missing cells is data, even above labels that are numbers.
    is_mostly_gap = 2 * row.kinds.count(0) > len(row.kinds)
    if row.numbers and is_mostly_gap:
        return False
    if any(_holds_numbers(column) for column in columns.values()):
        return True
    if any(is_unit(cell) for column in columns.values() for cell, _ in column):
        return False
    is_bracketed = all(word[0] in "[(" for word in words.values())
    return is_bracketed or not (row.numbers or any(columns.values()))


def index_names(row: Row, header: Row, above: Sequence[Row]) -> list[str]:
    """The names in `row`, if it is the line on which pandas names its index under stacked names."""
    upper = above[-1] if above and above[-1].next_line == header.line else None
    is_stacked = upper is not None and upper.width == header.width and not upper.comment
    names = row.cells[: row.width]
    is_short = len(row.cells) == len(header.cells) and row.width <= header.width - 3
    # Over its index, a header has nothing but the name of its own level.
    is_free = not any(header.cells[1 : row.width]) and bool(upper and upper.cell(row.width))
    if not (is_stacked and is_short and is_free and upper) or row.numbers or not row.words:
        return []
    repeats = not _distinct(upper.cells[row.width :])
    return names if repeats and all(upper.cells[row.width : upper.width]) else []


def is_header(row: Row, numeric: Sequence[int], widths: range) -> bool:
    """Whether `row` has names over the `numeric` columns of a table that is one of `widths`."""
    if _counts_columns(row):
        return len(row.cells) in widths
    over = [row.kinds[index] for index in numeric if index < len(row.kinds)]
    if over.count(TEXT) <= sum(kind > 0 for kind in over):
        return False
    fits = row.width in widths or len(row.cells) in widths
    return (fits and over.count(TEXT) * 2 >= len(numeric)) or names_components(row.cells)


def is_plain(header: Row) -> bool:
    """Whether it names a quaternion, beyond doubt."""
    return end_in_wxyz(header.cells)


def names_components(names: Sequence[str]) -> bool:
    """Whether at least three names end like a component's, in a letter or an index."""
    return sum(len(name) < 200 and bool(re.fullmatch(_COMPONENT, name)) for name in names) >= 3


def stands_below_header(upper: Row, lower: Row) -> bool:
    """Whether `lower`, though it is all words too, is units or a first row gone bad."""
    if is_units(lower) or lower.numbers > upper.numbers:
        return True
    is_second_level = not _distinct(lower.cells) or names_components(lower.cells)
    return is_plain(upper) and not is_second_level


def comment_names(line: str, delimiter: str, width: int) -> list[str] | None:
    """The column names in a comment, which may list more than there are."""
    text = re.sub(_MARKS, "", line)
    text = re.sub(r"(?i)^(?:columns?|format|fields)\s*:\s*", "", text)
    for separator in (delimiter, ",", RUNS):
        names = [cell.strip() for cell in split_line(text, separator).cells]
        if len(names) >= width and names_components(names[:width]):
            return names[:width]
    return None


def stacked_names(header: Row, above: Sequence[Row], width: int) -> list[str]:
    """Put the rows above a header in front of its names, if that tells repeated names apart."""
    names = plain = [header.cell(index) for index in range(width)]
    line = header.line
    for row in reversed(above[-4:]):
        if _distinct(names) or row.comment or row.line != line - 1 or not row.width:
            break
        line = row.line
        names = [
            f"{top}_{name}" if top and name else name or row.cell(index)
            for index, (top, name) in enumerate(zip(spread(row.cells, width), names, strict=True))
        ]
    return names if _distinct(names) else plain


def _distinct(names: Sequence[str]) -> bool:
    given = [name for name in names if name]
    return len(set(given)) == len(given)


def _holds_numbers(column: Sequence[tuple[str, int]]) -> bool:
    """Whether a column, given as its cells and their kinds, has more numbers than words."""
    return sum(kind > 0 for _, kind in column) > sum(kind == TEXT for _, kind in column)


def _counts_columns(row: Row) -> bool:
    """Whether it is the 0,1,2,3 that pandas writes over unnamed columns."""
    digits = [cell for cell, kind in zip(row.cells, row.kinds, strict=True) if kind > 0]
    return len(digits) >= 4 and digits == [str(count) for count in range(len(digits))]
