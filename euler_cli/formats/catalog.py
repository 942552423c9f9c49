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


_TEXT = ("text.reader:open_delimited", "text.writer:DelimitedWriter")
_JSON = ("json.reader:open_json", "json.writer:JsonWriter")
_PARQUET = ("columnar.reader:open_parquet", "columnar.writer:ParquetWriter")
_ARROW = ("columnar.reader:open_arrow", "columnar.writer:ArrowWriter")
_BVH = ("bvh.reader:BvhTable", "bvh.writer:BvhWriter")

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
    "xlsx": Format((".xlsx",), "Needs python-calamine", "workbook:open_workbook", None, True),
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
