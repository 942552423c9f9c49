"""Open an input as often as need be, and as `euler convert` could read it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, NoTrackError
from euler_cli.motion.opening import recording_of, table_of
from euler_cli.motion.recording import Recording
from euler_cli.notes import Level, Note
from euler_cli.options.options import Options
from euler_cli.progress import Progress
from euler_cli.streams.source import Source
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.explain.faults import fault_error
from euler_cli.tracks.read.decoding import decode


def problem(error: EulerError) -> Note:
    return Note(str(error), Level.PROBLEM)


def named_sections(sections: Sequence[str]) -> list[str]:
    """Without those in brackets, which are other ways to cut the same data."""
    return [name for name in sections if not name.startswith("(")]


@dataclass
class Opened:
    recording: Recording
    """Goes on past doubts and invalid rows."""
    added: dict[str, Any] = field(default_factory=dict)
    """The options, as keywords, that the file turned out to need."""
    problems: list[Note] = field(default_factory=list)
    """Why `euler convert` would refuse it without those."""


class Opener:
    """Advice is tried by reading the input again, so a pipe is first copied to a temporary file."""

    def __init__(self, source: Source, progress: Progress | None) -> None:
        self.progress = progress
        self._source = source
        self._is_unread = True
        if progress:
            progress.poll(source.fraction_done)
        if source.live:
            source.spool()

    def table(self, options: Options) -> Table:
        """A table that was opened earlier can no longer be read after this."""
        if not self._is_unread:
            self._source.restart()
        self._is_unread = False
        if self.progress:
            self.progress.poll(self._source.fraction_done)
        return table_of(self._source, options)

    def recording(self, options: Options) -> Recording:
        return recording_of(self.table(options), options, lenient=True)

    def opened(self, options: Options) -> Opened:
        """With the section that holds rotations, and with --normalize if it needs that."""
        opened = self._normalized_if_scaled(options)
        table = opened.recording.table
        if len(named_sections(table.section_names())) > 1 and options.section is None:
            opened.added["section"] = table.section
            named = replace(opened.recording.options, section=table.section)
            opened.recording = recording_of(table, named, lenient=True)
        return opened

    def _normalized_if_scaled(self, options: Options) -> Opened:
        try:
            recording = self.recording(options)
        except NoTrackError as error:
            if error.settled_by != "normalize" or options.normalize:
                raise
            refusal: EulerError = error
        else:
            if not (found := _refusal_of_scaled_data(recording)):
                return Opened(recording)
            refusal = found
        try:
            recording = self.recording(replace(options, normalize=True))
        except NoTrackError:
            raise refusal from None
        return Opened(recording, {"normalize": True}, [problem(refusal)])


def _refusal_of_scaled_data(recording: Recording) -> EulerError | None:
    """If most of a track's first rows are scaled, and normalising them invents no rotation."""
    table, tracks = recording.table, recording.selection.read
    for cells in islice(Evidence(table).samples(), 1):
        as_asked, repaired = (
            decode(cells, tracks, normalize) for normalize in (recording.options.normalize, True)
        )
        is_mended = as_asked.invalid & ~repaired.invalid
        is_scaled = is_mended.sum(axis=1) > (~as_asked.rotations.gaps()).sum(axis=1)
        for index in is_scaled.nonzero()[0]:
            row = int(is_mended[index].argmax())
            fault = fault_error(cells, table, tracks[index], row, normalize=False, is_first=True)
            refusal = recording.with_hint(fault)
            if refusal.settled_by == "normalize":
                return refusal
    return None
