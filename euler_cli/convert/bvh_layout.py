"""Lay a recording out as BVH: the channels of each bone, and what fills them."""

import math
from collections.abc import Sequence

from euler_cli.cells.column import CellKind, Column, Ref, unique_names
from euler_cli.cells.facts import Bone, Skeleton
from euler_cli.convert.columns import Arrangement, Origin, Value, ValueKind
from euler_cli.convert.euler_angles import EulerAngles
from euler_cli.convert.quantities import Quantity
from euler_cli.formats.bvh.plan import BvhPlan
from euler_cli.meaning.skeletons import POSITION_CHANNELS, channel_column
from euler_cli.motion.recording import Recording
from euler_cli.motion.skeleton import Figure
from euler_cli.notes import Note, warning
from euler_cli.options.options import DEFAULT_ORDER
from euler_cli.phrases import listed, printable
from euler_cli.timing.clock import Clock

_ORIGIN = (0.0, 0.0, 0.0)
# For a single frame, which shows no rate.
_USUAL_RATE_HZ = 30.0
_PLAINLY_TURNED_DEG = 5
_USUAL_ORDER = str(DEFAULT_ORDER.twin)


def bvh_layout(recording: Recording, angles: Quantity) -> tuple[Arrangement, BvhPlan]:
    assert isinstance(angles, EulerAngles)
    layout = _BvhLayout(recording, angles)
    return layout.arrangement(), layout.plan()


class _BvhLayout:
    """A skeleton from a BVH keeps its channels. Any other gets those that its tracks need."""

    def __init__(self, recording: Recording, angles: EulerAngles) -> None:
        context = recording.context
        assert context.figure is not None
        self._recording, self._angles = recording, angles
        self._figure: Figure = context.figure
        self._options, selection = recording.options, recording.selection
        self._is_own_bvh = self._figure.is_own and bool(self._figure.skeleton.lines)
        bone_of = self._figure.bone_of
        self._track_of = {bone_of[n]: t for t, n in enumerate(selection.names) if n in bone_of}
        positions = context.positions if self._options.wants_positions else context.find_positions()
        self._inner = self._figure.below_tracks()
        self._positions = {
            bone: positions[selection.written[track]] for bone, track in self._track_of.items()
        }
        if self._options.from_global and not self._options.wants_positions:
            # No step brings these from the world into their parents' axes.
            self._positions |= dict.fromkeys(self._inner & self._positions.keys(), ())
        self._channels = [self._channels_of(*pair) for pair in enumerate(self._figure.bones)]
        roots = sum(bone.parent is None for bone in self._figure.bones)
        self._adds_root = roots > 1 and not self._figure.skeleton.lines
        self._rate_hz, self._clock = self._timing()
        self._outputs: list[tuple[Column, Origin]] = [
            (recording.table.columns[index], index)
            for index in (self._clock.indices if self._clock else ())
        ]
        self._columns: dict[tuple[int, int], int] = {}
        for bone, channels in enumerate(self._channels):
            for place in range(len(channels)):
                if output := self._output(bone, place):
                    self._columns[bone + self._adds_root, place] = len(self._outputs)
                    self._outputs.append(output)
        context.notes += self._notes()

    def arrangement(self) -> Arrangement:
        columns, origins = zip(*self._outputs, strict=True)
        return Arrangement(list(columns), list(origins), [], [])

    def plan(self) -> BvhPlan:
        keeps_counts = self._is_own_bvh and self._recording.keeps_rows
        decimals = self._options.decimals(is_coarse=True)
        return BvhPlan(
            self._skeleton, self._columns, decimals, self._rate_hz, keeps_counts, self._clock
        )

    def _order_of(self, index: int) -> str | None:
        bone = self._figure.bones[index]
        if index in self._track_of:
            return str(self._angles.orders[self._track_of[index]].order)
        return bone.order or (_USUAL_ORDER if bone.takes_rotation else None)

    def _channels_of(self, index: int, bone: Bone) -> tuple[str, ...]:
        order = self._order_of(index)
        if order is None:
            return bone.channels or ()
        rotations = (f"{axis}rotation" for axis in order)
        if bone.channels is not None:
            return tuple(next(rotations) if "rotation" in name else name for name in bone.channels)
        is_top = bone.parent is None or (index in self._track_of and index not in self._inner)
        return (*(POSITION_CHANNELS if is_top or self._positions.get(index) else ()), *rotations)

    def _output(self, bone: int, place: int) -> tuple[Column, Origin] | None:
        """The column that fills a channel; None if the channel stays at rest."""
        channel, track = self._channels[bone][place], self._track_of.get(bone)
        name = self._figure.bones[bone].name
        label, origin = channel_column(name, channel), None
        if track is not None and "rotation" in channel:
            component = str(self._order_of(bone)).index(channel[0])
            label = f"{name}_{self._angles.labels(track)[component]}"
            return _computed(label, Value(ValueKind.ROTATION, component, track))
        if track is not None and channel in POSITION_CHANNELS and self._has_position(bone):
            axis, refs = POSITION_CHANNELS.index(channel), self._positions[bone]
            if self._options.wants_positions:
                return _computed(label, Value(ValueKind.POSITION, axis, track))
            origin = refs[axis] if refs else None
        column = self._figure.channel_columns.get((bone, place))
        if column is not None and self._is_own_bvh:
            return self._recording.table.columns[column], column
        origin = origin or (None if column is None else Ref(column))
        return origin and _computed(label, origin)

    def _has_position(self, bone: int) -> bool:
        return set(POSITION_CHANNELS) <= set(self._channels[bone])

    def _skeleton(self) -> Skeleton:
        bones = [
            bone._replace(channels=self._channels[index], order=self._order_of(index))
            for index, bone in enumerate(self._recording.context.final_bones())
        ]
        if self._adds_root:
            bones = _under_one_root(bones)
        elif not self._figure.skeleton.lines and (0, 0) in self._columns:
            # Some readers add a root's offset to its position channels, and others do not.
            bones[0] = bones[0]._replace(offset=_ORIGIN)
        return self._figure.skeleton._replace(bones=bones)

    def _timing(self) -> tuple[float | None, Clock | None]:
        """The frame rate as far as it is known, and the clock by which to measure it."""
        recording, options = self._recording, self._options
        if self._is_own_bvh or options.resample:
            return options.resample or options.rate or recording.table.facts.rate, None
        clock = recording.clock if self._figure.is_own else recording.context.required_clock("BVH")
        if clock.counts_rows:
            return clock.rate, None
        return self._figure.skeleton.rate_hz or clock.rate or _USUAL_RATE_HZ, clock

    def _notes(self) -> list[Note]:
        figure, notes = self._figure, list(self._figure.skeleton.notes)
        if self._is_own_bvh:
            return notes
        if self._adds_root:
            notes.append(Note("A BVH has one root, so a fixed one was put above the several."))
        tops = [bone for bone in self._track_of if bone not in self._inner]
        lost = [n for n, refs in self._positions.items() if refs and not self._has_position(n)]
        if lost:
            text = (
                f"{printable(figure.name)} has no position channels for {self._names(lost)}, so "
                "its offsets take the place of those positions."
            )
            notes.append(Note(text) if self._inner.issuperset(lost) else warning(text))
        if not any(self._positions[bone] for bone in tops):
            notes.append(
                Note(
                    f"No position was found for {self._names(tops)}, so the figure stays in "
                    "place. --position-columns names one."
                )
            )
        elif not figure.is_own:
            notes.append(Note("Positions are written as they are, so need the skeleton's unit."))
        if not self._options.calibrate and any(map(_is_turned_at_rest, figure.bones)):
            notes.append(
                Note(
                    "The bones keep their own axes, so zero angles are not the rest pose. "
                    "--calibrate --still FRAME makes that frame the rest pose."
                )
            )
        return notes

    def _names(self, bones: Sequence[int]) -> str:
        return listed((self._figure.bones[bone].name for bone in bones), 4)


def _computed(name: str, origin: Origin) -> tuple[Column, Origin]:
    return Column(name, CellKind.COMPUTED, (name,)), origin


def _is_turned_at_rest(bone: Bone) -> bool:
    return abs(bone.rest_wxyz[0]) < math.cos(math.radians(_PLAINLY_TURNED_DEG) / 2)


def _under_one_root(bones: Sequence[Bone]) -> list[Bone]:
    name = unique_names([*(bone.name for bone in bones), "Root"])[-1]
    channels = (*POSITION_CHANNELS, *(f"{axis}rotation" for axis in _USUAL_ORDER))
    below = [bone._replace(parent=0 if bone.parent is None else bone.parent + 1) for bone in bones]
    return [Bone(name, None, _ORIGIN, order=_USUAL_ORDER, channels=channels), *below]
