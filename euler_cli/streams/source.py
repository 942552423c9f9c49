"""The bytes of an input: a file or a pipe, compressed or not, with room to peek."""

import io
import os
import stat
from contextlib import AbstractContextManager, ExitStack, suppress
from typing import Any, BinaryIO, Self, TypeVar

import pyarrow as pa

from euler_cli.errors import EulerError, NoTrackError, reason
from euler_cli.notes import Note
from euler_cli.streams.compression import ZSTD_WINDOW_BYTES, compression_of, unpacked, zstd_window
from euler_cli.streams.paths import STDIN, is_bag_folder
from euler_cli.streams.temporary import room_for
from euler_cli.threads import MOST_THREADS, usable_cores

# Large enough that threads spend their time inside NumPy and Arrow, not passing the GIL about.
BLOCK_BYTES = 5 << 19
# A read this large shows a fast writer, whose next bytes are worth a moment's wait.
_BULK_BYTES = 4096
_MOMENT_S = 0.001

Resource = TypeVar("Resource")


class Source:
    """Reads in blocks. From a pipe (`live`) it takes what has arrived rather than wait."""

    def __init__(self, name: str, stream: Any, size: int | None) -> None:
        """`size` is None for a pipe. The source closes `stream` when it is left."""
        self.name = name
        self.path: str | None = None
        """Where the input is on disk, as the user named it. None for pipes and standard input."""
        self.is_folder = False
        """Whether the input is a ROS 2 bag, which has a `path` but no bytes of its own."""
        # With more than two threads, blocks shrink so that together they hold no more.
        self.block_bytes = max(2 * BLOCK_BYTES // max(min(usable_cores(), MOST_THREADS), 2), 1)
        self.live = size is None
        self.compression: str | None = None
        """How the input itself is compressed, once `unpack` has looked."""
        self.head = b""
        """Bytes read but not yet handed on."""
        self.ended = False
        self.notes: list[Note] = []
        self.fraction_parsed: float | None = None
        """Set by a reader that has taken in all the bytes, while it works through them."""
        if self.live:
            from euler_cli.streams.pipes import open_pipe

            stream = open_pipe(stream)
        self._size = size
        self._raw = self._stream = stream
        self._start = 0 if self.live else stream.tell()
        self._packed_head = b""
        self._is_past_head = False
        self._resources = ExitStack()
        self._resources.callback(stream.close)

    @classmethod
    def open(cls, path: str) -> "Source":
        if path != STDIN and is_bag_folder(path):
            bag = cls.of_bytes(path, b"")
            bag.path, bag.is_folder = path, True
            return bag
        name = "standard input" if path == STDIN else path
        try:
            # Unbuffered: a read returns what a pipe holds, and no lock outlives the process.
            raw = io.FileIO(0, closefd=False) if path == STDIN else io.FileIO(path)
        except OSError as error:
            is_folder = os.path.isdir(path)
            raise EulerError(
                f"Cannot read {name}: {'it is a folder' if is_folder else reason(error)}.",
                "Name a file, or convert the folder with --out-dir."
                if is_folder
                else "Check the path and its permissions.",
            ) from error
        status = os.fstat(raw.fileno())
        source = cls(name, raw, status.st_size if stat.S_ISREG(status.st_mode) else None)
        if path != STDIN and not source.live:
            source.path = path
        return source

    @classmethod
    def of_bytes(cls, name: str, data: bytes) -> "Source":
        return cls(name, io.BytesIO(data), len(data))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def keep(self, resource: AbstractContextManager[Resource]) -> Resource:
        """Enter a context, such as an open file, that is to last as long as this source."""
        return self._resources.enter_context(resource)

    def peek_more(self) -> None:
        """Grow `head`: fourfold, or from a pipe by at least a byte."""
        self.head += self._fetch(max(3 * len(self.head), _BULK_BYTES))

    def read(self) -> bytes:
        """The next block; empty at the end."""
        self._is_past_head = True
        if not (self.live and self.head):
            self.head += self._fetch(self.block_bytes - len(self.head))
        block, self.head = self.head[: self.block_bytes], self.head[self.block_bytes :]
        return block

    def ready(self, wait_s: float = 0) -> bool:
        """Whether reading on would not keep a live stream waiting."""
        return not self.live or self._is_unpacking() or bool(self._raw.ready(wait_s))

    def unpack(self) -> None:
        """From here on, give the contents of compressed input."""
        while len(self.head) < 8 and b"\n" not in self.head and not self.ended:
            self.peek_more()
        if compression := compression_of(self.head):
            self.compression, self._packed_head = compression, self.head
            self._stream = unpacked(compression, self.head, self._raw)
            self.head, self.ended = b"", False
            self.peek_more()

    def restart(self) -> None:
        """Go back to the beginning, which a pipe can do only after `spool`."""
        self._raw.seek(self._start)
        self._stream, self.head, self.ended = self._raw, b"", False
        self._is_past_head = False
        self.unpack()

    def rewind(self) -> None:
        """Go back for another table, if more than `head` has been read. A pipe then has none."""
        if self._is_past_head and self.live:
            raise NoTrackError(f"{self.name} cannot be read twice.", "Name its --section.")
        if self._is_past_head:
            self.restart()

    def spool(self) -> BinaryIO:
        """The unpacked input as a seekable file, copied to a temporary one if need be."""
        if self.live or self._is_unpacking() or self._start:
            import tempfile

            with room_for(self.name):
                self._move_to(tempfile.TemporaryFile())  # noqa: SIM115
        file: BinaryIO = self._raw
        return file

    def real_path(self, suffix: str = "") -> str:
        """A path to the unpacked input that ends in `suffix`, for libraries that open by name.

        It is the input itself where that will do, else a temporary link or copy that lasts as
        long as this source. The bytes can still be read from the start afterwards.
        """
        on_disk = None if self.compression else self.path
        if on_disk and (self.is_folder or on_disk.endswith(suffix)):
            return on_disk
        import tempfile

        with room_for(self.name):
            folder = tempfile.TemporaryDirectory(prefix="euler-", ignore_cleanup_errors=True)
            path = os.path.join(self.keep(folder), f"input{suffix}")
            if not (on_disk and _linked(on_disk, path)):
                if not self.live:
                    self.restart()
                self._move_to(open(path, "w+b"))  # noqa: SIM115
        return path

    def fraction_done(self) -> float | None:
        if self.fraction_parsed is not None:
            return self.fraction_parsed
        return self._raw.tell() / self._size if self._size else None

    def is_small(self) -> bool:
        fits = self._size is not None and self._size <= self.block_bytes
        return fits and not self._is_unpacking()

    def _is_unpacking(self) -> bool:
        return self._stream is not self._raw

    def _move_to(self, copy: Any) -> None:
        """Write what is unread into an empty file, and read from that from now on."""
        self.keep(copy)
        copy.writelines(iter(self.read, b""))
        copy.flush()
        self._raw, self._start, self._size, self.live = copy, 0, copy.tell(), False
        self.restart()

    def _fetch(self, size: int) -> bytes:
        pieces: list[bytes] = []
        while size > 0 and not self.ended:
            if pieces and not self.ready(_MOMENT_S if len(pieces[-1]) >= _BULK_BYTES else 0):
                break
            try:
                pieces.append(self._stream.read(size))
            except MemoryError:  # Arrow's own is an ArrowException too, and shows no damage.
                raise
            except (OSError, pa.ArrowException) as error:
                raise self._unreadable(error) from error
            size -= len(pieces[-1])
            self.ended = not pieces[-1]
        return b"".join(pieces)

    def _unreadable(self, error: Exception) -> EulerError:
        if not self._is_unpacking():
            return EulerError(f"Cannot read {self.name}: {reason(error)}.", "Check the device.")
        if zstd_window(self._packed_head) > ZSTD_WINDOW_BYTES:
            return EulerError(
                f"{self.name} was compressed with zstd --long, whose window is larger than the "
                f"limit of {ZSTD_WINDOW_BYTES >> 20} MiB.",
                "Unpack it on the way in: zstd -dc --long=31 FILE | euler convert",
            )
        return EulerError(
            f"{self.name}: the {self.compression} data is truncated or damaged ({reason(error)}).",
            "Copy or export the file again.",
        )


def _linked(path: str, link: str) -> bool:
    """Try to make `link` another name of `path`. Windows lets few users make symbolic links."""
    for make_link in (os.symlink, os.link):
        with suppress(OSError):
            make_link(os.path.realpath(path), link)
            return True
    return False
