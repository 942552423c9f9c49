"""Text that is no plain table, but can be rewritten as one, whoever wrote it.

Each rule takes the head of a text and returns its layout, or None for text of another shape.
"""

from collections.abc import Callable

from euler_cli.formats.text.layout.head import Head
from euler_cli.formats.text.layout.layout import Found
from euler_cli.formats.text.rewrites import labelled, matrices, tagged, unquoted

REWRITES: tuple[Callable[[Head], Found | None], ...] = (
    matrices.recognise,
    labelled.recognise,
    tagged.recognise,
    unquoted.recognise_stamped,
    unquoted.recognise_tuples,
    unquoted.recognise_aligned,
)
