"""A skeleton with the tracks that drive its bones, and what new axes or a new rest make of it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from euler_cli.cells.facts import NO_TURN, Bone, Skeleton, Vector
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.axes import Axes, changes_handedness
from euler_cli.rotation.types import Floats


class Figure(NamedTuple):
    """A bone that no track drives stays at rest."""

    skeleton: Skeleton
    name: str
    """The skeleton's file or model, for messages."""
    bone_of: Mapping[str, int]
    """By the name of the track that drives it."""
    channel_columns: Mapping[tuple[int, int], int]
    """By a bone and one of its channels: the column of the table that holds it, if any does."""
    is_own: bool
    """The skeleton is that of the input itself."""
    names_tracks: bool = False
    """The tracks have their names from it."""

    @property
    def bones(self) -> Sequence[Bone]:
        return self.skeleton.bones

    def with_ancestors(self, bones: Iterable[int]) -> set[int]:
        found: set[int] = set()
        for start in bones:
            bone: int | None = start
            while bone is not None and bone not in found:
                found.add(bone)
                bone = self.bones[bone].parent
        return found

    def below_tracks(self) -> set[int]:
        """The bones with a track somewhere above them. The others hang from the world."""
        driven, found = set(self.bone_of.values()), set()
        for index, bone in enumerate(self.bones):
            if bone.parent in driven or bone.parent in found:
                found.add(index)
        return found

    def in_new_axes(self, world: Axes, body: Axes) -> list[Bone]:
        """An offset is in the axes of the track above it, or else in the world's."""
        driven, inner = set(self.bone_of.values()), self.below_tracks()
        bones = []
        for index, bone in enumerate(self.bones):
            axes = body if index in inner else world
            own_axes = body if index in driven else axes
            w, *vector = bone.rest_wxyz
            # A mirror reverses the sense of a turn about the mirrored axis.
            sense = -1 if changes_handedness(axes) else 1
            bones.append(
                bone._replace(
                    offset=_in_axes(bone.offset, axes),
                    rest_wxyz=(sense * w, *_in_axes(vector, axes)),
                    ends=tuple(_in_axes(end, own_axes) for end in bone.ends),
                )
            )
        return bones


def _in_axes(vector: Sequence[float], axes: Axes) -> Vector:
    return tuple(vector[axis - 1] if axis > 0 else -vector[-axis - 1] for axis in axes)


def with_world_turned(bones: Sequence[Bone], turn: Floats, driven: Collection[int]) -> list[Bone]:
    """Turn the offsets of the roots that have tracks. Below one at rest, the tracks take it all."""
    return [
        bone._replace(offset=_turned(turn, bone.offset))
        if bone.parent is None and index in driven
        else bone
        for index, bone in enumerate(bones)
    ]


def with_new_rest(bones: Sequence[Bone], still: Mapping[int, Floats]) -> list[Bone]:
    """The bones with every rotation zero in the still pose, and every joint where it is then.

    `still` has C, the rotation in the world, of each bone with a track. An offset becomes
    C_parent·offset.
    """
    in_world: dict[int | None, Floats] = {None: np.array(NO_TURN)}
    rested = []
    for index, bone in enumerate(bones):
        above = in_world[bone.parent]
        at_rest = quaternions.multiply(above, np.array(bone.rest_wxyz))
        own = in_world[index] = still.get(index, at_rest)
        ends = tuple(_turned(own, end) for end in bone.ends)
        offset = _turned(above, bone.offset)
        rested.append(bone._replace(offset=offset, rest_wxyz=NO_TURN, ends=ends))
    return rested


def _turned(quat: Floats, vector: Vector) -> Vector:
    return tuple(quaternions.rotate(quat[:, None], np.array(vector)[:, None]).ravel().tolist())
