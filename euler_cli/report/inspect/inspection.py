"""Inspect one file: survey it, and where it can be read in several ways, survey each."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from euler_cli.cells.cells import Request
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError, NoTrackError
from euler_cli.motion.opening import open_source
from euler_cli.motion.parts.files import Input
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.progress import Progress
from euler_cli.report.inspect.advice import advise
from euler_cli.report.inspect.command import bvh_command, convert_command
from euler_cli.report.inspect.opening import Opener, problem
from euler_cli.report.inspect.survey import Survey
from euler_cli.tracks.track import Track

# For each option that a track may lack, the answers that are tried. Android's rotation vector is
# three parts of a quaternion. An order has too many answers to show.
_ANSWERS = {
    "quat_order": [{"quat_order": "wxyz"}, {"quat_order": "xyzw"}],
    "matrix_layout": [{"matrix_layout": "row-major"}, {"matrix_layout": "column-major"}],
    "from_units": [{"from_units": "rad"}, {"from_units": "deg"}, {"from_": "quat"}],
}


@dataclass
class Interpretation:
    """The file as some options read it."""

    survey: Survey
    added: dict[str, Any]
    """The options that it was found to need, beyond those given."""
    problems: list[Note]
    command: str | None
    """None if nothing would give a sound result."""
    reasons: list[str]
    """Why the command has its options."""
    order: str | None = None
    """The command's."""


@dataclass
class Inspection:
    table: Table
    rows: int
    notes: list[Note]
    """With the problems among them."""
    as_given: Interpretation | None = None
    """None if no track was found."""
    alternatives: list[tuple[Mapping[str, str], Interpretation]] = field(default_factory=list)
    """Each answer to a doubt, and what it makes of the file."""


def inspect_file(
    path: Input, given: Mapping[str, Any], progress: Progress | None = None
) -> Inspection:
    options = Options.of(**given)
    with open_source(path, options) as source:
        opener = Opener(source, progress)
        try:
            found = _interpreted(path, given, opener)
        except NoTrackError as error:
            return _without_tracks(opener.table(options), error, progress)
        recording = found.survey.recording
        notes = [*recording.notes(), *found.problems]
        alternatives = list(_alternatives(path, given, opener, recording.selection.read))
        return Inspection(recording.table, found.survey.health.rows, notes, found, alternatives)


def _interpreted(path: Input, given: Mapping[str, Any], opener: Opener) -> Interpretation:
    opened = opener.opened(Options.of(**given))
    recording = opened.recording
    survey = Survey(recording, opener.progress)
    if bodies := recording.body_column:
        opened.added["group_by"] = bodies
        recording = opener.recording(replace(recording.options, group_by=bodies))
        survey = Survey(recording, opener.progress)
    doubts = [problem(track.doubt) for track in recording.selection.read if track.doubt]
    problems = [*doubts[:1], *opened.problems, *survey.problems]
    advice = advise(survey, opener)
    if advice is None:
        return Interpretation(survey, opened.added, problems, None, [])
    advised = opened.added | advice.options
    kept = {name: value for name, value in given.items() if name not in advised}
    command = convert_command(path, recording.table.format, kept | advised)
    reasons, options = advice.reasons, recording.options
    figure = recording.context.figure
    has_frames = figure and figure.is_own and recording.table.facts.rate
    if has_frames and "smooth" in advised and not options.changes_motion:
        for_bvh = {name: value for name, value in (kept | advised).items() if name != "track"}
        reasons.append(f"For clean curves in a BVH instead: {bvh_command(path, for_bvh)}")
    return Interpretation(survey, opened.added, problems, command, reasons, advised.get("order"))


def _alternatives(
    path: Input, given: Mapping[str, Any], opener: Opener, tracks: list[Track]
) -> Iterator[tuple[Mapping[str, str], Interpretation]]:
    doubtful = next((track for track in tracks if track.lacks in _ANSWERS), None)
    if doubtful is None:
        return
    for answer in _ANSWERS[doubtful.lacks]:
        with suppress(EulerError):
            found = _interpreted(path, {**given, **answer}, opener)
            read = [track.columns for track in found.survey.recording.selection.read]
            # Three numbers are no part of a quaternion if they are ever longer than 1.
            is_refuted = "from_" in answer and found.survey.health.invalid.any()
            if doubtful.columns in read and not is_refuted:
                yield answer, found


def _without_tracks(table: Table, error: NoTrackError, progress: Progress | None) -> Inspection:
    problems, rows = [problem(error)], 0
    try:
        for parse in table.pending():
            rows += parse(Request(frozenset())).rows
            if progress:
                progress(rows, table.fraction_done(rows))
    except EulerError as later:
        problems.append(problem(later))
    return Inspection(table, rows, [*table.source.notes, *table.notes, *problems])
