"""Say in our own words that a binary recording is cut short or damaged."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from euler_cli.errors import EulerError, reason
from euler_cli.phrases import printable

COPY_AGAIN = "Copy or export the file again."


class DamageError(Exception):
    """A parser met something that its format does not allow. The text says what."""


@contextmanager
def in_our_words(file: str, kind: str, remedy: str = COPY_AGAIN) -> Iterator[None]:
    """Report whatever goes wrong in parsing as damage to a file of this `kind`."""
    try:
        yield
    except (EulerError, MemoryError):
        raise
    except Exception as error:  # Each library raises kinds of its own, and many built-in ones.
        raise EulerError(
            f"{file} is truncated, damaged or no {kind}: {printable(reason(error))}.", remedy
        ) from error


def read_at(file: BinaryIO, position: int, size: int) -> bytes:
    """Exactly `size` bytes. A size that reaches past the end is refused before it is allocated."""
    end = file.seek(0, 2)
    if position < 0 or size < 0 or position + size > end:
        raise DamageError(f"it ends at byte {end:,}, but should reach {position + size:,}")
    file.seek(position)
    data = file.read(size)
    while len(data) < size and (more := file.read(size - len(data))):
        data += more
    if len(data) < size:
        raise DamageError("it shrank while it was being read")
    return data
