"""Build the values of JSON from the events of PyYAML's safe parser.

Building them here keeps each number's characters, bounds aliases and nesting, and passes over
tags, so that no document can make an object of its choosing.
"""

import re
from collections.abc import Iterator
from typing import Any

from euler_cli import limits
from euler_cli.cells.numbers import JSON_NUMBER
from euler_cli.errors import require
from euler_cli.formats.json.values import Raw

_WORDS: dict[str, Any] = {
    **dict.fromkeys(["", "~", "null", "Null", "NULL"]),
    **dict.fromkeys(["true", "True", "TRUE"], True),
    **dict.fromkeys(["false", "False", "FALSE"], False),
    **dict.fromkeys([".nan", ".NaN", ".NAN", ".Nan"], Raw("NaN")),
    **dict.fromkeys([".inf", ".Inf", ".INF", "+.inf"], Raw("Infinity")),
    **dict.fromkeys(["-.inf", "-.Inf", "-.INF"], Raw("-Infinity")),
}
_JSON_NUMBER = re.compile(JSON_NUMBER)
_LOOSE_NUMBER = re.compile(
    r"(?:\+|(-))?(?=\.?[0-9])(0|[1-9][0-9]*)?(?:(\.)([0-9]*))?([eE][+-]?[0-9]+)?"
)
# An alias to a long text costs as much as one value for each so many characters.
_CHARACTERS_PER_VALUE = 32


class YamlFault(Exception):
    """What is wrong with a document, and on which of its lines, from 0."""

    def __init__(self, finding: str, line: int, is_limit: bool = False) -> None:
        super().__init__(finding)
        self.finding = finding
        self.line = line
        self.is_limit = is_limit


def load_library() -> Any:
    return require("yaml", "yaml", "Reading YAML")


def parse(text: str) -> Any:
    """The value of one document."""
    yaml = load_library()
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        events = yaml.parse(text, loader)
        builder = _Builder(events)
        values = [builder.value(event, 0) for event in events if isinstance(event, yaml.NodeEvent)]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or "it has a character that YAML does not allow"
        finding = f"the YAML is invalid or cut short ({problem})"
        raise YamlFault(finding, mark.line if mark else 0) from error
    if len(values) > 1:
        raise YamlFault("the YAML is invalid (a second document starts within it)", 0)
    return values[0] if values else None


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self._yaml = load_library()
        self._events = events
        self._count = 0
        self._deepest = 0
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        """For each anchor its value, how many values that holds, and how deep they go."""

    def value(self, event: Any, depth: int) -> Any:
        """The value that starts with this event."""
        kind, line = type(event), event.start_mark.line
        if kind is self._yaml.AliasEvent:
            if event.anchor not in self._anchors:
                raise YamlFault("an alias stands for nothing that is defined before it", line)
            value, count, height = self._anchors[event.anchor]
            self._charge(count, depth + height, line)
            return value
        count_before, deepest_before, self._deepest = self._count, self._deepest, depth
        if kind is self._yaml.ScalarEvent:
            self._charge(1 + len(event.value) // _CHARACTERS_PER_VALUE, depth, line)
            is_text = event.style or event.tag == "tag:yaml.org,2002:str"
            value = event.value if is_text else _plain(event.value)
        else:
            self._charge(1, depth + 1, line)
            is_list = kind is self._yaml.SequenceStartEvent
            value = self._list(depth + 1) if is_list else self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - count_before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _list(self, depth: int) -> list[Any]:
        items = []
        while type(event := next(self._events)) is not self._yaml.SequenceEndEvent:
            items.append(self.value(event, depth))
        return items

    def _mapping(self, depth: int) -> dict[str, Any]:
        members: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while type(event := next(self._events)) is not self._yaml.MappingEndEvent:
            key, line = self.value(event, depth), event.start_mark.line
            key = event.value if type(event) is self._yaml.ScalarEvent else key
            if not isinstance(key, str):
                raise YamlFault("a key is a list or a mapping, and cannot name a column", line)
            if key in members:
                raise YamlFault(f"the key {key[:60]!r} comes twice, so a --- may be missing", line)
            value = self.value(next(self._events), depth)
            sources = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(source, dict) for source in sources):
                for source in sources:
                    merged |= {name: item for name, item in source.items() if name not in merged}
            else:
                members[str(key)] = value
        return merged | members

    def _charge(self, values: int, depth: int, line: int) -> None:
        self._count += values
        self._deepest = max(self._deepest, depth)
        if depth > limits.JSON_DEPTH:
            finding = f"the YAML is nested deeper than the limit of {limits.JSON_DEPTH} levels"
            raise YamlFault(finding, line, is_limit=True)
        if self._count > limits.YAML_VALUES:
            finding = (
                "with its aliases written out, the YAML document has more values than the limit of "
                f"{limits.YAML_VALUES:,}"
            )
            raise YamlFault(finding, line, is_limit=True)


def _plain(text: str) -> Any:
    """An unquoted scalar. Dates, 007, yes and no stay text, as in YAML 1.2's JSON schema."""
    if _JSON_NUMBER.fullmatch(text):
        return Raw(text)
    if loose := _LOOSE_NUMBER.fullmatch(text):
        # JSON has no 1. or .5 or +1, so these get the least change that makes them its numbers.
        sign, whole, point, fraction, exponent = loose.groups("")
        decimals = f".{fraction or 0}" if point else ""
        return Raw(f"{sign}{whole or 0}{decimals}{exponent}")
    return _WORDS.get(text, text)
