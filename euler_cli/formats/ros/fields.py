"""Flatten a type of message into plain fields, and find its quaternions and its lists of them."""

import keyword
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from euler_cli import limits
from euler_cli.formats.damage import DamageError
from euler_cli.formats.ros.definitions import Definition, Field
from euler_cli.meaning import vocabulary
from euler_cli.meaning.names import last_word, names_attitude

Names = tuple[str, ...]

TIME = "time"
_INSTANT = "builtin_interfaces/msg/Time"
_TIMES = (_INSTANT, "builtin_interfaces/msg/Duration")
_LONGEST_ARRAY = 16


class Leaf(NamedTuple):
    path: Names
    type: str
    """A plain type, or TIME."""
    length: int | None = None
    time_parts: tuple[str, str] = ("int32", "uint32")
    """Of a TIME: the types of its seconds and nanoseconds. rosbags takes them for these."""

    @property
    def attributes(self) -> list[str]:
        """What to get from a decoded message."""
        own = attribute(self.path)
        return [f"{own}.sec", f"{own}.nanosec"] if self.type == TIME else [own]


class Pose(NamedTuple):
    quaternion: Names
    position: Names | None


@dataclass
class Flat:
    """A message, with the single messages inside it spread out."""

    leaves: list[Leaf] = field(default_factory=list)
    poses: list[Pose] = field(default_factory=list)
    lists: dict[Names, "Flat"] = field(default_factory=dict)
    """Its lists of messages that hold a quaternion at some depth."""
    element_names: dict[Names, Names] = field(default_factory=dict)
    """For such a list, the list of strings beside it that names its elements."""
    left_out: list[Names] = field(default_factory=list)

    def chains(self) -> Iterator[tuple[Names, ...]]:
        """Each way through lists that ends at a quaternion. The empty one takes no list."""
        if self.poses:
            yield ()
        for path, element in self.lists.items():
            # An element with no Quaternion in it was listed for its plain fields.
            yield from ((path, *rest) for rest in list(element.chains()) or [()])


def attribute(path: Names) -> str:
    """The attribute of a decoded message at a path. A name that Python reserves gains a _."""
    return ".".join(f"{name}_" if keyword.iskeyword(name) else name for name in path)


def flattened(definition: Definition) -> Flat:
    flat = _Flattener(definition).flatten(definition.type, 0)
    if flat.poses or flat.lists:
        # Where no field is a Quaternion, a list of floats may be one, so only there is it kept.
        flat.left_out += [leaf.path for leaf in flat.leaves if leaf.length == 0]
        flat.leaves = [leaf for leaf in flat.leaves if leaf.length != 0]
    return flat


class _Flattener:
    def __init__(self, definition: Definition) -> None:
        self._definition = definition
        self._fields_left = limits.COLUMNS

    def flatten(self, kind: str, depth: int) -> Flat:
        flat = Flat()
        self._spread(kind, (), flat, depth)
        if self._is_quaternion(kind):
            flat.poses.append(Pose((), None))
        return flat

    def _spread(self, kind: str, outer: Names, flat: Flat, depth: int) -> None:
        fields = self._definition.fields(kind)
        self._fields_left -= len(fields)
        if self._fields_left < 0 or depth > limits.NESTING_DEPTH:
            raise DamageError(
                f"its definition is over the limit of {limits.COLUMNS:,} fields "
                f"or {limits.NESTING_DEPTH} levels"
            )
        for each in fields:
            path = (*outer, each.name)
            if each.type in _TIMES and each.length is None:
                flat.leaves.append(self._time(path, each.type))
            elif each.is_message and each.length is None:
                if self._is_quaternion(each.type, each.name):
                    flat.poses.append(Pose(path, self._position_among(fields, outer)))
                self._spread(each.type, path, flat, depth + 1)
            elif each.is_message:
                self._add_list(each, path, fields, flat, depth)
            elif _is_plain(each):
                flat.leaves.append(Leaf(path, each.type, each.length))
            elif "covariance" not in each.name:
                flat.left_out.append(path)
        flat.left_out = [path for path in flat.left_out if path not in flat.element_names.values()]

    def _time(self, path: Names, kind: str) -> Leaf:
        """The leaf of a time or duration. In ROS 1, a time is unsigned and a duration signed."""
        if not self._definition.is_ros1:
            return Leaf(path, TIME)
        part = "uint32" if kind == _INSTANT else "int32"
        return Leaf(path, TIME, time_parts=(part, part))

    def _add_list(
        self, own: Field, path: Names, fields: list[Field], flat: Flat, depth: int
    ) -> None:
        element = self.flatten(own.type, depth + 1)
        if not (element.poses or element.lists or _has_plain_quaternion(element)):
            flat.left_out.append(path)
            return
        flat.lists[path] = element
        for other in fields:
            is_list_of_strings = other.type == "string" and other.length is not None
            if is_list_of_strings and last_word(other.name) in ("name", "names"):
                flat.element_names.setdefault(path, (*path[:-1], other.name))

    def _is_quaternion(self, kind: str, field_name: str = "") -> bool:
        is_named = "quat" in kind.rpartition("/")[2].lower() or field_name in vocabulary.ROTATION
        return is_named and self._has_only(kind, "wxyz")

    def _position_among(self, fields: list[Field], outer: Names) -> Names | None:
        for each in fields:
            is_single = each.is_message and each.length is None
            if is_single and each.name in vocabulary.POSITION and self._has_only(each.type, "xyz"):
                return (*outer, each.name)
        return None

    def _has_only(self, kind: str, letters: str) -> bool:
        fields = self._definition.fields(kind)
        are_floats = all(f.type.startswith("float") and f.length is None for f in fields)
        return are_floats and sorted(each.name for each in fields) == sorted(letters)


def _has_plain_quaternion(flat: Flat) -> bool:
    """Whether it has qw beside qx, or a list of four named q. A robot's joint angle is q too."""
    for leaf in flat.leaves:
        name = leaf.path[-1]
        is_scalar_part = leaf.length is None and name.endswith(("w", "W", "0"))
        stem = name[:-1] if is_scalar_part else name
        if names_attitude(stem) and (is_scalar_part or leaf.length == 4):
            return True
    return False


def _is_plain(own: Field) -> bool:
    """Single values, and lists of numbers that are neither long nor a covariance."""
    if own.length is None:
        return True
    if "string" in own.type or "covariance" in own.name:
        return False
    return own.length <= _LONGEST_ARRAY if own.length else own.type.startswith("float")
