"""The value of --still: the rows, or the times, in which the body stands still."""

import re
from dataclasses import dataclass
from typing import Any

from euler_cli.errors import UsageError
from euler_cli.time_units import parse_time_unit

_END = r"\s*([0-9]{1,15}(?:\.[0-9]{1,12})?)\s*([^\W\d_]*)\s*"
_WINDOW = re.compile(f"{_END}(?:-{_END})?")


@dataclass(frozen=True)
class Still:
    """Both ends belong to it. Rows count from 1."""

    first: float
    last: float
    in_seconds: bool

    def __str__(self) -> str:
        unit = "s" if self.in_seconds else ""
        return f"{self.first:.15g}{unit}-{self.last:.15g}{unit}"


def parse_still(value: Any) -> Still:
    """From `1-50`, `2s-4s`, `2-4s`, a single row, or in Python a pair."""
    text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    still = _read(text)
    if still is None or still.first > still.last:
        raise UsageError(
            f"--still cannot be {value!r}.",
            "Give the first and the last row, counting from 1 (1-50), or two times (2s-4s).",
        )
    return still


def _read(text: str) -> Still | None:
    found = _WINDOW.fullmatch(text)
    if not found:
        return None
    first, last = float(found[1]), float(found[3] or found[1])
    first_unit, last_unit = found[2] or found[4], found[4] or found[2]
    if not first_unit:
        are_rows = first >= 1 and first.is_integer() and last.is_integer()
        return Still(first, last, in_seconds=False) if are_rows else None
    first_s, last_s = parse_time_unit(first_unit), parse_time_unit(last_unit)
    if first_s is None or last_s is None:
        return None
    return Still(first * first_s, last * last_s, in_seconds=True)
