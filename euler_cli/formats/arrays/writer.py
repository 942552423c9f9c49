"""Write .npy and .npz: the poses as (frames, tracks, numbers), with NaN at gaps."""

import io
import zipfile
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy
from numpy.typing import DTypeLike, NDArray

from euler_cli.cells import arrays
from euler_cli.cells.column import Column
from euler_cli.formats.arrays import convention
from euler_cli.formats.writer import OneWayFile, Writer
from euler_cli.streams.temporary import TemporaryStore

Members = Iterable[tuple[str, Iterable[bytes]]]
"""The name of each array, and its bytes as a .npy file."""


class Growing(NamedTuple):
    """An array that is written row by row. Its header has their count, so they wait in `store`."""

    columns: NDArray[np.intp]
    """The column behind each number of a row, in the row's shape. -1 stands for none."""
    dtype: DTypeLike
    store: TemporaryStore

    def row_bytes(self, cells: Sequence[pa.Array]) -> bytes:
        rows = np.full((len(cells[0]), self.columns.size), np.nan, self.dtype)
        for place, column in enumerate(self.columns.ravel().tolist()):
            if column >= 0:
                rows[:, place] = arrays.to_floats(cells[column])
        return rows.tobytes()


class ArrayWriter(Writer):
    def begin(self) -> None:
        self.rows = 0
        self._stores = ExitStack()
        self.growing = {
            name: Growing(columns, dtype, self._stores.enter_context(TemporaryStore("the rows")))
            for name, columns, dtype in self._layouts()
        }

    def encode(
        self, cells: Sequence[pa.Array], late: Sequence[tuple[Column, pa.Array]]
    ) -> tuple[int, list[bytes]]:
        return len(cells[0]), [array.row_bytes(cells) for array in self.growing.values()]

    def write(self, encoded: Any) -> None:
        rows, parts = encoded
        self.rows += rows
        for array, part in zip(self.growing.values(), parts, strict=True):
            array.store.append(part)

    def end(self) -> None:
        if self.plan.format == "npy":
            ((_, pieces),) = self._members()
            for piece in pieces:
                self.out.write(piece)
            return
        with zipfile.ZipFile(OneWayFile(self.out), "w") as archive:
            for name, pieces in self._members():
                # A ZipInfo has a fixed date, so that the same input gives the same bytes.
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                    member.writelines(pieces)

    def close(self) -> None:
        self._stores.close()

    @abstractmethod
    def _layouts(self) -> Iterator[tuple[str, NDArray[np.intp], DTypeLike]]:
        """The name, the columns and the type of each array that grows with the rows."""

    def _members(self) -> Members:
        for name, array in self.growing.items():
            yield (
                name,
                npy_file((self.rows, *array.columns.shape), array.dtype, array.store.pieces()),
            )


class NpyWriter(ArrayWriter):
    """A track's numbers are its rotation, then its velocity and position, as from `to_euler`."""

    def _layouts(self) -> Iterator[tuple[str, NDArray[np.intp], DTypeLike]]:
        tracks = self.plan.tracks
        parts = zip(*((t.rotation, t.velocity, t.position) for t in tracks), strict=True)
        yield "", np.hstack([_padded(part) for part in parts]), np.float64


class NpzWriter(ArrayWriter):
    def _layouts(self) -> Iterator[tuple[str, NDArray[np.intp], DTypeLike]]:
        tracks = self.plan.tracks
        layouts = {
            convention.ROTATIONS: _padded([track.rotation for track in tracks]),
            convention.POSITIONS: _padded([track.position for track in tracks]),
            convention.VELOCITIES: _padded([track.velocity for track in tracks]),
        }
        yield from ((name, each, np.float64) for name, each in layouts.items() if each.size)
        for column in self.plan.times:
            yield convention.TIMES, np.array(column), np.float64

    def _members(self) -> Members:
        yield from super()._members()
        plan = self.plan
        stated = {track.name: track for track in plan.stated}
        settings: dict[str, Any] = {
            convention.NAMES: [track.name for track in plan.tracks],
            convention.CONVENTION: [
                convention.spelled(stated.get(track.name), plan.units) for track in plan.tracks
            ],
        }
        if plan.rate:
            settings[convention.RATE] = plan.rate
        yield from ((name, small_npy_file(value)) for name, value in settings.items())


def npy_file(shape: tuple[int, ...], dtype: DTypeLike, data: Iterable[bytes]) -> Iterator[bytes]:
    header = io.BytesIO()
    described = npy.dtype_to_descr(np.dtype(dtype))
    npy.write_array_header_1_0(header, {"descr": described, "fortran_order": False, "shape": shape})
    yield header.getvalue()
    yield from data


def small_npy_file(value: Any) -> Iterator[bytes]:
    array = np.asarray(value)
    return npy_file(array.shape, array.dtype, [array.tobytes()])


def _padded(columns: Sequence[Sequence[int]]) -> NDArray[np.intp]:
    """(tracks, numbers), where a track may have none."""
    width = max(map(len, columns))
    return np.array([each or [-1] * width for each in columns], np.intp).reshape(
        len(columns), width
    )
