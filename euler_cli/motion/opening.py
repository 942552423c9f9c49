"""Open an input as a recording."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import EulerError, NoTrackError, UsageError
from euler_cli.formats.opening import open_table
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import StillTrial
from euler_cli.motion.parts.files import Input, as_file_set, is_folder
from euler_cli.motion.recording import Recording, section_note
from euler_cli.options.options import Options
from euler_cli.progress import Progress
from euler_cli.rotation.angles.canonical import least_lock_margins
from euler_cli.rotation.orders import THREE_AXIS_ORDERS
from euler_cli.rotation.types import Floats
from euler_cli.streams.source import Source
from euler_cli.threads import Stages, unchanged

_MOST_SECTIONS_TRIED = 30


@contextmanager
def open_recording(
    path: Input, options: Options, progress: Progress | None = None
) -> Iterator[Recording]:
    with open_source(path, options) as source:
        if progress:
            progress.poll(source.fraction_done)
        if not options.wants_best_order:
            yield recording_of(table_of(source, options), options)
            return
        if source.live:
            source.spool()

        def open_again() -> Table:
            source.restart()
            return table_of(source, options)

        yield recording_from(open_again, options, progress)


def open_source(path: Input, options: Options) -> Source:
    """What `table_of` reads. With --merge or --stack, it stands for all the files."""
    if isinstance(path, str) and not options.has_parts:
        return Source.open(path)
    from euler_cli.motion.parts.source import FileSetSource

    return FileSetSource(as_file_set(path))


def recording_from(
    open_table: Callable[[], Table], options: Options, progress: Progress | None = None
) -> Recording:
    """For --order best the table is opened twice: the first pass measures nearness to lock."""
    margins = None
    if options.wants_best_order:
        margins = _lock_margins(recording_of(open_table(), options), progress)
    recording = recording_of(open_table(), options)
    recording.lock_margins = margins
    return recording


def _lock_margins(recording: Recording, progress: Progress | None) -> Floats:
    """(three-axis orders, written tracks), in radians; NaN for a track that is all gaps."""

    def nearest_approach(batch: Batch) -> Floats:
        return least_lock_margins(batch.rotations.matrix(), THREE_AXIS_ORDERS)

    margins = np.full((len(THREE_AXIS_ORDERS), len(recording.selection.names)), np.nan)
    stages = Stages(nearest_approach, unchanged, unchanged)
    with recording.workers() as workers:
        for nearest in recording.stream(workers, stages, progress=progress):
            margins = np.fmin(margins, nearest)
    return margins


def table_of(source: Source, options: Options) -> Table:
    """The table of a source that `open_source` gave for the same --merge and --stack."""
    if not options.has_parts:
        return _table_of_file(source, options)
    from euler_cli.motion.parts.source import FileSetSource

    assert isinstance(source, FileSetSource)
    if options.stack:
        from euler_cli.motion.parts.stacking import StackedTable

        return StackedTable(source, options, _table_of_file)
    from euler_cli.motion.parts.gathering import gather_files
    from euler_cli.motion.parts.merging import MergedTable

    return MergedTable(source, gather_files(source, options, _part), options)


def _part(source: Source, options: Options) -> Recording:
    return _with_rotations(_table_of_file(source, options), options, lenient=False)


def _table_of_file(source: Source, options: Options) -> Table:
    table = open_table(source, read_options(options))
    if options.section is not None and table.section is None:
        raise EulerError(
            f"{source.name} holds one table, so there is no section {options.section!r}.",
            "Leave out --section.",
        )
    return table


def recording_of(table: Table, options: Options, lenient: bool = False) -> Recording:
    """The recording in a table, with the poses of --still-from if it needs them."""
    read = _of_parts if options.has_parts else _with_rotations
    recording = read(table, options, lenient)
    if options.still_from and options.needs_still_pose:
        recording.use_still_trial(_still_trial(options.still_from, options))
    return recording


def _of_parts(table: Table, options: Options, lenient: bool) -> Recording:
    from euler_cli.motion.parts.gathering import gather_groups, part_options
    from euler_cli.motion.parts.merging import MergedRecording, MergedTable
    from euler_cli.motion.parts.stacking import StackedRecording, StackedTable

    if isinstance(table, StackedTable):
        return StackedRecording(table, options, lenient)
    if not isinstance(table, MergedTable):
        # A table in memory comes from no files, so its parts can only be its groups.
        groups = gather_groups(Recording(table, part_options(options)))
        table = MergedTable(table.source, groups, options)
    return MergedRecording(table, options, lenient)


def _still_trial(path: str, options: Options) -> StillTrial:
    from euler_cli.motion.still_trial import measure_trial, trial_options

    try:
        with open_recording(path, trial_options(options, is_folder(path))) as trial:
            return measure_trial(trial)
    except UsageError:
        raise
    except EulerError as error:
        # The fault is the trial's, so nothing may take it for one of the recording.
        raise EulerError(f"--still-from: {error.finding}", error.remedy) from error


def _with_rotations(table: Table, options: Options, lenient: bool) -> Recording:
    """Of a file with several tables, and no --section, take the first that has rotations."""
    try:
        return Recording(table, options, lenient)
    except EulerError as error:
        if options.section is not None or len(table.sections) < 2:
            raise
        for section in (
            table.sections[1:_MOST_SECTIONS_TRIED] if isinstance(error, NoTrackError) else ()
        ):
            with suppress(NoTrackError):
                return Recording(section.open(), options, lenient)
        if (note := section_note(table)) and not isinstance(error, UsageError):
            remedy = f"{error.remedy}\n{note}".lstrip()
            raise type(error)(error.finding, remedy, error.settled_by) from error
        raise


def read_options(options: Options) -> ReadOptions:
    given = {name: getattr(options, name) for name in ReadOptions._fields}
    return ReadOptions(**given)._replace(from_=options.input_kind)
