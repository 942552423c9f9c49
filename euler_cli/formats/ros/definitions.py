"""Decode a topic's messages by the bag's own definition, or else by the standard one."""

import keyword
import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

from euler_cli import limits
from euler_cli.formats.damage import DamageError
from euler_cli.formats.ros.storage import Channel

# A few standard types, such as Marker, have changed between these.
_RELEASES = (Stores.LATEST, Stores.ROS2_HUMBLE, Stores.ROS2_FOXY)
_TYPE_NAME = re.compile(r"\w+(?:/\w+){1,2}", re.ASCII)
_IDL_PART = re.compile(r"(?m)^=+\nIDL: .*\n")
_IDL_MODULE = re.compile(r"(?m)^\s*module\s+\w+\s*\{")
_LONGEST_FIXED_LIST = 10_000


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
        decoder = store.deserialize_cdr if channel.encoding == "cdr" else store.deserialize_ros1
        self.decode: Callable[[bytes], Any] = partial(decoder, typename=channel.type)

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
    """Those that may fit a channel's messages, the likeliest first. None for an unknown type."""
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
    if _IDL_MODULE.search(text):
        parts = filter(str.strip, _IDL_PART.split(text))
        types = {name: about for part in parts for name, about in get_types_from_idl(part).items()}
    else:
        types = get_types_from_msg(text, kind)
    for _, fields in types.values():
        for field in (_field(name, *about) for name, about in fields):
            # rosbags writes code for each element of such a list.
            is_unrolled = field.is_message or field.type == "string"
            if is_unrolled and (field.length or 0) > _LONGEST_FIXED_LIST:
                raise DamageError(f"its definition gives {field.name} {field.length:,} elements")
    store = get_typestore(Stores.EMPTY)
    store.register(types)
    return store


def _field(name: str, node: int, about: Any) -> Field:
    # Older releases of rosbags rename a field that Python reserves, as from to from_.
    if keyword.iskeyword(name.removesuffix("_")):
        name = name.removesuffix("_")
    length = None
    if node in (Nodetype.ARRAY, Nodetype.SEQUENCE):
        length = about[1] if node == Nodetype.ARRAY else 0
        node, about = about[0]
    return Field(name, about if node == Nodetype.NAME else about[0], length)
