"""The input of a recording whose bytes are in several files."""

import io
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from euler_cli.motion.parts.files import FileSet
from euler_cli.notes import Note
from euler_cli.phrases import listed
from euler_cli.streams.source import Source


class FileSetSource(Source):
    """Has no bytes of its own. It opens its files one at a time, and as often as need be."""

    def __init__(self, files: FileSet) -> None:
        super().__init__(files.name, io.BytesIO(), 0)
        self.files = files.files
        self.parts_read: dict[Any, Any] = {}
        """What --merge has read, by the options it was read with. A second pass reuses it."""
        self._pipes: dict[str, Source] = {}

    @contextmanager
    def opened(self, path: str) -> Iterator[Source]:
        """One of its files, from the start. A pipe is first copied to a temporary file."""
        if path in self._pipes:
            self._pipes[path].restart()
            yield self._pipes[path]
        elif (source := Source.open(path)).path is None:
            self._pipes[path] = self.keep(source)
            source.spool()
            yield source
        else:
            with source:
                yield source


class PartNotes:
    """The notes of many parts. What several of them say is said once, with their names."""

    def __init__(self) -> None:
        self._subjects: dict[Note, dict[str, None]] = defaultdict(dict)

    def add(self, subject: str, notes: list[Note]) -> None:
        for note in notes:
            self._subjects[note][subject] = None

    def notes(self) -> list[Note]:
        return [note.about(listed(subjects, 3)) for note, subjects in self._subjects.items()]
