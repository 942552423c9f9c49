"""Qualisys 6D: `KEY value` lines, then per body a position, angles, a residual and a matrix."""

import re

from euler_cli.cells.table import Stated
from euler_cli.formats.text.head import TEXT, Head, Layout, NeedMore, Row, number

_MATRIX = [f"Rot[{index}]" for index in range(9)]
_BODY = ["X", "Y", "Z", "Angle1", "Angle2", "Angle3", "Residual", *_MATRIX]
# Rot[0..8] run down the columns.
_ROW_BY_ROW = (0, 3, 6, 1, 4, 7, 2, 5, 8)


def recognise(head: Head) -> Layout | None:
    delimiter = head.delimiter_after(r"(?:NO_OF_FRAMES|BODY_NAMES|.*Residual(?=\W+Rot\[0]))")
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
    return Layout(
        head.dialect(delimiter, data),
        labels,
        after + 1 if header else data[0].line if data else len(head.lines) + 1,
        producer="Qualisys",
        rate=number(settings["FREQUENCY"].cell(1)) if "FREQUENCY" in settings else None,
        stated=stated,
    )


def _is_frame(row: Row) -> bool:
    return len(row.cells) >= len(_BODY) and TEXT not in row.kinds


def _columns(
    bodies: list[str], header: Row | None, sample: Row | None
) -> tuple[list[str | None], list[Stated]]:
    """Old files name one body's columns only, so that block is repeated for all."""
    size = len(_BODY)
    fields = len(sample.cells) if sample else 0
    if header:
        end = list(map(str.lower, header.cells)).index("rot[8]") + 1
        leading, block = header.cells[: max(end - size, 0)], header.cells[max(end - size, 0) : end]
        block[0] = "X"
    else:
        leading, block = ["Frame", "Time"] if fields > (size + 1) * len(bodies) else [], _BODY
    separated = not any(row.cell(len(leading) + len(block)) for row in (header, sample) if row)
    labels: list[str | None] = list(leading)
    stated = []
    for count, body in enumerate(bodies):
        labels += [None] * (separated and count > 0) + [
            f"{body}_{label}".lstrip("_") for label in block
        ]
        matrix = len(leading) + (count + 1) * len(block) - len(_MATRIX)
        if len(block) >= len(_MATRIX):
            stated.append(Stated(body, "matrix", tuple(matrix + n for n in _ROW_BY_ROW)))
    return labels, stated
