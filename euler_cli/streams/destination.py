"""Where output goes: standard output, a pipe or device, or a file that appears whole."""

import io
import os
import re
import stat
import sys
import time
from contextlib import suppress
from typing import Any, Self

from euler_cli.errors import EulerError, UsageError, reason
from euler_cli.streams.compression import packer
from euler_cli.streams.paths import STDIN, STDOUT, compression_by_extension, identity

_DESCRIPTOR = re.compile(r"/dev/(?:stdout|stderr|fd/\d+)|/proc/[^/]+/fd/\d+")
_RETRY_S = 0.001
_REPLACE_WAITS_S = (0.01, 0.05, 0.1, 0.2, 0.4, 0.8)


class Destination:
    """A context to write in. A file is written beside its place and renamed on success only."""

    closed = False
    """Arrow's writers read this before they write."""

    def __init__(self, path: str, tag: str = "") -> None:
        """`tag` marks the temporary file, for `remove_leftovers`."""
        self._path = path
        self._tag = tag
        self._name = "standard output" if path == STDOUT else path
        self._temporary: str | None = None
        self._file: io.FileIO | None = None
        self._packer: Any = None

    def __enter__(self) -> Self:
        try:
            self._file = self._open()
            if compression := compression_by_extension(self._path):
                self._packer = packer(compression)
        except BaseException as error:
            self._discard()
            if isinstance(error, OSError):
                raise self._failure(error) from error
            raise
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure is None:
                self._finish()
        finally:
            self._discard()

    def is_terminal(self) -> bool:
        return self._file is not None and self._file.isatty()

    def leave_uncompressed(self) -> None:
        """Ignore a .gz or the like in the name. This must come before the first write."""
        self._packer = None

    def write(self, data: Any) -> None:
        self._write_all(self._packer.compress(data) if self._packer else data)

    def _open(self) -> io.FileIO:
        if self._path == STDOUT:
            # Unlike FileIO, open gives a Windows console text, and not bytes in its code page.
            return open(1, "wb", buffering=0, closefd=False)
        if not os.path.basename(self._path):
            raise IsADirectoryError("it names a folder; --out-dir takes one")
        is_link = os.path.islink(self._path)
        self._target = os.path.realpath(self._path) if is_link else self._path
        mode = os.stat(self._path).st_mode if os.path.exists(self._path) else None
        if _DESCRIPTOR.fullmatch(self._path) or not (mode is None or stat.S_ISREG(mode)):
            return io.FileIO(self._path, "a")
        if mode is not None and not os.access(self._target, os.W_OK):
            raise PermissionError("the file is read-only")
        if mode is not None and sys.platform == "win32":
            # Windows cannot replace a file that Excel has open. Find that out before the work.
            try:
                io.FileIO(self._target, "r+").close()
            except PermissionError as error:
                raise self._in_use(error) from error
        folder, name = os.path.split(self._target)
        self._temporary = os.path.join(
            folder, f".{name[:40]}.{os.urandom(4).hex()}{self._tag}.part"
        )
        file = io.FileIO(self._temporary, "x")
        if mode is not None:
            with suppress(OSError):
                os.chmod(self._temporary, stat.S_IMODE(mode))
        return file

    def _write_all(self, data: Any) -> None:
        rest = memoryview(data).cast("B") if len(data) else memoryview(b"")
        try:
            while rest and self._file:
                written = self._file.write(rest)
                if written is None:  # A non-blocking pipe is full.
                    time.sleep(_RETRY_S)
                rest = rest[written or 0 :]
        except BrokenPipeError:
            raise
        except OSError as error:
            # Windows reports a pipe that was closed as an invalid argument.
            if sys.platform == "win32" and self._path == STDOUT and error.errno == 22:
                raise BrokenPipeError from error
            raise self._failure(error) from error

    def _finish(self) -> None:
        if self._packer:
            self._write_all(self._packer.flush())
        try:
            if self._file:
                self._file.close()
            if self._temporary:
                _replace(self._temporary, self._target)
                self._temporary = None
        except OSError as error:
            if isinstance(error, PermissionError) and sys.platform == "win32":
                raise self._in_use(error) from error
            raise self._failure(error) from error

    def _discard(self) -> None:
        file, self._file = self._file, None
        with suppress(OSError):
            if file:
                file.close()
        with suppress(OSError):
            if self._temporary:
                os.unlink(self._temporary)

    def _in_use(self, error: OSError) -> EulerError:
        return EulerError(
            f"Cannot replace {self._name}: {reason(error)}.",
            "Close it in the program that has it open, such as Excel, or write to another file.",
        )

    def _failure(self, error: OSError) -> EulerError:
        return EulerError(
            f"Cannot write {self._name}: {reason(error)}.",
            "Check that the folder exists, may be written to and has room.",
        )


def _replace(temporary: str, target: str) -> None:
    """Rename a file over another, and on Windows wait while a virus scanner holds either."""
    for wait_s in _REPLACE_WAITS_S if sys.platform == "win32" else ():
        with suppress(PermissionError):
            return os.replace(temporary, target)
        time.sleep(wait_s)
    return os.replace(temporary, target)


def refuse_overwriting(source: str, output: str) -> None:
    """Refuse an output that is the input, even through a link or a shell's redirection."""
    read = 0 if source == STDIN else source
    written = 1 if output == STDOUT else output
    if os.path.isfile(written) and identity(read) == identity(written):
        name = "Standard output" if output == STDOUT else f"The output {output}"
        raise UsageError(f"{name} is the input file itself.", "Write to another file.")


def remove_leftovers(folder: str, tag: str) -> None:
    """Delete the temporary files of killed workers, which could not do it themselves."""
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(".") and name.endswith(f"{tag}.part"):
                os.unlink(os.path.join(folder, name))
