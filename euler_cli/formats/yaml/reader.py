"""Open YAML as a table whose columns are the leaves of its records."""

from itertools import chain
from typing import Any

from euler_cli.cells.table import ReadOptions, Section, Table
from euler_cli.errors import EulerError
from euler_cli.formats.json.collections import sections_of, take_records
from euler_cli.formats.json.document import open_document
from euler_cli.formats.yaml.documents import (
    RECORDS_COMPARED,
    Document,
    cut_short_warning,
    document_batches,
)
from euler_cli.formats.yaml.messages import MessageTable, is_tf, refusal, truncated_list_warning
from euler_cli.formats.yaml.unity import clip_sections, is_clip
from euler_cli.formats.yaml.values import YamlFault, load_library, parse
from euler_cli.streams.lines import detect_encoding
from euler_cli.streams.source import Source


def open_yaml(source: Source, options: ReadOptions) -> Table | list[Section[Table]]:
    load_library()
    encoding = options.encoding or detect_encoding(source.head)
    batches = document_batches(source, encoding)
    opening = next(batches, None)
    if opening is None:
        raise EulerError(f"{source.name} is empty: it has no records.", "Export it again.")
    # A pipe's first message must not wait for its second.
    is_live_message = source.live and opening[0].is_closed
    if len(opening) == 1 and not is_live_message:
        opening += next(batches, [])
    is_alone = len(opening) == 1 and not is_live_message
    try:
        first = parse(opening[0].text)
    except YamlFault as fault:
        if is_alone or fault.is_limit:
            raise refusal(fault, opening[0], source.name) from None
        first = None
    if is_alone and is_clip(first):
        return clip_sections(source, first, options.section)
    if is_alone and not is_tf(first):
        return _open_document(source, opening[0], first, options.section)
    return MessageTable(source, encoding, chain([opening], batches), first)


def _open_document(
    source: Source, document: Document, value: Any, section: str | None
) -> Table | list[Section[Table]]:
    if not isinstance(value, (dict, list)):
        raise EulerError(
            f"{source.name} holds text, and no YAML records.",
            "If it is a table, add --input-format csv.",
        )
    truncated = truncated_list_warning(value)
    if truncated:
        value = _without_ellipses(value)
    found = open_document(source, "yaml", value, section)
    places = sections_of(value)
    records = take_records(value, places.get(section or "", next(iter(places.values())))).records
    *earlier, last = records[-RECORDS_COMPARED - 1 :] or [None]
    # These are about the file, and so hold for whichever section is read in the end.
    source.notes += filter(None, [truncated, cut_short_warning(document, last, earlier)])
    return found


def _without_ellipses(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_ellipses(item) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [_without_ellipses(item) for item in value if item != "..."]
    return value
