"""What the three containers have in common: channels, and messages in the order of time."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple, Protocol

import pyarrow as pa

from euler_cli import limits
from euler_cli.formats.damage import DamageError

Message = tuple[int, bytes]
"""When it was recorded, in nanoseconds, and its encoded fields."""

_TIME = itemgetter(0)
_MOST_WAITING_BYTES = 256 * limits.MIB
_SHORT_READ_BYTES = 256


class Channel(NamedTuple):
    """One publisher's messages on a topic."""

    id: int
    topic: str
    type: str
    encoding: str
    """Only "ros1", "cdr" and "json" can be decoded."""
    definition: str
    """Empty if the bag holds none."""
    messages: int
    digest: str = ""
    """Equal for types that differ only in name, as the two of /tf do in ROS 1."""


class Storage(Protocol):
    channels: list[Channel]

    def messages(self, ids: set[int]) -> Iterator[Message]: ...


@dataclass
class Chunk:
    position: int
    start_time: int
    counts: dict[int, int] = field(default_factory=dict)
    """How many messages it holds of each channel."""


def in_time_order(
    chunks: Sequence[Chunk], ids: set[int], read: Callable[[Chunk, set[int]], list[Message]]
) -> Iterator[Message]:
    """The messages of these channels. Each waits only until no later chunk can precede it."""
    useful = [chunk for chunk in chunks if ids & chunk.counts.keys()]
    useful.sort(key=lambda chunk: chunk.start_time)
    waiting: list[Message] = []
    for index, chunk in enumerate(useful, 1):
        messages = read(chunk, ids)
        expected = sum(chunk.counts.get(channel, 0) for channel in ids)
        if len(messages) != expected:
            raise DamageError(
                f"the chunk at byte {chunk.position:,} holds {len(messages):,} of the topic's "
                f"messages, but its index counts {expected:,}"
            )
        waiting += messages
        waiting.sort(key=_TIME)
        next_start = useful[index].start_time if index < len(useful) else math.inf
        ready = bisect_right(waiting, next_start, key=_TIME)
        if sum(len(data) for _, data in waiting[ready:]) > _MOST_WAITING_BYTES:
            ready = len(waiting)
        yield from waiting[:ready]
        del waiting[:ready]


def check_chunk_size(size: int, file: str) -> None:
    if size > limits.CHUNK_BYTES:
        most = f"{limits.CHUNK_BYTES // limits.MIB} MiB"
        raise limits.exceeded(file, "the size of a chunk", most)


def unpacked(data: bytes, compression: str, file: str, is_cut: bool = False) -> bytes:
    """The contents of a chunk; with `is_cut`, as much of them as can be unpacked."""
    if compression in ("", "none"):
        return data
    if compression not in ("bz2", "lz4", "zstd"):
        raise DamageError(f"a chunk has the unknown compression {compression!r}")
    pieces, size = [], 0
    # The read that meets the cut gives nothing, so reads are then kept short.
    step = _SHORT_READ_BYTES if is_cut else min(16 * len(data), 4 * limits.MIB)
    with (
        suppress(OSError) if is_cut else nullcontext(),
        pa.CompressedInputStream(pa.BufferReader(data), compression) as stream,
    ):
        while piece := stream.read(step):
            size += len(piece)
            check_chunk_size(size, file)
            pieces.append(piece)
    return b"".join(pieces)
