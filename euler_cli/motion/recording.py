"""An opened input with its tracks found: the one way that every command reads."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from typing import TypeVar

from euler_cli.cells.cells import PendingCells, Request
from euler_cli.cells.table import Table
from euler_cli.checks.all_checks import Checks, track_options
from euler_cli.checks.as_read import AsRead
from euler_cli.checks.axes import local_as_world
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.batch_reader import BatchReader, first_fault
from euler_cli.motion.binding import bind
from euler_cli.motion.context import Context, StillTrial
from euler_cli.motion.groups import Groups
from euler_cli.motion.selection import Selection, select
from euler_cli.motion.steps.base import RowStep, Step
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import listed
from euler_cli.progress import Progress
from euler_cli.rotation.types import Floats
from euler_cli.threads import Stages, Workers, unchanged, usable_cores
from euler_cli.timing.clock import Clock
from euler_cli.timing.following import ClockFollower
from euler_cli.tracks.detection import find_tracks
from euler_cli.tracks.evidence import Evidence

Prepared = TypeVar("Prepared")
Followed = TypeVar("Followed")
Out = TypeVar("Out")
Value = TypeVar("Value")
Watcher = Callable[[AsRead], None]
_Piece = tuple[int, PendingCells]


class Recording:
    """With `lenient`, doubts and invalid rows are left for the caller to report."""

    def __init__(self, table: Table, options: Options, lenient: bool = False) -> None:
        self.table = table
        self.options = options
        self.name = table.source.name
        try:
            self.tracks, self.detection_notes, titles = find_tracks(table, track_options(options))
        except EulerError as error:
            raise self.with_hint(error) from None
        table.rename_columns(titles)
        self.tracks, options, figure, notes = bind(table, self.tracks, options)
        self.options = options
        self.detection_notes += notes
        self.groups = _groups(table, options)
        selection = select(self.tracks, options, self.name, figure, self.groups is not None)
        for track in selection.read:
            if track.doubt and not lenient:
                from euler_cli.checks.hints import settled_or_refuted

                raise self.with_hint(settled_or_refuted(track, table, options.normalize))
        self.context = Context(table, options, self.tracks, selection, self.groups, figure)
        self.checks: Checks | None = None
        """Those of the last stream."""
        self.lock_margins: Floats | None = None
        """For --order best: how near each three-axis order brings each written track to lock."""
        self.rows_read = 0
        self._stops_at_invalid = not lenient and options.on_invalid == "error"
        self._reader: BatchReader | None = None
        self._follows_rows = False

    @property
    def selection(self) -> Selection:
        return self.context.selection

    @property
    def clock(self) -> Clock:
        """If a stream is to have times, this is first used before it starts."""
        return self.context.clock

    @property
    def keeps_rows(self) -> bool:
        """Whether each row of the input gives one row of the stream."""
        return self.options.keeps_rows and not self.selection.group_patterns

    @property
    def invalid(self) -> int:
        """How many rotations of the stream were blanked."""
        return self._reader.invalid if self._reader else 0

    def use_still_trial(self, trial: StillTrial) -> None:
        """Take the still poses from this trial. It must be given before a stream starts."""
        self.context.still_trial = trial

    def adopt(self, options: Options) -> None:
        """Go on with options that read the same tracks. The stream must not have started."""
        if options is self.options:
            return
        # The steps may have other options already, as where a column has moved in a merge.
        changes = {
            field.name: getattr(options, field.name)
            for field in fields(options)
            if getattr(options, field.name) != getattr(self.options, field.name)
        }
        self.options = options
        self.context.options = replace(self.context.options, **changes)

    def workers(self, threads: int | None = None) -> Workers:
        count = 1 if self.table.is_small() else threads or usable_cores()
        return Workers(count, self.table.source.live)

    def batches(
        self, workers: Workers, *, timed: bool = False, progress: Progress | None = None
    ) -> Iterator[Batch]:
        """The batches, with every step applied."""
        stages: Stages[Batch, Batch, Batch, Batch] = Stages(unchanged, unchanged, unchanged)
        return self.stream(workers, stages, timed=timed, progress=progress)

    def stream(
        self,
        workers: Workers,
        stages: Stages[Batch, Prepared, Followed, Out],
        *,
        kept: Iterable[int] = (),
        timed: bool = False,
        follows_rows: bool = False,
        watchers: Sequence[Watcher] = (),
        progress: Progress | None = None,
    ) -> Iterator[Out]:
        """Take each batch through the steps, and then through the caller's `stages`.

        The `kept` columns come along in its cells, and with `timed` it has the times of the
        clock's columns. The `watchers` see the rows as they were read, in order. `follows_rows`
        says that the caller takes the rows for one motion.
        """
        steps = self._steps()
        timed = timed or any(step.needs_times for step in steps)
        clock = self.clock if timed and self.clock.columns else None
        follower = ClockFollower(clock) if clock else None
        has_history = self.options.smooth or any(step.mixes_rows for step in steps)
        self._follows_rows = follows_rows or has_history
        kept = frozenset(kept)
        checks = self.checks = Checks(
            self.table,
            self.tracks,
            self.selection.read,
            self.options,
            self.clock if self.options.needs_seconds or self.options.lowpass else None,
            is_grouped=self.groups is not None,
            at_hand=None if self._follows_rows else kept,
        )
        reader = self._reader = BatchReader(
            self.context, kept, checks.columns, clock, self._stops_at_invalid
        )
        pieces = enumerate(self.table.pending())
        leading, later = _split_at_first_history(steps)

        def changed(piece: _Piece) -> tuple[AsRead, Batch] | None:
            number, parse = piece
            try:
                found = reader.read(parse, is_first=number == 0)
            except EulerError as error:
                raise self.with_hint(error, parse) from None
            if found is None:
                return None
            as_read, batch = found
            for step in leading:
                batch = step.apply(batch)
            return as_read, batch

        def watched(pair: tuple[AsRead, Value]) -> Value:
            as_read, value = pair
            self.rows_read += as_read.cells.rows
            if follower and as_read.times is not None:
                follower.follow(as_read.times, as_read.groups)
            checks.see(as_read)
            for watcher in watchers:
                watcher(as_read)
            if progress:
                progress(self.rows_read, self.table.fraction_done(self.rows_read))
            return value

        if later:
            batches = workers.run(pieces, Stages(changed, watched, unchanged))
            for step in later:
                batches = step.run(batches)
            return workers.run(self._shown_leaving(batches, progress), stages)

        # With no step that holds rows back, one thread can take a batch from bytes to bytes.
        def prepare(piece: _Piece) -> tuple[AsRead, Prepared | None] | None:
            found = changed(piece)
            return found and (found[0], stages.prepare(found[1]))

        def follow(pair: tuple[AsRead, Prepared | None]) -> Followed:
            prepared = watched(pair)
            assert prepared is not None
            return stages.follow(prepared)

        return workers.run(pieces, Stages(prepare, follow, stages.finish))

    def read_as(self) -> str:
        """How its tracks were understood, for the summary."""
        return listed(dict.fromkeys(track.read_as for track in self.selection.read), 3, "; ")

    def opening_notes(self) -> list[Note]:
        """What is known before any row is converted."""
        table = self.table
        notes = [*table.source.notes, *table.notes, *self.detection_notes]
        if self.options.section is None and (note := section_note(table)):
            notes.insert(0, note)
        if self.context.figure is None:
            notes += local_as_world(table, self.tracks, self.options)
        return [*notes, *(note for track in self.selection.read for note in track.notes)]

    def notes(self, leading: Iterable[Note] = ()) -> list[Note]:
        """Everything that was assumed or noticed, each said once. The stream must have ended.

        The caller's own notes go first, but none that takes several bodies for one.
        """
        notes = [note for note in leading if not (note.is_of_one_motion and self.body_column)]
        notes += self.opening_notes()
        if self.checks and self._reader:
            notes += self.checks.notes(self._reader.skipped_lines, self._follows_rows)
        return list(dict.fromkeys([*notes, *self.context.notes]))

    def first_fault(self, as_read: AsRead, is_first: bool = False) -> EulerError:
        return self.with_hint(first_fault(self.context, as_read, is_first))

    def with_hint(self, error: EulerError, parse: PendingCells | None = None) -> EulerError:
        """The refusal with the first of its hints that works on these rows, or the first rows."""
        if not error.hints:
            return error
        from euler_cli.checks.hints import tried

        sample = [parse(Request())] if parse else list(Evidence(self.table).samples())
        return tried(error, self.table, sample, track_options(self.options))

    @property
    def body_column(self) -> str | None:
        """The column that tells apart bodies which were taken for one, once a stream has ended."""
        return self.checks.body_column if self.checks else None

    def _steps(self) -> list[Step]:
        selection = self.selection
        is_whole = len(selection.written) == len(selection.read) and self.keeps_rows
        if is_whole and not (self.options.changes_motion or self.context.writes_times):
            return []
        # Most runs have no step, and start sooner without loading them.
        from euler_cli.motion.steps.order import steps_for

        return steps_for(self.context)

    def _shown_leaving(
        self, batches: Iterator[Batch], progress: Progress | None
    ) -> Iterator[Batch]:
        """A step may hold rows until all are read. The progress is then of those that leave."""
        rows = 0
        for batch in batches:
            rows += batch.rows
            if progress and self.table.fraction_done(self.rows_read) == 1:
                progress(rows, min(rows / self.rows_read, 1))
            yield batch


def section_note(table: Table) -> Note | None:
    """Names the section that was read, if the file has others to choose from."""
    others = [name for name in table.section_names() if name != table.section and name[:1] != "("]
    if not others:
        return None
    return Note(f"Read section {table.section}; --section picks from {listed(others, 6)}.")


def _split_at_first_history(steps: list[Step]) -> tuple[list[RowStep], list[Step]]:
    """The steps that the reading threads can apply, and the rest."""
    leading: list[RowStep] = []
    for step in steps:
        if not isinstance(step, RowStep):
            break
        leading.append(step)
    return leading, steps[len(leading) :]


def _groups(table: Table, options: Options) -> Groups | None:
    wanted = options.group_by
    index = table.facts.body_column if wanted is None else table.find_column(wanted, "--group-by")
    return None if index is None else Groups(index, table.columns[index])
