"""Runs of rows that share a mark."""

import numpy as np

from euler_cli.rotation.types import Bools


def spans(marked: Bools) -> list[slice]:
    """The runs of consecutive rows that are marked, in order."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]
