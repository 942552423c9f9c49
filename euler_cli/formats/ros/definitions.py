"""Decode a topic's messages by the bag's own definition, or else by the standard one."""

import keyword
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

from rosbags.interfaces import Nodetype
from rosbags.typesys import (
    Stores,
    TypesysError,
    get_types_from_idl,
    get_types_from_msg,
    get_typestore,
)

from euler_cli import limits
from euler_cli.formats.damage import DamageError
from euler_cli.formats.ros.foreign_text import with_raw_strings, with_strings_restored
from euler_cli.formats.ros.storage import Channel

# A few standard types, such as Marker, have changed between these.
_RELEASES = (Stores.LATEST, Stores.ROS2_HUMBLE, Stores.ROS2_FOXY)
_TYPE_NAME = re.compile(r"\w+(?:/\w+){1,2}", re.ASCII)
_IDL_PART = re.compile(r"(?m)^=+\nIDL: .*\n")
_IDL_MODULE = re.compile(r"(?m)^\s*module\s+\w+\s*\{")
# No message holds these, and some releases of rosbags refuse valid ones.
_IDL_DIRECTIVE = re.compile(r"(?m)^[ \t]*#.*")
_CONSTANT = re.compile(r"(?m)^[ \t]*\w+[ \t]+\w+[ \t]*=.*")
_LONGEST_FIXED_LIST = 10_000


class UnparsedError(Exception):
    """rosbags cannot parse a definition, which may be valid all the same. The text says why."""


class Field(NamedTuple):
    name: str
    type: str
    """A plain type such as float64, or a message's such as geometry_msgs/msg/Pose."""
    length: int | None
    """None for a single value, and 0 for a list of any length."""

    @property
    def is_message(self) -> bool:
        return "/" in self.type


class Definition:
    def __init__(self, store: Any, channel: Channel) -> None:
        self._store = store
        self.type = channel.type
        self.is_ros1 = channel.encoding == "ros1"
        self._decode = self._decoder(store)

    def decode(self, message: bytes) -> Any:
        """A message as an object with an attribute for each field."""
        try:
            return self._decode(message, self.type)
        except Exception as error:
            # Newer releases of rosbags wrap the error in one of their own.
            if not isinstance(error.__cause__ or error, UnicodeDecodeError):
                raise
        decode_raw = self._decoder(with_raw_strings(self._store))
        return with_strings_restored(decode_raw(message, self.type))

    def _decoder(self, store: Any) -> Any:
        return store.deserialize_ros1 if self.is_ros1 else store.deserialize_cdr

    def fits(self, message: bytes) -> bool:
        try:
            self.decode(message)
        except Exception:  # The decoders are generated code, and raise any kind.
            return False
        return True

    def fields(self, kind: str) -> list[Field]:
        if kind not in self._store.fielddefs:
            raise DamageError(f"the definition of {kind} is missing")
        return [_field(name, *about) for name, about in self._store.fielddefs[kind][1]]


def definitions_for(channel: Channel) -> Iterator[Definition]:
    """The definitions that may fit a channel, the likeliest first; none for an unknown type."""
    if channel.encoding not in ("cdr", "ros1") or not _TYPE_NAME.fullmatch(channel.type):
        return
    if channel.definition.strip():
        yield Definition(_own_store(channel.type, channel.definition), channel)
        return
    for release in _RELEASES if channel.encoding == "cdr" else (Stores.ROS1_NOETIC,):
        store = _standard_store(release)
        if channel.type not in store.fielddefs:
            return
        yield Definition(store, channel)


_standard_store = cache(get_typestore)


@lru_cache(maxsize=64)
def _own_store(kind: str, text: str) -> Any:
    if len(text) > limits.DEFINITION_BYTES:
        raise DamageError(f"its definition is over the limit of {limits.DEFINITION_BYTES:,} bytes")
    try:
        types = _parsed(kind, text.replace("\r", ""))
    except TypesysError as error:
        # The library quotes the whole definition, and a place in it, before what it found there.
        lines = [line.strip() for line in str(error).splitlines()]
        telling = [line for line in lines if line and line[0] not in "'\"0123456789"]
        raise UnparsedError(" ".join(telling[:3])[:120]) from error
    for _, fields in types.values():
        for field in (_field(name, *about) for name, about in fields):
            # rosbags writes code for each element of such a list.
            is_unrolled = field.is_message or field.type == "string"
            if is_unrolled and (field.length or 0) > _LONGEST_FIXED_LIST:
                raise DamageError(f"its definition gives {field.name} {field.length:,} elements")
    store = get_typestore(Stores.EMPTY)
    store.register(types)
    return store


def _parsed(kind: str, text: str) -> dict[str, Any]:
    """The types that a definition gives, in IDL or in the language of .msg files."""
    if not _IDL_MODULE.search(text):
        return dict(get_types_from_msg(_CONSTANT.sub("", text), kind))
    parts = filter(str.strip, _IDL_PART.split(_IDL_DIRECTIVE.sub("", text)))
    return {name: about for part in parts for name, about in get_types_from_idl(part).items()}


def _field(name: str, node: int, about: Any) -> Field:
    # Older releases of rosbags rename a field that Python reserves, as from to from_.
    if keyword.iskeyword(name.removesuffix("_")):
        name = name.removesuffix("_")
    length = None
    if node in (Nodetype.ARRAY, Nodetype.SEQUENCE):
        length = about[1] if node == Nodetype.ARRAY else 0
        node, about = about[0]
    return Field(name, about if node == Nodetype.NAME else about[0], length)
