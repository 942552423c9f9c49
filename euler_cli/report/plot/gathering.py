"""Stream a recording into the curves of a plot."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from euler_cli.cells.table import Table
from euler_cli.convert.angle_orders import AngleOrder, angle_orders
from euler_cli.convert.quantity_choice import angles_for
from euler_cli.convert.summary import Detail
from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch
from euler_cli.motion.opening import open_source, recording_from, recording_of, table_of
from euler_cli.motion.parts.files import Input
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note
from euler_cli.options.idle import idle_options
from euler_cli.options.options import Options
from euler_cli.phrases import counted, printable
from euler_cli.progress import Progress
from euler_cli.report.plot.curves import Curves, Panel
from euler_cli.report.plot.envelope import Envelope
from euler_cli.rotation.angles.canonical import lock_margin
from euler_cli.rotation.continuity.roughness import NEAR_LOCK_DEG
from euler_cli.rotation.types import Floats
from euler_cli.threads import Stages, unchanged

MOST_PANELS = 120
# The channels of an envelope. The last two are there only with --velocity.
_ANGLES, _RAW, _NEAR_LOCK, _GAP, _TIME = slice(0, 3), slice(3, 6), 6, 7, 8
_VELOCITY, _NO_VELOCITY = slice(9, 12), 12
# An angle that rounds to -180° at this many decimals is drawn at 180°, and so does not flicker.
_DECIMALS = {"deg": 3, "rad": 4}


def gather_curves(path: Input, options: Options, progress: Progress | None = None) -> Curves:
    with open_source(path, options) as source:
        if progress:
            progress.poll(source.fraction_done)
        is_read_twice = bool(options.despike) or options.wants_best_order
        if is_read_twice and source.live:
            source.spool()

        def open_table() -> Table:
            if is_read_twice:
                source.restart()
            return table_of(source, options)

        recording = recording_from(open_table, options, progress)
        orders, notes = angle_orders(recording, own_by_default=recording.table.format == "bvh")
        curves = _Gatherer(recording, orders, notes).run(progress)
        if not options.despike:
            return curves
        # What --despike took out can be seen only in a pass without it.
        unmended = replace(_unsmoothed(options), despike=0, fill_gaps=0, lowpass=None)
        recorded = _Gatherer(recording_of(open_table(), unmended), orders, []).run(progress)
    for panel, behind in zip(curves.panels, recorded.panels, strict=True):
        if panel.units == options.units:
            panel.raw, panel.raw_gaps = behind.values, behind.gaps
    return replace(curves, raw_label="as recorded")


def _unsmoothed(options: Options) -> Options:
    return replace(options, smooth=False, lock_tolerance=None, reference=None)


@dataclass
class _NamedPanel(Panel):
    """Its labels are those of --names or --isb, which do not show the axes that give the hues."""

    axis_hues: list[int] = field(default_factory=list)

    @property
    def hues(self) -> list[int]:
        return self.axis_hues


class _Gatherer:
    def __init__(self, recording: Recording, orders: list[AngleOrder], notes: list[Note]) -> None:
        self._recording = recording
        options = self._options = recording.options
        self._orders = orders
        self._angles = angles_for(recording.selection, options, orders, notes, Detail.TRIED)
        self._raw = None
        if options.smooth:
            self._raw = angles_for(
                recording.selection, _unsmoothed(options), orders, [], Detail.NONE
            )
        self._most_tracks = MOST_PANELS // 2 if options.velocity else MOST_PANELS
        self._names = recording.selection.names[: self._most_tracks]
        self._envelopes: dict[int, Envelope] = {}
        self._groups: set[int] = set()
        self._naming_notes = self._angles.naming_notes(recording.selection.names)

    def run(self, progress: Progress | None) -> Curves:
        stages = Stages(self._prepare, unchanged, unchanged)
        with self._recording.workers() as workers:
            for prepared in self._recording.stream(
                workers, stages, timed=True, follows_rows=True, progress=progress
            ):
                self._add(*prepared)
        return self._curves()

    def _prepare(self, batch: Batch) -> tuple[Batch, Floats]:
        # The raw curves come from the same extraction; only what is made of it differs.
        return batch, self._angles.prepare(batch)

    def _add(self, batch: Batch, extracted: Floats) -> None:
        values = self._channels(batch, extracted)
        # Groups are drawn in the order in which they first appear.
        for group, rows in sorted(batch.rows_by_group(), key=lambda pair: pair[1][0]):
            self._groups.add(group)
            has_room = len(self._envelopes) * len(self._names) < self._most_tracks
            if group in self._envelopes or has_room:
                its_values = values if len(rows) == batch.rows else values[..., rows]
                self._envelopes.setdefault(group, Envelope()).add(its_values)

    def _curves(self) -> Curves:
        recording = self._recording
        if not self._envelopes:
            raise EulerError(f"{recording.name} has no rows, so there is nothing to draw.")
        groups = recording.groups.names() if recording.groups else [""]
        x_label, axes = self._x_axes()
        drawn = [
            (": ".join(filter(None, [groups[group], name])), track, x, envelope)
            for (group, envelope), x in zip(self._envelopes.items(), axes, strict=True)
            for track, name in enumerate(self._names)
        ][: self._most_tracks]
        panels = [panel for each in drawn for panel in self._panels(*each)]
        notes = [
            *recording.notes(self._angles.notes()),
            *idle_options(self._options, recording.table.format, "plot"),
            *recording.context.idle_skeleton_notes(),
            *self._naming_notes,
        ]
        if (total := len(self._groups) * len(recording.selection.names)) > len(drawn):
            tracks = counted(total, "track")
            notes.append(Note(f"Drew the first {len(drawn)} of {tracks}; --track chooses."))
        notes = list(dict.fromkeys(notes))
        return Curves(
            recording.name,
            str(self._angles),
            x_label,
            "without --smooth",
            len(drawn),
            panels,
            notes,
        )

    def _channels(self, batch: Batch, extracted: Floats) -> Floats:
        """(channels, the tracks that are drawn, rows)."""
        decimals, count = _DECIMALS[self._options.units], len(self._names)
        followed = self._angles.follow(batch, extracted.copy())
        angles = raw = self._angles.in_units(followed, decimals)
        if self._raw:
            raw = self._raw.in_units(self._raw.follow(batch, extracted), decimals)
        margins = np.array(
            [lock_margin(followed[:, n], self._orders[n].order) for n in range(count)]
        )
        times = np.broadcast_to(np.nan if batch.times is None else batch.times, margins.shape)
        marks = np.stack([margins < np.radians(NEAR_LOCK_DEG), np.isnan(margins), times])
        channels = [angles[:, :count], raw[:, :count], marks]
        if batch.velocities is not None:
            velocities = batch.velocities[:, :count]
            in_units = np.degrees(velocities) if self._options.units == "deg" else velocities
            channels += [in_units, np.isnan(velocities[:1])]
        return np.concatenate(channels)

    def _panels(self, title: str, track: int, x: Floats, envelope: Envelope) -> Iterator[Panel]:
        options, chosen, bounds = self._options, self._orders[track], envelope.bounds[:, :, track]
        is_marked = bounds[1] > 0
        angles = Panel(
            title,
            self._own_convention(track),
            chosen.order.labels,
            chosen.signs,
            options.units,
            x,
            bounds[:, _ANGLES],
            bounds[:, _RAW] if options.smooth else None,
            is_marked[_GAP],
            is_marked[_NEAR_LOCK],
            is_marked[_GAP],
        )
        yield self._named(angles, track)
        if options.velocity:
            yield replace(
                angles,
                subtitle=f"{options.velocity} velocity",
                labels=("wx", "wy", "wz"),
                signs=(1, 1, 1),
                units=f"{options.units}/s",
                values=bounds[:, _VELOCITY],
                raw=None,
                near_lock=np.zeros(len(x), bool),
                gaps=is_marked[_NO_VELOCITY],
            )

    def _named(self, panel: Panel, track: int) -> Panel:
        """Under the names that `euler convert` gives its columns, unless those are the axes."""
        if not (self._options.names or track in self._recording.selection.isb):
            return panel
        by_angle = sorted(self._angles.named(track).columns, key=lambda column: column[1])
        names = tuple(printable(name).removesuffix(f"_{panel.units}") for name, _ in by_angle)
        named = replace(panel, labels=names, signs=(1, 1, 1))
        return _NamedPanel(**vars(named), axis_hues=panel.hues)

    def _own_convention(self, track: int) -> str:
        """Nothing where the title of the whole plot has it: for ISB joints, or if all share it."""
        chosen = self._orders[track]
        if len(set(self._orders)) == 1 or track in self._recording.selection.isb:
            return ""
        signs = "".join("-" if sign < 0 else "+" for sign in chosen.signs)
        return f"{chosen.order}, signs {signs}" if "-" in signs else str(chosen.order)

    def _x_axes(self) -> tuple[str, list[Floats]]:
        """Time where the file has one that rises, or a rate; else rows."""
        clock, envelopes = self._recording.clock, self._envelopes.values()
        times = [envelope.bounds[0, _TIME, 0] for envelope in envelopes]
        rises = all((np.diff(t) > 0).all() and np.isfinite(t).all() for t in times)
        if rises and not clock.counts_rows:
            name, unit = (clock.name, "") if clock.is_unit_doubtful else ("time", " (s)")
            if not clock.origin:
                return name + unit, times
            start = min(t[0] for t in times)
            return f"{name} from start{unit}", [t - start for t in times]
        rows = [np.arange(0.0, envelope.rows, envelope.rows_per_bucket) for envelope in envelopes]
        if rate := self._options.resample or clock.rate:
            return "time (s)", [row / rate for row in rows]
        return "row", [row + 1 for row in rows]
