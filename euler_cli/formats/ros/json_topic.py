"""A topic whose messages are JSON, as Foxglove's tools write, read as JSON Lines would be."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from typing import Any

from euler_cli.cells import arrays
from euler_cli.formats.json.records.flattening import Flattener
from euler_cli.formats.json.records.leaves import Leaves, Piece, of_texts
from euler_cli.formats.json.table import RecordTable
from euler_cli.formats.json.values import DECODER, dumps
from euler_cli.formats.ros.topics import Topic
from euler_cli.meaning.fit import Support
from euler_cli.meaning.names import mentions_attitude, mentions_pose
from euler_cli.phrases import listed
from euler_cli.streams.lines import decoded
from euler_cli.streams.source import Source

_CHILD = "child_frame_id"
_KEY = re.compile(r'"([^"\\]{1,100})"\s*:')
_SAMPLE_MESSAGES = 300
_MOST_MESSAGES_KEPT = 2_000


class JsonTopic:
    """What the first messages of a topic show of it."""

    def __init__(self, topic: Topic) -> None:
        self.topic = topic

    def support(self) -> Support:
        """How strongly the keys of the messages speak of rotations."""
        keys = {key for text in self._first_texts() for key in _KEY.findall(text)}
        if "w" in keys or any(map(mentions_attitude, keys)):
            return Support.NAMED
        return Support.UNTESTED if any(map(mentions_pose, keys)) else Support.REFUTED

    @cached_property
    def lists_transforms(self) -> bool:
        """Whether a message is nothing but a list of transforms, as on /tf."""
        return any(map(_transforms, self._first_texts()))

    def has_bodies(self) -> bool:
        """Whether its rows are of several bodies, which child_frame_id tells apart."""
        messages = map(_members, self._first_texts())
        return self.lists_transforms or len({str(each.get(_CHILD)) for each in messages}) > 1

    def records(self) -> Iterator[tuple[int, str]]:
        """The JSON text of each row, after the number of its message."""
        for number, (time, data) in enumerate(self.topic.messages(), 1):
            text, lead = decoded(data).strip(), f'"bag_time_ns":{time}'
            transforms = _transforms(text) if self.lists_transforms else None
            if transforms is None:
                yield number, _with_lead(lead, text)
            for transform in transforms or ():
                yield number, _with_lead(f'{lead},"message":{number}', transform)

    def _first_texts(self) -> Iterator[str]:
        return (decoded(data) for _, data in islice(self.topic.messages(), _SAMPLE_MESSAGES))


class JsonTopicTable(RecordTable):
    def __init__(self, source: Source, messages: JsonTopic) -> None:
        super().__init__(source, messages.topic.sources[0][0].format, is_bare=False)
        self._messages = messages
        self._survey_file(keep_cells=self.is_small())
        names = [column.name for column in self.columns]
        if _CHILD in names and messages.has_bodies():
            self.facts = self.facts._replace(body_column=names.index(_CHILD))

    def fraction_done(self, rows: int) -> float | None:
        return rows / max(sum(self._survey.rows), 1)

    def is_small(self) -> bool:
        return self._messages.topic.count <= _MOST_MESSAGES_KEPT and super().is_small()

    def _pieces(self) -> Iterator[Piece]:
        records: list[tuple[int, str]] = []
        size = 0
        for number, text in self._messages.records():
            records.append((number, text))
            size += len(text)
            if size >= self.source.block_bytes:
                yield partial(self._flattened, records)
                records, size = [], 0
        if records:
            yield partial(self._flattened, records)

    def _flattened(self, records: list[tuple[int, str]], flattener: Flattener) -> Leaves:
        numbers, texts = zip(*records, strict=True)
        topic = listed([self._messages.topic.channel.topic])

        def place(row: int) -> str:
            return f"{topic} message {numbers[row]}"

        return of_texts(arrays.from_strings(texts), place, self.source.name, flattener)


def _members(text: str) -> dict[str, Any]:
    """The members of a JSON object. Any other text has none; the table reports it if broken."""
    with suppress(json.JSONDecodeError, RecursionError):
        if isinstance(message := DECODER.decode(text), dict):
            return message
    return {}


def _transforms(text: str) -> list[str] | None:
    """The text of each transform, if the message holds a list of them and nothing else."""
    match list(_members(text).values()):
        case [list(items)] if all(isinstance(item, dict) and _CHILD in item for item in items):
            with suppress(RecursionError):
                return [dumps(item) for item in items]
    return None


def _with_lead(lead: str, text: str) -> str:
    """A JSON object that has the members `lead`, and then those of the message."""
    if not text.startswith("{"):
        return f'{{{lead},"data":{text}}}'
    rest = text[1:].lstrip()
    return f"{{{lead}{'' if rest.startswith('}') else ','}{rest}"
