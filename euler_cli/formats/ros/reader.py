"""Choose the topic to read from a bag, and open it as a table."""

import re
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from euler_cli.cells.column import dotted
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import EulerError, NoTrackError
from euler_cli.formats.damage import in_our_words
from euler_cli.formats.ros.definitions import Definition, UnparsedError, definitions_for
from euler_cli.formats.ros.fields import Flat, Names, flattened
from euler_cli.formats.ros.json_topic import JsonTopic, JsonTopicTable
from euler_cli.formats.ros.rows import RowMaker
from euler_cli.formats.ros.table import TopicTable
from euler_cli.formats.ros.topics import Topic, bag_files, topics_of
from euler_cli.meaning.fit import Support, promise
from euler_cli.meaning.names import mentions_attitude
from euler_cli.notes import Note, warning
from euler_cli.phrases import listed, printable
from euler_cli.streams.source import Source

_SCALAR_FIELD = re.compile(r"\b(?:float\d*|double)\s+w\b")
_UNKNOWN_TYPE = (
    "Record or convert the bag with ROS 2 Iron or later, which stores the definitions, "
    "or pipe in `ros2 topic echo`."
)
_ENCODING_NAMES = {"protobuf": "Protobuf", "flatbuffer": "FlatBuffers"}


class _RowSource(NamedTuple):
    topic: str
    chain: tuple[Names, ...] = ()
    """The lists whose elements become rows."""


def open_bag(source: Source, options: ReadOptions) -> list[Section[Table]]:
    topics = _Topics(source, topics_of(bag_files(source, options.input_format)))
    return topics.sections(is_named=options.section is not None)


class _Topics:
    """A topic is a section. Each further list of poses in its messages is one too: TOPIC:LIST."""

    def __init__(self, source: Source, topics: dict[str, Topic]) -> None:
        self._source = source
        self._topics = topics
        self._defined = cache(self._define)
        self._table = cache(self._new_table)
        self._unread: dict[str, EulerError] = {}
        self._json = {
            name: JsonTopic(topic)
            for name, topic in topics.items()
            if topic.channel.encoding == "json"
        }
        self._json_support = cache(JsonTopic.support)
        self._notes: list[Note] = []
        self._sections: dict[str, _RowSource] = {}
        for name, topic in topics.items():
            is_decodable = topic.channel.encoding in ("cdr", "ros1")
            # Parsing a definition is slow, and most are plainly of something else.
            if is_decodable and topic.channel.definition.strip() and not self._seems_to_turn(name):
                continue
            try:
                self._sections.update(self._sections_of(name))
            except EulerError as error:
                self._unread[name] = error

    def sections(self, is_named: bool) -> list[Section[Table]]:
        """A section for each topic. They are ranked only if there is a choice, as that is slow."""
        if not (self._topics if is_named else self._sections):
            raise self._no_rotations()
        is_ranked = not is_named and len(self._sections) > 1
        ranks = {name: self._rank(name) if is_ranked else () for name in self._sections}
        if self._unread and not is_named:
            self._notes.append(
                warning(
                    "These topics cannot be decoded, and were not searched: "
                    f"{listed(self._unread, 6)}. Name the one to read with --section."
                )
            )
        names = dict.fromkeys([*self._sections, *self._topics])
        return [Section(name, ranks.get(name), partial(self._open, name)) for name in names]

    def _open(self, name: str) -> Table:
        table: Table
        if name in self._json:
            table = JsonTopicTable(self._source, self._json[name])
        else:
            table = self._table(name)
        table.notes += self._notes
        return table

    def _sections_of(self, topic: str) -> Iterator[tuple[str, _RowSource]]:
        if topic in self._json:
            if self._json_support(self._json[topic]) > Support.REFUTED:
                yield topic, _RowSource(topic)
            return
        flat = self._defined(topic)[1]
        chains = list(flat.chains())
        if not chains and any(mentions_attitude(dotted(leaf.path)) for leaf in flat.leaves):
            chains = [()]
        for number, chain in enumerate(chains):
            lists = ".".join(map(dotted, chain))
            yield f"{topic}:{lists}" if number else topic, _RowSource(topic, chain)

    def _new_table(self, name: str) -> TopicTable:
        topic, chain = self._sections.get(name, _RowSource(name))
        definition, flat = self._defined(topic)
        with in_our_words(self._source.name, "ROS bag"):
            return TopicTable(self._source, self._topics[topic], definition, RowMaker(flat, chain))

    def _define(self, name: str) -> tuple[Definition, Flat]:
        topic, file = self._topics[name], self._source.name
        channel = topic.channel
        with in_our_words(f"{file}: the definition of {listed([name])}", "ROS definition"):
            definitions = definitions_for(channel)
            try:
                definition = next(definitions, None)
            except UnparsedError as error:
                raise EulerError(
                    f"{file}: rosbags cannot parse the definition of {listed([name])}: "
                    f"{printable(str(error))}.",
                    "Export the topic as CSV, or pipe in `ros2 topic echo` or `rostopic echo`.",
                ) from error
            flat = definition and flattened(definition)
            if definition and flat and not channel.definition and any(True for _ in flat.chains()):
                # The bag does not say which release of ROS wrote it, but its messages do.
                first = next(topic.messages())[1]
                if not definition.fits(first):
                    definition = next((d for d in definitions if d.fits(first)), definition)
                    flat = flattened(definition)
        if definition and flat:
            return definition, flat
        about = f"{file}: {listed([name])} holds {listed([channel.type or 'messages'])}"
        if channel.encoding in ("cdr", "ros1"):
            raise EulerError(f"{about}, which the bag does not define.", _UNKNOWN_TYPE)
        encoding = _ENCODING_NAMES.get(channel.encoding) or listed([channel.encoding])
        raise EulerError(
            f"{about} in {encoding}, and only ROS and JSON messages are read.",
            "Export the topic as CSV or JSON Lines.",
        )

    def _rank(self, name: str) -> tuple[int, ...]:
        """A section's rank: motion beats constants and commands, one body many, then its size."""
        section = self._sections[name]
        count = self._topics[section.topic].count
        if messages := self._json.get(name):
            support = self._json_support(messages)
            return *promise(name, support), not messages.lists_transforms, count
        try:
            table = self._table(name)
        except EulerError as error:
            self._unread[name] = error
            return (-1,)
        return *promise(name, table.support()), not section.chain, count

    def _seems_to_turn(self, name: str) -> bool:
        """Whether a topic's type or definition speaks of a rotation."""
        channel = self._topics[name].channel
        text = f"{channel.type} {channel.definition}"
        return mentions_attitude(text) or bool(_SCALAR_FIELD.search(channel.definition))

    def _no_rotations(self) -> EulerError:
        file = self._source.name
        if self._unread:
            # The likeliest place for the rotations is a topic that could not be searched.
            name = max(self._unread, key=self._seems_to_turn)
            error, others = self._unread[name], [each for each in self._unread if each != name]
            finding = error.finding
            if others:
                finding += f" Nor can these be decoded: {listed(others, 6)}."
            if rest := [each for each in self._topics if each not in self._unread]:
                finding += f" No rotations were found in {listed(rest, 6)}."
                return NoTrackError(finding, f"{error.remedy} --section picks another topic.")
            return NoTrackError(finding, error.remedy) if others else error
        if not self._topics:
            return NoTrackError(f"{file} holds no messages.", "Record it again.")
        finding = f"{file}: no rotations found among the topics {listed(self._topics, 30)}."
        return NoTrackError(
            finding, "Choose a topic with --section, and its fields with --columns."
        )
