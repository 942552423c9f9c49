"""The text that stands around the records when a document is written again."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat, takewhile
from typing import Any

from euler_cli.cells.column import CellKind, Column
from euler_cli.formats.json.collections import Keys, Records, has_table_schema, value_at
from euler_cli.formats.json.records.columnwise import beside_split_frame, is_objects
from euler_cli.formats.json.streaming.long_list import LongList
from euler_cli.formats.json.values import Raw, dumps
from euler_cli.formats.writer import OutputPlan
from euler_cli.meaning import statements

# No JSON text holds a bare NUL, so it can mark where the records stood.
_PLACEHOLDER = Raw("\0")


class Wrapping:
    """Gives the opening, then the text before each record, then the closing.

    Without `found` it is a plain list. With `same_rows` each record goes back where it stood, under
    its key or as the whole document. Otherwise there may be any number, so they make a list.
    """

    def __init__(self, found: Records | None, plan: OutputPlan) -> None:
        same_rows = plan.same_rows
        self._parts = _parts(_emptied(found, plan) if found else _PLACEHOLDER)
        self.holds_keys = bool(found and found.keys and same_rows)
        self.separators: Iterator[str] | None = None
        """The text before each record. None in a list, where commas part them."""
        self._end = ""
        if found and found.path is None and same_rows:
            self.separators = repeat("")
        elif found and found.path is not None and self.holds_keys:
            placeholders = {
                key: [_PLACEHOLDER] * len(item) if is_objects(item) else _PLACEHOLDER
                for key, item in value_at(found.document, found.path).items()
            }
            *before_each, last = dumps(placeholders).split(_PLACEHOLDER)
            self.separators, self._end = (text + "\n" for text in before_each), "\n" + last

    def opening(self) -> Iterator[str]:
        return takewhile(lambda part: part != _PLACEHOLDER, self._parts)

    def closing(self, records: int) -> Iterator[str]:
        end_of_list = "\n]" if records else "[]"
        return chain([self._end if self.separators else end_of_list], self._parts, ["\n"])


def _emptied(found: Records, plan: OutputPlan) -> Any:
    """The document with a placeholder in the place of its records."""

    def replaced(value: Any, path: Keys) -> Any:
        if path and isinstance(value, list):
            return [replaced(value[0], path[1:])]
        if path:
            return {**value, **_new_rates(value, plan), path[0]: replaced(value[path[0]], path[1:])}
        extras = beside_split_frame(value) if isinstance(value, dict) else {}
        return {**extras, "data": _PLACEHOLDER} if extras else _PLACEHOLDER

    if found.path is None:
        return _PLACEHOLDER
    document = replaced(found.document, found.path)
    if has_table_schema(found.document):
        document["schema"] = _schema_of(plan.columns, document["schema"])
    return document


def _new_rates(wrapper: dict[str, Any], plan: OutputPlan) -> dict[str, Raw]:
    """The wrapper's settings of the frame rate, with their values for resampled records."""
    if plan.same_rows or plan.rate is None:
        return {}
    numbers = [key for key, item in wrapper.items() if type(item) is Raw]
    new = {key: plan.rate for key in numbers if statements.names_rate(key)}
    new |= {key: 1 / plan.rate for key in numbers if statements.names_interval(key)}
    return {key: Raw(f"{value:.15g}") for key, value in new.items()}


def _schema_of(columns: Sequence[Column], old: dict[str, Any]) -> dict[str, Any]:
    """The schema with the new columns, as pandas reads only the fields that it lists."""
    known = {field["name"]: field for field in old["fields"]}
    fields: dict[str | int, Any] = {}
    for column in columns:
        name = column.path[0]
        if column.kind is CellKind.COMPUTED and len(column.path) == 1:
            fields[name] = {"name": name, "type": "number"}
        elif name in known:
            fields[name] = known[name]
    return {**old, "fields": list(fields.values())}


def _parts(value: Any, depth: int = 0) -> Iterator[str]:
    """Compact JSON in parts, so that a long list beside the records need not be held."""
    if isinstance(value, LongList):
        for number, batch in enumerate(value.batches()):
            yield ("," if number else "[") + dumps(batch, depth)[1:-1]
        yield "]"
    elif isinstance(value, dict) and value:
        for number, (key, item) in enumerate(value.items()):
            yield f"{',' if number else '{'}{dumps(key)}:"
            yield from _parts(item, depth + 1)
        yield "}"
    elif isinstance(value, list) and len(value) == 1:
        # The placeholder may be in here, and must be a part of its own.
        yield from chain("[", _parts(value[0], depth + 1), "]")
    else:
        yield dumps(value, depth)
