"""List the arrays of a MAT-file of version 7.3, which is HDF5 with every array's axes reversed."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells.column import Path
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.hdf5 import Hdf5File
from euler_cli.formats.arrays.matlab_tables import unread_object
from euler_cli.formats.arrays.matlab_v5 import text_array
from euler_cli.formats.arrays.stored import Stored, in_memory
from euler_cli.formats.binary_table import as_string

# Groups in which MATLAB keeps the elements of cells, and its objects.
_PRIVATE = ("#refs#", "#subsystem#")


def list_v73(archive: Archive) -> None:
    file = Hdf5File(archive)
    for path, variable in file.members((), file.root):
        if path[0] not in _PRIVATE:
            _Lister(file).add(path, variable, 0)


class _Lister:
    def __init__(self, file: Hdf5File) -> None:
        self._file = file
        self._archive = file.archive
        self._references_left = limits.ARRAYS

    def add(self, path: Path, item: Any, depth: int) -> None:
        archive, h5py = self._archive, self._file.h5py
        archive.check_limits(depth)
        if "MATLAB_object_decode" in item.attrs:
            archive.unread[path] = unread_object(_class_of(item))
        elif isinstance(item, h5py.Group):
            if "MATLAB_sparse" not in item.attrs:
                for field_path, field in self._file.members(path, item):
                    self.add(field_path, field, depth + 1)
        elif item.attrs.get("MATLAB_empty", 0):
            archive.arrays.append(in_memory(path, np.empty((0, 0))))
        elif h5py.check_ref_dtype(item.dtype):
            self._add_elements(path, item, depth)
        elif (array := self._file.stored(path, item)) and array.is_numeric:
            array = Stored(path, array.shape[::-1], array.dtype, partial(_reversed_slice, array))
            if _class_of(item) != "char":
                archive.arrays.append(array)
            elif 0 < array.size <= limits.MIB:
                archive.arrays.append(text_array(path, np.atleast_2d(array.whole())))

    def _add_elements(self, path: Path, references: Any, depth: int) -> None:
        """The elements of a cell array, or one field of each element of a struct array."""
        if refusal := self._file.refusal(references):
            self._archive.unread[path] = refusal
            return
        self._references_left -= references.size
        if self._references_left < 0:
            file = self._archive.source.name
            raise limits.exceeded(file, "the number of arrays", f"{limits.ARRAYS:,}")
        # A struct array's field has no class, and the element's number goes before its name.
        is_field = not _class_of(references) and len(path) > 1
        before, after = (path[:-1], path[-1:]) if is_field else (path, ())
        self._archive.grids[before] = references.shape[::-1]
        for number, reference in enumerate(np.ravel(references[()]), 1):
            element = (*before, number, *after) if references.size > 1 else path
            self.add(element, self._file.root[reference], depth + 1)


def _class_of(item: Any) -> str:
    return as_string(item.attrs.get("MATLAB_class", ""))


def _reversed_slice(array: Stored, axis: int, start: int, stop: int) -> NDArray[Any]:
    return array.slice(max(len(array.shape) - 1 - axis, 0), start, stop).T
