"""The poses of one body or group, kept so that they can be looked up at any time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch, rows_by_group
from euler_cli.motion.groups import earlier_alike
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted
from euler_cli.progress import Progress
from euler_cli.report.compare.array_store import ArrayStore, StoredArray
from euler_cli.rotation.continuity.chains import Carry, Chains
from euler_cli.rotation.types import Bools, Floats, Ints
from euler_cli.timing.interpolation import lie_within, neighbours

# Rows are stored this many rotations at a time, so that even small groups get long stretches.
_ROTATIONS_AT_A_TIME = 100_000
# A table of two bodies repeats every second time. A clock with a stutter repeats far fewer.
_MOST_REPEATED = 0.4
_IF_SEVERAL_BODIES = "If it holds several bodies or takes, give --group-by COLUMN."


@dataclass(frozen=True)
class Poses:
    """Rows with rising times. Two or more are needed to interpolate."""

    times: Floats
    quat: Floats
    """(4, tracks, rows); NaN at gaps."""
    step: float
    """The usual time from one row to the next."""

    def at(self, times: Floats) -> Floats:
        """The poses at these times, by slerp; NaN outside, in a dropout, and next to a gap."""
        return neighbours(self.times, self.step, times).poses(self.quat)


@dataclass(frozen=True, slots=True)
class _Stretch:
    """Some rows as they are stored. Each but the first starts with the last of the one before."""

    start: float
    rows_and_times: StoredArray
    quat: StoredArray
    """(tracks, 4, rows), so that one track can be read without the others."""


class Timeline:
    """Takes rows in the order of their times, and holds few of them in memory."""

    def __init__(self, store: ArrayStore) -> None:
        self.rows = 0
        self.start, self.end = np.inf, -np.inf
        self._store = store
        self._stretches: list[_Stretch] = []
        self._last: tuple[Ints, Floats, Floats] | None = None
        self._usual_steps: list[float] = []

    def add(self, numbers: Ints, times: Floats, quat: Floats) -> None:
        """`numbers` are the rows' own in the file."""
        self.rows += len(times)
        self.start, self.end = min(self.start, float(times[0])), float(times[-1])
        if self._last:
            numbers = np.concatenate([self._last[0], numbers])
            times = np.concatenate([self._last[1], times])
            quat = np.concatenate([self._last[2], quat], axis=-1)
        self._last = numbers[-1:].copy(), times[-1:].copy(), quat[..., -1:].copy()
        if len(times) > 1:
            self._usual_steps.append(float(np.median(np.diff(times))))
        put = self._store.put
        self._stretches.append(
            _Stretch(float(times[0]), put(np.stack([numbers, times])), put(quat.swapaxes(0, 1)))
        )

    @cached_property
    def step(self) -> float:
        """The usual time from one row to the next, once all have been added."""
        return float(np.median(self._usual_steps)) if self._usual_steps else 0.0

    def spans(self, times: Floats) -> Bools:
        """Which of these times lie from its first row to its last."""
        return lie_within(self.start, self.end, self.step, times)

    def stretches(self, tracks: Sequence[int]) -> Iterator[tuple[Ints, Poses]]:
        """Every row once, in order: the rows' numbers in the file, and their poses."""
        for index, stretch in enumerate(self._stretches):
            numbers, poses = self._load(stretch, tracks)
            new = slice(1 if index else 0, None)
            yield numbers[new], Poses(poses.times[new], poses.quat[..., new], self.step)

    def at(self, times: Floats, tracks: Sequence[int]) -> Floats:
        """As `Poses.at`, for rising times."""
        found = np.full((4, len(tracks), len(times)), np.nan)
        borders = np.searchsorted(times, [stretch.start for stretch in self._stretches[1:]])
        firsts, stops = np.append(0, borders), np.append(borders, len(times))
        for index in np.flatnonzero(stops > firsts):
            _, poses = self._load(self._stretches[index], tracks)
            served = slice(firsts[index], stops[index])
            found[..., served] = poses.at(times[served])
        return found

    def near(self, times: Floats, reach: float, track: int) -> Poses:
        """Just the rows that interpolating within `reach` of these rising times can need."""
        kept_times, kept_quat = [], []
        for stretch in self._stretches:
            _, poses = self._load(stretch, [track])
            # A row serves the times from the row before it to the row after it.
            padded = np.pad(poses.times, 1, "edge")
            first = np.searchsorted(times, padded[:-2] - reach)
            is_needed = first < np.searchsorted(times, padded[2:] + reach, "right")
            kept_times.append(poses.times[is_needed])
            kept_quat.append(poses.quat[..., is_needed])
        once, where = np.unique(np.concatenate(kept_times), return_index=True)
        return Poses(once, np.concatenate(kept_quat, axis=-1)[..., where], self.step)

    def _load(self, stretch: _Stretch, tracks: Sequence[int]) -> tuple[Ints, Poses]:
        numbers, times = self._store.get(stretch.rows_and_times)
        quat = np.stack([self._store.get(stretch.quat.part(n)) for n in tracks], axis=1)
        return numbers.astype(np.int64), Poses(times, quat, self.step)


@dataclass
class Timelines:
    rows: int = 0
    of_group: dict[str, Timeline] = field(default_factory=dict)
    """In the order in which the groups first appear. Rows that are not grouped are under ""."""
    notes: list[Note] = field(default_factory=list)


def stored_timelines(
    recording: Recording, by_time: bool, store: ArrayStore, progress: Progress | None
) -> Timelines:
    """Without `by_time`, a row's time is its place in its group, counted from 0."""
    timer = _Timer(recording, by_time)
    timelines: dict[int, Timeline] = {}
    rows = 0
    with recording.workers() as workers:
        batches = recording.batches(workers, timed=by_time, progress=progress)
        for times, groups, quat in _gathered((timer.times(batch), batch) for batch in batches):
            for group, members in sorted(rows_by_group(groups, len(times)), key=_first_row):
                usable = members[~np.isnan(times[members])]
                if len(usable):
                    timeline = timelines.setdefault(group, Timeline(store))
                    timeline.add(rows + 1 + usable, times[usable], quat[..., usable])
            rows += len(times)
    names = list(recording.groups.numbers) if recording.groups else [""]
    by_name = {names[group]: timeline for group, timeline in timelines.items()}
    return Timelines(rows, by_name, timer.notes(rows))


def counted_rate(recording: Recording) -> float | None:
    """The rate at which its rows leave the steps, if that and not a column gives their times."""
    clock = recording.clock
    return (recording.options.resample or clock.rate) if clock.counts_rows else None


def _first_row(group: tuple[int, Ints]) -> int:
    return int(group[1][0])


def _gathered(timed: Iterable[tuple[Floats, Batch]]) -> Iterator[tuple[Floats, Ints, Floats]]:
    """Times, groups and quaternions, cut at rows that do not depend on the size of batches."""
    times, groups, quat = np.empty(0), np.empty(0, np.int64), None
    for batch_times, batch in timed:
        new = batch.rotations.quat()
        times = np.concatenate([times, batch_times])
        groups = np.concatenate([groups, batch.group_numbers()])
        quat = new if quat is None else np.concatenate([quat, new], axis=-1)
        size = max(_ROTATIONS_AT_A_TIME // new.shape[1], 2)
        while len(times) >= size:
            yield times[:size], groups[:size], quat[..., :size]
            times, groups, quat = times[size:], groups[size:], quat[..., size:]
    if quat is not None and len(times):
        yield times, groups, quat


class _Timer:
    """Gives each row its time: NaN if it has none, or the same as the row before in its group."""

    def __init__(self, recording: Recording, by_time: bool) -> None:
        self._recording = recording
        self._rate = counted_rate(recording) if by_time else 1.0
        self._carry = Carry(1)
        self._untimed = 0
        self._repeated = 0
        self._first_repeat = ""

    def times(self, batch: Batch) -> Floats:
        if self._rate:
            return self._places_in_groups(batch.group_numbers()) / self._rate
        assert batch.times is not None
        is_untimed = np.isnan(batch.times)
        self._untimed += int(np.count_nonzero(is_untimed))
        chains = Chains(is_untimed[None], batch.groups)
        in_order = chains.gather(batch.times[None, None])
        steps = chains.scatter(chains.steps(in_order, self._carry.recall(chains.keys)))[0, 0]
        self._carry.store(chains.keys, in_order[:, chains.ends])
        if (steps < 0).any():
            row = int(np.argmax(steps < 0))
            raise EulerError(
                f"{self._recording.name} {batch.cells.place(row)}: "
                f"{self._recording.clock.name} goes back by {-steps[row]:.6g} s.",
                f"{_IF_SEVERAL_BODIES} Otherwise sort the rows, or choose another clock with "
                "--time COLUMN or --rate HZ.",
            )
        is_repeat = steps == 0
        if is_repeat.any() and not self._repeated:
            self._first_repeat = batch.cells.place(int(np.argmax(is_repeat)))
        self._repeated += int(np.count_nonzero(is_repeat))
        return np.where(is_repeat, np.nan, batch.times)

    def notes(self, rows: int) -> list[Note]:
        """Raises if so many times repeat that they cannot be the clock of one body."""
        notes = []
        if self._repeated:
            finding = (
                f"{self._recording.clock.name} repeats the time before it on "
                f"{self._repeated:,} of {counted(rows, 'row')}, first at {self._first_repeat}."
            )
            remedy = f"{_IF_SEVERAL_BODIES} If the clock is coarse, --rate HZ counts rows instead."
            if self._repeated > _MOST_REPEATED * rows:
                raise EulerError(f"{self._recording.name}: {finding}", remedy)
            notes.append(warning(f"{finding} Those rows were left out. {remedy}"))
        if self._untimed:
            notes.append(
                warning(
                    f"Left out {counted(self._untimed, 'row')} with no time in "
                    f"{self._recording.clock.name}. --rate HZ counts rows instead."
                )
            )
        return notes

    def _places_in_groups(self, groups: Ints) -> Floats:
        present, counts = np.unique(groups, return_counts=True)
        earlier = np.nan_to_num(self._carry.recall(present))
        self._carry.store(present, earlier + counts)
        places: Floats = earlier[0, np.searchsorted(present, groups)] + earlier_alike(groups)
        return places
