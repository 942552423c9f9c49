"""Between the lines of a BVH hierarchy and the skeleton that they describe."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from euler_cli.cells.column import unique_names
from euler_cli.cells.facts import Bone, Skeleton, Vector
from euler_cli.errors import EulerError
from euler_cli.formats.bvh.hierarchy import Hierarchy, Joint, Offset, Word, parse_hierarchy

_OFFSET_DECIMALS = 9
_ORIGIN = (0.0, 0.0, 0.0)


def skeleton_of(hierarchy: Hierarchy) -> Skeleton:
    joints = hierarchy.joints
    index_of: dict[Joint | None, int] = {joint: index for index, joint in enumerate(joints)}
    bones = [
        Bone(
            name,
            index_of.get(joint.parent),
            joint.offset.vector if joint.offset else _ORIGIN,
            order=joint.order,
            ends=tuple(end.vector for end in joint.ends),
            channels=tuple(joint.channels),
        )
        for name, joint in zip(unique_names(joint.name for joint in joints), joints, strict=True)
    ]
    rate_hz = 1 / hierarchy.frame_time if hierarchy.frame_time else None
    return Skeleton(bones, rate_hz=rate_hz, lines=hierarchy.lines)


def header_lines(skeleton: Skeleton, file: str) -> list[str]:
    """Everything up to MOTION. Lines that came from a BVH stay as they were, where they can."""
    if not skeleton.lines:
        return ["HIERARCHY", *_spelled(skeleton.bones), "MOTION"]
    lines = list(skeleton.lines)
    joints = parse_hierarchy(lines, True, file).joints
    edits = [
        edit
        for joint, bone in zip(joints, skeleton.bones, strict=True)
        for edit in _edits(joint, bone, lines, file)
    ]
    # From the right, so that an edit does not move the words still to be changed.
    for old, new in sorted(edits, key=lambda edit: -edit[0].start):
        line = lines[old.line]
        lines[old.line] = line[: old.start] + new + line[old.start + len(old.text) :]
    return lines


def plain_number(value: float, most_decimals: int) -> str:
    return np.format_float_positional(round(value, most_decimals) + 0.0, trim="0")


def _edits(joint: Joint, bone: Bone, lines: list[str], file: str) -> Iterator[tuple[Word, str]]:
    """The words of a joint that change, each with its new text."""
    channels = bone.channels or ()
    for place in joint.rotations if joint.order else ():
        line, start = joint.places[place]
        yield Word(lines[line][start], line, start), channels[place][0]
    for offset, vector in zip([joint.offset, *joint.ends], [bone.offset, *bone.ends], strict=True):
        if offset:
            yield from _offset_edits(offset, vector, file)


def _offset_edits(offset: Offset, vector: Vector, file: str) -> Iterator[tuple[Word, str]]:
    if np.array_equal(offset.vector, vector, equal_nan=True):
        return
    if any(map(math.isnan, offset.vector)):
        raise EulerError(
            f"{file}: an OFFSET of its hierarchy is not three numbers, so it cannot be turned.",
            "Repair it there, or export the BVH again.",
        )
    for word, old, new in zip(offset.words, offset.vector, vector, strict=True):
        if new != old:
            yield word, plain_number(new, _OFFSET_DECIMALS)


def _spelled(bones: Sequence[Bone]) -> Iterator[str]:
    """The bones must be depth first, so that each block holds the next ones until it closes."""
    parents = {bone.parent for bone in bones}
    names = unique_names(_one_word(bone.name) for bone in bones)
    open_bones: list[int] = []

    def indented(*lines: str) -> list[str]:
        return ["\t" * len(open_bones) + line for line in lines]

    def close_down_to(parent: int | None) -> Iterator[str]:
        while open_bones and open_bones[-1] != parent:
            open_bones.pop()
            yield from indented("}")

    for index, (name, bone) in enumerate(zip(names, bones, strict=True)):
        yield from close_down_to(bone.parent)
        yield from indented(f"{'JOINT' if open_bones else 'ROOT'} {name}", "{")
        open_bones.append(index)
        channels = bone.channels or ()
        yield from indented(
            _offset_line(bone.offset), f"CHANNELS {len(channels)} {' '.join(channels)}"
        )
        # Readers expect every chain to finish in an End Site.
        for end in bone.ends or ([] if index in parents else [_ORIGIN]):
            yield from indented("End Site", "{", f"\t{_offset_line(end)}", "}")
    yield from close_down_to(None)


def _offset_line(vector: Vector) -> str:
    return f"OFFSET {' '.join(plain_number(value, _OFFSET_DECIMALS) for value in vector)}"


def _one_word(name: str) -> str:
    """Readers split a line at its spaces and braces."""
    return re.sub(r"[ {}]", "_", "".join(c if c.isprintable() else "_" for c in name))
