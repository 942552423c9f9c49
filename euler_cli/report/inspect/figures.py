"""What is in a file, and how to convert it: the figures of `euler inspect`, as JSON has them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from euler_cli.cells.cells import Request
from euler_cli.cells.table import Table
from euler_cli.convert.curve_notes import NOISE_TOLERANCE_DEG
from euler_cli.errors import EulerError, NoTrackError, UsageError
from euler_cli.motion.batch import AsRead, rows_by_group
from euler_cli.motion.opening import recording_of, table_of
from euler_cli.motion.recording import Recording
from euler_cli.options.options import Options
from euler_cli.options.values import flag
from euler_cli.progress import Progress
from euler_cli.report.inspect.alternatives import Alternatives
from euler_cli.report.inspect.command import convert_command
from euler_cli.report.inspect.health import Health, lock_margins
from euler_cli.report.inspect.producer_angles import ProducerAngles
from euler_cli.rotation.orders import THREE_AXIS_ORDERS
from euler_cli.rotation.roughness import NEAR_LOCK_DEG
from euler_cli.rotation.types import Floats
from euler_cli.streams.source import Source
from euler_cli.threads import Stages, unchanged
from euler_cli.tracks import clock
from euler_cli.tracks.decoding import decode, explain
from euler_cli.tracks.evidence import Evidence

Report = dict[str, Any]
VERSION = 1
_ROWS_FOR_A_RATE = 10_000


def inspect_file(path: str, given: Mapping[str, Any], progress: Progress | None = None) -> Report:
    options = Options.of(**given)
    with Source.open(path) as source:
        table = table_of(source, options)
        try:
            recording, problems = _opened(table, options)
        except NoTrackError as error:
            rows = sum(parse(Request(frozenset())).rows for parse in table.pending())
            return _report(table, rows, table.rate, problems=[str(error)])
        given = {**given, "normalize": recording.options.normalize}
        return _Inspection(path, given, recording, problems).run(progress)


def _opened(table: Table, options: Options) -> tuple[Recording, list[str]]:
    """Data that is scaled throughout is read with --normalize, and the refusal is noted."""
    normalized = replace(options, normalize=True)
    try:
        recording = recording_of(table, options, lenient=True)
    except NoTrackError as error:
        if error.settled_by == "normalize":
            with suppress(NoTrackError):
                return recording_of(table, normalized, lenient=True), [str(error)]
        raise
    table, tracks = recording.table, recording.selection.read
    for cells in islice(Evidence(table).samples(), 1):
        strict, repaired = (decode(cells, tracks, repair) for repair in (options.normalize, True))
        mendable = strict.invalid & ~repaired.invalid
        scaled = mendable.sum(axis=1) > (~strict.rotations.gaps()).sum(axis=1)
        if scaled.any():
            track = int(scaled.argmax())
            why = explain(cells, table, tracks[track], int(mendable[track].argmax()), False)
            return Recording(table, normalized, lenient=True), [str(why)]
    return recording, []


def _report(table: Table, rows: int, rate: float | None, **found: Any) -> Report:
    return {
        "version": VERSION,
        "file": table.source.name,
        "format": table.format,
        "dialect": table.dialect,
        "compression": table.source.compression,
        "section": table.section,
        "sections": table.sections,
        "rows": rows,
        "rate_hz": rate,
        "columns": [column.name for column in table.columns if not column.hidden],
        **{key: [] for key in ("tracks", "orders", "own_angles", "readings", "problems", "notes")},
        "best_order": None,
        "command": None,
        **found,
    }


class _Inspection:
    def __init__(
        self, path: str, given: Mapping[str, Any], recording: Recording, problems: list[str]
    ) -> None:
        self._path = path
        self._given = given
        self._recording = recording
        self._problems = [str(t.doubt) for t in recording.selection.read if t.doubt][:1] + problems
        self._alternatives = Alternatives(recording)
        selection = recording.selection
        self._health = Health(len(selection.read), len(selection.names))
        self._own = ProducerAngles(
            recording.table, list(map(selection.source_of, range(len(selection.names))))
        )
        self._times: list[Floats] = []

    def run(self, progress: Progress | None) -> Report:
        recording, health = self._recording, self._health
        with recording.workers() as workers:
            stream = recording.stream(
                workers,
                Stages(lambda batch: (batch, lock_margins(batch)), unchanged, unchanged),
                kept=self._own.columns,
                timed=True,
                watchers=[self._see],
                progress=progress,
            )
            try:
                for batch, margins in stream:
                    health.add(batch, margins)
                    self._own.add(batch)
            except UsageError:
                raise
            except EulerError as error:
                self._problems.append(str(error))
        readings = [self._reading(*pair) for pair in self._alternatives.cases]
        is_settled = len(readings) == 1
        return _report(
            recording.table,
            health.rows,
            recording.options.rate or recording.table.rate or self._measured_rate(),
            tracks=[self._track(index, is_settled) for index in self._alternatives.cases[0][1]],
            problems=self._problems,
            notes=list(map(str, recording.notes())),
            **(readings[0] if is_settled else {"readings": readings}),
        )

    def _see(self, as_read: AsRead) -> None:
        health = self._health
        is_first_fault = as_read.decoded.invalid.any() and not health.invalid.any()
        if is_first_fault and self._recording.options.on_invalid == "error":
            self._problems.append(str(self._recording.first_fault(as_read, not health.rows)))
        if as_read.times is not None and health.rows < _ROWS_FOR_A_RATE:
            _, rows = rows_by_group(as_read.groups, as_read.cells.rows)[0]
            self._times.append(as_read.times[rows])
        health.see(as_read)

    def _measured_rate(self) -> float | None:
        times = np.concatenate([np.empty(0), *self._times])
        steps = np.diff(times[np.isfinite(times)])
        if not len(steps):
            return None
        beat = float(np.median(steps))
        usual = steps[np.abs(steps - beat) <= beat / 2]
        return (
            round(1 / float(usual.mean()), 3) if clock.is_plausible(beat) and len(usual) else None
        )

    def _track(self, written: int, is_settled: bool) -> Report:
        selection, health = self._recording.selection, self._health
        track, read = selection.source_of(written), selection.written[written]
        ranking = self._ranking(range(written, written + 1)) if is_settled else []
        report: Report = {
            "name": selection.names[written],
            "kind": "joint",
            "representation": "joint",
            "columns": [],
        }
        if track:
            report |= {
                "kind": track.kind,
                "representation": track.read_as,
                "columns": [self._recording.table.columns[index].name for index in track.columns],
                "gaps": int(health.gaps[read]),
                "invalid": int(health.invalid[read]),
                "worst_drift": float(health.drift[read]),
                "sign_flips": int(health.flips[read]) if track.kind == "quat" else 0,
                "jumps": int(health.jumps[read]),
                "largest_step_deg": float(health.largest_step[read]),
                "largest_step_row": int(health.largest_step_row[read]) or None,
            }
        return report | {"orders": ranking, "best_order": ranking[0]["order"] if ranking else None}

    def _ranking(self, tracks: range) -> list[Report]:
        margins = np.degrees(np.fmin.reduce(self._health.margins[:, tracks], axis=1))
        if np.isnan(margins).any() or self._alternatives.lacks == "from_order":
            return []
        ranked = sorted(
            zip(THREE_AXIS_ORDERS, margins.round(3).tolist(), strict=True), key=lambda p: -p[1]
        )
        return [
            {"order": str(o), "same_as": str(o.twin), "lock_margin_deg": margin}
            for o, margin in ranked
        ]

    def _reading(self, settles: dict[str, str], tracks: range) -> Report:
        """The figures that depend on how a doubt is settled."""
        ranking = self._ranking(tracks)
        advised: dict[str, Any] = dict(settles)
        if self._health.invalid.any():
            advised["on_invalid"] = "gap"
        advised |= {"order": ranking[0]["order"] if ranking else None, "smooth": True}
        if ranking and ranking[0]["lock_margin_deg"] < NEAR_LOCK_DEG:
            advised["lock_tolerance"] = NOISE_TOLERANCE_DEG
        given = {name: value for name, value in self._given.items() if name not in advised}
        report = {
            "orders": ranking,
            "best_order": advised["order"],
            "own_angles": self._own_angles(tracks),
            "command": convert_command(self._path, self._recording.table.format, given | advised),
        }
        if len(self._alternatives.cases) == 1:
            return report
        option = " ".join(f"{flag(name)} {value}" for name, value in settles.items())
        return {
            "option": option,
            "first_angles_deg": self._alternatives.angles(self._health.first[:, tracks[0]]),
            **report,
        }

    def _own_angles(self, tracks: range) -> list[Report]:
        if self._alternatives.lacks == "from_order":
            return []
        tried = list(self._own.conventions(tracks))
        explained = {track for track, _, found in tried if found.verdict != "none"}
        return [
            {
                "track": self._recording.selection.names[track],
                "verdict": found.verdict,
                "columns": columns,
                "order": str(found.order),
                "same_as": str(found.order.twin),
                "signs": list(found.signs),
                "units": found.units,
                "inverse": found.inverse,
                "rms_error_deg": found.rms_deg,
                "max_error_deg": found.max_deg,
            }
            for track, columns, found in tried
            if found.verdict != "none" or track not in explained
        ]
