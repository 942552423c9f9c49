"""--lowpass: filter the motion, without lag.

The rate is measured on the whole take, and a filter without lag runs both ways, so no row leaves
before the input has ended. Meanwhile the rows wait on disk. Each group is then filtered there in
windows, which overlap by so much that their edges leave no trace. Short groups share a window.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from euler_cli.checks.steps import shortfall_warnings
from euler_cli.errors import EulerError, require
from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.holding.spool import Bundle, Spool
from euler_cli.motion.holding.waiting import Waiting
from euler_cli.motion.steps.base import HistoryStep
from euler_cli.motion.steps.stretch_filter import StretchFilter, margin_rows
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted
from euler_cli.rotation.algebra.rotations import Rotations
from euler_cli.rotation.continuity.glitches import USUAL_LONGEST
from euler_cli.rotation.continuity.lowpass import SHORTEST
from euler_cli.rotation.types import Bools, Floats, Ints
from euler_cli.timing.intervals import Spacing, Ticks, first_fault, measured_spacing

WINDOW_ROWS = 1 << 14
_WINDOW_CELLS = 1 << 18
WAITING_CELLS = 20_000
_LEAVING_ROWS = 8_192
# A filtered quaternion is shorter the more the poses that it averages differ: 0.71 at a cut of
# 180°. Under the first length the pose is doubtful, and under the second it means nothing.
_DOUBTFUL_LENGTH = 0.6
_LEAST_LENGTH = 0.25
# What the spool holds of each row, before its motion.
_NUMBER, _TIME, _GROUP, _MOTION = range(4)


class Filter(HistoryStep):
    needs_times = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        require("scipy", "filter", "--lowpass")
        self._cutoff_hz = context.options.lowpass or 0.0
        self._clock = context.required_clock("--lowpass")
        self._waiting = Waiting(WAITING_CELLS)
        self._tracks = len(context.selection.names)
        self._least_rate, self._greatest_rate = np.inf, 0.0
        self._tracked, self._unfiltered = np.zeros((2, self._tracks))
        self._doubtful = self._holes = 0
        self._has_uneven_rows = False
        if self._clock.counts_rows and self._clock.rate:
            self._check_cutoff(self._clock.rate)

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return context.options.lowpass is not None

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        with self._waiting as waiting, Spool() as spool:
            for batch in batches:
                spool.add(_packed(batch, waiting.rows_in), batch.group_numbers())
                waiting.add(batch)
            # SciPy's filters are loaded only now, into the memory that reading has given back.
            pa.default_memory_pool().release_unused()
            for bundle in spool.bundles(self._window_rows):
                self._filter(bundle)
            self.context.notes += self._notes()
            while waiting:
                batch = waiting.pop()
                quat, positions = self._motion_in(spool.take(batch.group_numbers()))
                batch = batch._replace(rotations=Rotations(quat))
                if batch.positions is not None:
                    batch = batch._replace(positions=positions)
                # SciPy takes much memory, and smaller batches let the writers make up for it.
                for rows in np.array_split(np.arange(batch.rows), 1 + batch.rows // _LEAVING_ROWS):
                    yield batch.take(rows)

    @property
    def _window_rows(self) -> int:
        return min(WINDOW_ROWS, max(_WINDOW_CELLS // self._tracks, 256))

    def _motion_in(self, values: Floats) -> tuple[Floats, Floats]:
        """Views of the quaternions and the positions, if any, as (k, tracks, rows)."""
        motion = values[_MOTION:].reshape(-1, self._tracks, values.shape[1])
        return motion[:4], motion[4:]

    def _filter(self, bundle: Bundle) -> None:
        spacing = self._spacing(bundle)
        if bundle.rows > self._window_rows:
            self._filter_long_group(bundle, spacing)
            return
        values = bundle.read(0, bundle.rows)
        by_group = np.argsort(values[_GROUP], kind="stable")
        window = values.take(by_group, axis=1)
        self._filter_window(window, slice(None), _members(window, bundle), spacing)
        values[:, by_group] = window
        bundle.write(0, values)

    def _filter_long_group(self, group: Bundle, spacing: Spacing) -> None:
        times = (
            group.read(start, start + self._window_rows)[_TIME] for start in self._starts(group)
        )
        margin = margin_rows(self._cutoff_hz, spacing, times)
        rows = max(self._window_rows, 2 * margin)
        # The rows before a window have been overwritten by then, so they are kept from the last.
        before = group.read(0, 1)[:, :0]
        for start in range(0, group.rows, rows):
            window = np.hstack([before, group.read(start, start + rows + margin)])
            core = slice(before.shape[1], before.shape[1] + rows)
            before = window[:, core][:, -margin:].copy()
            self._filter_window(window, core, _members(window, group), spacing)
            group.write(start, window[:, core])

    def _filter_window(self, window: Floats, core: slice, members: Ints, spacing: Spacing) -> None:
        """In place. Only the rows of its `core` come out right."""
        quat, positions = self._motion_in(window)
        stretches = StretchFilter(self._cutoff_hz, window[_TIME], members, spacing)
        lengths = stretches.filter_rotations(quat)[:, core]
        if len(positions):
            stretches.filter_positions(positions)

        is_tracked = ~np.isnan(quat[0])
        follows_tracked = is_tracked & np.roll(is_tracked, 1, axis=1)
        self._holes += int((stretches.follows_hole & follows_tracked.any(axis=0))[core].sum())
        self._tracked += is_tracked[:, core].sum(axis=1)
        self._unfiltered += (is_tracked[:, core] & np.isnan(lengths)).sum(axis=1)
        self._doubtful += int(np.count_nonzero(lengths < _DOUBTFUL_LENGTH))
        if len(lost := window[_NUMBER, core][(lengths < _LEAST_LENGTH).any(axis=0)]):
            raise EulerError(
                f"{self._place(int(lost[0]))}: the rotation changes too wildly here to be "
                f"filtered at {self._cutoff_hz:g} Hz.",
                self._cure,
            )

    def _starts(self, bundle: Bundle) -> range:
        return range(0, bundle.rows, self._window_rows)

    def _parts(self, bundle: Bundle, overlap: int) -> Iterator[tuple[Floats, Ints, Bools]]:
        """Its rows by group, their groups, and where a value is known on a row and the next."""
        for start in self._starts(bundle):
            values = bundle.read(start, start + self._window_rows + overlap)
            if len(bundle.groups) > 1:
                values = values.take(np.argsort(values[_GROUP], kind="stable"), axis=1)
            members, is_known = _members(values, bundle), ~np.isnan(values[_MOTION:])
            yield values, members, is_known[:, 1:] & is_known[:, :-1] & (np.diff(members) == 0)

    def _ticks(self, bundle: Bundle) -> Iterator[Ticks]:
        """The steps in time across which some track is filtered. No others matter."""
        for values, members, goes_on in self._parts(bundle, 1):
            is_bridged = goes_on.any(axis=0)
            rows, steps = values[_NUMBER, 1:].astype(np.int64), np.diff(values[_TIME])
            yield Ticks(rows[is_bridged], members[1:][is_bridged], steps[is_bridged])

    def _have_long_stretch(self, bundle: Bundle) -> Bools:
        """Which groups have anything to filter."""
        found = np.zeros(len(bundle.groups), bool)
        for _, members, goes_on in self._parts(bundle, SHORTEST):
            found[members[2:][(goes_on[:, 1:] & goes_on[:, :-1]).any(axis=0)]] = True
            if found.all():
                break
        return found

    def _spacing(self, bundle: Bundle) -> Spacing:
        """How to take the rows of each group. The rate is NaN for one with nothing to filter."""
        stated, is_wanted = self._clock.rate, self._have_long_stretch(bundle)
        if stated and self._clock.counts_rows:
            spacing = Spacing.counted(stated, len(bundle.groups))
        else:
            spacing = measured_spacing(partial(self._ticks, bundle), len(bundle.groups))
        # Uneven times may be true, or those of arrival. Whoever resamples by them trusts them.
        can_go_by_times = ~spacing.goes_back & (spacing.usual_s > 0)
        is_usable = spacing.is_even | (can_go_by_times & bool(self.options.resample))
        if len(refused := np.flatnonzero(is_wanted & ~is_usable)):
            raise self._too_uneven(bundle, spacing, int(refused[0]))
        rates = np.where(is_wanted, spacing.rate_hz, np.nan)
        if stated:
            rates[spacing.is_even & (np.abs(rates / stated - 1) < 0.02)] = stated
        if is_wanted.any():
            self._least_rate = min(self._least_rate, float(np.nanmin(rates)))
            self._greatest_rate = max(self._greatest_rate, float(np.nanmax(rates)))
            self._check_cutoff(self._least_rate)
        self._has_uneven_rows |= bool((is_wanted & ~spacing.is_even).any())
        return spacing._replace(rate_hz=rates)

    def _too_uneven(self, bundle: Bundle, spacing: Spacing, group: int) -> EulerError:
        usual_s, rate = float(np.nan_to_num(spacing.usual_s[group])), spacing.rate_hz[group]
        row, step_s = first_fault(self._ticks(bundle), group, usual_s)
        found = "This row has no time" if np.isnan(step_s) else f"This step is {step_s:.4g} s"
        if spacing.goes_back[group] or not usual_s:
            cure = "Repair the times, or sort the rows by them."
        else:
            cure = f"Add --resample {f'{rate:.0f}' if rate > 2 else 'HZ'} to go by those times."
        return EulerError(
            f"{self._place(row)}: the timestamps in {self._clock.name} are too uneven to filter. "
            f"{found}, the usual step is {usual_s:.4g} s, and {spacing.irregular[group]:,} are "
            "irregular.",
            f"{cure} Or use --group-by if the file holds several takes, or give --rate HZ to "
            "treat the rows as evenly spaced.",
        )

    def _check_cutoff(self, rate: float) -> None:
        if self._cutoff_hz >= rate / 2 * (1 - 1e-4):
            source = "" if self._clock.counts_rows else f" by its column {self._clock.name}"
            raise EulerError(
                f"{self.context.file}: --lowpass {self._cutoff_hz:g} must be below half the rate, "
                f"which is {rate:.5g} Hz{source}.",
                f"Use a cutoff under {rate / 2:.5g} Hz, or correct the rate with --rate.",
            )

    @property
    def _cure(self) -> str:
        if self.options.despike >= USUAL_LONGEST:
            return "Use a higher cutoff, or a larger --despike if the tracking is wrong there."
        return f"Use a higher cutoff, or --despike {USUAL_LONGEST} if the tracking is wrong there."

    def _place(self, row: int) -> str:
        return f"{self.context.file} {self._waiting.place(row)}"

    def _notes(self) -> Iterator[Note]:
        if self._greatest_rate:
            rates = (f"{rate:.5g}" for rate in (self._least_rate, self._greatest_rate))
            span = " to ".join(dict.fromkeys(rates))
            yield Note(f"Filtered at {self._cutoff_hz:g} Hz, with the rate taken as {span} Hz.")
        if self._has_uneven_rows:
            yield Note("The rows are unevenly spaced, so the filter went by their times.")
        if self._holes:
            yield Note(f"Each side of {counted(self._holes, 'hole')} in time was filtered apart.")
        if unfiltered := int(self._unfiltered.sum()):
            yield Note(f"{counted(unfiltered, 'row')} lay in stretches too short to filter.")
        names = self.context.selection.names
        yield from shortfall_warnings(
            "--lowpass", "unfiltered", names, self._tracked, self._unfiltered
        )
        if self._doubtful:
            yield warning(
                f"On {counted(self._doubtful, 'row')} the filter averaged poses that lie far "
                f"apart, so the result there is doubtful. {self._cure}"
            )


def _packed(batch: Batch, first_row: int) -> Floats:
    """For each row: its number in the stream, its time, its group, and its motion."""
    numbers = np.arange(first_row, first_row + batch.rows)
    times = np.full(batch.rows, np.nan) if batch.times is None else batch.times
    motion = [batch.rotations.quat()]
    if batch.positions is not None:
        motion.append(batch.positions)
    flat = (values.reshape(-1, batch.rows) for values in motion)
    return np.vstack([numbers, times, batch.group_numbers(), *flat])


def _members(values: Floats, bundle: Bundle) -> Ints:
    """Which of the bundle's groups each row is of."""
    members: Ints = values[_GROUP].astype(np.int64) - bundle.groups.start
    return members
