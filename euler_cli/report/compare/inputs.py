"""Open the two files. They may differ in kind, so each takes only the options that fit it."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from typing import Any

from euler_cli.errors import EulerError
from euler_cli.formats.opening import open_table
from euler_cli.motion.opening import open_source, read_options, recording_of, table_of
from euler_cli.motion.parts.files import is_folder
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.progress import Progress
from euler_cli.streams.source import Source
from euler_cli.timing.finding import find_clock
from euler_cli.tracks.track import TRIPLES


@dataclass(frozen=True)
class Input:
    path: str
    options: Options
    own: frozenset[str] = frozenset()
    """The options that were given for this file alone. The others are for whichever they fit."""


def open_both(
    inputs: tuple[Input, Input], needs_clocks: bool, stack: ExitStack, progress: Progress | None
) -> tuple[Recording, Recording]:
    """The recordings stay open as long as `stack`."""
    files = []
    for given in _with_parts_where_they_fit(inputs):
        source = stack.enter_context(open_source(given.path, given.options))
        if progress:
            progress.poll(source.fraction_done)
        files.append(_File(source, given))
    _read_angles_as_told(files)
    for name in ("quat_order", "matrix_layout", "from_units"):
        _withhold_where_unused(name, files)
    for name in ("group_by", "time"):
        _give_column(name, files)
    if needs_clocks:
        _spare_a_sound_clock(files)
    return files[0].recording, files[1].recording


def _with_parts_where_they_fit(inputs: tuple[Input, Input]) -> list[Input]:
    """Given once, --merge and --stack are for the folder, if only one of the two is a folder."""
    if is_folder(inputs[0].path) == is_folder(inputs[1].path):
        return list(inputs)
    return [
        given
        if is_folder(given.path) or given.own & {"merge", "stack"}
        else replace(given, options=replace(given.options, merge=False, stack=False))
        for given in inputs
    ]


class _File:
    """One of the two, while it is being decided which options it takes."""

    def __init__(self, source: Source, given: Input) -> None:
        self.given = given
        if given.options.has_parts:
            # The options decide how the parts are joined, so they cannot be settled afterwards.
            self._table = table_of(source, given.options)
            self.recording = self._read_with(given.options)
            return
        if "section" in given.own:
            self._table = table_of(source, given.options)
        else:
            # A file of one table ignores a --section that is for both.
            self._table = open_table(source, read_options(given.options))
        # Columns are looked up later, once it is known which of the files has them.
        self.recording = self._detect(replace(given.options, group_by=None, time=None))

    def change(self, **options: Any) -> None:
        """Read it with these options too. After an error it is still read as it was."""
        before = self.recording.options
        if before.has_parts:
            return
        try:
            self._read_again(replace(before, **options))
        except EulerError:
            self._read_again(before)
            raise

    def follows(self, name: str) -> bool:
        """Whether this option tells how any of its tracks is read."""
        tracks = self.recording.tracks
        if name == "from_units":
            return any(track.kind in TRIPLES for track in tracks)
        return any(name in track.follows for track in tracks)

    def has_column(self, wanted: str | None) -> bool:
        if wanted is not None:
            with suppress(EulerError):
                self.recording.table.find_column(wanted, "")
                return True
        return False

    def has_sound_clock(self) -> bool:
        recording = self.recording
        is_grouped = recording.groups is not None
        clock = find_clock(recording.table, recording.options.time, None, None, is_grouped)
        is_coarse = clock.stalls and not is_grouped
        return clock.counts_rows or (bool(clock) and not clock.is_unit_doubtful and not is_coarse)

    def _detect(self, options: Options) -> Recording:
        """Its rotations, found without --from-order if they can be."""
        if self.given.own & {"columns", "from_"}:
            return self._read_with(options)
        unhinted = replace(options, from_=None, from_order=None, columns=())
        if not (options.from_ or options.columns):
            with suppress(EulerError):
                return self._read_with(unhinted)
        try:
            return self._read_with(options)
        except EulerError:
            for other in (replace(options, columns=()), unhinted):
                with suppress(EulerError):
                    recording = self._read_with(other)
                    recording.detection_notes.append(
                        Note("--columns or --from does not fit it, so its tracks were detected.")
                    )
                    return recording
            raise

    def _read_again(self, options: Options) -> None:
        if self.recording.table is self._table:
            self.recording = Recording(self._table, options)
        else:
            self.recording = self._read_with(options)

    def _read_with(self, options: Options) -> Recording:
        return recording_of(self._table, options)


def _read_angles_as_told(files: list[_File]) -> None:
    """Decide whether a file that has both rotations and angles is read by its angles.

    It is, if --from-order was given for that file. Given once, the option is for the files that
    cannot do without it. If neither needs it, it is for B, and failing that for A.
    """
    for file in reversed(files):
        order = file.given.options.from_order
        is_taken = any(_reads_angles(each) for each in files)
        is_meant = "from_order" in file.given.own or not is_taken
        if order and is_meant and not _reads_angles(file):
            with suppress(EulerError):
                file.change(from_order=order)


def _reads_angles(file: _File) -> bool:
    return any(track.kind == "euler" for track in file.recording.selection.read)


def _withhold_where_unused(name: str, files: list[_File]) -> None:
    """An option that one file follows is in use, so the other should not warn of it."""
    for file, other in (files, files[::-1]):
        is_shared = getattr(file.given.options, name) and name not in file.given.own
        if is_shared and other.follows(name) and not file.follows(name):
            file.change(**{name: None})


def _give_column(name: str, files: list[_File]) -> None:
    """Given once, --time or --group-by names a column that only one of the files need have."""
    wanted = [getattr(file.given.options, name) for file in files]
    is_found = [file.has_column(column) for file, column in zip(files, wanted, strict=True)]
    for side, file in enumerate(files):
        is_spared = name not in file.given.own and is_found[1 - side] and not is_found[side]
        if wanted[side] is not None and not is_spared:
            file.change(**{name: wanted[side]})


def _spare_a_sound_clock(files: list[_File]) -> None:
    """Given once, --rate and --time-unit are for the file that lacks them, if only one does."""
    sound = [file for file in files if file.has_sound_clock()]
    for name in ("rate", "time_unit") if len(sound) == 1 else ():
        given = sound[0].given
        if getattr(given.options, name) and name not in given.own:
            sound[0].change(**{name: None})
