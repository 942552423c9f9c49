"""Find the parts of --merge among files, sections and groups, read them, and name their tracks."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from euler_cli.cells.table import ReadOptions
from euler_cli.errors import EulerError, NoTrackError, UsageError
from euler_cli.formats.sections import SeveralSectionsError
from euler_cli.formats.text.vendors.movella import is_unsynced
from euler_cli.motion.parts.files import PartFile, part_names
from euler_cli.motion.parts.reading import Part, PartReader
from euler_cli.motion.parts.source import FileSetSource, PartNotes
from euler_cli.motion.parts.timeline import SharedStore
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import listed, printable
from euler_cli.streams.source import Source

OpenPart = Callable[[Source, Options], Recording]
_OF_READING = (
    *ReadOptions._fields,
    *("from_order", "from_units", "normalize", "on_invalid", "group_by"),
    *("positions", "position_columns", "rate", "time", "time_unit"),
)


class Gathered(NamedTuple):
    parts: list[Part]
    """Their tracks have the names that they bear in the recording."""
    notes: list[Note]
    invalid: int
    """How many rotations were blanked."""


def part_options(options: Options) -> Options:
    """Those that say how to read a part. All else is done to the merged recording."""
    reading = Options(**{name: getattr(options, name) for name in _OF_READING})
    return replace(reading, skeleton=None)


def gather_files(source: FileSetSource, options: Options, open_part: OpenPart) -> Gathered:
    options = part_options(options)
    key = tuple(getattr(options, name) for name in _OF_READING)
    if key not in source.parts_read:
        source.parts_read[key] = _Gatherer(source, options, open_part).gathered()
    found: Gathered = source.parts_read[key]
    return found


def gather_groups(recording: Recording) -> Gathered:
    """The parts of a table that is open already, and was read with `part_options`."""
    store = recording.table.source.keep(SharedStore())
    reader = PartReader(recording, recording.name, store, keeps_cells=True)
    parts = [_named(part, [part.group]) for part in reader.read()]
    return Gathered(parts, reader.notes(), recording.invalid)


class _Gatherer:
    def __init__(self, source: FileSetSource, options: Options, open_part: OpenPart) -> None:
        self._source = source
        self._options = options
        self._open_part = open_part
        self._store = source.keep(SharedStore())
        self._parts: dict[PartFile, list[Part]] = {}
        self._notes = PartNotes()
        self._passed_over: dict[str, NoTrackError] = {}
        self._invalid = 0

    def gathered(self) -> Gathered:
        files, wanted = self._source.files, self._options.section
        if twice := next((file for file, count in Counter(files).items() if count > 1), None):
            raise UsageError(f"{twice.path} is given twice.", "Give each part once.")
        for number, file in enumerate(files):
            self._source.fraction_parsed = number / len(files)
            for section in wanted if isinstance(wanted, tuple) else [wanted]:
                self._read_matching(file, section)
        if not self._parts:
            raise next(iter(self._passed_over.values()))
        self._refuse_several_takes()
        notes = self._notes.notes()
        if self._passed_over:
            notes.append(Note(f"Left out {listed(self._passed_over, 4)}: no rotations found."))
        return Gathered(self._named_parts(), notes, self._invalid)

    def _read_matching(self, file: PartFile, section: str | None) -> None:
        try:
            self._read(file, section, is_chosen=not file.folder)
        except SeveralSectionsError as several:
            for name in several.names:
                self._read(file, name, is_chosen=False)

    def _read(self, file: PartFile, section: str | None, is_chosen: bool) -> None:
        """What the user has not chosen by name may turn out to hold no rotations."""
        with self._source.opened(file.path) as source:
            title = source.name + (f" ({printable(section)})" if section else "")
            has_own_clock = is_unsynced(source)
            try:
                recording = self._open_part(source, replace(self._options, section=section))
            except NoTrackError as error:
                if is_chosen or error.settled_by:
                    raise
                self._passed_over[title] = error
                return
            if any(part.section == recording.table.section for part in self._parts.get(file, ())):
                return
            reader = PartReader(recording, title, self._store, keeps_cells=not self._parts)
            parts = [replace(part, is_unsynced=has_own_clock) for part in reader.read()]
            self._parts.setdefault(file, []).extend(parts)
            self._notes.add(title, reader.notes())
            self._invalid += recording.invalid

    def _refuse_several_takes(self) -> None:
        """Folders in the folder may hold a sensor each. With more, each is a recording."""
        inner = Counter(
            os.path.dirname(file.path)
            for file in self._parts
            if file.folder and os.path.dirname(os.path.relpath(file.path, file.folder))
        )
        if len(inner) > 1 and max(inner.values()) > 1:
            raise UsageError(
                f"{self._source.name} seems to hold several recordings: {listed(inner, 3)}.",
                "Name one of them, or the files to merge. --out-dir and `euler stats` take each "
                "folder by itself.",
            )

    def _named_parts(self) -> list[Part]:
        """A track's name has as many of file, section, group and own name as tell it apart."""
        named = []
        files = list(self._parts)
        for file, file_name in zip(files, part_names(files), strict=True):
            parts = self._parts[file]
            has_sections = len({part.section for part in parts}) > 1
            for part in parts:
                inner = [part.section if has_sections else "", part.group]
                is_told = any(inner) or len(part.tracks) > 1
                needs_file = len(files) > 1 or file.name or not is_told
                named.append(_named(part, [file_name if needs_file else "", *inner]))
        names = Counter(track.name for part in named for track in part.tracks)
        if twice := [name for name, count in names.items() if count > 1]:
            raise EulerError(
                f"{self._source.name}: two parts would be named {listed(twice, 3)}.",
                "Give each file its own name, as NAME=PATH.",
            )
        return named


def _named(part: Part, steps: Sequence[str]) -> Part:
    is_alone = len(part.tracks) == 1
    tracks = [
        track._replace(name="_".join(filter(None, [*steps, "" if is_alone else track.name])))
        for track in part.tracks
    ]
    return replace(part, tracks=tracks)
