"""Cut YAML into its documents as it arrives, and notice when the last is cut short."""

import codecs
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from euler_cli import limits
from euler_cli.errors import EulerError
from euler_cli.notes import Note, warning
from euler_cli.streams.lines import as_utf8, utf8_pieces
from euler_cli.streams.source import Source

RECORDS_COMPARED = 5
"""How many earlier records show what the last should look like."""
# ros2 ends its report of a lost message with a marker, on the same line.
# Unity's tag after a marker goes with it, as the directive that defines the tag is left out.
_MARKER = re.compile(r"\n(?:(?:\ttotal count: \d+)?---(?: !u!.*)?|\.\.\.)(?=[ \t\n])")
_CONTENT = re.compile(r"(?m)^[ \t]*[^\s#%]")
# What ros2 and rostopic say among the messages that they print.
_CHATTER = re.compile(
    r"\n(?:WARNING: (?:topic \[|no messages).*|Is /clock being.*|A message was lost!+|\ttotal .*)"
)


class Document(NamedTuple):
    line: int
    """The line of the file on which `text` starts."""
    text: str
    is_closed: bool
    """A marker follows it, so it is known to be whole."""
    skipped: int
    """The lines of chatter that were left out, in it or just before it."""


def document_batches(source: Source, encoding: str | None) -> Iterator[list[Document]]:
    """The documents that each block completes, leaving out the empty ones."""
    # Each marker is sought with the line break before it, so the first line is lent one.
    line, waiting, skipped = 0, "\n", 0
    for text, is_last in _texts(source, encoding):
        *closed, waiting = _MARKER.split(waiting + text)
        batch = []
        for number, part in enumerate([*closed, waiting] if is_last else closed):
            _check_size(part, source.name, line)
            part, chatter = _CHATTER.subn("\n", part)
            skipped += chatter
            if content := _CONTENT.search(part):
                # Directives are left out, as the parser would refuse OpenCV's %YAML:1.0.
                start = content.start()
                first = line + part.count("\n", 0, start)
                batch.append(Document(first, part[start:], number < len(closed), skipped))
                skipped = 0
            line += part.count("\n") + 1
        _check_size(waiting, source.name, line)
        if batch:
            yield batch


def cut_short_warning(document: Document, last: Any, earlier: Sequence[Any]) -> Note | None:
    """A warning if the last record looks cut short. YAML that is cut is often still valid."""
    if document.is_closed:
        return None
    line = document.line + document.text.rstrip("\n").count("\n")
    last_line = document.text.rpartition("\n")[2].rstrip()
    if last_line and not last_line.endswith(("]", "}", '"', "'")) and "#" not in last_line:
        why = "has no line break"
    elif earlier and all(_is_start_of(last, each) for each in earlier):
        why = "ends a record that is shorter than those before it"
    else:
        return None
    return warning(
        f"The YAML may be cut short: its last line, {line}, {why}. Check the last row; if it is "
        "whole, end the file with a line of three dashes (---)."
    )


def _is_start_of(last: Any, whole: Any) -> bool:
    """Whether `last` has the shape that `whole` would have if its end were missing."""
    if isinstance(last, dict) and isinstance(whole, dict):
        if list(last) != list(whole)[: len(last)]:
            return False
        last, whole = list(last.values()), list(whole.values())
    if not (isinstance(last, list) and isinstance(whole, list)):
        return last is None and whole is not None
    if len(last) == len(whole):
        return bool(last) and _is_start_of(last[-1], whole[-1])
    return len(last) < len(whole)


def _texts(source: Source, encoding: str | None) -> Iterator[tuple[str, bool]]:
    """Whole lines that end in line feeds, and at last whatever follows the final one."""
    rest, is_first = b"", True
    for piece in utf8_pieces(source, encoding):
        rest += piece
        # A carriage return at the very end may yet be followed by its line feed.
        end = max(rest.rfind(b"\n"), rest.rfind(b"\r", 0, -1)) + 1
        _check_size(rest[end:], source.name, None)
        if end:
            yield _decoded(rest[:end], source, is_first), False
            rest, is_first = rest[end:], False
    text = _decoded(rest, source, is_first)
    yield text + "\n" if text in ("---", "...") else text, True


def _decoded(data: bytes, source: Source, is_first: bool) -> str:
    data = data.removeprefix(codecs.BOM_UTF8) if is_first else data
    return as_utf8(data, source.notes).decode().replace("\r\n", "\n").replace("\r", "\n")


def _check_size(text: str | bytes, file: str, line: int | None) -> None:
    if len(text) > limits.YAML_DOCUMENT_BYTES:
        place = file if line is None else f"{file} line {max(line, 1)}"
        raise EulerError(
            f"{place}: a YAML document is larger than the limit of "
            f"{limits.YAML_DOCUMENT_BYTES // limits.MIB} MiB.",
            "Part its records with lines of three dashes (---), or write them as JSON.",
        )
