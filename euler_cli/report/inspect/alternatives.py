"""Where a file can be read in two ways, read it in both at once."""

from dataclasses import replace

import numpy as np

from euler_cli.extractors import day
from euler_cli.motion.recording import Recording
from euler_cli.motion.selection import Selection
from euler_cli.rotation import quaternions
from euler_cli.rotation.types import Floats
from euler_cli.tracks.track import Track

# The first of each is what a doubtful track is read as already.
_ANSWERS = {"quat_order": ("wxyz", "xyzw"), "from_units": ("rad", "deg"), "from_order": ("ORDER",)}


class Alternatives:
    """Doubles a recording's tracks if need be. `cases` pairs options with their tracks."""

    def __init__(self, recording: Recording) -> None:
        first = recording.selection
        self.lacks = next((track.lacks for track in first.read if track.lacks), "")
        count = len(first.names)
        settles = [{self.lacks: answer} for answer in _ANSWERS.get(self.lacks, ())] or [{}]
        self.cases = [(case, range(n * count, (n + 1) * count)) for n, case in enumerate(settles)]
        if len(self.cases) > 1:
            recording.context.selection = _doubled(
                first, [self._other(track) for track in first.read]
            )

    @staticmethod
    def angles(quat: Floats) -> list[float] | None:
        """Roll, pitch and yaw of one pose, by which a person may know the right reading."""
        angles = np.degrees(day.extract(list(quaternions.to_matrix(quat[:, None])))).ravel()
        return None if np.isnan(angles).any() else (angles.round(2) + 0.0).tolist()

    def _other(self, track: Track) -> Track:
        if track.lacks != self.lacks:
            return track
        if self.lacks == "from_units":
            return replace(track, units="deg")
        return replace(track, refs=track.refs[3:] + track.refs[:3])


def _doubled(first: Selection, others: list[Track]) -> Selection:
    read, joints = len(first.read), len(first.joints)

    def moved(index: int, copy: int) -> int:
        return index + copy * read if index < read else index + read + copy * joints

    return Selection(
        first.read + others,
        [(moved(parent, n), moved(child, n)) for n in (0, 1) for parent, child in first.joints],
        [moved(index, n) for n in (0, 1) for index in first.written],
        first.names * 2,
    )
