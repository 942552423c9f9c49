"""Find the long lists of a large JSON document, and where they can be cut between records."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Square and curly brackets differ in this bit alone.
_CURLY = 0x20
Read = Callable[[int, int], bytes]
"""Gives the bytes of a file from one offset up to another."""

_COMMENT = re.compile(rb"\n[ \t]*(?:#|//)")
_FEWEST_RECORDS = 5


class Brackets(NamedTuple):
    places: NDArray[np.int64]
    steps: NDArray[np.int64]
    """1 where a bracket opens, and -1 where it closes."""
    is_square: NDArray[np.bool_]
    ends_in_string: bool


def find_brackets(data: bytes, starts_in_string: bool = False) -> Brackets:
    """`data` must not start in the middle of an escape."""
    if b"\\" in data:
        data = data.replace(b"\\\\", b"  ").replace(b'\\"', b"  ")
    codes = np.frombuffer(data, np.uint8)
    # Fresh memory costs more than the arithmetic, so every step works in one scratch array.
    scratch = np.empty(len(codes) + 1, np.uint8)
    work = np.bitwise_or(codes, _CURLY, out=scratch[1:])
    # { is 123 and } is 125, so only brackets leave 0 or 2 here.
    work -= ord("{")
    work &= 0xFF - 2
    places = np.flatnonzero(np.equal(work, 0, out=work.view(bool)))
    # A bracket is in a string if an odd number of quotes comes before it. The quotes are counted
    # in stretches from one bracket to the next, which is far quicker than byte by byte.
    is_quote = scratch
    is_quote[0] = starts_in_string
    np.equal(codes, ord('"'), out=work.view(bool))
    in_each_stretch = np.bitwise_xor.reduceat(is_quote, np.concatenate([[0], places + 1]))
    in_string = np.bitwise_xor.accumulate(in_each_stretch).view(bool)
    places = places[~in_string[:-1]]
    steps = np.where(codes[places] | _CURLY == ord("{"), 1, -1)
    return Brackets(places, steps, codes[places] < ord("{"), bool(in_string[-1]))


def value_ends(data: bytes) -> NDArray[np.int64]:
    """Where each outermost object or list ends."""
    found = find_brackets(data)
    ends: NDArray[np.int64] = found.places[np.cumsum(found.steps) == 0] + 1
    return ends


@dataclass
class ListExtent:
    """Records that follow one another in a file."""

    start: int
    is_list: bool
    """Commas part the records. Otherwise they are whole documents, one after another."""
    stop: int = 0
    first_end: int = 0
    """Where the first record ends."""
    cuts: list[int] = field(default_factory=list)
    """The end of the last record in each block that was scanned."""
    counts: list[int] = field(default_factory=lambda: [0])
    """How many objects and lists come before the start, and before each cut."""

    def add(self, ends: NDArray[np.int64]) -> None:
        if len(ends):
            self.first_end = self.first_end or int(ends[0])
            self.cuts.append(int(ends[-1]))
            self.counts.append(self.counts[-1] + len(ends))

    def spans(self) -> list[tuple[int, int]]:
        """Pieces of whole records. The last takes whatever follows the last record."""
        bounds = [self.start, *self.cuts[:-1], self.stop]
        return list(pairwise(bounds))


def find_extents(read: Read, start: int, block_bytes: int) -> list[ListExtent]:
    """The extents that are worth reading piece by piece. A document with comments has none."""
    scan = _Scan(start)
    while data := read(scan.offset, scan.offset + block_bytes):
        # An escape is never split from the character that it escapes.
        if (len(data) - len(data.rstrip(b"\\"))) % 2:
            data += read(scan.offset + len(data), scan.offset + len(data) + 1)
        if (b"/" in data or b"#" in data) and _COMMENT.search(data):
            return []
        scan.add(data)
    for extent in filter(None, (scan.documents, scan.open_list)):
        extent.stop = scan.offset
    if scan.documents.counts[-1] > 1:
        return [scan.documents]
    return [
        extent
        for extent in scan.lists
        if extent.stop - extent.start >= block_bytes and extent.counts[-1] >= _FEWEST_RECORDS
    ]


class _Scan:
    """Follows the depth from block to block. Only lists that are in no other list are watched."""

    def __init__(self, start: int) -> None:
        self.offset = start
        self.documents = ListExtent(start, is_list=False)
        self.lists: list[ListExtent] = []
        self.open_list: ListExtent | None = None
        self._in_string = False
        self._depth = 0
        self._lists_deep = 0
        self._depth_in_list = 0

    def add(self, data: bytes) -> None:
        found = find_brackets(data, self._in_string)
        after = found.places + self.offset + 1
        self._in_string, self.offset = found.ends_in_string, self.offset + len(data)
        if not len(after):
            return
        depth = self._depth + np.cumsum(found.steps)
        lists_deep = self._lists_deep + np.cumsum(found.steps * found.is_square)
        self._depth, self._lists_deep = int(depth[-1]), int(lists_deep[-1])
        self.documents.add(after[depth == 0])

        def add_records(extent: ListExtent, among: slice) -> None:
            extent.add(after[among][depth[among] == self._depth_in_list])

        outside = np.flatnonzero(lists_deep == 0)
        if self.open_list:
            closing = int(outside[0]) if len(outside) else None
            add_records(self.open_list, slice(closing))
            if closing is not None:
                self.open_list.stop, self.open_list = int(after[closing]) - 1, None
        # A list that opens and closes within one block is short, so only the last can matter.
        if self._lists_deep > 0 and not self.open_list:
            opening = int(outside[-1]) + 1 if len(outside) else 0
            self._depth_in_list = int(depth[opening])
            self.open_list = ListExtent(int(after[opening]), is_list=True)
            self.lists.append(self.open_list)
            add_records(self.open_list, slice(opening + 1, None))
