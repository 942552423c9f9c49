"""`pyarrow.compute`, imported at first use: it takes a sixth of start-up, and may go unused."""

import importlib
from typing import Any


class _Compute:
    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module("pyarrow.compute"), name)


pc = _Compute()
