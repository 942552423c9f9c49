"""Turn records, or their texts, into a column of JSON text for each leaf."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from euler_cli import limits
from euler_cli.cells import arrays
from euler_cli.cells.column import Path
from euler_cli.cells.nesting import ORDER
from euler_cli.errors import EulerError
from euler_cli.formats.json.records.flattening import FlatRecord, Flattener
from euler_cli.formats.json.records.template import Template, learn
from euler_cli.formats.json.values import DECODER, syntax_finding, too_deep

Rows = NDArray[np.int64]

_MOST_TEMPLATES = 8
_WORTH_A_TEMPLATE = 32
_TEMPLATE_LEAVES = 2_000


class Alike(NamedTuple):
    """Records that fit one template."""

    rows: Rows
    texts: pa.Array
    template: Template
    example: FlatRecord

    def columns(self) -> dict[Path, pa.Array]:
        cells = self.template.cut(self.texts)
        for path, order in self.example.orders.items():
            cells[*path, ORDER] = pa.repeat(arrays.text(order), len(self.rows))
        return cells


@dataclass
class Leaves:
    """The flattened records of one piece of the input."""

    rows: int
    place: Callable[[int], str]
    templated: list[Alike] = field(default_factory=list)
    singles: dict[int, FlatRecord] = field(default_factory=dict)
    broken: dict[int, str] = field(default_factory=dict)
    skipped: int = 0

    def examples(self) -> list[tuple[FlatRecord, int]]:
        """Records that between them show every leaf, in order, and how many each stands for."""
        found = {row: (flat, 1) for row, flat in self.singles.items()}
        found |= {int(each.rows[0]): (each.example, len(each.rows)) for each in self.templated}
        return [found[row] for row in sorted(found)]

    def columns(self) -> dict[Path, pa.Array]:
        parts = [(alike.rows, alike.columns()) for alike in self.templated]
        if self.singles:
            flats = self.singles.values()
            cells = _gathered([flat.leaves for flat in flats])
            for path, orders in _gathered([flat.orders for flat in flats]).items():
                cells[*path, ORDER] = orders
            parts.append((np.array(list(self.singles)), cells))
        paths = dict.fromkeys(path for _, cells in parts for path in cells)
        return {
            path: self._merged([(rows, cells[path]) for rows, cells in parts if path in cells])
            for path in paths
        }

    def check_density(self, file: str) -> None:
        """Keys that change with every record would make a table as wide as it is long."""
        paths = set().union(*(flat.leaves for flat in self.singles.values()))
        if self.rows * len(paths) > limits.JSON_BATCH_CELLS:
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


Piece = Callable[[Flattener], Leaves]
"""Some records of the input, which any thread may flatten, and more than once."""


def of_records(
    records: Sequence[Any], place: Callable[[int], str], file: str, flattener: Flattener
) -> Leaves:
    leaves = Leaves(len(records), place)
    for row, record in enumerate(records):
        leaves.singles[row] = flattener.flatten(record, f"{file} {place(row)}")
    leaves.check_density(file)
    return leaves


def of_texts(
    texts: pa.Array, place: Callable[[int], str], file: str, flattener: Flattener, lead: str = ""
) -> Leaves:
    """Each text holds one record, after `lead`. One that does not is a broken row."""
    leaves = Leaves(len(texts), place)

    def flattened(row: int, text: str) -> FlatRecord | str:
        """The record's leaves, or what is wrong with it."""
        where = f"{file} {place(row)}"
        if not text.startswith(lead):
            return "a comma is missing"
        try:
            return flattener.flatten(DECODER.decode(text[len(lead) :].rstrip()), where)
        except json.JSONDecodeError as error:
            return syntax_finding(error)
        except RecursionError:
            raise too_deep(where) from None

    rows = np.arange(len(texts))
    odd: list[tuple[int, str]] = []
    for _ in range(_MOST_TEMPLATES):
        if len(texts) < _WORTH_A_TEMPLATE:
            break
        text = texts[0].as_py()
        flat = flattened(int(rows[0]), text)
        fit = _fitting(text, flat, texts) if isinstance(flat, FlatRecord) else None
        if fit is None or isinstance(flat, str):
            # One odd record must not send all the others the slow way.
            odd.append((int(rows[0]), text))
            rows, texts = rows[1:], texts.slice(1)
            continue
        template, fits = fit
        fitting = texts if fits.all() else texts.filter(arrays.from_numpy(fits))
        leaves.templated.append(Alike(rows[fits], fitting, template, flat))
        rows, texts = rows[~fits], texts.filter(arrays.from_numpy(~fits))
    for row, text in [*odd, *zip(rows.tolist(), texts.to_pylist(), strict=True)]:
        flat = flattened(row, text)
        if isinstance(flat, str):
            leaves.broken[row] = flat
        else:
            leaves.singles[row] = flat
    leaves.check_density(file)
    return leaves


def _fitting(
    text: str, flat: FlatRecord, texts: pa.Array
) -> tuple[Template, NDArray[np.bool_]] | None:
    template = learn(text.encode(), flat) if len(flat.leaves) <= _TEMPLATE_LEAVES else None
    if template is None:
        return None
    try:
        fits = arrays.to_bools(template.fits(texts))
    except pa.ArrowInvalid:  # The pattern is too large to compile.
        return None
    return (template, fits) if fits[0] else None


def _gathered(records: list[dict[Path, str]]) -> dict[Path, pa.Array]:
    paths = dict.fromkeys(path for record in records for path in record)
    return {path: arrays.from_strings([record.get(path) for record in records]) for path in paths}
