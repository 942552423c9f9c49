"""Pass over the lines among a table's rows that are plainly none: its header again, and a footer.

Any other line of words may be a row that went bad, and is left for the parser to report.
"""

import codecs
import re
from collections.abc import Iterator, Sequence

from euler_cli.formats.text.parsing.records import split_line
from euler_cli.formats.text.parsing.rows import TEXT, Row
from euler_cli.formats.text.rewriting import SKIPPED, Rewrite
from euler_cli.streams.lines import Block, count_lines

_MOST_FOOTER_BYTES = 4096
_OPENS_WITH_NUMBER = r"""[-+.("'\[\s]*\d"""
# No number, NaN or date has any of these letters.
_RARE_LETTER = rb"[qwxyrospQWXYROSP]"


def without_repeats_and_footer(
    delimiter: str, header_lines: Sequence[str], body: Sequence[Row]
) -> Rewrite:
    """The rewrite for a table with these lines of names and units, and with these first rows."""
    header = [line.rstrip("\r").encode() for line in header_lines]
    # Among rows that open with a word, a footer cannot be told from a last row that broke off.
    may_have_footer = bool(body) and all(re.match(_OPENS_WITH_NUMBER, r.cells[0]) for r in body)

    def rewrite(blocks: Iterator[Block]) -> Iterator[Block]:
        if header:
            blocks = _without_repeats(blocks, header, delimiter)
        if may_have_footer:
            blocks = _without_footer(blocks, delimiter, len(body[0].cells))
        return blocks

    return rewrite


def _without_repeats(
    blocks: Iterator[Block], header: list[bytes], delimiter: str
) -> Iterator[Block]:
    """Skip the header wherever a logger, or `cat`, has put it again.

    After a blank line it stays, as it then starts a further table.
    """
    names, units = header[0], header[1:]
    # A search for one byte costs next to nothing, and turns away nearly every block.
    letters = set(re.findall(_RARE_LETTER, names))
    blank = b" \t\r" + (delimiter.encode() if len(delimiter) == 1 else b"")
    follows_blank = follows_names = False
    for block in blocks:
        data = block.data
        has_names = all(letter in data for letter in letters) and names in data
        if not (has_names or follows_names):
            follows_blank = not data[data.rfind(b"\n", 0, -1) + 1 : -1].strip(blank)
            yield block
            continue
        lines = data.split(b"\n")
        for index, line in enumerate(lines[:-1]):
            text = line.rstrip(b"\r").removeprefix(codecs.BOM_UTF8)
            is_repeat = text == names and not follows_blank
            if is_repeat or (follows_names and text in units):
                lines[index] = SKIPPED.encode()
            follows_blank, follows_names = not text.strip(blank), is_repeat
        yield Block(block.line, b"\n".join(lines))


def _without_footer(blocks: Iterator[Block], delimiter: str, fields: int) -> Iterator[Block]:
    """Skip the prose after the last row. It is held back until it is known to be the end."""
    held = Block(0, b"")
    for block in blocks:
        line, data = (held.line, held.data + block.data) if held.data else block
        start = _start_of_prose(data, delimiter, fields)
        if start:
            yield Block(line, data[:start])
        held = Block(line + count_lines(data[:start]) if start < len(data) else 0, data[start:])
    if held.data:
        yield Block(held.line, re.sub(rb"(?m)^.*\S.*", SKIPPED.encode(), held.data))


def _start_of_prose(data: bytes, delimiter: str, fields: int) -> int:
    """Where the last lines of prose start; the length of the data if it ends in a row."""
    start = stop = len(data)
    while stop:
        before = data.rfind(b"\n", 0, stop - 1) + 1
        if len(data) - before > _MOST_FOOTER_BYTES:
            break
        if text := data[before:stop].decode().strip():
            if not _is_prose(text, delimiter, fields):
                break
            start = before
        stop = before
    return start


def _is_prose(text: str, delimiter: str, fields: int) -> bool:
    # A quote may close a cell that opened on an earlier line.
    if re.match(_OPENS_WITH_NUMBER, text) or '"' in text or not text.expandtabs().isprintable():
        return False
    row = Row(split_line(text, delimiter))
    is_words = row.kinds[0] == TEXT and row.numbers <= min(row.words, 2) and len(text) > 2
    return is_words and len(row.cells) != fields
