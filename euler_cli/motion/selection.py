"""Which tracks are read, which joints are made from them, and which of all are written."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from euler_cli.errors import EulerError
from euler_cli.motion.skeleton import Figure
from euler_cli.options.options import Options
from euler_cli.phrases import listed
from euler_cli.rotation.isb import JOINTS, IsbJoint
from euler_cli.tracks.track import Track


class Selection(NamedTuple):
    read: list[Track]
    joints: list[tuple[int, int]]
    """Parent and child, counting through `read` and on through the joints."""
    written: list[int]
    """The tracks to write, counted in the same way."""
    names: list[str]
    """The name of each track that is written."""
    isb: Mapping[int, IsbJoint]
    """The joints of --isb, by their places among the written tracks."""
    group_patterns: list[str]
    """The values of --track that match no track, and so pick among the groups."""

    def source_of(self, written: int) -> Track | None:
        """The file's track behind a written one; None for a joint."""
        index = self.written[written]
        return self.read[index] if index < len(self.read) else None


def select(
    tracks: Sequence[Track],
    options: Options,
    file: str,
    figure: Figure | None,
    is_grouped: bool = False,
) -> Selection:
    names = [track.name for track in tracks]
    pairs: list[tuple[int, ...]] = []
    for name, parent, child in options.joint:
        pairs.append(tuple(find_track(side, names, file, "--joint") for side in (parent, child)))
        if name in names:
            raise EulerError(f"{file} has a track {name!r} already.", "Give --joint another name.")
        names.append(name)
    for name, *segments in options.isb:
        pairs.append(_segments(name, segments, names[: len(tracks)], file))
        names.append(name.replace("-", "_"))
    joints = range(len(tracks), len(names))
    of_groups = [each for each in options.track if is_grouped and not _matches(each, names)]
    patterns = [each for each in options.track if each not in of_groups]
    chosen = {n for pattern in patterns for n in matching(pattern, names, file, "--track")}
    written = sorted(chosen | set(joints)) if patterns or options.isb else list(range(len(names)))
    written_names = [names[index] for index in written]
    first_isb = len(written) - len(options.isb)
    for name in written_names[first_isb:]:
        if name in written_names[:first_isb]:
            raise EulerError(
                f"{file}: --isb writes {name}, and another track has that name.",
                "Leave that one out of --track, or give --joint another name.",
            )
    sources = {*written, *(index for pair in pairs for index in pair)}
    if options.zero_heading and (base := options.zero_heading.pattern) is not None:
        sources.add(find_track(base, names[: len(tracks)], file, "--zero-heading"))
    if figure and (options.global_ or options.from_global or options.joints or options.calibrates):
        sources |= _ancestors(sources, names[: len(tracks)], figure)
    needed = sorted(sources)
    place = {index: position for position, index in enumerate(needed)}
    return Selection(
        [tracks[index] for index in needed if index < len(tracks)],
        [(place[parent], place[child]) for parent, child in pairs],
        [place[index] for index in written],
        written_names,
        {index: JOINTS[name] for index, (name, *_) in enumerate(options.isb, first_isb)},
        of_groups,
    )


def _segments(joint: str, patterns: list[str], names: Sequence[str], file: str) -> tuple[int, int]:
    parent, child = (find_track(pattern, names, file, "--isb") for pattern in patterns)
    if parent == child:
        raise EulerError(
            f"{file}: --isb {joint} has {names[parent]!r} for both its parent and its child.",
            "Give the segment above the joint, and then the one below it.",
        )
    return parent, child


def _ancestors(tracks: set[int], names: Sequence[str], figure: Figure) -> set[int]:
    """The tracks above these, on which their poses in the world depend."""
    bone_of = {n: figure.bone_of[name] for n, name in enumerate(names) if name in figure.bone_of}
    bones = figure.with_ancestors(bone_of[track] for track in tracks if track in bone_of)
    return {track for track, bone in bone_of.items() if bone in bones}


def matching(pattern: str, names: Sequence[str], file: str, option: str) -> list[int]:
    """The tracks that a pattern matches, of which there must be some."""
    if found := _matches(pattern, names):
        return found
    raise no_such_track(pattern, names, file, option)


def _matches(pattern: str, names: Sequence[str]) -> list[int]:
    """The names that a pattern matches: as a name, else as a glob, else in any letter case."""
    return (
        [index for index, name in enumerate(names) if name == pattern]
        or [index for index, name in enumerate(names) if fnmatchcase(name, pattern)]
        or [n for n, name in enumerate(names) if fnmatchcase(name.casefold(), pattern.casefold())]
    )


def no_such_track(pattern: str, names: Sequence[str], file: str, option: str) -> EulerError:
    choices = listed((name or '"" (no name)' for name in names), 40)
    return EulerError(f"{file} has no track {pattern!r}.", f"Give {option} tracks from: {choices}.")


def find_track(pattern: str, names: Sequence[str], file: str, option: str) -> int:
    """The one track that a pattern matches."""
    found = matching(pattern, names, file, option)
    if len(found) > 1:
        raise EulerError(
            f"{file}: {pattern!r} matches {listed(names[index] for index in found)}.",
            f"Give {option} a name that fits one track.",
        )
    return found[0]
