"""Numbers that carry their names on every line, as a serial monitor shows them.

    qW: 0.80 qX: 0.60 qY: 0.00 qZ: 0.00
    12:00:01.250 -> Quaternion: 0.80, 0.60, 0.00, 0.00

Lines with the same names are of one kind, and each kind is a section.
"""

import re
from collections import Counter
from dataclasses import replace
from functools import partial

from euler_cli.cells.column import positional_names, unique_names
from euler_cli.formats.sections import choose_section
from euler_cli.formats.text import header as headers
from euler_cli.formats.text.dialect import DELIMITERS, RUNS, Dialect
from euler_cli.formats.text.head import LINES_PAST_SETTINGS, Head, NeedMore
from euler_cli.formats.text.layout import Layout
from euler_cli.formats.text.records import split_line
from euler_cli.formats.text.rewriting import SKIPPED, chained, line_by_line
from euler_cli.formats.text.rows import Row
from euler_cli.formats.text.shapes.labels import Kind, count_values, kind_of
from euler_cli.formats.text.shapes.lookalikes import are_named_rows, lookalikes, merged
from euler_cli.formats.text.shapes.unquoted import sniff_rewritten
from euler_cli.notes import Note, warning
from euler_cli.phrases import counted, listed

_MOST_KINDS = 50
# Words before a bracket, as in "in RPY (degree) [0, 0, 30]", are no row of a table.
_SENTENCE = r"[a-z]+ [A-Za-z ()]+ \["
_DECIMAL_COMMA = r"(?<![\d.])(?<!\d[,:])(\d+),(\d++)(?![.,]\d)"

_Line = tuple[int, str, Kind | None]
"""A line's number, its text and its kind."""


def recognise(head: Head) -> Layout | None:
    if ":" not in head.text and "=" not in head.text:
        return None
    last_lines = [text for _, text in head.content[-8:] if kind_of(text)]
    if not last_lines:
        return None
    if head.options.decimal == "." or not any(map(_has_decimal_commas, last_lines)):
        return _recognise(head)
    with_points = line_by_line(partial(re.sub, _DECIMAL_COMMA, r"\1.\2"))
    layout = _recognise(head.rewritten(with_points))
    return layout and replace(layout, rewrite=chained(with_points, layout.rewrite))


def _has_decimal_commas(line: str) -> bool:
    """Whether commas join digits in pairs, as in x=0,6 y=0,8, and no number has a point."""
    has_points = re.search(r"(?<![\d:.])\d+\.\d+(?![\d.])", line)
    return not has_points and len(re.findall(_DECIMAL_COMMA, line)) > 1


def _recognise(head: Head) -> Layout | None:
    lines = [(line, text, kind_of(text)) for line, text in head.content]
    if head.options.section is None:
        lines = _with_lookalikes_merged(lines)
    counts = Counter(kind for _, _, kind in lines if kind)
    unlabelled = (text for _, text, kind in lines if not (kind or re.match(_SENTENCE, text)))
    plain_rows = sum(count_values(text) >= 3 for text in unlabelled)
    if plain_rows >= max(counts.values(), default=0):
        return None
    kinds = _ranked(counts)
    if _has_header(head, *next((line, text) for line, text, kind in lines if kind == kinds[0])):
        return None
    head.wait_for_lines(LINES_PAST_SETTINGS)
    wanted, samples = head.options.section, _samples(lines, kinds)
    if wanted is None and are_named_rows(kinds[0], samples):
        if "," not in samples[kinds[0]]:
            return None
        name_apart = line_by_line(partial(re.sub, r"^(\S+): +", r"\1,"))
        return sniff_rewritten(head, name_apart, ",")

    titles = unique_names(kind.title for kind in kinds)
    if head.hurried and not _has_seen_enough(counts, kinds[0], wanted, titles):
        raise NeedMore
    title = choose_section(wanted, titles, head.source.name)
    kind = kinds[titles.index(title)]
    first_line, sample = next((line, text) for line, text, other in lines if other == kind)
    layout = _layout(head, kind, [other for other in kinds if other != kind], first_line, sample)
    if len(kinds) > 1 or wanted is not None:
        layout.section, layout.sections = title, titles
    alike = lookalikes(kind, samples)
    left = [k for k in kinds[1:] if k in alike or k.rotation_rank == Kind.QUATERNION]
    if wanted is None and left:
        choice = listed([title, *(titles[kinds.index(other)] for other in left)], 6, " or ")
        layout.notes.append(
            warning(f"Only lines like line {first_line} were converted. --section picks {choice}.")
        )
    if titled := sum(line < first_line and other not in kinds for line, _, other in lines):
        layout.notes.append(Note(f"Skipped {counted(titled, 'line')} above line {first_line}."))
    return layout


def _samples(lines: list[_Line], kinds: list[Kind]) -> dict[Kind, str]:
    """The first line of each of these kinds."""
    return {kind: next(text for _, text, other in lines if other == kind) for kind in kinds}


def _with_lookalikes_merged(lines: list[_Line]) -> list[_Line]:
    kinds = _ranked(Counter(kind for _, _, kind in lines if kind))
    general = merged(kinds[0], _samples(lines, kinds)) if kinds else None
    if general is None:
        return lines
    return [(line, text, general if general.values(text) else kind) for line, text, kind in lines]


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
        units=[] if is_table else kind.units,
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
