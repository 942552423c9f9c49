"""Convert one input to one output."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from euler_cli.cells.column import Column, Ref
from euler_cli.checks.axes import AxesCheck
from euler_cli.convert import output_format
from euler_cli.convert.bvh_output import check_skeleton, with_needed_positions
from euler_cli.convert.columns import (
    SECONDS,
    Arrangement,
    Origin,
    Rewritten,
    Value,
    ValueKind,
    arrange,
)
from euler_cli.convert.fitting import fit, left_out
from euler_cli.convert.frame_rows import FrameRows
from euler_cli.convert.output_format import Target
from euler_cli.convert.quantities import Quantity
from euler_cli.convert.quantity_choice import quantity_for
from euler_cli.convert.summary import Detail, Summary
from euler_cli.errors import EulerError, reason
from euler_cli.formats.catalog import FORMATS
from euler_cli.formats.writer import ByteSink, OutputPlan
from euler_cli.motion.batch import Batch
from euler_cli.motion.opening import open_recording
from euler_cli.motion.parts.files import Input, paths_read
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note, refuse_warnings, warning, warnings_among
from euler_cli.options.idle import idle_options
from euler_cli.options.options import Options
from euler_cli.phrases import listed, printable
from euler_cli.progress import Progress
from euler_cli.rotation.types import Floats
from euler_cli.streams.destination import Destination, refuse_overwriting
from euler_cli.threads import Stages

if TYPE_CHECKING:
    from euler_cli.convert.own_cells import OwnCells


def convert(
    source: Input,
    output: str,
    options: Options,
    progress: Progress | None = None,
    threads: int | None = None,
    tag: str = "",
    *,
    keeps_form: bool = False,
    detail: Detail = Detail.TRIED,
    warn_now: Callable[[Note], None] | None = None,
) -> Summary:
    """Either path may be "-".

    `tag` marks the temporary file. `keeps_form` says that the output has the input's name, so it
    stays JSON Lines, or uncompressed, where the input is. A pipe may never end, so the warnings
    known at its start go to `warn_now` as well as into the summary.
    """
    name = output_format.named_format(output, options, source if isinstance(source, str) else "")
    if name == "bvh":
        options = with_needed_positions(options)
    for read in paths_read(source, options):
        refuse_overwriting(read, output)
    with Destination(output, tag) as destination:
        output_format.refuse_binary_on_terminal(name or "csv", destination.is_terminal())
        with open_recording(source, options, progress) as recording:
            table = recording.table
            target = output_format.target_for(recording, name, output, keeps_form)
            name = target.name
            output_format.refuse_binary_on_terminal(name, destination.is_terminal())
            if keeps_form and FORMATS[name].binary and not table.source.compression:
                destination.leave_uncompressed()
            conversion = Conversion(recording, target, destination, detail)
            if warn_now and table.source.live and not options.strict:
                for note in warnings_among(conversion.opening_notes()):
                    warn_now(note)
            try:
                return conversion.run(progress, threads)
            except (BrokenPipeError, MemoryError):
                raise
            except (OSError, pa.ArrowException) as error:
                raise EulerError(
                    f"Cannot write {recording.name} as {name}: {reason(error)}.",
                    "Check the free space for temporary files, or leave columns out with --keep.",
                ) from error


class Conversion:
    """Parsing, extraction and printing run on all threads; continuity and writing, in order."""

    def __init__(
        self,
        recording: Recording,
        target: Target,
        out: ByteSink,
        detail: Detail = Detail.TRIED,
    ) -> None:
        format_name, kind, as_input, _ = target
        given = recording.options
        fit(recording, format_name, as_input)
        options, table = recording.options, recording.table
        self._recording = recording
        self._format = format_name
        if format_name == "bvh":
            check_skeleton(recording)
        has_frames = not (as_input or FORMATS[format_name].holds.other_columns)
        self._frames = FrameRows(recording, format_name) if has_frames else None
        self._is_timed = bool(self._frames and self._frames.is_timed)
        self._own_cells: OwnCells | None = None
        bvh = None
        if options.to == "same":
            self._quantity, arranged = self._in_own_form(target, detail)
        elif format_name == "bvh":
            from euler_cli.convert.bvh_layout import bvh_layout

            self._quantity = quantity_for(recording, detail, for_bvh=True)
            arranged, bvh = bvh_layout(recording, self._quantity)
        else:
            self._quantity = quantity_for(recording, detail)
            arranged = arrange(
                recording, self._quantity, format_name, kind.nests(table), self._is_timed
            )
        self.arrangement = arranged
        written = recording.selection.names
        passes = [*arranged.origins, *(self._own_cells.untouched if self._own_cells else ())]
        axes = AxesCheck(table, recording.tracks, written, options, passes)
        self._notes = [
            *target.notes,
            *arranged.notes,
            *axes.notes(),
            *idle_options(_as_judged(given, options), table.format, format_name),
            *(() if bvh else recording.context.idle_skeleton_notes()),
            *(left_out(recording, format_name) if has_frames and given.keeps_others else ()),
        ]
        plan = OutputPlan(
            format_name,
            table,
            arranged.columns,
            arranged.stated,
            options.keeps_others,
            options.excel,
            rate=options.resample or options.rate or table.facts.rate,
            same_rows=recording.keeps_rows,
            bvh=bvh,
            tracks=arranged.tracks(recording.selection.names),
            times=[0] if self._is_timed else [],
            units=options.units,
            as_input=as_input,
            rewritten=frozenset(
                n for n, origin in enumerate(arranged.origins) if isinstance(origin, Rewritten)
            ),
        )
        self.writer = kind(plan, out)
        self._notes += self.writer.notes()
        self._rows = self._gaps = 0
        self._late: dict[str, None] = {}

    def opening_notes(self) -> list[Note]:
        """What is known before any row is converted."""
        return list(dict.fromkeys([*self._recording.opening_notes(), *self._notes]))

    def run(self, progress: Progress | None = None, threads: int | None = None) -> Summary:
        recording, kept = self._recording, self.arrangement.needed
        stages = Stages(self._prepare, self._follow_on, self._encode)
        with closing(self.writer), recording.workers(threads) as workers:
            self._if_strict_refuse(self.opening_notes())
            for encoded in recording.stream(
                workers, stages, kept=kept, timed=self._is_timed, progress=progress
            ):
                if encoded is not None:
                    self.writer.write(encoded)
            summary = self._summary()
            self._if_strict_refuse(summary.notes)
            self.writer.end()
        return summary

    def _in_own_form(self, target: Target, detail: Detail) -> tuple[Quantity, Arrangement]:
        # Most runs need none of these, and start sooner without them.
        from euler_cli.convert.own_cells import OwnCells
        from euler_cli.convert.own_columns import arrange_in_place
        from euler_cli.convert.own_form import OwnForm

        recording, selection = self._recording, self._recording.selection
        tracks = [selection.read[index] for index in selection.written]
        form = OwnForm(recording.options, tracks, detail)
        self._own_cells = OwnCells(recording, tracks, target.writer.prints)
        nested = target.writer.nests(recording.table)
        columns = self._own_cells.columns()
        return form, arrange_in_place(recording, form, columns, nested, target.as_input)

    def _if_strict_refuse(self, notes: Sequence[Note]) -> None:
        if self._recording.options.strict:
            refuse_warnings(notes, self._recording.name)

    def _prepare(self, batch: Batch) -> tuple[Batch, Floats]:
        return batch, self._quantity.prepare(batch)

    def _follow_on(self, prepared: tuple[Batch, Floats]) -> tuple[Batch, Floats]:
        batch = prepared[0]
        values = self._quantity.follow(*prepared)
        if self._frames:
            batch, values = self._frames.fitted(batch, values)
        self._rows += batch.rows
        self._gaps += int(np.count_nonzero(batch.rotations.gaps()))
        return batch, values

    def _encode(self, followed: tuple[Batch, Floats]) -> Any:
        batch, writer = followed[0], self.writer
        if not batch.rows:
            return None
        blocks = self._quantity.finish(*followed, writer.prints)
        passing = batch.cells.arrays
        computed: list[pa.Array] = []
        if self._own_cells:
            passing = self._own_cells.rewritten(batch, blocks)
        else:
            for block, decimals in blocks:
                computed += writer.numbers(block.reshape(-1, batch.rows), decimals)
        tracks = len(self._recording.selection.names)

        def cells(origin: Origin) -> pa.Array:
            if isinstance(origin, int):
                return passing[origin]
            if isinstance(origin, Rewritten):
                return passing[origin.column]
            if isinstance(origin, Ref):
                return writer.numbers(batch.cells.values(origin)[None], None)[0]
            if origin.kind is ValueKind.ROTATION:
                return computed[origin.component * tracks + origin.track]
            return writer.numbers(*self._vector_column(batch, origin))[0]

        return writer.encode(list(map(cells, self.arrangement.origins)), self._late_columns(batch))

    def _vector_column(self, batch: Batch, value: Value) -> tuple[Floats, int | None]:
        """The time, or a component of a velocity or a position, as (1, rows), and its decimals."""
        if value == SECONDS and batch.times is not None:
            return batch.times[None], None
        options = self._recording.options
        vectors = batch.velocities if value.kind is ValueKind.VELOCITY else batch.positions
        assert vectors is not None
        column = vectors[value.component, value.track][None]
        if value.kind is ValueKind.VELOCITY and options.units == "deg":
            return np.degrees(column), options.decimals(is_coarse=True)
        return column, options.decimals(is_coarse=self._format == "bvh")

    def _late_columns(self, batch: Batch) -> list[tuple[Column, pa.Array]]:
        late, keeps_others = batch.cells.late, self._recording.options.keeps_others
        for column, cells in late:
            values = [
                (row, cell)
                for row, cell in enumerate(cells.to_pylist())
                if cell not in (None, "null")
            ]
            if values:
                self._late[column.name] = None
            if values and keeps_others and not self.writer.takes_late_columns:
                raise EulerError(
                    f"{self._recording.name} {batch.cells.place(values[0][0])}: the key "
                    f"{printable(column.name)} is new, and the columns are already written.",
                    "Name the file instead of piping it, write JSON Lines, or use --keep time.",
                )
        return late if keeps_others else []

    def _summary(self) -> Summary:
        recording = self._recording
        notes = [*recording.notes(self._quantity.notes()), *self._notes]
        notes += self._frames.notes() if self._frames else []
        if self._late:
            notes.append(
                warning(
                    "Keys that came late in the pipe were not searched for rotations: "
                    f"{listed(self._late)}."
                )
            )
        return Summary(
            recording.name,
            self._rows,
            tuple(recording.selection.names),
            self._gaps,
            recording.invalid,
            recording.read_as(),
            str(self._quantity),
            tuple(notes),
        )


def _as_judged(given: Options, fitted: Options) -> Options:
    """The user's own options, which alone can be idle, for the form that the format chose."""
    return given if given.to in ("same", fitted.to) else replace(given, to=fitted.to)
