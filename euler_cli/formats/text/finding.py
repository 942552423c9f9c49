"""Find the layout of a text: by a producer's rules, by the shape of its lines, or as a table."""

from dataclasses import replace

from euler_cli import limits
from euler_cli.cells.table import ReadOptions
from euler_cli.formats.text.layout import header as headers
from euler_cli.formats.text.layout.head import Head, NeedMore, peek_lines
from euler_cli.formats.text.layout.layout import Found, Layout
from euler_cli.formats.text.layout.misfits import check_delimiter, check_header_length
from euler_cli.formats.text.layout.sniff import Split, best_split, layout_of_split, sniff
from euler_cli.meaning.names import mention_rotation
from euler_cli.notes import Note
from euler_cli.streams.source import Source

_FIRST_LINES = 14


def find_layout(source: Source, options: ReadOptions) -> Found:
    """Offer the rules more and more of the first lines, until they can decide."""
    skipped, count = options.skip_rows, _FIRST_LINES
    while True:
        lines, final = peek_lines(source, options, skipped + count)
        hurried = not final and len(lines) < skipped + count
        lines[:skipped] = [""] * len(lines[:skipped])
        head = Head(source, options, lines, final or count >= limits.HEADER_LINES, hurried)
        try:
            return _layout_of(head)
        except NeedMore:
            if hurried:
                source.peek_more()
            else:
                count = min(4 * count, limits.HEADER_LINES)


def check_widths(head: Head) -> None:
    """Refuse absurd lines before any time is spent on their cells."""
    for number, line in enumerate(head.lines, 1):
        if len(line) > limits.COLUMNS:
            cells = max(*map(line.count, ",;\t|"), len(line.split(None, limits.COLUMNS)) - 1) + 1
            limits.check_columns(cells, f"{head.source.name} line {number}")


def _layout_of(head: Head) -> Found:
    if (split := _plain_table(head)) is not None:
        return layout_of_split(head, split)
    # Most files need none of these, so they are imported only now.
    from euler_cli.formats.text.rewrites import REWRITES
    from euler_cli.formats.text.vendors import VENDORS, colmap

    # COLMAP's lines of image points may be of any width, as they are never split.
    if not head.options.no_header and (layout := colmap.recognise(head)):
        return layout
    check_widths(head)
    rules = REWRITES if head.options.no_header else VENDORS + REWRITES
    if found := next(filter(None, (rule(head) for rule in rules)), None):
        return found
    check_delimiter(head)
    table = _first_table(head)
    check_header_length(head, table)
    return table


def _plain_table(head: Head) -> Split | None:
    """The split of a table that opens with its header, and that no other rule would claim."""
    # Qualisys may open with its header too, which does not say that its matrices run downwards.
    if max(map(len, head.lines), default=0) > limits.COLUMNS or "rot[0]" in head.text.lower():
        return None
    split = best_split(head)
    if split is None or split.header != 0 or not split.leaves_no_doubt:
        return None
    may_be_matrix = split.width <= 4 and not headers.is_plain(split.rows[0])
    return None if may_be_matrix else split


def _first_table(head: Head) -> Layout:
    """The longest table in the head, unless a short one of rotations stands above it."""
    layout = sniff(head)
    above = head.lines[: layout.first_line - 1]
    blanks = [n for n, line in enumerate(above) if n > 1 and not line.strip(",;\t ")]
    if not blanks or not layout.facts.has_header:
        return layout
    upper = replace(head, lines=above[: blanks[-1]], final=True)
    split = best_split(upper)
    if (
        split is None
        or not split.fits_header
        or not _names_rotation(earlier := _first_table(upper))
    ):
        return layout
    # One row above a table of rotations is a calibration, or some other setting.
    if len(split.body) > 1 or not _names_rotation(layout):
        return earlier
    layout.notes.append(Note(f"Skipped a table of one row, on line {earlier.first_line}."))
    return layout


def _names_rotation(layout: Layout) -> bool:
    return mention_rotation([*filter(None, layout.labels), *layout.units])
