"""Read HDF5 with h5py. Nothing that points at another file is followed."""

import importlib
import io
import math
import struct
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells.column import Path
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import require
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.reader import open_arrays
from euler_cli.formats.arrays.stored import Stored, along, in_memory, with_fields_apart
from euler_cli.formats.binary_table import as_string
from euler_cli.formats.damage import DamageError, in_our_words, read_at
from euler_cli.phrases import listed
from euler_cli.streams.source import Source

_SIGNATURE = b"GCOL\x01\0\0\0"
# The heap and each object in it start with 16 bytes that end in a size.
_HEAD = struct.Struct("<H6xQ")
_SELF_CONTAINED = "Convert the file that holds the numbers, or copy them into this one."
# No compression reaches this, so the rest of such a dataset was declared but never written.
_MOST_TIMES_STORED = 10_000
_CACHE_BYTES = 16 * limits.MIB
_MOST_OPEN = 8


class CheckedFile(io.RawIOBase):
    """The file as h5py reads it. It keeps its own place, as others may move the file's."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._size = file.seek(0, io.SEEK_END)
        self._position = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        start, view = self._position, memoryview(buffer)
        data = read_at(self._file, start, max(min(len(view), self._size - start), 0))
        if data.startswith(_SIGNATURE):
            self._check_heap(start)
        view[: len(data)] = data
        self._position += len(data)
        return len(data)

    def _check_heap(self, start: int) -> None:
        _, size = _HEAD.unpack(read_at(self._file, start, _HEAD.size))
        if size > limits.CHUNK_BYTES:
            raise DamageError(f"the heap at byte {start:,} claims {size:,} bytes")
        heap, position = read_at(self._file, start, size), _HEAD.size
        while position + _HEAD.size <= size:
            number, length = _HEAD.unpack_from(heap, position)
            # Object 0 is the free space, whose length counts its head. Others are padded to 8.
            step = _HEAD.size + length + -length % 8 if number else length
            if not _HEAD.size <= step <= size - position:
                raise DamageError(f"the objects of the heap at byte {start:,} do not fit it")
            position += step


def open_hdf5(source: Source, options: ReadOptions) -> Table | list[Section[Table]]:
    archive = Archive(source, "hdf5", "HDF5 file")
    with in_our_words(source.name, archive.kind):
        file = Hdf5File(archive)
        file.walk((), file.root)
    archive.attributes = cache(file.attributes)
    return open_arrays(archive, options)


class Hdf5File:
    """Lists the datasets of a file in its archive."""

    def __init__(self, archive: Archive) -> None:
        source = archive.source
        self.h5py = require("h5py", "hdf5", f"Reading this {archive.kind}")
        self.archive = archive
        file = CheckedFile(source.spool())
        self.root = source.keep(self.h5py.File(file, "r", rdcc_nbytes=_CACHE_BYTES))
        self._seen: set[Any] = set()
        self._foreign_names: dict[Path, bytes] = {}
        """The names that are not UTF-8, as the file spells them."""
        self._dataset = lru_cache(maxsize=_MOST_OPEN)(self.root.__getitem__)

    def walk(self, path: Path, group: Any) -> None:
        for member_path, member in self.members(path, group):
            if isinstance(member, self.h5py.Group):
                self.walk(member_path, member)
            elif array := self.stored(member_path, member):
                self.archive.arrays += with_fields_apart(array)

    def members(self, path: Path, group: Any) -> Iterator[tuple[Path, Any]]:
        """What a group holds in this file, unless the group has been met before."""
        self.archive.check_limits(len(path))
        if group.id in self._seen:
            return
        self._seen.add(group.id)
        for name in group:
            member_path = (*path, as_string(name))
            if isinstance(name, bytes):
                self._foreign_names[member_path] = name
            # Group.get fails on a name that is not UTF-8.
            spelling = name if isinstance(name, bytes) else name.encode()
            link_type = group.id.links.get_info(spelling).type
            if link_type == self.h5py.h5l.TYPE_HARD:
                yield member_path, group[name]
            elif link_type == self.h5py.h5l.TYPE_SOFT:
                # It may lead through a link to another file. If not, its target is listed anyway.
                target = as_string(group.id.links.get_val(spelling))
                self.archive.unread[member_path] = "a link", f"Use --section {listed([target])}."
            else:
                self.archive.unread[member_path] = "a link to another file", _SELF_CONTAINED

    def stored(self, path: Path, dataset: Any) -> Stored | None:
        if not isinstance(dataset, self.h5py.Dataset) or dataset.shape is None:
            return None
        if refusal := self.refusal(dataset):
            self.archive.unread[path] = refusal
            return None
        dtype = dataset.dtype
        if dtype.kind == "O" and not self.h5py.check_string_dtype(dtype):
            return None
        # An open dataset costs much memory, so it is opened again when it is read.
        slicer = partial(self._slice, dataset.ref, len(dataset.shape))
        return Stored(path, dataset.shape + dtype.shape, dtype.base, slicer)

    def refusal(self, dataset: Any) -> tuple[str, str] | None:
        """What a dataset is and what to do about it, if it must not be read."""
        if dataset.is_virtual or dataset.external:
            return "stored in other files", _SELF_CONTAINED
        try:
            item_bytes = dataset.dtype.itemsize
        except (TypeError, ValueError):
            return "of a type that NumPy lacks", "Save it as plain numbers."
        if math.prod(dataset.chunks or ()) * item_bytes > limits.CHUNK_BYTES:
            most = f"{limits.CHUNK_BYTES // limits.MIB} MiB"
            return f"stored in chunks over the limit of {most}", "Run h5repack with smaller chunks."
        if dataset.chunks and not self._can_unpack(dataset):
            return _unknown_compression()
        most_bytes = max(_MOST_TIMES_STORED * dataset.id.get_storage_size(), limits.MIB)
        if math.prod(dataset.shape) * item_bytes > most_bytes:
            return "declared, but nearly all unwritten", "Save only the rows that were recorded."
        return None

    def _can_unpack(self, dataset: Any) -> bool:
        settings = dataset.id.get_create_plist()
        filters = [settings.get_filter(number)[0] for number in range(settings.get_nfilters())]
        is_available = self.h5py.h5z.filter_avail
        return all(
            is_available(each) or (_load_plug_ins() and is_available(each)) for each in filters
        )

    def attributes(self, path: Path) -> list[Stored]:
        """The attributes of the group or dataset at a path, each as a small array."""
        owner = self.root
        for depth, key in enumerate(path, 1):
            foreign_name = self._foreign_names.get(path[:depth])
            # The rest of the path is the field of a compound dataset.
            if not isinstance(owner, self.h5py.Group) or not (foreign_name or key in owner):
                return []
            owner = owner[foreign_name or key]
        found: list[Stored] = []
        for name in owner.attrs:
            with suppress(OSError, TypeError):  # It has a type that h5py cannot read.
                values = np.asarray(owner.attrs[name])
                found += with_fields_apart(in_memory((*path, as_string(name)), values))
        return found

    def _slice(self, reference: Any, rank: int, axis: int, start: int, stop: int) -> NDArray[Any]:
        dataset = self._dataset(reference)
        if axis < rank:
            return np.asarray(dataset[along(axis, start, stop)])
        values = np.asarray(dataset[()])
        return values[along(axis, start, stop)] if values.ndim else values


def _load_plug_ins() -> bool:
    """Give HDF5 the filters of hdf5plugin, such as Blosc and Zstandard; False if it is missing."""
    try:
        importlib.import_module("hdf5plugin")
    except ImportError:
        return False
    return True


def _unknown_compression() -> tuple[str, str]:
    """What a dataset is whose filter HDF5 lacks, and what to do about it."""
    from euler_cli.installation import install_command

    save_again = "Save it again with gzip or lzf compression, or with none."
    if _load_plug_ins():
        return "compressed by a plug-in that hdf5plugin lacks", save_again
    install = f"Or install hdf5plugin: {install_command('hdf5-plugins', 'hdf5plugin')}"
    return (
        "compressed by a plug-in, such as Blosc",
        f"{save_again} {install}",
    )
