"""Give columns of text the narrowest type that loses nothing."""

import io
from decimal import Decimal, InvalidOperation

import pyarrow as pa

from euler_cli.cells import arrays
from euler_cli.cells.column import CellKind
from euler_cli.cells.compute import pc
from euler_cli.cells.printing import unquoted

_INTEGER = r"^(?:0|-?[1-9][0-9]*)$"
# No leading zero or plus sign: 007 and +44 are labels.
_NUMBER = r"-?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_NOT_FINITE = r"-?(?i:nan|inf|infinity)"
_ABSENT = ["", "NA", "N/A", "#N/A", "null", "NULL", "None"]
# A float64 holds any 15 digits; longer numbers and large exponents need a closer look.
_DOUBTFUL = r"[1-9](?:\.?[0-9]){15}|[eE][+-]?[0-9]{3}"
# Labels such as 1.1 and 1.10 are short and few. Past that, a column holds measurements.
_LABEL = r"^[0-9]{1,4}(?:\.[0-9]{1,3})?$"
_MOST_LABELS = 1000
_ELEMENT = rf"(?:{_NUMBER}|null)"
_LIST = rf"\[(?:{_ELEMENT}(?:,{_ELEMENT})*)?\]"
_LIST_TYPES = {
    pa.list_(pa.float64()): _LIST,
    pa.list_(pa.list_(pa.float64())): rf"\[{_LIST}(?:,{_LIST})*\]",
}


class TypeFinder:
    """Watches every cell of a column, and rules out the types that one does not fit."""

    def __init__(self, origin: CellKind) -> None:
        self._is_json = origin is CellKind.JSON
        self._possible = [pa.int64(), pa.uint64(), pa.float64()]
        if self._is_json:
            self._possible += [pa.bool_(), *_LIST_TYPES]
        self._labels: set[str] | None = None if self._is_json else set()
        """Every spelling so far, for as long as they could all be labels."""
        self._seen_value = self._seen_text = False

    @property
    def type(self) -> pa.DataType:
        if not self._seen_value:
            return pa.string() if self._seen_text else pa.float64()
        if not self._possible or _would_merge(self._labels or set()):
            return pa.string()
        return self._possible[0]

    def watch(self, cells: pa.Array) -> None:
        if not self._possible:
            return
        values = self._values(cells).drop_null()
        self._seen_text |= not self._is_json and bool(arrays.characters(cells))
        if len(values):
            self._seen_value = True
            self._possible = [kind for kind in self._possible if _fits(values, kind)]
            self._watch_labels(values)

    def convert(self, cells: pa.Array) -> pa.Array:
        kind = self.type
        if kind == pa.string():
            return unquoted(cells) if self._is_json else cells
        values = self._values(cells)
        return _read_lists(values, kind) if kind in _LIST_TYPES else values.cast(kind)

    def _watch_labels(self, values: pa.Array) -> None:
        if self._labels is None:
            return
        spellings = values.unique()
        if len(spellings) <= _MOST_LABELS and _all_match(spellings, _LABEL):
            self._labels.update(spellings.to_pylist())
            if len(self._labels) <= _MOST_LABELS:
                return
        self._labels = None

    def _values(self, cells: pa.Array) -> pa.Array:
        absent = arrays.from_strings(["null"] if self._is_json else _ABSENT)
        return arrays.nulled(cells, pc.is_in(cells, value_set=absent))


def _would_merge(labels: set[str]) -> bool:
    """Whether two labels are one number, as 1.1 and 1.10 are. 1 and 1.0 mean the same anyway."""
    fractions = [number for number in map(float, labels) if not number.is_integer()]
    return len(set(fractions)) < len(fractions)


def _fits(values: pa.Array, kind: pa.DataType) -> bool:
    if kind == pa.bool_():
        return _all_match(values, "^(?:true|false)$")
    if kind in _LIST_TYPES:
        has_long_integer = arrays.matches(values, r"[\[,]-?[0-9]{16}").true_count
        return _all_match(values, f"^{_LIST_TYPES[kind]}$") and not has_long_integer
    try:
        if kind == pa.float64():
            is_numeric = _all_match(values, f"^(?:{_NUMBER}|{_NOT_FINITE})$")
            return is_numeric and _survive_as_floats(values)
        return _all_match(values, _INTEGER) and values.cast(kind) is not None
    except pa.ArrowInvalid:
        return False


def _all_match(values: pa.Array, pattern: str) -> bool:
    return not arrays.matches(values, pattern).false_count


def _survive_as_floats(values: pa.Array) -> bool:
    doubtful = values.filter(arrays.matches(values, _DOUBTFUL))
    changed = pc.not_equal(doubtful.cast(pa.float64()).cast(pa.string()), doubtful)
    return all(map(_survives, doubtful.filter(changed).to_pylist()))


def _survives(text: str) -> bool:
    """Whether the nearest float, printed to as many digits, is the same number."""
    exact = Decimal(text)
    if Decimal(repr(float(text))) == exact:
        return True
    try:
        return Decimal(float(text)).quantize(exact) == exact
    except InvalidOperation:
        return False


def _read_lists(values: pa.Array, kind: pa.DataType) -> pa.Array:
    from pyarrow import json

    text = arrays.characters(arrays.joined('{"v":', arrays.filled(values, "null"), "}\n"))
    table = json.read_json(
        io.BytesIO(text),
        json.ReadOptions(use_threads=False, block_size=len(text) + 1),
        json.ParseOptions(explicit_schema=pa.schema({"v": kind})),
    )
    return table.column(0).combine_chunks()
