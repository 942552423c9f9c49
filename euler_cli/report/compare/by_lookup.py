"""Compare two stored recordings, by looking A up at each row of B."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.recording import Recording
from euler_cli.notes import warning
from euler_cli.progress import Progress
from euler_cli.report.compare import remarks
from euler_cli.report.compare.array_store import ArrayStore
from euler_cli.report.compare.comparison import Comparison, Method, Pair
from euler_cli.report.compare.drift import Drift, DriftFit
from euler_cli.report.compare.error_sums import ErrorSums
from euler_cli.report.compare.lag import Curve, Lag, find_lag
from euler_cli.report.compare.mix_ups import possible_mix_ups
from euler_cli.report.compare.pairing import PairedTrack, pair_up
from euler_cli.report.compare.row_errors import Listener, RowErrors, error_angles
from euler_cli.report.compare.timeline import Timeline, stored_timelines
from euler_cli.report.compare.turns import TurnFit, Turns
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats, Ints

# A lag is found to this many decimals of a second, so that the printed one gives the same result.
LAG_DECIMALS = 6
_FITS_INVERTED = "B fits the inverse of A far better{where}. Add --invert, and align again."
# A lag that leaves this part of the motion unexplained is a guess. A lesser part makes it one if
# the misfit is more than any sensor's, or if the lag parts two clocks that agreed.
_GUESSED_SHARE, _POOR_SHARE, _LOOSE_SHARE = 0.5, 0.25, 0.1
_POOR_MISFIT = np.radians(10)
# A is the sparser file if its step is this many times B's.
_SPARSER = 1.5


@dataclass(frozen=True)
class _Match:
    """The pairs of tracks in one group of A and one of B."""

    pairs: list[tuple[PairedTrack, PairedTrack]]
    a: Timeline
    b: Timeline

    def rows(self, lag: float) -> Iterator[tuple[Floats, Floats, Ints, Floats]]:
        """A's poses, and B's poses, row numbers and times, for the rows of B that A spans."""
        tracks_a, tracks_b = ([pair[side].track for pair in self.pairs] for side in (0, 1))
        for numbers, poses in self.b.stretches(tracks_b):
            inside = self.a.spans(poses.times - lag)
            if inside.any():
                times = poses.times[inside]
                found = self.a.at(times - lag, tracks_a)
                yield found, poses.quat[..., inside], numbers[inside], times

    def swapped(self) -> "_Match":
        return _Match([(b, a) for a, b in self.pairs], self.b, self.a)

    def overlap(self, lag: float) -> float:
        """For how long both run, in seconds."""
        return max(min(self.a.end + lag, self.b.end) - max(self.a.start + lag, self.b.start), 0)


class Lookup:
    """By row, a row's place in its group stands for its time."""

    def __init__(
        self,
        recordings: tuple[Recording, Recording],
        method: Method,
        by_time: bool,
        store: ArrayStore,
        progress: Progress | None,
        listener: Listener | None,
    ) -> None:
        self._recordings, self._method, self._by_time = recordings, method, by_time
        self._store, self._progress, self._listener = store, progress, listener
        a, b = self._stored = [
            stored_timelines(each, by_time, store, progress) for each in recordings
        ]
        self._notes = [
            note.about(recording.name)
            for recording, stored in zip(recordings, self._stored, strict=True)
            for note in stored.notes
        ]
        self._pairing = pair_up(
            (recordings[0].selection.names, recordings[1].selection.names),
            (list(a.of_group), list(b.of_group)),
        )
        self._matches = [
            _Match(pairs, a.of_group[pairs[0][0].group], b.of_group[pairs[0][1].group])
            for pairs in self._pairing.by_groups()
        ]
        # Each timeline counts from its own origin. Their difference is kept exact.
        self._origins = [_origin(each) if by_time else Fraction(0) for each in recordings]
        self._rows_compared = 0

    def compare(self) -> Comparison:
        method, (a, b) = self._method, self._stored
        if not self._matches and (self._by_time or method.align):
            empty = self._recordings[1 if a.of_group else 0]
            raise EulerError(f"{empty.name} has no rows to compare.", "Export it again.")
        if self._progress:
            # Aligning counts no rows, but the bar should show that work goes on.
            self._progress.poll(lambda: None)
        lag_s = method.lag_s
        if lag_s is None and method.align and self._by_time:
            lag_s = self._found_lag()
        lag = self._between_timelines(lag_s or Fraction(0))
        by_match = [list(self._compared(match, lag)) for match in self._matches]
        pairs = [pair for its_pairs in by_match for pair in its_pairs]
        result = Comparison(
            method, self._by_time, pairs, self._pairing.unpaired, (a.rows, b.rows), self._notes
        )
        if self._by_time:
            result.lag_s, result.rows_in_overlap = lag_s, self._rows_compared
        else:
            uneven = (match for match in self._matches if match.a.rows != match.b.rows)
            result.uneven_groups = [match.pairs[0][0].group for match in uneven]
        if not result.is_of_copies and not any(pair.errors.compared for pair in pairs):
            raise self._nothing_in_common(lag_s)
        if self._by_time and result.beyond:
            self._check_sparseness(by_match, lag)
        if method.align:
            self._notes += remarks.of_alignment(result)
        return result

    def _compared(self, match: _Match, lag: float) -> Iterator[Pair]:
        fits = self._fits(match, lag) if self._method.align else []
        turns = [fit.turns() if fit.rows else None for fit in fits] or [None] * len(match.pairs)
        a, b = self._recordings
        mix_ups = [] if fits else possible_mix_ups((a.options.from_order, b.options.from_order))
        sums = ErrorSums(len(match.pairs), mix_ups, self._method.tolerance_deg, self._store)
        drifts = [DriftFit(self._method.up) for _ in fits]
        for quat_a, quat_b, numbers, times in match.rows(lag):
            _apply(turns, quat_a)
            degrees = error_angles(quat_a, quat_b, self._method.up)
            on_clock = times + float(self._origins[1]) if self._by_time else None
            errors = RowErrors(match.pairs, quat_a, quat_b, degrees, numbers, on_clock)
            sums.add(errors)
            for index, fit in enumerate(drifts):
                fit.add(quat_a[:, index], quat_b[:, index], times)
            if self._listener:
                self._listener(errors)
            self._rows_compared += len(numbers)
            if self._progress:
                self._progress(self._rows_compared, self._rows_compared / self._stored[1].rows)
        for index, (pair, its_turns) in enumerate(zip(match.pairs, turns, strict=True)):
            is_inverted = its_turns and _fits_inverted(fits[index], its_turns)
            mix_up = _FITS_INVERTED if is_inverted else sums.mix_up(index)
            drift = drifts[index].drift() if drifts and not is_inverted else Drift()
            yield Pair(*pair, sums.errors(index), mix_up, its_turns, drift)

    def _check_sparseness(self, by_match: list[list[Pair]], lag: float) -> None:
        """Warn if most of the error comes of interpolating A, as the other way round shows."""
        squares = swapped_squares = 0.0
        rows = swapped_rows = 0
        for match, pairs in zip(self._matches, by_match, strict=True):
            if match.a.step > _SPARSER * match.b.step:
                rows += sum(pair.errors.compared for pair in pairs)
                squares += sum(p.errors.compared * (p.errors.rms_deg or 0) ** 2 for p in pairs)
                for quat_b, quat_a, _, _ in match.swapped().rows(-lag):
                    _apply([pair.turns for pair in pairs], quat_a)
                    angles = np.degrees(quaternions.distance(quat_a, quat_b))
                    swapped_rows += int(np.count_nonzero(~np.isnan(angles)))
                    swapped_squares += float(np.nansum(angles * angles))
        if rows and swapped_rows:
            rms, swapped_rms = np.sqrt([squares / rows, swapped_squares / swapped_rows])
            if swapped_rms < rms / 2:
                a, b = self._recordings
                self._notes.append(remarks.of_sparse_a(a.name, b.name, swapped_rms, self._method))

    def _fits(self, match: _Match, lag: float) -> list[TurnFit]:
        fits = [TurnFit() for _ in match.pairs]
        for quat_a, quat_b, _, _ in match.rows(lag):
            for index, fit in enumerate(fits):
                fit.add(quat_a[:, index], quat_b[:, index])
        return fits

    def _found_lag(self) -> Fraction:
        curves = [
            (Curve(match.a, a.track), Curve(match.b, b.track))
            for match in self._matches
            for a, b in match.pairs
        ]
        lag = find_lag(curves)
        if lag is None:
            self._notes.append(
                warning(
                    "The lag was taken as 0, as the motion is too short, steady or full of gaps "
                    "to show it. --lag SECONDS gives it."
                )
            )
            return Fraction(0)
        share = lag.misfit / max(lag.motion, lag.misfit)
        if share >= (_POOR_SHARE if lag.misfit > _POOR_MISFIT else _GUESSED_SHARE):
            self._notes.append(
                warning(
                    "The lag is a guess, as none makes the two motions alike. Check that the "
                    "tracks are of one body and that it moves, or give --lag SECONDS."
                )
            )
        elif share > _LOOSE_SHARE and self._parts_clocks(lag):
            self._notes.append(
                warning(
                    "The lag is doubtful: the two clocks agreed, and it moves them "
                    f"{abs(float(self._between_clocks(lag.seconds))):.3g} s apart for a loose fit "
                    "of part of the rows. If they are one clock, give --lag 0."
                )
            )
        elif lag.rival is not None:
            rival = float(self._between_clocks(lag.rival))
            self._notes.append(
                warning(
                    f"The motion repeats or is steady, so a lag of {rival:.3f} s fits as well. "
                    "--lag SECONDS gives the true one."
                )
            )
        return self._between_clocks(lag.seconds)

    def _parts_clocks(self, lag: Lag) -> bool:
        """Whether it leaves less than half of the time that the two shared without it."""
        as_stated, with_lag = (
            sum(match.overlap(seconds) for match in self._matches)
            for seconds in (self._between_timelines(Fraction(0)), lag.seconds)
        )
        return with_lag < as_stated / 2

    def _between_clocks(self, lag: float) -> Fraction:
        return round(Fraction(lag) + self._origins[1] - self._origins[0], LAG_DECIMALS)

    def _between_timelines(self, lag_s: Fraction) -> float:
        return float(lag_s - self._origins[1] + self._origins[0])

    def _nothing_in_common(self, lag_s: Fraction | None) -> EulerError:
        a, b = self._recordings
        if self._rows_compared or not self._by_time:
            return EulerError(
                f"{a.name} and {b.name} never hold a rotation at the same time.",
                "`euler inspect` counts the gaps of each; --track chooses other tracks.",
            )
        spans = []
        for stored, origin in zip(self._stored, self._origins, strict=True):
            start = min(timeline.start for timeline in stored.of_group.values())
            end = max(timeline.end for timeline in stored.of_group.values())
            spans.append(f"from {origin + start:.13g} s to {origin + end:.13g} s")
        with_lag = f", with a lag of {float(lag_s):.13g} s" if lag_s else ""
        is_searched = self._method.align and self._method.lag_s is None
        remedy = (
            "The motion is too short, steady or full of gaps to show the lag, so give --lag SECONDS"
            if is_searched
            else "--align finds the lag, or give it with --lag SECONDS"
        )
        return EulerError(
            f"The times do not overlap{with_lag}: {a.name} runs {spans[0]}, "
            f"and {b.name} {spans[1]}.",
            f"{remedy} (B's time less A's). If a unit is wrong, give --time-unit.",
        )


def _origin(recording: Recording) -> Fraction:
    return Fraction(0) if recording.clock.counts_rows else recording.clock.origin_s


def _fits_inverted(fit: TurnFit, turns: Turns) -> bool:
    inverse = fit.of_inverse()
    return fit.misfit(turns) > max(3 * inverse.misfit(inverse.rough_turns()), np.radians(1))


def _apply(turns: Sequence[Turns | None], quat: Floats) -> None:
    """Turn each track of (4, tracks, rows) in place."""
    for index, its_turns in enumerate(turns):
        if its_turns:
            quat[:, index] = its_turns.applied(quat[:, index])
