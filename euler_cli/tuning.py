"""Settings for processes that are ours alone; the Python interface leaves its host be."""

import gc
import os
import sys
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def tune_process() -> None:
    """Must run before NumPy and Arrow load."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Imports make many objects and no garbage, and batches are freed by reference count.
    gc.set_threshold(100_000)
    if sys.platform == "linux":
        import ctypes

        # glibc would give each batch's memory back, and fault it in again for the next.
        with suppress(OSError, AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_M_TRIM_THRESHOLD, 64 << 20)
            mallopt(_M_MMAP_THRESHOLD, 32 << 20)
