"""The channels of a glTF animation: what each drives, and its value at any time."""

import re
from typing import NamedTuple

from euler_cli.formats.animation.gltf.accessors import Accessors
from euler_cli.formats.animation.gltf.document import JsonObject
from euler_cli.formats.animation.gltf.nodes import unit_wxyz
from euler_cli.formats.animation.keys import Segments, bezier, check_key_times, locate
from euler_cli.formats.damage import DamageError
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.types import Floats

TRANSLATION = "translation"
ROTATION = "rotation"
SCALE = "scale"
_WIDTHS = {TRANSLATION: 3, ROTATION: 4, SCALE: 3}
_VALUES_PER_KEY = {"STEP": 1, "LINEAR": 1, "CUBICSPLINE": 3}
_POINTER = re.compile(r"/nodes/([0-9]{1,9})/(\w+)")


class Target(NamedTuple):
    node: int
    part: str


def read_channels(animation: JsonObject, nodes: int) -> dict[Target, JsonObject]:
    """The sampler of each part of a node's transform that is animated."""
    samplers = {}
    for channel in animation.children("channels"):
        target = _read_target(channel.child("target"))
        if target is None or target.part not in _WIDTHS:
            continue
        if target.node >= nodes:
            raise DamageError(f"{channel} drives a node that is missing")
        samplers[target] = animation.item("samplers", channel.count("sampler"))
    return samplers


def read_key_times(sampler: JsonObject, accessors: Accessors) -> Floats:
    times_s: Floats = accessors.read(sampler.count("input"), 1)[0]
    if not len(times_s):
        raise DamageError(f"{sampler} has no keys")
    check_key_times(times_s, str(sampler))
    return times_s


def is_linear(sampler: JsonObject) -> bool:
    return sampler.text("interpolation", "LINEAR") == "LINEAR"


def sample(sampler: JsonObject, part: str, accessors: Accessors, times_s: Floats) -> Floats:
    """The values at these times: (3, rows) vectors, or (4, rows) unit quaternions as wxyz."""
    key_times_s = read_key_times(sampler, accessors)
    output = accessors.read(sampler.count("output"), _WIDTHS[part])
    interpolation = sampler.text("interpolation", "LINEAR")
    if interpolation not in _VALUES_PER_KEY:
        raise DamageError(f"{sampler} has no known interpolation")
    if output.shape[1] != len(key_times_s) * _VALUES_PER_KEY[interpolation]:
        raise DamageError(f"the times and values of {sampler} differ in number")
    held, segments = locate(key_times_s, times_s)
    keys = output[:, 1::3] if interpolation == "CUBICSPLINE" else output
    values = keys[:, held]
    if interpolation == "CUBICSPLINE":
        values[:, segments.rows] = _spline(output, segments)
    elif interpolation == "LINEAR":
        values[:, segments.rows] = _linear(keys, segments, part)
    return unit_wxyz(values) if part == ROTATION else values


def _read_target(target: JsonObject) -> Target | None:
    """The node and the part of it that a channel drives; None if it drives something else."""
    if "node" in target:
        return Target(target.count("node"), target.text("path"))
    pointer = target.child("extensions").child("KHR_animation_pointer").text("pointer", "")
    found = _POINTER.fullmatch(pointer)
    return Target(int(found[1]), found[2]) if found else None


def _linear(keys: Floats, segments: Segments, part: str) -> Floats:
    """Vectors along a line, or xyzw quaternions along the shorter arc."""
    start, end = keys[:, segments.starts], keys[:, segments.starts + 1]
    if part != ROTATION:
        return start + (end - start) * segments.fractions
    quats_wxyz = quaternions.slerp(unit_wxyz(start), unit_wxyz(end), segments.fractions)
    return quats_wxyz[[1, 2, 3, 0]]


def _spline(output: Floats, segments: Segments) -> Floats:
    """The Hermite spline through keys that are each a slope in, a value and a slope out."""
    slopes_in, keys, slopes_out = output[:, 0::3], output[:, 1::3], output[:, 2::3]
    starts, ends = segments.starts, segments.starts + 1
    reach_s = segments.durations_s / 3
    first = keys[:, starts] + slopes_out[:, starts] * reach_s
    second = keys[:, ends] - slopes_in[:, ends] * reach_s
    return bezier(keys[:, starts], first, second, keys[:, ends], segments.fractions)
