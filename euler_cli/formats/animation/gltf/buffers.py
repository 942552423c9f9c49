"""The bytes of a glTF's buffers: in the file itself, or in a file of its own folder."""

import base64
import os
import re
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote

from euler_cli.errors import EulerError, reason
from euler_cli.formats.animation.gltf.document import GltfDocument, JsonObject
from euler_cli.formats.damage import DamageError, read_at
from euler_cli.phrases import listed

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
_PACK = "Put the buffer beside the file and name it by a relative path, or export one .glb."


class Buffers:
    """Opens a buffer only when a part of it is wanted, and reads of a side file only that part."""

    def __init__(self, document: GltfDocument, file: str, folder: Path | None) -> None:
        self._document, self._file, self._folder = document, file, folder
        self._opened: dict[int, memoryview | Path] = {}

    def read(self, index: int, start: int, size: int) -> memoryview:
        buffer = self._document.root.item("buffers", index)
        if start + size > buffer.count("byteLength"):
            raise DamageError(f"a view reaches past the end of {buffer}")
        if index not in self._opened:
            self._opened[index] = self._open(buffer, index)
        content = self._opened[index]
        if isinstance(content, memoryview):
            return content[start : start + size]
        try:
            with content.open("rb") as side_file:
                return memoryview(read_at(side_file, start, size))
        except OSError as error:
            raise self._refusal(content.name, f"cannot be read: {reason(error)}") from error

    def _open(self, buffer: JsonObject, index: int) -> memoryview | Path:
        content = self._find(buffer, index)
        size = len(content) if isinstance(content, memoryview) else content.stat().st_size
        declared = buffer.count("byteLength")
        if size < declared:
            name = content.name if isinstance(content, Path) else buffer
            raise DamageError(f"{name} has {size:,} bytes of the {declared:,} declared")
        return content

    def _find(self, buffer: JsonObject, index: int) -> memoryview | Path:
        if "uri" not in buffer:
            if index or self._document.binary is None:
                raise DamageError(f"{buffer} has no data")
            return self._document.binary
        uri = buffer.text("uri")
        return _decode(uri, buffer) if uri[:5].lower() == "data:" else self._side_file(uri)

    def _side_file(self, uri: str) -> Path:
        """The regular file that `uri` names, which must lie in the folder or below it."""
        if _SCHEME.match(uri):
            raise self._refusal(uri, "is a URL, and those are never fetched")
        # The rules of Windows know both kinds of slash, and drives too.
        relative = PureWindowsPath(unquote(uri))
        if relative.anchor or ".." in relative.parts or "\0" in str(relative):
            raise self._refusal(uri, "is not in the file's own folder")
        if self._folder is None:
            raise EulerError(
                f"{self._file}: its buffer {listed([uri])} is a file of its own, which cannot be "
                "found from a pipe.",
                "Give the path of the .gltf instead, or export one .glb.",
            )
        folder = os.path.realpath(self._folder)
        path = Path(os.path.realpath(os.path.join(folder, *relative.parts)))
        if not path.is_relative_to(folder):
            raise self._refusal(uri, "is a link out of the file's own folder")
        if not os.path.isfile(path):
            raise self._refusal(uri, "is missing, or no regular file")
        return path

    def _refusal(self, uri: str, finding: str) -> EulerError:
        return EulerError(f"{self._file}: its buffer {listed([uri])} {finding}.", _PACK)


def _decode(uri: str, buffer: JsonObject) -> memoryview:
    """The bytes of a data: URI."""
    media_type, _, encoded = uri.partition(",")
    if not media_type.lower().endswith(";base64"):
        raise DamageError(f"the data of {buffer} is not marked as base64")
    try:
        # Padding is optional to some writers, and too much of it does no harm.
        return memoryview(base64.b64decode(unquote(encoded) + "=="))
    except ValueError as error:
        raise DamageError(f"the data of {buffer} is not base64") from error
