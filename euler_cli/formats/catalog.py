"""Every format: how it is known, and where its reader and writer live. Free of NumPy."""

import importlib
from enum import Enum, auto
from typing import Any, NamedTuple

from euler_cli.streams.paths import split_name


class Need(Enum):
    NEVER = auto()
    IF_ANY = auto()
    ALWAYS = auto()


class Gaps(Enum):
    KEPT = auto()
    LEFT_OUT = auto()
    """The row is dropped, which its neighbours' times still show."""
    REFUSED = auto()


class Holds(NamedTuple):
    """What a written file has room for. The defaults are those of a table, which takes anything."""

    other_columns: bool = True
    """Without them it has a row for each frame, of one body: a time, and what was computed."""
    forms: tuple[str, ...] = ()
    """The values of --to, if not all. The first is the default."""
    bare_forms: tuple[str, ...] = ()
    """The forms beside which a track has no further numbers, but a position that it must have."""
    quat_order: str | None = None
    """If it has only one."""
    one_track: bool = False
    position: Need = Need.IF_ANY
    clock: Need = Need.NEVER
    """Whether it has the time in seconds, as a column of its own making."""
    rising_times: bool = False
    gaps: Gaps = Gaps.KEPT
    rate: bool = False
    """It records the frame rate."""
    every_digit: bool = False

    def form_for(self, asked: str) -> str:
        return asked if asked in self.forms or not self.forms else self.forms[0]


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
    holds: Holds = Holds()
    own_writer: str | None = None
    """For --to same: writes the input's own layout again, where `writer` would make a new one."""
    is_layout: bool = False
    """It is one layout of delimited text, so the name of an input does not stand for it."""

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
_OWN_TEXT = "text.own_layout:OwnLayoutWriter"
_OWN_JSON = "json.writing.own_shape:OwnShapeWriter"
_OWN_ARRAYS = "arrays.own_arrays:OwnArraysWriter"

_TYPED = Holds(rate=True, every_digit=True)
_ARRAY = Holds(other_columns=False, every_digit=True)
_POSES = Holds(other_columns=False, one_track=True, position=Need.ALWAYS)
_TUM = _POSES._replace(
    forms=("quat",), quat_order="xyzw", bare_forms=("quat",), clock=Need.ALWAYS, gaps=Gaps.LEFT_OUT
)
_KITTI = _POSES._replace(forms=("matrix",), bare_forms=("matrix",), gaps=Gaps.REFUSED)
_OPENSIM = Holds(
    other_columns=False,
    forms=("euler", "quat", "rotvec", "swing-twist"),
    bare_forms=("quat",),
    quat_order="wxyz",
    clock=Need.ALWAYS,
    rising_times=True,
)


def _layout(extension: str, about: str, writer: str, holds: Holds) -> Format:
    return Format((extension,), about, _TEXT[0], f"text.{writer}", holds=holds, is_layout=True)


FORMATS = {
    "csv": Format(
        (".csv", ".txt"), "Delimited text, with vendors' headers", *_TEXT, own_writer=_OWN_TEXT
    ),
    "tsv": Format((".tsv", ".tab"), "The same, written with tabs", *_TEXT, own_writer=_OWN_TEXT),
    "tum": _layout(".tum", "A time and one pose, for evo", "trajectories:TumWriter", _TUM),
    "kitti": _layout(".kitti", "One pose as a 3x4, for evo", "trajectories:KittiWriter", _KITTI),
    "sto": _layout(
        ".sto", "OpenSim: angles or --to quat", "opensim_writer:OpenSimWriter", _OPENSIM
    ),
    "mot": _layout(".mot", "The same as sto", "opensim_writer:OpenSimWriter", _OPENSIM),
    "json": Format((".json",), "Records in a list, wrapped or keyed", *_JSON, own_writer=_OWN_JSON),
    "jsonl": Format(
        (".jsonl", ".ndjson"), "JSON Lines: a record a line", *_JSON, own_writer=_OWN_JSON
    ),
    "yaml": Format(
        (".yaml", ".yml"), "A record a document, as ROS prints", "yaml.reader:open_yaml"
    ),
    "parquet": Format((".parquet", ".pq"), "Flat, struct or list columns", *_PARQUET, holds=_TYPED),
    "arrow": Format((".arrow", ".ipc"), "Arrow IPC; streams are read too", *_ARROW, holds=_TYPED),
    "feather": Format((".feather",), "The same as arrow", *_ARROW, holds=_TYPED),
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
        (".npy",),
        "A NumPy array",
        "arrays.numpy_files:open_npy",
        "arrays.writer:NpyWriter",
        signature=rb"\x93NUMPY",
        holds=_ARRAY,
        own_writer=_OWN_ARRAYS,
    ),
    # This and a workbook are both zip archives, but here the first member's name ends in .npy.
    "npz": Format(
        (".npz",),
        "Named NumPy arrays",
        "arrays.numpy_files:open_npz",
        "arrays.writer:NpzWriter",
        signature=rb"PK\x03\x04.{26}[^\0]{0,1000}?\.npy",
        holds=_ARRAY._replace(clock=Need.IF_ANY, rate=True),
        own_writer=_OWN_ARRAYS,
    ),
    "xlsx": Format(
        (".xlsx",),
        "Needs python-calamine and XlsxWriter",
        "workbook.reader:open_workbook",
        "workbook.writer:WorkbookWriter",
        signature=rb"PK\x03\x04|\xd0\xcf\x11\xe0",
        holds=Holds(every_digit=True),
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
# Only these keep their format under --out-dir without --to same. Scripts rely on that.
KEPT_UNASKED = ("csv", "tsv", "json", "jsonl", "parquet", "arrow", "feather", "bvh")
# What a search through folders takes for a data file. It never grows, as scripts rely on it.
_SEARCHED = ("csv", "tsv", "json", "jsonl", "parquet", "feather", "arrow", "bvh", "xlsx")
DATA_EXTENSIONS = {".sto", *(end for name in _SEARCHED for end in FORMATS[name].extensions)}


def format_by_extension(path: str) -> str | None:
    """The format that the name of an input stands for."""
    name = output_by_extension(path)
    return None if name and FORMATS[name].is_layout else name


def output_by_extension(path: str) -> str | None:
    extension = split_name(path)[1].lower()
    return next((name for name, entry in FORMATS.items() if extension in entry.extensions), None)


def load(reference: str) -> Any:
    module, _, name = reference.partition(":")
    return getattr(importlib.import_module(f"{__package__}.{module}"), name)
