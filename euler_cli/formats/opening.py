"""Open an input as a table, judging its format by its content."""

import importlib
import re
from collections.abc import Callable, Sequence

from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import EulerError
from euler_cli.formats import signatures
from euler_cli.formats.catalog import FORMATS, format_by_extension, load
from euler_cli.formats.json import signature
from euler_cli.formats.plug_ins import plug_in_for
from euler_cli.formats.sections import open_section
from euler_cli.limits import LINE_BYTES
from euler_cli.streams.lines import head_text, without_comments
from euler_cli.streams.source import Source

Reader = Callable[[Source, ReadOptions], Table | Sequence[Section[Table]]]
"""Gives the one table of a file, or the sections of a file that may have several."""

_CONTROL = re.compile(r"[\0-\x08\x0e-\x1a]")
_LINE_END = re.compile(rb"[\r\n]")
_XML_ELEMENT = re.compile(r"<[\w:]+[\s>]")
_OPENING_CHARACTERS = 4096
_WAIT_S = 1.0


def open_table(source: Source, options: ReadOptions) -> Table:
    """The file's table, or that of the section that is wanted or likeliest."""
    if not (options.input_format or source.is_folder) and (plug_in := plug_in_for(source.name)):
        from euler_cli.formats.columnar.from_plug_in import open_with

        return open_with(plug_in, source)
    if source.live:
        # Loaded while the pipe is still silent, so that its first row is answered promptly.
        importlib.import_module("pyarrow.compute")
        for entry in (FORMATS["csv"], FORMATS["jsonl"]):
            load(entry.reader), load(str(entry.writer))
    reader: Reader = load(FORMATS[_format_of(source, options)].reader)
    found = reader(source, options)
    return found if isinstance(found, Table) else open_section(found, options.section, source.name)


def _format_of(source: Source, options: ReadOptions) -> str:
    if source.is_folder:
        return "db3"
    source.unpack()
    while len(source.head) < signatures.ENOUGH_BYTES and not source.ended:
        if _LINE_END.search(source.head):  # A live line of text is not kept waiting.
            break
        source.peek_more()
    name = options.input_format or signatures.binary_format(source.head)
    if name and FORMATS[name].binary and source.head:
        return name
    if not name:
        signatures.refuse_unread(source.head, source.name)
    opening = _opening(source, options)
    if opening is None:
        return _late_binary_format(source)
    if name := name or signatures.text_format(opening):
        return name
    is_named_yaml = format_by_extension(source.name) == "yaml"
    is_whole = (source.ended or not source.live) and len(opening) < _OPENING_CHARACTERS
    return signature.format_of(opening, is_named_yaml, is_whole) or "csv"


def _late_binary_format(source: Source) -> str:
    """The format of input that is no text. It is waited for, as a signature can lie further on."""
    while len(source.head) <= 2 * signatures.FARTHEST_HDF5_START and not source.ended:
        if signatures.binary_format(source.head) or (source.live and not source.ready(_WAIT_S)):
            break
        source.peek_more()
    if name := signatures.binary_format(source.head):
        return name
    raise EulerError(
        f"{source.name} is neither text nor a binary format that can be read.",
        "Export it as CSV; `euler list formats` shows the rest. For text, try --encoding.",
    )


def _opening(source: Source, options: ReadOptions) -> str | None:
    """Enough of the first characters to tell the format, or None if they are no text."""
    while True:
        whole = head_text(source, options.encoding).lstrip()
        text = without_comments(whole).lstrip()
        telling = len(text) > 256 or ("\n" in text and len(text.split("\n")[0].strip()) > 1)
        if text.startswith(("<?xml", "<!--")):  # Only the root element tells one XML from another.
            telling = len(text) > _OPENING_CHARACTERS or bool(_XML_ELEMENT.search(text))
        if telling or source.ended or len(source.head) > LINE_BYTES:
            break
        source.peek_more()
    if not whole and source.ended:
        raise EulerError(
            f"{source.name} is empty.", "Give a file, or pipe in a table of rotations."
        )
    if len(_CONTROL.findall(whole[:512])) > 1 + len(whole[:512]) / 20:
        return None
    return text[:_OPENING_CHARACTERS]
