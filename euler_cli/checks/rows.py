"""Check that the rows which were converted are all that the file holds."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from euler_cli.cells.numbers import DECIMAL
from euler_cli.cells.table import Section, Table
from euler_cli.checks.as_read import AsRead
from euler_cli.errors import EulerError
from euler_cli.meaning import fit, vocabulary
from euler_cli.meaning.names import is_secondary, words
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed, printable
from euler_cli.rotation.types import Floats
from euler_cli.streams.lines import head_text
from euler_cli.tracks.detection import find_tracks
from euler_cli.tracks.evidence import Evidence
from euler_cli.tracks.read.decoding import decode
from euler_cli.tracks.track import Track, TrackOptions

# Fewer lines than this, or than this share of the rows, are a calibration or a setting.
_FEWEST_LOST, _LEAST_SHARE_LOST = 3, 0.25
_LINES_SAMPLED = 400
_SECTIONS_SAMPLED = 4
_FEWEST_NUMBERED_TRACKS = 5


class RowCheck:
    """Watches whether anything moves. The file is read again only if the result is suspect."""

    def __init__(self, table: Table, tracks: Sequence[Track], options: TrackOptions) -> None:
        self._table = table
        self._tracks = tracks
        self._options = options
        self._rows = 0
        self._first: Floats | None = None
        self._moves = False

    def see(self, as_read: AsRead) -> None:
        self._rows += as_read.cells.rows
        if not self._moves:
            poses = as_read.decoded.rotations.as_held()
            self._first = poses[..., :1] if self._first is None else self._first
            # The last row nearly always tells.
            has_moved = bool(np.count_nonzero(poses[..., -1:] > self._first))
            self._moves = has_moved or _differ(np.concatenate([self._first, poses], axis=-1))

    def notes(self, skipped_lines: int, is_section_named: bool) -> list[Note]:
        """The stream must have ended, as this may go back to the start of the file."""
        found = [*self._numbered_tracks()]
        if skipped_lines:
            lines = counted(skipped_lines, "line")
            found.append(
                self._lost_lines(skipped_lines) or Note(f"Skipped {lines} that held no row.")
            )
        if self._rows and not (self._moves or is_section_named):
            found += islice(self._livelier_sections(), 1)
        return found

    def _numbered_tracks(self) -> Iterator[Note]:
        """Warn of one row whose many tracks differ only in a number, as frames would."""
        tracks = self._tracks
        if self._rows != 1 or len(tracks) < _FEWEST_NUMBERED_TRACKS or self._options.is_selective:
            return
        stems = {re.sub(r"\d+", "", track.name) for track in tracks}
        said = words(min(stems))
        is_one_list = tracks[0].columns == tracks[1].columns
        are_bodies = said & (vocabulary.BODY | vocabulary.NAME_LISTS | vocabulary.JOINT_VECTORS)
        if len(stems) == 1 and said and not (are_bodies or is_one_list or self._options.columns):
            yield warning(
                f"This is one row of {len(tracks)} tracks whose names differ only in a number "
                f"({listed((track.name for track in tracks), 2)}). If those are frames, export a "
                'row for each; --track "*" confirms that they are bodies.'
            )

    def _lost_lines(self, skipped: int) -> Note | None:
        """Warn if far more of the file's lines hold a quaternion than rows were read."""
        source, least = self._table.source, max(_FEWEST_LOST, _LEAST_SHARE_LOST * self._rows)
        if skipped < least or source.live or any(track.kind != "quat" for track in self._tracks):
            return None
        source.restart()
        source.peek_more()
        *lines, rest = head_text(source, None).split("\n", _LINES_SAMPLED)
        # A row that was commented out is left out on purpose.
        lines = [line for line in [*lines, *[rest][: len(lines) < _LINES_SAMPLED]] if line.strip()]
        holding = sum(_holds_quaternion(line) for line in lines if line.lstrip()[0] not in "#%/")
        expected = holding / max(len(lines), 1) * max(self._rows + skipped, len(lines))
        if expected - self._rows < least or len(self._table.sections) > 1:
            return None
        return warning(
            f"Skipped {counted(skipped, 'line')}, though about {expected:,.0f} lines hold a "
            f"quaternion and {self._rows:,} were read. If it is JSON or YAML, say so with "
            "--input-format; else make the lines alike."
        )

    def _livelier_sections(self) -> Iterator[Note]:
        """Warn of each other section that has more rows, which move."""
        table = self._table
        others = [each for each in table.sections if each.name != table.section]
        # A section in brackets is another way to cut the same data.
        others = [each for each in others if each.name[:1] != "(" and not is_secondary(each.name)]
        for section in others[:_SECTIONS_SAMPLED]:
            if self._has_more_motion(section):
                yield warning(
                    f"Nothing moves in the section that was read, but {printable(section.name)} "
                    "has more rows, which do. Name the one to read with --section."
                )

    def _has_more_motion(self, section: Section[Table]) -> bool:
        with suppress(EulerError):
            table = section.open()
            tracks = find_tracks(table, self._options).tracks
            for cells in islice(Evidence(table).samples(), 1):
                moves = _differ(decode(cells, tracks, self._options.normalize).rotations.quat())
                return moves and cells.rows > self._rows
        return False


def _differ(poses: Floats) -> bool:
    """Whether any track, of poses shaped (..., tracks, rows), has two different ones."""
    return bool((np.fmax.reduce(poses, axis=-1) > np.fmin.reduce(poses, axis=-1)).any())


def _holds_quaternion(line: str) -> bool:
    numbers = np.array([[float(found)] for found in re.findall(DECIMAL, line[:2000])]).reshape(
        -1, 1
    )
    return any(not fit.fits_by_chance(span, numbers) for span in fit.graded_quaternions(numbers))
