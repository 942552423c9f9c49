"""Name the columns of a table whose header was found, and find where its rows start."""

import re
from collections.abc import Sequence

from euler_cli.cells.column import positional_names
from euler_cli.cells.facts import Facts
from euler_cli.cells.numbers import LETTERED
from euler_cli.formats.text.layout import header as headers
from euler_cli.formats.text.layout.head import Head
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.layout.repeats_and_footer import without_repeats_and_footer
from euler_cli.formats.text.parsing.rows import TEXT, Row
from euler_cli.meaning.names import names_counter
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted


def layout_under_header(head: Head, delimiter: str, at: int, body: list[Row]) -> Layout:
    """The layout of a table whose header is row `at` of the head, with `body` among its rows."""
    rows = head.rows(delimiter)
    header, above = rows[at], rows[:at]
    below = [row for row in rows[at + 1 :] if row.width and not row.comment]
    filled = max((row.width for row in body), default=0)
    names = headers.stacked_names(header, above, max(header.width, min(len(header.cells), filled)))

    last, units, notes = header, [], []
    if below and headers.is_units_over(below[0], body or below[1:]):
        last, units = below[0], below[0].cells
    elif below and (index := headers.index_names(below[0], header, above)):
        last, names[: len(index)] = below[0], index

    if body and all(_has_row_name(row, header) for row in body):
        names.insert(0, "")
    elif filled > len(names) and _is_wider_throughout(body, below, len(names), delimiter):
        line = head.lines_before + header.line
        if filled == len(names) + 1 and _has_unnamed_index(header, body):
            names.insert(0, "")
            notes.append(_assumption(line, "the first column was taken for an unnamed index"))
        else:
            extra = counted(filled - len(names), "column")
            # A producer that writes units over its columns has lined them up with care.
            finding = f"the last {extra} of each row went without a name"
            notes.append(_assumption(line, finding, is_sure=bool(units)))
            names += [""] * (filled - len(names))

    # Names may be listed with commas over rows that have none.
    if all(name.endswith(",") for name in names[:-1]):
        names = [name.removesuffix(",") for name in names]
    # A header of numbers, such as 0,1,2,3, may come again as a row.
    header_rows = [] if header.numbers else dict.fromkeys([header, last])
    header_lines = [head.lines[row.line - 1] for row in header_rows]

    # An unnamed first column is a data frame's index, and keeps its lack of a name.
    defaults = ["", *positional_names(len(names))[1:]]
    return Layout(
        head.dialect(delimiter, body),
        [name or default for name, default in zip(names, defaults, strict=False)],
        first_line=last.next_line,
        rewrite=without_repeats_and_footer(delimiter, header_lines, body),
        units=units,
        numeric=frozenset(numeric_fields(body)),
        leading_text=bool(body) and all(row.kinds[0] == TEXT for row in body),
        any_text=any(row.words for row in body),
        may_have_more_tables=True,
        facts=Facts(
            quat_orders=_lettered_cells(body[0]) if body else {},
            rate=head.rate_above(header.line, delimiter),
        ),
        notes=notes,
    )


def numeric_fields(body: Sequence[Row]) -> list[int]:
    """The fields in which these rows, all of one length, hold numbers more often than text."""
    fields = []
    for field, kinds in enumerate(zip(*(row.kinds for row in body), strict=True)):
        words = kinds.count(TEXT)
        if len(kinds) - words - kinds.count(0) >= max(words, 1):
            fields.append(field)
    return fields


def _has_row_name(row: Row, header: Row) -> bool:
    """Whether the row opens with a quoted name that has nothing over it, as R writes."""
    is_quoted = 0 in row.quoted and row.cells[0].isalnum()
    return is_quoted and row.width == len(header.cells) + 1 and bool(header.cells[0])


def _is_wider_throughout(body: list[Row], below: list[Row], names: int, delimiter: str) -> bool:
    """Whether the rows have more columns than the header, rather than cells that fell apart."""
    wide = [row for row in body if row.width > names]
    if len(wide) < 2 or 2 * len(wide) < len(body):
        return False
    cells = [cell for row in wide for cell in row.cells]
    if delimiter == "," and not any("." in cell for cell in cells):
        # These may be decimal commas, which cut each fraction in two.
        return False
    has_split_text = any(cell[:1] in ("(", "[") for cell in cells) or (
        # A second word in a row shows a space or a comma inside a name or a date.
        all(row.words > 1 or row.kinds[0] == TEXT for row in wide)
    )
    return not has_split_text and not any(
        row.numbers > 2 and row.width == names for row in below[:2]
    )


def _has_unnamed_index(header: Row, body: list[Row]) -> bool:
    """Whether the first column counts the rows, though its name does not say so."""
    if names_counter(header.cells[0]):
        return False
    firsts = [row.cells[0] for row in body]
    return any(firsts == [str(start + n) for n in range(len(body))] for start in (0, 1))


def _assumption(line: int, finding: str, is_sure: bool = False) -> Note:
    text = f"The rows are wider than the header on line {line}, so {finding}."
    if is_sure:
        return Note(text)
    return warning(f"{text} To count the columns yourself, use --skip-rows {line} with --columns.")


def _lettered_cells(row: Row) -> dict[int, str]:
    """For each cell such as X=0.6 Y=0 Z=0 W=0.8, the order of its letters."""
    orders = {}
    for field, kind in enumerate(row.kinds):
        if kind == 4 and (found := re.match(LETTERED, row.cells[field])):
            orders[field] = "".join(found.groups()[::2]).lower()
    return {field: order for field, order in orders.items() if order in ("wxyz", "xyzw")}
