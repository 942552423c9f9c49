"""--zero: each track relative to the mean of its first tracked rows."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.notes import Note
from euler_cli.phrases import counted
from euler_cli.rotation import quaternions
from euler_cli.rotation.chains import Carry, Chains
from euler_cli.rotation.rotations import Rotations
from euler_cli.rotation.types import Floats


def zeroed(motions: Iterator[Batch], rows: int, notes: list[Note]) -> Iterator[Batch]:
    """A batch waits until every track that it shows has its `rows`."""
    origins = Carry(4)
    gathered: dict[int, list[Floats]] = {}
    waiting: deque[tuple[Batch, Chains, Floats]] = deque()

    def settle(slot: int) -> None:
        poses = np.concatenate(gathered.pop(slot), axis=1)[:, :rows]
        origins.store(np.array([slot]), quaternions.inverse(quaternions.mean(poses))[:, None])

    def released() -> Iterator[Batch]:
        while waiting and not np.isnan(inverses := origins.recall(waiting[0][1].slots)).any():
            motion, chains, q = waiting.popleft()
            relative = quaternions.multiply(np.repeat(inverses, chains.lengths, axis=1), q)
            motion.rotations = Rotations(chains.scatter(relative))
            yield motion

    for motion in motions:
        chains = Chains(motion.rotations.gaps(), motion.groups)
        q = chains.gather(motion.rotations.quat())
        waiting.append((motion, chains, q))
        for chain in np.flatnonzero(np.isnan(origins.recall(chains.slots)[0])):
            slot = int(chains.slots[chain])
            pieces = gathered.setdefault(slot, [])
            pieces.append(q[:, chains.starts[chain] : chains.ends[chain] + 1])
            if sum(piece.shape[1] for piece in pieces) >= rows:
                settle(slot)
        yield from released()
    if gathered:
        notes.append(
            Note(f"--zero {rows}: {counted(len(gathered), 'track')} had fewer rows, and used all.")
        )
    for slot in list(gathered):
        settle(slot)
    yield from released()
