"""Find what the quotes of a block enclose, and which of them need the slow way, without a loop."""

from typing import NamedTuple

import numpy as np

from euler_cli.formats.text.parsing.codes import Bytes, Places, moved_past, one_of
from euler_cli.formats.text.parsing.dialect import RUNS, Dialect
from euler_cli.formats.text.parsing.records import Splitter
from euler_cli.rotation.types import Bools

_QUOTE, _BACKSLASH, _LF = b'"\\\n'
_NOWHERE: Places = np.empty(0, np.intp)
# With under one quote to so many marks of punctuation, splitting their rows one by one is quicker.
_RARE = 2000


class Quotes(NamedTuple):
    enclosed: Bools | None = None
    """Which punctuation is inside quotes. None if no regular row has any."""
    spoiled: Places = _NOWHERE
    """A place in each record whose quotes are odd."""
    inner_breaks: Places = _NOWHERE
    """The line feeds that are inside quotes."""


NO_QUOTES = Quotes()


class Quoting:
    def __init__(self, dialect: Dialect, splitter: Splitter) -> None:
        self._dialect = dialect
        self._splitter = splitter

    def find(self, data: bytes, places: Places, kinds: Bytes) -> Quotes:
        """`places` are those of all punctuation in `data`, and `kinds` the bytes there."""
        is_quote, is_break = kinds == _QUOTE, kinds == _LF
        quotes = places[is_quote]
        # Between runs of spaces, those inside quotes have been squeezed with all the others.
        if self._dialect.delimiter == RUNS or len(quotes) * _RARE < len(places):
            return Quotes(spoiled=quotes)

        # A place is inside quotes if an odd number of them come before it.
        enclosed = np.logical_xor.accumulate(is_quote)
        spoiled = self._misplaced(data, quotes, opens=enclosed[is_quote])
        inner_breaks = places[is_break & enclosed]
        if not len(inner_breaks):
            return Quotes(enclosed, spoiled)
        is_sound = not len(spoiled) and not enclosed[-1]
        if is_sound and not any(self._splitter.is_full_row(data, n + 1) for n in inner_breaks):
            return Quotes(enclosed, spoiled, inner_breaks)

        # One stray quote would turn all later rows inside out, so each line's end closes it.
        breaks = np.flatnonzero(is_break)
        left_open = breaks[np.diff(enclosed[breaks], prepend=False)]
        toggles = is_quote.copy()
        toggles[left_open] = True
        enclosed = np.logical_xor.accumulate(toggles)
        spoiled = self._misplaced(data, quotes, opens=enclosed[is_quote])
        return Quotes(enclosed, np.concatenate([spoiled, places[left_open]]))

    def _misplaced(self, data: bytes, quotes: Places, opens: Bools) -> Places:
        """The quotes that stand neither at the edge of a cell, nor doubled inside one."""
        codes = np.frombuffer(data, np.uint8)
        is_edge = one_of(f"\n{self._dialect.character}".encode())
        misplaced = []
        # The byte before the first is the last, which is a line feed as well.
        for some, step in ((quotes[opens], -1), (quotes[~opens], 1)):
            beside = some + step
            is_doubled = codes.take(beside) == _QUOTE
            if self._dialect.padded:
                beside = moved_past(one_of(self._dialect.spaces), codes, beside, step)
            if step == 1 and b"\r" in data:
                beside = moved_past(one_of(b"\r"), codes, beside, step)
            misplaced.append(some[~(is_edge.take(codes.take(beside)) | is_doubled)])
        if self._dialect.backslashes and b"\\" in data:
            misplaced.append(np.flatnonzero(codes == _BACKSLASH))
        return np.concatenate(misplaced)
