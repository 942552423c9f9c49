"""Read a recording into a timeline for each group, and check its times on the way."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from euler_cli.errors import EulerError
from euler_cli.motion.batch import Batch, rows_by_group
from euler_cli.motion.groups import earlier_alike
from euler_cli.motion.recording import Recording
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted
from euler_cli.progress import Progress
from euler_cli.report.compare.scratch import Scratch
from euler_cli.report.compare.timeline import Timeline
from euler_cli.rotation.chains import Carry, Chains
from euler_cli.rotation.types import Floats, Ints

# Rows are stored this many rotations at a time, so that even small groups get long stretches.
_ROTATIONS_AT_A_TIME = 100_000
# A table of two bodies repeats every second time. A clock with a stutter repeats far fewer.
_MOST_REPEATED = 0.4
_IF_SEVERAL_BODIES = "If it holds several bodies or takes, give --group-by COLUMN."


@dataclass
class Timelines:
    rows: int = 0
    of_group: dict[str, Timeline] = field(default_factory=dict)
    """In the order in which the groups first appear. Rows that are not grouped are under ""."""
    notes: list[Note] = field(default_factory=list)


def store(
    recording: Recording, by_time: bool, scratch: Scratch, progress: Progress | None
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
                    timeline = timelines.setdefault(group, Timeline(scratch))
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
        steps = chains.scatter(chains.steps(in_order, self._carry.recall(chains.slots)))[0, 0]
        self._carry.store(chains.slots, in_order[:, chains.ends])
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
