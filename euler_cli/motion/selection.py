"""Which tracks are read, which joints are made from them, and which of all are written."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from euler_cli.errors import EulerError
from euler_cli.options.options import Options
from euler_cli.phrases import listed
from euler_cli.rotation import quaternions
from euler_cli.rotation.rotations import Rotations
from euler_cli.tracks.track import Track


@dataclass(frozen=True)
class Selection:
    read: list[Track]
    joints: list[tuple[int, int]]
    """Parent and child, counting through `read` and on through the joints."""
    written: list[int]
    names: list[str]
    """Of the written tracks."""

    def source_of(self, written: int) -> Track | None:
        """The file's track behind a written one; None for a joint."""
        index = self.written[written]
        return self.read[index] if index < len(self.read) else None

    def apply(self, rotations: Rotations) -> Rotations:
        for parent, child in self.joints:
            above, below = (rotations.tracks([index]).quat() for index in (parent, child))
            joint = Rotations(quaternions.multiply(quaternions.inverse(above), below))
            rotations = Rotations.stacked([rotations, joint])
        return rotations.tracks(self.written)


def select(tracks: Sequence[Track], options: Options, file: str) -> Selection:
    names = [track.name for track in tracks]
    pairs = []
    for name, parent, child in options.joint:
        pairs.append((_find(parent, names, file), _find(child, names, file)))
        if name in names:
            raise EulerError(f"{file} has a track {name!r} already.", "Give --joint another name.")
        names.append(name)
    joints = range(len(tracks), len(names))
    chosen = {n for pattern in options.track for n in _matching(pattern, names, file, "--track")}
    written = sorted(chosen | set(joints)) if options.track else list(range(len(names)))
    needed = sorted({*written, *(index for pair in pairs for index in pair)})
    place = {index: position for position, index in enumerate(needed)}
    return Selection(
        [tracks[index] for index in needed if index < len(tracks)],
        [(place[parent], place[child]) for parent, child in pairs],
        [place[index] for index in written],
        [names[index] for index in written],
    )


def _matching(pattern: str, names: Sequence[str], file: str, option: str) -> list[int]:
    """By the name itself, else as a glob, else as a glob in any letter case."""
    found = (
        [index for index, name in enumerate(names) if name == pattern]
        or [index for index, name in enumerate(names) if fnmatchcase(name, pattern)]
        or [n for n, name in enumerate(names) if fnmatchcase(name.casefold(), pattern.casefold())]
    )
    if not found:
        choices = listed((name or '"" (no name)' for name in names), 40)
        raise EulerError(f"{file} has no track {pattern!r}.", f"Give {option} from: {choices}.")
    return found


def _find(pattern: str, names: Sequence[str], file: str) -> int:
    found = _matching(pattern, names, file, "--joint tracks")
    if len(found) > 1:
        raise EulerError(
            f"{file}: {pattern!r} matches {listed(names[index] for index in found)}.",
            "Give --joint one parent and one child.",
        )
    return found[0]
