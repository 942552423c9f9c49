"""Refuse a valid table that its header or the options do not fit, and give the true cause."""

from dataclasses import replace

from euler_cli.errors import EulerError
from euler_cli.formats.text.layout.head import Head, NeedMore
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.layout.sniff import best_split
from euler_cli.formats.text.parsing.dialect import DELIMITERS


def check_delimiter(head: Head) -> None:
    """Refuse a --delimiter that the table lacks. It was probably meant for the output."""
    given = head.options.delimiter
    if given is None or given not in DELIMITERS or any(given in text for _, text in head.content):
        return
    own = best_split(replace(head, options=head.options._replace(delimiter=None)))
    # One column whose cells each hold a whole rotation needs no delimiter.
    if own and (own.fits_header or (head.final and best_split(head) is None)):
        raise EulerError(
            f"{head.source.name} has no {given!r} between its cells.",
            "--delimiter and --decimal are for reading, and do not change the output. "
            "Leave them out.",
        )


def check_header_length(head: Head, layout: Layout) -> None:
    """Refuse a header with more names than any row has cells, as no name can then be placed."""
    if not layout.facts.has_header or head.hurried or head.options.section is not None:
        return
    rows = head.rows(layout.dialect.delimiter)
    data = [row for row in rows if row.line >= layout.first_line and not row.comment]
    lengths = {len(row.cells) for row in data}
    if len(data) < 2 or len(lengths) > 1 or min(lengths) >= len(layout.labels):
        return
    if not data[0].numbers:
        return
    # Rows may be short only until a sensor starts.
    if not head.final:
        raise NeedMore
    raise EulerError(
        f"{head.source.name}: the header has {len(layout.labels)} names, but the rows have "
        f"{min(lengths)} cells, so the names cannot be matched to the columns.",
        f"Read the rows without it: --skip-rows {layout.first_line - 1} --no-header.",
    )
