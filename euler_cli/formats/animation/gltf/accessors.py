"""Read the arrays of numbers that a glTF's accessors describe."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from euler_cli.errors import EulerError
from euler_cli.formats.animation.gltf.buffers import Buffers
from euler_cli.formats.animation.gltf.document import JsonObject
from euler_cli.formats.animation.limits import KeyAllowance
from euler_cli.formats.damage import DamageError
from euler_cli.rotation.types import Floats

_COMPONENT_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_TYPE_OF_WIDTH = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}
_COMPRESSIONS = ("EXT_meshopt_compression", "KHR_meshopt_compression")
_FLOAT_BYTES = 8


class Accessors:
    """Reads the keys of one take, within its allowance."""

    def __init__(self, root: JsonObject, buffers: Buffers, place: str) -> None:
        self._root, self._buffers, self._place = root, buffers, place
        self._allowance = KeyAllowance(place)

    def read(self, index: int, width: int) -> Floats:
        """The (width, count) numbers of an accessor, which must have that width."""
        accessor = self._root.item("accessors", index)
        if accessor.text("type") != _TYPE_OF_WIDTH[width]:
            raise DamageError(f"{accessor} is not of the type {_TYPE_OF_WIDTH[width]}")
        count, dtype = accessor.count("count"), _component_type(accessor)
        self._allowance.spend(count * width * _FLOAT_BYTES, str(accessor))
        numbers = np.zeros((width, count))
        if "bufferView" in accessor:
            numbers[:] = self._elements(accessor, dtype, width, count)
        if "sparse" in accessor:
            self._apply_sparse(accessor.child("sparse"), dtype, numbers)
        if accessor.flag("normalized") and dtype.kind != "f":
            return np.maximum(numbers / np.iinfo(dtype).max, -1.0)
        return numbers

    def _apply_sparse(self, sparse: JsonObject, dtype: np.dtype[Any], numbers: Floats) -> None:
        """Overwrite the elements that `sparse` lists."""
        width, length = numbers.shape
        count, listing = sparse.count("count"), sparse.child("indices")
        indices = self._elements(listing, _component_type(listing), 1, count)[0]
        if indices.dtype.kind != "u" or count > length or (indices >= length).any():
            raise DamageError(f"{listing} lists elements that are missing")
        numbers[:, indices] = self._elements(sparse.child("values"), dtype, width, count)

    def _elements(
        self, user: JsonObject, dtype: np.dtype[Any], width: int, count: int
    ) -> NDArray[Any]:
        """(width, count) numbers from the buffer view that `user` points into."""
        view = self._root.item("bufferViews", user.count("bufferView"))
        self._refuse_compression(view)
        element_bytes = width * dtype.itemsize
        stride = view.count("byteStride", 0) or element_bytes
        start = user.count("byteOffset", 0)
        size = (count - 1) * stride + element_bytes
        if not count or stride < element_bytes or start + size > view.count("byteLength"):
            raise DamageError(f"{user} does not fit in {view}")
        self._allowance.spend(size, str(user))
        data = self._buffers.read(view.count("buffer"), view.count("byteOffset", 0) + start, size)
        # The stride of a single element is never used, so nothing above has bounded it.
        strides = (dtype.itemsize, min(stride, size))
        return np.ndarray((width, count), dtype, data, strides=strides)

    def _refuse_compression(self, view: JsonObject) -> None:
        for name in _COMPRESSIONS:
            if name in view.child("extensions"):
                raise EulerError(
                    f"{self._place}: its keys are compressed with {name}, which cannot be read.",
                    "Export it again without compression.",
                )


def _component_type(user: JsonObject) -> np.dtype[Any]:
    code = user.count("componentType")
    if code not in _COMPONENT_TYPES:
        raise DamageError(f"{user} has no known type of component")
    return np.dtype(_COMPONENT_TYPES[code])
