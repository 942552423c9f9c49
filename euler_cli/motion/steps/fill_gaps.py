"""--fill-gaps: slerp across short gaps, wherever batches are cut."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.notes import Note
from euler_cli.phrases import counted
from euler_cli.rotation.gaps import fill_gaps
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.types import Floats, Ints


@dataclass
class _Held:
    motion: Batch
    quat: Floats
    open_groups: int = 0
    """How many groups have a gap here that may yet be filled."""


class _Tail(NamedTuple):
    """A group's last rows as they were read: enough to close a gap that began in them."""

    quat: Floats
    times: Floats
    batches: Ints
    rows: Ints
    holding: tuple[int, ...] = ()
    """The batches that wait for this group."""


def filled(motions: Iterator[Batch], longest: int, notes: list[Note]) -> Iterator[Batch]:
    held: dict[int, _Held] = {}
    queue: deque[int] = deque()
    tails: dict[int, _Tail] = {}
    count = 0
    for number, motion in enumerate(motions):
        quat = motion.rotations.quat()
        times = np.full(motion.rows, np.nan) if motion.times is None else motion.times
        held[number] = _Held(motion, quat.copy())
        queue.append(number)
        for group, rows in motion.rows_by_group():
            new = _Tail(quat.take(rows, axis=-1), times[rows], np.full(len(rows), number), rows)
            tails[group], cells = _extend(tails.get(group), new, longest, held)
            count += cells
        while queue and not held[queue[0]].open_groups:
            yield _released(held.pop(queue.popleft()))
    notes.append(Note(f"{counted(count, 'gap')} filled."))
    yield from (_released(held.pop(number)) for number in queue)


def _extend(
    old: _Tail | None, new: _Tail, longest: int, held: dict[int, _Held]
) -> tuple[_Tail, int]:
    """Fill the gaps that the `new` rows close. Gives the next tail, and the cells filled."""
    quat, times, batches, rows = (
        new[:4]
        if old is None
        else (np.concatenate(pair, axis=-1) for pair in zip(old[:4], new[:4], strict=True))
    )
    cells, undecided = 0, len(rows)
    if np.isnan(quat[0]).any():
        filling = fill_gaps(quat, times, longest)
        fresh, undecided = filling.closed_by >= len(rows) - len(new.rows), filling.undecided_from
        cells = int(np.count_nonzero(fresh))
        for number in np.unique(batches[filling.rows[fresh]]).tolist():
            here = fresh & (batches[filling.rows] == number)
            held[number].quat[:, filling.tracks[here], rows[filling.rows[here]]] = filling.quat[
                :, here
            ]
    holding = tuple(batches[undecided : undecided + 1].tolist())
    for change, numbers in ((1, holding), (-1, old.holding if old else ())):
        for number in numbers:
            held[number].open_groups += change
    keep = slice(max(undecided - 1, 0), None)
    tail = _Tail(quat[..., keep].copy(), times[keep].copy(), batches[keep], rows[keep], holding)
    return tail, cells


def _released(held: _Held) -> Batch:
    held.motion.rotations = Rotations(held.quat)
    return held.motion
