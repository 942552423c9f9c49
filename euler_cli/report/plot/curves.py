"""Reduce any number of rows to a few thousand buckets, keeping each one's least and greatest."""

from dataclasses import dataclass, replace

import numpy as np

from euler_cli.convert.euler_angles import EulerAngles
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.opening import open_recording
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.phrases import counted
from euler_cli.progress import Progress
from euler_cli.rotation.canonical import lock_margin
from euler_cli.rotation.roughness import NEAR_LOCK_DEG
from euler_cli.rotation.types import Bools, Floats, Ints
from euler_cli.threads import Stages, unchanged

MOST_PANELS = 120
_BUCKETS = 4096
# The channels of an envelope.
_ANGLES, _RAW, _NEAR_LOCK, _GAP, _TIME = slice(0, 3), slice(3, 6), 6, 7, 8


@dataclass
class Panel:
    """One track of one group. `angles` and `raw` are (least and greatest, 3, buckets)."""

    title: str
    x: Floats
    angles: Floats
    raw: Floats | None
    near_lock: Bools
    gaps: Bools


@dataclass
class Curves:
    title: str
    convention: str
    labels: tuple[str, ...]
    units: str
    x_label: str
    panels: list[Panel]
    notes: list[Note]


class Envelope:
    """Buckets of equal numbers of rows, which merge in pairs whenever they run out."""

    def __init__(self) -> None:
        self.rows = 0
        self.size = 1
        self.bounds = np.empty((2, 0, 0, 0))
        """(least and greatest, channels, tracks, buckets)."""

    def add(self, values: Floats) -> None:
        count = values.shape[-1]
        while self.rows + count > self.size * _BUCKETS:
            self.size *= 2
            least, greatest = self.bounds
            self.bounds = _reduced(least, greatest, np.arange(0, least.shape[-1], 2))
        room = -self.rows % self.size
        new = _reduced(values, values, np.unique([0, *range(room, count, self.size)]))
        if room:
            last = self.bounds[..., -1]
            new[..., 0] = np.fmin(last[0], new[0, ..., 0]), np.fmax(last[1], new[1, ..., 0])
        kept = self.bounds[..., : -1 if room else None]
        self.bounds = np.concatenate([kept, new], axis=-1) if self.rows else new
        self.rows += count


def gather_curves(path: str, options: Options, progress: Progress | None = None) -> Curves:
    with open_recording(path, options, progress) as recording:
        gatherer = _Gatherer(recording)
        stages = Stages(gatherer.prepare, unchanged, unchanged)
        with recording.workers() as workers:
            for prepared in recording.stream(workers, stages, timed=True, progress=progress):
                gatherer.add(*prepared)
        return gatherer.curves()


class _Gatherer:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        options, names = recording.options, recording.selection.names
        unsmoothed = replace(options, smooth=False, lock_tolerance=None, reference=None)
        variants = [options, unsmoothed] if options.smooth else [options]
        self._quantities = [
            EulerAngles(variant, [options.angle_order] * len(names)) for variant in variants
        ]
        self._names = names[:MOST_PANELS]
        self._envelopes: dict[int, Envelope] = {}
        self.rows = 0

    def prepare(self, batch: Batch) -> tuple[Batch, Floats]:
        # The raw curves come from the same extraction; only what is made of it differs.
        return batch, self._quantities[0].prepare(batch)

    def add(self, batch: Batch, prepared: Floats) -> None:
        self.rows += batch.rows
        followed = [quantity.follow(batch, prepared.copy())[:3] for quantity in self._quantities]
        curves = [
            quantity.in_units(angles)
            for quantity, angles in zip(self._quantities, followed, strict=True)
        ]
        margins = lock_margin(followed[0], self._recording.options.angle_order)
        times = np.broadcast_to(np.nan if batch.times is None else batch.times, margins.shape)
        marks = np.stack([margins < np.radians(NEAR_LOCK_DEG), np.isnan(margins), times])
        values = np.concatenate([curves[0], curves[-1], marks])[:, :MOST_PANELS]
        for group, rows in batch.rows_by_group():
            if group in self._envelopes or len(self._envelopes) * len(self._names) < MOST_PANELS:
                mine = values if len(rows) == batch.rows else values[..., rows]
                self._envelopes.setdefault(group, Envelope()).add(mine)

    def curves(self) -> Curves:
        recording, options = self._recording, self._recording.options
        if not self.rows:
            raise EulerError(f"{recording.name} has no rows, so there is nothing to draw.")
        groups = list(recording.groups.numbers) if recording.groups else [""]
        x_label, axes = self._x_axes()
        panels = [
            Panel(
                ": ".join(filter(None, [groups[group], name])),
                x,
                envelope.bounds[:, _ANGLES, track],
                envelope.bounds[:, _RAW, track] if options.smooth else None,
                envelope.bounds[1, _NEAR_LOCK, track] > 0,
                envelope.bounds[1, _GAP, track] > 0,
            )
            for (group, envelope), x in zip(self._envelopes.items(), axes, strict=True)
            for track, name in enumerate(self._names)
        ][:MOST_PANELS]
        notes, total = recording.notes(), len(groups) * len(recording.selection.names)
        if total > len(panels):
            notes.append(
                Note(f"Drew the first {len(panels)} of {counted(total, 'track')}; --track chooses.")
            )
        notes += self._quantities[0].notes()
        return Curves(
            recording.name,
            str(self._quantities[0]),
            options.angle_order.labels,
            options.units,
            x_label,
            panels,
            notes,
        )

    def _x_axes(self) -> tuple[str, list[Floats]]:
        """Time where the file has one that rises, or a rate; else rows."""
        recording, envelopes = self._recording, self._envelopes.values()
        times = [envelope.bounds[0, _TIME, 0] for envelope in envelopes]
        clock = recording.clock
        rate = clock.rate
        rises = all((np.diff(t) > 0).all() and np.isfinite(t).all() for t in times)
        if rises and not clock.counts_rows:
            start = min(t[0] for t in times) if clock.origin else 0.0
            name, unit = (clock.name, "") if clock.is_unit_doubtful else ("time", " (s)")
            label = f"{name} from start{unit}" if clock.origin else name + unit
            return label, [t - start for t in times]
        rows = [np.arange(0.0, envelope.rows, envelope.size) for envelope in envelopes]
        return (
            ("time (s)", [row / rate for row in rows])
            if rate
            else ("row", [row + 1 for row in rows])
        )


def _reduced(least: Floats, greatest: Floats, starts: Ints) -> Floats:
    if not len(starts):
        return np.stack([least, greatest])
    return np.stack(
        [np.fmin.reduceat(least, starts, axis=-1), np.fmax.reduceat(greatest, starts, axis=-1)]
    )
