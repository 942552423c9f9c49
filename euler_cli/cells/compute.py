"""Arrow's compute functions, without paying for them at start-up.

`pyarrow.compute` builds a wrapper for each of its 300 functions, which takes a seventh of a small
conversion. So `pc` imports it at first use, and the few functions that plain conversions need are
called by name, through the private module behind it.
"""

import importlib
from typing import Any

import pyarrow as pa

try:
    from pyarrow._compute import CastOptions, TakeOptions, call_function
except ImportError:
    # A later Arrow may move its private names. The public ones only take longer to load.
    from pyarrow.compute import CastOptions, TakeOptions, call_function


class _Compute:
    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module("pyarrow.compute"), name)


pc = _Compute()


def take(values: pa.Array, places: pa.Array) -> pa.Array:
    """The values at `places`, which must be in range."""
    return call_function("array_take", [values, places], TakeOptions(boundscheck=False))


def as_strings(values: pa.Array) -> pa.Array:
    """The values as Arrow prints them."""
    return call_function("cast", [values], CastOptions.safe(pa.string()))


def dictionary_encoded(values: pa.Array) -> pa.DictionaryArray:
    """The distinct values in the order in which they first come, and each one's place there."""
    return call_function("dictionary_encode", [values])


def as_float64(values: pa.Array) -> pa.Array:
    """Text is parsed, and a number that a double cannot hold is rounded."""
    return call_function("cast", [values], CastOptions.unsafe(pa.float64()))
