"""Settings for processes that are ours alone; the Python interface leaves its host be."""

import gc
import importlib.util
import os
import sys
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def tune_process() -> None:
    """Must run before NumPy and Arrow load."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Both take less time and memory here than mimalloc, the default; jemalloc, the least.
    os.environ.setdefault(
        "ARROW_DEFAULT_MEMORY_POOL", "jemalloc" if _arrow_has_jemalloc() else "system"
    )
    # Imports make many objects and no garbage, and batches are freed by reference count.
    gc.set_threshold(100_000)
    if sys.platform == "linux":
        import ctypes

        # glibc would give each batch's memory back, and fault it in again for the next.
        with suppress(OSError, AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_M_TRIM_THRESHOLD, 64 << 20)
            mallopt(_M_MMAP_THRESHOLD, 32 << 20)
            # Each thread would keep such a reserve, though they allocate in turn under the GIL.
            mallopt(_M_ARENA_MAX, 1)


def _arrow_has_jemalloc() -> bool:
    """Asked of its build settings: Arrow picks a pool as it loads, and warns of one it lacks."""
    spec = importlib.util.find_spec("pyarrow")
    folder = os.path.dirname(spec.origin or "") if spec else ""
    with suppress(OSError), open(os.path.join(folder, "include/arrow/util/config.h"), "rb") as file:
        return b"#define ARROW_JEMALLOC" in file.read().splitlines()
    return False
