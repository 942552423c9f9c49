"""An opened input with its tracks found: the one way that every command reads."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from euler_cli.cells.cells import PendingCells
from euler_cli.cells.table import Table
from euler_cli.errors import EulerError
from euler_cli.motion.batch import AsRead, Batch
from euler_cli.motion.batch_reader import BatchReader, first_fault
from euler_cli.motion.context import Context
from euler_cli.motion.groups import Groups
from euler_cli.motion.long_table import LongTable
from euler_cli.motion.selection import Selection, select
from euler_cli.motion.steps.base import RowStep, Step
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import counted, listed
from euler_cli.progress import Progress
from euler_cli.rotation.types import Floats
from euler_cli.threads import Stages, Workers, unchanged, usable_cores
from euler_cli.timing.clock import Clock
from euler_cli.tracks.detection import find_tracks
from euler_cli.tracks.track import TrackOptions
from euler_cli.tracks.watch import Watch

Prepared = TypeVar("Prepared")
Followed = TypeVar("Followed")
Out = TypeVar("Out")
Value = TypeVar("Value")
Watcher = Callable[[AsRead], None]
_Piece = tuple[int, PendingCells]
_LOCAL_TAKEN_AS_GLOBAL = warning(
    "The file says that its rotations are local, each relative to its parent, but they were "
    "taken as rotations in the world. Export it in global coordinates."
)


class Recording:
    """With `lenient`, doubts and invalid rows are left for the caller to report."""

    def __init__(self, table: Table, options: Options, lenient: bool = False) -> None:
        self.table = table
        self.options = options
        self.name = table.source.name
        self.tracks, self.detection_notes, titles = find_tracks(table, _track_options(options))
        table.rename_columns(titles)
        # The skeleton links the file's own tracks, and not those that the user has made.
        links = {} if options.columns else table.facts.links
        self.groups = _groups(table, options)
        selection = select(self.tracks, options, self.name, links, self.groups is not None)
        for track in selection.read:
            if track.doubt and not lenient:
                raise track.doubt
        self.context = Context(table, options, self.tracks, selection, self.groups, links)
        self.long_table = LongTable(table, self.tracks)
        """Watches only where a history would mix bodies, or `stream` is asked to find them."""
        self.lock_margins: Floats | None = None
        """For --order best: how near each three-axis order brings each written track to lock."""
        self.rows_read = 0
        self._stops_at_invalid = not lenient and options.on_invalid == "error"
        self._reader: BatchReader | None = None
        self._watch: Watch | None = None
        self._mixes_bodies = False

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
        finds_bodies: bool = False,
        watchers: Sequence[Watcher] = (),
        progress: Progress | None = None,
    ) -> Iterator[Out]:
        """Take each batch through the steps, and then through the caller's `stages`.

        The `kept` columns come along in its cells, and with `timed` it has the times of the
        clock's columns. The `watchers` see the rows as they were read, in order.
        """
        steps = self._steps()
        timed = timed or any(step.needs_times for step in steps)
        clock = self.clock if timed and self.clock.columns else None
        has_history = self.options.smooth or any(step.mixes_rows for step in steps)
        self._mixes_bodies = has_history and not self.groups
        watched_columns: set[int] = set()
        if self._mixes_bodies or (finds_bodies and not self.groups):
            watchers, watched_columns = [*watchers, self.long_table.see], self.long_table.columns
        reader = self._reader = BatchReader(
            self.context, frozenset(kept), watched_columns, clock, self._stops_at_invalid
        )
        watch = self._watch = Watch(self.table, self.selection.read, self.options.normalize)
        pieces = enumerate(self.table.pending())
        leading, later = _split_at_first_history(steps)

        def changed(piece: _Piece) -> tuple[AsRead, Batch] | None:
            number, parse = piece
            if (found := reader.read(parse, is_first=number == 0)) is None:
                return None
            as_read, batch = found
            for step in leading:
                batch = step.apply(batch)
            return as_read, batch

        def watched(pair: tuple[AsRead, Value]) -> Value:
            as_read, value = pair
            self.rows_read += as_read.cells.rows
            watch.see(as_read.decoded, as_read.cells, as_read.groups)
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
        options = self.options
        speaks_of_world = options.joints or options.calibrates or len(set(options.frames)) > 1
        if table.facts.has_local_rotations and not self.context.links and speaks_of_world:
            notes.append(_LOCAL_TAKEN_AS_GLOBAL)
        return [*notes, *(note for track in self.selection.read for note in track.notes)]

    def notes(self) -> list[Note]:
        """Everything that was assumed or noticed, each said once. The stream must have ended."""
        notes = self.opening_notes()
        if self._reader and self._reader.skipped_lines:
            lines = counted(self._reader.skipped_lines, "line")
            notes.append(Note(f"Skipped {lines} that held no row."))
        notes += self._watch.notes() if self._watch else []
        notes += self.long_table.notes() if self._mixes_bodies else []
        return list(dict.fromkeys([*notes, *self.context.notes]))

    def first_fault(self, as_read: AsRead, is_first: bool = False) -> EulerError:
        return first_fault(self.context, as_read, is_first)

    def _steps(self) -> list[Step]:
        selection = self.selection
        is_whole = len(selection.written) == len(selection.read) and self.keeps_rows
        if is_whole and not self.options.changes_motion:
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


def _track_options(options: Options) -> TrackOptions:
    return TrackOptions(
        options.input_kind,
        options.columns,
        options.quat_order,
        options.matrix_layout,
        options.from_order,
        options.from_units,
        options.normalize,
        is_selective=bool(options.track),
    )
