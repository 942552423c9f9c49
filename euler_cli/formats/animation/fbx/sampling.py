"""Sample the transforms of models on the frames of one layer."""

import math
from collections import defaultdict
from functools import cache, partial

import numpy as np

from euler_cli.formats.animation import limits
from euler_cli.formats.animation.fbx import curves, transforms
from euler_cli.formats.animation.fbx.properties import Properties
from euler_cli.formats.animation.fbx.scene import AXES, ROTATION, Layer
from euler_cli.formats.animation.fbx.settings import Settings
from euler_cli.formats.animation.hierarchy import Rig
from euler_cli.formats.animation.poses import Transform, varies
from euler_cli.notes import Note, warning
from euler_cli.rotation.types import Floats

# Rounding leaves the last key of some files just short of its frame.
_FRAME_SLACK = 0.01


class LayerSampler:
    """Gives each node's transform, and keeps account of what it could not evaluate exactly."""

    def __init__(self, layer: Layer, rig: Rig, settings: Settings, place: str) -> None:
        self._layer, self._rig, self._settings, self._place = layer, rig, settings, place
        self._allowance = limits.KeyAllowance(place)
        self._ignored: dict[str, set[int]] = defaultdict(set)
        self._pivoting: list[int] = []
        # Any number of models may share a curve node.
        self._properties_of = cache(Properties)
        self.times_s = self._frame_times()

    def transform(self, node: int, model: Properties) -> Transform:
        """The transform on every frame of a node of the rig, whose properties are `model`."""
        transform, shift = transforms.local_transform(model, partial(self._vectors, node, model))
        if varies(shift):
            self._pivoting.append(node)
        return transform

    def curve_notes(self) -> list[Note]:
        return [
            warning(
                f"The {feature} of {self._rig.list_names(sorted(nodes))} cannot be evaluated "
                "exactly, so frames without a key may differ. Bake the animation to every frame, "
                "and export it again."
            )
            for feature, nodes in self._ignored.items()
        ]

    def pivot_notes(self) -> list[Note]:
        if not self._pivoting:
            return []
        return [
            warning(
                f"The pivot of {self._rig.list_names(self._pivoting)} is off its origin, which a "
                "BVH cannot hold. The origin's position changes instead."
            )
        ]

    def _frame_times(self) -> Floats:
        """The time of each frame from the layer's first key to its last."""
        first_s, last_s = math.inf, -math.inf
        # The times are unpacked again with their values, so that not all are held at once.
        allowance = limits.KeyAllowance(self._place)
        for channel in self._layer.channels.values():
            for record in channel.curves.values():
                key_times_s = curves.read_key_times(record, self._settings.ticks_per_s, allowance)
                first_s, last_s = min(first_s, key_times_s[0]), max(last_s, key_times_s[-1])
        span = (last_s - first_s) * self._settings.rate_hz
        # An absurd rate gives a span that no integer holds.
        rows = math.floor(min(span, 1e18) + _FRAME_SLACK) + 1
        limits.check_rows(rows, len(self._rig.names), self._place)
        return first_s + np.arange(rows) / self._settings.rate_hz

    def _vectors(self, node: int, model: Properties, name: str) -> Floats:
        """A property's values: by its curves, else by its curve node, else by the model."""
        rest = transforms.rest_vector(model, name)
        channel = self._layer.channels.get((self._rig.sources[node], name))
        if channel is None:
            return rest
        unkeyed = self._properties_of(channel.curve_node)
        vectors = np.empty((3, len(self.times_s) if channel.curves else 1))
        for index, axis in enumerate(AXES):
            if record := channel.curves.get(axis):
                curve = curves.read_curve(record, self._settings.ticks_per_s, self._allowance)
                samples = curves.sample(curve, self.times_s)
                self._note_ignored(node, model, name, samples)
                vectors[index] = samples.values
            else:
                vectors[index] = unkeyed.number(axis, rest[index, 0])
        is_constant = (vectors == vectors[:, :1]).all()
        return vectors[:, :1] if is_constant else vectors

    def _note_ignored(
        self, node: int, model: Properties, name: str, samples: curves.Samples
    ) -> None:
        for feature in samples.ignored:
            self._ignored[feature].add(node)
        if name == ROTATION and samples.is_interpolated:
            is_by_quaternion = model.integer("QuaternionInterpolate", 0) != 0
            if is_by_quaternion or transforms.has_spherical_order(model):
                self._ignored["quaternion interpolation"].add(node)
