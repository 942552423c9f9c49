"""OptiTrack Motive: a line of settings, rows for type, name, ID and property, then `Frame,`."""

from itertools import pairwise

from euler_cli.cells.facts import Facts, Stated
from euler_cli.formats.text.layout.head import Head, NeedMore
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.parsing.rows import Row, number
from euler_cli.formats.text.vendors.grouping import component_groups, position_beside


def recognise(head: Head) -> Layout | None:
    delimiter = head.delimiter_after("Format Version")
    if not delimiter:
        return None
    rows = [row for row in head.rows(delimiter) if row.width and not row.comment]
    firsts = [row.cells[0].lower() for row in rows]
    if "frame" not in firsts[:-1] and not head.final:
        raise NeedMore
    if "frame" not in firsts or "format version" not in firsts:
        return None
    top, at = firsts.index("format version"), firsts.index("frame")
    if at - top < 4:
        return None
    # Take Notes are free text, whose commas and line breaks may be unquoted. So the settings may
    # run over several rows, and a key may stand in any cell. The rows after them start blank.
    below = next((n for n in range(top + 1, at) if not rows[n].cells[0]), at)
    cells = [cell for row in rows[top:below] for cell in row.cells]
    settings = {key.lower(): value for key, value in pairwise(cells)}
    axes, properties = rows[at], rows[at - 1]
    second = rows[below + 1] if below < at - 1 else rows[top + 2]
    names = next((row for row in rows[top:at] if row.cell(1).lower() == "name"), second)
    labels = [
        "_".join(filter(None, [names.cell(n), properties.cell(n), axes.cell(n)]))
        if properties.cell(n)
        else axes.cell(n)
        for n in range(max(axes.width, properties.width))
    ]
    rate = settings.get("export frame rate") or settings.get("capture frame rate", "")
    return Layout(
        head.dialect(delimiter, rows[at + 1 :]),
        list(labels),
        axes.line + 1,
        producer="OptiTrack Motive",
        facts=Facts(
            _rotations(names, properties, axes, settings.get("rotation type", "")),
            rate=number(rate),
            has_local_rotations=settings.get("coordinate space", "").lower() == "local",
        ),
    )


def _rotations(names: Row, properties: Row, axes: Row, rotation_type: str) -> list[Stated]:
    # Motive's Euler angles are about the body's own axes, and are listed X, Y, Z in any order.
    order = rotation_type.upper() if sorted(rotation_type.upper()) == list("XYZ") else None
    rotations, positions = (
        component_groups(
            (n, names.cell(n), axes.cell(n).lower())
            for n, cell in enumerate(properties.cells)
            if cell.lower() == quantity
        )
        for quantity in ("rotation", "position")
    )
    stated = []
    for name, at in rotations:
        position = position_beside(name, at, positions)
        if "w" in at:
            columns = tuple(at[letter] for letter in "wxyz")
            stated.append(Stated(name, "quat", columns, position=position))
        else:
            columns = tuple(at[letter] for letter in (order or "xyz").lower())
            stated.append(Stated(name, "euler", columns, order, "deg", position=position))
    return stated
