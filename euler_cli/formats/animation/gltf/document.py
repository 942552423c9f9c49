"""The JSON of a glTF file, taken out of its binary container if it has one."""

import json
import struct
import sys
from typing import Any, NamedTuple, TypeVar

import numpy as np

from euler_cli import limits
from euler_cli.errors import EulerError
from euler_cli.formats.damage import DamageError
from euler_cli.phrases import listed
from euler_cli.rotation.types import Floats

MAGIC = b"glTF"
_HEADER = struct.Struct("<4sII")
_CHUNK_HEADER = struct.Struct("<I4s")
_KIND_NAMES = {dict: "an object", list: "a list", str: "text", int: "a count", bool: "a boolean"}

_Kind = TypeVar("_Kind")


class JsonObject:
    """A JSON object whose members are checked as they are read. Its `str` says where it is."""

    def __init__(self, members: Any, path: str) -> None:
        if not isinstance(members, dict):
            raise DamageError(f"{path or 'its JSON'} is not an object")
        self._members: dict[str, Any] = members
        self._path = path

    def __str__(self) -> str:
        return self._path

    def __contains__(self, key: str) -> bool:
        return self._members.get(key) is not None

    def member_names(self) -> list[str]:
        return [key for key in self._members if key in self]

    def child(self, key: str) -> "JsonObject":
        """The object under `key`, or an empty one."""
        return JsonObject(self._member(key, dict, {}), self._path_of(key))

    def length(self, key: str) -> int:
        return len(self._member(key, list, []))

    def children(self, key: str) -> list["JsonObject"]:
        return [self.item(key, index) for index in range(self.length(key))]

    def item(self, key: str, index: int) -> "JsonObject":
        """One object of the list under `key`."""
        path = f"{self._path_of(key)}[{index}]"
        if index >= self.length(key):
            raise DamageError(f"{path} is used, but missing")
        return JsonObject(self._members[key][index], path)

    def text(self, key: str, default: str | None = None) -> str:
        return _encodable(self._member(key, str, default))

    def flag(self, key: str) -> bool:
        return self._member(key, bool, False)

    def count(self, key: str, default: int | None = None) -> int:
        """A whole number that is not negative. It must be there unless it has a `default`."""
        count = self._member(key, int, default)
        if count < 0:
            raise DamageError(f"{self._path_of(key)} is negative")
        return count

    def indices(self, key: str, size: int) -> list[int]:
        """A list of indices into something of that `size`."""
        indices: list[int] = self._member(key, list, [])
        if not all(type(index) is int and 0 <= index < size for index in indices):
            raise DamageError(f"{self._path_of(key)} lists something that is missing")
        return indices

    def numbers(self, key: str, default: list[float]) -> Floats:
        """As many numbers as `default` has."""
        numbers = self._member(key, list, default)
        if len(numbers) != len(default) or not all(map(_is_number, numbers)):
            raise DamageError(f"{self._path_of(key)} is not {len(default)} numbers")
        return np.array(numbers, np.float64)

    def _member(self, key: str, kind: type[_Kind], default: _Kind | None) -> _Kind:
        member = self._members[key] if key in self else default
        # JSON has one kind of number, so some writers spell 3 as 3.0.
        if kind is int and isinstance(member, float) and member.is_integer():
            member = int(member)
        if type(member) is not kind:
            raise DamageError(f"{self._path_of(key)} is not {_KIND_NAMES[kind]}")
        return member

    def _path_of(self, key: str) -> str:
        return f"{self._path}.{key}" if self._path else key


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def _encodable(text: str) -> str:
    """Without the halves of surrogate pairs that JSON can spell, but no output can hold."""
    return text if text.isascii() else text.encode(errors="replace").decode()


class GltfDocument(NamedTuple):
    root: JsonObject
    binary: memoryview | None
    """The chunk of a GLB that stands for its first buffer."""


def read_document(data: bytes, file: str) -> GltfDocument:
    chunks = _read_chunks(data, file) if data.startswith(MAGIC) else [memoryview(data)]
    root = JsonObject(_parse_json(chunks[0], file), "")
    _check_version(root.child("asset").text("version"), file)
    return GltfDocument(root, chunks[1] if len(chunks) > 1 else None)


def _read_chunks(data: bytes, file: str) -> list[memoryview]:
    """The JSON chunk of a GLB, and the binary chunk if one follows."""
    if len(data) < _HEADER.size:
        raise DamageError(f"it ends at byte {len(data)}, inside its header")
    _, version, size = _HEADER.unpack_from(data)
    _check_version(str(version), file)
    if size > len(data):
        raise DamageError(f"it ends at byte {len(data):,}, but should reach {size:,}")
    chunks, position = [], _HEADER.size
    for expected in (b"JSON", b"BIN\0"):
        start = position + _CHUNK_HEADER.size
        if start > size:
            break
        length, kind = _CHUNK_HEADER.unpack_from(data, position)
        if start + length > size:
            raise DamageError(f"the chunk at byte {position:,} does not end by byte {size:,}")
        if kind != expected:
            break
        position = start + length
        chunks.append(memoryview(data)[start:position])
    if not chunks:
        raise DamageError("its first chunk is not JSON")
    return chunks


def _check_version(version: str, file: str) -> None:
    if version.partition(".")[0] != "2":
        raise EulerError(
            f"{file} is a glTF file of version {listed([version])}, and only 2 can be read.",
            "Export it again as glTF 2.0, or convert it to that with gltf-pipeline.",
        )


def _parse_json(data: memoryview, file: str) -> Any:
    if len(data) > limits.JSON_DOCUMENT_BYTES:
        limit = f"{limits.JSON_DOCUMENT_BYTES // limits.MIB} MiB"
        raise limits.exceeded(file, "the size of its JSON", limit)
    try:
        # Some writers pad the chunk with zeros, where the standard asks for spaces.
        parsed = json.loads(str(data, "utf-8-sig", "replace").rstrip("\0"))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno:,}, column {error.colno:,}"
        raise DamageError(f"its JSON breaks off at {place}") from error
    except RecursionError as error:
        raise _too_deep(file) from error
    _check_depth(parsed, file)
    return parsed


def _check_depth(parsed: Any, file: str) -> None:
    level = [parsed] if isinstance(parsed, dict | list) else []
    for _ in range(limits.JSON_DEPTH):
        contents = (outer.values() if isinstance(outer, dict) else outer for outer in level)
        level = [item for items in contents for item in items if isinstance(item, (dict, list))]
    if level:
        raise _too_deep(file)


def _too_deep(file: str) -> EulerError:
    return limits.exceeded(file, "the nesting of its JSON", f"{limits.JSON_DEPTH} levels")
