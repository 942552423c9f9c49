"""Every format: how it is known, and where its reader and writer live. Free of NumPy."""

import importlib
from typing import Any, NamedTuple

from euler_cli.streams.paths import split_name


class Format(NamedTuple):
    extensions: tuple[str, ...]
    about: str
    reader: str
    """As module:name below this package. Neither reader nor writer is imported until needed."""
    writer: str | None = None
    signature: bytes = b""
    """A pattern for the first bytes of a binary format. The earliest row that fits wins."""
    opening: str = ""
    """A pattern for the first characters of a text format that names itself there."""

    @property
    def binary(self) -> bool:
        return bool(self.signature)


BAG_METADATA = b"rosbag2_bagfile_information:"
"""How the metadata.yaml of a ROS 2 bag starts. It stands for the whole bag."""

_TEXT = ("text.reader:open_delimited", "text.writer:DelimitedWriter")
_JSON = ("json.reader:open_json", "json.writing.writer:JsonWriter")
_PARQUET = ("columnar.reader:open_parquet", "columnar.writer:ParquetWriter", rb"PAR1")
_ARROW = ("columnar.reader:open_arrow", "columnar.writer:ArrowWriter", rb"ARROW1|\xff{4}|FEA1")
_ROS = "ros.reader:open_bag"

FORMATS = {
    "csv": Format((".csv", ".txt"), "Delimited text, with vendors' headers", *_TEXT),
    "tsv": Format((".tsv", ".tab"), "The same, written with tabs", *_TEXT),
    "json": Format((".json",), "Records in a list, wrapped or keyed", *_JSON),
    "jsonl": Format((".jsonl", ".ndjson"), "JSON Lines: a record a line", *_JSON),
    "yaml": Format(
        (".yaml", ".yml"), "A record a document, as ROS prints", "yaml.reader:open_yaml"
    ),
    "parquet": Format((".parquet", ".pq"), "Flat, struct or list columns", *_PARQUET),
    "arrow": Format((".arrow", ".ipc"), "Arrow IPC; streams are read too", *_ARROW),
    "feather": Format((".feather",), "The same as arrow", *_ARROW),
    "bvh": Format(
        (".bvh",),
        "Written from any input with a skeleton",
        "bvh.reader:BvhTable",
        "bvh.writer:BvhWriter",
        opening=r"(?i)HIERARCHY\s",
    ),
    # The reader refuses ASCII FBX by name.
    "fbx": Format(
        (".fbx",),
        "The takes of binary FBX 7",
        "animation.reader:open_fbx",
        signature=rb"Kaydara FBX Binary|(?:\xef\xbb\xbf)?\s*"
        rb"(?:; FBX \d[\d.]* project file|(?:;[^\n]*\n\s*)*FBXHeaderExtension:)",
    ),
    # A .gltf is JSON, whose reader knows it and hands over its animations.
    "gltf": Format(
        (".gltf", ".glb", ".vrma"),
        "The animations of glTF 2",
        "animation.reader:open_gltf",
        signature=rb"glTF[\x01\x02]\0\0\0",
    ),
    "mvnx": Format(
        (".mvnx",),
        "Xsens MVN segments or sensors",
        "mvnx.reader:open_mvnx",
        opening=r"(?s)(?>(?:<\?.*?\?>\s*|<!--.*?-->\s*)*)<(?:!DOCTYPE\s+)?(?:\w+:)?mvnx[\s>\[]",
    ),
    "npy": Format(
        (".npy",), "A NumPy array", "arrays.numpy_files:open_npy", signature=rb"\x93NUMPY"
    ),
    # This and a workbook are both zip archives, but here the first member's name ends in .npy.
    "npz": Format(
        (".npz",),
        "Named NumPy arrays",
        "arrays.numpy_files:open_npz",
        signature=rb"PK\x03\x04.{26}[^\0]{0,1000}?\.npy",
    ),
    "xlsx": Format(
        (".xlsx",),
        "Needs python-calamine",
        "workbook.reader:open_workbook",
        signature=rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    ),
    # The text of the header is free, and Qualisys writes its own. Version and byte order end it.
    "mat": Format(
        (".mat",),
        "MATLAB and Qualisys; v7.3 needs h5py",
        "arrays.matlab:open_mat",
        signature=rb".{124}(?:\0[\x01\x02]IM|[\x01\x02]\0MI)|MATLAB [57]\.[03] MAT-file",
    ),
    "hdf5": Format(
        (".h5", ".hdf5"), "Needs h5py", "arrays.hdf5:open_hdf5", signature=rb"\x89HDF\r\n"
    ),
    "bag": Format((".bag",), "ROS 1; needs rosbags", _ROS, signature=rb"#ROSBAG V\d"),
    "db3": Format(
        (".db3",),
        "ROS 2, or its folder; needs rosbags",
        _ROS,
        signature=rb"SQLite format 3\0|" + BAG_METADATA,
    ),
    "mcap": Format((".mcap",), "ROS or JSON messages; needs rosbags", _ROS, signature=rb"\x89MCAP"),
    "ulog": Format(
        (".ulg",), "PX4; needs pyulog", "ulog:open_ulog", signature=rb"ULog\x01\x12\x35"
    ),
    # The block of the parameters, the letter P, and small numbers, of which some byte is zero.
    "c3d": Format(
        (".c3d",),
        "Segment rotations, as Theia3D writes",
        "c3d.reader:open_c3d",
        signature=rb"[\x02-\x1f]P.{0,22}\0",
    ),
}
WRITABLE = tuple(name for name, entry in FORMATS.items() if entry.writer)
# What a search through folders takes for a data file. It never grows, as scripts rely on it.
_SEARCHED = ("csv", "tsv", "json", "jsonl", "parquet", "feather", "arrow", "bvh", "xlsx")
DATA_EXTENSIONS = {".sto", *(end for name in _SEARCHED for end in FORMATS[name].extensions)}


def format_by_extension(path: str) -> str | None:
    extension = split_name(path)[1].lower()
    return next((name for name, entry in FORMATS.items() if extension in entry.extensions), None)


def load(reference: str) -> Any:
    module, _, name = reference.partition(":")
    return getattr(importlib.import_module(f"{__package__}.{module}"), name)
