"""Read the skeleton alone of a BVH, FBX or glTF file, which needs no motion."""

from euler_cli.cells.facts import Skeleton
from euler_cli.cells.table import ReadOptions
from euler_cli.errors import EulerError
from euler_cli.formats import signatures
from euler_cli.formats.animation.fbx import takes as fbx
from euler_cli.formats.animation.gltf import takes as gltf
from euler_cli.formats.animation.reader import whole_file
from euler_cli.formats.bvh.reader import BvhTable
from euler_cli.streams.lines import head_text, without_comments
from euler_cli.streams.source import Source


def read_skeleton(path: str) -> Skeleton:
    with Source.open(path) as source:
        source.unpack()
        source.peek_more()
        name = signatures.binary_format(source.head)
        opening = "" if name else without_comments(head_text(source, None).lstrip()).lstrip()
        skeleton = None
        if name == "fbx":
            skeleton = fbx.read_skeleton(whole_file(source), source.name)
        elif name == "gltf" or opening.startswith("{"):
            skeleton = gltf.read_skeleton(whole_file(source), source.name)
        elif signatures.text_format(opening) == "bvh":
            skeleton = BvhTable(source, ReadOptions()).facts.skeleton
    if skeleton is None or not skeleton.bones:
        raise EulerError(
            f"{source.name} holds no skeleton.",
            "Give a BVH, FBX or glTF file with joints, or smpl.",
        )
    return skeleton
