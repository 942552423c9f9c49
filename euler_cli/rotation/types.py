"""Array types."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Entries = Sequence[Sequence[Floats]]
"""Matrices as ``m[row][column]``, each entry an array."""

Extractor = Callable[[Entries], tuple[Floats, Floats, Floats]]
"""Solves R = Rz(c)·Ry(b)·Rx(a) for (a, b, c)."""
