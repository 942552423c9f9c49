"""Check the values: stand-ins for a lost body, numbers of another form, and assumed units."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.cells.table import Table
from euler_cli.checks.as_read import AsRead
from euler_cli.checks.placeholders import Placeholders
from euler_cli.meaning import fit
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed
from euler_cli.rotation.algebra.quaternions import length
from euler_cli.rotation.algebra.validation import LEAST_MARKER, MAX_DRIFT, is_marker, markers
from euler_cli.rotation.types import Floats
from euler_cli.tracks.evidence import sample_of
from euler_cli.tracks.read.decoding import Decoded
from euler_cli.tracks.track import TRIPLES, Track, TrackOptions
from euler_cli.tracks.wording import column_list

# Rounded to a few digits, a whole turn in radians stays below this.
_TURN_RAD = 6.3


class ValueCheck:
    """Sees every batch, in order and on one thread at a time, and says what it noticed.

    `tracks` are those that were decoded. The cells must hold their `parsed_refs`.
    """

    def __init__(self, table: Table, tracks: Sequence[Track], options: TrackOptions) -> None:
        self._table = table
        self._tracks = tracks
        self._normalizes = options.normalize
        self._rows = 0
        self._may_lack_poses = True
        self._has_pose, self._has_invalid = np.zeros((2, len(tracks)), bool)
        self._markers = 0
        self._first_marker = ""
        self._placeholders = Placeholders()
        self._layout_unseen = [n for n, track in enumerate(tracks) if track.is_layout_assumed]
        self._unit_unseen = [track for track in tracks if track.is_unit_assumed]
        self._has_turned = False
        self._lone_marker = ""
        self._unjudged = [track for track in tracks if _may_be_other_form(track, options)]
        self._other_forms: list[Note] = []

    def see(self, as_read: AsRead) -> None:
        cells, decoded, _, groups = as_read
        if not cells.rows:
            return
        rotations = decoded.rotations
        self._rows += cells.rows
        if self._may_lack_poses:
            self._see_gaps(decoded)
        if np.count_nonzero(decoded.markers):
            self._see_markers(decoded, cells)
        if not self._table.facts.is_animation:
            self._placeholders.see(rotations.as_held(), groups)
            self._lone_marker = self._lone_marker or self._first_lone_marker(decoded, cells)
        if self._unjudged:
            self._judge_forms(cells)
        if self._unit_unseen:
            self._see_angles(cells)
        self._layout_unseen = [
            index for index in self._layout_unseen if not self._has_moved(index, decoded, cells)
        ]

    def notes(self) -> list[Note]:
        """What the rows so far give reason to say."""
        found = [*self._empty_tracks(), *self._lost_bodies(), *self._assumptions()]
        return [*self.refutations(), *found]

    def refutations(self) -> list[Note]:
        """The warnings that say the numbers are not what they were read as."""
        return self._other_forms[:1]

    def _see_gaps(self, decoded: Decoded) -> None:
        gaps = decoded.rotations.gaps()
        if np.count_nonzero(gaps):
            self._has_pose |= ~gaps.all(axis=1)
            self._has_invalid |= decoded.invalid.any(axis=1)
            self._may_lack_poses = not self._has_pose.all()
        else:
            self._has_pose[:] = True
            self._may_lack_poses = False

    @cached_property
    def _columns_read(self) -> int:
        return len({column for track in self._tracks for column in track.columns})

    def _judge_forms(self, cells: Cells) -> None:
        """Judge each track once, by the first batch in which it has two different rows."""
        for track in self._unjudged[:]:
            if track.kind in TRIPLES and _starts_as_no_direction(cells, track):
                self._unjudged.remove(track)
                continue
            values = sample_of(cells, track.refs)
            values = values[:, np.isfinite(values).all(axis=0) & values.any(axis=0)]
            if values.size and (track.kind == "matrix" or (values != values[:, :1]).any()):
                self._unjudged.remove(track)
                self._other_forms += filter(None, [self._other_form(track, values)])

    def _other_form(self, track: Track, values: Floats) -> Note | None:
        where = column_list(self._table, track.columns)
        if track.kind == "matrix" and not fit.are_scaled_rotations(values):
            return warning(
                f"The numbers in {where} are far from any scaled rotation, so what --normalize "
                "makes of them means nothing. Check --columns."
            )
        # A vector such as 0, 0, 1 is a likely axis only if there is a number for its angle.
        has_spare = track.refs[0].size == 4 or len(self._table.columns) > self._columns_read
        may_be_whole = track.kind == "rotvec" and has_spare
        may_be_axis = track.kind == "rotvec" or (track.kind == "euler" and has_spare)
        if may_be_axis and fit.are_directions(values, may_be_whole):
            return warning(
                f"The three numbers in {where} have length 1 in every row, as an axis has. If its "
                "angle stands beside it, give --from axis-angle."
            )
        # A scalar of nearly 1, rounded, makes a direction of any three numbers that include it.
        in_file = values[np.argsort([sorted(track.refs).index(ref) for ref in track.refs])]
        if track.kind == "quat" and fit.are_axis_and_angle(in_file) and abs(values[0]).min() < 0.9:
            return warning(
                f"In {where} the first three numbers alone have length 1, and the fourth varies. "
                "If they are an axis and an angle, give --from axis-angle; else --from quat."
            )
        return None

    def _see_markers(self, decoded: Decoded, cells: Cells) -> None:
        if not self._markers:
            row, track = np.argwhere(decoded.markers.T)[0].tolist()
            value = cells.values(self._tracks[track].refs[0])[row]
            self._first_marker = f"{value:.10g} at {cells.place(row)}"
        self._markers += int(np.count_nonzero(decoded.markers))

    def _first_lone_marker(self, decoded: Decoded, cells: Cells) -> str:
        """The first marker that may be a real value, and so passed the checks."""
        found = []
        for index, track in enumerate(self._tracks):
            # In only some of three angles, it may be a wound angle.
            for ref in track.refs if track.kind in TRIPLES else ():
                angles = cells.values(ref)
                if np.count_nonzero(is_large := np.abs(angles) >= LEAST_MARKER):
                    rows = np.flatnonzero(is_large)
                    rows = rows[is_marker(angles[rows]) & ~decoded.markers[index, rows]]
                    found += [(int(row), float(angles[row])) for row in rows[:1]]
            # With --normalize, four times -1 is a quaternion of length 2.
            if self._normalizes and track.kind == "quat" and len(track.refs) == 4:
                is_marked = np.all([cells.values(ref) == -1 for ref in track.refs], axis=0)
                found += [(int(row), -1.0) for row in np.flatnonzero(is_marked)[:1]]
        return f"{min(found)[1]:.10g} at {cells.place(min(found)[0])}" if found else ""

    def _see_angles(self, cells: Cells) -> None:
        """Look for an angle beyond a whole turn in radians, which shows that they are degrees."""
        for track in self._unit_unseen:
            angles = np.array([cells.values(ref) for ref in track.refs])
            largest = np.fmax.reduce(np.abs(angles[:, ~markers(angles)]), axis=None, initial=0)
            self._has_turned |= bool(largest > 0)
            if largest > _TURN_RAD:
                self._unit_unseen = []
                return

    def _has_moved(self, index: int, decoded: Decoded, cells: Cells) -> bool:
        """Whether a 4x4 has a translation where it was expected, which confirms its layout."""
        is_tracked = ~decoded.rotations.gaps()[index]
        translation = self._tracks[index].translation
        return any((np.abs(cells.values(ref)[is_tracked]) > 0).any() for ref in translation)

    def _empty_tracks(self) -> Iterator[Note]:
        if not (self._rows and self._may_lack_poses):
            return
        empty = np.flatnonzero(~self._has_pose)
        is_blanked = self._has_invalid[empty].any()
        finding = (
            f"No row holds a rotation in {self._named(empty)}: "
            f"all are {'invalid or ' if is_blanked else ''}empty."
        )
        if is_blanked or not self._has_pose.any():
            yield warning(f"{finding} If the rotations are elsewhere, give --columns.")
        else:
            # A body that was never in view is an ordinary part of an export.
            yield Note(finding)

    def _lost_bodies(self) -> Iterator[Note]:
        if self._markers:
            yield warning(
                f"Took {counted(self._markers, 'rotation')} with the same impossible number in "
                f"every component for missing (first {self._first_marker}), and left a gap. "
                "Empty those cells to confirm it."
            )
        if self._lone_marker:
            yield warning(
                f"The value {self._lone_marker} looks like a marker for a missing value, but was "
                "converted. Empty such cells to make them gaps."
            )
        if first_rows := self._placeholders.first_rows():
            yield warning(
                f"Rows of exact identity, reached by a jump, look like placeholders for a lost "
                f"body (first at data row {min(first_rows.values()) + 1:,}, in "
                f"{self._named(first_rows)}). They were converted as poses; empty those cells "
                "to make them gaps."
            )

    def _assumptions(self) -> Iterator[Note]:
        if self._unit_unseen and self._has_turned:
            yield warning(
                "The angles are all small and name no unit, so they were read as degrees. "
                "Give --from-units rad if they are radians, or --from-units deg."
            )
        if unseen := [index for index in self._layout_unseen if self._has_pose[index]]:
            yield warning(
                f"No translation shows the layout of the 4x4 in {self._named(unseen)}, so it was "
                "read as row-major. Give --matrix-layout row-major, or column-major (three.js, "
                "Maya, OpenGL), which is the inverse rotation."
            )

    def _named(self, indices: Iterable[int]) -> str:
        tracks = [self._tracks[index] for index in indices]
        return listed(
            (track.name or column_list(self._table, track.columns) for track in tracks), 6
        )


def may_be_axis_and_angle(numbers: Floats, drift: float) -> bool:
    """Whether `ValueCheck` could take any sample of these quaternions for axes and angles.

    `numbers` are in the file's order, and `drift` is their worst distance from unit length.
    """
    # The margin covers the last digits, which differ with the order of a sum.
    four = fit.Span(0, 4, 1.001 * drift)
    if not fit.Span(0, 3, 0).beats(four):
        return False
    with np.errstate(over="ignore"):
        least = np.fmin.reduce(np.abs(length(numbers[:3]) - 1), axis=None)
    return fit.Span(0, 3, float(least)).beats(four)


def _starts_as_no_direction(cells: Cells, track: Track) -> bool:
    """Whether the first row, which every sample has, is of a length that no unit vector has."""
    size = math.hypot(*(cells.values(ref)[0] for ref in track.refs))
    return 0 < size < math.inf and abs(size - 1) > MAX_DRIFT


def _may_be_other_form(track: Track, options: TrackOptions) -> bool:
    """Whether numbers of another form would pass for this track's without a fault."""
    if track.kind == "quat":
        is_by_option = "quat_order" in track.follows and not track.is_lettered
        return is_by_option and options.kind is None and len(track.refs) == 4
    return track.kind in TRIPLES or (track.kind == "matrix" and options.normalize)
