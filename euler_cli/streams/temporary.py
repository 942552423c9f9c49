"""Temporary storage for bytes that memory should not hold."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, BinaryIO, Self, cast

from euler_cli.errors import EulerError, reason
from euler_cli.limits import MIB

MOST_BYTES_IN_MEMORY = 8 * MIB


class TemporaryStore:
    """Bytes in memory while they are few, and then in a nameless file. Closing it removes them.

    `contents` says what it holds, for the error if the disk is full.
    """

    def __init__(self, contents: str) -> None:
        self._contents = contents

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @cached_property
    def file(self) -> BinaryIO:
        """The store as a file, for libraries that want one."""
        # Most runs store nothing, and start sooner without this module.
        import tempfile

        return cast(BinaryIO, tempfile.SpooledTemporaryFile(MOST_BYTES_IN_MEMORY))

    @property
    def size(self) -> int:
        return self.file.seek(0, os.SEEK_END)

    def append(self, data: Any) -> int:
        """Add bytes at the end, and give the offset at which they start."""
        offset = self.size
        self.write(offset, data)
        return offset

    def write(self, offset: int, data: Any) -> None:
        with room_for(self._contents):
            self.file.seek(offset)
            self.file.write(data)

    def read(self, offset: int, size: int) -> bytes:
        self.file.seek(offset)
        return self.file.read(size)

    def pieces(self) -> Iterator[bytes]:
        """All that it holds, a megabyte at a time."""
        return (self.read(offset, MIB) for offset in range(0, self.size, MIB))

    def close(self) -> None:
        if "file" in vars(self):
            self.file.close()


@contextmanager
def room_for(contents: str) -> Iterator[None]:
    """Report a failure to write a temporary file as a lack of room."""
    try:
        yield
    except OSError as error:
        raise EulerError(
            f"Cannot keep {contents} in a temporary file: {reason(error)}.",
            "Free some space, or point TMPDIR at another disk.",
        ) from error
