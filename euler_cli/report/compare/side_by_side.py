"""Compare two files row by row as they stream, and notice if their clocks disagree."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from euler_cli.motion.recording import Recording
from euler_cli.notes import Note, warning
from euler_cli.progress import Progress
from euler_cli.report.compare.array_store import ArrayStore
from euler_cli.report.compare.comparison import Comparison, Method, Pair
from euler_cli.report.compare.error_sums import ErrorSums
from euler_cli.report.compare.mix_ups import possible_mix_ups
from euler_cli.report.compare.pairing import pair_up
from euler_cli.report.compare.row_errors import Listener, RowErrors, error_angles
from euler_cli.report.compare.timeline import counted_rate
from euler_cli.rotation.types import Floats
from euler_cli.threads import Workers
from euler_cli.timing.intervals import usual_interval

# Times that differ by less than this part of a step differ only in their rounding.
_ROUNDING_STEPS = 0.25
# A stated frame rate is nominal, so time that is counted by it may drift by this part.
_RATE_DRIFT = 0.01


@dataclass(frozen=True)
class _Rows:
    quat: Floats
    times: Floats

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice) -> "_Rows":
        return _Rows(self.quat[..., rows], self.times[rows])


def compare_side_by_side(
    a: Recording,
    b: Recording,
    method: Method,
    store: ArrayStore,
    progress: Progress | None,
    listener: Listener | None,
) -> Comparison:
    pairing = pair_up((a.selection.names, b.selection.names))
    tracks_a, tracks_b = ([pair[side].track for pair in pairing.pairs] for side in (0, 1))
    mix_ups = possible_mix_ups((a.options.from_order, b.options.from_order))
    sums = ErrorSums(len(pairing.pairs), mix_ups, method.tolerance_deg, store)
    # Whoever asks for --by row knows that the clocks are not used.
    clocks = _ClockCheck(a, b) if method.by is None and a.clock and b.clock else None
    rows_a = rows_b = 0
    with a.workers() as workers_a, b.workers() as workers_b:
        streams = _rows(a, workers_a, bool(clocks)), _rows(b, workers_b, bool(clocks))
        for left, right in _in_equal_runs(*streams):
            if left and right:
                numbers = np.arange(rows_a, rows_a + len(left)) + 1
                quat_a, quat_b = left.quat[:, tracks_a], right.quat[:, tracks_b]
                degrees = error_angles(quat_a, quat_b, method.up)
                errors = RowErrors(pairing.pairs, quat_a, quat_b, degrees, numbers, None)
                sums.add(errors)
                if listener:
                    listener(errors)
                if clocks:
                    clocks.see(left.times, right.times, rows_a + 1)
            rows_a, rows_b = rows_a + len(left), rows_b + len(right)
            if progress:
                longer, rows = (a, rows_a) if left else (b, rows_b)
                progress(rows, longer.table.fraction_done(rows))
    pairs = [Pair(*pair, sums.errors(n), sums.mix_up(n)) for n, pair in enumerate(pairing.pairs)]
    notes = clocks.notes if clocks else []
    return Comparison(method, False, pairs, pairing.unpaired, (rows_a, rows_b), notes)


def _rows(recording: Recording, workers: Workers, timed: bool) -> Iterator[_Rows]:
    rate = counted_rate(recording) if timed and not recording.groups else None
    done = 0
    for batch in recording.batches(workers, timed=timed):
        times = np.full(batch.rows, np.nan) if batch.times is None else batch.times
        if rate:
            times = np.arange(done, done + batch.rows) / rate
        yield _Rows(batch.rotations.quat(), times)
        done += batch.rows


def _in_equal_runs(left: Iterator[_Rows], right: Iterator[_Rows]) -> Iterator[tuple[_Rows, _Rows]]:
    """Equal runs of rows from two streams; once one ends, the other's beside nothing."""
    nothing = _Rows(np.empty((4, 0, 0)), np.empty(0))
    a = b = nothing
    while True:
        a, b = a or next(left, nothing), b or next(right, nothing)
        if not (a or b):
            return
        count = min(len(rows) for rows in (a, b) if rows)
        yield a[:count], b[:count]
        a, b = a[count:], b[count:]


class _ClockCheck:
    """Finds the first row that the two files give different times."""

    def __init__(self, a: Recording, b: Recording) -> None:
        self.notes: list[Note] = []
        self._origins = a.clock.origin_s, b.clock.origin_s
        self._is_counted = not (a.clock.has_own_start and b.clock.has_own_start)
        self._firsts: tuple[float, float] | None = None
        self._step = 0.0

    def see(self, a: Floats, b: Floats, first_row: int) -> None:
        if self.notes:
            return
        self._step = self._step or usual_interval(np.diff(a)) or 0.0
        slack: Floats | float = max(_ROUNDING_STEPS * self._step, 1e-6)
        origins = self._origins
        if self._is_counted:
            # Counted rows have no start of their own, so only the time elapsed can differ.
            self._firsts = self._firsts or (a[0], b[0])
            a, b = a - self._firsts[0], b - self._firsts[1]
            slack, origins = self._step + _RATE_DRIFT * np.abs(a), (origins[0], origins[0])
        later = b - a + float(origins[1] - origins[0])
        if (differs := np.abs(later) > slack).any():
            row = int(np.argmax(differs))
            direction = "later" if later[row] > 0 else "earlier"
            self.notes.append(
                warning(
                    f"The clocks differ: row {first_row + row:,} is {abs(later[row]):.6g} s "
                    f"{direction} in B than in A, and rows were compared as they stand. "
                    "--by time compares at equal times, and --by row confirms rows."
                )
            )
