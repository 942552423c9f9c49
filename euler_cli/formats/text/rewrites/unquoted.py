"""Cells that no one delimiter sets apart: tuples, aligned columns, and a monitor's time stamps."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from euler_cli.formats.text.layout.head import Head
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.layout.sniff import best_split, sniff
from euler_cli.formats.text.parsing.dialect import RUNS
from euler_cli.formats.text.parsing.records import split_line
from euler_cli.formats.text.parsing.rows import Row
from euler_cli.formats.text.rewriting import Rewrite, chained, line_by_line
from euler_cli.meaning.names import mention_rotation
from euler_cli.streams.lines import Block

_OPENS_TUPLE = r"[(\[] *[-+.\d][^\n()\[\]]*?[, ]"
_DATE_AND_TIME = r"\d\d?\d?\d?[-./]\d\d?[-./]\d{1,4} \d\d?:\d\d[\d:.+-]*+"
_INSIDE = r'[^()\[\]"\n]'
_FLAT = rf"[(\[]{_INSIDE}*+[)\]]"
# Brackets may be nested twice, as in array([[1, 0, 0], ...]).
_TUPLE = rf"[\w.]*+[(\[](?:{_INSIDE}++|[(\[](?:{_INSIDE}++|{_FLAT})*[)\]])*[)\]]"
# The time of day that the Arduino IDE's serial monitor puts before each line.
_STAMP = r"(\d\d:\d\d:\d\d\.\d{3}) -> *"
_WIDE_GAP = r" *\t *| {2,}"


def recognise_tuples(head: Head) -> Layout | None:
    """Rows such as 0.5,(0.6, 0, 0, 0.8), whose header has one name for each tuple.

    Among cells that spaces separate, a date with its time of day is kept together likewise.
    """
    if not re.search(f"{_OPENS_TUPLE}|{_DATE_AND_TIME}", head.text):
        return None
    plain = best_split(head)
    if plain is None or plain.fits_header:
        return None
    for delimiter in dict.fromkeys([plain.delimiter, head.options.delimiter or RUNS]):
        rewrite = partial(_with_quoted_tuples, delimiter)
        grouped = _split_by(head.rewritten(rewrite), delimiter)
        split = best_split(grouped)
        if split is None or not any(row.quoted for row in split.body):
            continue
        if split.header is not None and split.width >= split.rows[split.header].width:
            return _layout(grouped, rewrite)
        # With no header, the pieces of one tuple are as good as the whole, and can be counted.
        tuples = max(sum(kind > 1 for kind in row.kinds) for row in split.body)
        # That is not so if a word sticks to the first piece, as in quaternion(0.8, 0.6, 0, 0).
        is_needed = tuples > 1 or (tuples == 1 and split.body[0].numbers > plain.body[0].numbers)
        if is_needed and split.fields < plain.fields and not head.takes_positions:
            return _layout(grouped, rewrite)
    return None


def recognise_aligned(head: Head) -> Layout | None:
    """Columns that fit their header only if it takes two spaces or more to separate them."""
    if "  " not in head.text or head.options.delimiter or head.options.no_header:
        return None
    plain = best_split(head)
    if plain is None or plain.delimiter not in (RUNS, " ") or plain.fits_header:
        return None
    rewrite = line_by_line(_with_tabs)
    aligned = _split_by(head.rewritten(rewrite), "\t")
    split = best_split(aligned)
    if split is None or not split.fits_header or len(split.body) < len(plain.body):
        return None
    if plain.header is None and head.takes_positions:
        return None
    return replace(_layout(aligned, rewrite), shape="in aligned columns")


def recognise_stamped(head: Head) -> Layout | None:
    """Rows such as 12:00:01.250 -> 0.8,0.6,0,0, whose stamp sticks to a rotation's first number."""
    last = head.content[-1][1] if head.content else ""
    if not re.match(_STAMP, last) or head.takes_positions:
        return None
    delimiter = head.options.delimiter or max(",;", key=last.count)
    first, *others = last.split(delimiter)
    # Where the stamp sticks to a count that stands before the rotation, it can stay there.
    if len(others) < 2 or (len(others) > 3 and re.fullmatch(_STAMP + r"\d\d+", first)):
        return None
    rewrite = line_by_line(partial(_with_stamp_apart, delimiter))
    return sniff_rewritten(head, rewrite, delimiter)


def sniff_rewritten(head: Head, rewrite: Rewrite, delimiter: str) -> Layout:
    """The layout of the table that a rewrite makes of the text, with this delimiter."""
    return _layout(_split_by(head.rewritten(rewrite), delimiter), rewrite)


def _with_stamp_apart(delimiter: str, line: str) -> str:
    if not (found := re.match(_STAMP, line)):
        return line
    rest = line[found.end() :]
    is_header = delimiter in rest and not Row(split_line(rest, delimiter)).numbers
    is_header &= mention_rotation(rest.split(delimiter))
    return f"{'time' if is_header else found[1]}{delimiter}{rest}" if rest else ""


def _split_by(head: Head, delimiter: str) -> Head:
    return replace(head, options=head.options._replace(delimiter=delimiter))


def _layout(head: Head, rewrite: Rewrite) -> Layout:
    """The layout of the table in a rewritten head, whose own rewrite comes second."""
    layout = sniff(head)
    return replace(layout, rewrite=chained(rewrite, layout.rewrite))


def _with_quoted_tuples(delimiter: str, blocks: Iterator[Block]) -> Iterator[Block]:
    marks = r" \t" if delimiter == RUNS else re.escape(delimiter)
    whole = f"{_TUPLE}|{_DATE_AND_TIME}" if delimiter == RUNS else _TUPLE
    # Cells that are quoted already are matched too, so that nothing inside them is.
    cell = re.compile(rf'(?<![^{marks}\n]) *+(?:"[^"\n]*"|({whole})(?= *[{marks}\r\n]))')
    for block in blocks:
        text = cell.sub(_in_quotes, block.data.decode())
        yield Block(block.line, text.encode())


def _in_quotes(found: re.Match[str]) -> str:
    return f'"{found[1]}"' if found[1] else found[0]


def _with_tabs(line: str) -> str:
    return re.sub(_WIDE_GAP, "\t", line.strip(" "))
