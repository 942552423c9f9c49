"""Open the takes of an FBX or glTF file as tables: a time, then the local pose of each node."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import pyarrow as pa

from euler_cli.cells.facts import Facts, Stated
from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import NoTrackError
from euler_cli.formats.animation import limits
from euler_cli.formats.animation.animation import Animation, KeyedTake
from euler_cli.formats.animation.fbx import takes as fbx
from euler_cli.formats.animation.gltf import takes as gltf
from euler_cli.formats.animation.poses import leaves_offset
from euler_cli.formats.binary_table import BinaryTable, Heading, Piece
from euler_cli.meaning.skeletons import POSITION_CHANNELS, channel_column
from euler_cli.rotation.types import Floats
from euler_cli.streams.source import Source


def open_fbx(source: Source, options: ReadOptions) -> list[Section[Table]]:
    takes = fbx.read_takes(whole_file(source), source.name)
    return _with_motion(take_sections(source, "fbx", takes), source, options)


def open_gltf(source: Source, options: ReadOptions) -> list[Section[Table]]:
    return _with_motion(animation_sections(source, whole_file(source)), source, options)


def animation_sections(source: Source, gltf_data: bytes) -> list[Section[Table]]:
    folder = Path(source.path).parent if source.path else None
    return take_sections(source, "gltf", gltf.read_takes(gltf_data, source.name, folder))


def take_sections(
    source: Source, format_name: str, takes: Sequence[KeyedTake]
) -> list[Section[Table]]:
    """A take that turns nothing must be named, as exporters often put an empty one first."""

    def open_take(take: KeyedTake) -> Table:
        return TakeTable(source, format_name, take.evaluate())

    return [
        Section(take.name, () if take.animates_rotation else None, partial(open_take, take))
        for take in takes
    ]


def whole_file(source: Source) -> bytes:
    """Both formats point back and forth within the file, so it is held whole."""
    blocks, size = [], 0
    for block in iter(source.read, b""):
        size += len(block)
        limits.check_file_size(size, source.name)
        blocks.append(block)
    return b"".join(blocks)


def _with_motion(
    sections: list[Section[Table]], source: Source, options: ReadOptions
) -> list[Section[Table]]:
    is_named = options.section is not None and sections
    if not is_named and all(section.rank is None for section in sections):
        raise NoTrackError(
            f"{source.name} has no animation of a rotation.",
            "Export it again with its animation included, and baked if constraints drive it. "
            "As it is, it can serve as the --skeleton of another file.",
        )
    return sections


class TakeTable(BinaryTable):
    """Each node is a track. It has position columns if it is a root, or leaves its offset."""

    def __init__(self, source: Source, format_name: str, animation: Animation) -> None:
        bones = animation.skeleton.bones
        is_moved = leaves_offset(animation.translations, bones)
        headings = [Heading("time", pa.float64(), "s")]
        self._values = [animation.times_s]

        def add(labels: Sequence[str], values: Floats) -> tuple[int, ...]:
            headings.extend(Heading(label, pa.float64()) for label in labels)
            self._values.extend(values)
            return tuple(range(len(headings) - len(labels), len(headings)))

        stated = []
        for index, bone in enumerate(bones):
            position: tuple[int, ...] = ()
            if bone.parent is None or is_moved[index]:
                labels = [channel_column(bone.name, channel) for channel in POSITION_CHANNELS]
                position = add(labels, animation.translations[:, index])
            labels = [f"{bone.name}_q{component}" for component in "wxyz"]
            quat = add(labels, animation.quats_wxyz[:, index])
            stated.append(Stated(bone.name, "quat", quat, position=position))
        facts = Facts(
            stated,
            rate=animation.rate_hz,
            clock_column=0,
            has_local_rotations=True,
            skeleton=animation.skeleton,
            is_animation=True,
            has_curved_keys=animation.has_curved_keys,
        )
        super().__init__(source, format_name, headings, len(animation.times_s), facts)
        self.notes += animation.notes

    def _pieces(self, rows: int) -> Iterator[Piece]:
        count = len(self._values[0])
        for start in range(0, count, rows):
            stop = min(start + rows, count)
            yield Piece(stop - start, partial(self._column, slice(start, stop)))

    def _column(self, rows: slice, index: int) -> Floats:
        return self._values[index][rows]
