"""Numbers that carry their names on every line, as a serial monitor shows them.

    qW: 0.80 qX: 0.60 qY: 0.00 qZ: 0.00
    12:00:01.250 -> Quaternion: 0.80, 0.60, 0.00, 0.00

Lines with the same names are of one kind, and each kind is a section.
"""

from collections import Counter
from functools import partial

from euler_cli.cells.column import positional_names, unique_names
from euler_cli.formats.sections import choose_section
from euler_cli.formats.text import header as headers
from euler_cli.formats.text.dialect import DELIMITERS, RUNS, Dialect
from euler_cli.formats.text.head import Head, NeedMore
from euler_cli.formats.text.layout import Layout
from euler_cli.formats.text.records import split_line
from euler_cli.formats.text.rewriting import SKIPPED, line_by_line
from euler_cli.formats.text.rows import Row
from euler_cli.formats.text.shapes.labels import Kind, count_values, kind_of
from euler_cli.notes import Note
from euler_cli.phrases import counted

# Settings above a table are labelled too, so this many lines are looked at.
_ENOUGH_LINES = 200
_MOST_KINDS = 50


def recognise(head: Head) -> Layout | None:
    if ":" not in head.text and "=" not in head.text:
        return None
    if not any(kind_of(text) for _, text in head.content[-8:]):
        return None
    lines = [(line, text, kind_of(text)) for line, text in head.content]
    counts = Counter(kind for _, _, kind in lines if kind)
    plain_rows = sum(not kind and count_values(text) >= 3 for _, text, kind in lines)
    if plain_rows >= max(counts.values()):
        return None
    kinds = _ranked(counts)
    if _has_header(head, *next((line, text) for line, text, kind in lines if kind == kinds[0])):
        return None
    head.wait_for_lines(_ENOUGH_LINES)

    titles = unique_names(kind.title for kind in kinds)
    wanted = head.options.section
    if head.hurried and not _has_seen_enough(counts, kinds[0], wanted, titles):
        raise NeedMore
    title = choose_section(wanted, titles, head.source.name)
    kind = kinds[titles.index(title)]
    first_line, sample = next((line, text) for line, text, other in lines if other == kind)
    layout = _layout(head, kind, [other for other in kinds if other != kind], first_line, sample)
    if len(kinds) > 1 or wanted is not None:
        layout.section, layout.sections = title, titles
    if titled := sum(line < first_line and other not in kinds for line, _, other in lines):
        layout.notes.append(Note(f"Skipped {counted(titled, 'line')} above line {first_line}."))
    return layout


def _ranked(counts: Counter[Kind]) -> list[Kind]:
    """The kinds of line, the likeliest to hold a rotation first, without lines that broke off."""
    ranked = sorted(
        counts, key=lambda kind: (-kind.rotation_rank, -counts[kind], -len(kind.names))
    )[:_MOST_KINDS]
    return [
        kind
        for kind in ranked
        if not any(kind.is_piece_of(other) and counts[kind] <= counts[other] for other in ranked)
    ] or ranked


def _has_seen_enough(
    counts: Counter[Kind], best: Kind, wanted: str | None, titles: list[str]
) -> bool:
    """Whether a live pipe has shown the kind to read, or has come round to one kind again."""
    if wanted is not None and wanted.casefold() in map(str.casefold, titles):
        return True
    is_plain = wanted is None and best.rotation_rank == Kind.QUATERNION
    return is_plain or max(counts.values()) > (1 if wanted is None else 2)


def _has_header(head: Head, line: int, text: str) -> bool:
    """Whether a header above this line has a name for each of its cells."""
    for delimiter in [*(mark for mark in DELIMITERS if mark in text), RUNS]:
        fields = len(split_line(text, delimiter).cells)
        for above in head.lines[: line - 1]:
            row = Row(split_line(above, delimiter))
            is_names = len(row.cells) == fields and 2 * row.words > fields and not row.numbers
            if (
                is_names
                and not kind_of(above)
                and (delimiter != RUNS or headers.names_components(row.cells))
            ):
                return True
    return False


def _layout(head: Head, kind: Kind, others: list[Kind], first_line: int, sample: str) -> Layout:
    # Where spaces set every number apart, the lines are a table too, with the labels among its
    # cells. They are left so if --columns counts those cells, or if the labels name no component.
    words = sample.split()
    is_table = set(kind.values(sample) or ()) <= set(words) and (
        head.takes_positions or (not kind.names_each and len(words) <= len(kind.names) + 2)
    )
    return Layout(
        Dialect(RUNS if is_table else ","),
        list(positional_names(len(words)) if is_table else kind.names),
        first_line,
        rewrite=line_by_line(partial(_as_row, kind, others, is_table)),
        has_header=not is_table,
        misfit="the line does not have the same labels and numbers as the others",
        shape="labelled numbers",
    )


def _as_row(kind: Kind, others: list[Kind], is_table: bool, line: str) -> str:
    if values := kind.values(line):
        return line if is_table else ",".join(values)
    if not line.strip() or any(other.values(line) for other in others):
        return ""
    if kind.is_spoiled(line):
        # A row of the wrong length, which the parser reports or blanks.
        return "nan"
    return SKIPPED
