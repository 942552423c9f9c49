"""The topics of a bag, which may be one file or a folder of several."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import NamedTuple

from euler_cli import limits
from euler_cli.cells.column import unique_names
from euler_cli.errors import EulerError, require
from euler_cli.formats import signatures
from euler_cli.formats.catalog import BAG_METADATA
from euler_cli.formats.damage import DamageError, in_our_words
from euler_cli.formats.ros import bag, mcap, sqlite
from euler_cli.formats.ros.storage import Channel, Message, Storage, unpacked
from euler_cli.notes import warning
from euler_cli.phrases import listed
from euler_cli.streams.source import Source

_ZSTD = b"\x28\xb5\x2f\xfd"
_LAST_TIME = 2**63 - 1
_CONTAINERS: dict[str, tuple[Callable[[Source], Storage], str, str]] = {
    "bag": (bag.Bag, "ROS 1 bag", bag.REMEDY),
    "mcap": (mcap.Mcap, "MCAP file", mcap.REMEDY),
    "db3": (sqlite.Database, "ROS 2 bag", sqlite.REMEDY),
}


class BagFile(NamedTuple):
    """One file of a bag."""

    file: str
    format: str
    storage: Storage


@dataclass
class Topic:
    channel: Channel
    """One of its channels, which all have the same type."""
    sources: list[tuple[BagFile, set[int]]] = field(default_factory=list)
    count: int = 0

    def messages(self) -> Iterator[Message]:
        for bag_file, ids in self.sources:
            expected = sum(each.messages for each in bag_file.storage.channels if each.id in ids)
            count = 0
            with in_our_words(bag_file.file, *_CONTAINERS[bag_file.format][1:]):
                for time, data in bag_file.storage.messages(ids):
                    # ROS 2 can compress each message. No message in CDR starts like zstd.
                    if data.startswith(_ZSTD) and self.channel.encoding == "cdr":
                        data = unpacked(data, "zstd", bag_file.file)
                    if time > _LAST_TIME:
                        raise DamageError("a message has an impossible time")
                    count += 1
                    yield time, data
                if count != expected:
                    raise DamageError(f"only {count:,} of {expected:,} messages can be read")


def bag_files(source: Source, input_format: str | None) -> list[BagFile]:
    if source.is_folder:
        listing = os.path.join(source.path or "", "metadata.yaml")
    elif not source.head.startswith(BAG_METADATA):
        return [_bag_file(source, input_format)]
    elif source.path and not source.compression:
        listing = source.path
    else:
        raise EulerError(f"{source.name} only describes a ROS 2 bag.", "Name the bag's folder.")
    with in_our_words(source.name, "ROS 2 bag", "Copy it again, or run `ros2 bag reindex` on it."):
        names, stated_count = _listed_files(listing)
    bag_files = []
    for name in names:
        path = os.path.join(os.path.dirname(listing), name)
        if not os.path.exists(path):
            raise EulerError(
                f"{listing} lists {listed([name])}, which is not beside it.",
                "Copy the whole bag again, or name one of its .db3 or .mcap files.",
            )
        file = source.keep(Source.open(path))
        file.unpack()
        file.peek_more()
        bag_files.append(_bag_file(file, None))
        source.notes += file.notes
    count = sum(channel.messages for bag_file in bag_files for channel in bag_file.storage.channels)
    if count < stated_count:
        source.notes.append(
            warning(
                f"metadata.yaml counts {stated_count:,} messages, but the bag's files hold "
                f"{count:,}. If none are lost, `ros2 bag reindex` corrects the count."
            )
        )
    return bag_files


def topics_of(bag_files: list[BagFile]) -> dict[str, Topic]:
    """The topics by name. A name that was used for two types gives two topics."""
    topics: dict[tuple[str, str], Topic] = {}
    for bag_file in bag_files:
        ids = defaultdict(set)
        for channel in bag_file.storage.channels:
            if channel.messages:
                key = channel.topic.removeprefix("/"), channel.digest or channel.type
                topics.setdefault(key, Topic(channel)).count += channel.messages
                ids[key].add(channel.id)
        for key, own in ids.items():
            topics[key].sources.append((bag_file, own))
    names = unique_names(topic.channel.topic for topic in topics.values())
    return dict(zip(names, topics.values(), strict=True))


def _bag_file(source: Source, input_format: str | None) -> BagFile:
    found = signatures.binary_format(source.head)
    name = found if found in _CONTAINERS else input_format or "db3"
    container, kind, remedy = _CONTAINERS[name]
    with in_our_words(source.name, kind, remedy):
        return BagFile(source.name, name, container(source))


def _listed_files(listing: str) -> tuple[list[str], int]:
    """The names of a bag's files in the order of time, and how many messages they should hold."""
    yaml = require("yaml", "ros", "Reading the folder of a ROS 2 bag")
    with open(listing, "rb") as file:
        text = file.read(limits.YAML_DOCUMENT_BYTES + 1)
    if len(text) > limits.YAML_DOCUMENT_BYTES:
        most = f"{limits.YAML_DOCUMENT_BYTES // limits.MIB} MiB"
        raise limits.exceeded(listing, "its size", most)
    # This loader makes only strings, lists and mappings, and merges no aliases.
    document = yaml.load(text, yaml.BaseLoader)
    if not isinstance(document, dict) or "rosbag2_bagfile_information" not in document:
        raise DamageError("metadata.yaml does not describe a bag")
    about = document["rosbag2_bagfile_information"]
    # Old bags name their own folder too. Only the last name counts, so none leads outside.
    names = dict.fromkeys(PureWindowsPath(path).name for path in about["relative_file_paths"])
    if not names:
        raise DamageError("metadata.yaml lists no files")
    return list(names), int(about["message_count"])
