"""Open an input as a table, judging its format by its content."""

import importlib
import re

from euler_cli.cells.table import ReadOptions, Table
from euler_cli.errors import EulerError
from euler_cli.formats.catalog import FORMATS, load
from euler_cli.formats.json import signature
from euler_cli.limits import LINE_BYTES
from euler_cli.streams.lines import head_text, without_comments
from euler_cli.streams.source import Source

_MAGIC = {
    b"PAR1": "parquet",
    b"ARROW1": "arrow",
    b"\xff\xff\xff\xff": "arrow",
    b"FEA1": "arrow",
    b"PK\x03\x04": "xlsx",
    b"\xd0\xcf\x11\xe0": "xlsx",
}
_CONTROL = re.compile(r"[\0-\x08\x0e-\x1a]")
_BVH = re.compile(r"(?i)HIERARCHY\s")


def open_table(source: Source, options: ReadOptions) -> Table:
    if source.live:
        # Loaded while the pipe is still silent, so that its first row is answered promptly.
        importlib.import_module("pyarrow.compute")
        for entry in (FORMATS["csv"], FORMATS["jsonl"]):
            load(entry.reader), load(str(entry.writer))
    source.unpack()
    name = options.input_format or _by_magic(source.head)
    if not source.head or not (name and FORMATS[name].binary):
        opening = _opening(source, options)
        name = name or ("bvh" if _BVH.match(opening) else signature.format_of(opening)) or "csv"
    table: Table = load(FORMATS[name].reader)(source, options)
    return table


def _by_magic(head: bytes) -> str | None:
    return next((name for magic, name in _MAGIC.items() if head.startswith(magic)), None)


def _opening(source: Source, options: ReadOptions) -> str:
    """The first characters that are not white space: enough of them to tell the format."""
    while True:
        whole = head_text(source, options.encoding).lstrip()
        text = without_comments(whole).lstrip()
        telling = len(text) > 256 or ("\n" in text and len(text.split("\n")[0].strip()) > 1)
        if telling or source.ended or len(source.head) > LINE_BYTES:
            break
        source.peek_more()
    if not whole and source.ended:
        raise EulerError(
            f"{source.name} is empty.", "Give a file, or pipe in a table of rotations."
        )
    if len(_CONTROL.findall(whole[:512])) > 1 + len(whole[:512]) / 20:
        raise EulerError(
            f"{source.name} is neither text nor a binary format that can be read.",
            "Export it as CSV; `euler list formats` shows the rest. For text, try --encoding.",
        )
    return text[:4096]
