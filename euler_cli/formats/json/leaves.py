"""Turn records, or lines of JSON, into a column of JSON text for each leaf."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.column import Path
from euler_cli.errors import EulerError
from euler_cli.formats.json.template import Template, learn
from euler_cli.formats.json.values import DECODER, flatten, too_deep
from euler_cli.streams.lines import Block

Rows = NDArray[np.int64]
Flat = dict[Path, str]

_TEMPLATES_PER_BLOCK = 4
_WORTH_A_TEMPLATE = 32
_TEMPLATE_LEAVES = 2_000


@dataclass
class Leaves:
    """The parsed records of one chunk, in parts: each a set of rows that were parsed alike."""

    rows: int
    templated: list[tuple[Rows, pa.Array, Template, Flat]] = field(default_factory=list)
    singles: dict[int, Flat] = field(default_factory=dict)
    broken: dict[int, str] = field(default_factory=dict)

    def examples(self) -> Iterator[Flat]:
        """Records that between them show every leaf, in the order of the file."""
        firsts = {int(rows[0]): flat for rows, _, _, flat in self.templated}
        return (flat for _, flat in sorted({**firsts, **self.singles}.items()))

    def columns(self) -> dict[Path, pa.Array]:
        parts = [(rows, template.cut(lines)) for rows, lines, template, _ in self.templated]
        if self.singles:
            flats = self.singles.values()
            paths = dict.fromkeys(path for flat in flats for path in flat)
            cells = {
                path: arrays.from_strings([flat.get(path) for flat in flats]) for path in paths
            }
            parts.append((np.array(list(self.singles)), cells))
        paths = dict.fromkeys(path for _, cells in parts for path in cells)
        return {
            path: self._merged([(rows, cells[path]) for rows, cells in parts if path in cells])
            for path in paths
        }

    def check_density(self, file: str) -> None:
        """Keys that change with every record would make a table as wide as it is long."""
        if self.rows * len(set().union(*self.singles.values())) > limits.JSON_BATCH_CELLS:
            raise EulerError(
                f"{file}: its records have so many different keys that a batch of them would pass "
                f"the limit of {limits.JSON_BATCH_CELLS:,} cells.",
                "Keep what varies, such as an ID, in the values and not in the keys.",
            )

    def _merged(self, parts: list[tuple[Rows, pa.Array]]) -> pa.Array:
        if len(parts[0][0]) == self.rows:
            return parts[0][1]
        rows = np.concatenate([rows for rows, _ in parts])
        picks = np.full(self.rows, -1)
        picks[rows] = np.arange(len(rows))
        return pa.concat_arrays([cells for _, cells in parts]).take(
            arrays.from_numpy(picks, picks < 0)
        )


def of_records(records: Sequence[Any], first: int, file: str) -> Leaves:
    leaves = Leaves(len(records))
    for row, record in enumerate(records):
        leaves.singles[row] = _flattened(record, f"{file} record {first + row}")
    leaves.check_density(file)
    return leaves


def of_lines(block: Block, file: str) -> tuple[Leaves, Rows]:
    """The records of a block of JSON Lines, and the line of each."""
    lines, numbers = _lines(block)
    leaves = Leaves(len(lines))
    rows = np.arange(len(lines))
    for _ in range(_TEMPLATES_PER_BLOCK):
        if len(lines) < _WORTH_A_TEMPLATE:
            break
        line = lines[0].as_py()
        flat = _parsed(line, f"{file} line {numbers[rows[0]]}")
        fit = _fitting(line, flat, lines) if isinstance(flat, dict) else None
        if fit is None or isinstance(flat, str):
            break
        template, fits = fit
        if fits.all():
            leaves.templated.append((rows, lines, template, flat))
            return leaves, numbers
        leaves.templated.append((rows[fits], lines.filter(arrays.from_numpy(fits)), template, flat))
        rows, lines = rows[~fits], lines.filter(arrays.from_numpy(~fits))
    for row, line in zip(rows.tolist(), lines.to_pylist(), strict=True):
        flat = _parsed(line, f"{file} line {numbers[row]}")
        if isinstance(flat, str):
            leaves.broken[row] = flat
        else:
            leaves.singles[row] = flat
    leaves.check_density(file)
    return leaves, numbers


def _lines(block: Block) -> tuple[pa.Array, Rows]:
    """The lines that are neither blank nor comments, with their breaks, and their numbers."""
    codes = np.frombuffer(block.data, np.uint8)
    bounds = np.concatenate([[0], np.flatnonzero(codes == ord("\n")) + 1])
    lines = arrays.from_bounds(block.data, bounds)
    numbers = np.arange(len(lines)) + block.line
    if (codes[bounds[:-1]] >= ord("[")).all():
        return lines, numbers
    filled = arrays.matches(lines, r"^\s*[^\s#/]")
    return lines.filter(filled), numbers[arrays.to_bools(filled)]


def _fitting(line: str, flat: Flat, lines: pa.Array) -> tuple[Template, NDArray[np.bool_]] | None:
    template = learn(line.encode(), flat) if len(flat) <= _TEMPLATE_LEAVES else None
    try:
        fits = arrays.to_bools(template.fits(lines)) if template else None
    except pa.ArrowInvalid:  # The pattern is too large to compile.
        return None
    return (template, fits) if template and fits is not None and fits[0] else None


def _parsed(line: str, place: str) -> Flat | str:
    """A line's leaves, or what is wrong with it."""
    try:
        record = DECODER.decode(line.rstrip())
    except json.JSONDecodeError as error:
        return f"the JSON is invalid or cut short ({syntax_finding(error)})"
    except RecursionError:
        raise too_deep(place) from None
    return _flattened(record, place)


def _flattened(record: Any, place: str) -> Flat:
    try:
        flat = flatten(record)
    except RecursionError:
        raise too_deep(place) from None
    limits.check_columns(len(flat), place)
    return flat


def syntax_finding(error: json.JSONDecodeError) -> str:
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at character {error.colno}"
