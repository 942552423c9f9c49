"""Room for more numbers than memory should hold."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import prod

import numpy as np

from euler_cli.rotation.types import Floats
from euler_cli.streams.temporary import MOST_BYTES_IN_MEMORY, TemporaryStore

_DIGIT_BITS = 16


@dataclass(frozen=True, slots=True)
class StoredArray:
    offset: int
    shape: tuple[int, ...]

    def part(self, index: int) -> "StoredArray":
        """What `array[index]` would be."""
        return StoredArray(self.offset + 8 * index * prod(self.shape[1:]), self.shape[1:])


class ArrayStore(TemporaryStore):
    """Keeps arrays of floats."""

    def __init__(self) -> None:
        super().__init__("the comparison")

    def put(self, values: Floats) -> StoredArray:
        return StoredArray(self.append(values.tobytes()), values.shape)

    def get(self, stored: StoredArray) -> Floats:
        return np.frombuffer(self.read(stored.offset, 8 * prod(stored.shape))).reshape(stored.shape)


def median(parts: Callable[[], Iterable[Floats]], count: int) -> float:
    """The exact median of `count` numbers, none negative, which `parts` gives on each call."""
    if 8 * count <= MOST_BYTES_IN_MEMORY:
        return float(np.median(np.concatenate(list(parts()))))
    middle_ranks = {(count - 1) // 2, count // 2}
    return float(np.mean([_at_rank(parts, rank) for rank in middle_ranks]))


def _at_rank(parts: Callable[[], Iterable[Floats]], rank: int) -> float:
    """The number that has `rank` others below it.

    Floats that are not negative sort as their bits do. So each pass counts the next digit of the
    numbers that start as the answer does, and that tells the answer's own next digit.
    """
    known = 0
    for shift in range(64 - _DIGIT_BITS, -1, -_DIGIT_BITS):
        counts = np.zeros(1 << _DIGIT_BITS, np.int64)
        for part in parts():
            leading = part.view(np.int64) >> shift
            digits = leading[leading >> _DIGIT_BITS == known] % len(counts)
            counts += np.bincount(digits, minlength=len(counts))
        digit = int(np.searchsorted(counts.cumsum(), rank, "right"))
        rank -= int(counts[:digit].sum())
        known = known << _DIGIT_BITS | digit
    return float(np.array(known, np.int64).view(np.float64))
