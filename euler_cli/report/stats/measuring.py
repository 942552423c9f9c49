"""Work out the figures of one recording."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from euler_cli.convert.quantity_choice import quantity_for
from euler_cli.convert.summary import Detail, Summary
from euler_cli.motion.batch import Batch
from euler_cli.motion.opening import open_recording
from euler_cli.motion.parts.files import Input
from euler_cli.motion.recording import Recording
from euler_cli.notes import refuse_warnings
from euler_cli.options.idle import idle_options
from euler_cli.options.options import Options
from euler_cli.progress import Progress
from euler_cli.report.stats.moments import Moments
from euler_cli.rotation.types import Floats
from euler_cli.threads import Stages, unchanged


class AngleFigures(NamedTuple):
    """Its fields are the columns of the output. A figure that has too few rows is NaN."""

    track: str
    angle: str
    rows: int
    """Gaps included."""
    gaps: int
    min: float
    max: float
    range: float
    mean: float
    sd: float


@dataclass(frozen=True)
class Measured(Summary):
    figures: tuple[AngleFigures, ...]


def measure(
    path: Input,
    options: Options,
    progress: Progress | None = None,
    threads: int | None = None,
    detail: Detail = Detail.TRIED,
) -> Measured:
    with open_recording(path, options, progress) as recording:
        measured = _Measurement(recording, detail).run(progress, threads)
    if options.strict:
        refuse_warnings(measured.notes, measured.source)
    return measured


class _Measurement:
    """The curves are the columns that `euler convert` would compute, a track after another."""

    def __init__(self, recording: Recording, detail: Detail) -> None:
        self._recording = recording
        self._options = options = recording.options
        self._quantity = quantity_for(recording, detail)
        velocities = [f"w{axis}_{options.units}_s" for axis in "xyz" if options.velocity]
        self._curves: list[tuple[str, str]] = []
        for track, name in enumerate(recording.selection.names):
            by_component = sorted(self._quantity.named(track).columns, key=lambda pair: pair[1])
            angles = [angle for angle, _ in by_component]
            self._curves += [(name, angle) for angle in [*angles, *velocities]]
        self._moments = Moments(len(self._curves))
        self._gaps = 0

    def run(self, progress: Progress | None, threads: int | None) -> Measured:
        recording, quantity = self._recording, self._quantity
        stages = Stages(self._prepare, unchanged, unchanged)
        with recording.workers(threads) as workers:
            for batch, prepared in recording.stream(workers, stages, progress=progress):
                self._gaps += int(np.count_nonzero(batch.rotations.gaps()))
                curves = self._values(batch, quantity.follow(batch, prepared))
                self._moments.add(curves, batch.group_numbers())
        names = recording.selection.names
        notes = [
            *recording.notes(quantity.notes()),
            *quantity.naming_notes(names),
            *idle_options(self._options, recording.table.format, "stats"),
            *recording.context.idle_skeleton_notes(),
        ]
        return Measured(
            recording.name,
            sum(self._moments.rows.values()),
            tuple(names),
            self._gaps,
            recording.invalid,
            recording.read_as(),
            str(quantity),
            tuple(notes),
            tuple(self._figures()),
        )

    def _prepare(self, batch: Batch) -> tuple[Batch, Floats]:
        return batch, self._quantity.prepare(batch)

    def _values(self, batch: Batch, followed: Floats) -> Floats:
        """(curves, rows), in the units that were asked for."""
        values, _ = self._quantity.finish(batch, followed, printed=False)[0]
        if (velocities := batch.velocities) is not None:
            in_units = np.degrees(velocities) if self._options.units == "deg" else velocities
            values = np.concatenate([values, in_units])
        return values.swapaxes(0, 1).reshape(-1, batch.rows)

    def _figures(self) -> Iterator[AngleFigures]:
        groups = self._recording.groups.names() if self._recording.groups else [""]
        # A take with no rows still has its place in the table.
        if not self._moments.rows:
            yield from (AngleFigures(*curve, 0, 0, *[np.nan] * 5) for curve in self._curves)
        for group, rows in self._moments.rows.items():
            pairs = zip(self._curves, self._moments.of(group).tolist(), strict=True)
            for (track, angle), (gaps, *figures) in pairs:
                name = ": ".join(filter(None, [groups[group], track]))
                yield AngleFigures(name, angle, rows, int(gaps), *figures)
