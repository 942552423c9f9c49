"""Decode messages whose strings are not UTF-8, which ROS allows and rosbags refuses.

A string is stored just as a list of bytes is. So such a message is decoded again, by a copy of its
definition that has such a list in the place of each string.
"""

from dataclasses import is_dataclass
from functools import lru_cache
from typing import Any

from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from euler_cli.formats.binary_table import as_string

_RAW_STRING = "euler_cli/msg/RawString"


@lru_cache(maxsize=64)
def with_raw_strings(store: Any) -> Any:
    """A copy of a store of types, in which each string is a message that holds its bytes."""
    types = get_types_from_msg("uint8[] data", _RAW_STRING)
    for kind, (constants, fields) in store.fielddefs.items():
        types[kind] = constants, [(name, _raw_type(*about)) for name, about in fields]
    copy = get_typestore(Stores.EMPTY)
    copy.register(types)
    return copy


def with_strings_restored(value: Any) -> Any:
    """What such a store decoded, with text in the place of each raw string."""
    if isinstance(value, list):
        return [with_strings_restored(item) for item in value]
    if getattr(value, "__msgtype__", None) == _RAW_STRING:
        return as_string(value.data.tobytes())
    if is_dataclass(value):
        for name, member in vars(value).items():
            setattr(value, name, with_strings_restored(member))
    return value


def _raw_type(node: int, about: Any) -> tuple[int, Any]:
    if node in (Nodetype.ARRAY, Nodetype.SEQUENCE):
        element, length = about
        return node, (_raw_type(*element), length)
    is_string = node == Nodetype.BASE and about[0] == "string"
    return (Nodetype.NAME, _RAW_STRING) if is_string else (node, about)
