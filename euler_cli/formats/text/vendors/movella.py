"""What the header of a Movella DOT's export says about its clock."""

import re

from euler_cli.streams.source import Source

_UNSYNCED = re.compile(rb"(?i)SyncStatus:?[\s,;]*Un-?synced")


def is_unsynced(source: Source) -> bool:
    """Whether an unread input says that its sensor ran on a clock of its own."""
    source.unpack()
    return _UNSYNCED.search(source.head) is not None
