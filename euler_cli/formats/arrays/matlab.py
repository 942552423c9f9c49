"""Read a .mat file of either kind, and join what MATLAB's users keep one frame to an element."""

import math
from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from euler_cli.cells.column import Path
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.matlab_tables import add_tables
from euler_cli.formats.arrays.matlab_v5 import list_v5
from euler_cli.formats.arrays.matlab_v73 import list_v73
from euler_cli.formats.arrays.reader import open_arrays
from euler_cli.formats.arrays.stored import Stored, along
from euler_cli.formats.damage import in_our_words, read_at
from euler_cli.streams.source import Source

_HEADER_BYTES = 128
_V73_ENDINGS = (b"\0\x02IM", b"\x02\0MI")
_LARGEST_POSE = 16


def open_mat(source: Source, options: ReadOptions) -> Table | list[Section[Table]]:
    archive = Archive(source, "mat", "MATLAB file")
    with in_our_words(source.name, archive.kind):
        header = read_at(source.spool(), 0, _HEADER_BYTES)
        if header.endswith(_V73_ENDINGS):
            list_v73(archive)
        else:
            list_v5(archive, "<" if header.endswith(b"IM") else ">", _HEADER_BYTES)
        # Cells within cells are joined from the inside out.
        while len(fewer := _with_elements_joined(archive)) < len(archive.arrays):
            archive.arrays = fewer
    add_tables(archive)
    archive.arrays = [array for array in archive.arrays if array.size]
    return open_arrays(archive, options)


def _with_elements_joined(archive: Archive) -> list[Stored]:
    """poses{i} or frames(i, j).R becomes one array, whose last axes are i and j.

    Elements that are whole takes, as trials(i).quaternions are, stay apart.
    """
    families: dict[tuple[Path, Path], list[Stored]] = defaultdict(list)
    for array in archive.arrays:
        numbered = [depth for depth, key in enumerate(array.path) if isinstance(key, int)]
        depth = numbered[-1] if numbered else len(array.path)
        families[array.path[:depth], array.path[depth + 1 :]].append(array)
    result = []
    for (before, after), elements in families.items():
        filled = [element for element in elements if element.size]
        # Among matrices, a lone NaN marks a lost frame as an empty element does.
        if any(element.size > 1 for element in filled):
            filled = [element for element in filled if not _is_lone_nan(element)]
        is_alike = len({(element.shape, element.is_text) for element in filled}) == 1
        grid = tuple(size for size in archive.grids.get(before, ()) if size > 1)
        is_whole = len(elements) == math.prod(grid) > 1
        if is_whole and is_alike and _is_a_frame(filled[0], max(grid)):
            model = filled[0]
            is_plain = len(filled) == len(elements) and len({e.dtype for e in filled}) == 1
            dtype = np.dtype(object if model.is_text else model.dtype if is_plain else float)
            numbers = np.arange(len(elements)).reshape(grid, order="F")
            slicer = partial(_joined_slice, elements, numbers, model.shape, dtype)
            result.append(Stored((*before, *after), (*model.shape, *grid), dtype, slicer))
        else:
            result += elements
    return result


def _is_lone_nan(element: Stored) -> bool:
    return element.size == 1 and element.dtype.kind == "f" and math.isnan(element.whole().item())


def _is_a_frame(element: Stored, count: int) -> bool:
    if element.is_text:
        return element.size == 1
    return element.size <= _LARGEST_POSE or max(element.shape) < count


def _joined_slice(
    elements: list[Stored],
    numbers: NDArray[np.intp],
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    axis: int,
    start: int,
    stop: int,
) -> NDArray[Any]:
    """A slice of joined elements. `numbers` says which stands at each place after `shape`."""
    is_across = axis >= len(shape)
    chosen = numbers[along(axis - len(shape), start, stop)] if is_across else numbers
    values = np.empty((*shape, *chosen.shape), dtype)
    # An empty element is a frame that was lost.
    lost = "" if dtype.kind == "O" else math.nan
    for place, number in np.ndenumerate(chosen):
        element = elements[number]
        values[(..., *place)] = element.whole() if element.size else lost
    return values if is_across else values[along(axis, start, stop)]
