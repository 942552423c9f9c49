"""Convert one input to one output."""

from contextlib import closing
from typing import Any

import numpy as np
import pyarrow as pa

from euler_cli.cells.column import Column
from euler_cli.convert import output_format
from euler_cli.convert.columns import Origin, Value, arrange
from euler_cli.convert.euler_angles import EulerAngles
from euler_cli.convert.quantities import Quantity, Quaternions
from euler_cli.convert.summary import Summary
from euler_cli.errors import EulerError, reason
from euler_cli.formats.catalog import FORMATS, load
from euler_cli.formats.writer import ByteSink, OutputPlan, Writer
from euler_cli.motion.batch import Batch
from euler_cli.motion.opening import open_recording
from euler_cli.motion.recording import Recording
from euler_cli.notes import warning
from euler_cli.options.options import Options
from euler_cli.phrases import listed, printable
from euler_cli.progress import Progress
from euler_cli.rotation.types import Floats
from euler_cli.streams.destination import Destination, refuse_overwriting
from euler_cli.threads import Stages


def convert(
    source: str,
    output: str,
    options: Options,
    progress: Progress | None = None,
    threads: int | None = None,
    tag: str = "",
) -> Summary:
    """Either path may be "-". `tag` marks the temporary file."""
    name = output_format.named_format(output, options)
    refuse_overwriting(source, output)
    with Destination(output, tag) as destination:
        output_format.refuse_binary_on_terminal(name or "csv", destination.is_terminal())
        with open_recording(source, options, progress) as recording:
            name = output_format.final_format(name, recording.table.format, recording.name, options)
            conversion = Conversion(recording, name, load(str(FORMATS[name].writer)), destination)
            try:
                return conversion.run(progress, threads)
            except BrokenPipeError:
                raise
            except (OSError, pa.ArrowException) as error:
                raise EulerError(
                    f"Cannot write {recording.name} as {name}: {reason(error)}.",
                    "Check the free space for temporary files, or leave columns out with --keep.",
                ) from error


class Conversion:
    """Parsing, extraction and printing run on all threads; continuity and writing, in order."""

    def __init__(
        self, recording: Recording, format_name: str, kind: type[Writer], out: ByteSink
    ) -> None:
        options, table = recording.options, recording.table
        self._recording = recording
        self._quantity = quantity_for(recording, format_name)
        self.arrangement = arranged = arrange(
            recording, self._quantity, format_name, kind.nests(table)
        )
        self._whole = options.keeps_others
        plan = OutputPlan(
            format_name,
            table,
            arranged.columns,
            arranged.stated,
            self._whole,
            options.excel,
            options.rate or table.rate,
        )
        self.writer = kind(plan, out)
        self._rows = self._gaps = 0
        self._late: dict[str, None] = {}

    def run(self, progress: Progress | None = None, threads: int | None = None) -> Summary:
        recording, kept = self._recording, self.arrangement.needed
        stages = Stages(self._prepare, self._follow_on, self._encode)
        with closing(self.writer), recording.workers(threads) as workers:
            for encoded in recording.stream(workers, stages, kept=kept, progress=progress):
                self.writer.write(encoded)
            self.writer.end()
        return self._summary()

    def _prepare(self, batch: Batch) -> tuple[Batch, Floats]:
        return batch, self._quantity.prepare(batch)

    def _follow_on(self, prepared: tuple[Batch, Floats]) -> tuple[Batch, Floats]:
        batch = prepared[0]
        self._rows += batch.rows
        self._gaps += int(np.count_nonzero(batch.rotations.gaps()))
        return batch, self._quantity.follow(*prepared)

    def _encode(self, followed: tuple[Batch, Floats]) -> Any:
        batch, writer = followed[0], self.writer
        computed: list[pa.Array] = []
        for block, decimals in self._quantity.finish(*followed, writer.prints):
            computed += writer.numbers(block.reshape(-1, batch.rows), decimals)
        tracks = len(self._recording.selection.names)

        def cells(origin: Origin) -> pa.Array:
            if isinstance(origin, int):
                return batch.cells.arrays[origin]
            if isinstance(origin, Value):
                return computed[origin.component * tracks + origin.track]
            return writer.numbers(batch.cells.values(origin)[None], None)[0]

        return writer.encode(list(map(cells, self.arrangement.origins)), self._late_columns(batch))

    def _late_columns(self, batch: Batch) -> list[tuple[Column, pa.Array]]:
        late = batch.cells.late
        for column, cells in late:
            values = [
                (row, cell)
                for row, cell in enumerate(cells.to_pylist())
                if cell not in (None, "null")
            ]
            if values:
                self._late[column.name] = None
            if values and self._whole and not self.writer.takes_late_columns:
                raise EulerError(
                    f"{self._recording.name} {batch.cells.place(values[0][0])}: the key "
                    f"{printable(column.name)} is new, and the columns are already written.",
                    "Name the file instead of piping it, write JSON Lines, or use --keep time.",
                )
        return late if self._whole else []

    def _summary(self) -> Summary:
        recording = self._recording
        notes = recording.notes()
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
            (*self._quantity.notes(), *notes),
        )


def quantity_for(recording: Recording, format_name: str) -> Quantity:
    options, selection = recording.options, recording.selection
    if options.to != "euler":
        return Quaternions(options)
    order = options.angle_order
    if format_name != "bvh":
        return EulerAngles(options, [order] * len(selection.names))
    # BVH is intrinsic, which any order is when listed backwards.
    order = order if order.intrinsic else order.twin
    sources = map(selection.source_of, range(len(selection.names)))
    return EulerAngles(
        options, [s.order if s and s.order and not options.order else order for s in sources]
    )
