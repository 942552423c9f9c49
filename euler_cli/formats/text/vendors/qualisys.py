"""Qualisys 6D: `KEY value` lines, then per body a position, angles, a residual and a matrix."""

import re

from euler_cli.cells.facts import Facts, Stated
from euler_cli.formats.text.layout.head import Head, NeedMore
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.rows import TEXT, Row, number

_MATRIX = [f"Rot[{index}]" for index in range(9)]
_BODY = ["X", "Y", "Z", "Angle1", "Angle2", "Angle3", "Residual", *_MATRIX]
# Rot[0..8] run down the columns.
_ROW_BY_ROW = (0, 3, 6, 1, 4, 7, 2, 5, 8)


def recognise(head: Head) -> Layout | None:
    delimiter = head.delimiter_after("(?:NO_OF_FRAMES|BODY_NAMES)")
    if not delimiter and "[0]" in head.text:
        delimiter = head.delimiter_after(r".*Residual(?=\W+Rot\[0])")
    if not delimiter:
        return None
    rows = [row for row in head.rows(delimiter) if not row.comment]
    settings = {row.cells[0].upper(): row for row in rows}
    header = next((row for row in rows if "rot[8]" in map(str.lower, row.cells)), None)
    names = settings.get("BODY_NAMES")
    after = header.line if header else names.line if names else 0
    data = [row for row in rows if row.line > after and _is_frame(row)]
    if not data and not head.final:
        raise NeedMore
    # Either the settings or the column names may be left out of an export.
    if names:
        bodies = names.cells[1 : names.width]
    elif header:
        bodies = [cell[:-1].strip() for cell in header.cells if re.fullmatch("(.* )?X", cell)]
    else:
        return None
    labels, stated = _columns(bodies, header, max(data, key=lambda row: row.width, default=None))
    # With no frame in sight, whatever follows the settings is read, so that a bad row is reported.
    above = [row for row in rows if not data or row.line < data[0].line]
    last_setting = max((row.line for row in above if _is_setting(row)), default=after)
    rate = number(settings["FREQUENCY"].cell(1)) if "FREQUENCY" in settings else None
    return Layout(
        head.dialect(delimiter, data),
        labels,
        after + 1 if header else last_setting + 1,
        producer="Qualisys",
        facts=Facts(stated, rate=rate),
    )


def _is_frame(row: Row) -> bool:
    """A timecode is its only text."""
    return len(row.cells) >= len(_BODY) and row.words <= 1 and not _is_setting(row)


def _is_setting(row: Row) -> bool:
    return bool(re.fullmatch("[A-Z][A-Z0-9_ ]*", row.cells[0])) and row.kinds[0] == TEXT


def _columns(
    bodies: list[str], header: Row | None, sample: Row | None
) -> tuple[list[str | None], list[Stated]]:
    """Old files name one body's columns only, so that block is repeated for all."""
    size = len(_BODY)
    if header:
        end = list(map(str.lower, header.cells)).index("rot[8]") + 1
        leading, block = header.cells[: max(end - size, 0)], header.cells[max(end - size, 0) : end]
        block[0] = "X"
    else:
        leading, block = _leading_names(len(bodies), sample), _BODY
    separated = not any(row.cell(len(leading) + len(block)) for row in (header, sample) if row)
    labels: list[str | None] = list(leading)
    stated = []
    for count, body in enumerate(bodies):
        if separated and count:
            labels.append(None)
        labels += [f"{body}_{label}".lstrip("_") for label in block]
        matrix = len(leading) + (count + 1) * len(block) - len(_MATRIX)
        if len(block) >= len(_MATRIX):
            x = len(leading) + count * len(block)
            position = (x, x + 1, x + 2) if len(block) == size else ()
            columns = tuple(matrix + n for n in _ROW_BY_ROW)
            stated.append(Stated(body, "matrix", columns, position=position))
    return labels, stated


def _leading_names(bodies: int, sample: Row | None) -> list[str]:
    """The names of the columns before the first body, in an export without column names."""
    if sample is None:
        return []
    if TEXT in sample.kinds[:3]:
        return [*["Frame", "Time"][: sample.kinds.index(TEXT)], "Timecode"]
    return ["Frame", "Time"] if len(sample.cells) > (len(_BODY) + 1) * bodies else []
