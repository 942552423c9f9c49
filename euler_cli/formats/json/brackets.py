"""Find the brackets of JSON text, leaving out those in strings, without parsing it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Square and curly brackets differ in this bit alone.
_CURLY = 0x20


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
