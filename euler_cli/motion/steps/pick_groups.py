"""--track, where it names groups: keep the rows of those bodies."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

import numpy as np

from euler_cli.motion.batch import Batch
from euler_cli.motion.context import Context
from euler_cli.motion.selection import no_such_track
from euler_cli.motion.steps.base import Step


class PickGroups(Step):
    """A group may turn up on any row, so only the end shows that a pattern matches none."""

    @staticmethod
    def is_wanted(context: Context) -> bool:
        return bool(context.selection.group_patterns)

    def run(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        context, patterns = self.context, self.context.selection.group_patterns
        assert context.groups is not None
        is_picked: list[bool] = []
        for batch in batches:
            for name in context.groups.names()[len(is_picked) :]:
                is_picked.append(any(_fits(name, pattern) for pattern in patterns))
            rows = np.flatnonzero(np.array(is_picked)[batch.group_numbers()])
            if len(rows):
                yield batch.take(rows)
        names = context.groups.names()
        for pattern in patterns:
            if not any(_fits(name, pattern) for name in names):
                tracks = [track.name for track in context.tracks if track.name]
                raise no_such_track(pattern, [*tracks, *sorted(names)], context.file, "--track")


def _fits(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)
