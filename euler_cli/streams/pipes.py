"""Read a pipe, and tell whether a read would have to wait, on every platform."""

import io
import queue
import select
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from euler_cli.threads import PATIENCE_S

_PIPE_BYTES = 1 << 20
_READ_AHEAD_BYTES = 1 << 16
_MOST_READS_AHEAD = 256
_RETRY_S = 0.001


def open_pipe(file: Any) -> "SelectedPipe | ThreadedPipe":
    """The reader that suits the platform. It takes over the closing of `file`."""
    try:
        select.select([file], [], [], 0)
    except (OSError, ValueError):
        return ThreadedPipe(file)
    return SelectedPipe(file)


class SelectedPipe:
    """Asks the system whether bytes have arrived."""

    def __init__(self, file: io.FileIO) -> None:
        self._file = file
        if sys.platform == "linux":
            import fcntl

            with suppress(OSError):
                fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def ready(self, wait_s: float) -> bool:
        return bool(select.select([self._file], [], [], wait_s)[0])

    def read(self, size: int) -> bytes:
        """What has arrived, once anything has; empty at the end."""
        # A pipe that our parent made non-blocking gives None where another would wait.
        while (data := self._file.read(size)) is None:
            self.ready(PATIENCE_S)
        return data

    def close(self) -> None:
        self._file.close()


class ThreadedPipe:
    """Reads ahead in a thread and tells what has arrived, as Windows cannot select on pipes."""

    def __init__(self, file: Any) -> None:
        self._arrived: queue.Queue[bytes | OSError] = queue.Queue(_MOST_READS_AHEAD)
        self._next: bytes | OSError | None = None
        self._closed = False
        threading.Thread(target=self._read_ahead, args=(file,), daemon=True).start()

    def ready(self, wait_s: float) -> bool:
        if self._next is None:
            with suppress(queue.Empty):
                self._next = self._arrived.get(timeout=wait_s)
        return self._next is not None

    def read(self, size: int) -> bytes:
        while self._next is None:
            self.ready(PATIENCE_S)
        if isinstance(self._next, OSError):
            raise self._next
        data = self._next[:size]
        if data:
            self._next = self._next[size:] or None
        return data

    def close(self) -> None:
        """Have the thread close the file. On Windows, closing it here would wait for its read."""
        self._closed = True
        with suppress(queue.Empty):
            self._arrived.get_nowait()

    def _read_ahead(self, file: Any) -> None:
        data = None
        try:
            with file:
                while data != b"" and not self._closed:
                    if (data := file.read(_READ_AHEAD_BYTES)) is None:
                        time.sleep(_RETRY_S)
                    else:
                        self._arrived.put(data)
        except OSError as error:
            self._arrived.put(error)
