"""Tell a comment among the data from a row that merely starts with #, % or //."""

import re

from euler_cli.cells.numbers import is_missing
from euler_cli.formats.text.layout import Layout
from euler_cli.formats.text.records import Record
from euler_cli.formats.text.rows import TEXT, Row

# A number that was commented out, such as #0.25 or # 7, as opposed to a label such as #7.
_COMMENTED_OUT = r"(?![#%][0-9]{1,6}$)(?:#+|%+|//+)(?:\s.*|[-+.,:\deE]*)"


def is_row(record: Record, layout: Layout, leads_rotation: bool) -> bool:
    """Whether a marked record is data: as wide as a row, with numbers or gaps where rows have them.

    `leads_rotation` says that the first column is part of a rotation, where no label belongs.
    """
    row = Row(record)
    if not row.comment or (len(layout.labels) == 1 and is_missing(row.cells[0])):
        return True
    if layout.numeric is None or len(record.cells) < len(layout.labels) or leads_rotation:
        return False
    is_label = not re.fullmatch(_COMMENTED_OUT, row.cells[0])
    if row.width > len(layout.labels) or (0 in layout.numeric and not is_label):
        return False
    if row.width == 1:
        # A spreadsheet fills out a comment with delimiters, which makes it look like a gap.
        return layout.leading_text or (is_label and " " not in row.cells[0])
    # If the first rows were all gaps, no column is known to be numeric, and all are judged.
    kinds = [row.kinds[n] for n in layout.numeric or range(row.width) if 0 < n < row.width]
    words = kinds.count(TEXT)
    # A bad cell or two make a bad row, which is reported. More of them make a sentence.
    return not words or (max(kinds) > 0 and 4 * words <= len(kinds))
