"""Read .npy and .npz files. Arrays of Python objects are pickles, and are never loaded."""

import io
import math
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import IO, Any, BinaryIO, NamedTuple

import numpy as np
from numpy.lib import format as npy

from euler_cli import limits
from euler_cli.cells.column import Path
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import EulerError
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.convention import stated_table
from euler_cli.formats.arrays.reader import open_arrays
from euler_cli.formats.arrays.stored import Stored, Unpacked, on_disk, with_fields_apart
from euler_cli.formats.damage import DamageError, in_our_words
from euler_cli.notes import warning
from euler_cli.streams.source import Source

_NO_PICKLES = "Pickles can run any code. Save the numbers as plain arrays with numpy.savez."
_MOST_HEADER_BYTES = 1 << 16


class _Header(NamedTuple):
    shape: tuple[int, ...]
    is_fortran: bool
    dtype: np.dtype[Any]
    data_start: int

    @property
    def data_stop(self) -> int:
        return self.data_start + math.prod(self.shape) * self.dtype.itemsize


def open_npy(source: Source, options: ReadOptions) -> Table | list[Section[Table]]:
    archive = Archive(source, "npy", "NumPy file")
    file = source.spool()
    with in_our_words(source.name, archive.kind):
        size = file.seek(0, 2)
        file.seek(0)
        header = _header(file, size)
        if header.dtype.hasobject:
            raise EulerError(f"{source.name} holds pickled Python objects.", _NO_PICKLES)
        archive.arrays += _arrays((), header, lambda: (file, header.data_start))
    if size > header.data_stop:
        archive.notes.append(
            warning(
                f"{size - header.data_stop:,} bytes follow the array, and were not read. "
                "If several arrays were saved to this file, join them or use numpy.savez."
            )
        )
    return open_arrays(archive, options)


def open_npz(source: Source, options: ReadOptions) -> Table | list[Section[Table]]:
    archive = Archive(source, "npz", "NumPy archive")
    store = Unpacked(source)

    @cache
    def unpacked(member: zipfile.ZipInfo, data_start: int) -> tuple[BinaryIO, int]:
        # Reading a member to its end also tests its checksum.
        with members.open(member) as file:
            start, stop = store.add(iter(partial(file.read, limits.MIB), b""))
        if stop - start != member.file_size:
            raise DamageError(f"{member.filename} is shorter than the archive says")
        return store.file, start + data_start

    with in_our_words(source.name, archive.kind):
        members = zipfile.ZipFile(source.spool())
        for member in members.infolist():
            if not member.filename.endswith(".npy"):
                continue
            path = tuple(member.filename.removesuffix(".npy").split("/"))
            with members.open(member) as file:
                header = _header(file, member.file_size)
            if header.dtype.hasobject:
                archive.unread[path] = "pickled Python objects", _NO_PICKLES
            else:
                locate = partial(unpacked, member, header.data_start)
                archive.arrays += _arrays(path, header, locate)
        if options.section is None and (table := stated_table(archive)):
            return table
    return open_arrays(archive, options)


def _header(file: IO[bytes], size: int) -> _Header:
    # NumPy would read a header of any declared length before it refused a long one.
    opening = io.BytesIO(file.read(min(size, _MOST_HEADER_BYTES)))
    version = npy.read_magic(opening)
    read = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    with warnings.catch_warnings(action="ignore"):  # Of files that Python 2 wrote.
        text = _escaped_header(opening) if version == (3, 0) else opening
        # Escapes make a header up to three times as long.
        shape, is_fortran, dtype = read(text, max_header_size=3 * _MOST_HEADER_BYTES)
    header = _Header(shape, is_fortran, dtype, opening.tell())
    if min(shape, default=0) < 0:
        raise DamageError("an axis has a negative length")
    if header.data_stop > size and not dtype.hasobject:
        raise DamageError(f"it ends at byte {size:,}, but should reach {header.data_stop:,}")
    return header


def _escaped_header(opening: IO[bytes]) -> io.BytesIO:
    """A header of version 3.0, which is UTF-8, as one of 2.0, with escapes in its names."""
    length = int.from_bytes(opening.read(4), "little")
    text = opening.read(length)
    if len(text) < length:
        raise DamageError("its header breaks off")
    escaped = text.decode().encode("ascii", "backslashreplace")
    return io.BytesIO(len(escaped).to_bytes(4, "little") + escaped)


def _arrays(
    path: Path, header: _Header, locate: Callable[[], tuple[BinaryIO, int]]
) -> Iterator[Stored]:
    slicer = on_disk(locate, header.shape, header.dtype, header.is_fortran)
    return with_fields_apart(Stored(path, header.shape, header.dtype, slicer))
