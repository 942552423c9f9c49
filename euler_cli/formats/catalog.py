"""Every format, and where its reader and writer live. Neither is imported until needed."""

import importlib
from typing import Any, NamedTuple

from euler_cli.streams.paths import split_name


class Format(NamedTuple):
    extensions: tuple[str, ...]
    about: str
    reader: str
    writer: str | None
    binary: bool = False


def _recording(extensions: str, about: str, reader: str) -> Format:
    """A binary format that is only read."""
    return Format(tuple(extensions.split()), about, reader, writer=None, binary=True)


_TEXT = ("text.reader:open_delimited", "text.writer:DelimitedWriter")
_JSON = ("json.reader:open_json", "json.writing.writer:JsonWriter")
_PARQUET = ("columnar.reader:open_parquet", "columnar.writer:ParquetWriter")
_ARROW = ("columnar.reader:open_arrow", "columnar.writer:ArrowWriter")
_BVH = ("bvh.reader:BvhTable", "bvh.writer:BvhWriter")
_ROS = "ros.reader:open_bag"

FORMATS = {
    "csv": Format((".csv", ".txt"), "Delimited text, with vendors' headers", *_TEXT),
    "tsv": Format((".tsv", ".tab"), "The same, written with tabs", *_TEXT),
    "json": Format((".json",), "Records in a list, wrapped or keyed", *_JSON),
    "jsonl": Format((".jsonl", ".ndjson"), "JSON Lines: a record a line", *_JSON),
    "yaml": Format((".yaml", ".yml"), "A record a document, as ROS prints", "yaml:open_yaml", None),
    "parquet": Format((".parquet", ".pq"), "Flat, struct or list columns", *_PARQUET, True),
    "feather": Format((".feather",), "The same as arrow", *_ARROW, True),
    "arrow": Format((".arrow", ".ipc"), "Arrow IPC; streams are read too", *_ARROW, True),
    "bvh": Format((".bvh",), "Written only from BVH", *_BVH),
    "xlsx": Format(
        (".xlsx",), "Needs python-calamine", "workbook.reader:open_workbook", None, True
    ),
    "c3d": _recording(".c3d", "Segment rotations, as Theia3D writes", "c3d.reader:open_c3d"),
    "mvnx": Format((".mvnx",), "Xsens MVN segments or sensors", "mvnx.reader:open_mvnx", None),
    "npy": _recording(".npy", "A NumPy array", "arrays.numpy_files:open_npy"),
    "npz": _recording(".npz", "Named NumPy arrays", "arrays.numpy_files:open_npz"),
    "mat": _recording(".mat", "MATLAB and Qualisys; v7.3 needs h5py", "arrays.matlab:open_mat"),
    "hdf5": _recording(".h5 .hdf5", "Needs h5py", "arrays.hdf5:open_hdf5"),
    "bag": _recording(".bag", "ROS 1; needs rosbags", _ROS),
    "db3": _recording(".db3", "ROS 2, or its folder; needs rosbags", _ROS),
    "mcap": _recording(".mcap", "ROS 1 or 2 messages; needs rosbags", _ROS),
    "ulog": _recording(".ulg", "PX4; needs pyulog", "ulog:open_ulog"),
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
